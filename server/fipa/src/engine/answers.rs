//! Runs an SL file. Each step answers one query.

use std::sync::Arc;

use simlens_base::site;
use simlens_sim::words::shortened;
use simlens_sim::{Annotation, Budget, Host, Progress, RunSettings, Simulation, Site, Stop};

use super::Document;
use super::failure::Failure;
use super::knowledge::Knowledge;
use super::reasoner::Limits;
use super::term::{Term, Terms};
use super::{Queries, print_answer};
use crate::vocabulary::{Place, Sort};

/// The length of an answer beside its query in the editor.
const ANNOTATION_LENGTH: usize = 80;

#[derive(Clone)]
pub(super) struct Answers {
    document: Arc<Document>,
    wanted: Arc<Queries>,
    budget: Budget,
    terms: Terms,
    knowledge: Knowledge,
    /// Each with its place, if it is in the file; `None` until the file has been read.
    queries: Option<Vec<(Term, Option<Site>)>>,
    answered: usize,
    annotations: Vec<Annotation>,
}

impl Answers {
    pub fn new(document: Arc<Document>, wanted: Arc<Queries>, settings: &RunSettings) -> Self {
        Self {
            document,
            wanted,
            budget: settings.budget.clone(),
            terms: Terms::default(),
            knowledge: Knowledge::default(),
            queries: None,
            answered: 0,
            annotations: Vec::new(),
        }
    }

    fn load(&mut self) -> Result<(), Failure> {
        let limits = Limits {
            budget: &self.budget,
            bytes_elsewhere: 0,
        };
        let mut queries = Vec::new();
        for expression in self.document.expressions() {
            let (term, place) = (
                self.terms.lower(expression, Place::Expression),
                site(0, expression.range),
            );
            match Sort::of(expression) {
                Sort::Proposition => {
                    self.knowledge
                        .assert(&mut self.terms, term, true, place, limits)?
                }
                Sort::Reference => queries.push((term, Some(place))),
                Sort::Action => {}
            }
        }
        self.queries = Some(match &*self.wanted {
            Queries::OfFile => queries,
            Queries::Chosen(position) => queries.get(*position).copied().into_iter().collect(),
            Queries::Given(given) => given
                .iter()
                .map(|query| (self.terms.lower(query, Place::Expression), None))
                .collect(),
        });
        self.knowledge.settle(&mut self.terms, limits)
    }

    fn answer(&mut self, query: Term) -> Result<String, Failure> {
        let limits = Limits {
            budget: &self.budget,
            bytes_elsewhere: 0,
        };
        let answer = self.knowledge.answer(&mut self.terms, query, limits)?;
        print_answer(&self.terms, answer, limits)
    }
}

impl Simulation for Answers {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let Some(queries) = &self.queries else {
            self.load()
                .map_err(|failure| failure.into_stop(&self.document.text, None))?;
            return Ok(Progress::Step);
        };
        let Some(&(query, place)) = queries.get(self.answered) else {
            let reason = if queries.is_empty() {
                "the file has no query; give one with `--query`"
            } else {
                "every query is answered"
            };
            return Ok(Progress::Finished(reason.into()));
        };
        let text = self
            .answer(query)
            .map_err(|failure| failure.into_stop(&self.document.text, place))?;
        self.annotations.extend(place.map(|site| Annotation {
            site,
            text: format!("⇒ {}", shortened(&text, ANNOTATION_LENGTH)),
        }));
        host.print(&(text + "\n"));
        self.answered += 1;
        Ok(Progress::Step)
    }

    fn steps(&self) -> u64 {
        self.answered as u64
    }

    fn annotations(&self) -> Vec<Annotation> {
        self.annotations.clone()
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        self.terms.footprint() + self.knowledge.footprint()
    }
}
