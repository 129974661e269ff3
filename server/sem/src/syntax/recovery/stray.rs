//! Tokens that SEM does not have: what word processors paste, and habits of other languages.

use simlens_base::syntax::{plain_form, stray_character};
use simlens_base::text::is_invisible;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use crate::codes::SYNTAX;
use crate::syntax::tokens::{Token, TokenKind, is_quote};

/// What takes the place of a bad token, so that the rest can be parsed.
pub fn stand_in(token: &Token<'_>) -> String {
    // What cannot be seen does not part a word.
    if token.text.starts_with(is_invisible) {
        return String::new();
    }
    format!(" {}", replacement(token))
}

/// What a bad token was most likely meant to be.
fn replacement(token: &Token<'_>) -> String {
    match token.kind {
        TokenKind::BadString => {
            let inner = token.text.strip_prefix(is_quote).unwrap_or(token.text);
            format!(
                "\"{}\"",
                inner
                    .strip_suffix(is_quote)
                    .unwrap_or(inner)
                    .trim_end_matches('\\')
            )
        }
        TokenKind::BadComment if token.text.starts_with("/*") => String::new(),
        TokenKind::BadComment => {
            format!("--{}", token.text.trim_start_matches(['/', '#', '–', '—']))
        }
        _ => plain_operator(token.text).unwrap_or_default().into(),
    }
}

fn plain_operator(written: &str) -> Option<&'static str> {
    Some(match written {
        "==" => "=",
        "!=" | "≠" => "<>",
        "&&" => "and",
        "||" => "or",
        "!" => "not ",
        "≤" => "<=",
        "≥" => ">=",
        "⇒" => "=>",
        _ => return plain_form(written.chars().next()?),
    })
}

/// The error for a bad token.
pub fn error(token: &Token<'_>) -> Diagnostic {
    let plain = replacement(token);
    let change = |title: String| Fix::new(title, [TextEdit::replace(token.range, &plain)]);
    let pasted = token.text.char_indices().find(|&(at, character)| {
        (plain_form(character).is_some() || is_invisible(character))
            && (at == 0 || token.kind == TokenKind::BadString && is_quote(character))
    });
    let stray = |(at, character): (usize, char)| {
        stray_character(
            &SYNTAX,
            token.range.start() + TextSize::new(at as u32),
            character,
        )
    };
    match (token.kind, pasted) {
        (TokenKind::BadString, Some(quote)) => Diagnostic {
            fixes: vec![Fix {
                safe: true,
                ..change("Use straight quotes".into())
            }],
            ..stray(quote)
        },
        (TokenKind::BadString, None) => {
            Diagnostic::new(&SYNTAX, token.range, "expected `\"` to close this string").with_help(
                "a string ends on the line where it starts; write `\\n` for a line break",
            )
        }
        (TokenKind::BadComment, _) if plain.is_empty() => unexpected(token, "/*")
            .with_help("a comment starts with `--`, and runs to the end of its line"),
        (TokenKind::BadComment, _) => {
            let error = match pasted {
                Some(dash) => Diagnostic {
                    fixes: Vec::new(),
                    ..stray(dash)
                },
                None => unexpected(
                    token,
                    if token.text.starts_with('#') {
                        "#"
                    } else {
                        "//"
                    },
                ),
            };
            error
                .with_help("a comment starts with `--`")
                .with_fix(change("Change to `--`".into()))
        }
        (_, Some(character)) => stray(character),
        _ if !plain.is_empty() => unexpected(token, token.text)
            .with_help(format!("SEM writes it `{}`", plain.trim_end()))
            .with_fix(change(format!("Change to `{}`", plain.trim_end()))),
        _ => stray((0, token.text.chars().next().unwrap_or_default()))
            .with_fix(change("Remove it".into())),
    }
}

fn unexpected(token: &Token<'_>, start: &str) -> Diagnostic {
    let place = TextRange::at(token.range.start(), TextSize::of(start));
    Diagnostic::new(&SYNTAX, place, format!("unexpected `{start}`"))
}
