//! Reads the SL inside a `:content`, and moves what it finds to its place in the string.

use simlens_base::text::is_blank;
use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;

use super::{Expr, Kind, Reader};
use crate::vocabulary::{Performative, Profile};

impl Reader {
    pub(super) fn read_content_of_message(&mut self, message: &mut Expr, text: &str) {
        self.read_own_content(message, text, 1);
        // A bracket that was left open takes in the parameters after it.
        let (mut list, mut depth) = (message, 1);
        while list.kind == Kind::List && !list.closed {
            let Some(last) = list.items.last_mut() else {
                break;
            };
            depth += 1;
            self.read_own_content(last, text, depth);
            list = last;
        }
    }

    /// Reads the contents of all terms in `expr` that are named after a performative.
    pub(super) fn read_contents_within(&mut self, expr: &mut Expr, text: &str, depth: usize) {
        if expr.kind != Kind::List {
            return;
        }
        for item in expr.items.iter_mut().filter(|item| item.kind == Kind::List) {
            deeper(|| self.read_contents_within(item, text, depth + 1));
        }
        if Performative::of_term(expr).is_some() {
            self.read_own_content(expr, text, depth + 1);
        }
    }

    fn read_own_content(&mut self, message: &mut Expr, text: &str, depth: usize) {
        let Some(profile) = profile_of(message) else {
            return;
        };
        let name = message
            .items
            .iter()
            .position(|item| item.is_name("content"));
        let value = name.and_then(|name| message.items.get_mut(name + 1));
        let Some(value) = value.filter(|value| value.is_text()) else {
            return;
        };
        value.profile = Some(profile);
        if !value.text.trim_start_matches(is_blank).starts_with('(') {
            return;
        }
        let mut forms = deeper(|| self.read_content(&value.text, depth));
        let places = Places::of(value, text);
        forms.iter_mut().for_each(|form| places.move_all(form));
        value.items = forms.into();
    }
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

    fn move_all(&self, expr: &mut Expr) {
        expr.range = TextRange::new(self.place(expr.range.start()), self.place(expr.range.end()));
        for item in &mut expr.items {
            deeper(|| self.move_all(item));
        }
    }
}
