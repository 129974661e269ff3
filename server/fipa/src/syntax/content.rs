//! Reads the SL inside a `:content`, and moves what it finds to its place in the string.

use simlens_base::TextSize;
use simlens_base::text::is_blank;
use simlens_sim::deeper;

use super::{Expr, Kind, Mode, reader};
use crate::vocabulary::{Performative, Profile};

/// The forms of a text, with their contents. A half-typed message may not have its `:language`
/// yet, so with `guesses_language`, a content that begins with `((` is taken for SL.
pub(crate) fn read(text: &str, mode: Mode, guesses_language: bool) -> Vec<Expr> {
    if mode != Mode::Message {
        return read_sl(text, mode, 0);
    }
    let mut forms = reader::forms(text, mode, 0);
    for message in forms.iter_mut().filter(|form| form.kind == Kind::List) {
        let looks_like_sl = |content: &Expr| content.text.starts_with("((");
        let is_guessed =
            guesses_language && message.parameter("content").is_some_and(looks_like_sl);
        let profile = profile_of(message).or(is_guessed.then_some(Profile::Full));
        read_content(message, profile, text, 1);
    }
    forms
}

fn read_sl(text: &str, mode: Mode, depth: usize) -> Vec<Expr> {
    let mut forms = reader::forms(text, mode, depth);
    for form in &mut forms {
        read_contents_within(form, text, depth);
    }
    forms
}

/// Reads the contents of all terms in `expr` that are named after a performative.
fn read_contents_within(expr: &mut Expr, text: &str, depth: usize) {
    if expr.kind != Kind::List {
        return;
    }
    for item in expr.items.iter_mut().filter(|item| item.kind == Kind::List) {
        deeper(|| read_contents_within(item, text, depth + 1));
    }
    if Performative::of_term(expr).is_some() {
        read_content(expr, profile_of(expr), text, depth + 1);
    }
}

fn read_content(message: &mut Expr, profile: Option<Profile>, text: &str, depth: usize) {
    let name = message
        .items
        .iter()
        .position(|item| item.is_name("content"));
    // A string of SL that follows no name is a content that has lost its `:content`.
    let is_stray =
        |pair: &[Expr]| pair[0].kind != Kind::ParameterName && pair[1].text.starts_with("((");
    let before = name.or_else(|| message.items.windows(2).position(is_stray));
    let value = before.and_then(|before| message.items.get_mut(before + 1));
    // The Sniffer writes a binary content raw, whatever language its message names.
    let is_readable = |value: &&mut Expr| value.is_text() && !value.text.contains('\0');
    let Some(value) = value.filter(|_| profile.is_some()).filter(is_readable) else {
        return;
    };
    value.profile = profile;
    if !value.text.trim_start_matches(is_blank).starts_with('(') {
        return;
    }
    let mut forms = deeper(|| read_sl(&value.text, Mode::Content, depth));
    let places = Places::of(value, text);
    for form in &mut forms {
        form.map_offsets(&|offset| places.place(offset));
    }
    value.items = forms.into();
}

fn profile_of(message: &Expr) -> Option<Profile> {
    let language = message
        .parameter("language")
        .filter(|language| language.is_text())?;
    let encoding = message.parameter("X-JADE-Encoding");
    let is_base64 = encoding.is_some_and(|encoding| encoding.text.eq_ignore_ascii_case("base64"));
    Profile::named(&language.text).filter(|_| !is_base64)
}

/// Maps offsets in the value of a string to offsets in the text around it.
struct Places {
    start: u32,
    /// The offsets in the value before which a byte is written that is no part of it.
    skipped: Vec<u32>,
}

impl Places {
    fn of(string: &Expr, text: &str) -> Self {
        let written = &text[string.range];
        let body = written.find('"').map_or(0, |quote| quote + 1);
        let mut skipped = Vec::new();
        for (offset, pair) in written.as_bytes()[body..].windows(2).enumerate() {
            if pair == b"\r\n" || (pair == b"\\\"" && string.kind == Kind::String) {
                skipped.push((offset - skipped.len()) as u32);
            }
        }
        Self {
            start: u32::from(string.range.start()) + body as u32,
            skipped,
        }
    }

    fn place(&self, offset: TextSize) -> TextSize {
        let offset = u32::from(offset);
        let before = self.skipped.partition_point(|&skipped| skipped < offset);
        TextSize::new(self.start + offset + before as u32)
    }
}
