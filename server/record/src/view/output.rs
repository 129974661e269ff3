//! What a model prints, line by line.

use serde::Serialize;

use super::budget::{self, shorten};
use super::ends::Ends;

pub struct Output {
    lines: Ends<Line>,
    /// Whether the last line still lacks its end.
    is_open: bool,
}

#[derive(Serialize)]
pub struct Line {
    step: u64,
    /// How many messages were sent before it.
    messages: u64,
    text: String,
}

impl Output {
    pub fn print(&mut self, text: &str, step: u64, messages: u64) {
        for piece in text.split_inclusive('\n') {
            let begun = if self.is_open { self.lines.pop() } else { None };
            let mut line = begun.unwrap_or(Line {
                step,
                messages,
                text: String::new(),
            });
            if let Some(room) = budget::SENTENCE.checked_sub(line.text.len()) {
                line.text += &shorten(piece.trim_end_matches(['\r', '\n']), room);
            }
            self.lines.push(line);
            self.is_open = !piece.ends_with('\n');
        }
    }

    pub fn lines(&self) -> &Ends<Line> {
        &self.lines
    }
}

impl Default for Output {
    fn default() -> Self {
        Self {
            lines: Ends::new(budget::OUTPUT),
            is_open: false,
        }
    }
}
