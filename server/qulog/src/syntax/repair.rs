//! Syntax errors whose cause lies away from the token at which the parser stops.

use simlens_base::syntax::{plain_form, range};
use simlens_base::text::apply_edits;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use super::errors::{accepted_length, offending_token};
use super::lexer::{Kind, Token, tokens};
use super::parser;
use crate::codes::SYNTAX;

/// Each suspect costs a pass over the item.
const MOST_SUSPECTS: usize = 8;

/// The first line of a string that lacks its `"`, and so ends where a later one begins.
pub fn runaway_string(item: &str) -> Option<TextRange> {
    let spans_lines = |text: &str, token: &Token| {
        token.kind == Kind::String && text[token.range].contains(['\n', '\r'])
    };
    let first_line = |string: &Token| {
        let length = item[string.range].find(['\n', '\r']).unwrap_or(0);
        TextRange::at(string.range.start(), TextSize::new(length as u32))
    };
    let mut strings = tokens(item)
        .filter(|token| spans_lines(item, token))
        .peekable();
    strings.peek()?;
    let stop = offending_token(item)?;
    let is_odd = tokens(item)
        .any(|token| token.kind == Kind::Unclosed && item[token.range].starts_with('"'));
    let is_cause = |string: &Token| {
        let rest = &item[first_line(string).end().into()..];
        let frees_rest =
            || tokens(rest).all(|token| token.kind != Kind::Unclosed && !spans_lines(rest, &token));
        let runs_into_word = string.range.end() == stop.range.start()
            && matches!(stop.kind, Kind::Name | Kind::Variable | Kind::Number);
        runs_into_word || (is_odd && frees_rest())
    };
    let suspects = strings.take_while(|string| string.range.start() <= stop.range.start());
    Some(first_line(&suspects.take(MOST_SUSPECTS).find(is_cause)?))
}

/// The error for an alternative that has been read as more of the one before, up to `stop`.
pub fn joined_alternative(item: &str, stop: Token) -> Option<Diagnostic> {
    let arrow = tokens(item).find(|token| {
        token.range.start() >= stop.range.start() && item[token.range].starts_with("~>")
    })?;
    let up_to_arrow = &item[..usize::from(arrow.range.start()) + "~>".len()];
    let before = innermost_tokens(&item[..stop.range.start().into()]);
    let suspects = before
        .iter()
        .rev()
        .take_while(|token| &item[token.range] != "~>");
    let errors = suspects.filter_map(|token| match &item[token.range] {
        ";" => Some(separator(token.range)),
        "-" if token.starts_line || !item[token.range.end().into()..].starts_with(' ') => {
            leading_minus(item, token.range)
        }
        _ => None,
    });
    errors.take(MOST_SUSPECTS).find(|error| {
        let edits = &error.fixes[0].edits;
        let repaired = apply_edits(up_to_arrow, edits);
        accepted_length(&repaired) >= repaired.len()
    })
}

fn separator(semicolon: TextRange) -> Diagnostic {
    Diagnostic::new(
        &SYNTAX,
        semicolon,
        "expected no `;` before the next alternative",
    )
    .with_help("`;` joins actions; an alternative ends where none follows")
    .with_fix(Fix::new("Remove the `;`", [TextEdit::delete(semicolon)]))
}

fn leading_minus(item: &str, minus: TextRange) -> Option<Diagnostic> {
    let operand = operand_length(&item[minus.end().into()..])?;
    let whole = TextRange::at(minus.start(), minus.len() + operand);
    let text = crate::excerpt(&item[whole]);
    let message = format!("`{text}` is read as a subtraction from what stands before it");
    let brackets = [
        TextEdit::insert(whole.start(), "("),
        TextEdit::insert(whole.end(), ")"),
    ];
    Some(
        Diagnostic::new(&SYNTAX, whole, message)
            .with_help(format!("to start an alternative with it, write `({text})`"))
            .with_fix(Fix::new("Put it in brackets", brackets)),
    )
}

/// The length of the word, call or bracket that `text` starts with, after any prefix operators.
fn operand_length(text: &str) -> Option<TextSize> {
    let mut depth = 0usize;
    for token in tokens(text) {
        match token.kind {
            Kind::Symbol if text[token.range].contains("~>") => break,
            Kind::Symbol | Kind::Comment => continue,
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.checked_sub(1)?,
            _ => {}
        }
        if depth == 0 && !text[token.range.end().into()..].starts_with('(') {
            return Some(token.range.end());
        }
    }
    None
}

/// The tokens of `text`, less those in brackets that have closed.
fn unclosed_tokens(text: &str) -> Vec<Token> {
    let mut kept: Vec<Token> = Vec::new();
    for token in tokens(text) {
        match token.kind {
            Kind::Close => while kept.pop().is_some_and(|last| last.kind != Kind::Open) {},
            _ => kept.push(token),
        }
    }
    kept
}

/// The tokens directly within the last bracket of `text` that is open.
fn innermost_tokens(text: &str) -> Vec<Token> {
    let mut kept = unclosed_tokens(text);
    let open = kept.iter().rposition(|token| token.kind == Kind::Open);
    kept.split_off(open.unwrap_or(kept.len()))
}

/// The error for an item, ending in the token `last`, that lacks nothing but closing brackets.
pub fn open_bracket(item: &str, last: TextRange) -> Option<Diagnostic> {
    let item = &item[..last.end().into()];
    let mut open = unclosed_tokens(item);
    open.retain(|token| token.kind == Kind::Open);
    let closer = |token: &Token| match &item[token.range] {
        "(" => ')',
        "[" => ']',
        _ => '}',
    };
    let innermost = open.last()?;
    let closers: String = open.iter().rev().map(closer).collect();
    parser().accept(&[item, &closers].concat())?;
    let before = &item[..innermost.range.end().into()];
    let word = before
        .rsplit(char::is_whitespace)
        .take(if before.ends_with(" {") { 2 } else { 1 });
    let length: usize = word.map(|word| word.len() + 1).sum();
    let opening = crate::excerpt(
        before[before.floor_char_boundary(before.len().saturating_sub(length))..].trim(),
    );
    let message = format!(
        "`{opening}` is not closed; expected `{}` before the item ends",
        closer(innermost)
    );
    let fix = Fix::new(
        format!("Add `{closers}`"),
        [TextEdit::insert(last.end(), closers)],
    );
    Some(Diagnostic::new(&SYNTAX, last, message).with_fix(fix))
}

/// Straightens the pairs of curly quotes in `item`, if it has any.
pub fn straight_quotes(item: &str) -> Option<Fix> {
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
