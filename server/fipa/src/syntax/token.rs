//! Gives the value of a token, and writes a value as a token.

use std::borrow::Cow;

use simlens_base::text::is_blank;

use super::date::Date;
use crate::vocabulary::Operator;

/// The value of a word or a string, and whether a byte-length string has the bytes it counts.
pub(super) fn value(written: &str) -> (Cow<'_, str>, bool) {
    if let Some(body) = written.strip_prefix('"') {
        let closed = body.strip_suffix('"').filter(|body| !body.ends_with('\\'));
        let body = with_plain_line_ends(closed.unwrap_or(body));
        let has_escapes = body.contains('\\');
        return (
            if has_escapes {
                body.replace("\\\"", "\"").into()
            } else {
                body
            },
            true,
        );
    }
    let Some((count, body)) = written
        .strip_prefix('#')
        .and_then(|rest| rest.split_once('"'))
    else {
        return (written.into(), true);
    };
    let body = with_plain_line_ends(body);
    let complete = count.parse() == Ok(body.len());
    (body, complete)
}

fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}

/// The form in which names that ignore letter case are compared.
pub(crate) fn fold(name: &str) -> Cow<'_, str> {
    match name
        .bytes()
        .all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase())
    {
        true => name.into(),
        false => name.to_lowercase().into(),
    }
}

pub(crate) fn is_keyword(word: &str) -> bool {
    Operator::named(word).is_some()
        || ["true", "false"]
            .iter()
            .any(|truth| truth.eq_ignore_ascii_case(word))
}

/// Whether the text, standing alone, is one Word.
pub(crate) fn is_word(text: &str) -> bool {
    let begins_well = text.starts_with(|first| !matches!(first, '0'..='9' | '#' | ':' | '-' | '?'));
    let ends_early = text.contains(|next| is_blank(next) || matches!(next, '(' | ')' | '"'));
    begins_well && !ends_early && !is_number_or_date(text)
}

pub(super) fn is_number_or_date(text: &str) -> bool {
    let begins_well = text.starts_with(|first| matches!(first, '0'..='9' | '+' | '-' | '.'));
    begins_well && (Date::read(text).is_some() || is_number(without_suffix(text)))
}

fn is_number(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    match hexadecimal(digits) {
        Some(digits) => !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_hexdigit()),
        None => {
            digits.starts_with(|first| matches!(first, '0'..='9' | '.'))
                && digits.parse::<f64>().is_ok()
        }
    }
}

fn hexadecimal(unsigned: &str) -> Option<&str> {
    unsigned
        .strip_prefix("0x")
        .or_else(|| unsigned.strip_prefix("0X"))
}

/// A number without the `L` of `12L` or the `F` of `1.5F`.
pub(crate) fn without_suffix(number: &str) -> &str {
    let is_whole = number.contains(['x', 'X']) || !number.contains(['.', 'e', 'E']);
    number
        .strip_suffix(if is_whole { ['l', 'L'] } else { ['f', 'F'] })
        .unwrap_or(number)
}

/// The one way in which the value of a number token is printed; `None` if it is too large.
/// Whole numbers are exact, and the others have 64 bits.
pub(crate) fn canonical_number(written: &str) -> Option<String> {
    let number = without_suffix(written);
    let unsigned = number.strip_prefix(['+', '-']).unwrap_or(number);
    let size = match hexadecimal(unsigned) {
        Some(digits) => u128::from_str_radix(digits, 16).ok()?.to_string(),
        None => match whole_digits(unsigned) {
            Some("") => "0".into(),
            Some(digits) => digits.into(),
            None => unsigned
                .parse::<f64>()
                .ok()
                .filter(|size| size.is_finite())?
                .to_string(),
        },
    };
    Some(if number.starts_with('-') && size != "0" {
        format!("-{size}")
    } else {
        size
    })
}

/// The digits of `012` or `12.0`, without leading zeros.
fn whole_digits(unsigned: &str) -> Option<&str> {
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let is_whole = whole.bytes().all(|digit| digit.is_ascii_digit())
        && fraction.bytes().all(|digit| digit == b'0');
    is_whole.then(|| whole.trim_start_matches('0'))
}

/// A string token with this value.
pub(crate) fn quoted(value: &str) -> String {
    // A backslash before the closing quote would escape it.
    match value.ends_with('\\') {
        true => format!("#{}\"{value}", value.len()),
        false => format!("\"{}\"", escaped(value)),
    }
}

pub(crate) fn escaped(text: &str) -> String {
    text.replace('"', "\\\"")
}

/// A constant or a name as it is printed: bare if it is an ASCII Word.
pub(crate) fn constant(value: &str) -> Cow<'_, str> {
    let is_bare = value.bytes().all(|byte| byte.is_ascii_graphic()) && is_word(value);
    if is_bare {
        value.into()
    } else {
        quoted(value).into()
    }
}

/// A predicate or proposition symbol as it is printed.
pub(crate) fn predicate(name: &str) -> Cow<'_, str> {
    if is_keyword(name) {
        quoted(name).into()
    } else {
        constant(name)
    }
}

/// A function symbol as it is printed.
pub(crate) fn function(name: &str) -> Cow<'_, str> {
    let is_plain = name == "-" || Operator::named(name).is_some_and(Operator::is_plain_in_terms);
    if is_plain {
        name.into()
    } else {
        predicate(name)
    }
}
