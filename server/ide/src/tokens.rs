//! Semantic tokens, with which an editor colours each name by the kind of its symbol.

use simlens_base::{Access, Db, SourceFile, SymbolKind, TextRange};

use crate::symbols::{Resolver, index, is_library};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: SymbolKind,
    pub is_definition: bool,
    pub is_written: bool,
    /// Whether it is built in, or from the library.
    pub is_provided: bool,
}

/// The tokens that touch `within`, in order. They do not overlap.
pub fn semantic_tokens(db: &dyn Db, file: SourceFile, within: TextRange) -> Vec<SemanticToken> {
    let index = index(db, file);
    let is_wanted = |range: TextRange| !range.is_empty() && range.intersect(within).is_some();
    let plain = |range, kind| SemanticToken {
        range,
        kind,
        is_definition: false,
        is_written: false,
        is_provided: false,
    };
    let mut tokens = Vec::new();
    for symbol in index
        .symbols
        .iter()
        .filter(|symbol| is_wanted(symbol.name_range))
    {
        let is_provided = is_library(db, file);
        tokens.push(SemanticToken {
            is_definition: true,
            is_provided,
            ..plain(symbol.name_range, symbol.kind)
        });
    }
    let mut resolver = Resolver::new(db);
    for reference in index
        .references
        .iter()
        .filter(|reference| is_wanted(reference.range))
    {
        tokens.extend(
            resolver
                .definition(reference.target)
                .map(|target| SemanticToken {
                    is_definition: reference.access == Access::Clause,
                    is_written: reference.access == Access::Write,
                    is_provided: is_library(db, target.file),
                    ..plain(reference.range, target.symbol.kind)
                }),
        );
    }
    for token in index.tokens.iter().filter(|token| is_wanted(token.range)) {
        tokens.push(SemanticToken {
            is_provided: is_name(token.kind),
            ..plain(token.range, token.kind)
        });
    }
    tokens.sort_by_key(|token| (token.range.start(), token.range.len()));
    tokens.dedup_by(|next, kept| next.range.start() < kept.range.end());
    tokens
}

fn is_name(kind: SymbolKind) -> bool {
    !matches!(
        kind,
        SymbolKind::Keyword | SymbolKind::Operator | SymbolKind::String | SymbolKind::Number
    )
}
