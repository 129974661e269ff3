//! Repairs an item whose brackets or quotes do not pair up.
//!
//! The parser notices a lost bracket only at the end of the item, and all that follows the place
//! is misread. So each place where the bracket or quote could have stood is a candidate. The
//! candidates are ranked by how well the result agrees with the indentation, and the best of them
//! are parsed and checked. The one with the fewest errors gives the item its one error, and the
//! tree from which hover, completion and definition work.

mod brackets;
mod quotes;

use simlens_base::text::apply_edits;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};
use simlens_sim::deeper;

use crate::check::{self, codes};
use crate::syntax::{self, Expr, Kind, Mode};

/// No more candidates than this are parsed, and fewer if they hold more than these bytes in all.
const MAX_TRIALS: usize = 48;
const MAX_TRIAL_BYTES: usize = 64 << 10;

/// The one syntax error of an item that had to be repaired.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub error: Diagnostic,
    /// Other errors in this range may only follow from it.
    pub damaged: TextRange,
    /// Whether the text just stops, as a log does that was cut.
    pub is_cut: bool,
}

/// Forms that do not pair up: those of the item, or those in the content `string`.
struct Damage<'a> {
    forms: &'a [Expr],
    string: Option<&'a Expr>,
}

struct Candidate {
    edit: TextEdit,
    /// The number of lines whose indentation disagrees with the result.
    misfits: usize,
    /// Where the error is reported, and what it says.
    blame: TextRange,
    message: String,
}

/// What is still wrong with a reading of an item.
struct Score {
    errors: usize,
    warnings: usize,
    first_error: Option<TextSize>,
}

/// Reads an item, and repairs it if need be. All ranges are those of `text` itself.
pub(crate) fn read(text: &str, mode: Mode) -> (Vec<Expr>, Option<Flaw>) {
    let forms = syntax::read(text, mode, false);
    if damages(&forms, mode).is_empty() {
        return (forms, None);
    }
    let (guessed, score) = trial(text, mode);
    let mut damages = damages(&guessed, mode);
    damages.sort_by_key(Damage::is_tolerated);
    let Some(damage) = damages.first() else {
        return (forms, None);
    };
    let whole = TextRange::up_to(TextSize::of(text));
    let content = damage.string.map(|string| string.range);
    let candidates = match damage.unclosed_token() {
        Some(string) if string.kind == Kind::String => quotes::candidates(text, damage, string),
        Some(token) => {
            let flaw = Flaw {
                error: unclosed_token(text, token),
                damaged: content.unwrap_or(whole),
                is_cut: token.kind == Kind::ByteString && content.is_none(),
            };
            return (guessed, Some(flaw));
        }
        None if damage.is_tolerated() && score.errors == 0 => return (forms, None),
        None => brackets::candidates(text, damage, score.first_error),
    };
    let Some((best, mut repaired, remaining)) = choose(text, mode, candidates) else {
        return (forms, None);
    };
    let is_better = remaining.errors < score.errors;
    if damage.is_tolerated() && !is_better {
        return (forms, None);
    }
    let mut error = Diagnostic::new(&codes::SYNTAX, best.blame, best.message);
    if remaining.errors == 0 {
        error = error.with_fix(fix(&best.edit));
    }
    let stops = text[best.edit.range.end().into()..].trim().is_empty();
    let is_cut = content.is_none() && best.edit.range.is_empty() && stops;
    // An insertion falsifies the count of a byte-length string, and then the text reads worse.
    let forms = if remaining.errors <= score.errors {
        (repaired.iter_mut()).for_each(|form| move_back(form, &best.edit, text));
        repaired
    } else {
        guessed
    };
    let touched = forms.iter().map(|form| form.range);
    let touched = touched.filter(|form| form.intersect(best.edit.range).is_some());
    let damaged = match content {
        Some(string) => string,
        None if remaining.errors > 0 && mode == Mode::Message => whole,
        None => touched.fold(best.blame, TextRange::cover),
    };
    let flaw = Flaw {
        error,
        damaged,
        is_cut,
    };
    (forms, Some(flaw))
}

/// Tries the candidates in their order, until none of the rest can be better.
fn choose(
    text: &str,
    mode: Mode,
    candidates: Vec<Candidate>,
) -> Option<(Candidate, Vec<Expr>, Score)> {
    let cost = |candidate: &Candidate, score: &Score| {
        (2 * score.errors + candidate.misfits, score.warnings)
    };
    let trials = (MAX_TRIAL_BYTES / text.len()).clamp(2, MAX_TRIALS);
    let mut best: Option<(Candidate, Vec<Expr>, Score)> = None;
    for candidate in candidates.into_iter().take(trials) {
        let to_beat = best.as_ref().map(|(best, _, score)| cost(best, score));
        if to_beat.is_some_and(|to_beat| to_beat <= (candidate.misfits, 0)) {
            break;
        }
        // A blank in place of what is removed keeps tokens apart, and all offsets as they are.
        let mut edit = candidate.edit.clone();
        edit.text += &" ".repeat(edit.range.len().into());
        let (forms, score) = trial(&apply_edits(text, &[edit]), mode);
        if to_beat.is_none_or(|to_beat| cost(&candidate, &score) < to_beat) {
            best = Some((candidate, forms, score));
        }
    }
    best
}

fn trial(text: &str, mode: Mode) -> (Vec<Expr>, Score) {
    let forms = syntax::read(text, mode, true);
    let (found, oddities) = check::trial(text, &forms, mode);
    let errors = || found.iter().filter(|found| found.is_error());
    let weight = |damage: &Damage<'_>| match damage.unclosed_token() {
        Some(_) => 4,
        None => 2 * usize::from(!damage.is_tolerated()),
    };
    let score = Score {
        errors: errors().count() + damages(&forms, mode).iter().map(weight).sum::<usize>(),
        warnings: oddities + found.len() - errors().count(),
        first_error: errors().map(|error| error.range.start()).min(),
    };
    (forms, score)
}

/// The damage to the item itself comes before that to its contents.
fn damages(forms: &[Expr], mode: Mode) -> Vec<Damage<'_>> {
    let mut found = Vec::new();
    let mut pending = vec![Damage {
        forms,
        string: None,
    }];
    while let Some(region) = pending.pop() {
        let mut parts = region
            .forms
            .iter()
            .filter(|form| form.kind != Kind::Comment);
        // A message is one list, so anything beside it has slipped out of its brackets.
        let mut is_damaged =
            mode == Mode::Message && region.string.is_none() && parts.nth(1).is_some();
        for expr in region.forms.iter().flat_map(Expr::descendants) {
            is_damaged |= !expr.closed || expr.kind == Kind::StrayBracket;
            let mut items = expr.list().iter();
            let Some(content) = items.find(|item| item.profile.is_some()) else {
                continue;
            };
            // A content that quotes within it have cut into pieces has an error of its own.
            let mut pieces = items.take_while(|item| item.kind != Kind::ParameterName);
            pending.extend((!pieces.any(Expr::is_string)).then_some(Damage {
                forms: &content.items,
                string: Some(content),
            }));
        }
        found.extend(is_damaged.then_some(region));
    }
    found
}

impl<'a> Damage<'a> {
    fn tokens(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        let exprs = self.forms.iter().flat_map(Expr::descendants);
        exprs.filter(|expr| expr.kind != Kind::List)
    }

    /// A string or a comment that never ends, or a comment that has taken in a `)`.
    fn unclosed_token(&self) -> Option<&'a Expr> {
        let is_open = self.forms.iter().any(|form| !form.closed);
        (self.tokens()).find(|token| !token.closed || (is_open && token.kind == Kind::Comment))
    }

    /// JADE ignores a `)` after the end of a content, so that alone is no error.
    fn is_tolerated(&self) -> bool {
        self.string.is_some() && self.forms.iter().all(|form| form.closed)
    }
}

fn unclosed_token(text: &str, token: &Expr) -> Diagnostic {
    let written = &text[token.range];
    let error = |start: &str, message: String| {
        let range = TextRange::at(token.range.start(), TextSize::of(start));
        Diagnostic::new(&codes::SYNTAX, range, message)
    };
    match token.kind {
        Kind::Comment if token.closed => check::misplaced_comment(text, token),
        Kind::Comment => error("/*", "the comment that `/*` opens is never closed".into())
            .with_label("expected `*/` after this"),
        _ => {
            let count = written.split(['"', '\\']).next().unwrap_or_default();
            let rest = "counts bytes that run past the end of the text, or into a character";
            error(count, format!("`{count}\"` {rest}"))
                .with_help("the count is of UTF-8 bytes, and no quote closes the string")
        }
    }
}

fn fix(edit: &TextEdit) -> Fix {
    let title = match edit.text.as_str() {
        "" => "Remove the bracket".into(),
        text => format!("Insert `{text}`"),
    };
    Fix::new(title, [edit.clone()])
}

/// Gives an expression of the repaired text its range in `text`, where the insertion is missing.
fn move_back(expr: &mut Expr, edit: &TextEdit, text: &str) {
    let (at, length) = (edit.range.start(), TextSize::of(&edit.text));
    let back = |offset: TextSize| offset - length.min(offset - at.min(offset));
    let (start, mut end) = (expr.range.start(), expr.range.end());
    let lacks_end = at < end && end <= at + length && edit.text.ends_with([')', '"']);
    let lacks_start = at <= start && start < at + length;
    end = back(end);
    if lacks_end && expr.kind == Kind::List {
        // A cursor in the white space after a half-typed list is still inside that list.
        let after = &text[end.into()..];
        let rest = after.trim_ascii_start();
        let blanks = (after.len() - rest.len()).saturating_sub(usize::from(
            rest.starts_with(|next| next != ')' && next != '"'),
        ));
        end += TextSize::new(blanks as u32);
    }
    expr.closed &= !(lacks_end || (lacks_start && expr.is_string()));
    expr.range = TextRange::new(back(start), end);
    for item in &mut expr.items {
        deeper(|| move_back(item, edit, text));
    }
}

fn is_one_line(text: &str, start: TextSize, end: TextSize) -> bool {
    !text[TextRange::new(start.min(end), end)].contains(['\n', '\r'])
}

/// The last character before `end`.
fn character_before(text: &str, end: TextSize) -> TextRange {
    let start = text.floor_char_boundary(usize::from(end).saturating_sub(1));
    TextRange::new(TextSize::new(start as u32), end)
}
