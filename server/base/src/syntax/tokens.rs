//! Tokens, for the places where there is no tree to trust: around a syntax error, and at a cursor.
//!
//! A language only says how long the next token is and of what kind. White space, lines and
//! indentation are the same in all languages, and are handled here.

use text_size::TextRange;

use crate::text::{is_blank, is_invisible, range};

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub kind: TokenKind,
    pub range: TextRange,
    /// The number of blanks at the start of its line.
    pub indent: u32,
    /// Whether nothing but comments stands before it on its line.
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Name,
    /// A reserved word. A word that is a keyword only in some places is a `Name`.
    Keyword,
    /// A logic variable or a type variable, in a language that spells them unlike names.
    Variable,
    Number,
    String,
    Punctuation,
    Comment,
    /// A string that is not closed, or one in the wrong quotes.
    BadString,
    /// A comment that is not closed, or one in the style of another language.
    BadComment,
    /// A character, an operator or a number that the language does not have.
    Stray,
}

/// Gives the kind and the length in bytes of the token that `rest` starts with. `rest` is never
/// empty and starts with no blank. `previous` is the last token that was not a comment.
pub type Measure =
    fn(rest: &str, previous: Option<&Token<'_>>, starts_line: bool) -> (TokenKind, usize);

/// The tokens of a text, with its comments.
pub struct Lexer<'a> {
    text: &'a str,
    measure: Measure,
    offset: usize,
    indent: u32,
    starts_line: bool,
    previous: Option<Token<'a>>,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.kind == TokenKind::Name
    }

    pub fn is_reserved(&self) -> bool {
        self.kind == TokenKind::Keyword
    }

    /// Whether it is a name or a reserved word.
    pub fn is_word(&self) -> bool {
        self.is_name() || self.is_reserved()
    }

    /// Whether the grammar has no such token.
    pub fn is_bad(&self) -> bool {
        matches!(
            self.kind,
            TokenKind::BadString | TokenKind::BadComment | TokenKind::Stray
        )
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, measure: Measure) -> Self {
        Self {
            text,
            measure,
            offset: 0,
            indent: 0,
            starts_line: true,
            previous: None,
        }
    }

    fn skip_blanks(&mut self) {
        let mut in_margin = self.offset == 0;
        let rest = self.text[self.offset..].chars();
        for blank in rest.take_while(|next| is_blank(*next)) {
            self.offset += blank.len_utf8();
            if matches!(blank, '\n' | '\r') {
                (self.indent, self.starts_line, in_margin) = (0, true, true);
            } else if in_margin && blank != '\u{c}' && !is_invisible(blank) {
                self.indent += 1;
            }
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_blanks();
        let rest = Some(&self.text[self.offset..]).filter(|rest| !rest.is_empty())?;
        let (kind, length) = (self.measure)(rest, self.previous.as_ref(), self.starts_line);
        let token = Token {
            text: &rest[..length],
            kind,
            range: range(self.offset, self.offset + length),
            indent: self.indent,
            starts_line: self.starts_line,
        };
        self.offset += length;
        if kind != TokenKind::Comment {
            (self.previous, self.starts_line) = (Some(token), false);
        }
        Some(token)
    }
}
