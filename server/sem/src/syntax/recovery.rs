//! SEM's part in the recovery from syntax errors: how a broken text falls into items, the tokens
//! that a repair tries, and the advice. The search is [`simlens_base::syntax::recovery`].

mod advice;
mod habits;
mod keyword;
mod pieces;
mod spans;
mod stray;

use simlens_base::Diagnostic;
use simlens_base::syntax::recovery::{Change, Opener, Recovery, RepairRules, Stuck};
use simlens_base::text::plain_name;
use tree_sitter::Tree;

use super::ast::{Definition, Header, Name, OwnerKind};
use super::nesting::Nesting;
use super::tokens::{Token, tokens};
use super::{GRAMMAR, HOLE, SemSyntax};
use crate::codes;
pub(super) use pieces::pieces_of_text;

#[rustfmt::skip]
const RULES: RepairRules = RepairRules {
    code: &codes::SYNTAX,
    placeholders: &[HOLE],
    insertions: &[
        ";", ")", ",", "]", "}", "|]", "then", "do", "of", HOLE, "end;", "end", "done", "done;",
        "];", ");", "=", "->", "=>", ":", "to", "in", "|", "(", "[", "{", "-> _", "_ -> _", "_)",
        "seeds", "dict",
    ],
    replacements: &[
        "=", ";", ",", ")", "]", "}", "|]", "done", "then", "do", "=>", "->", ":", HOLE,
    ],
    starters: &["def", "if", "for", "while", "case"],
    endings: &[
        ")", "}", "|]", "then", "do", "of", "]", "done", "end", ";", "to", "=>", HOLE, "in", "=",
        "->", ",", "|", "(", "[",
    ],
    keywords: &[
        "activity", "agent", "and", "case", "def", "do", "done", "downto", "else", "end", "false",
        "feature", "for", "fun", "if", "in", "include", "mutable", "not", "null", "of", "open",
        "or", "private", "resource", "then", "to", "transition", "true", "type", "use", "while",
        "world", "before", "after", "list", "array", "observe", "test", "over", "seeds", "dict",
        "field", "synchronous",
    ],
    brackets: &[("(", ")"), ("[", "]"), (".[", "]"), ("{", "}"), ("[|", "|]")],
    continuations: &["|", "do", "["],
    // The scanner refuses the reserved words as names.
    reserved: None,
};

impl Recovery for SemSyntax {
    fn grammar(&self) -> &'static tree_sitter::Language {
        &GRAMMAR
    }

    fn rules(&self) -> &'static RepairRules {
        &RULES
    }

    fn tokens<'a>(&self, text: &'a str) -> Vec<Token<'a>> {
        tokens(text)
    }

    fn bad_token(&self, token: &Token<'_>) -> (Diagnostic, String) {
        (stray::error(token), stray::stand_in(token))
    }

    fn suggest(&self, stuck: &Stuck<'_>) -> Vec<Change> {
        let well_known = advice::well_known(stuck).into_iter();
        well_known.chain(advice::earlier(stuck)).collect()
    }

    fn explain(&self, stuck: &Stuck<'_>, change: Option<&Change>) -> Option<Diagnostic> {
        let says_nothing = change.is_some_and(|change| advice::only_compares(stuck, change));
        habits::error(stuck).or_else(|| says_nothing.then(|| stuck.unexpected()))
    }

    fn expected(&self, stuck: &Stuck<'_>) -> Option<String> {
        advice::expected(stuck)
    }

    fn missing(&self, stuck: &Stuck<'_>, _placeholder: &str) -> &'static str {
        advice::missing(stuck)
    }

    fn help(&self, stuck: &Stuck<'_>, found: &Token<'_>) -> Option<&'static str> {
        advice::help(stuck, found)
    }

    fn enclosing(&self, tokens: &[Token<'_>]) -> Vec<Option<Opener>> {
        let mut nesting = Nesting::at_start_of(tokens);
        let after_each = tokens.iter().enumerate().map(|(position, token)| {
            nesting.step(position, token.text);
            nesting.open.iter().rev().take(4).find_map(|open| {
                let (position, closer) = (open.token, open.construct.closer()?);
                Some(Opener { position, closer })
            })
        });
        [None].into_iter().chain(after_each).collect()
    }

    fn is_usable(&self, tree: &Tree) -> bool {
        let root = tree.root_node();
        let mut cursor = root.walk();
        let items = root.children(&mut cursor).filter(|node| !node.is_extra());
        items.count() <= 1
    }
}

/// What the first words of an item say, so that other items can still name it.
pub(super) fn header_of_tokens(tokens: &[Token<'_>]) -> Header {
    let name_of = |token: &Token<'_>| Name {
        text: plain_name(token.text).into(),
        range: token.range,
    };
    let head = &tokens[..tokens.len().min(4)];
    let is_modifier = |position: usize| {
        head[position].text == "synchronous" && head.get(position + 1).is_some_and(Token::is_name)
    };
    let Some(name) = (1..head.len())
        .find(|position| head[*position].is_name() && !is_modifier(*position))
        .map(|position| name_of(&head[position]))
    else {
        return Header::Junk;
    };
    match head[0].text {
        "def" => {
            let mutable = (0..head.len()).any(|at| head[at].text == "mutable" || is_modifier(at));
            Header::Definition(Definition {
                name,
                private: None,
                mutable,
                synchronous: None,
                annotation: None,
            })
        }
        "activity" => Header::Activity(name),
        "type" if head.iter().any(|token| token.text == "{") => {
            let symbols = tokens[3..]
                .iter()
                .filter(|token| token.is_name())
                .map(name_of)
                .collect();
            Header::Enumeration { name, symbols }
        }
        "type" => Header::Record {
            name,
            fields: Vec::new(),
        },
        keyword => OwnerKind::from_keyword(keyword)
            .map_or(Header::Junk, |kind| Header::Owner { name, kind }),
    }
}
