//! Reading and writing numbers, strings and atoms.

use std::borrow::Cow;
use std::fmt::{self, Write};

use simlens_base::text::plain_name;

use super::RESERVED;
use super::ast::Constant;
use super::lexer::{is_symbol_character, is_word_character};

const ESCAPES: &[(char, char)] = &[
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('a', '\u{7}'),
    ('b', '\u{8}'),
    ('e', '\u{1b}'),
    ('f', '\u{c}'),
    ('v', '\u{b}'),
    ('\\', '\\'),
    ('s', ' '),
    ('"', '"'),
    ('\'', '\''),
];

const OPERATORS: &[&str] = &[
    "=", "\\=", "=@", "<", "=<", ">", ">=", "@<", "@=<", "@>", "@>=", "+", "-", "/\\", "\\/", "*",
    "/", "//", "<<", ">>", "<>", "++", "**", "#",
];

/// The text between the quotes of a string or an atom. Every kind of line end is read as `\n`.
pub fn unquote(written: &str) -> Result<String, String> {
    unescape(&written[1..written.len() - 1], written.starts_with('\''))
}

/// The name that a word or a quoted atom stands for, without regard to escapes.
pub fn name_of(written: &str) -> Cow<'_, str> {
    match written.starts_with('\'') {
        true => written.trim_matches('\'').into(),
        false => plain_name(written),
    }
}

fn unescape(inner: &str, doubled_quotes: bool) -> Result<String, String> {
    let mut text = String::with_capacity(inner.len());
    let mut rest = inner.chars().peekable();
    while let Some(next) = rest.next() {
        text.push(match next {
            '\\' => escape(&mut rest)?,
            '\r' => rest.next_if_eq(&'\n').unwrap_or('\n'),
            '\'' if doubled_quotes => rest.next().unwrap_or(next),
            _ => next,
        });
    }
    Ok(text)
}

fn escape(rest: &mut impl Iterator<Item = char>) -> Result<char, String> {
    let letter = rest.next().unwrap_or(' ');
    if letter == 'x' {
        let digits: Vec<u32> = rest
            .take(2)
            .filter_map(|digit| digit.to_digit(16))
            .collect();
        let [high, low] = digits[..] else {
            return Err("expected two hexadecimal digits after `\\x`".into());
        };
        return Ok(char::from((high * 16 + low) as u8));
    }
    let known = ESCAPES.iter().find(|(name, _)| *name == letter);
    known.map(|(_, meaning)| *meaning).ok_or_else(|| {
        format!(
            "unknown escape `\\{}`; write `\\\\` for a backslash",
            letter.escape_debug()
        )
    })
}

pub fn integer(written: &str, negative: bool) -> Result<i64, String> {
    let sign = if negative { -1 } else { 1 };
    if let Some(character) = written.strip_prefix("0'") {
        return Ok(sign
            * unescape(character, true)?
                .chars()
                .next()
                .map_or(0, |next| next as i64));
    }
    let (radix, digits) = match (written.split_once('\''), written.split_at_checked(2)) {
        (Some((radix, digits)), _) => (radix.parse().unwrap_or(0), digits),
        (_, Some(("0x", digits))) => (16, digits),
        (_, Some(("0o", digits))) => (8, digits),
        (_, Some(("0b", digits))) => (2, digits),
        _ => (10, written),
    };
    if !(2..=36).contains(&radix) || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(format!(
            "`{written}` is not a number in a base from 2 to 36"
        ));
    }
    let magnitude = i128::from_str_radix(digits, radix).ok();
    let value = magnitude.and_then(|magnitude| i64::try_from(magnitude * i128::from(sign)).ok());
    value.ok_or_else(|| format!("`{written}` does not fit in a 64-bit integer"))
}

pub fn float(written: &str, negative: bool) -> Result<f64, String> {
    match written.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(if negative { -value } else { value }),
        _ => Err(format!("`{written}` is too large for a float")),
    }
}

/// Whether an atom can be written as a word, without quotes.
pub fn is_plain_atom(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase())
        && text.chars().all(is_word_character)
        && !RESERVED.contains(&text)
        && plain_name(text) == text
}

pub fn is_operator(text: &str) -> bool {
    text.starts_with(is_symbol_character) && OPERATORS.contains(&text)
}

/// Whether an atom that is printed bare is read as an operator in some places.
pub fn acts_as_operator(text: &str) -> bool {
    is_operator(text)
        || matches!(
            text,
            "not" | "once" | "in" | "of" | "mod" | "inter" | "union" | "diff"
        )
}

pub fn write_atom(out: &mut String, text: &str) {
    if is_plain_atom(text) || is_operator(text) {
        out.push_str(text);
    } else {
        write_quoted(out, text, '\'');
    }
}

pub fn write_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for next in text.chars() {
        if next != quote && next != '\\' && !next.is_ascii_control() {
            out.push(next);
        } else if let Some((name, _)) = ESCAPES.iter().find(|(_, meaning)| *meaning == next) {
            out.extend(['\\', *name]);
        } else {
            _ = write!(out, "\\x{:02X}", u32::from(next));
        }
    }
    out.push(quote);
}

/// As C's `%g`, with `.0` added if only digits result.
pub fn write_float(out: &mut String, value: f64) {
    let scientific = format!("{value:.5e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if !(-4..6).contains(&exponent) {
        let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
        _ = write!(out, "{mantissa}e{exponent:+03}");
        return;
    }
    let fixed = format!("{value:.*}", (5 - exponent) as usize);
    let (whole, fraction) = fixed.split_once('.').unwrap_or((&fixed, ""));
    _ = write!(out, "{whole}.{:0<1}", fraction.trim_end_matches('0'));
}

impl fmt::Display for Constant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        match self {
            Self::Atom(atom) => write_atom(&mut text, atom),
            Self::String(string) => write_quoted(&mut text, string, '"'),
            Self::Integer(integer) => return integer.fmt(formatter),
            Self::Float(bits) => write_float(&mut text, f64::from_bits(*bits)),
        }
        formatter.write_str(&text)
    }
}
