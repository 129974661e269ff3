//! What QuLog says about well-known slips, and how it names what could have stood at an error.

use simlens_base::syntax::recovery::{Change, ChangeKind, Stuck};
use simlens_base::syntax::{Token, TokenKind, plain_form, range};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};
use simlens_sim::words::listed;

use crate::codes::SYNTAX;
use crate::syntax::lexer::{Kind, tokens};

const LAYOUT_RULE: &str =
    "a token in column 1 starts a new item, so the further lines of an item must be indented";

/// So many earlier tokens are suspected of having joined two alternatives.
const MOST_SUSPECTS: usize = 8;

/// Of these, the first that fits is named: a description, and a sample that only it can start.
const PHRASES: &[(&str, &str)] = &[
    ("a type", "fun(int) -> int"),
    ("an action", "repeat X"),
    ("a condition", "not X"),
    ("an expression", "[]"),
    ("a variable", "X"),
    ("a name", "name"),
];

/// Each of these that fits is named. Some need what follows them to be told from a name.
#[rustfmt::skip]
const PUNCTUATION: &[(&str, &str)] = &[
    (",", ""), ("&", ""), (";", ""), (")", ""), ("]", ""), ("}", ""), ("{", ""), ("->", "X"),
    ("<=", "X"), ("~>", ""), ("=>", "X"), ("::=", ""), ("==", "X"), (":=", ""), ("|", ""),
    ("except", "{_ ~> X}"), ("from", "X"),
];

/// What habits from other languages lead to: the token, its replacement, and the help.
#[rustfmt::skip]
const SLIPS: &[(&str, &str, &str)] = &[
    (":-", "<=", "the conditions of a relation follow `<=`"),
    ("==", "=", "there is no `==` test; `=` unifies"),
    ("!=", "\\=", "\"differs from\" is written `\\=`"),
    ("<=", "=<", "\"at most\" is written `=<`"),
    ("=>", ">=", "\"at least\" is written `>=`"),
    ("&&", "&", "conditions are joined by `&`"),
    (",", "&", "conditions are joined by `&`"),
    (",", ";", "actions are joined by `;`"),
    ("&", ";", "actions are joined by `;`"),
    (";", "&", "conditions are joined by `&`; for \"or\", write another rule"),
];

/// The one syntax error that an item shows. All that follows its first error is a guess.
pub fn main_error(item: &str, errors: Vec<Diagnostic>) -> Option<Diagnostic> {
    let Some(mut error) = errors.into_iter().next() else {
        return item.starts_with([' ', '\t']).then(|| indented_item(item));
    };
    let at_error = item
        .get(error.range.start().into()..)
        .and_then(|rest| rest.chars().next());
    if at_error.is_some_and(|first| !first.is_ascii())
        && let Some(fix) = straight_quotes(item)
    {
        error.fixes = vec![fix];
    }
    Some(error)
}

fn indented_item(item: &str) -> Diagnostic {
    let first = tokens(item)
        .next()
        .map(|token| token.range)
        .unwrap_or_default();
    let message = format!(
        "the item before this line is complete, so `{}` cannot go on with it",
        crate::excerpt(&item[first])
    );
    Diagnostic::new(&SYNTAX, first, message)
        .with_help("a declaration or a rule starts in column 1, and a declaration with its keyword")
}

/// The changes that mend slips which another change would also mend, but with a worse message.
pub fn well_known(stuck: &Stuck<'_>) -> Vec<Change> {
    let Some(found) = stuck.found else {
        return Vec::new();
    };
    let mut changes = Vec::from_iter(unindented_line(stuck, found));
    changes.extend(joined_alternative(stuck));
    let gap = TextRange::new(stuck.gap().end(), found.range.start());
    let follows_name = stuck
        .before
        .last()
        .is_some_and(|last| last.is_name() || last.kind == TokenKind::Variable);
    if found.text == "(" && follows_name && !found.starts_line && !gap.is_empty() {
        let fix = Fix::new(
            "Remove the space",
            [TextEdit::delete(stuck.draft.written(gap))],
        );
        let error = stuck
            .unexpected()
            .with_help("no space may stand between a name and its `(`");
        changes.push(Change::new(ChangeKind::Join, gap, "").with_error(error.with_fix(fix)));
    }
    // A comma within brackets that lack their opener is no habit from Prolog.
    let is_balanced = || {
        let count = |signs: [&str; 3]| {
            stuck
                .before
                .iter()
                .chain(stuck.rest)
                .filter(|token| signs.contains(&token.text))
                .count()
        };
        count(["(", "[", "{"]) == count([")", "]", "}"])
    };
    for (slip, right, help) in SLIPS {
        if *slip == found.text && is_balanced() && stuck.fits(right) {
            let error = stuck.unexpected().with_help(*help);
            let error = error.with_fix(stuck.change_to(found.range, right));
            changes.push(Change::replace(found, right).with_error(error));
        }
    }
    changes
}

/// An item holds a further token in column 1 only if indenting its lines mends it.
fn unindented_line(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<Change> {
    let starts_item = |token: &&Token<'_>| {
        token.starts_line
            && token.indent == 0
            && token.kind != TokenKind::String
            && !matches!(token.text, ")" | "]" | "}")
    };
    let mut lines = stuck
        .before
        .iter()
        .chain(stuck.rest)
        .skip(1)
        .filter(starts_item)
        .peekable();
    let first = *lines
        .peek()
        .filter(|first| first.range.start() <= found.range.start())?;
    let indents =
        lines.map(|token| TextEdit::insert(stuck.draft.written(token.range).start(), "    "));
    let error = if first.is_name() {
        stuck.expecting(&expected(stuck), true)
    } else {
        let message = format!(
            "expected a declaration or a rule in column 1, found `{}`",
            crate::excerpt(first.text)
        );
        stuck.error(first.range, message)
    };
    let fix = Fix::new("Indent the rest of the item", indents);
    Some(Change::insert_before(first, "").with_error(error.with_help(LAYOUT_RULE).with_fix(fix)))
}

/// Alternatives have no separator, so a `;` or a leading `-` makes one a part of the one before.
/// The parser notices that only at the next `~>`.
fn joined_alternative(stuck: &Stuck<'_>) -> Vec<Change> {
    if !stuck.rest.iter().any(|token| token.text == "~>") {
        return Vec::new();
    }
    let mut depth = 0usize;
    let mut changes = Vec::new();
    for (position, token) in stuck.before.iter().enumerate().rev() {
        match (token.text, depth) {
            (")" | "]" | "}", _) => depth += 1,
            ("(" | "[", 0) => return Vec::new(),
            ("{", 0) => return Vec::new(),
            ("~>", 0) => return changes.into_iter().take(MOST_SUSPECTS).collect(),
            ("(" | "[" | "{", _) => depth -= 1,
            (";", 0) => changes.push(separator(stuck, token)),
            ("-", 0) => changes.extend(leading_minus(stuck, position)),
            _ => {}
        }
    }
    Vec::new()
}

fn separator(stuck: &Stuck<'_>, semicolon: &Token<'_>) -> Change {
    let fix = Fix::new(
        "Remove the `;`",
        [TextEdit::delete(stuck.draft.written(semicolon.range))],
    );
    let error = stuck
        .error(
            semicolon.range,
            "expected no `;` before the next alternative",
        )
        .with_help("`;` joins actions; an alternative ends where none follows");
    Change::delete(semicolon).with_error(error.with_fix(fix))
}

fn leading_minus(stuck: &Stuck<'_>, position: usize) -> Option<Change> {
    let (minus, operand) = stuck.before[position..].split_first()?;
    if !minus.starts_line && operand.first()?.range.start() != minus.range.end() {
        return None;
    }
    let mut depth = 0usize;
    let ends_operand = |(at, token): &(usize, &Token<'_>)| {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            "-" | "#" | "$" => return false,
            _ => {}
        }
        depth == 0 && operand.get(at + 1).is_none_or(|next| next.text != "(")
    };
    let (_, last) = operand.iter().enumerate().find(ends_operand)?;
    let whole = minus.range.cover(last.range);
    let (text, written) = (&stuck.draft.text[whole], stuck.draft.written(whole));
    let shown = crate::excerpt(text);
    let brackets = [
        TextEdit::insert(written.start(), "("),
        TextEdit::insert(written.end(), ")"),
    ];
    let error = stuck
        .error(
            whole,
            format!("`{shown}` is read as a subtraction from what stands before it"),
        )
        .with_help(format!(
            "to start an alternative with it, write `({shown})`"
        ))
        .with_fix(Fix::new("Put it in brackets", brackets));
    Some(Change::new(ChangeKind::Replace, whole, "hole_").with_error(error))
}

/// What kind of phrase can start here, unless an operand has just ended.
pub fn phrase(stuck: &Stuck<'_>) -> Option<&'static str> {
    if stuck.fits("*") {
        return None;
    }
    let fitting = PHRASES.iter().find(|(_, sample)| stuck.fits(sample));
    fitting.map(|(phrase, _)| *phrase)
}

pub fn expected(stuck: &Stuck<'_>) -> String {
    if stuck.before.is_empty() {
        return "a declaration or a rule".into();
    }
    let (phrase, after_operand) = (phrase(stuck), stuck.fits("*"));
    let fits = |(mark, rest): &&(&str, &str)| stuck.fits(format!("{mark} {rest}").trim_end());
    let mut marks: Vec<_> = PUNCTUATION
        .iter()
        .filter(fits)
        .map(|(mark, _)| *mark)
        .collect();
    // These can follow any operand at the start of an action, and are seldom what is missing.
    if marks.len() > 1 {
        marks.retain(|mark| !after_operand || !matches!(*mark, ":=" | "from"));
    }
    marks.retain(|mark| phrase.is_none() || *mark != "{");
    let mut wanted = Vec::from_iter(phrase.map(String::from));
    wanted.extend(marks.iter().map(|mark| format!("`{mark}`")));
    if after_operand {
        wanted.push("an operator".into());
    } else if phrase.is_none() && stuck.expects("(") {
        wanted.push("`(`".into());
    }
    if stuck.fits("\nrel") {
        wanted.push("the end of the item".into());
    }
    if wanted.is_empty() {
        return "something else".into();
    }
    listed(wanted, "or")
}

/// Straightens the pairs of curly quotes in `item`, if it has any.
fn straight_quotes(item: &str) -> Option<Fix> {
    let (mut edits, mut from) = (Vec::new(), 0);
    while let Some((pair, plain)) = curly_pair(item, from) {
        from = pair[1].end().into();
        edits.extend(pair.map(|quote| TextEdit::replace(quote, plain)));
    }
    (!edits.is_empty()).then(|| Fix::safe("Straighten the quotes", edits))
}

/// The first stray character after `from` and its partner, if they are quotes, and their plain form.
fn curly_pair(item: &str, from: usize) -> Option<([TextRange; 2], &'static str)> {
    let stray = tokens(&item[from..]).find(|token| token.kind == Kind::Stray)?;
    let opening = stray.range + TextSize::new(from as u32);
    let plain =
        plain_form(item[opening].chars().next()?).filter(|plain| matches!(*plain, "\"" | "'"))?;
    let inner = usize::from(opening.end());
    let (length, quote) = item[inner..]
        .match_indices(|next| plain_form(next) == Some(plain))
        .next()?;
    let closing = range(inner + length, inner + length + quote.len());
    (!item[inner..inner + length].contains(plain)).then_some(([opening, closing], plain))
}
