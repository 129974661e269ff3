//! The words and signs of a text, for what must work where it does not parse.

use simlens_base::TextRange;
use simlens_base::syntax::{self, Lexer};
pub use simlens_base::syntax::{Token, TokenKind};
use simlens_base::text::is_invisible;

#[rustfmt::skip]
pub const RESERVED: &[&str] = &[
    "actions", "subject", "module", "environment", "ranges", "target", "int", "float", "bool",
    "true", "false", "tt", "ff", "and", "or", "not", "exists", "forall", "this", "env", "noaction",
];

pub const ARROWS: &[&str] = &["=>", "⇒"];

const PAIRS: &[&str] = &["=>", "==", "!=", "<=", ">=", "||", "|{", "}|", ".."];
const SIGNS: &str = "{}[]()<>=!+-*/%?#,;:.⇒⊕∧∨¬∃∀≤≥≠";

pub trait IsAny {
    fn is_any(&self, texts: &[&str]) -> bool;
}

impl IsAny for Token<'_> {
    fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text)
    }
}

/// All tokens but closed comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    tokens_and_comments(text).filter(|token| token.kind != TokenKind::Comment)
}

pub fn tokens_and_comments(text: &str) -> Lexer<'_> {
    Lexer::new(text, measure)
}

/// The tokens as a reader sees them: a word that invisible characters cut up is one token, and if it
/// looks like a reserved word, it has that word's text.
pub fn visible_tokens(text: &str) -> Vec<Token<'_>> {
    let mut visible: Vec<Token> = Vec::new();
    let mut all = tokens(text).peekable();
    while let Some(token) = all.next() {
        // A soft hyphen is a token of its own, unlike a space of no width.
        let touches = |word: &Token| word.is_word() && word.range.intersect(token.range).is_some();
        if token.kind == TokenKind::Stray
            && token.text.chars().all(is_invisible)
            && visible.last().is_some_and(touches)
            && all.peek().is_some_and(touches)
        {
            continue;
        }
        let is_cut = |last: &&mut Token| {
            let gap = &text[TextRange::new(last.range.end(), token.range.start())];
            last.is_word() && token.is_word() && !gap.is_empty() && gap.chars().all(is_invisible)
        };
        let Some(word) = visible.last_mut().filter(is_cut) else {
            visible.push(token);
            continue;
        };
        word.range = word.range.cover(token.range);
        let seen = || text[word.range].chars().filter(|one| !is_invisible(*one));
        (word.text, word.kind) = match RESERVED.iter().find(|keyword| keyword.chars().eq(seen())) {
            Some(keyword) => (*keyword, TokenKind::Keyword),
            None => (&text[word.range], TokenKind::Name),
        };
    }
    visible
}

/// A text on one line without its comments, with one space wherever it has any.
pub fn single_spaced(text: &str) -> String {
    let mut result = String::new();
    let mut end = None;
    for token in tokens(text) {
        if end.is_some_and(|end| end != token.range.start()) {
            result.push(' ');
        }
        result.push_str(token.text);
        end = Some(token.range.end());
    }
    result
}

/// A piece of the user's text for a message, in backticks and not too long.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let line = single_spaced(&text[..text.floor_char_boundary(8 * LONGEST)]);
    match line.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}…`", &line[..cut]),
        None => format!("`{line}`"),
    }
}

fn measure(text: &str, _previous: Option<&Token<'_>>, _starts_line: bool) -> (TokenKind, usize) {
    let first = text.chars().next().unwrap_or_default();
    let line_length = || text.find(['\n', '\r']).unwrap_or(text.len());
    if starts_word(first) {
        let length = (text.find(|next| !continues_word(next))).unwrap_or(text.len());
        if RESERVED.contains(&&text[..length]) {
            (TokenKind::Keyword, length)
        } else {
            (TokenKind::Name, length)
        }
    } else if first.is_ascii_digit() {
        (TokenKind::Number, number_length(text))
    } else if text.starts_with("//") {
        (TokenKind::Comment, line_length())
    } else if let Some(inner) = text.strip_prefix("/*") {
        match inner.find("*/") {
            Some(close) => (TokenKind::Comment, close + 4),
            None => (TokenKind::BadComment, text.len()),
        }
    } else if first == '"' {
        let close = text[1..].find(['"', '\n', '\r']);
        match close.filter(|close| text[1 + close..].starts_with('"')) {
            Some(close) => (TokenKind::String, close + 2),
            // The rest of the line may hold the `{` of a view.
            None => {
                let end = text.find(|next: char| next.is_whitespace() || next == '{');
                (TokenKind::BadString, end.unwrap_or(text.len()))
            }
        }
    } else if PAIRS.iter().any(|pair| text.starts_with(pair)) {
        (TokenKind::Punctuation, 2)
    } else if SIGNS.contains(first) {
        (TokenKind::Punctuation, first.len_utf8())
    } else if text.starts_with("&&") {
        (TokenKind::Stray, 2)
    } else {
        (TokenKind::Stray, first.len_utf8())
    }
}

fn starts_word(character: char) -> bool {
    if character.is_ascii() {
        return character == '_' || character.is_ascii_alphabetic();
    }
    character.is_alphabetic() && syntax::plain_form(character).is_none()
}

fn continues_word(character: char) -> bool {
    // Accents, and the marks of the scripts of South Asia, Thailand and Japan, as in the grammar.
    let is_mark = matches!(character, '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{3099}' | '\u{309a}');
    starts_word(character) || character.is_ascii_digit() || is_mark
}

fn number_length(text: &str) -> usize {
    let digits = |start: usize| text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    for marks in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
        let mark = marks.iter().find(|mark| text[end..].starts_with(**mark));
        if let Some(mark) = mark.filter(|mark| digits(end + mark.len()) > 0) {
            end += mark.len() + digits(end + mark.len());
        }
    }
    end
}
