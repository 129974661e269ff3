//! The words and signs of a text, for what must work where it does not parse.

use simlens_base::text::{is_blank, is_invisible};
use simlens_base::{TextRange, syntax};

pub const RESERVED: &[&str] = &[
    "actions",
    "subject",
    "module",
    "environment",
    "ranges",
    "target",
    "int",
    "float",
    "bool",
    "true",
    "false",
    "tt",
    "ff",
    "and",
    "or",
    "not",
    "exists",
    "forall",
    "this",
    "env",
    "noaction",
];

const PAIRS: &[&str] = &["=>", "==", "!=", "<=", ">=", "||", "|{", "}|"];
const SIGNS: &str = "{}[]()<>=!+-*/#,;:.⇒⊕∧∨¬∃∀≤≥≠";

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub range: TextRange,
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    Sign,
    /// A character that the language has no use for.
    Stray,
    Comment,
    /// From a `/*` that is never closed to the end of the text.
    OpenComment,
}

impl Token<'_> {
    /// Whether it is a word that is not reserved.
    pub fn is_name(&self) -> bool {
        self.kind == TokenKind::Word && !RESERVED.contains(&self.text)
    }

    /// A token to try in the place of this one.
    pub fn spelt(&self, text: &'static str) -> Self {
        Self {
            kind: TokenKind::Sign,
            text,
            ..*self
        }
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text)
    }
}

/// All tokens but closed comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut starts_line = false;
    tokens_and_comments(text).filter_map(move |token| {
        starts_line |= token.starts_line;
        (token.kind != TokenKind::Comment).then(|| Token {
            starts_line: std::mem::take(&mut starts_line),
            ..token
        })
    })
}

pub fn tokens_and_comments(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start_matches(is_blank);
        let start = text.len() - rest.len();
        let starts_line = end == 0 || text[end..start].contains(['\n', '\r']);
        let (kind, length) = first_token(rest)?;
        end = start + length;
        Some(Token {
            kind,
            text: &rest[..length],
            range: syntax::range(start, end),
            starts_line,
        })
    })
}

/// The tokens as a reader sees them: a word that invisible characters cut up is one token.
pub fn visible_tokens(text: &str) -> Vec<Token<'_>> {
    let is_word = |token: &Token| matches!(token.kind, TokenKind::Word | TokenKind::Number);
    let is_hidden = |text: &str| !text.is_empty() && text.chars().all(is_invisible);
    let mut visible: Vec<Token> = Vec::new();
    for token in tokens(text) {
        // A soft hyphen is a token of its own, unlike a space of no width.
        let seen = visible
            .iter()
            .rev()
            .take(2)
            .position(|last| !is_hidden(last.text));
        let start = seen
            .map(|hidden| visible.len() - 1 - hidden)
            .filter(|start| {
                let first = &visible[*start];
                let gap = TextRange::new(first.range.end(), token.range.start());
                is_word(first) && is_word(&token) && is_hidden(&text[gap])
            });
        let Some(start) = start else {
            visible.push(token);
            continue;
        };
        visible.truncate(start + 1);
        let word = &mut visible[start];
        word.range = word.range.cover(token.range);
        word.text = &text[word.range];
    }
    visible
}

/// The texts of the runs of words and stray characters, for such a one may have cut a name in two.
pub fn runs<'a>(text: &'a str, tokens: &[Token]) -> impl Iterator<Item = &'a str> {
    let runs = tokens.chunk_by(|one, next| {
        one.range.end() == next.range.start()
            && one.kind != TokenKind::Sign
            && next.kind != TokenKind::Sign
    });
    runs.map(move |run| &text[run[0].range.cover(run[run.len() - 1].range)])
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

fn first_token(text: &str) -> Option<(TokenKind, usize)> {
    let first = text.chars().next()?;
    Some(if starts_word(first) {
        (
            TokenKind::Word,
            text.find(|next| !continues_word(next))
                .unwrap_or(text.len()),
        )
    } else if first.is_ascii_digit() {
        (TokenKind::Number, number_length(text))
    } else if text.starts_with("//") {
        (
            TokenKind::Comment,
            text.find(['\n', '\r']).unwrap_or(text.len()),
        )
    } else if let Some(inner) = text.strip_prefix("/*") {
        inner
            .find("*/")
            .map_or((TokenKind::OpenComment, text.len()), |close| {
                (TokenKind::Comment, close + 4)
            })
    } else if PAIRS.iter().any(|pair| text.starts_with(pair)) {
        (TokenKind::Sign, 2)
    } else if SIGNS.contains(first) {
        (TokenKind::Sign, first.len_utf8())
    } else {
        (TokenKind::Stray, first.len_utf8())
    })
}

fn starts_word(character: char) -> bool {
    character == '_' || (character.is_alphabetic() && syntax::plain_form(character).is_none())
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
