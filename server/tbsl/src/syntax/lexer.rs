//! The tokens of a text that need not parse: for mending it, and for completing in it.

use simlens_base::TextRange;
use simlens_base::syntax::range;
use simlens_base::text::is_blank;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
    pub starts_line: bool,
    /// That of its line.
    pub indentation: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    String,
    /// An operator or punctuation, as the grammar spells it.
    Sign(&'static str),
    Comment,
    Flaw(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    UnclosedString,
    UnclosedComment,
    LineComment,
    /// A string in other quotes.
    Quotes,
    /// As `1e9`, `2.`, `.5` or `3rd`.
    Number,
    Underscore,
    /// What other languages or word processors write for this sign.
    Sign(&'static str),
    Character,
}

/// Of two that start alike, the longer comes first.
const SIGNS: [&str; 23] = [
    "(", ")", ",", ";", "->", "{", "}", ".", "+", "-", "*", "/", "==", "=", "!=", "!", "<>", "<=",
    "<", ">=", ">", "&", "|",
];

const FOREIGN_SIGNS: [(&str, &str); 15] = [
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
];

pub fn is_word_character(character: char) -> bool {
    character.is_alphabetic() || matches!(character, '0'..='9' | '_' | '\u{300}'..='\u{36f}')
}

/// Comments are among them, and the last is [`TokenKind::End`].
pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let (mut offset, mut indentation) = (0, 0);
    let mut after_arrow = false;
    loop {
        let blanks = &text[offset..offset + length_while(&text[offset..], is_blank)];
        let line_start = blanks
            .rfind(['\n', '\r'])
            .map(|end| end + 1)
            .or((offset == 0).then_some(0));
        if let Some(line_start) = line_start {
            indentation = blanks[line_start..].chars().count() as u32;
        }
        offset += blanks.len();
        let (kind, length) = token(&text[offset..], after_arrow);
        let range = range(offset, offset + length);
        tokens.push(Token {
            kind,
            range,
            starts_line: line_start.is_some(),
            indentation,
        });
        offset += length;
        match kind {
            TokenKind::End => return tokens,
            TokenKind::Comment => {}
            _ => after_arrow = kind == TokenKind::Sign("->"),
        }
    }
}

fn token(rest: &str, after_arrow: bool) -> (TokenKind, usize) {
    let Some(first) = rest.chars().next() else {
        return (TokenKind::End, 0);
    };
    let word = length_while(rest, is_word_character);
    match first {
        _ if first.is_alphabetic() || (after_arrow && word > 0) => (TokenKind::Word, word),
        '_' => (TokenKind::Flaw(Flaw::Underscore), word),
        '0'..='9' => number(rest),
        '.' if rest[1..].starts_with(|next: char| next.is_ascii_digit()) => number(rest),
        '"' => string(rest, &['"'], TokenKind::String),
        '“' | '”' => string(rest, &['"', '“', '”'], TokenKind::String),
        '\'' | '‘' | '’' => string(rest, &['\'', '‘', '’'], TokenKind::Flaw(Flaw::Quotes)),
        '„' | '«' | '»' | '″' => string(
            rest,
            &['"', '“', '”', '«', '»', '″'],
            TokenKind::Flaw(Flaw::Quotes),
        ),
        '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
            Some(close) => (TokenKind::Comment, close + 4),
            None => (TokenKind::Flaw(Flaw::UnclosedComment), rest.len()),
        },
        '/' if rest.starts_with("//") => (TokenKind::Flaw(Flaw::LineComment), line_length(rest)),
        _ => sign(rest, first),
    }
}

fn number(rest: &str) -> (TokenKind, usize) {
    let length = length_while(rest, |next| next == '.' || is_word_character(next));
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let sound = rest[..length].splitn(2, '.').all(digits);
    (
        if sound {
            TokenKind::Number
        } else {
            TokenKind::Flaw(Flaw::Number)
        },
        length,
    )
}

fn string(rest: &str, closing: &[char], kind: TokenKind) -> (TokenKind, usize) {
    let ends = |(_, next): &(usize, char)| closing.contains(next) || matches!(next, '\n' | '\r');
    match rest.char_indices().skip(1).find(ends) {
        Some((at, quote)) if closing.contains(&quote) => (kind, at + quote.len_utf8()),
        _ => (TokenKind::Flaw(Flaw::UnclosedString), line_length(rest)),
    }
}

fn sign(rest: &str, first: char) -> (TokenKind, usize) {
    if let Some((foreign, sign)) = FOREIGN_SIGNS
        .iter()
        .find(|(foreign, _)| rest.starts_with(foreign))
    {
        return (TokenKind::Flaw(Flaw::Sign(sign)), foreign.len());
    }
    match SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
        Some(sign) => (TokenKind::Sign(sign), sign.len()),
        None if matches!(first, '–' | '—' | '−') => (TokenKind::Sign("-"), first.len_utf8()),
        None => (TokenKind::Flaw(Flaw::Character), first.len_utf8()),
    }
}

fn line_length(rest: &str) -> usize {
    length_while(rest, |next| !matches!(next, '\n' | '\r'))
}

fn length_while(rest: &str, belongs: impl Fn(char) -> bool) -> usize {
    rest.len() - rest.trim_start_matches(belongs).len()
}
