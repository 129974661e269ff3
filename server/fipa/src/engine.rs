//! Runs a checked file: answers the queries of a knowledge base, or delivers messages.

mod answers;
mod conversation;
mod failure;
mod knowledge;
mod reasoner;
mod term;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{Db, SourceFile, site};
use simlens_sim::debug::Point;
use simlens_sim::words::counted;
use simlens_sim::{
    Fault, MessageMark, MessageNote, Program, RunSettings, Setting, SettingError, Simulation,
    SourceText, StepUnit, Stop,
};

use crate::check::{Course, codes, course, diagnostics};
use crate::items::{in_order, outline};
use crate::message::{Message, identifier};
use crate::syntax::{Dialect, Expr};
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

/// All that a run needs of a file, apart from the database.
pub(crate) struct Document {
    dialect: Dialect,
    text: Arc<str>,
    /// In the order in which they are run. A message that was cut off is left out.
    forms: Vec<Expr>,
    course: Course,
    /// The errors that the run goes on despite. It reports them at its end, and so counts as failed.
    faults: Vec<Fault>,
}

pub(crate) enum Queries {
    OfFile,
    /// One query of the file, by its position among them.
    Chosen(usize),
    Given(Vec<Expr>),
}

impl Document {
    pub fn new(db: &dyn Db, file: SourceFile) -> Self {
        let outline = outline(db, file);
        let items = in_order(db, file).into_iter().map(|copies| copies.first());
        let whole = items.filter(|item| item.flaw(db).is_none());
        Self {
            dialect: outline.dialect,
            text: outline.text.clone(),
            forms: whole.flat_map(|item| item.placed_forms(db)).collect(),
            course: course(db, file),
            faults: tolerated_errors(db, file),
        }
    }

    /// The expressions of an SL file, whether bare or in a content.
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.forms.iter().flat_map(Expr::expressions)
    }

    pub fn queries(&self) -> impl Iterator<Item = &Expr> {
        self.expressions()
            .filter(|expression| expression.is_query())
    }
}

fn tolerated_errors(db: &dyn Db, file: SourceFile) -> Vec<Fault> {
    let errors = diagnostics(db, file)
        .iter()
        .filter(|found| found.is_error());
    let (violations, cuts): (Vec<_>, Vec<_>) =
        errors.partition(|error| error.code == &codes::PROTOCOL_VIOLATION);
    let fault = |count: usize, noun: &str, rest: &str| {
        (count > 0).then(|| Fault::new(None, format!("the log has {}{rest}", counted(count, noun))))
    };
    let violations = fault(violations.len(), "protocol violation", "");
    let cuts = fault(cuts.len(), "cut message", ", which the run leaves out");
    violations.into_iter().chain(cuts).collect()
}

impl Script {
    pub fn new(source: SourceText, document: Document, queries: Queries) -> Self {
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
            document: document.into(),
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

    fn message_notes(&self) -> Vec<MessageNote> {
        let mut marks: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for mark in &self.document.course.marks {
            marks.entry(mark.message).or_default().push(mark);
        }
        let note = |form: &Expr| {
            let own = marks.get(&form.range.start()).into_iter().flatten();
            let own = own.flat_map(|mark| {
                let all = || {
                    Message(form)
                        .receivers()
                        .into_iter()
                        .map(|name| name.text.to_string())
                        .collect()
                };
                let receivers = mark.receiver.clone().map_or_else(all, |only| vec![only]);
                receivers.into_iter().map(|to| MessageMark {
                    to,
                    is_violation: mark.is_violation,
                    text: mark.text.clone(),
                })
            });
            MessageNote {
                site: site(0, form.range),
                conversation: form
                    .parameter("conversation-id")
                    .map(|id| identifier(id).into()),
                marks: own.collect(),
            }
        };
        let is_log = self.document.dialect == Dialect::Acl;
        self.document
            .forms
            .iter()
            .filter(|_| is_log)
            .map(note)
            .collect()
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
