//! Normalises words that hide an invisible character, or spell an accent or a ligature in another way.

use std::borrow::Cow;

use simlens_base::text::{is_blank, is_invisible, plain_name};
use simlens_base::{TextRange, TextSize};

use super::date::Date;
use super::{Kind, token};

/// The whole of a token without quotes, which the parser may have ended at an invisible blank.
pub(super) fn extent(text: &str, start: TextRange) -> TextRange {
    let rest = &text[start.end().into()..];
    if !rest.starts_with(is_hidden) {
        return start;
    }
    let after = rest.trim_start_matches(|next| {
        is_hidden(next) || !(is_blank(next) || matches!(next, '(' | ')' | '"'))
    });
    let more = rest[..rest.len() - after.len()].trim_end_matches(is_blank);
    // That may be the count of a byte-length string, which is a token of its own.
    if after.starts_with('"') && more.contains('#') {
        return start;
    }
    TextRange::at(start.start(), start.len() + TextSize::of(more))
}

fn is_hidden(character: char) -> bool {
    !character.is_ascii() && is_invisible(character)
}

/// The class of a token without quotes, in its plain form.
pub(super) fn kind(plain: &str, has_variables: bool) -> Kind {
    match plain.split_at_checked(1) {
        Some(("?", _)) if !has_variables => Kind::Word,
        Some(("?", name)) if token::is_word(name) => Kind::Variable,
        Some((":", name)) if token::is_word(name) => Kind::ParameterName,
        _ if token::is_word(plain) => Kind::Word,
        _ if Date::read(plain).is_some() => Kind::Date,
        _ if token::is_number_or_date(plain) => Kind::Number,
        _ => Kind::Malformed,
    }
}

/// A string that could be a word stays the same constant as that word.
pub(super) fn plain_if_word(value: &str) -> Cow<'_, str> {
    match !value.is_ascii() && token::is_word(value) {
        true => plain_name(value),
        false => value.into(),
    }
}
