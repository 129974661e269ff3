//! The answers to requests. Each asks `simlens_ide`, and converts its result to the protocol's types.

pub mod assist;
pub mod diagnostics;
pub mod editing;
pub mod hierarchy;
pub mod lenses;
pub mod models;
pub mod navigation;
pub mod structure;
pub mod test_list;
pub mod tokens;

use simlens_base::SymbolKind;
use simlens_base::markdown::visible;
use tower_lsp::lsp_types as lsp;

use crate::client::KindSet;

/// Lists that grow with a file are truncated here, since each item takes hundreds of bytes of JSON.
const MAX_ITEMS: usize = 200_000;

fn symbol_kind(kind: SymbolKind, known: KindSet) -> lsp::SymbolKind {
    let best = match kind {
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
    };
    // The nearest kind in the protocol's first version.
    let older = match best {
        lsp::SymbolKind::ENUM_MEMBER => lsp::SymbolKind::CONSTANT,
        lsp::SymbolKind::STRUCT => lsp::SymbolKind::CLASS,
        lsp::SymbolKind::EVENT => lsp::SymbolKind::METHOD,
        lsp::SymbolKind::KEY => lsp::SymbolKind::PROPERTY,
        lsp::SymbolKind::OPERATOR => lsp::SymbolKind::FUNCTION,
        other => other,
    };
    known.choose([best, older, lsp::SymbolKind::VARIABLE])
}

/// The first line of a signature, to be shown beside a name in a list.
fn detail(signature: &str) -> Option<String> {
    signature.lines().next().map(|line| visible(line).into())
}
