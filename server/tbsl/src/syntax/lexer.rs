//! The tokens of a text that need not parse: for repairing it, and for completing in it.

use simlens_base::syntax::Lexer;
pub use simlens_base::syntax::{Token, TokenKind};

use crate::words::is_keyword;

/// Of two that start alike, the longer comes first. Word processors make the dashes of a minus.
const SIGNS: [&str; 28] = [
    "(", ")", ",", ";", "->", "{", "}", "..", ".", "+", "-", "*", "/", "%", "==", "=", "!=", "!",
    "<>", "<=", "<", ">=", ">", "&", "|", "–", "—", "−",
];

/// What other languages or word processors write, and the sign that they mean.
pub const FOREIGN_SIGNS: [(&str, &str); 16] = [
    ("&&", "&"),
    ("||", "|"),
    ("–>", "->"),
    ("—>", "->"),
    ("−>", "->"),
    ("‐>", "->"),
    ("→", "->"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("×", "*"),
    ("∗", "*"),
    ("÷", "/"),
    ("‐", "-"),
    ("‑", "-"),
    ("…", ".."),
];

pub fn is_word_character(character: char) -> bool {
    character.is_alphabetic() || matches!(character, '0'..='9' | '_' | '\u{300}'..='\u{36f}')
}

/// The tokens of `text`, without its comments.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    Lexer::new(text, measure)
        .filter(|token| token.kind != TokenKind::Comment)
        .collect()
}

/// The texts of the tokens, with all numbers alike, and all strings that can name no attribute.
pub fn shape(text: &str) -> Vec<&str> {
    let mut shape = Vec::new();
    for token in tokens(text) {
        let may_be_attribute = matches!(shape[..], [.., head, "("] if head != "Print");
        shape.push(match token.kind {
            TokenKind::Number => "0",
            TokenKind::String if !may_be_attribute => "\"\"",
            _ => token.text,
        });
    }
    shape
}

/// The quotes that close a string which `opening` began, and whether TBSL has such strings.
pub fn closing_quotes(opening: char) -> Option<(&'static [char], bool)> {
    Some(match opening {
        '"' => (&['"'], true),
        '“' | '”' => (&['"', '“', '”'], true),
        '\'' | '‘' | '’' => (&['\'', '‘', '’'], false),
        '„' | '«' | '»' | '″' => (&['"', '“', '”', '«', '»', '″'], false),
        _ => return None,
    })
}

fn measure(rest: &str, previous: Option<&Token<'_>>, _starts_line: bool) -> (TokenKind, usize) {
    let first = rest.chars().next().unwrap_or_default();
    let word = &rest[..length_while(rest, is_word_character)];
    let after_arrow = previous.is_some_and(|previous| previous.text == "->");
    match first {
        _ if after_arrow && !word.is_empty() => (TokenKind::Name, word.len()),
        _ if is_keyword(word) => (TokenKind::Keyword, word.len()),
        _ if first.is_alphabetic() => (TokenKind::Name, word.len()),
        '_' => (TokenKind::Stray, word.len()),
        '0'..='9' => number(rest),
        '.' if rest[1..].starts_with(|next: char| next.is_ascii_digit()) => number(rest),
        '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
            Some(close) => (TokenKind::Comment, close + 4),
            None => (TokenKind::BadComment, rest.len()),
        },
        '/' if rest.starts_with("//") => (TokenKind::BadComment, line_length(rest)),
        _ => string(rest, first).unwrap_or_else(|| sign(rest, first)),
    }
}

/// Takes in all of `1e9`, `2.`, `.5` or `3rd`, so that it can be refused as one.
fn number(rest: &str) -> (TokenKind, usize) {
    let run = &rest[..length_while(rest, |next| next == '.' || is_word_character(next))];
    let written = run.split("..").next().unwrap_or(run);
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if written.splitn(2, '.').all(digits) {
        (TokenKind::Number, written.len())
    } else {
        (TokenKind::Stray, written.len())
    }
}

fn string(rest: &str, first: char) -> Option<(TokenKind, usize)> {
    let (closing, is_allowed) = closing_quotes(first)?;
    let ends = |(_, next): &(usize, char)| closing.contains(next) || matches!(next, '\n' | '\r');
    Some(match rest.char_indices().skip(1).find(ends) {
        Some((at, quote)) if closing.contains(&quote) && is_allowed => {
            (TokenKind::String, at + quote.len_utf8())
        }
        Some((at, quote)) if closing.contains(&quote) => {
            (TokenKind::BadString, at + quote.len_utf8())
        }
        _ => (TokenKind::BadString, line_length(rest)),
    })
}

fn sign(rest: &str, first: char) -> (TokenKind, usize) {
    let mut foreign = FOREIGN_SIGNS.into_iter().map(|(foreign, _)| foreign);
    if let Some(foreign) = foreign.find(|foreign| rest.starts_with(foreign)) {
        return (TokenKind::Stray, foreign.len());
    }
    match SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
        Some(sign) => (TokenKind::Punctuation, sign.len()),
        None => (TokenKind::Stray, first.len_utf8()),
    }
}

fn line_length(rest: &str) -> usize {
    length_while(rest, |next| !matches!(next, '\n' | '\r'))
}

fn length_while(rest: &str, belongs: impl Fn(char) -> bool) -> usize {
    rest.len() - rest.trim_start_matches(belongs).len()
}
