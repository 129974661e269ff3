//! Runs a checked file: answers the queries of a knowledge base, or delivers messages.

mod answers;
mod conversation;
mod failure;
mod knowledge;
mod reasoner;
mod term;

use std::sync::Arc;

use simlens_base::site;
use simlens_sim::debug::Point;
use simlens_sim::{
    Program, RunSettings, Setting, SettingError, Simulation, SourceText, StepUnit, Stop,
};

use crate::syntax::{Dialect, Document, Expr};
use failure::Failure;
use reasoner::{Answer, Halt, Limits};
use term::Terms;

/// A checked file, and what to ask of it.
pub(crate) struct Script {
    document: Arc<Document>,
    queries: Arc<Queries>,
    sources: Vec<SourceText>,
    points: Vec<Point>,
}

pub(crate) enum Queries {
    OfFile,
    /// One query of the file, by its position among them.
    Chosen(usize),
    Given(Vec<Expr>),
}

impl Script {
    pub fn new(source: SourceText, document: Arc<Document>, queries: Queries) -> Self {
        let messages = if document.dialect == Dialect::Acl {
            &document.forms[..]
        } else {
            &[]
        };
        let points = messages
            .iter()
            .map(|message| Point::start(site(0, message.range)))
            .collect();
        Self {
            document,
            queries: queries.into(),
            sources: vec![source],
            points,
        }
    }
}

impl Program for Script {
    fn sources(&self) -> &[SourceText] {
        &self.sources
    }

    fn step_unit(&self) -> StepUnit {
        let name = if self.document.dialect == Dialect::Acl {
            "message"
        } else {
            "answer"
        };
        StepUnit {
            name,
            default_limit: None,
        }
    }

    fn has_values(&self) -> bool {
        false
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        self.check_settings(settings)?;
        let document = self.document.clone();
        Ok(match document.dialect {
            Dialect::Sl => Box::new(answers::Answers::new(
                document,
                self.queries.clone(),
                settings,
            )),
            Dialect::Acl => Box::new(conversation::Conversation::new(document, settings)),
        })
    }

    fn check_settings(&self, settings: &RunSettings) -> Result<(), SettingError> {
        settings.refuse(
            &[Setting::Steps, Setting::Overrides, Setting::Strategy],
            "FIPA SL and ACL files hold queries and messages",
        )
    }

    fn points(&self) -> &[Point] {
        &self.points
    }
}

/// An answer as it is printed. A term that shares its parts can be far longer than its memory.
fn print_answer(terms: &Terms, answer: Answer, limits: Limits<'_>) -> Result<String, Failure> {
    /// A reply holds the text a few times over.
    const COPIES: usize = 8;
    let value = match answer {
        Answer::Value(value) => value,
        Answer::Truth(truth) => return Ok(truth.name().into()),
    };
    match limits.check((terms.traits(value).length as usize).saturating_mul(COPIES)) {
        Err(Halt::Stop(stop)) => Err(Failure::Stop(*stop)),
        _ => Ok(terms.print(value)),
    }
}
