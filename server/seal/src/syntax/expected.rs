//! Says what was expected at a syntax error.
//!
//! What was expected is found by inserting each candidate, and seeing how far the parser then gets.

use simlens_base::syntax::{Parser, stray_character};
use simlens_base::{Diagnostic, Fix, TextEdit, nearest};

use super::recover::Frame;
use super::tokens::{RESERVED, Token, TokenKind, quoted};
use crate::codes;

/// A candidate is judged on at most this many tokens after it.
const LOOK_AHEAD: usize = 40;
/// The tokens that may be parsed for the candidates of one file. Later errors get a plainer message.
const EFFORT: usize = 400_000;

const EXPRESSION: &str = "1";
const NAME: &str = "name";
const OPERATOR: &str = "+";
const UPDATE: &str = "env.add name";

/// In the order in which messages list them.
const CANDIDATES: &[&str] = &[
    ";",
    ")",
    "]",
    "[",
    "=>",
    "#",
    ",",
    "{",
    "}",
    "}|",
    ":",
    "such that",
    "that",
    "in",
    "module",
    "empty",
    "reach",
    "add",
    "<",
    ">",
    "=",
    ".",
    "||",
    UPDATE,
    EXPRESSION,
    NAME,
    OPERATOR,
];

/// Those that are not reserved.
const KEYWORDS: &[&str] = &[
    "never",
    "always",
    "reach",
    "within",
    "unbounded",
    "such",
    "such that",
    "that",
    "add",
    "remove",
    "delta",
    "empty",
];

#[derive(Clone, Copy)]
pub struct Piece<'p, 'a> {
    pub frame: Frame,
    /// At least one.
    pub tokens: &'p [Token<'a>],
    pub next: Option<&'p Token<'a>>,
}

pub struct Explainer {
    parser: Parser,
    effort_left: usize,
}

impl Explainer {
    pub fn new() -> Self {
        Self {
            parser: super::parser(),
            effort_left: EFFORT,
        }
    }

    /// The error of a piece, and the position for a `;` if that is what it lacks.
    pub fn explain(&mut self, piece: Piece) -> (Diagnostic, Option<usize>) {
        let at = self
            .first_error(piece.frame, piece.tokens)
            .min(piece.tokens.len());
        if let Some(error) = piece.tokens.get(at).and_then(foreign_sign) {
            return (error, None);
        }
        let (expected, mends) = self.expected(piece, at);
        if let Some(error) = (!expected.is_empty())
            .then(|| self.misspelt_keyword(piece, at))
            .flatten()
        {
            return (error, None);
        }
        let semicolon = (mends && at > 0 && expected.first() == Some(&";")).then_some(at);
        (describe(piece, at, &expected, mends), semicolon)
    }

    /// The error for a word at or just before `at`, if the keyword that is near it mends the piece.
    fn misspelt_keyword(&mut self, piece: Piece, at: usize) -> Option<Diagnostic> {
        let mut words = (at.saturating_sub(1)..=at)
            .filter(|at| piece.tokens.get(*at).is_some_and(Token::is_name));
        words.find_map(|at| {
            let word = piece.tokens[at];
            let keyword = nearest(word.text, KEYWORDS.iter().chain(RESERVED).copied())?;
            let mut tokens = piece.tokens.to_vec();
            tokens[at] = Token {
                kind: TokenKind::Sign,
                text: keyword,
                ..word
            };
            let error = Diagnostic::new(
                &codes::SYNTAX,
                word.range,
                format!("expected `{keyword}`, found `{}`", word.text),
            );
            let fix = Fix::new(
                format!("Change to `{keyword}`"),
                [TextEdit::replace(word.range, keyword)],
            );
            (self.first_error(piece.frame, &tokens) == usize::MAX).then(|| error.with_fix(fix))
        })
    }

    /// The candidates with which the parser gets furthest, and whether they mend the piece.
    fn expected(&mut self, piece: Piece, at: usize) -> (Vec<&'static str>, bool) {
        let judged = &piece.tokens[..piece.tokens.len().min(at + LOOK_AHEAD)];
        let Some(effort_left) = self
            .effort_left
            .checked_sub(piece.tokens.len() + CANDIDATES.len() * judged.len())
        else {
            return (Vec::new(), false);
        };
        self.effort_left = effort_left;
        let mut reach = |text: &'static str| {
            let mut tokens = judged.to_vec();
            tokens.insert(
                at,
                Token {
                    kind: TokenKind::Sign,
                    text,
                    ..judged[0]
                },
            );
            self.first_error(piece.frame, &tokens)
        };
        // A frame's own `}` would make a second one seem to fit.
        let candidates = CANDIDATES
            .iter()
            .filter(|text| **text != "}" || piece.frame == Frame::FILE);
        let reached: Vec<_> = candidates.map(|text| (*text, reach(text))).collect();
        let furthest = reached
            .iter()
            .map(|(_, reached)| *reached)
            .max()
            .unwrap_or(0);
        let mends = furthest == usize::MAX
            || (judged.len() < piece.tokens.len() && furthest > judged.len());
        let enough = if mends { furthest } else { at + 1 };
        let fitting = reached
            .into_iter()
            .filter(|(_, reached)| *reached >= enough);
        (
            without_special_cases(fitting.map(|(text, _)| text).collect()),
            mends,
        )
    }

    /// The position of the first token that does not fit; their number if the text breaks off;
    /// and `usize::MAX` if there is no error.
    fn first_error(&mut self, frame: Frame, tokens: &[Token]) -> usize {
        let mut line = frame.before.to_owned();
        let mut ends = Vec::with_capacity(tokens.len());
        for token in tokens {
            line.push_str(token.text);
            ends.push(line.len());
            line.push(' ');
        }
        line.push_str(frame.after);
        let Err(objection) = self.parser.probe_watching(&line, Some("identifier")) else {
            return usize::MAX;
        };
        let token_after = |offset: usize| ends.partition_point(|end| *end <= offset);
        let is_reserved = |token: &Token| token.kind == TokenKind::Word && !token.is_name();
        let names = objection
            .watched
            .iter()
            .filter(|offset| **offset + 1 >= frame.before.len());
        let misused = names
            .map(|offset| token_after(*offset))
            .find(|at| tokens.get(*at).is_some_and(is_reserved));
        misused.unwrap_or(token_after(objection.offset))
    }
}

/// Leaves out the candidates that fit only as a name, an expression or an operator.
fn without_special_cases(mut fitting: Vec<&'static str>) -> Vec<&'static str> {
    if fitting.contains(&NAME) {
        fitting
            .retain(|text| !text.starts_with(char::is_alphabetic) || [NAME, UPDATE].contains(text));
    }
    if fitting.contains(&EXPRESSION) || fitting.contains(&UPDATE) {
        fitting.retain(|text| *text != NAME);
    }
    if fitting.contains(&"=") {
        fitting.retain(|text| *text != ".");
    }
    if fitting.contains(&OPERATOR) {
        fitting.retain(|text| !["<", ">", "=", "."].contains(text));
    }
    fitting
}

/// The error for a character or an operator that SEAL does not have.
fn foreign_sign(token: &Token) -> Option<Diagnostic> {
    let character = token
        .text
        .chars()
        .next()
        .filter(|_| token.kind == TokenKind::Stray)?;
    let error = stray_character(&codes::SYNTAX, token.range.start(), character);
    Some(match character {
        '→' | '⟹' => error.with_help("write `=>`"),
        '&' => error.with_help("write `and`"),
        '|' => {
            error.with_help("write `or` between conditions, and `||` or `|{…}|` between instances")
        }
        _ => error,
    })
}

fn describe(piece: Piece, at: usize, expected: &[&str], mends: bool) -> Diagnostic {
    let offender = piece.tokens.get(at);
    let found = offender
        .or(piece.next)
        .map_or("the end of the file".into(), |token| quoted(token.text));
    let message = match expected {
        [] => format!("unexpected {}", found.trim_start_matches("the ")),
        _ => format!("expected {}, found {found}", list(expected)),
    };
    let previous = &piece.tokens[at.saturating_sub(1)];
    // What is missing at the end of a line is that line's mistake.
    let ends_line =
        mends && [";", ")", "]", ",", EXPRESSION, NAME].contains(expected.first().unwrap_or(&""));
    let blamed = offender
        .filter(|token| !(token.starts_line && ends_line))
        .unwrap_or(previous);
    let error = Diagnostic::new(&codes::SYNTAX, blamed.range, message);
    match expected.first() {
        Some(sign @ (&";" | &")" | &"]" | &">" | &"}|" | &"=>" | &"{")) if mends => {
            let space = if matches!(*sign, "=>" | "{") { " " } else { "" };
            let edit = TextEdit::insert(previous.range.end(), format!("{space}{sign}"));
            error.with_fix(Fix::new(format!("Insert `{sign}`"), [edit]))
        }
        _ if !expected.contains(&OPERATOR) => error,
        _ if blamed.text == "||" => error.with_help("write `or` between conditions"),
        _ if blamed.is_any(&["<", "<=", ">", ">=", "=="]) => {
            error.with_help("comparisons do not chain: write `a < b and b < c`")
        }
        _ => error,
    }
}

fn list(expected: &[&str]) -> String {
    let words = |text: &&str| match *text {
        EXPRESSION => vec!["a value".to_owned()],
        NAME => vec!["a name".into()],
        UPDATE => vec!["an update".into()],
        OPERATOR => vec!["an operator".into()],
        "reach" => vec!["`never`".into(), "`always`".into(), "`reach`".into()],
        "module" if expected.len() > 1 => vec!["the next section".into()],
        "add" => vec!["`add`".into(), "`remove`".into()],
        _ => vec![format!("`{text}`")],
    };
    crate::words::listed(expected.iter().flat_map(words), "or")
}
