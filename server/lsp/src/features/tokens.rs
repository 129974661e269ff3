//! Semantic tokens.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use simlens_base::{SourceFile, SymbolKind};
use tower_lsp::lsp_types::{
    self as lsp, SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type,
    SemanticTokens, Url,
};

use super::MAX_ITEMS;
use crate::snapshot::Snapshot;

/// A token is sent as five numbers, and edits count those.
const NUMBERS: u32 = 5;

const TYPES: [Type; 15] = [
    Type::CLASS,
    Type::NAMESPACE,
    Type::TYPE,
    Type::ENUM,
    Type::ENUM_MEMBER,
    Type::STRUCT,
    Type::PROPERTY,
    Type::FUNCTION,
    Type::EVENT,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::KEYWORD,
    Type::OPERATOR,
    Type::STRING,
    Type::NUMBER,
];

pub fn legend() -> lsp::SemanticTokensLegend {
    let token_modifiers = vec![
        Modifier::DECLARATION,
        Modifier::READONLY,
        Modifier::MODIFICATION,
        Modifier::DEFAULT_LIBRARY,
    ];
    lsp::SemanticTokensLegend {
        token_types: TYPES.into(),
        token_modifiers,
    }
}

/// The bits are in the order of the legend.
fn modifiers(token: &simlens_ide::SemanticToken) -> u32 {
    let flags = [
        token.is_definition,
        token.kind == SymbolKind::Constant,
        token.is_written,
        token.is_provided,
    ];
    flags
        .into_iter()
        .enumerate()
        .map(|(bit, flag)| u32::from(flag) << bit)
        .sum()
}

fn token_type(kind: SymbolKind) -> u32 {
    let wanted = match kind {
        SymbolKind::Class => Type::CLASS,
        SymbolKind::Module => Type::NAMESPACE,
        SymbolKind::Type => Type::TYPE,
        SymbolKind::Enumeration => Type::ENUM,
        SymbolKind::EnumerationMember => Type::ENUM_MEMBER,
        SymbolKind::Record => Type::STRUCT,
        SymbolKind::Field => Type::PROPERTY,
        SymbolKind::Function => Type::FUNCTION,
        SymbolKind::Event => Type::EVENT,
        SymbolKind::Object | SymbolKind::Variable | SymbolKind::Constant => Type::VARIABLE,
        SymbolKind::Parameter => Type::PARAMETER,
        SymbolKind::Keyword => Type::KEYWORD,
        SymbolKind::Operator => Type::OPERATOR,
        SymbolKind::String | SymbolKind::File => Type::STRING,
        SymbolKind::Number => Type::NUMBER,
    };
    TYPES
        .iter()
        .position(|known| *known == wanted)
        .unwrap_or_default() as u32
}

/// The tokens of a range, or of the whole file. One that spans lines is left out.
pub fn encode(
    snapshot: &Snapshot,
    file: SourceFile,
    range: Option<lsp::Range>,
) -> Vec<SemanticToken> {
    let lines = snapshot.lines(file);
    let within = range.map_or(lines.whole(), |range| lines.offsets(range));
    let mut previous = lsp::Position::default();
    let found = simlens_ide::semantic_tokens(&snapshot.db, file, within)
        .into_iter()
        .take(MAX_ITEMS);
    let encoded = found.filter_map(|token| {
        let lsp::Range { start, end } =
            Some(lines.range(token.range)).filter(|range| range.start.line == range.end.line)?;
        let previous = std::mem::replace(&mut previous, start);
        Some(SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character
                - if start.line == previous.line {
                    previous.character
                } else {
                    0
                },
            length: end.character - start.character,
            token_type: token_type(token.kind),
            token_modifiers_bitset: modifiers(&token),
        })
    });
    encoded.collect()
}

/// The tokens that were last sent for each document, so that the next can be sent as a delta.
#[derive(Default)]
pub struct SentTokens(Mutex<Sent>);

#[derive(Default)]
struct Sent {
    count: u64,
    documents: FxHashMap<Url, SemanticTokens>,
}

impl SentTokens {
    pub fn full(&self, uri: Url, data: Vec<SemanticToken>) -> SemanticTokens {
        let mut sent = self.lock();
        sent.count += 1;
        let tokens = SemanticTokens {
            result_id: Some(sent.count.to_string()),
            data,
        };
        sent.documents.insert(uri, tokens.clone());
        tokens
    }

    pub fn delta(
        &self,
        uri: Url,
        known: &str,
        data: Vec<SemanticToken>,
    ) -> lsp::SemanticTokensFullDeltaResult {
        let old = self
            .forget(&uri)
            .filter(|old| old.result_id.as_deref() == Some(known));
        let new = self.full(uri, data);
        match old {
            Some(old) => lsp::SemanticTokensDelta {
                edits: difference(&old.data, &new.data),
                result_id: new.result_id,
            }
            .into(),
            None => new.into(),
        }
    }

    pub fn forget(&self, uri: &Url) -> Option<SemanticTokens> {
        self.lock().documents.remove(uri)
    }

    fn lock(&self) -> MutexGuard<'_, Sent> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn difference(old: &[SemanticToken], new: &[SemanticToken]) -> Vec<lsp::SemanticTokensEdit> {
    let prefix = old
        .iter()
        .zip(new)
        .take_while(|(old, new)| old == new)
        .count();
    let (old, new) = (&old[prefix..], &new[prefix..]);
    let suffix = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .take_while(|(old, new)| old == new)
        .count();
    let edit = (old != new).then(|| lsp::SemanticTokensEdit {
        start: prefix as u32 * NUMBERS,
        delete_count: (old.len() - suffix) as u32 * NUMBERS,
        data: Some(new[..new.len() - suffix].into()),
    });
    edit.into_iter().collect()
}
