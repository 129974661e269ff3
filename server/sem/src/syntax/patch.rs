//! Brings a file's syntax up to date by parsing only the top-level items around an edit.
//!
//! Even with an edited tree, tree-sitter takes a step for each item of the file, and in a large
//! file that would be most of what a keystroke costs. Where the rest of the file is whole and
//! correct items, it cannot change how the edited ones are read.

use std::ops::Range;
use std::sync::Arc;

use simlens_base::syntax::range;
use simlens_base::text::Text;
use simlens_base::{Db, Parsed, TextRange, TextSize};

use super::{FileSyntax, GRAMMAR, PlacedItem, outline_of};
use crate::finding::moved;

/// For more than this share of a file, the edited tree is quicker than parsing afresh.
const LARGEST_SHARE: usize = 8;

/// What is this short is parsed afresh, whatever its share.
const SHORT: usize = 1024;

pub fn patched(db: &dyn Db, last: &FileSyntax, text: &Text) -> Option<FileSyntax> {
    let text: Arc<str> = text.to_string().into();
    let edited = changed_range(&last.text, &text);
    let (items, old) = window(
        last,
        last.damage.map_or(edited, |damage| damage.cover(edited)),
    );
    let new_end = TextSize::of(&*text) - (TextSize::of(&*last.text) - old.end());
    let new_text = &text[TextRange::new(old.start(), new_end)];
    // A comment in the manner of C may run on past the window.
    if new_text.len() > SHORT.max(text.len() / LARGEST_SHARE)
        || new_text.contains("/*")
        || items.is_empty()
    {
        return None;
    }

    let part = FileSyntax::new(
        db,
        &Parsed::new(db, &GRAMMAR, new_text),
        &last.items[items.clone()],
    );
    let (first, added) = (items.start as u32, part.items.len() as u32);
    let within = part.items.iter().map(|placed| PlacedItem {
        range: placed.range + old.start(),
        parent: placed.parent.map(|parent| parent + first),
        ..placed.clone()
    });
    let after = last.items[items.end..].iter().map(|placed| PlacedItem {
        range: placed.range - old.end() + new_end,
        parent: placed
            .parent
            .map(|parent| parent - items.len() as u32 + added),
        ..placed.clone()
    });
    let all: Vec<_> = last.items[..items.start]
        .iter()
        .cloned()
        .chain(within)
        .chain(after)
        .collect();

    let is_as_before =
        all.len() == last.items.len() && outline_of(&all[items.clone()])[..] == last.outline[items];
    Some(FileSyntax {
        outline: if is_as_before {
            last.outline.clone()
        } else {
            outline_of(&all)
        },
        errors: part
            .errors
            .into_iter()
            .map(|error| moved(error, old.start()))
            .collect(),
        damage: part.damage.map(|damage| damage + old.start()),
        items: all,
        text,
    })
}

/// The part of `old` that `new` has replaced.
fn changed_range(old: &str, new: &str) -> TextRange {
    const STEP: usize = 64;
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let same = |(old, new): &(&[u8], &[u8])| old == new;
    let mut start = STEP
        * old
            .chunks_exact(STEP)
            .zip(new.chunks_exact(STEP))
            .take_while(same)
            .count();
    start += old[start..]
        .iter()
        .zip(&new[start..])
        .take_while(|(old, new)| old == new)
        .count();
    let (old_rest, new_rest) = (&old[start..], &new[start..]);
    let mut kept = STEP
        * old_rest
            .rchunks_exact(STEP)
            .zip(new_rest.rchunks_exact(STEP))
            .take_while(same)
            .count();
    kept += old_rest
        .iter()
        .rev()
        .zip(new_rest.iter().rev())
        .skip(kept)
        .take_while(|(old, new)| old == new)
        .count();
    range(start, old.len() - kept)
}

/// The items around a range, and their text. Both ends are where a top-level item starts in the
/// first column, and the item before the range is included, for a stray word may join it.
fn window(syntax: &FileSyntax, around: TextRange) -> (Range<usize>, TextRange) {
    let items = &syntax.items;
    let is_edge = |position: &usize| {
        let PlacedItem { range, parent, .. } = &items[*position];
        parent.is_none() && syntax.text[..range.start().into()].ends_with(['\n', '\r'])
    };
    let before = items.partition_point(|placed| placed.range.start() < around.start());
    let after = items.partition_point(|placed| placed.range.start() <= around.end());
    let first = (0..before).rev().filter(is_edge).nth(1);
    let next = (after..items.len()).find(is_edge);
    let start = first
        .map(|first| items[first].range.start())
        .unwrap_or_default();
    let end = next.map_or(TextSize::of(&*syntax.text), |next| {
        items[next].range.start()
    });
    (
        first.unwrap_or(0)..next.unwrap_or(items.len()),
        TextRange::new(start, end),
    )
}
