//! Guesses the keyword of an item whose first word is misspelt or missing.

use simlens_base::nearest;

use crate::syntax::tokens::{Token, TokenKind};

pub const ITEM_KEYWORDS: [&str; 13] = [
    "def",
    "activity",
    "transition",
    "agent",
    "world",
    "resource",
    "feature",
    "type",
    "use",
    "open",
    "include",
    "observe",
    "test",
];

/// `tokens` start with the item's first, and may go on past its end.
pub fn meant_keyword<'a>(tokens: &[Token<'a>]) -> &'a str {
    let first = tokens[0];
    let misspelt = || nearest(first.text, ITEM_KEYWORDS).filter(|_| first.is_name());
    // The other foreign items end with their first `;`, unlike what they stand for.
    let class = || foreign_keyword(tokens).filter(|keyword| *keyword == "agent");
    missing_keyword(tokens)
        .or_else(class)
        .or_else(misspelt)
        .unwrap_or(first.text)
}

/// SEM's words for the first of `tokens`, if other languages start such an item with it.
pub fn foreign_keyword(tokens: &[Token<'_>]) -> Option<&'static str> {
    tokens.get(1).filter(|name| name.is_name())?;
    Some(match tokens[0].text {
        "import" | "using" | "uses" | "require" => "use",
        "enum" | "struct" | "record" => "type",
        "var" => "def mutable",
        "let" | "const" | "val" | "function" | "func" => "def",
        "class" => "agent",
        _ => return None,
    })
}

/// The keyword that would make an item of `tokens`, if it stood before them.
pub fn missing_keyword(tokens: &[Token<'_>]) -> Option<&'static str> {
    let shape: Vec<_> = tokens
        .iter()
        .take(6)
        .map(|token| if token.is_name() { "x" } else { token.text })
        .collect();
    Some(match shape[..] {
        ["x", "=", "{", "x", ..] | ["x", "=", "(", "x", "=", ..] if !ends_with_end(tokens) => {
            "type"
        }
        ["x", "=", "[", ..] => "activity",
        ["x", "=", "def" | "activity" | "use" | "open", ..] | ["x", "(", "x", ":", ..] => "agent",
        ["synchronous", "x", ..] | ["mutable" | "private", ..] | ["x", "=" | ":", ..] => "def",
        [_, "=" | "x", ..] if tokens[0].kind == TokenKind::String => "test",
        ["(", "x", ",", "x", ..] => "transition",
        _ => return None,
    })
}

fn ends_with_end(tokens: &[Token<'_>]) -> bool {
    let last = tokens
        .iter()
        .take(200)
        .find(|token| matches!(token.text, "end" | ";"));
    last.is_some_and(|last| last.text == "end")
}

/// Whether `tokens` start an observation or a test. The two words are not reserved, but no
/// expression has a name or a string right after a name.
pub fn starts_result(tokens: &[Token<'_>]) -> bool {
    let [keyword, name, ..] = tokens else {
        return false;
    };
    let is_string = matches!(name.kind, TokenKind::String | TokenKind::BadString);
    match keyword.text {
        "observe" => name.is_name(),
        "test" => is_string || matches!(name.text, "after" | "over"),
        _ => false,
    }
}
