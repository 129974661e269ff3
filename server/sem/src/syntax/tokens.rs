//! The tokens of a text, for where there is no tree to trust: around a syntax error, and at a
//! cursor.

use simlens_base::syntax::{Lexer, plain_form};
pub use simlens_base::syntax::{Token, TokenKind};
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

/// The tokens of `text`, without its comments.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    tokens_and_comments(text)
        .filter(|token| token.kind != TokenKind::Comment)
        .collect()
}

/// The text of a token is as written, but `->` for `→`.
pub fn tokens_and_comments(text: &str) -> impl Iterator<Item = Token<'_>> {
    Lexer::new(text, measure).map(|token| match token.text {
        "→" => Token {
            text: "->",
            ..token
        },
        _ => token,
    })
}

fn measure(rest: &str, previous: Option<&Token<'_>>, starts_line: bool) -> (TokenKind, usize) {
    let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
    let first = rest.chars().next().unwrap_or_default();
    let after_first = &rest[first.len_utf8()..];
    let is_operand = |token: &Token<'_>| {
        token.kind != TokenKind::Punctuation || matches!(token.text, ")" | "]" | "}")
    };
    let after_operand = || !starts_line && previous.is_some_and(is_operand);
    match first {
        _ if starts_name(first) => {
            let word = &rest[..name_length(rest)];
            match RESERVED.binary_search(&word) {
                Ok(_) => (TokenKind::Keyword, word.len()),
                Err(_) => (TokenKind::Name, word.len()),
            }
        }
        '0'..='9' => (TokenKind::Number, number_length(rest)),
        '"' => string(rest),
        '-' if after_first.starts_with('-') => (TokenKind::Comment, line()),
        '/' if after_first.starts_with('/') => (TokenKind::BadComment, line()),
        '/' if after_first.starts_with('*') => (
            TokenKind::BadComment,
            rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
        ),
        '#' => (TokenKind::BadComment, line()),
        // A word processor makes a dash of `--`.
        '–' | '—' if !after_operand() && after_first.starts_with(is_blank) => {
            (TokenKind::BadComment, line())
        }
        '\'' | '’' if after_first.starts_with(starts_name) => (
            TokenKind::Variable,
            first.len_utf8() + name_length(after_first),
        ),
        '→' => (TokenKind::Punctuation, first.len_utf8()),
        _ if first.is_ascii() => operator(rest.as_bytes()),
        _ if is_quote(first) => (TokenKind::BadString, curly_string_length(rest)),
        _ => (TokenKind::Stray, first.len_utf8()),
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
