//! A knowledge base: what has been asserted, and the model that is kept in step with it.

mod revision;
mod split;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use simlens_sim::{Site, deeper};

use super::failure::{Claim, Failure};
use super::reasoner::{
    Answer, Conflict, Domain, Flow, Halt, Limits, Model, Path, Piece, PieceId, Reasoner, Written,
};
use super::term::{Head, Name, Term, Terms, entry_bytes};
use crate::vocabulary::Operator;
use split::split;

#[derive(Clone, Debug, Default)]
pub(crate) struct Knowledge {
    /// Whether a new assertion replaces an old one that it contradicts.
    is_revised: bool,
    entries: BTreeMap<PieceId, Entry>,
    ids: FxHashMap<Piece, PieceId>,
    /// The latest equality with each left side.
    definitions: FxHashMap<Piece, PieceId>,
    /// The pieces that hold an `implies`, by their form without it. Some may have been removed.
    implications: FxHashMap<Piece, Vec<PieceId>>,
    written: Written,
    model: Option<Model>,
    /// The model has been given the pieces before this one.
    learnt: PieceId,
    next: PieceId,
    changes: u64,
}

#[derive(Clone, Debug)]
struct Entry {
    piece: Piece,
    site: Site,
    /// Whether it was asserted as such, and not only as a part of other pieces.
    is_stated: bool,
    /// How many other pieces it is a part of.
    wholes: u32,
    parts: Vec<PieceId>,
}

/// One assertion, while it is split.
struct Assertion<'a> {
    terms: &'a mut Terms,
    limits: Limits<'a>,
    site: Site,
}

impl Knowledge {
    /// The beliefs of an agent, which change as it learns.
    pub fn revisable() -> Self {
        Self {
            is_revised: true,
            ..Self::default()
        }
    }

    /// Asserts a closed formula, or its negation.
    pub fn assert(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        holds: bool,
        site: Site,
        limits: Limits<'_>,
    ) -> Result<(), Failure> {
        let piece = Piece {
            path: Path::new(),
            formula: terms.normal(formula, holds),
        };
        let added = self.add(
            &mut Assertion {
                terms,
                limits,
                site,
            },
            piece,
            None,
        );
        added.map_err(|halt| self.failure(terms, halt))
    }

    /// Derives all that follows, and so finds any contradiction.
    pub fn settle(&mut self, terms: &mut Terms, limits: Limits<'_>) -> Result<(), Failure> {
        loop {
            let Err(halt) = self.update_model(terms, limits) else {
                return Ok(());
            };
            match self.outdated_fact(terms, &halt) {
                Some(outdated) => self.remove(terms, outdated),
                None => return Err(self.failure(terms, halt)),
            }
        }
    }

    pub fn answer(
        &mut self,
        terms: &mut Terms,
        query: Term,
        limits: Limits<'_>,
    ) -> Result<Answer, Failure> {
        self.settle(terms, limits)?;
        self.ask(terms, query, limits)
            .map_err(|halt| self.failure(terms, halt))
    }

    /// The first predicate or proposition symbol of a query that occurs in nothing asserted.
    pub fn unknown_predicate(&self, terms: &Terms, query: Term) -> Option<Name> {
        let mut first = None;
        terms.walk(query, |part| match terms.head(part) {
            Head::Predicate(name) if !self.written.has_predicate(name) => {
                first = first.or(Some(name))
            }
            _ => {}
        });
        first
    }

    /// What was asserted and still stands, the oldest first.
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.entries
            .values()
            .filter(|entry| entry.is_stated)
            .map(|entry| entry.piece.formula)
    }

    /// Grows whenever something is added or removed.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    pub fn footprint(&self) -> usize {
        let entries = self.entries.len() * (entry_bytes::<Entry>() + entry_bytes::<Piece>());
        entries
            + self.written.term_count() * entry_bytes::<u64>()
            + self.model.as_ref().map_or(0, Model::footprint)
    }

    /// `whole` collects the parts of the piece that this comes from, if there is one.
    fn add(
        &mut self,
        assertion: &mut Assertion<'_>,
        piece: Piece,
        mut whole: Option<&mut Vec<PieceId>>,
    ) -> Flow {
        assertion
            .limits
            .check(assertion.terms.footprint() + self.footprint())?;
        if let (Some(Operator::And), &[left, right]) = (
            assertion.terms.operator(piece.formula),
            assertion.terms.arguments(piece.formula),
        ) {
            if self.is_revised && piece.is_closed(assertion.terms) {
                self.remove_opposites(assertion.terms, &piece);
            }
            return [left, right].into_iter().try_for_each(|formula| {
                deeper(|| self.add(assertion, piece.beside(formula), whole.as_deref_mut()))
            });
        }
        let mut parts = Vec::new();
        for part in split(assertion, &piece)? {
            deeper(|| self.add(assertion, part, Some(&mut parts)))?;
        }
        let id = self.find_or_insert(assertion, &piece);
        let entry = self
            .entries
            .get_mut(&id)
            .expect("the entry was just found or made");
        entry.is_stated |= whole.is_none();
        entry.wholes += u32::from(whole.is_some());
        whole.into_iter().for_each(|whole| whole.push(id));
        let earlier_parts = std::mem::replace(&mut entry.parts, parts);
        self.release(assertion.terms, earlier_parts);
        if self.is_revised && piece.is_closed(assertion.terms) {
            self.remove_what_is_replaced(assertion.terms, id, &piece);
        }
        Ok(())
    }

    fn find_or_insert(&mut self, assertion: &Assertion<'_>, piece: &Piece) -> PieceId {
        if let Some(id) = self.ids.get(piece) {
            return *id;
        }
        let id = self.next;
        self.next += 1;
        self.changes += 1;
        self.written.add(assertion.terms, piece);
        self.ids.insert(piece.clone(), id);
        let entry = Entry {
            piece: piece.clone(),
            site: assertion.site,
            is_stated: false,
            wholes: 0,
            parts: Vec::new(),
        };
        self.entries.insert(id, entry);
        id
    }

    fn remove(&mut self, terms: &Terms, id: PieceId) {
        let Some(entry) = self.entries.remove(&id) else {
            return;
        };
        self.changes += 1;
        self.ids.remove(&entry.piece);
        self.written.remove(terms, &entry.piece);
        if id < self.learnt {
            self.model
                .take_if(|model| !model.retract(terms, id, &entry.piece));
        }
        deeper(|| self.release(terms, entry.parts));
    }

    fn release(&mut self, terms: &Terms, parts: Vec<PieceId>) {
        for id in parts {
            let Some(part) = self.entries.get_mut(&id) else {
                continue;
            };
            part.wholes -= 1;
            if part.wholes == 0 && !part.is_stated {
                self.remove(terms, id);
            }
        }
    }

    fn update_model(&mut self, terms: &mut Terms, limits: Limits<'_>) -> Flow {
        if self.model.as_ref().is_some_and(|model| !model.has_losses()) && self.learnt == self.next
        {
            return Ok(());
        }
        let model = self.model.take();
        let new = self.pieces_from(self.learnt);
        let domain = Domain {
            written: &self.written,
            asked: &Written::default(),
        };
        let model = model.filter(|model| new.iter().all(|(_, piece)| model.can_take(terms, piece)));
        let updated = match model {
            Some(model) => updated(model, &new, terms, domain, limits)?,
            None => None,
        };
        let model = updated.map_or_else(|| self.new_model(terms, domain, limits), Ok)?;
        (self.model, self.learnt) = (Some(model), self.next);
        Ok(())
    }

    fn new_model(
        &self,
        terms: &mut Terms,
        domain: Domain<'_>,
        limits: Limits<'_>,
    ) -> Result<Model, Halt> {
        let mut pieces = self.pieces_from(0);
        let mut model = Model::new(terms, &pieces, limits)?;
        if pieces.iter().any(|(_, piece)| piece.may_be_rule(terms)) {
            // Where rules are stopped for building too many terms must not depend on the order of the file.
            pieces.sort_by(|(_, one), (_, other)| terms.compare(one.formula, other.formula));
        }
        Reasoner::new(terms, &mut model, domain, limits).learn(&pieces)?;
        Ok(model)
    }

    fn pieces_from(&self, first: PieceId) -> Vec<(PieceId, &Piece)> {
        self.entries
            .range(first..)
            .map(|(id, entry)| (*id, &entry.piece))
            .collect()
    }

    /// The terms of a query count as written, so it may need a model of its own.
    fn ask(&mut self, terms: &mut Terms, query: Term, limits: Limits<'_>) -> Result<Answer, Halt> {
        let asked = self.written.missing_from(terms, query);
        let domain = Domain {
            written: &self.written,
            asked: &asked,
        };
        let beside_shared = Limits {
            bytes_elsewhere: limits.bytes_elsewhere + self.footprint(),
            ..limits
        };
        let mut own = match &mut self.model {
            Some(model)
                if model.has_dropped_deep_term() && asked.depth() > self.written.depth() =>
            {
                None
            }
            Some(model) if asked.term_count() > 0 && model.has_ranged() => Some(model.clone()),
            Some(model) => return Reasoner::new(terms, model, domain, limits).answer(query),
            None => None,
        };
        if let Some(model) = &mut own {
            Reasoner::new(terms, model, domain, beside_shared).learn(&[])?;
        }
        let mut own = own.map_or_else(|| self.new_model(terms, domain, beside_shared), Ok)?;
        Reasoner::new(terms, &mut own, domain, beside_shared).answer(query)
    }

    /// The older of two facts that are opposites only by an earlier equality.
    fn outdated_fact(&self, terms: &Terms, halt: &Halt) -> Option<PieceId> {
        let Halt::Conflict(conflict) = halt else {
            return None;
        };
        let Conflict::Facts([(_, Some(one)), (_, Some(other))]) = **conflict else {
            return None;
        };
        let is_fact = |id| {
            self.entries
                .get(&id)
                .is_some_and(|entry| entry.piece.is_closed_fact(terms))
        };
        let has_later_equality = self
            .entries
            .range(one.max(other)..)
            .any(|(_, entry)| entry.piece.is_equality(terms));
        (self.is_revised && is_fact(one) && is_fact(other) && !has_later_equality)
            .then_some(one.min(other))
    }

    fn failure(&self, terms: &mut Terms, halt: Halt) -> Failure {
        let conflict = match halt {
            Halt::Conflict(conflict) => *conflict,
            Halt::Stop(stop) => return Failure::Stop(*stop),
            Halt::Enough => unreachable!("a search catches its own early end"),
        };
        match conflict {
            Conflict::Numbers(numbers, id) => Failure::EqualNumbers(
                numbers.map(|number| terms.print_briefly(number)),
                self.entries.get(&id).map(|entry| entry.site),
            ),
            Conflict::Facts(facts) => Failure::Contradiction(facts.map(|(fact, id)| {
                let entry = id.and_then(|id| self.entries.get(&id));
                let stated = entry
                    .map(|entry| &entry.piece)
                    .filter(|piece| piece.is_closed_fact(terms));
                let fact = stated.map_or(fact, |piece| terms.believed(&piece.path, piece.formula));
                Claim {
                    text: terms.print_briefly(fact),
                    site: entry.map(|entry| entry.site),
                    is_stated: stated.is_some(),
                }
            })),
        }
    }
}

/// The model without what it has lost and with the new pieces, unless only a fresh one will do.
fn updated(
    mut model: Model,
    new: &[(PieceId, &Piece)],
    terms: &mut Terms,
    domain: Domain<'_>,
    limits: Limits<'_>,
) -> Result<Option<Model>, Halt> {
    let mut reasoner = Reasoner::new(terms, &mut model, domain, limits);
    let flow = reasoner.forget().and_then(|()| reasoner.learn(new));
    // What was retracted must neither be blamed for a conflict nor count against the limit on terms.
    match flow {
        Err(Halt::Conflict(_)) if model.has_retracted() => Ok(None),
        flow => {
            flow.map(|()| Some(model).filter(|model| model.is_complete() || !model.has_retracted()))
        }
    }
}
