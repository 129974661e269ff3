//! The formatter that all languages share.
//!
//! A language lists the tokens of a file in order, and says what belongs between them. The
//! printer decides the white space and nothing else, so it cannot lose a token or a comment:
//! whatever the language leaves out between two tokens is taken for comments, and kept. A
//! comment stands in `/* */`, or else runs to the end of its line.

mod printer;
#[cfg(test)]
mod tests;

use text_size::TextRange;

use crate::TextEdit;

/// Lines are broken, where they may be, to stay within this many characters.
pub const WIDTH: usize = 100;

/// With no instruction between them, two tokens touch. Of several, the widest counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    steps: Vec<Step>,
    keeps_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Token(TextRange),
    Gap(Gap),
    OpenGroup,
    CloseGroup,
    Indent(u8),
    Align,
    Margin,
    Outdent,
}

/// What stands between two tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    Space,
    /// A space, or a new line if the enclosing group does not fit on one.
    Line,
    /// Nothing, or a new line if the enclosing group does not fit on one.
    SoftLine,
    /// A space, or a new line if what follows, up to the next gap outside a group, does not fit.
    Fill,
    /// A new line if the source has one here, and otherwise a space.
    KeptOrSpace,
    /// A new line if the source has one here, and otherwise nothing.
    KeptOrNothing,
    /// A new line, and one empty line if the source has any. The groups around it are broken.
    NewLine,
    /// A new line after an empty one.
    EmptyLine,
}

impl Layout {
    pub fn new() -> Self {
        Self::default()
    }

    /// Text that is kept as it is. Tokens come in the order of the file.
    pub fn token(&mut self, range: TextRange) {
        if !range.is_empty() {
            self.steps.push(Step::Token(range));
        }
    }

    pub fn gap(&mut self, gap: Gap) {
        self.steps.push(Step::Gap(gap));
    }

    /// Starts a group: its `Line` and `SoftLine` gaps are all broken, or none is.
    pub fn open_group(&mut self) {
        self.steps.push(Step::OpenGroup);
    }

    pub fn close_group(&mut self) {
        self.steps.push(Step::CloseGroup);
    }

    /// Indents new lines by `columns` more, until [`Self::outdent`]. A line is indented by what
    /// is in force at its first token. Comments on lines of their own are indented by what is in
    /// force at the first gap that was given after the token before them, or at their next token
    /// if that is deeper.
    pub fn indent(&mut self, columns: u8) {
        self.steps.push(Step::Indent(columns));
    }

    /// Indents new lines to the column of the next token, until [`Self::outdent`].
    pub fn align(&mut self) {
        self.steps.push(Step::Align);
    }

    /// Starts new lines in the first column, until [`Self::outdent`].
    pub fn margin(&mut self) {
        self.steps.push(Step::Margin);
    }

    pub fn outdent(&mut self) {
        self.steps.push(Step::Outdent);
    }

    /// Keeps the last piece of the text exactly as it is, even if it ends with no line end or many.
    pub fn keep_to_end(&mut self, rest: TextRange) {
        self.token(rest);
        self.keeps_end = true;
    }

    /// The changes that format `text`, in order, with its own line ends. Each lies between two tokens.
    pub fn edits(&self, text: &str) -> Vec<TextEdit> {
        let mut edits = printer::print(&self.steps, text);
        edits.pop_if(|last| self.keeps_end && usize::from(last.range.start()) == text.len());
        edits
    }
}
