//! The agents of a conversation, each with its beliefs.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use simlens_sim::{Budget, Site, Stop};

use crate::engine::failure::Failure;
use crate::engine::knowledge::Knowledge;
use crate::engine::print_answer;
use crate::engine::reasoner::{Answer, Limits};
use crate::engine::term::{Name, Space, Term, Terms};
use crate::syntax::Expr;

/// Agents are numbered in the order in which messages name them.
pub(super) type AgentId = usize;

#[derive(Clone)]
pub(super) struct Agents {
    pub terms: Terms,
    /// Snapshots share the beliefs that have not changed between them.
    beliefs: IndexMap<Name, Rc<Knowledge>, FxBuildHasher>,
    /// What all beliefs take.
    bytes: usize,
    source: Arc<str>,
    budget: Budget,
}

impl Agents {
    pub fn new(source: Arc<str>, budget: Budget) -> Self {
        Self {
            terms: Terms::default(),
            beliefs: IndexMap::default(),
            bytes: 0,
            source,
            budget,
        }
    }

    pub fn named(&mut self, name: &Expr) -> AgentId {
        let entry = self
            .beliefs
            .entry(self.terms.name(Space::Agent, &name.text));
        let agent = entry.index();
        entry.or_insert_with(|| Knowledge::revisable().into());
        agent
    }

    pub fn find(&self, name: &str) -> Option<AgentId> {
        self.beliefs.get_index_of(&self.terms.known_name(name)?)
    }

    pub fn count(&self) -> usize {
        self.beliefs.len()
    }

    pub fn name(&self, agent: AgentId) -> &str {
        self.terms
            .spelling(Space::Agent, self.beliefs.keys()[agent])
    }

    pub fn beliefs(&self, agent: AgentId) -> &Knowledge {
        &self.beliefs[agent]
    }

    pub fn believe(
        &mut self,
        agent: AgentId,
        formula: Term,
        holds: bool,
        site: Site,
    ) -> Result<(), Stop> {
        self.change(agent, Some(site), |beliefs, terms, limits| {
            beliefs.assert(terms, formula, holds, site, limits)
        })
    }

    pub fn answer(&mut self, agent: AgentId, query: Term, site: Site) -> Result<Answer, Stop> {
        self.change(agent, Some(site), |beliefs, terms, limits| {
            beliefs.answer(terms, query, limits)
        })
    }

    /// Finds the contradictions that no query has brought to light.
    pub fn settle_all(&mut self) -> Result<(), Stop> {
        (0..self.count()).try_for_each(|agent| self.change(agent, None, Knowledge::settle))
    }

    pub fn print(&self, value: Term, site: Site) -> Result<String, Stop> {
        let limits = Limits {
            budget: &self.budget,
            bytes_elsewhere: self.footprint(),
        };
        print_answer(&self.terms, Answer::Value(value), limits)
            .map_err(|failure| failure.into_stop(&self.source, Some(site)))
    }

    pub fn poll(&self) -> Result<(), Stop> {
        self.budget.poll()
    }

    pub fn footprint(&self) -> usize {
        self.terms.footprint() + self.bytes
    }

    fn change<T>(
        &mut self,
        agent: AgentId,
        site: Option<Site>,
        work: impl FnOnce(&mut Knowledge, &mut Terms, Limits<'_>) -> Result<T, Failure>,
    ) -> Result<T, Stop> {
        let beliefs = Rc::make_mut(&mut self.beliefs[agent]);
        let bytes_elsewhere = self.bytes - beliefs.footprint();
        let result = work(
            beliefs,
            &mut self.terms,
            Limits {
                budget: &self.budget,
                bytes_elsewhere,
            },
        );
        self.bytes = bytes_elsewhere + beliefs.footprint();
        result.map_err(|failure| match failure.into_stop(&self.source, site) {
            Stop::Fault(fault) => fault
                .with_note(format!("in the beliefs of `{}`", self.name(agent)))
                .into(),
            stop => stop,
        })
    }
}
