//! Says what is wrong where the grammar objects.

use simlens_base::syntax::range;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::repair::{Change, ChangeKind, Stuck};
use super::stray;
use crate::codes::SYNTAX;
use crate::excerpt;
use crate::syntax::HOLE;
use crate::syntax::tokens::{Token, tokens};

/// `change` is the one that mends the text, if any was found.
pub fn error(stuck: &Stuck<'_>, change: Option<&Change>, written: &str) -> Diagnostic {
    let Some(change) = change else {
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
            with_insertion(expected(stuck, &format!("`{first}`"), true), place, new)
        }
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

/// For a text that the grammar refuses although its tokens seem in order.
pub fn unexplained(written: &str) -> Diagnostic {
    Diagnostic::new(&SYNTAX, range(0, written.len()), "expected a definition")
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
            (Some(_), "[") if stuck.expected.contains(&".[") => {
                "an element of a list is written `list.[i]`"
            }
            (Some("def"), "private") => "only a member of a class or feature can be private",
            (Some("mutable"), "private") => "write `def private mutable`",
            _ => return None,
        },
    )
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
    let space = if new.starts_with([';', ',', ')', '}', ':', '(']) {
        ""
    } else {
        " "
    };
    error.with_fix(Fix::new(
        format!("Insert `{new}`"),
        [TextEdit::insert(place.start(), format!("{space}{new}"))],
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
        _ if may_be("+") => format!("an operator or `{}`", stuck.awaited()),
        _ => {
            let is_token =
                |kind: &&&str| tokens(kind).iter().all(|token| !token.is_name()) && **kind != "→";
            let listed: Vec<_> = stuck
                .expected
                .iter()
                .filter(is_token)
                .take(4)
                .map(|kind| format!("`{kind}`"))
                .collect();
            listed.join(" or ")
        }
    }
}
