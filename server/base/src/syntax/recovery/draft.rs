//! A text that is being repaired, and the way back from it to what the user wrote.

use text_size::TextRange;

use crate::text::range;

/// The text around an item that makes a whole file of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frame<'a> {
    pub before: &'a str,
    /// Starts with a line end if the item may end in a comment.
    pub after: &'a str,
}

/// What the parser is given in place of the user's text.
#[derive(Clone, Debug)]
pub struct Draft {
    pub text: String,
    pub map: SourceMap,
}

/// Maps ranges of a parsed text to ranges of the item as the user wrote it.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// Where the item starts in the parsed text, before any patch.
    start: usize,
    /// In the order in which they were made.
    patches: Vec<Patch>,
}

#[derive(Clone, Copy, Debug)]
struct Patch {
    start: usize,
    removed: usize,
    inserted: usize,
}

impl Draft {
    pub(super) fn framed(text: &str, frame: Frame<'_>) -> Self {
        let mut draft = Self {
            text: text.into(),
            map: SourceMap::default(),
        };
        draft.replace(range(text.len(), text.len()), frame.after);
        draft.replace(range(0, 0), frame.before);
        draft
    }

    pub(super) fn replace(&mut self, place: TextRange, new: &str) {
        self.map.patches.push(Patch {
            start: place.start().into(),
            removed: place.len().into(),
            inserted: new.len(),
        });
        self.text
            .replace_range(std::ops::Range::<usize>::from(place), new);
    }

    /// Where a range of this text lies in what the user wrote.
    pub fn written(&self, place: TextRange) -> TextRange {
        self.map.range(place.start().into(), place.end().into())
    }
}

impl SourceMap {
    /// For an item that starts at `start` in a longer text, and was not changed.
    pub fn at(start: usize) -> Self {
        Self {
            start,
            patches: Vec::new(),
        }
    }

    /// Where a range of the parsed text lies in the item. What was inserted takes no room, and
    /// what took the place of a token has that token's range.
    pub fn range(&self, start: usize, end: usize) -> TextRange {
        let undo = |(start, end): (usize, usize), patch: &Patch| {
            let back = |offset: usize, within: usize| match offset {
                _ if offset >= patch.start + patch.inserted => {
                    offset - patch.inserted + patch.removed
                }
                _ if offset > patch.start => within,
                _ => offset,
            };
            (
                back(start, patch.start),
                back(end, patch.start + patch.removed),
            )
        };
        let (start, end) = self.patches.iter().rev().fold((start, end), undo);
        let end = end.saturating_sub(self.start);
        range(start.saturating_sub(self.start).min(end), end)
    }
}
