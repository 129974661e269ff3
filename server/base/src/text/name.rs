//! Normalises names, so that those which look alike are equal.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::is_invisible;

/// The form in which names are compared. An accent may be a character of its own or not, and in
/// text from a PDF file, a ligature stands for its letters and a word may hide a break.
pub fn plain_name(written: &str) -> Cow<'_, str> {
    if written.is_ascii() {
        return written.into();
    }
    let mut spelt_out = String::with_capacity(written.len());
    for character in written.chars().filter(|&found| !is_invisible(found)) {
        match character {
            'ﬀ'..='ﬆ' => spelt_out.extend(character.nfkc()),
            _ => spelt_out.push(character),
        }
    }
    let plain: String = spelt_out.nfc().collect();
    if plain == written {
        written.into()
    } else {
        plain.into()
    }
}

#[cfg(test)]
mod tests {
    use super::plain_name;

    #[test]
    fn names_that_look_alike_are_alike() {
        assert_eq!(plain_name("cafe\u{301}_e\u{200b}ﬀort"), "café_effort");
        assert_eq!(plain_name("x²"), "x²");
    }
}
