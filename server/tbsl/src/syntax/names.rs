use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::lexer::is_invisible;

/// The name of a variable, a function or an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

#[derive(Default)]
pub struct Names(IndexSet<Box<str>, FxBuildHasher>);

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        let text = plain(text);
        let known = self.0.get_index_of(&*text);
        Name(known.unwrap_or_else(|| self.0.insert_full(text.into()).0) as u32)
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.0
            .get_index_of(&*plain(text))
            .map(|index| Name(index as u32))
    }

    pub fn text(&self, name: Name) -> &str {
        &self.0[name.0 as usize]
    }
}

/// In text from a PDF file, a ligature stands for its letters, and a word may hide a break.
fn plain(text: &str) -> Cow<'_, str> {
    const LIGATURES: [(char, &str); 5] = [
        ('ﬀ', "ff"),
        ('ﬁ', "fi"),
        ('ﬂ', "fl"),
        ('ﬃ', "ffi"),
        ('ﬄ', "ffl"),
    ];
    if text.is_ascii() {
        return text.into();
    }
    LIGATURES.into_iter().fold(
        text.replace(is_invisible, "").into(),
        |text, (ligature, letters)| text.replace(ligature, letters).into(),
    )
}
