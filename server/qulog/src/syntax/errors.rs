//! Says where an item stops making sense, and what could have stood there.

use simlens_base::syntax::{MAX_NESTING, nesting_error, range, stray_character};
use simlens_base::text::is_invisible;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};
use simlens_sim::words::listed;

use super::lexer::{Kind, Token, tokens};
use super::{parser, repair};
use crate::codes::SYNTAX;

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
const PUNCTUATION: &[(&str, &str)] = &[
    (",", ""),
    ("&", ""),
    (";", ""),
    (")", ""),
    ("]", ""),
    ("}", ""),
    ("{", ""),
    ("->", "X"),
    ("<=", "X"),
    ("~>", ""),
    ("=>", "X"),
    ("::=", ""),
    ("==", "X"),
    (":=", ""),
    ("|", ""),
    ("except", "{_ ~> X}"),
    ("from", "X"),
];

/// What habits from other languages lead to: the token, and its replacement.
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
    (
        ";",
        "&",
        "conditions are joined by `&`; for \"or\", write another rule",
    ),
];

/// Trying what fits costs a parse for each candidate, so it is not done in longer items.
const LONGEST_PROBED: usize = 50_000;

/// The error in `item`, which does not parse. Adding `shift` to its offsets gives those of the
/// diagnostic, which starts no sooner than `earliest`. `probes` says whether to try what would fit.
pub fn explain(item: &str, shift: i64, earliest: TextSize, probes: bool) -> Diagnostic {
    let place = |offset: TextSize| {
        earliest.max(TextSize::new(
            (i64::from(u32::from(offset)) + shift).max(0) as u32
        ))
    };
    let moved = |range: TextRange| TextRange::new(place(range.start()), place(range.end()));
    let mut diagnostic = diagnose(item, probes && item.len() <= LONGEST_PROBED);
    diagnostic.range = moved(diagnostic.range);
    for edit in diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
        edit.range = moved(edit.range);
    }
    diagnostic
}

/// The token at which `item` stops making sense; `None` if it parses or is merely unfinished.
pub fn offending_token(item: &str) -> Option<Token> {
    let accepted = TextSize::new(accepted_length(item) as u32);
    tokens(item).find(|token| token.kind != Kind::Comment && token.range.end() > accepted)
}

fn diagnose(item: &str, probes: bool) -> Diagnostic {
    if let Some(bracket) = too_deep(item) {
        return nesting_error(bracket);
    }
    let Some(token) = offending_token(item) else {
        return unfinished(item, probes);
    };
    let (before, found) = (&item[..token.range.start().into()], &item[token.range]);
    let first = found.chars().next().unwrap_or_default();
    match token.kind {
        Kind::Stray => return stray(item, token.range, first),
        Kind::Unclosed => return unclosed(token.range, first),
        _ => {}
    }
    if let Some((at, hidden)) = before
        .char_indices()
        .next_back()
        .filter(|(_, last)| is_invisible(*last))
    {
        return stray_character(&SYNTAX, TextSize::new(at as u32), hidden);
    }
    let shown = crate::excerpt(found);
    if !probes {
        return Diagnostic::new(&SYNTAX, token.range, format!("unexpected `{shown}`"));
    }
    if let Some(error) = repair::joined_alternative(item, token) {
        return error;
    }
    let error = Diagnostic::new(
        &SYNTAX,
        token.range,
        format!("expected {}, found `{shown}`", expected(before)),
    );
    if found == "(" && before.ends_with(' ') && fits(before.trim_end(), "(") {
        let gap = range(before.trim_end().len(), before.len());
        let fix = Fix::new("Remove the space", [TextEdit::replace(gap, "")]);
        return error
            .with_help("no space may stand between a name and its `(`")
            .with_fix(fix);
    }
    match SLIPS
        .iter()
        .find(|(slip, right, _)| *slip == found && fits(before, right))
    {
        Some((_, right, help)) => {
            let fix = Fix::new(
                format!("Change to `{right}`"),
                [TextEdit::replace(token.range, *right)],
            );
            error.with_help(*help).with_fix(fix)
        }
        None => error,
    }
}

fn stray(item: &str, range: TextRange, character: char) -> Diagnostic {
    let mut error = stray_character(&SYNTAX, range.start(), character);
    if let Some(fix) = repair::straight_quotes(item) {
        error.fixes = vec![fix];
    }
    error
}

fn too_deep(item: &str) -> Option<TextRange> {
    let mut depth = 0usize;
    let deepest = tokens(item).find(|token| {
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_NESTING
    });
    deepest.map(|token| token.range)
}

fn unfinished(item: &str, probes: bool) -> Diagnostic {
    let last = tokens(item)
        .filter(|token| token.kind != Kind::Comment)
        .last();
    let last = last.map(|token| token.range).unwrap_or_default();
    if probes && let Some(error) = repair::open_bracket(item, last) {
        return error;
    }
    let wanted = if probes {
        expected(&item[..last.end().into()])
    } else {
        "more".into()
    };
    let message = match &item[last] {
        "??" => "the query is empty".to_string(),
        token => format!("expected {wanted} after `{}`", crate::excerpt(token)),
    };
    Diagnostic::new(&SYNTAX, last, message)
}

fn unclosed(range: TextRange, first: char) -> Diagnostic {
    let message = match first {
        '"' => "this string is not closed; expected `\"`",
        '\'' => "this atom is not closed on its line; expected `'`",
        _ => "this comment is not closed; expected `*/`",
    };
    Diagnostic::new(&SYNTAX, range, message)
}

fn expected(before: &str) -> String {
    if before.is_empty() {
        return "a declaration or a rule".into();
    }

    let after_operand = fits(before, " * ");
    let phrase = PHRASES
        .iter()
        .find(|(_, sample)| !after_operand && fits(before, &format!(" {sample}")));
    let marks = PUNCTUATION
        .iter()
        .filter(|(mark, rest)| fits(before, &format!(" {mark} {rest}")));
    let mut marks: Vec<_> = marks.map(|(mark, _)| *mark).collect();
    // These can follow any operand at the start of an action, and are seldom what is missing.
    if marks.len() > 1 {
        marks.retain(|mark| !after_operand || !matches!(*mark, ":=" | "from"));
    }
    marks.retain(|mark| phrase.is_none() || *mark != "{");
    let mut wanted: Vec<String> = phrase
        .iter()
        .map(|(phrase, _)| phrase.to_string())
        .collect();
    wanted.extend(marks.iter().map(|mark| format!("`{mark}`")));
    if after_operand {
        wanted.push("an operator".into());
    } else if phrase.is_none() && fits(before.trim_end(), "(") {
        wanted.push("`(`".into());
    }
    if parser().accept(before).is_some() && before.trim() != "??" {
        wanted.push("the end of the item".into());
    }
    if wanted.is_empty() {
        return "something else".into();
    }
    listed(wanted, "or")
}

fn fits(before: &str, sample: &str) -> bool {
    let text = [before, sample.trim_end()].concat();
    accepted_length(&text) >= text.len()
}

/// How much of `text` the parser takes before it meets an error.
pub fn accepted_length(text: &str) -> usize {
    (parser().probe(text)).map_or_else(|objection| objection.offset, |_| text.len())
}
