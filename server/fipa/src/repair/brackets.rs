//! The places where a bracket may be missing or too many, ranked by the indentation.
//!
//! In every usual layout, a line is indented deeper than the line on which its list opens, and as
//! deep as the other lines of that list. Each line that breaks these rules counts as a misfit.

use simlens_base::{TextEdit, TextRange, TextSize};
use simlens_sim::deeper;

use super::{Candidate, Damage, MAX_TRIALS, character_before, is_one_line};
use crate::check::quoted;
use crate::syntax::{Expr, Kind, indentation};

/// Only this many tokens on either side of the first sign of trouble are looked at as places.
const REACH: usize = 150;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Open,
    Close,
    Name,
    Word,
    Other,
}

#[derive(Clone, Copy)]
struct Token {
    shape: Shape,
    range: TextRange,
    starts_line: bool,
    line_indent: usize,
    column: usize,
}

/// Each changes as many brackets as it takes, at the token with this number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    CloseAfter(usize),
    OpenBefore(usize),
    Remove(usize),
}

struct Brackets<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    /// The number of brackets that are missing or too many.
    count: usize,
}

/// The best first. `first_error` is where the checker first objects to the text as it stands.
pub(super) fn candidates(
    text: &str,
    damage: &Damage<'_>,
    first_error: Option<TextSize>,
) -> Vec<Candidate> {
    let mut tokens = Vec::new();
    (damage.forms.iter()).for_each(|form| flatten(text, form, &mut tokens));
    let is_stray = |form: &&Expr| form.kind == Kind::StrayBracket;
    let stray = damage.forms.iter().find(is_stray);
    let strays = damage.forms.iter().filter(is_stray).count();
    let exprs = damage.forms.iter().flat_map(Expr::descendants);
    let unclosed = exprs.filter(|expr| !expr.closed).count();
    let lacks_closer = strays == 0 && unclosed > 0;
    let brackets = Brackets {
        text,
        count: if lacks_closer {
            unclosed
        } else {
            strays.max(1)
        },
        tokens,
    };
    let tokens = &brackets.tokens;
    let number_at = |offset| tokens.partition_point(|token| token.range.end() <= offset);
    // The text as it stands is read as if this change had been made.
    let plain = match stray {
        Some(stray) => Change::Remove(number_at(stray.range.start())),
        None => Change::CloseAfter(tokens.len() - 1),
    };
    let suspect = first_error.map_or(plain.position(), number_at);
    let centre = brackets.misfits(plain).first().copied().unwrap_or(suspect);
    let nearby = centre.saturating_sub(REACH)..tokens.len().min(centre + REACH);
    let changes = nearby.chain([0]).flat_map(|at| {
        [Change::CloseAfter, Change::OpenBefore, Change::Remove].map(|change| change(at))
    });
    let changes = changes.filter(|&change| {
        change != plain
            && matches!(change, Change::CloseAfter(_)) == lacks_closer
            && brackets.is_plausible(change)
    });
    let has_plain = stray.is_some() || lacks_closer;
    let mut ranked: Vec<_> = (changes.chain(has_plain.then_some(plain)))
        .map(|change| (brackets.misfits(change).len(), change))
        .collect();
    ranked.sort_by_key(|&(misfits, change)| {
        let oddity = brackets.oddity(change, plain);
        (misfits, oddity, change.position().abs_diff(suspect))
    });
    let best = ranked.into_iter().take(MAX_TRIALS);
    best.map(|(misfits, change)| brackets.candidate(change, misfits))
        .collect()
}

fn flatten(text: &str, expr: &Expr, tokens: &mut Vec<Token>) {
    let shape = match expr.kind {
        Kind::Comment => return,
        Kind::List => {
            push(text, Shape::Open, expr.opening(), tokens);
            deeper(|| (expr.items.iter()).for_each(|item| flatten(text, item, tokens)));
            if expr.closed {
                let bracket = character_before(text, expr.range.end());
                push(text, Shape::Close, bracket, tokens);
            }
            return;
        }
        Kind::StrayBracket => Shape::Close,
        Kind::ParameterName => Shape::Name,
        Kind::Word => Shape::Word,
        _ => Shape::Other,
    };
    push(text, shape, expr.range, tokens);
}

fn push(text: &str, shape: Shape, range: TextRange, tokens: &mut Vec<Token>) {
    let start = usize::from(range.start());
    let previous = tokens.last();
    let from = previous.map_or(0, |previous| previous.range.start().into());
    let line_start = (text[from..start].rfind(['\n', '\r'])).map(|at| from + at + 1);
    let (line_indent, column) = match (line_start, previous) {
        (None, Some(previous)) => (previous.line_indent, previous.column + start - from),
        _ => {
            let line = &text[line_start.unwrap_or(0)..start];
            (line.len() - line.trim_ascii_start().len(), line.len())
        }
    };
    let starts_line = previous.is_some() && indentation(text, start).is_some();
    tokens.push(Token {
        shape,
        range,
        starts_line,
        line_indent,
        column,
    });
}

impl Change {
    fn position(self) -> usize {
        let (Self::CloseAfter(at) | Self::OpenBefore(at) | Self::Remove(at)) = self;
        at
    }
}

impl Brackets<'_> {
    /// Leaves out what cannot be meant, and all but one of the changes that give the same result.
    fn is_plausible(&self, change: Change) -> bool {
        let at = change.position();
        let (token, next) = (self.tokens[at], self.tokens.get(at + 1));
        let previous = at
            .checked_sub(1)
            .map(|previous| self.tokens[previous].shape);
        let is_before_closer =
            next.is_some_and(|next| next.shape == Shape::Close && !next.starts_line);
        match change {
            Change::CloseAfter(_) => {
                !matches!(token.shape, Shape::Open | Shape::Name) && !is_before_closer
            }
            Change::OpenBefore(_) => {
                token.shape == Shape::Word || (token.shape == Shape::Open && previous.is_none())
            }
            Change::Remove(_) => {
                let closers = self.tokens[at..].iter().take(self.count);
                closers.filter(|token| token.shape == Shape::Close).count() == self.count
                    && (previous != Some(Shape::Close) || token.starts_line)
            }
        }
    }

    /// Among changes that fit the indentation equally, the commoner slips come first.
    fn oddity(&self, change: Change, plain: Change) -> u8 {
        let next = self.tokens.get(change.position() + 1);
        match change {
            Change::OpenBefore(0) if self.tokens[0].shape != Shape::Open => 0,
            _ if change == plain => 1,
            Change::CloseAfter(_) => match next {
                Some(next) if next.starts_line || next.shape == Shape::Name => 2,
                Some(next) if next.shape == Shape::Open => 3,
                _ => 4,
            },
            Change::OpenBefore(_) if next.is_some_and(|next| next.shape == Shape::Close) => 4,
            Change::OpenBefore(_) => 2,
            Change::Remove(_) => 3,
        }
    }

    /// The tokens after a change, each with the number of the one at which it stands.
    fn changed(&self, change: Change) -> impl Iterator<Item = (usize, Token)> {
        self.tokens
            .iter()
            .enumerate()
            .flat_map(move |(at, &token)| {
                let within_line = |shape| Token {
                    shape,
                    starts_line: false,
                    ..token
                };
                let opener = Token {
                    shape: Shape::Open,
                    ..token
                };
                let (first, more, last) = match change {
                    Change::CloseAfter(place) if place == at => {
                        (Some(token), (within_line(Shape::Close), self.count), None)
                    }
                    Change::OpenBefore(place) if place == at => {
                        let more = (within_line(Shape::Open), self.count - 1);
                        (Some(opener), more, Some(within_line(token.shape)))
                    }
                    Change::Remove(place) if (place..place + self.count).contains(&at) => {
                        (None, (token, 0), None)
                    }
                    _ => (Some(token), (token, 0), None),
                };
                let tokens = first.into_iter().chain(std::iter::repeat_n(more.0, more.1));
                tokens.chain(last).map(move |token| (at, token))
            })
    }

    /// The tokens that begin a line at the wrong indentation, once the change is made.
    fn misfits(&self, change: Change) -> Vec<usize> {
        // Each open bracket, with the indentation of the latest line that began in its list.
        let mut open: Vec<(Token, Option<usize>)> = Vec::new();
        let mut misfits = Vec::new();
        for (at, token) in self.changed(change) {
            let indent = token.line_indent;
            let fits = match (token.shape, open.last_mut()) {
                (Shape::Close, _) => open.pop().is_some_and(|(bracket, sibling)| {
                    !token.starts_line
                        || [bracket.line_indent, bracket.column].contains(&indent)
                        || (sibling == Some(indent) && bracket.line_indent < indent)
                }),
                _ if !token.starts_line => true,
                (_, Some((bracket, sibling))) => {
                    let is_aligned = sibling.replace(indent).is_none_or(|other| other == indent);
                    is_aligned && indent > bracket.line_indent && indent != bracket.column
                }
                (_, None) => false,
            };
            misfits.extend((!fits).then_some(at));
            open.extend((token.shape == Shape::Open).then_some((token, None)));
        }
        misfits.extend(open.iter().map(|_| self.tokens.len() - 1));
        misfits
    }

    /// The innermost bracket that is open before the token `at`, and that bracket in words.
    fn enclosing(&self, at: usize) -> Option<(TextRange, String)> {
        let mut depth = 0;
        let opener = self.tokens[..at].iter().rposition(|token| {
            depth += i32::from(token.shape == Shape::Close) - i32::from(token.shape == Shape::Open);
            depth < 0
        })?;
        let head = (self.tokens.get(opener + 1))
            .filter(|head| matches!(head.shape, Shape::Word | Shape::Other));
        let before = head.map(|head| format!(" before {}", quoted(&self.text[head.range])));
        let words = format!("the `(`{}", before.unwrap_or_default());
        Some((self.tokens[opener].range, words))
    }

    fn candidate(&self, change: Change, misfits: usize) -> Candidate {
        let (text, at) = (self.text, change.position());
        let range = self.tokens[at].range;
        let (edit, blame, message) = match change {
            Change::CloseAfter(_) => {
                let edit = TextEdit::insert(range.end(), ")".repeat(self.count));
                match self.enclosing(at + 1) {
                    Some((bracket, words)) if is_one_line(text, bracket.start(), range.end()) => {
                        (edit, bracket, format!("{words} is never closed"))
                    }
                    enclosing => {
                        let words = enclosing.map_or("a `(`".into(), |(_, words)| words);
                        let message = format!("expected `)` after this, to close {words}");
                        (edit, character_before(text, range.end()), message)
                    }
                }
            }
            Change::OpenBefore(_) => (
                TextEdit::insert(range.start(), "(".repeat(self.count)),
                range,
                format!("expected `(` before {}", quoted(&text[range])),
            ),
            Change::Remove(_) => {
                let brackets = range.cover(self.tokens[at + self.count - 1].range);
                let message = match self.enclosing(at) {
                    Some((_, words)) => format!("this `)` closes {words} too early"),
                    None => "`)` closes nothing".into(),
                };
                (TextEdit::delete(brackets), range, message)
            }
        };
        Candidate {
            edit,
            misfits,
            blame,
            message,
        }
    }
}
