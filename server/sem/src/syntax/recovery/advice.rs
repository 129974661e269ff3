//! What SEM knows about its own slips: the changes to try first, and the words for an error.

use simlens_base::syntax::recovery::{Change, ChangeKind, Stuck};
use simlens_base::{Fix, TextEdit};
use simlens_sim::words::listed;

use super::keyword::{foreign_keyword, missing_keyword};
use crate::syntax::nesting::{Construct, Nesting};
use crate::syntax::tokens::{Token, TokenKind};

/// At most this many changes are tried for an `end` too many.
const MAX_EARLIER: usize = 8;
const DOUBLE_FORM: &str = "a double has digits on both sides of its point: `1.0`, `0.5`";

/// Slips for which another change would work too, but say less.
pub fn well_known(stuck: &Stuck<'_>) -> Option<Change> {
    let on_one_line = || !stuck.before[1..].iter().any(|token| token.starts_line);
    match (stuck.before, stuck.found.map(|found| found.text)) {
        ([], _) => match foreign_keyword(stuck.rest) {
            Some(keyword) => Some(Change::replace(stuck.found?, keyword)),
            // Only the head of a class is followed by an `end;` that the user did not write.
            None if stuck
                .rest
                .last()
                .is_some_and(|last| !stuck.is_written(last)) =>
            {
                missing_keyword(stuck.rest)
                    .map(|_| Change::new(ChangeKind::Insert, stuck.gap(), "agent"))
            }
            None => missing_keyword(stuck.rest)
                .map(|keyword| Change::new(ChangeKind::Insert, stuck.gap(), keyword)),
        },
        (_, Some(":=")) => Some(Change::replace(stuck.found?, "=")),
        ([.., comma], Some(")" | "}" | "|]")) if comma.text == "," => Some(Change::delete(comma)),
        ([first, .., last, semicolon], None)
            if first.text == "def" && semicolon.text == ";" && on_one_line() =>
        {
            Some(Change::close(first, last, "end"))
        }
        _ => None,
    }
}

/// Mistakes that the grammar notices only much later: an `end` too many, which its indentation
/// shows, and a missing `;` after the first arm of a `case`, which is what makes it procedural.
pub fn earlier(stuck: &Stuck<'_>) -> Vec<Change> {
    let (mut changes, mut second_arm) = (Vec::new(), None);
    let mut nesting = Nesting::at_start_of(stuck.before);
    for (position, token) in stuck.before.iter().chain(stuck.found).enumerate() {
        let closed = nesting.step(position, token.text);
        let is_deeper = closed.is_some_and(|open| token.indent > stuck.before[open.token].indent);
        if token.text == "end" && is_deeper && changes.len() < MAX_EARLIER {
            changes.extend(surplus_end(stuck, position, token));
        }
        let innermost = nesting.open.last();
        if token.text == "|"
            && innermost.is_some_and(|open| open.construct == Construct::Arms && open.parts == 2)
        {
            second_arm = Some(position);
        }
    }
    if (stuck.found).is_none_or(|found| matches!(found.text, "end" | "|")) {
        changes.extend(second_arm.map(|arm| Change::insert_after(&stuck.before[arm - 1], ";")));
    }
    changes
}

/// For an `end` that is indented deeper than what it closes.
fn surplus_end(stuck: &Stuck<'_>, position: usize, end: &Token<'_>) -> Vec<Change> {
    let before = &stuck.before[..position];
    let line_start = before.iter().rposition(|token| token.starts_line);
    let line = &before[line_start.filter(|_| !end.starts_line).unwrap_or(position)..];
    let lost_def = line
        .first()
        .filter(|_| missing_keyword(line) == Some("def"));
    let removal = TextEdit::delete(stuck.draft.written(end.range));
    let error = stuck
        .error(
            end.range,
            "expected `;`, found an `end` that has nothing to close",
        )
        .with_help("an `if` has no `end`, and a loop ends with `done`")
        .with_fix(Fix::new("Remove `end`", [removal]));
    let others = [
        Change::replace(end, "done"),
        Change::delete(end).with_error(error),
    ];
    let lost_def = lost_def.map(|first| Change::insert_before(first, "def"));
    lost_def.into_iter().chain(others).collect()
}

/// Any two operands parse with a `=` between them, which does not show that one was meant.
pub fn only_compares(stuck: &Stuck<'_>, change: &Change) -> bool {
    let is_assignment = stuck.found.is_some_and(|found| found.text == ":=");
    change.new == "=" && stuck.expects("+") && !is_assignment
}

/// In words, what could stand here, unless that is a few keywords and signs.
pub fn expected(stuck: &Stuck<'_>) -> Option<String> {
    Some(match () {
        _ if stuck.expects("while") => "a statement".into(),
        _ if stuck.expects("type") => "a definition".into(),
        _ if stuck.expects("name") => missing(stuck).into(),
        _ if stuck.expects("string") => "a path in quotes".into(),
        _ if stuck.expects("+") => {
            let awaited = awaited(stuck).into_iter().map(|token| format!("`{token}`"));
            listed(["an operator".into()].into_iter().chain(awaited), "or")
        }
        _ => return None,
    })
}

pub fn missing(stuck: &Stuck<'_>) -> &'static str {
    match () {
        _ if stuck.expects("if") => "an expression",
        _ if stuck.expects("type_variable") => "a type",
        _ if stuck.expects("integer") => "a symbol or a literal",
        _ => "a name",
    }
}

/// The tokens that would end the expression under way.
fn awaited(stuck: &Stuck<'_>) -> Vec<&'static str> {
    let nesting = Nesting::after(stuck.before);
    let mut outwards = nesting.open.iter().rev();
    let closer = outwards.find_map(|open| open.construct.closer());
    match nesting.innermost() {
        Some(Construct::Bracket(closer)) if closer != "]" => vec![",", closer],
        Some(Construct::Condition) => vec!["then"],
        Some(Construct::LoopHead) => vec!["do"],
        Some(Construct::Subject) => vec!["of"],
        _ => [";"].into_iter().chain(closer).collect(),
    }
}

pub fn help(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<&'static str> {
    Some(
        match (stuck.before.last().map(|last| last.text), found.text) {
            (None, _) => "statements stand in a `def`, or in a block of an activity",
            (Some(";"), "else") => {
                "a `;` ends the `if`; for several statements, use a block: `[ …; … ]`"
            }
            (Some(_), "else") if stuck.before.iter().any(|word| word.text == "then") => {
                "a branch of an `if` is one statement; for several, use a block: `[ …; … ]`"
            }
            (Some(_), "before" | "after") if stuck.expects("transition") => {
                "the word follows its block: `[ … ] before;`, `[ … ] after;`"
            }
            (Some(_), "end" | ";") if stuck.before[0].text == "def" && lacks_value(stuck) => {
                "a definition needs a value, as in `def n:integer = 0 end;`"
            }
            (Some(";"), "[") if stuck.before[0].text == "activity" && !stuck.fits("[") => {
                "the blocks of an activity come before its transitions"
            }
            (Some("include"), _) if found.is_name() => "a feature is imported with `use`",
            (Some(_), "[") if stuck.expects(".[") => "an element of a list is written `list.[i]`",
            (Some("return"), _) => {
                "there is no `return`: a body's value is that of its last statement"
            }
            (Some("("), _)
                if stuck
                    .before
                    .iter()
                    .nth_back(1)
                    .is_some_and(|word| word.text == "fun") =>
            {
                "parameters have no brackets: `fun x, y -> …`"
            }
            (Some("."), _)
                if stuck
                    .before
                    .iter()
                    .nth_back(1)
                    .is_some_and(|number| number.kind == TokenKind::Number) =>
            {
                DOUBLE_FORM
            }
            (_, ".")
                if stuck
                    .rest
                    .get(1)
                    .is_some_and(|number| number.kind == TokenKind::Number) =>
            {
                DOUBLE_FORM
            }
            (Some("def"), "private") => "only a member of a class or feature can be private",
            (Some("mutable"), "private") => "write `def private mutable`",
            _ => return None,
        },
    )
}

fn lacks_value(stuck: &Stuck<'_>) -> bool {
    stuck.fits("=") && !stuck.expects("+")
}
