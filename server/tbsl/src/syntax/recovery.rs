//! TBSL's part in the recovery from syntax errors: how a broken text falls into items, the tokens
//! that a repair tries, and the advice. The search is [`simlens_base::syntax::recovery`].

mod advice;
mod bad_tokens;
mod split;

use simlens_base::Diagnostic;
use simlens_base::syntax::recovery::{Change, Recovery, RepairRules, Stuck};

use super::lexer::{self, Token};
use super::{TbslSyntax, tree};
use crate::{codes, words};
pub use split::split;

/// What a repair writes for a missing name or value, and for a missing name of an attribute.
const NAME: &str = "x";
const ATTRIBUTE: &str = "\"\"";

#[rustfmt::skip]
const RULES: RepairRules = RepairRules {
    code: &codes::SYNTAX,
    placeholders: &[NAME, ATTRIBUTE],
    insertions: &[
        ";", ")", ",", NAME, ATTRIBUTE, "(", "}", "{", "in", ".", "->", "..", "If", "For",
        "Attribute", "+",
    ],
    replacements: &[";", ",", ")", "(", "->", "in"],
    starters: &["Init", "List", "Func", "("],
    endings: &[")", ";", "}", "{}", NAME, ATTRIBUTE, "in", ",", "(", ".."],
    keywords: &[
        "Init", "List", "Attribute", "If", "then", "Else", "While", "For", "in", "Relation",
        "Turns", "Func",
    ],
    brackets: &[("(", ")"), ("{", "}")],
    continuations: &[],
    reserved: Some(("identifier", &words::KEYWORDS)),
};

impl Recovery for TbslSyntax {
    fn grammar(&self) -> &'static tree_sitter::Language {
        &tree::GRAMMAR
    }

    fn rules(&self) -> &'static RepairRules {
        &RULES
    }

    fn tokens<'a>(&self, text: &'a str) -> Vec<Token<'a>> {
        lexer::tokens(text)
    }

    fn bad_token(&self, token: &Token<'_>) -> (Diagnostic, String) {
        bad_tokens::explain(token)
    }

    fn suggest(&self, stuck: &Stuck<'_>) -> Vec<Change> {
        advice::suggest(stuck)
    }

    fn explain(&self, stuck: &Stuck<'_>, change: Option<&Change>) -> Option<Diagnostic> {
        advice::explain(stuck, change?)
    }

    fn expected(&self, stuck: &Stuck<'_>) -> Option<String> {
        Some(match () {
            _ if stuck.expects("While") => "a statement".into(),
            _ if stuck.expects("pair") => "a pair such as `(\"cost\", 5)`".into(),
            _ if stuck.expects("+") => ["an operator, `,` or `)`", "an operator or `)`"]
                [usize::from(!stuck.fits(","))]
            .into(),
            _ if stuck.fits(NAME) => self.missing(stuck, NAME).into(),
            _ if stuck.expects("string") => self.missing(stuck, ATTRIBUTE).into(),
            _ => return None,
        })
    }

    fn missing(&self, stuck: &Stuck<'_>, placeholder: &str) -> &'static str {
        match () {
            _ if stuck.expects("number") => "a value",
            _ if placeholder == ATTRIBUTE => "the name of an attribute, in double quotes",
            _ if stuck.expects("attribute_name") => "the name of an attribute",
            _ => "a name",
        }
    }

    fn help(&self, stuck: &Stuck<'_>, found: &Token<'_>) -> Option<&'static str> {
        advice::help(stuck, found)
    }
}
