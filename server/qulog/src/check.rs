//! Gives items their names, types and modes. Nothing here knows the database, so the engine can
//! check the text of a remote query while it runs.

mod action;
mod call;
mod condition;
mod declare;
mod environment;
mod equation;
mod expression;
mod flow;
mod gather;
mod instantiate;
mod model;
mod pattern;
mod relate;
mod resolve;
mod resources;
mod rule;
mod shared;
mod teleor;
mod types;
mod unchecked;

use std::cell::Cell;

use simlens_base::{Diagnostic, TextRange, TextSize};

pub use environment::{Code, Definition, DefinitionId, Environment, Meaning, Shape, Written};
pub use model::{BUILTINS, Located, Model, RuleNotes, Unit};
pub use types::{CallTerm, Parameter, Signature, Sort, Type};

use crate::syntax::ast::{Item, Query, Scope, VariableId, Word};
use flow::{Enclosure, Flow, MessagePattern};

/// What checking one item or query has found.
#[derive(Debug, Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    /// Variables that are used as ground although a message, whose pattern starts at the offset,
    /// need not make them so.
    pub assumed: Vec<(TextSize, VariableId)>,
    /// The type of a variable at an occurrence, if [`Session::record_types`]. The last counts.
    pub types: Vec<(TextRange, VariableId, Type)>,
    /// The arguments whose parameters have names, if [`Session::record_types`].
    pub named_arguments: Vec<(TextRange, Word)>,
}

/// Checks the item or the query that a text holds.
pub struct Session<'a> {
    environment: &'a Environment,
    text: &'a str,
    notes: Option<&'a RuleNotes>,
    record_types: bool,
    /// Each search for a near name reads all names, so an item gets only so many.
    suggestions_left: Cell<usize>,
}

/// Walks one rule from left to right.
struct Checker<'a> {
    session: &'a Session<'a>,
    environment: &'a Environment,
    scope: &'a Scope,
    flow: Flow,
    /// The variables that an error has been about. They get no more.
    excused: Vec<bool>,
    enclosure: Option<Enclosure>,
    patterns: Vec<MessagePattern>,
    in_head: bool,
    findings: Findings,
}

impl<'a> Session<'a> {
    pub fn new(environment: &'a Environment, text: &'a str) -> Self {
        Self {
            environment,
            text,
            notes: None,
            record_types: false,
            suggestions_left: Cell::new(100),
        }
    }

    pub fn with_notes(self, notes: &'a RuleNotes) -> Self {
        Self {
            notes: Some(notes),
            ..self
        }
    }

    pub fn without_suggestions(self) -> Self {
        self.suggestions_left.set(0);
        self
    }

    pub fn record_types(self) -> Self {
        Self {
            record_types: true,
            ..self
        }
    }

    pub fn item(&self, item: &Item) -> Findings {
        let mut checker = Checker::new(self, &item.scope);
        checker.item(item);
        checker.findings
    }

    /// `given` are the variables that have values already.
    pub fn query(&self, query: &Query, given: &[VariableId]) -> Findings {
        let mut checker = Checker::new(self, &query.scope);
        checker.query(query, given);
        checker.findings
    }
}

impl<'a> Checker<'a> {
    fn new(session: &'a Session<'a>, scope: &'a Scope) -> Self {
        Self {
            session,
            environment: session.environment,
            scope,
            flow: Flow::new(scope.variables.len()),
            excused: vec![false; scope.variables.len()],
            enclosure: None,
            patterns: Vec::new(),
            in_head: false,
            findings: Findings::default(),
        }
    }

    /// Whether the name's declaration or rules have errors, so that its uses are not checked.
    fn is_doubtful(&self, name: &str) -> bool {
        self.environment.doubtful.contains(name)
            || self
                .session
                .notes
                .is_some_and(|notes| notes.misfits.contains(name))
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.findings.diagnostics.push(diagnostic);
    }

    /// The source text, short enough for a message.
    fn quote(&self, range: TextRange) -> String {
        crate::excerpt(&self.session.text[range])
    }
}
