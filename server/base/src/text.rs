//! Text, positions in it, and changes to it. Ropes count characters and trees count bytes; the
//! two meet here and nowhere else. This is the lowest layer, and knows no other module.

mod edit;
mod encoding;
mod lexicon;
mod name;

use std::fmt;

use ropey::Rope;
use text_size::{TextRange, TextSize};

pub(crate) use edit::changed_range;
pub use edit::{NewFile, TextEdit, apply_edits};
pub use encoding::{Decoded, Encoding, NotText, decode, decode_with_raw_bytes};
pub use lexicon::Lexicon;
pub(crate) use lexicon::RoughToken;
pub use name::plain_name;

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// A file's text. LF, CR and CRLF end a line, and nothing else does. Cloning is cheap.
///
/// Offsets and positions that lie outside the text, or inside a character, are moved back to the
/// nearest place that does not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text(Rope);

/// A line and a column, both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    Utf16,
    Character,
}

impl Text {
    pub fn new(text: &str) -> Self {
        Self(Rope::from_str(text))
    }

    /// The length in bytes.
    pub fn len(&self) -> usize {
        self.0.len_bytes()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn line_count(&self) -> usize {
        self.0.len_lines()
    }

    /// How often an ASCII character occurs.
    pub(crate) fn count(&self, wanted: u8) -> usize {
        let in_chunk = |chunk: &str| chunk.bytes().filter(|&byte| byte == wanted).count();
        self.0.chunks().map(in_chunk).sum()
    }

    pub(crate) fn contains_any(&self, wanted: [char; 3]) -> bool {
        let has_one = |chunk: &str| !chunk.is_ascii() && chunk.contains(wanted);
        self.len() != self.0.len_chars() && self.0.chunks().any(has_one)
    }

    pub fn slice(&self, range: TextRange) -> String {
        self.0
            .slice(self.character(range.start())..self.character(range.end()))
            .to_string()
    }

    pub fn position(&self, offset: TextSize, unit: Unit) -> Position {
        let character = self.character(offset);
        let line = self.0.char_to_line(character);
        let column =
            self.units_before(character, unit) - self.units_before(self.0.line_to_char(line), unit);
        Position {
            line: line as u32,
            column: column as u32,
        }
    }

    pub fn offset(&self, position: Position, unit: Unit) -> TextSize {
        if position.line as usize >= self.line_count() {
            return TextSize::new(self.len() as u32);
        }
        let line = self.line_range(position.line);
        let [start, end] =
            [line.start(), line.end()].map(|edge| self.units_before(self.character(edge), unit));
        let units = (start + position.column as usize).min(end);
        self.byte(match unit {
            Unit::Utf8 => self.0.byte_to_char(units),
            Unit::Utf16 => self.0.utf16_cu_to_char(units),
            Unit::Character => units,
        })
    }

    /// A line without its line end.
    pub fn line_range(&self, line: u32) -> TextRange {
        let line = (line as usize).min(self.line_count() - 1);
        let start = self.0.line_to_char(line);
        let mut end = self.0.line_to_char(line + 1);
        while end > start && matches!(self.0.char(end - 1), '\n' | '\r') {
            end -= 1;
        }
        TextRange::new(self.byte(start), self.byte(end))
    }

    /// Returns the range that was replaced, after moving its ends to whole characters.
    pub(crate) fn replace(&mut self, range: TextRange, text: &str) -> TextRange {
        let (start, end) = (self.character(range.start()), self.character(range.end()));
        let replaced = TextRange::new(self.byte(start), self.byte(end));
        self.0.remove(start..end);
        self.0.insert(start, text);
        replaced
    }

    /// The one edit that turns this text into `new`, unless they are the same.
    pub fn difference(&self, new: &str) -> Option<TextEdit> {
        TextEdit::between(&self.to_string(), new)
    }

    fn character(&self, offset: TextSize) -> usize {
        self.0.byte_to_char(usize::from(offset).min(self.len()))
    }

    fn byte(&self, character: usize) -> TextSize {
        TextSize::new(self.0.char_to_byte(character) as u32)
    }

    fn units_before(&self, character: usize, unit: Unit) -> usize {
        match unit {
            Unit::Utf8 => self.0.char_to_byte(character),
            Unit::Utf16 => self.0.char_to_utf16_cu(character),
            Unit::Character => character,
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .chunks()
            .try_for_each(|chunk| formatter.write_str(chunk))
    }
}

/// The range between two byte offsets.
pub fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// The first line end in `text`, or LF if it has none.
pub fn line_end(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The number of line ends in `text`.
pub fn count_line_ends(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}

/// Whether every language takes `character` for white space between its tokens. Beside the usual
/// ones, these are the invisible characters that come with text from web pages and PDF files.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(
            character,
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}'
        )
}

/// Whether `character` has no width, and so can hide within a word.
pub fn is_invisible(character: char) -> bool {
    character == '\u{ad}' || (is_blank(character) && !character.is_whitespace())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_unit_asked_for() {
        let text = Text::new("a\r🐑é\u{2028}x\r\nb");
        let x = TextSize::new(11);
        for (unit, column) in [(Unit::Utf8, 9), (Unit::Utf16, 4), (Unit::Character, 3)] {
            assert_eq!(text.position(x, unit), Position { line: 1, column });
            assert_eq!(text.offset(Position { line: 1, column }, unit), x);
        }
    }

    #[test]
    fn stray_positions_are_moved_back() {
        let text = Text::new("🐑\r\nb");
        let offset = |line, column| u32::from(text.offset(Position { line, column }, Unit::Utf16));
        assert_eq!([offset(0, 1), offset(0, u32::MAX), offset(9, 0)], [0, 4, 7]);
    }
}
