//! Counts the terms and predicates that a knowledge base mentions. Unbound variables range over those terms.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Piece;
use crate::engine::term::{Head, Name, Term, Terms};

/// Each is counted by the pieces that hold it, so that pieces can be taken back.
#[derive(Clone, Debug, Default)]
pub(crate) struct Written {
    ground_terms: IndexMap<Term, u32, FxBuildHasher>,
    predicates: FxHashMap<Name, u32>,
    /// That of the deepest term that was ever among them.
    depth: u32,
}

/// What a variable ranges over when nothing binds it.
#[derive(Clone, Copy)]
pub(crate) struct Domain<'a> {
    pub written: &'a Written,
    /// What only the query holds.
    pub asked: &'a Written,
}

impl Written {
    pub fn add(&mut self, terms: &Terms, piece: &Piece) {
        self.depth = self.depth.max(terms.traits(piece.formula).depth);
        each_part(terms, piece, |part| match terms.head(part) {
            Head::Predicate(name) => *self.predicates.entry(name).or_default() += 1,
            _ if terms.is_ground_term(part) => *self.ground_terms.entry(part).or_default() += 1,
            _ => {}
        });
    }

    pub fn remove(&mut self, terms: &Terms, piece: &Piece) {
        each_part(terms, piece, |part| {
            if let Head::Predicate(name) = terms.head(part) {
                self.predicates.entry(name).and_modify(|count| *count -= 1);
            } else if let Some(count) = self.ground_terms.get_mut(&part) {
                *count -= 1;
                if *count == 0 {
                    self.ground_terms.swap_remove(&part);
                }
            }
        });
    }

    /// What `query` holds and this does not.
    pub fn missing_from(&self, terms: &Terms, query: Term) -> Self {
        let mut new = IndexSet::new();
        terms.walk(query, |part| {
            new.extend((terms.is_ground_term(part) && !self.has_term(part)).then_some(part))
        });
        Self {
            ground_terms: new.into_iter().map(|term| (term, 1)).collect(),
            predicates: FxHashMap::default(),
            depth: terms.traits(query).depth,
        }
    }

    pub fn has_predicate(&self, name: Name) -> bool {
        self.predicates.get(&name).is_some_and(|count| *count > 0)
    }

    pub fn term_count(&self) -> usize {
        self.ground_terms.len()
    }

    pub fn depth(&self) -> u32 {
        self.depth
    }

    fn has_term(&self, term: Term) -> bool {
        self.ground_terms.contains_key(&term)
    }
}

fn each_part(terms: &Terms, piece: &Piece, mut visit: impl FnMut(Term)) {
    for term in piece.path.iter().chain([&piece.formula]) {
        terms.walk(*term, &mut visit);
    }
}

impl<'a> Domain<'a> {
    pub fn terms(self) -> impl Iterator<Item = Term> + 'a {
        self.written
            .ground_terms
            .keys()
            .chain(self.asked.ground_terms.keys())
            .copied()
    }

    pub fn contains(self, term: Term) -> bool {
        self.written.has_term(term) || self.asked.has_term(term)
    }

    pub fn depth(self) -> u32 {
        self.written.depth.max(self.asked.depth)
    }
}
