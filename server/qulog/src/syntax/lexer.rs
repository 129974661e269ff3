//! Cuts text into rough tokens, for where there is no tree to trust: in a broken item, at a cursor,
//! in comments and in a script of percepts.

use simlens_base::TextRange;
use simlens_base::syntax::range;
use simlens_base::text::{is_blank, is_invisible};

const SYMBOLS: &str = "+-*/\\<>=~:.?@#$&|!^";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    Name,
    Variable,
    Number,
    String,
    Open,
    Close,
    /// A run of operator characters, a comma or a semicolon.
    Symbol,
    /// A string, quoted atom or comment that is not closed.
    Unclosed,
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub range: TextRange,
    pub starts_line: bool,
    /// The number of blanks at the start of its line.
    pub indent: u32,
}

impl Token {
    /// The layout rule, as in the grammar's scanner.
    pub fn starts_item(self) -> bool {
        self.starts_line
            && self.indent == 0
            && !matches!(self.kind, Kind::Comment | Kind::Close | Kind::String)
    }
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36f}')
}

pub fn is_symbol_character(character: char) -> bool {
    SYMBOLS.contains(character)
}

/// What follows such a blank is still in column 1.
fn takes_no_room(blank: char) -> bool {
    blank == '\u{c}' || is_invisible(blank)
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    scan(text, false)
}

/// As [`tokens`], but a string that seems to lack its closing quote ends with its line. Otherwise
/// all that follows would be read with its strings and its code swapped.
pub fn tokens_of_broken_text(text: &str) -> impl Iterator<Item = Token> + '_ {
    scan(text, true)
}

/// The kind and the length of the token that `text` starts with.
pub fn first_token(text: &str) -> Option<(Kind, usize)> {
    next_token(text, true)
}

/// Whether a comment or a string that `window` leaves open takes in some of `rest`.
pub fn runs_on(window: &str, rest: &str) -> bool {
    let open = tokens_of_broken_text(window).filter(|token| token.kind == Kind::Unclosed);
    open.map(|token| &window[token.range.start().into()..])
        .any(|from| match from.as_bytes() {
            [b'/', ..] => rest.contains("*/"),
            [b'"', ..] if quoted(from, b'"').is_none() => rest
                .find('"')
                .is_some_and(|quote| !opens_a_string(rest, quote)),
            _ => false,
        })
}

/// Whether the quote at this offset looks more like the start of a string than the end of one.
fn opens_a_string(text: &str, quote: usize) -> bool {
    let (before, after) = (&text[..quote], &text[quote + 1..]);
    let line = &after[..span(after, |next| !matches!(next, '\n' | '\r'))];
    let has_partner = line.matches('"').count() % 2 == 1;
    after.starts_with(is_word_character)
        || (has_partner && before.ends_with(|last| is_blank(last) || "([{,=>".contains(last)))
}

fn scan(text: &str, is_broken: bool) -> impl Iterator<Item = Token> + '_ {
    let (mut offset, mut indent) = (0, 0);
    // This is found once, so that many comments that are never closed are not each searched to the end.
    let last_comment_end = text.rfind("*/").unwrap_or(0);
    std::iter::from_fn(move || {
        let rest = text[offset..].trim_start_matches(is_blank);
        let start = text.len() - rest.len();
        let gap = &text[offset..start];
        let indentation = match gap.rfind(['\n', '\r']) {
            Some(line_end) => Some(&gap[line_end + 1..]),
            None => (offset == 0).then_some(gap),
        };
        let (mut kind, mut length) = next_token(rest, start < last_comment_end)?;
        if is_broken
            && kind == Kind::String
            && let Some(line_end) = rest[..length].find(['\n', '\r'])
            && opens_a_string(rest, length - 1)
        {
            (kind, length) = (Kind::Unclosed, line_end);
        }
        if let Some(blanks) = indentation {
            indent = blanks
                .chars()
                .filter(|blank| !takes_no_room(*blank))
                .count() as u32;
        }
        offset = start + length;
        Some(Token {
            kind,
            range: range(start, offset),
            starts_line: indentation.is_some(),
            indent,
        })
    })
}

fn next_token(rest: &str, comment_can_close: bool) -> Option<(Kind, usize)> {
    let first = rest.chars().next()?;
    let line = || span(rest, |next| !matches!(next, '\n' | '\r'));
    let closed = |kind, length: Option<usize>| {
        length.map_or_else(|| (Kind::Unclosed, line()), |length| (kind, length))
    };
    Some(match first {
        '%' => (Kind::Comment, line()),
        '/' if rest.starts_with("/*") => {
            let end = comment_can_close.then(|| rest[2..].find("*/")).flatten();
            closed(Kind::Comment, end.map(|end| end + 4))
        }
        '"' => closed(Kind::String, quoted(rest, b'"')),
        '\'' => closed(Kind::Name, quoted(rest, b'\'')),
        '(' | '[' | '{' => (Kind::Open, 1),
        ')' | ']' | '}' => (Kind::Close, 1),
        ',' | ';' => (Kind::Symbol, 1),
        '0'..='9' => (Kind::Number, number(rest)),
        _ if first == '_' || first.is_uppercase() => {
            (Kind::Variable, span(rest, is_word_character))
        }
        _ if first.is_alphabetic() => (Kind::Name, span(rest, is_word_character)),
        _ if is_symbol_character(first) => {
            let run = span(rest, is_symbol_character);
            (Kind::Symbol, rest[..run].find("/*").unwrap_or(run))
        }
        _ => (Kind::Stray, first.len_utf8()),
    })
}

fn span(text: &str, takes: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(takes).len()
}

fn quoted(text: &str, quote: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\\' => at += 2,
            b'\n' | b'\r' if quote == b'\'' => return None,
            b'\'' if quote == b'\'' && bytes.get(at + 1) == Some(&quote) => at += 2,
            byte if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}

fn number(text: &str) -> usize {
    let digits = |from: usize| from + span(&text[from..], |next| next.is_ascii_alphanumeric());
    if let Some(character) = text.strip_prefix("0'") {
        let count = if character.starts_with('\\') || character.starts_with("''") {
            2
        } else {
            1
        };
        let taken = character
            .chars()
            .take_while(|next| !matches!(next, '\n' | '\r'))
            .take(count);
        return 2 + taken.map(char::len_utf8).sum::<usize>();
    }
    let end = digits(0);
    let end = match text.as_bytes()[end..] {
        [b'.', b'0'..=b'9', ..] => digits(end + 1),
        [b'\'', next, ..] if next.is_ascii_alphanumeric() => return digits(end + 1),
        _ => end,
    };
    match text.as_bytes()[end - 1..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] if !text.starts_with("0x") => digits(end + 1),
        _ => end,
    }
}
