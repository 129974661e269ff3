//! Keywords, with the snippets of their constructs.

use simlens_base::{Completion, SymbolKind};

use super::Offer;
use crate::comment::indentation;
use crate::syntax::nesting::Construct;

/// A keyword, what it starts, and its snippet.
type Template = (&'static str, &'static str, &'static str);

const DEFINITION: Template = ("def", "a variable or a function", "def ${1:name} = $0 end");
const TRANSITION: Template = (
    "transition",
    "a way between two activities",
    "transition(${1:entry}, $2);",
);

const MEMBERS: &[Template] = &[
    (DEFINITION.0, DEFINITION.1, "def ${1:name} = $0 end;"),
    (
        "type",
        "an enumeration or a record",
        "type ${1:Name} = {$0};",
    ),
    ("use", "the import of a feature", "use $0;"),
    ("open", "the import of a feature", "open $0;"),
];

const CHART: &[Template] = &[
    (
        "activity",
        "a state, and what is done in it",
        "activity ${1:name} = [\n\t$0\n]; end;",
    ),
    TRANSITION,
];

/// These stand at the top level, or in the world.
const RESULTS: &[Template] = &[
    (
        "observe",
        "a value to record in each round",
        "observe ${1:name} = $0 end;",
    ),
    (
        "test",
        "a claim for `simlens test` to check",
        "test \"$1\" after ${2:100} over ${3:10} seeds = $0 end;",
    ),
];

const TOP_LEVEL: &[Template] = &[
    (
        "agent",
        "a class of objects that take turns",
        "agent ${1:name} =\n\tactivity ${2:live} = [\n\t\t$0\n\t]; end;\n\n\
         \ttransition(entry, $2);\nend;",
    ),
    (
        "world",
        "the object that sets up a run",
        "world ${1:name} =\n\tactivity setup = [\n\t\t$0\n\t]; end;\n\n\
         \tactivity running = [ ]; end;\n\n\
         \ttransition(entry, setup);\n\ttransition(setup, running);\nend;",
    ),
    (
        "resource",
        "a class of objects that take no turns",
        "resource ${1:name} =\n\t$0\nend;",
    ),
    (
        "feature",
        "members that classes can import",
        "feature ${1:name} =\n\t$0\nend;",
    ),
    ("include", "another file of the model", "include \"$0\";"),
    ("fun", "the declaration of a primitive", "fun $1 : $0;"),
];

const EXPRESSIONS: &[Template] = &[
    ("if", "a choice of two", "if $1 then $0"),
    ("case", "a choice by symbol", "case $1 of\n\t| $2 => $0"),
    ("fun", "a function", "fun ${1:x} -> $0"),
];

const STATEMENTS: &[Template] = &[
    DEFINITION,
    (
        "for",
        "a loop over a range",
        "for ${1:i} = ${2:1} to $3 do\n\t$0\ndone",
    ),
    (
        "for",
        "a loop over a list",
        "for ${1:x} in $2 do\n\t$0\ndone",
    ),
    ("while", "a loop", "while $1 do\n\t$0\ndone"),
];

/// Keywords come after the names of the model, and of the primitives.
const RANK: u8 = 16;

impl Offer<'_> {
    pub(super) fn words(&mut self, words: &[&str], rank: u8) {
        self.items.extend(
            words
                .iter()
                .map(|word| Completion::new(*word, SymbolKind::Keyword, rank)),
        );
    }

    fn templates(&mut self, templates: &[Template], rank: u8) {
        let completion = |(word, detail, snippet): &Template| {
            Completion::new(*word, SymbolKind::Keyword, rank)
                .with_detail(*detail)
                .with_snippet(*snippet)
        };
        self.items.extend(templates.iter().map(completion));
    }

    pub(super) fn item_keywords(&mut self) {
        self.templates(MEMBERS, 0);
        let (scope, owner) = (&self.cursor.analysis.scope, self.cursor.place.owner);
        if owner.is_none_or(|owner| scope.is_world(owner)) {
            self.templates(RESULTS, 0);
        }
        let Some(owner) = owner else {
            return self.templates(TOP_LEVEL, 0);
        };
        if scope.owner(owner).kind.may_have_activities() {
            self.templates(CHART, 0);
        }
        self.words(&["end"], 1);
    }

    pub(super) fn activity_keywords(&mut self) {
        if self.cursor.last() == "]" {
            return self.words(&["before", "after"], 0);
        }
        self.templates(&[TRANSITION], 0);
        self.words(&["end"], 0);
    }

    pub(super) fn test_head(&mut self) {
        match (self.cursor.before.len(), self.cursor.back(1)) {
            (2, _) => self.words(&["after", "over"], 0),
            (_, "after") => self.words(&["over"], 0),
            (_, "over") => self.words(&["seeds"], 0),
            _ => {}
        }
    }

    pub(super) fn type_suffixes(&mut self) {
        self.words(&["list", "array", "iterator"], 0);
        let is_bracketed = self.cursor.last() == ")";
        self.words(&[if is_bracketed { "dict" } else { "field" }], 0);
    }

    pub(super) fn modifiers(&mut self) {
        let (cursor, last) = (self.cursor, self.cursor.last());
        if cursor.place.owner.is_some()
            && (last == "private" || last == "def" && cursor.before.len() == 1)
        {
            self.words(&["synchronous"], 0);
        }
        match self.cursor.last() {
            "def" if self.cursor.before.len() == 1 => self.words(&["mutable", "private"], 0),
            "def" | "private" => self.words(&["mutable"], 0),
            _ => {}
        }
    }

    pub(super) fn expression_keywords(&mut self) {
        self.templates(EXPRESSIONS, RANK);
        self.words(&["not"], RANK);
        let in_body = self
            .cursor
            .nesting
            .innermost()
            .is_some_and(|open| !matches!(open, Construct::Bracket(")" | "}" | "|]")));
        if in_body
            && matches!(
                self.cursor.last(),
                ";" | "[" | "do" | "->" | "then" | "else" | "=>" | "="
            )
        {
            self.templates(STATEMENTS, RANK);
        }
        if self.cursor.last() == ";" {
            self.closer();
        }
    }

    /// The word that ends the innermost construct.
    fn closer(&mut self) {
        let closer = self
            .cursor
            .nesting
            .open
            .iter()
            .rev()
            .find_map(|open| open.construct.closer());
        self.words(
            closer
                .filter(|closer| matches!(*closer, "end" | "done"))
                .as_slice(),
            1,
        );
    }

    pub(super) fn continuations(&mut self) {
        let cursor = self.cursor;
        match cursor.nesting.innermost() {
            Some(Construct::Condition) => self.words(&["then"], 0),
            Some(Construct::Subject) => self.words(&["of"], 0),
            Some(Construct::LoopHead) if cursor.back(1) == "for" => return self.words(&["in"], 0),
            Some(Construct::LoopHead) => self.words(&["do", "to", "downto"], 0),
            _ => {
                self.closer();
                self.words(&["else"], 1);
                if cursor.nesting.open.len() == 1 && matches!(cursor.keyword(), "def" | "test") {
                    let mut words = cursor.before.iter().rev().map(|token| token.text);
                    let is_in_range =
                        words.find(|word| matches!(*word, "in" | "done")) == Some("in");
                    self.words(&[if is_in_range { "to" } else { "in" }], 2);
                }
            }
        }
        self.words(&["and", "or"], 2);
        // On a new line it is as likely that the `;` is still to be typed.
        if indentation(cursor.text, cursor.word.start().into()).is_some() {
            self.expressions();
        }
    }
}
