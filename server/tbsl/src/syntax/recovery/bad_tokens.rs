//! Tokens that TBSL does not have: what word processors paste, and habits of other languages.

use simlens_base::syntax::recovery::bad_token;
use simlens_base::text::is_invisible;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use crate::codes::SYNTAX;
use crate::syntax::lexer::{FOREIGN_SIGNS, Token, TokenKind, closing_quotes};

/// The error for a bad token, and the text that takes its place.
pub fn explain(token: &Token<'_>) -> (Diagnostic, String) {
    let (range, written) = (token.range, token.text);
    let error = |message: String| Diagnostic::new(&SYNTAX, range, message);
    let safe = |title: &str, new: &str| Fix::safe(title, [TextEdit::replace(range, new)]);
    if let Some((_, sign)) = FOREIGN_SIGNS
        .iter()
        .find(|(foreign, _)| *foreign == written)
    {
        let error = error(format!("there is no operator `{written}`"))
            .with_help(format!("write `{sign}`"))
            .with_fix(safe(&format!("Change to `{sign}`"), sign));
        return (error, (*sign).into());
    }
    match written.chars().next().unwrap_or_default() {
        first if token.kind == TokenKind::BadString => string(token, first),
        '/' if written.starts_with("//") => {
            let comment = format!("/* {} */", written[2..].trim().replace("*/", "* /"));
            let error = error("`//` does not start a comment".into())
                .with_help("a comment stands between `/*` and `*/`")
                .with_fix(safe("Change to `/* */`", &comment));
            (error, " ".into())
        }
        '_' => {
            let error = error(format!("`{written}` is no name"));
            (
                error.with_help("a name starts with a letter"),
                format!("x{written}"),
            )
        }
        '0'..='9' | '.' => {
            let error = error(format!("`{written}` is not a number"))
                .with_help("a number has no exponent, and digits on both sides of its point");
            let error = match written.parse::<f64>() {
                Ok(number) if number.is_finite() => {
                    error.with_fix(safe("Write the number out", &number.to_string()))
                }
                Err(_) if !written.contains('.') => {
                    error.with_help("nor is it a name, which starts with a letter")
                }
                _ => error,
            };
            (error, "0".into())
        }
        first => {
            let (mut error, stand_in) = bad_token(&SYNTAX, token);
            // Within a word, it can mean nothing.
            (error.fixes.iter_mut()).for_each(|fix| fix.safe = is_invisible(first));
            match first {
                '^' => (
                    error.with_help("a power is written `Pow(x, y)`"),
                    "*".into(),
                ),
                _ => (error, stand_in),
            }
        }
    }
}

fn string(token: &Token<'_>, first: char) -> (Diagnostic, String) {
    let error = |message: &str| Diagnostic::new(&SYNTAX, token.range, message);
    let rest = &token.text[first.len_utf8()..];
    if let Some(content) = closing_quotes(first).and_then(|(quotes, _)| rest.strip_suffix(quotes)) {
        let fix = TextEdit::replace(token.range, format!("\"{content}\""));
        let error = error(&format!("`{first}` does not start a string"))
            .with_help("a string stands in double quotes")
            .with_fix(Fix::new("Use double quotes", [fix]));
        return (error, format!("\"{}\"", content.replace('"', "")));
    }
    let mut error = error("this string is not closed on its line");
    if let Some((at, quote)) = rest.match_indices(['“', '”']).next() {
        let start = token.range.start() + TextSize::of(first) + TextSize::new(at as u32);
        let fix = TextEdit::replace(TextRange::at(start, TextSize::of(quote)), "\"");
        error = error
            .with_help(format!(
                "`{quote}` does not close a string that `\"` opened"
            ))
            .with_fix(Fix::new("Change to `\"`", [fix]));
    }
    (error, super::ATTRIBUTE.into())
}
