//! The tokens of a text, for where there is no tree to trust: around a syntax error, and at a
//! cursor.

use simlens_base::TextRange;
use simlens_base::syntax::{plain_form, range};
use simlens_base::text::is_blank;
use unicode_normalization::char::is_combining_mark;

pub const RESERVED: &[&str] = &[
    "activity",
    "agent",
    "and",
    "case",
    "def",
    "do",
    "done",
    "downto",
    "else",
    "end",
    "false",
    "feature",
    "for",
    "fun",
    "if",
    "in",
    "include",
    "mutable",
    "not",
    "null",
    "of",
    "open",
    "or",
    "private",
    "resource",
    "then",
    "to",
    "transition",
    "true",
    "type",
    "use",
    "while",
    "world",
];

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// As written, but `->` for `→`.
    pub text: &'a str,
    pub kind: TokenKind,
    pub range: TextRange,
    /// The number of blanks at the start of its line.
    pub indent: u32,
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a reserved word.
    Word,
    Number,
    String,
    TypeVariable,
    Punctuation,
    Comment,
    /// A string that its line does not close, or one in curly quotes.
    BadString,
    /// A comment as other languages write it, or with the dash that a word processor makes of `--`.
    BadComment,
    /// A character or an operator that SEM does not have.
    Stray,
}

impl Token<'_> {
    pub fn is_reserved(&self) -> bool {
        self.kind == TokenKind::Word && RESERVED.binary_search(&self.text).is_ok()
    }

    pub fn is_name(&self) -> bool {
        self.kind == TokenKind::Word && !self.is_reserved()
    }

    pub fn is_bad(&self) -> bool {
        matches!(
            self.kind,
            TokenKind::BadString | TokenKind::BadComment | TokenKind::Stray
        )
    }
}

/// The tokens of `text`, without its comments.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    Lexer::new(text)
        .filter(|token| token.kind != TokenKind::Comment)
        .collect()
}

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    indent: u32,
    starts_line: bool,
    after_operand: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            indent: 0,
            starts_line: true,
            after_operand: false,
        }
    }

    fn skip_blanks(&mut self) {
        for blank in self.text[self.offset..]
            .chars()
            .take_while(|next| is_blank(*next))
        {
            self.offset += blank.len_utf8();
            if matches!(blank, '\n' | '\r') {
                (self.indent, self.starts_line) = (0, true);
            } else if self.starts_line && blank != '\u{feff}' {
                self.indent += 1;
            }
        }
    }

    /// The kind and the length of the token that `rest` starts with.
    fn measure(&self, rest: &str, first: char) -> (TokenKind, usize) {
        let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let after_first = &rest[first.len_utf8()..];
        match first {
            _ if starts_name(first) => (TokenKind::Word, name_length(rest)),
            '0'..='9' => (TokenKind::Number, number_length(rest)),
            '"' => string(rest),
            '-' if after_first.starts_with('-') => (TokenKind::Comment, line()),
            '/' if after_first.starts_with('/') => (TokenKind::BadComment, line()),
            '/' if after_first.starts_with('*') => (
                TokenKind::BadComment,
                rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            ),
            '#' => (TokenKind::BadComment, line()),
            '–' | '—' if !self.after_operand && after_first.starts_with(is_blank) => {
                (TokenKind::BadComment, line())
            }
            '\'' | '’' if after_first.starts_with(starts_name) => (
                TokenKind::TypeVariable,
                first.len_utf8() + name_length(after_first),
            ),
            '→' => (TokenKind::Punctuation, first.len_utf8()),
            _ if first.is_ascii() => operator(rest.as_bytes()),
            _ if is_quote(first) => (TokenKind::BadString, curly_string_length(rest)),
            _ => (TokenKind::Stray, first.len_utf8()),
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_blanks();
        let rest = &self.text[self.offset..];
        let first = rest.chars().next()?;
        self.after_operand &= !self.starts_line;
        let (kind, length) = self.measure(rest, first);
        let token = Token {
            text: if first == '→' {
                "->"
            } else {
                &rest[..length]
            },
            kind,
            range: range(self.offset, self.offset + length),
            indent: self.indent,
            starts_line: self.starts_line,
        };
        self.offset += length;
        self.starts_line = false;
        self.after_operand = kind != TokenKind::Punctuation || matches!(first, ')' | ']' | '}');
        Some(token)
    }
}

pub fn starts_name(character: char) -> bool {
    character == '_' || character.is_alphabetic() && (character.is_ascii() || is_letter(character))
}

pub fn continues_name(character: char) -> bool {
    if character.is_ascii() {
        return character == '_' || character.is_ascii_alphanumeric();
    }
    let is_digit =
        character.is_numeric() && !matches!(character, '²'..='¾' | '\u{2070}'..='\u{32ff}');
    is_letter(character) || is_digit || is_combining_mark(character)
}

/// Roman numerals and letters in circles are alphabetic, but no letters.
fn is_letter(character: char) -> bool {
    character.is_alphabetic() && !character.is_numeric() && !matches!(character, 'Ⓐ'..='ⓩ')
}

pub fn is_quote(character: char) -> bool {
    character == '"' || plain_form(character) == Some("\"")
}

fn name_length(rest: &str) -> usize {
    rest.find(|next| !continues_name(next))
        .unwrap_or(rest.len())
}

fn number_length(rest: &str) -> usize {
    let digits = |from: usize| {
        rest.bytes()
            .skip(from)
            .take_while(u8::is_ascii_digit)
            .count()
    };
    let mut length = digits(0);
    if rest[length..].starts_with('.') && digits(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    if rest[length..].starts_with(['e', 'E']) {
        let exponent = length + 1 + usize::from(rest[length + 1..].starts_with(['+', '-']));
        if digits(exponent) > 0 {
            length = exponent + digits(exponent);
        }
    }
    length
}

fn string(rest: &str) -> (TokenKind, usize) {
    let mut escaped = false;
    for (at, byte) in rest.bytes().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => break,
            b'"' if !escaped => return (TokenKind::String, at + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    let has_curly_end = rest
        .chars()
        .take_while(|next| !matches!(next, '\n' | '\r'))
        .any(|next| next != '"' && is_quote(next));
    let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
    (
        TokenKind::BadString,
        if has_curly_end {
            curly_string_length(rest)
        } else {
            line()
        },
    )
}

/// Up to the next quote of any kind, or else to the end of the line.
fn curly_string_length(rest: &str) -> usize {
    let mut characters = rest.char_indices().skip(1);
    match characters.find(|(_, next)| is_quote(*next) || matches!(next, '\n' | '\r')) {
        Some((at, '\n' | '\r')) => at,
        Some((at, quote)) => at + quote.len_utf8(),
        None => rest.len(),
    }
}

fn operator(rest: &[u8]) -> (TokenKind, usize) {
    let length = match rest {
        [b'=' | b'!', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] => {
            return (TokenKind::Stray, 2);
        }
        [b':', b':', b'+' | b'-', ..] | [b'+' | b'-', b':', b':', ..] => 3,
        [b':', b':' | b'=', ..] | [b'<' | b'>', b'=', ..] | [b'<' | b'-' | b'=', b'>', ..] => 2,
        [b'[', b'|', ..] | [b'|', b']', ..] | [b'.', b'[', ..] => 2,
        [first, ..] if b"()[]{},;:.|^@=<>+-*/%".contains(first) => 1,
        _ => return (TokenKind::Stray, 1),
    };
    (TokenKind::Punctuation, length)
}
