//! Changes to a text, and the smallest change between two texts.

use text_size::{TextRange, TextSize};

use super::range;

/// New text writes its line ends as LF; whoever applies it to a file converts them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub text: String,
}

/// A file that a code action offers to create.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewFile {
    /// What the menu calls the action.
    pub title: String,
    pub path: crate::FilePath,
    pub text: String,
}

impl TextEdit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Self {
        Self {
            range,
            text: text.into(),
        }
    }

    pub fn insert(offset: TextSize, text: impl Into<String>) -> Self {
        Self::replace(TextRange::empty(offset), text)
    }

    pub fn delete(range: TextRange) -> Self {
        Self::replace(range, "")
    }

    /// The smallest single edit that turns `old` into `new`, unless they are the same.
    pub fn between(old: &str, new: &str) -> Option<Self> {
        if old == new {
            return None;
        }
        let replaced = changed_range(old, new);
        let kept = old.len() - usize::from(replaced.end());
        Some(Self::replace(
            replaced,
            &new[replaced.start().into()..new.len() - kept],
        ))
    }

    /// The same edit for a file whose lines end in `line_end`.
    pub fn with_line_end(mut self, line_end: &str) -> Self {
        if line_end != "\n" && !self.text.contains('\r') {
            self.text = self.text.replace('\n', line_end);
        }
        self
    }
}

/// The part of `old` that `new` has replaced: all but their common start and their common end.
pub(crate) fn changed_range(old: &str, new: &str) -> TextRange {
    // Whole blocks are compared first, which is many times as fast as byte by byte.
    const BLOCK: usize = 64;
    fn shared<T: PartialEq>(one: impl Iterator<Item = T>, other: impl Iterator<Item = T>) -> usize {
        one.zip(other)
            .take_while(|(one, other)| one == other)
            .count()
    }
    let (one, other) = (old.as_bytes(), new.as_bytes());
    let start = BLOCK * shared(one.chunks_exact(BLOCK), other.chunks_exact(BLOCK));
    let start = start + shared(one[start..].iter(), other[start..].iter());
    let start = old.floor_char_boundary(start);
    let (one, other) = (&one[start..], &other[start..]);
    let kept = BLOCK * shared(one.rchunks_exact(BLOCK), other.rchunks_exact(BLOCK));
    let kept = kept + shared(one.iter().rev().skip(kept), other.iter().rev().skip(kept));
    range(start, old.ceil_char_boundary(old.len() - kept))
}

/// Applies edits whose ranges all refer to `text`. One that overlaps an earlier one is left out.
pub fn apply_edits(text: &str, edits: &[TextEdit]) -> String {
    let mut in_order: Vec<_> = edits.iter().collect();
    in_order.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in in_order {
        if let Some(unchanged) = text.get(copied..edit.range.start().into()) {
            result.push_str(unchanged);
            result.push_str(&edit.text);
            copied = edit.range.end().into();
        }
    }
    result + text.get(copied..).unwrap_or_default()
}
