//! The plain form of each name that is written otherwise, for the syntax tree to borrow.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use simlens_base::text::plain_name;

use super::tokens::{runs, tokens, visible_tokens};

#[derive(Default)]
pub struct Spellings<'a>(FxHashMap<&'a str, String>);

impl<'a> Spellings<'a> {
    pub fn of(text: &'a str) -> Self {
        if matches!(plain_name(text), Cow::Borrowed(_)) {
            return Self::default();
        }
        let visible = visible_tokens(text);
        let all = tokens(text).chain(visible.iter().copied());
        let words = all.map(|token| token.text).chain(runs(text, &visible));
        let changed = words.filter_map(|word| match plain_name(word) {
            Cow::Owned(plain) => Some((word, plain)),
            Cow::Borrowed(_) => None,
        });
        Self(changed.collect())
    }

    pub fn plain<'s>(&'s self, written: &'s str) -> &'s str {
        self.0.get(written).map_or(written, String::as_str)
    }
}
