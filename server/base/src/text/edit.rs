use text_size::{TextRange, TextSize};

use crate::syntax::range;

/// New text writes its line ends as LF; whoever applies it to a file converts them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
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
        let prefix = shared_bytes(old.chars(), new.chars());
        let suffix = shared_bytes(old[prefix..].chars().rev(), new[prefix..].chars().rev());
        Some(Self::replace(
            range(prefix, old.len() - suffix),
            &new[prefix..new.len() - suffix],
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

fn shared_bytes(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    one.zip(other)
        .take_while(|(one, other)| one == other)
        .map(|(one, _)| one.len_utf8())
        .sum()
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
