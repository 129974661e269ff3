//! Filters and sorts completions. The language lists all that is valid at the cursor, and this
//! module keeps what matches the typed word.

use rustc_hash::FxHashSet;
use simlens_base::{Completion, Db, SourceFile, SymbolKind, TextRange, TextSize};

use crate::fuzzy::Pattern;

/// Longer lists are truncated. The editor then asks again when the next letter is typed.
const MAX_ITEMS: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompletionList {
    /// The word that is being typed.
    pub range: TextRange,
    /// Sorted with the best match first.
    pub items: Vec<Completion>,
    /// Whether the list was truncated.
    pub is_cut: bool,
}

/// Lists the completions at `offset`.
///
/// `after_punctuation` means that a trigger character such as `.` caused the request, and not the
/// user. A list is then given only where it is likely to be wanted.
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
        && (ends_an_operator(&before()) || !is_specific(&found.items))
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

/// Whether the trigger character is part of an operator, such as a comparison. The `>` of `->` is not.
fn ends_an_operator(before: &str) -> bool {
    matches!(before, "::" | "..") || (before.ends_with('>') && before != "->")
}

/// Whether the list is specific, as a list of members is. One that has both keywords and functions
/// means that any expression may follow, and it would only be in the user's way.
fn is_specific(items: &[Completion]) -> bool {
    let count = |kind| items.iter().filter(|item| item.kind == kind).count();
    count(SymbolKind::Keyword) * count(SymbolKind::Function) == 0
}

fn best_first(items: Vec<Completion>, typed: &Pattern) -> Vec<Completion> {
    let mut matching: Vec<_> = items
        .into_iter()
        .filter_map(|item| Some((typed.quality(&item.label)?, item)))
        .collect();
    matching.sort_by_key(|(quality, item)| (*quality, item.rank));
    let mut seen = FxHashSet::default();
    let items = matching.into_iter().map(|(_, item)| item);
    items
        .filter(|item| seen.insert((item.label.clone(), item.kind, item.detail.clone())))
        .take(MAX_ITEMS + 1)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn match_quality_counts_before_rank_and_duplicates_are_removed() {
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
