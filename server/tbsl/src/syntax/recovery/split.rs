//! Finds the top-level statements of a text with syntax errors.
//!
//! Brackets that match decide. Where one is left open, the statement ends before the next line that
//! is not indented under it and looks like the start of another.

use simlens_base::TextRange;

use super::advice::is_else_if;
use crate::syntax::lexer::{Token, tokens};

pub fn split(text: &str) -> Vec<TextRange> {
    let tokens = tokens(text);
    let partners = partners(&tokens);
    let mut ranges = Vec::new();
    let mut first = 0;
    while first < tokens.len() {
        let last = last_of_statement(&tokens, &partners, first);
        ranges.push(tokens[first].range.cover(tokens[last].range));
        first = last + 1;
    }
    ranges
}

/// For each opening bracket, the position of the one that closes it; for other tokens, their own.
fn partners(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut partners: Vec<_> = (0..tokens.len()).collect();
    let (mut braces, mut parentheses) = (Vec::<usize>::new(), Vec::new());
    for (position, token) in tokens.iter().enumerate() {
        let is_outside = |opener: &usize| token.indent <= tokens[*opener].indent;
        let opener = match token.text {
            "(" => {
                parentheses.push(position);
                continue;
            }
            ")" => parentheses.pop(),
            "}" => braces.pop(),
            _ => None,
        };
        if let Some(opener) = opener {
            partners[opener] = position;
        }
        match token.text {
            "{" => braces.push(position),
            "Func" if token.starts_line && braces.first().is_some_and(is_outside) => braces.clear(),
            _ => {}
        }
        if matches!(token.text, ";" | "{" | "}") || token.is_reserved() && token.starts_line {
            parentheses.clear();
        }
    }
    partners
}

fn last_of_statement(tokens: &[Token<'_>], partners: &[usize], first: usize) -> usize {
    let indent = tokens[first].indent;
    let (mut in_block, mut in_parentheses) = (false, false);
    let mut position = first;
    loop {
        let opener = position;
        position = partners[opener];
        let (last, Some(next)) = (&tokens[position], tokens.get(position + 1)) else {
            return position;
        };
        in_block |= last.text == "{";
        in_parentheses = last.text == "(" || in_parentheses && !last.starts_line;
        let is_outside = next.starts_line && next.indent <= indent;
        let goes_on = matches!(next.text, "}" | ";")
            || next.text.eq_ignore_ascii_case("else")
            || is_else_if(next);
        let ends = if matches!(last.text, ";" | "}") {
            // The semicolons of a head such as `For (i = 0; i < 9; …)` end nothing.
            !goes_on && (is_outside || !next.starts_line && !in_block && !in_parentheses)
        } else {
            let after_head = opener > first
                && last.text == ")"
                && matches!(tokens[opener - 1].text, "If" | "While" | "For");
            let awaits_body = after_head || matches!(last.text, "then" | "Else");
            let awaits_name = matches!(last.text, "Init" | "Func" | "Relation" | ".");
            is_outside
                && !goes_on
                && starts_statement(&tokens[position + 1..])
                && (next.text == "Func" || !awaits_body)
                && !(awaits_name && next.is_name())
        };
        if ends {
            return position;
        }
        position += 1;
    }
}

fn starts_statement(tokens: &[Token<'_>]) -> bool {
    match tokens {
        [name, next, ..] if name.is_name() => name.text != "then" && matches!(next.text, "(" | "."),
        _ => tokens[0].is_reserved(),
    }
}
