//! What TBSL knows about its own slips: the changes to try first, and the words for an error.

use simlens_base::syntax::recovery::{Change, ChangeKind, Recovery, Stuck};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};

use crate::codes::UNKNOWN_NAME;
use crate::syntax::TbslSyntax;
use crate::syntax::lexer::Token;
use crate::words::KEYWORDS;

const ASSIGNMENT_HELP: &str = "to set an attribute, write `Attribute(object, (\"name\", value));`";

/// Whether it is a word that other languages have for `Else If`.
pub fn is_else_if(token: &Token<'_>) -> bool {
    let spellings = ["elseif", "else_if", "elsif", "elif"];
    (spellings.iter()).any(|one| one.eq_ignore_ascii_case(token.text))
}

pub fn suggest(stuck: &Stuck<'_>) -> Vec<Change> {
    let ends_statement = |token: &Token<'_>| matches!(token.text, ";" | "{" | "}");
    let start = stuck.before.iter().rposition(ends_statement);
    let statement = &stuck.before[start.map_or(0, |end| end + 1)..];
    let mut changes = missing_brace(stuck);
    changes.extend(wrong_first_word(stuck, statement));
    let Some(found) = stuck.found else {
        return changes;
    };
    let removal = |error: Diagnostic| {
        let is_alone = stuck.draft.text[stuck.gap().cover(found.range)].trim() == found.text;
        let start = if is_alone { stuck.gap() } else { found.range };
        let edit = TextEdit::delete(stuck.draft.written(start.cover(found.range)));
        let fix = Fix::new(format!("Remove `{}`", found.text), [edit]);
        Change::delete(found).with_error(error.with_fix(fix))
    };
    let is_attribute = |word: &str| {
        let mut pairs = stuck.before.windows(2).chain(stuck.rest.windows(2));
        pairs.any(|pair| {
            pair[0].text == "->" && pair[1].text == word || pair[1].text == format!("\"{word}\"")
        })
    };
    changes.extend(match (statement, found.text) {
        // Only at the top level can it be a function.
        ([name, ..], "{") if start.is_none() && name.is_name() => {
            Some(Change::insert_before(name, "Func"))
        }
        ([word], _) if matches!(word.text, "function" | "def" | "fun") => {
            Some(Change::replace(word, "Func"))
        }
        ([name], "->" | "=") if name.is_name() => {
            let message = format!("expected a statement, found a use of `{}`", name.text);
            let error = stuck.error(name.range, message).with_help(ASSIGNMENT_HELP);
            Some(Change::insert_before(name, "Print(").with_error(error))
        }
        ([name, one, two, _], ",") if name.is_name() && [one.text, two.text] == ["(", "("] => {
            Some(Change::insert_before(name, "Init"))
        }
        // `in` is no reserved word, so it passes for the name that is missing before it.
        ([.., keyword, _, word], _) if keyword.text == "For" && word.text == "in" => {
            Some(Change::insert_before(word, super::NAME))
        }
        ([.., last], word) if last.is_name() && found.is_name() && is_attribute(word) => {
            Some(Change::insert_after(last, "->"))
        }
        ([], "Else") => Some(Change::delete(found).with_error(stray_else(stuck, found))),
        ([], "}") => Some(removal(
            stuck.error(found.range, "this `}` closes no block"),
        )),
        // The body of a function would miss the parameter that may have been left out.
        ([first, .., comma], ")") if comma.text == "," && first.text != "Func" => {
            Some(Change::delete(comma))
        }
        (_, word) if found.is_name() && stuck.expects("string") && !stuck.expects("number") => {
            let quoted = format!("\"{word}\"");
            let edit = TextEdit::replace(stuck.draft.written(found.range), &quoted);
            let error = stuck
                .unexpected()
                .with_fix(Fix::new("Put it in quotes", [edit]));
            Some(Change::replace(found, &quoted).with_error(error))
        }
        _ => None,
    });
    changes.extend(word_before_body(stuck));
    changes
}

/// A misspelt keyword passes for the name of a function until the parser is well past it.
fn wrong_first_word(stuck: &Stuck<'_>, statement: &[Token<'_>]) -> Vec<Change> {
    let respell = |word: &Token<'_>, new| Change::new(ChangeKind::Respell, word.range, new);
    match statement.first() {
        Some(word) if is_else_if(word) => vec![
            respell(word, "Else If"),
            Change::replace(word, "If").with_error(stray_else(stuck, word)),
        ],
        Some(word) if word.is_name() && word.text != "Print" => {
            Vec::from_iter(nearest(word.text, KEYWORDS).map(|keyword| respell(word, keyword)))
        }
        _ => Vec::new(),
    }
}

fn stray_else(stuck: &Stuck<'_>, word: &Token<'_>) -> Diagnostic {
    (stuck.error(word.range, "this `Else` has no `If`"))
        .with_help("a branch of several statements needs `{ }`")
}

/// In `While (…) then { … }` or `While (…) do { … }`, the word passes for the name of a function.
fn word_before_body(stuck: &Stuck<'_>) -> Option<Change> {
    let [.., head, word] = stuck.before else {
        return None;
    };
    let help = match word.text.to_lowercase().as_str() {
        _ if head.text != ")" => return None,
        "do" => "there is no `do`; leave it out",
        "then" if word.text == "then" && !stuck.expects("While") => {
            "`then` follows only the condition of an `If`; leave it out"
        }
        _ => return None,
    };
    let gap = TextRange::new(head.range.end(), word.range.start());
    let is_blank = stuck.draft.text[gap].trim().is_empty();
    let removed = if is_blank {
        gap.cover(word.range)
    } else {
        word.range
    };
    let edit = TextEdit::delete(stuck.draft.written(removed));
    let error = stuck
        .error(
            word.range,
            format!("expected a statement, found `{}`", word.text),
        )
        .with_help(help)
        .with_fix(Fix::new(format!("Remove `{}`", word.text), [edit]));
    Some(Change::delete(word).with_error(error))
}

/// A `}` that is indented deeper than the `{` that it closes, or closes none, lacks its own `{`.
/// That belongs at the end of the head which lines up with it.
fn missing_brace(stuck: &Stuck<'_>) -> Vec<Change> {
    let tokens: Vec<_> = stuck.before.iter().chain(stuck.found).copied().collect();
    let enclosing = TbslSyntax.enclosing(&tokens);
    let is_surplus = |position: &usize| {
        let brace = &tokens[*position];
        let is_deeper = |opener: usize| brace.indent > tokens[opener].indent;
        brace.text == "}"
            && brace.starts_line
            && enclosing[*position].is_none_or(|open| is_deeper(open.position))
    };
    let Some(surplus) = (0..tokens.len()).find(is_surplus) else {
        return Vec::new();
    };
    let lines_up = |token: &Token<'_>| token.starts_line && token.indent <= tokens[surplus].indent;
    let head = tokens[..surplus].iter().rposition(lines_up).unwrap_or(0);
    let line_ends = tokens[head..=surplus]
        .windows(2)
        .filter(|pair| pair[1].starts_line);
    let head_ends = line_ends.filter(|pair| matches!(pair[0].text, ")" | "then" | "Else"));
    (head_ends
        .take(2)
        .map(|pair| Change::insert_after(&pair[0], "{")))
    .collect()
}

pub fn explain(stuck: &Stuck<'_>, change: &Change) -> Option<Diagnostic> {
    let place = stuck.draft.written(change.place);
    match change.kind {
        // Capitals count, so `if` is a name like any other.
        ChangeKind::Respell => {
            let message = format!("unknown name `{}`", &stuck.draft.text[change.place]);
            Some(Diagnostic::new(&UNKNOWN_NAME, place, message).with_suggestion(Some(&change.new)))
        }
        ChangeKind::Insert if change.new == "(" && stuck.expects("pair") => {
            Some(stuck.unexpected())
        }
        // Any two values parse with a `+` between them, which does not show that one was meant.
        ChangeKind::Insert if change.new == "+" => Some(stuck.unexpected()),
        _ => None,
    }
}

pub fn help(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<&'static str> {
    let is_in_for = matches!(stuck.before, [.., keyword, _, _] if keyword.text == "For");
    match (stuck.before, found.text) {
        (_, "=") if is_in_for => Some("to count, write `For (i in 1 .. n)`"),
        (_, "=") => Some(ASSIGNMENT_HELP),
        ([.., dot, name], _) if dot.text == "." && name.is_name() => {
            Some("a method takes parentheses, and an attribute is read with `->`")
        }
        _ => None,
    }
}
