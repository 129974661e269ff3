//! The answers to requests: `simlens_ide`'s results in the protocol's terms.

pub mod assist;
pub mod diagnostics;
pub mod editing;
pub mod hierarchy;
pub mod lenses;
pub mod navigation;
pub mod structure;
pub mod tokens;

use simlens_base::SymbolKind;
use tower_lsp::lsp_types as lsp;

/// Lists that grow with a file are cut here. As JSON they take hundreds of bytes an item.
const MAX_ITEMS: usize = 200_000;

fn symbol_kind(kind: SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Class => lsp::SymbolKind::CLASS,
        SymbolKind::Module => lsp::SymbolKind::MODULE,
        SymbolKind::Type => lsp::SymbolKind::INTERFACE,
        SymbolKind::Enumeration => lsp::SymbolKind::ENUM,
        SymbolKind::EnumerationMember => lsp::SymbolKind::ENUM_MEMBER,
        SymbolKind::Record => lsp::SymbolKind::STRUCT,
        SymbolKind::Field => lsp::SymbolKind::FIELD,
        SymbolKind::Function => lsp::SymbolKind::FUNCTION,
        SymbolKind::Event => lsp::SymbolKind::EVENT,
        SymbolKind::Object => lsp::SymbolKind::OBJECT,
        SymbolKind::Variable | SymbolKind::Parameter => lsp::SymbolKind::VARIABLE,
        SymbolKind::Constant => lsp::SymbolKind::CONSTANT,
        SymbolKind::Keyword => lsp::SymbolKind::KEY,
        SymbolKind::Operator => lsp::SymbolKind::OPERATOR,
        SymbolKind::String => lsp::SymbolKind::STRING,
        SymbolKind::Number => lsp::SymbolKind::NUMBER,
        SymbolKind::File => lsp::SymbolKind::FILE,
    }
}

/// The first line of a signature, for a list.
fn detail(signature: &str) -> Option<String> {
    signature.lines().next().map(str::to_owned)
}
