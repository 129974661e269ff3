//! Derives all that follows from a knowledge base, and answers queries.
//!
//! Beliefs need no machinery of their own: what an agent believes is stored with the *path* of
//! believing agents in its first columns, so one set of rules serves all of them at once.

mod congruence;
mod derivation;
mod equalities;
mod goal;
mod lookup;
mod matching;
mod model;
mod piece;
mod relation;
mod retraction;
mod rows;
mod rule;
mod search;
mod triggers;
mod truth;
mod written;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use simlens_sim::{Budget, Fault, Stop};
use smallvec::SmallVec;

use super::term::{Term, Terms, entry_bytes};
pub(crate) use model::Model;
pub(crate) use piece::{Piece, PieceId};
pub(crate) use truth::{Answer, Truth};
pub(crate) use written::{Domain, Written};

/// The agents whose beliefs something lies within, the outermost first.
pub(crate) type Path = SmallVec<[Term; 2]>;

pub(crate) struct Reasoner<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    domain: Domain<'a>,
    limits: Limits<'a>,
    truths: FxHashMap<Piece, Truth>,
    candidates: FxHashMap<Piece, Rc<truth::Candidates>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub budget: &'a Budget,
    /// The memory that the run holds in other knowledge bases.
    pub bytes_elsewhere: usize,
}

/// Why work ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The one who asked needs no more solutions.
    Enough,
    Stop(Box<Stop>),
    Conflict(Box<Conflict>),
}

/// Two things that cannot both hold, each with the piece that gave it, if one did.
#[derive(Debug)]
pub(crate) enum Conflict {
    Facts([(Term, Option<PieceId>); 2]),
    Numbers([Term; 2], PieceId),
}

pub(crate) type Flow = Result<(), Halt>;

impl<'a> Reasoner<'a> {
    pub fn new(
        terms: &'a mut Terms,
        model: &'a mut Model,
        domain: Domain<'a>,
        limits: Limits<'a>,
    ) -> Self {
        Self {
            terms,
            model,
            domain,
            limits,
            truths: FxHashMap::default(),
            candidates: FxHashMap::default(),
        }
    }

    fn poll(&self) -> Flow {
        let remembered =
            (self.truths.len() + self.candidates.len()) * entry_bytes::<(Piece, usize)>();
        self.limits
            .check(self.terms.footprint() + self.model.footprint() + remembered)
    }
}

impl Limits<'_> {
    /// Fails if the run is to stop, or if it cannot hold `bytes`.
    pub fn check(&self, bytes: usize) -> Flow {
        self.budget.poll().map_err(|stop| Halt::Stop(stop.into()))?;
        if self.bytes_elsewhere.saturating_add(bytes) > self.budget.max_memory {
            return Err(Halt::Stop(Box::new(
                Fault::new(None, self.budget.memory_message()).into(),
            )));
        }
        Ok(())
    }
}

/// Whether a search was ended by its first solution.
fn is_found(flow: Flow) -> Result<bool, Halt> {
    match flow {
        Ok(()) => Ok(false),
        Err(Halt::Enough) => Ok(true),
        Err(halt) => Err(halt),
    }
}

/// The path of what `agent` believes within `path`.
pub(crate) fn within(path: &[Term], agent: Term) -> Path {
    path.iter().copied().chain([agent]).collect()
}
