//! The places where a quote may be missing.
//!
//! The parser pairs quotes from the left, so after a lost one, each string is what should have
//! stood between two strings. The first of those begins at the quote that has no partner. Most
//! strings hold balanced brackets, which narrows down where that partner belongs.

use simlens_base::text::is_blank;
use simlens_base::{TextEdit, TextRange, TextSize};

use super::{Candidate, Damage, character_before, is_one_line};
use crate::syntax::{Expr, Kind, line_end};

/// This many places are tried on each side of the quote.
const REACH: usize = 12;

/// The best first. `unclosed` is the last string of `damage`.
pub(super) fn candidates(text: &str, damage: &Damage<'_>, unclosed: &Expr) -> Vec<Candidate> {
    let touches_next = |string: &&Expr| {
        text[string.range.end().into()..].starts_with(|next| !is_blank(next) && next != ')')
    };
    let strings = || damage.tokens().filter(|token| token.kind == Kind::String);
    let string = strings().find(touches_next).unwrap_or(unclosed);
    // Within a content, a quote has backslashes before it.
    let start = usize::from(string.range.start());
    let body = start + text[string.range].find('"').map_or(0, |quote| quote + 1);
    let (quote, mark) = (&text[start..body], TextRange::new(size(start), size(body)));
    let candidate = |at: usize, inserted: &str, blame, message: &str| Candidate {
        edit: TextEdit::insert(size(at), inserted),
        misfits: 0,
        blame,
        message: message.into(),
    };
    let closing = |at| match is_one_line(text, mark.end(), size(at)) {
        true => candidate(
            at,
            quote,
            mark,
            "the string that this `\"` opens is never closed",
        ),
        false => {
            let blame = character_before(text, size(at));
            candidate(
                at,
                quote,
                blame,
                "expected `\"` after this, to close the string",
            )
        }
    };
    let opening = |at| {
        let blame = character_before(text, size(text.ceil_char_boundary(at + 1)));
        candidate(
            at,
            quote,
            blame,
            "expected `\"` before this, to open a string",
        )
    };
    let escaping = |string: &Expr| {
        let blame = character_before(text, string.range.end());
        candidate(
            blame.start().into(),
            "\\",
            blame,
            "this `\"` ends the string too soon",
        )
    };
    let (first, end) = (damage.forms[0].range.start(), unclosed.range.end());
    let (before, after) = (&text[first.into()..start], &text[body..end.into()]);
    let mut found = Vec::new();
    if before.ends_with(|previous| !is_blank(previous) && previous != '(') {
        let starts = starts(before).into_iter();
        found.extend(starts.map(|at| opening(usize::from(first) + at)));
    }
    found.extend(ends(after).into_iter().map(|at| closing(body + at)));
    // A string that is still being typed ends with its line, or with the text.
    let typed = [
        line_end(after, 0),
        after.trim_end_matches(['\n', '\r']).len(),
    ];
    found.extend(typed.map(|at| closing(body + at)));
    found.extend(
        strings()
            .filter(|string| string.closed)
            .take(REACH)
            .map(escaping),
    );
    found
}

/// Where a string that begins `after` can end. Those before a `)`, a name or a new line come first.
fn ends(after: &str) -> Vec<usize> {
    let (mut depth, mut ends) = (0, Vec::new());
    for (at, next) in after.char_indices() {
        let follows_word = after[..at].ends_with(|previous| !is_blank(previous));
        ends.extend((depth == 0 && follows_word && (is_blank(next) || next == ')')).then_some(at));
        depth += i32::from(next == '(') - i32::from(next == ')');
        if depth < 0 || ends.len() == 4 * REACH {
            break;
        }
    }
    ends.sort_by_key(|&at| {
        let rest = after[at..].trim_start_matches([' ', '\t']);
        !rest.starts_with([')', ':', '\n', '\r'])
    });
    ends.truncate(REACH);
    ends
}

/// Where a string that ends with `before` can begin. One after a parameter's name comes first.
fn starts(before: &str) -> Vec<usize> {
    let (mut depth, mut starts) = (0, Vec::new());
    for (at, next) in before.char_indices().rev() {
        depth += i32::from(next == ')') - i32::from(next == '(');
        if depth < 0 || starts.len() == 4 * REACH {
            break;
        }
        starts.extend(
            (depth == 0 && !is_blank(next) && before[..at].ends_with(is_blank)).then_some(at),
        );
    }
    starts.sort_by_key(|&at| {
        let previous = before[..at].split_whitespace().next_back();
        !previous.is_some_and(|word| word.starts_with(':'))
    });
    starts.truncate(REACH);
    starts
}

fn size(offset: usize) -> TextSize {
    TextSize::new(offset as u32)
}
