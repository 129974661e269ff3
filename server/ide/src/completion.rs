//! Choosing and ordering completions. The language says what fits the place.

use rustc_hash::FxHashSet;
use simlens_base::{Completion, Db, SourceFile, SymbolKind, TextRange, TextSize};

use crate::fuzzy::Pattern;

/// No one scrolls further, and the editor asks again at the next letter.
const MAX_ITEMS: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompletionList {
    /// The word that is being typed.
    pub range: TextRange,
    /// The best first.
    pub items: Vec<Completion>,
    /// Whether some were left out for their number.
    pub is_cut: bool,
}

/// `after_punctuation` says that the user has not asked, but has typed a character after which
/// a list may be welcome.
pub fn completions(
    db: &dyn Db,
    file: SourceFile,
    offset: TextSize,
    after_punctuation: bool,
) -> Option<CompletionList> {
    let found = file.language(db).completions(db, file, offset)?;
    let range = found.range.cover_offset(offset);
    let typed = file.text(db).slice(TextRange::new(range.start(), offset));
    let before = || {
        file.text(db).slice(TextRange::new(
            offset.checked_sub(2.into()).unwrap_or_default(),
            offset,
        ))
    };
    if after_punctuation
        && typed.is_empty()
        && (ends_an_operator(&before()) || !is_narrow(&found.items))
    {
        return None;
    }
    let mut items = best_first(found.items, &Pattern::new(&typed));
    let is_cut = items.len() > MAX_ITEMS;
    items.truncate(MAX_ITEMS);
    Some(CompletionList {
        range,
        items,
        is_cut,
    })
}

/// As the `>` of a comparison does, and unlike that of an arrow.
fn ends_an_operator(before: &str) -> bool {
    matches!(before, "::" | "..") || (before.ends_with('>') && before != "->")
}

/// Whether the list is one of members or the like. Where anything could follow, as after the
/// arrow of a function, a list that no one asked for is in the way.
fn is_narrow(items: &[Completion]) -> bool {
    let count = |kind| items.iter().filter(|item| item.kind == kind).count();
    count(SymbolKind::Keyword) * count(SymbolKind::Function) == 0
}

fn best_first(items: Vec<Completion>, typed: &Pattern) -> Vec<Completion> {
    let mut fitting: Vec<_> = items
        .into_iter()
        .filter_map(|item| Some((typed.fit(&item.label)?, item)))
        .collect();
    fitting.sort_by_key(|(fit, item)| (*fit, item.rank));
    let mut seen = FxHashSet::default();
    let items = fitting.into_iter().map(|(_, item)| item);
    items
        .filter(|item| seen.insert((item.label.clone(), item.kind, item.detail.clone())))
        .take(MAX_ITEMS + 1)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_counts_before_the_rank_and_twins_go() {
        let offered = [
            ("green", 0),
            ("entry", 2),
            ("wolf", 0),
            ("energy", 1),
            ("energy", 3),
            ("even", 0),
            ("eaten", 0),
        ];
        let items = offered.map(|(label, rank)| Completion::new(label, SymbolKind::Variable, rank));
        let labels: Vec<_> = best_first(items.into(), &Pattern::new("En"))
            .into_iter()
            .map(|item| item.label)
            .collect();
        assert_eq!(labels, ["energy", "entry", "green", "even", "eaten"]);
    }
}
