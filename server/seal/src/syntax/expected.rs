//! Says what was expected at a syntax error.
//!
//! What was expected is found by inserting each candidate, and seeing how far the parser then gets.

use simlens_base::syntax::Parser;
use simlens_base::{Diagnostic, Fix, TextEdit, nearest};
use simlens_sim::words::listed;

use super::recover::Frame;
use super::tokens::{RESERVED, Token, TokenKind, quoted};
use crate::codes;

/// A candidate is judged on at most this many tokens after it.
const LOOK_AHEAD: usize = 40;
/// The tokens that may be parsed for the candidates of one file. Later errors get a plainer message.
const EFFORT: usize = 400_000;
/// What a parse costs beside its tokens, in tokens: its frame, and the recovery from its error.
const EFFORT_OF_PARSE: usize = 20;
/// Finding the token at fault takes a slow parse. Later errors are reported on their definition.
const LOCATED_ERRORS: usize = 2000;

const EXPRESSION: &str = "1";
const NAME: &str = "name";
const OPERATOR: &str = "+";
const UPDATE: &str = "env.add name";
/// These are no candidates, but stand in lists of what is expected.
const NUMBER: &str = "a number";
const END_OF_TARGET: &str = "the end of the target";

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

/// What starts a condition that is no operand of arithmetic or of a comparison.
const PREFIXES: &[&str] = &["not", "!", "¬", "exists", "∃", "forall", "∀"];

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
    errors: usize,
}

impl Explainer {
    pub fn new() -> Self {
        Self {
            parser: super::parser(),
            effort_left: EFFORT,
            errors: 0,
        }
    }

    /// The error of a piece, and the position for a `;` if that is what it lacks.
    pub fn explain(&mut self, piece: Piece) -> (Diagnostic, Option<usize>) {
        self.errors += 1;
        if self.errors > LOCATED_ERRORS {
            return (unlocated(piece), None);
        }
        let at = self
            .first_error(piece.frame, piece.tokens)
            .min(piece.tokens.len());
        if let Some(error) = self.foreign_sign(piece, at) {
            return (error, None);
        }
        let (expected, mends) = self.expected(piece, at);
        if expected.is_empty() {
            return (describe(piece, at, &[], false), None);
        }
        let special = self.misspelt_keyword(piece, at);
        if let Some(error) = special.or_else(|| self.missing_hash(piece, at)) {
            return (error, None);
        }
        if let Some(expected) = self.after_whole_target(piece, at) {
            return (describe(piece, at, expected, false), None);
        }
        let semicolon = (mends && at > 0 && expected.first() == Some(&";")).then_some(at);
        (describe(piece, at, &expected, mends), semicolon)
    }

    /// What may follow, if the tokens before `at` are a whole target.
    fn after_whole_target(&mut self, piece: Piece, at: usize) -> Option<&'static [&'static str]> {
        let target = &piece.tokens[..at];
        if target.first()?.text != "target" || self.first_error(piece.frame, target) != usize::MAX {
            return None;
        }
        let longer = [target, &[target[0].spelt("unbounded")]].concat();
        Some(if self.first_error(piece.frame, &longer) == usize::MAX {
            &[OPERATOR, "within", "unbounded", END_OF_TARGET]
        } else {
            &[END_OF_TARGET]
        })
    }

    /// The error for a word at or just before `at`, if the keyword that is near it mends the piece.
    fn misspelt_keyword(&mut self, piece: Piece, at: usize) -> Option<Diagnostic> {
        let mut words = (at.saturating_sub(1)..=at)
            .filter(|at| piece.tokens.get(*at).is_some_and(Token::is_name));
        words.find_map(|at| {
            let word = piece.tokens[at];
            let keyword = nearest(word.text, KEYWORDS.iter().chain(RESERVED).copied())?;
            let mut tokens = piece.tokens.to_vec();
            tokens[at] = word.spelt(keyword);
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
            .checked_sub(piece.tokens.len() + CANDIDATES.len() * (judged.len() + EFFORT_OF_PARSE))
        else {
            return (Vec::new(), false);
        };
        self.effort_left = effort_left;
        let mut reach = |text: &'static str| {
            let mut tokens = judged.to_vec();
            tokens.insert(at, judged[0].spelt(text));
            self.first_error(piece.frame, &tokens)
        };
        let is_update_possible = piece.tokens[..at]
            .last()
            .is_some_and(|last| last.is_any(&[">", ",", ";"]));
        let candidates = CANDIDATES.iter().filter(|text| match **text {
            // A frame's own `}` would make a second one seem to fit.
            "}" => piece.frame == Frame::FILE,
            // Elsewhere its `env.add` would pass for a value.
            UPDATE => is_update_possible,
            _ => true,
        });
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
    pub(super) fn first_error(&mut self, frame: Frame, tokens: &[Token]) -> usize {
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
    } else if let Some(value) = fitting.iter_mut().find(|text| **text == EXPRESSION) {
        *value = NUMBER;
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

fn unlocated(piece: Piece) -> Diagnostic {
    let range = (piece.tokens[0].range).cover(piece.tokens[piece.tokens.len() - 1].range);
    Diagnostic::new(&codes::SYNTAX, range, "this definition has a syntax error")
        .with_help("mend the earlier errors to learn more")
}

fn describe(piece: Piece, at: usize, expected: &[&str], mends: bool) -> Diagnostic {
    let offender = piece.tokens.get(at);
    let found = offender
        .or(piece.next)
        .map_or("the end of the file".into(), |token| quoted(token.text));
    let previous = &piece.tokens[at.saturating_sub(1)];
    // What is missing at the end of a line is that line's mistake.
    let ends_line = mends
        && [";", ")", "]", ",", EXPRESSION, NUMBER, NAME].contains(expected.first().unwrap_or(&""));
    let blamed = offender
        .filter(|token| !(token.starts_line && ends_line))
        .unwrap_or(previous);
    let message = match expected {
        [] => format!("unexpected {}", found.trim_start_matches("the ")),
        // The message must name the token that is underlined, unless that is plainly the last.
        _ if offender.is_none() && !ends_line => format!(
            "expected {} after {}, found {found}",
            list(expected),
            quoted(previous.text)
        ),
        _ => format!("expected {}, found {found}", list(expected)),
    };
    let error = Diagnostic::new(&codes::SYNTAX, blamed.range, message);
    match expected.first() {
        Some(sign @ (&";" | &")" | &"]" | &">" | &"}|" | &"=>" | &"{")) if mends => {
            let space = if matches!(*sign, "=>" | "{") { " " } else { "" };
            let edit = TextEdit::insert(previous.range.end(), format!("{space}{sign}"));
            error.with_fix(Fix::new(format!("Insert `{sign}`"), [edit]))
        }
        Some(&NUMBER) if offender.is_some_and(Token::is_name) => {
            error.with_help("a name cannot stand here; write the number itself")
        }
        Some(&EXPRESSION) if offender.is_some_and(|token| token.is_any(PREFIXES)) => error
            .with_help(format!(
                "after an operator, it needs brackets: `({} …)`",
                piece.tokens[at].text
            )),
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
        NUMBER | END_OF_TARGET => vec![(*text).into()],
        NAME => vec!["a name".into()],
        UPDATE => vec!["an update".into()],
        OPERATOR => vec!["an operator".into()],
        "reach" => vec!["`never`".into(), "`always`".into(), "`reach`".into()],
        "module" if expected.len() > 1 => vec!["the next section".into()],
        "add" => vec!["`add`".into(), "`remove`".into()],
        _ => vec![format!("`{text}`")],
    };
    listed(expected.iter().flat_map(words), "or")
}
