//! QuLog's part in the recovery from syntax errors: how a broken text falls into items, the tokens
//! that a repair tries, and the advice. The search is [`simlens_base::syntax::recovery`].

mod advice;
mod pieces;

use simlens_base::Diagnostic;
use simlens_base::syntax::recovery::{Change, Recovery, RepairRules, Stuck, bad_token};
use simlens_base::syntax::{Token, TokenKind, range};
use tree_sitter::Tree;

use super::lexer::{Kind, tokens_of_broken_text};
use super::{QulogSyntax, RESERVED};
use crate::codes::SYNTAX;
pub use advice::main_error;
pub use pieces::pieces;

/// An atom can stand for a name, a type or a value, so it is what a repair writes for any of them.
const HOLE: &str = "hole_";

#[rustfmt::skip]
const RULES: RepairRules = RepairRules {
    code: &SYNTAX,
    placeholders: &[HOLE, "_"],
    insertions: &[
        ",", ")", "]", "}", "&", ";", HOLE, "~>", "<=", "->", "::=", "==", "|", "(", "{", "[", "=>",
        "::", "except {_ ~> hole_}", "except", ":=", "from", "_", "()", "..", "||", ":", "hole_ ~>", "~> hole_",
    ],
    replacements: &[")", "]", "}", ",", "&", ";", "~>", "->", "<=", "::=", HOLE],
    starters: &["rel", "fun", "def", "int", "case", "receive", "forall", "try", "[", "("],
    endings: &[")", "]", "}", HOLE, "_", "~>", "=>", "::=", "except", ":=", "from", "(", "{", "..", "0"],
    keywords: &[
        "atomic_action", "case", "commit_while", "def", "default", "dyn", "except", "exists",
        "forall", "from", "from_thread", "fun", "min_time", "or_while", "query_at", "receive", "rel",
        "repeat", "tel_action", "tel_atomic", "tel_percept", "tel_start", "timeout", "to_thread",
        "until", "wait_case",
    ],
    brackets: &[("(", ")"), ("[", "]"), ("{", "}")],
    continuations: &["except", "until"],
    reserved: Some(("identifier", RESERVED)),
};

/// The signs of several characters, the longest first, with those that other languages suggest.
#[rustfmt::skip]
const SIGNS: &[&str] = &[
    "::=", "+:=", "-:=", "~+>", "<>?", "++?", "@=<", "@>=", "\\=", "=@", "=?", "=<", ">=", "@<", "@>",
    "/\\", "\\/", "//", "<<", ">>", "<>", "++", "**", "::", ":=", "<=", "->", "~>", "=>", "==", "||",
    "..", "??", "?-", ":-", "!=", "&&",
];

impl Recovery for QulogSyntax {
    fn grammar(&self) -> &'static tree_sitter::Language {
        super::grammar()
    }

    fn rules(&self) -> &'static RepairRules {
        &RULES
    }

    fn tokens<'a>(&self, text: &'a str) -> Vec<Token<'a>> {
        let mut all = Vec::new();
        for token in tokens_of_broken_text(text) {
            let whole = &text[token.range];
            let kind = match token.kind {
                Kind::Comment => continue,
                Kind::Name if RESERVED.contains(&whole) => TokenKind::Keyword,
                Kind::Name => TokenKind::Name,
                Kind::Variable => TokenKind::Variable,
                Kind::Number => TokenKind::Number,
                Kind::String => TokenKind::String,
                Kind::Open | Kind::Close | Kind::Symbol => TokenKind::Punctuation,
                Kind::Unclosed if whole.starts_with('/') => TokenKind::BadComment,
                Kind::Unclosed => TokenKind::BadString,
                Kind::Stray => TokenKind::Stray,
            };
            // The lexer gives a run of signs as one token, and the grammar may read several in it.
            let mut taken = 0;
            while taken < whole.len() {
                let rest = &whole[taken..];
                let sign = || SIGNS.iter().find(|sign| rest.starts_with(**sign));
                let length = match token.kind {
                    Kind::Symbol => sign().map_or(1, |sign| sign.len()),
                    _ => rest.len(),
                };
                all.push(Token {
                    text: &rest[..length],
                    kind,
                    range: range(taken, taken + length) + token.range.start(),
                    indent: token.indent,
                    starts_line: token.starts_line && taken == 0,
                });
                taken += length;
            }
        }
        all
    }

    fn bad_token(&self, token: &Token<'_>) -> (Diagnostic, String) {
        let (error, stand_in) = bad_token(&SYNTAX, token);
        let message = match token.text.as_bytes() {
            [b'"', ..] => "this string is not closed; expected `\"`".into(),
            [b'\'', ..] => "this atom is not closed on its line; expected `'`".into(),
            _ => error.message,
        };
        (Diagnostic { message, ..error }, stand_in)
    }

    fn suggest(&self, stuck: &Stuck<'_>) -> Vec<Change> {
        advice::well_known(stuck)
    }

    fn expected(&self, stuck: &Stuck<'_>) -> Option<String> {
        Some(advice::expected(stuck))
    }

    fn missing(&self, stuck: &Stuck<'_>, _placeholder: &str) -> &'static str {
        advice::phrase(stuck).unwrap_or("a name")
    }

    fn is_usable(&self, tree: &Tree) -> bool {
        let root = tree.root_node();
        let mut cursor = root.walk();
        root.children(&mut cursor)
            .filter(|node| !node.is_extra())
            .count()
            <= 1
    }
}
