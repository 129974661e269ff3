//! Hovers and inlay hints.

use indexmap::IndexSet;
use simlens_base::{Db, Hint, Hover, SourceFile, TextRange, TextSize};

use crate::symbols::Name;

/// One name can refer to many symbols. A hover shows at most this many of them.
const MAX_DEFINITIONS: usize = 8;

pub fn hover(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    file.language(db)
        .describe(db, file, offset)
        .or_else(|| describe_symbols(db, file, offset))
}

fn describe_symbols(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    let name = Name::at(db, file, offset)?;
    let (mut signatures, mut documentation) = (IndexSet::new(), IndexSet::new());
    for definition in name.definitions(db).into_iter().take(MAX_DEFINITIONS) {
        let symbol = definition.symbol;
        signatures.insert(if symbol.signature.is_empty() {
            &*symbol.name
        } else {
            &*symbol.signature
        });
        documentation.extend(Some(&*symbol.documentation).filter(|text| !text.is_empty()));
    }
    (!signatures.is_empty()).then(|| Hover {
        range: name.range,
        signature: Vec::from_iter(signatures).join("\n"),
        documentation: Vec::from_iter(documentation).join("\n\n"),
    })
}

/// The inlay hints within `range`, in the order of the text.
pub fn hints(db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
    let mut hints = file.language(db).hints(db, file, range);
    hints.retain(|hint| range.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}
