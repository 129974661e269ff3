//! Finds where tokens and comments end, without the parser.
//!
//! A file is split into items after every keystroke, so this must be much quicker than parsing.
//! It agrees with the grammar on where brackets, strings and comments are, and classifies no more.

use simlens_base::text::is_blank;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Open,
    Close,
    String,
    /// A string that runs to the end of the text, or a byte count that runs past it.
    Unclosed,
    /// Semicolons alone, which start a comment unless they stand where a word is expected.
    Semicolons,
    Word,
}

/// The token that starts at `start`, and its end.
pub(super) fn token(text: &str, start: usize) -> (Token, usize) {
    let rest = &text[start..];
    let (token, length) = match rest.as_bytes()[0] {
        b'(' => (Token::Open, 1),
        b')' => (Token::Close, 1),
        b'"' => string(rest),
        _ => word(rest),
    };
    (token, start + length)
}

fn string(rest: &str) -> (Token, usize) {
    let mut quotes = rest.match_indices('"').skip(1);
    match quotes.find(|(quote, _)| rest.as_bytes()[quote - 1] != b'\\') {
        Some((quote, _)) => (Token::String, quote + 1),
        None => (Token::Unclosed, rest.len()),
    }
}

fn word(rest: &str) -> (Token, usize) {
    let ends_word = |next| matches!(next, '(' | ')' | '"') || is_space(next);
    let (word, after) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
    if word.bytes().all(|byte| byte == b';') {
        return (Token::Semicolons, word.len());
    }
    let Some(body) = after.strip_prefix('"') else {
        return (Token::Word, word.len());
    };
    let digits = (word.strip_prefix(['?', ':']).unwrap_or(word)).strip_prefix('#');
    let length = match digits.and_then(|digits| digits.parse().ok()) {
        Some(count) => counted_bytes(body, count),
        // `\"text\"` is a string of a content that has lost its own quotes.
        None if word.bytes().all(|byte| byte == b'\\') => {
            let quote = body.find('"').filter(|at| body[..*at].ends_with('\\'));
            return (Token::Word, word.len() + quote.map_or(0, |quote| quote + 2));
        }
        None => return (Token::Word, word.len()),
    };
    match length {
        Some(length) => (Token::Word, word.len() + 1 + length),
        None => (Token::Unclosed, rest.len()),
    }
}

/// The length of the first `count` bytes of a byte-length string, in which CRLF counts as one.
fn counted_bytes(body: &str, count: usize) -> Option<usize> {
    let bytes = body.as_bytes().get(count..).map(|_| body.as_bytes())?;
    let step = |at: usize, _| Some(at + 1 + usize::from(bytes.get(at..)?.starts_with(b"\r\n")));
    let length = (0..count).try_fold(0, step)?;
    (length <= body.len()).then(|| body.ceil_char_boundary(length))
}

/// The end of the comment that starts at `start`, if one does and is closed.
pub(super) fn comment_end(text: &str, start: usize) -> Option<usize> {
    let rest = &text[start..];
    if let Some(body) = rest.strip_prefix("/*") {
        return body.find("*/").map(|close| start + close + 4);
    }
    let counts_bytes = || {
        let after = rest[1..].trim_start_matches(|next: char| next.is_ascii_digit());
        after.starts_with('"') && after.len() + 1 < rest.len()
    };
    (rest.starts_with(';') || (rest.starts_with('#') && !counts_bytes()))
        .then(|| line_end(text, start))
}

pub(super) fn is_space(character: char) -> bool {
    match character {
        '!'..='~' => false,
        ' ' | '\n' => true,
        _ => is_blank(character),
    }
}

/// The start of the first token from `from` on.
pub(super) fn next_start(text: &str, from: usize) -> Option<usize> {
    text[from..]
        .find(|next| !is_space(next))
        .map(|at| from + at)
}

pub(crate) fn line_end(text: &str, from: usize) -> usize {
    (text[from..].find(['\n', '\r'])).map_or(text.len(), |at| from + at)
}

/// The indentation of the token at `start`, if it is the first on its line.
pub(crate) fn indentation(text: &str, start: usize) -> Option<usize> {
    let before =
        text[..start].trim_end_matches(|next| is_space(next) && !matches!(next, '\n' | '\r'));
    (before.is_empty() || before.ends_with(['\n', '\r'])).then_some(start - before.len())
}

/// The start and the indentation of each line that begins within `from..to` and is not blank.
pub(super) fn lines(text: &str, from: usize, to: usize) -> impl Iterator<Item = (usize, usize)> {
    let mut at = from;
    std::iter::from_fn(move || {
        let line_break = line_end(&text[..to], at);
        at = next_start(&text[..to], line_break)?;
        let indent = indentation(text, at)?;
        Some((at - indent, indent))
    })
}
