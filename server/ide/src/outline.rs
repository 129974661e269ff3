//! The outline of a file, and the search for symbols in the whole workspace.

use simlens_base::{Db, SourceFile, Symbol, files};

use crate::Definition;
use crate::fuzzy::Pattern;
use crate::symbols::{index, is_library};

const MAX_FOUND: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutlineItem<'db> {
    pub symbol: &'db Symbol,
    pub children: Vec<Self>,
}

/// The listed symbols of a file as a tree, in the order of the text.
pub fn outline(db: &dyn Db, file: SourceFile) -> Vec<OutlineItem<'_>> {
    let symbols = &index(db, file).symbols;
    let mut children = vec![Vec::new(); symbols.len()];
    let mut top_level = Vec::new();
    // Backwards, so that a symbol's children are complete when its turn comes.
    for (position, symbol) in symbols.iter().enumerate().rev() {
        let own = in_order(std::mem::take(&mut children[position]));
        let siblings = symbol
            .parent
            .map_or(&mut top_level, |parent| &mut children[parent as usize]);
        if symbol.listed && !symbol.name.trim().is_empty() {
            siblings.push(OutlineItem {
                symbol,
                children: own,
            });
        } else {
            siblings.extend(own);
        }
    }
    in_order(top_level)
}

fn in_order(mut items: Vec<OutlineItem<'_>>) -> Vec<OutlineItem<'_>> {
    items.sort_by_key(|item| item.symbol.name_range.start());
    items
}

/// The listed symbols of all files that match `query`, with the best match first.
pub fn search_symbols<'db>(db: &'db dyn Db, query: &str) -> Vec<Definition<'db>> {
    let pattern = Pattern::new(query.trim());
    let mut found = Vec::new();
    for &file in files(db) {
        let listed = index(db, file)
            .symbols
            .iter()
            .filter(|symbol| symbol.listed);
        found.extend(listed.filter_map(|symbol| {
            Some((pattern.quality(&symbol.name)?, Definition { file, symbol }))
        }));
    }
    found.sort_by_key(|(quality, found)| (*quality, is_library(db, found.file)));
    found
        .into_iter()
        .take(MAX_FOUND)
        .map(|(_, found)| found)
        .collect()
}
