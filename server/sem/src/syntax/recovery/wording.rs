//! Says what is wrong where the grammar objects.

use indexmap::IndexSet;
use simlens_base::syntax::range;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::changes::{Change, ChangeKind};
use super::keyword::ITEM_KEYWORDS;
use super::repair::{Stuck, is_spelt_out};
use super::stray;
use crate::codes::SYNTAX;
use crate::excerpt;
use crate::syntax::HOLE;
use crate::syntax::nesting::Nesting;
use crate::syntax::tokens::{Token, TokenKind, tokens};

const MAX_LISTED: usize = 5;
const DOUBLE_FORM: &str = "a double has digits on both sides of its point: `1.0`, `0.5`";

/// `change` is the one that mends the text, if any was found.
pub fn error(stuck: &Stuck<'_>, change: Option<&Change>, written: &str) -> Diagnostic {
    let Some(change) = change.filter(|change| !only_compares(stuck, change)) else {
        return expected(stuck, &alternatives(stuck), false);
    };
    let place = stuck.draft.written(change.place);
    let (old, new) = (excerpt(&written[place]), change.new.as_str());
    let first = tokens(new).first().map_or("", |first| first.text);
    let replace = || {
        Fix::new(
            format!("Change to `{new}`"),
            [TextEdit::replace(place, new)],
        )
    };
    match change.kind {
        ChangeKind::Insert if first == HOLE => expected(stuck, missing_thing(stuck), true),
        ChangeKind::Insert => {
            let mut error = with_insertion(omission(stuck, change.place, first), place, new);
            // Nothing else could end the item.
            error
                .fixes
                .iter_mut()
                .for_each(|fix| fix.safe = new == ";" && stuck.found.is_none());
            error
        }
        ChangeKind::Unclose => Diagnostic::new(
            &SYNTAX,
            place,
            "expected `;`, found an `end` that has nothing to close",
        )
        .with_help("an `if` has no `end`, and a loop ends with `done`")
        .with_fix(Fix::new("Remove `end`", [TextEdit::delete(place)])),
        ChangeKind::Close { opener } => {
            let last = stuck
                .before
                .iter()
                .rfind(|token| token.range.end() <= change.place.start());
            let after = stuck.draft.written(last.map_or(opener, |last| last.range));
            let message = format!(
                "expected `{first}` to close `{}`",
                &stuck.draft.text[opener]
            );
            let error = Diagnostic::new(&SYNTAX, after, message)
                .with_label(format!("expected `{first}` after this"));
            with_insertion(error, place, new)
        }
        ChangeKind::Delete => removal(stuck, change.place, &old),
        ChangeKind::Replace if new == HOLE && stuck.found.is_some_and(Token::is_reserved) => {
            let message = format!("expected a name, found the reserved word `{old}`");
            Diagnostic::new(&SYNTAX, place, message).with_help("choose another name")
        }
        ChangeKind::Replace if new == HOLE => expected(stuck, missing_thing(stuck), false),
        ChangeKind::Replace | ChangeKind::Respell => {
            Diagnostic::new(&SYNTAX, place, format!("expected `{new}`, found `{old}`"))
                .with_fix(replace())
        }
        ChangeKind::Join => {
            stray::invisible(written, place).unwrap_or_else(|| unexplained(written))
        }
    }
}

/// Any two operands parse with a `=` between them, which does not show that one was meant.
fn only_compares(stuck: &Stuck<'_>, change: &Change) -> bool {
    let is_assignment = stuck.found.is_some_and(|found| found.text == ":=");
    change.new == "=" && stuck.expects_operator() && !is_assignment
}

/// For a text that the grammar refuses although its tokens seem in order.
pub fn unexplained(written: &str) -> Diagnostic {
    Diagnostic::new(&SYNTAX, range(0, written.len()), "expected a definition")
}

/// Tokens that start something belong to what follows them, and the others to what precedes.
fn starts_something(token: &str) -> bool {
    matches!(token, "|" | "[" | "(" | "{") || ITEM_KEYWORDS.contains(&token)
}

fn omission(stuck: &Stuck<'_>, place: TextRange, token: &str) -> Diagnostic {
    let accepted = stuck
        .before
        .partition_point(|before| before.range.end() <= place.start());
    let there = Stuck {
        before: &stuck.before[..accepted],
        found: stuck.before.get(accepted).or(stuck.found),
        expected: stuck.expected.clone(),
        ..*stuck
    };
    let mut error = expected(&there, &format!("`{token}`"), !starts_something(token));
    if ITEM_KEYWORDS.contains(&token) {
        error.help = None;
    } else if let Some(open) = Nesting::after(there.before)
        .open
        .iter()
        .rfind(|open| open.construct.closer().is_some())
        && open.construct.closer() == Some(token)
        && there.found.is_none_or(|found| found.starts_line)
    {
        error.message = format!(
            "expected `{token}` to close `{}`",
            stuck.before[open.token].text
        );
    }
    error
}

/// What is left out at the end of a line is reported there, and not where the next line starts.
fn expected(stuck: &Stuck<'_>, what: &str, is_omission: bool) -> Diagnostic {
    let own = |token: &&Token<'_>| !stuck.draft.written(token.range).is_empty();
    let (last, found) = (stuck.before.iter().rfind(own), stuck.found.filter(own));
    match (last, found) {
        (Some(last), _) if found.is_none_or(|found| is_omission && found.starts_line) => {
            let message = format!("expected {what} after `{}`", excerpt(last.text));
            Diagnostic::new(&SYNTAX, stuck.draft.written(last.range), message)
        }
        (_, Some(found)) => {
            let message = format!("expected {what}, found `{}`", excerpt(found.text));
            let error = Diagnostic::new(&SYNTAX, stuck.draft.written(found.range), message);
            Diagnostic {
                help: advice(stuck, found).map(String::from),
                ..error
            }
        }
        _ => Diagnostic::new(&SYNTAX, TextRange::default(), format!("expected {what}")),
    }
}

fn advice(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<&'static str> {
    Some(
        match (stuck.before.last().map(|last| last.text), found.text) {
            (None, _) => "statements stand in a `def`, or in a block of an activity",
            (Some(";"), "else") => {
                "a `;` ends the `if`; for several statements, use a block: `[ …; … ]`"
            }
            (Some(_), "else") if stuck.before.iter().any(|word| word.text == "then") => {
                "a branch of an `if` is one statement; for several, use a block: `[ …; … ]`"
            }
            (Some(_), "before" | "after") if stuck.expected.contains(&"transition") => {
                "the word follows its block: `[ … ] before;`, `[ … ] after;`"
            }
            (Some(_), "end" | ";") if stuck.before[0].text == "def" && lacks_value(stuck) => {
                "a definition needs a value, as in `def n:integer = 0 end;`"
            }
            (Some(";"), "[")
                if stuck.before[0].text == "activity" && !stuck.expected.contains(&"[") =>
            {
                "the blocks of an activity come before its transitions"
            }
            (Some("include"), _) if found.is_name() => "a feature is imported with `use`",
            (Some(_), "[") if stuck.expected.contains(&".[") => {
                "an element of a list is written `list.[i]`"
            }
            (Some("return"), _) => {
                "there is no `return`: a body's value is that of its last statement"
            }
            (Some("("), _)
                if stuck
                    .before
                    .iter()
                    .rev()
                    .nth(1)
                    .is_some_and(|word| word.text == "fun") =>
            {
                "parameters have no brackets: `fun x, y -> …`"
            }
            (Some("."), _)
                if stuck
                    .before
                    .iter()
                    .rev()
                    .nth(1)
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
    stuck.expected.contains(&"=") && !stuck.expects_operator()
}

fn removal(stuck: &Stuck<'_>, token: TextRange, old: &str) -> Diagnostic {
    let place = stuck.draft.written(token);
    let error = match stuck.found {
        Some(found) if found.range == token => expected(stuck, &alternatives(stuck), false),
        Some(found) => {
            let what = if old == "," {
                missing_thing(stuck).into()
            } else {
                alternatives(stuck)
            };
            let message = format!(
                "expected {what} after `{old}`, found `{}`",
                excerpt(found.text)
            );
            Diagnostic {
                help: advice(stuck, found).map(String::from),
                ..Diagnostic::new(&SYNTAX, place, message)
            }
        }
        None => Diagnostic::new(&SYNTAX, place, format!("unexpected `{old}`")),
    };
    error.with_fix(Fix::new(
        format!("Remove `{old}`"),
        [TextEdit::delete(place)],
    ))
}

fn with_insertion(error: Diagnostic, place: TextRange, new: &str) -> Diagnostic {
    if new.contains(HOLE) {
        return error;
    }
    let text = match new {
        _ if ITEM_KEYWORDS.contains(&new) => format!("{new} "),
        _ if new.starts_with([';', ',', ')', '}', ':', '(']) => new.into(),
        _ => format!(" {new}"),
    };
    error.with_fix(Fix::new(
        format!("Insert `{new}`"),
        [TextEdit::insert(place.start(), text)],
    ))
}

fn missing_thing(stuck: &Stuck<'_>) -> &'static str {
    let may_be = |kind| stuck.expected.contains(&kind);
    match () {
        _ if may_be("if") => "an expression",
        _ if may_be("type_variable") => "a type",
        _ if may_be("integer") => "a symbol or a literal",
        _ => "a name",
    }
}

/// In words, what could stand here.
fn alternatives(stuck: &Stuck<'_>) -> String {
    let may_be = |kind| stuck.expected.contains(&kind);
    match () {
        _ if may_be("while") => "a statement".into(),
        _ if may_be("type") => "a definition".into(),
        _ if may_be("name") => missing_thing(stuck).into(),
        _ if may_be("string") => "a path in quotes".into(),
        _ if may_be("+") => listed(
            ["an operator".into()]
                .into_iter()
                .chain(quoted(stuck.awaited())),
        ),
        _ => {
            let kinds = stuck.expected.iter().copied();
            listed(quoted(kinds.filter(|kind| is_spelt_out(kind))).take(MAX_LISTED))
        }
    }
}

/// Each once: a rule of the grammar may have the name of its keyword.
fn quoted(kinds: impl IntoIterator<Item = &'static str>) -> impl Iterator<Item = String> {
    let kinds: IndexSet<_> = kinds.into_iter().collect();
    kinds.into_iter().map(|kind| format!("`{kind}`"))
}

/// As in `a, b or c`.
fn listed(items: impl Iterator<Item = String>) -> String {
    let list = simlens_sim::words::listed(items, "or");
    if list.is_empty() {
        "something else".into()
    } else {
        list
    }
}
