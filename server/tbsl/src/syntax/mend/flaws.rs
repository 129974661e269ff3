//! The errors of tokens that the language does not have.

use simlens_base::syntax::stray_character;
use simlens_base::text::is_invisible;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use crate::codes::SYNTAX;
use crate::syntax::lexer::{Flaw, Token, TokenKind};

/// Drops the comments, and reports and repairs each flaw whose meaning is plain.
pub fn without_harmless_ones(text: &str, tokens: Vec<Token>) -> (Vec<Token>, Vec<Diagnostic>) {
    let mut kept = Vec::with_capacity(tokens.len());
    let mut errors = Vec::new();
    let mut starts_line = false;
    for token in tokens {
        let kind = match token.kind {
            TokenKind::Flaw(Flaw::LineComment) => TokenKind::Comment,
            TokenKind::Flaw(Flaw::Quotes) => TokenKind::String,
            TokenKind::Flaw(Flaw::Sign(sign)) => TokenKind::Sign(sign),
            kind => kind,
        };
        if kind != token.kind || kind == TokenKind::Flaw(Flaw::UnclosedComment) {
            errors.extend(explain(text, token));
        }
        starts_line |= token.starts_line;
        if kind != TokenKind::Comment {
            kept.push(Token {
                kind,
                starts_line: std::mem::take(&mut starts_line),
                ..token
            });
        }
    }
    (kept, errors)
}

pub fn explain(text: &str, token: Token) -> Option<Diagnostic> {
    let TokenKind::Flaw(flaw) = token.kind else {
        return None;
    };
    let (range, written) = (token.range, &text[token.range]);
    let first = written.chars().next()?;
    let error = |message: String| Diagnostic::new(&SYNTAX, range, message);
    Some(match flaw {
        Flaw::UnclosedString => unclosed_string(range, written),
        Flaw::UnclosedComment => {
            let opening = TextRange::at(range.start(), TextSize::of("/*"));
            Diagnostic::new(&SYNTAX, opening, "this comment is never closed")
                .with_help("end it with `*/`")
        }
        Flaw::LineComment => {
            let comment = format!("/* {} */", written[2..].trim().replace("*/", "* /"));
            error("`//` does not start a comment".into())
                .with_help("a comment stands between `/*` and `*/`")
                .with_fix(Fix::safe(
                    "Change to `/* */`",
                    [TextEdit::replace(range, comment)],
                ))
        }
        Flaw::Quotes => {
            let content = written[first.len_utf8()..].strip_suffix(|_| true)?;
            let fix = Fix::new(
                "Use double quotes",
                [TextEdit::replace(range, format!("\"{content}\""))],
            );
            error(format!("`{first}` does not start a string"))
                .with_help("a string stands in double quotes")
                .with_fix(fix)
        }
        Flaw::Number => malformed_number(range, written),
        Flaw::Underscore => {
            error(format!("`{written}` is no name")).with_help("a name starts with a letter")
        }
        Flaw::Sign(sign) => error(format!("there is no operator `{written}`"))
            .with_help(format!("write `{sign}`"))
            .with_fix(Fix::safe(
                format!("Change to `{sign}`"),
                [TextEdit::replace(range, sign)],
            )),
        Flaw::Character if is_invisible(first) => invisible_character(range.start(), first),
        Flaw::Character => stray_character(&SYNTAX, range.start(), first),
    })
}

/// The error for what looks like one word, but is two tokens.
pub fn split_word(text: &str, first: Token, second: Token) -> Option<Diagnostic> {
    let is_word = |token: Token| matches!(token.kind, TokenKind::Word | TokenKind::Number);
    let between = text.get(first.range.end().into()..second.range.start().into())?;
    let splits = is_word(first) && is_word(second) && between.chars().all(is_invisible);
    between
        .chars()
        .next()
        .filter(|_| splits)
        .map(|character| invisible_character(first.range.end(), character))
}

fn invisible_character(offset: TextSize, character: char) -> Diagnostic {
    let mut error = stray_character(&SYNTAX, offset, character);
    // Within a word, it can mean nothing.
    error.fixes.iter_mut().for_each(|fix| fix.safe = true);
    error
}

fn unclosed_string(range: TextRange, written: &str) -> Diagnostic {
    let error = Diagnostic::new(&SYNTAX, range, "this string is not closed on its line");
    let Some((at, quote)) = written.match_indices(['“', '”']).find(|(at, _)| *at > 0) else {
        return error;
    };
    let quote_range = TextRange::at(
        range.start() + TextSize::new(at as u32),
        TextSize::of(quote),
    );
    error
        .with_help(format!(
            "`{quote}` does not close a string that `\"` opened"
        ))
        .with_fix(Fix::new(
            "Change to `\"`",
            [TextEdit::replace(quote_range, "\"")],
        ))
}

fn malformed_number(range: TextRange, written: &str) -> Diagnostic {
    let error = Diagnostic::new(&SYNTAX, range, format!("`{written}` is not a number"))
        .with_help("a number has no exponent, and digits on both sides of its point");
    match written.parse::<f64>() {
        Err(_) if !written.contains('.') => {
            error.with_help("nor is it a name, which starts with a letter")
        }
        Ok(number) if number.is_finite() => {
            let edit = TextEdit::replace(range, number.to_string());
            error.with_fix(Fix::safe("Write the number out", [edit]))
        }
        _ => error,
    }
}
