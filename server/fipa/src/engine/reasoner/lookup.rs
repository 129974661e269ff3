//! Chooses the index by which the facts for an atom are found.

use smallvec::{SmallVec, smallvec};

use super::goal::Atom;
use super::relation::{Cursor, Place, Row};
use super::search::Search;
use crate::engine::term::Term;
use crate::vocabulary::Operator;

/// Facts are indexed by the parts of their terms, down to this many levels.
const MAX_INDEXED_DEPTH: usize = 6;

/// The places of an atom whose values are known.
#[derive(Default)]
struct Known {
    places: SmallVec<[Place; 4]>,
    values: Row,
}

impl Known {
    fn add(&mut self, place: Place, value: Term) {
        self.places.push(place);
        self.values.push(value);
    }
}

impl Search<'_, '_> {
    /// Looks the atom up by what is known of it.
    pub(super) fn look_up(&mut self, atom: &Atom) -> Cursor {
        let mut known = Known::default();
        let mut world = self.reasoner.model.equalities.outermost();
        for (position, &pattern) in atom.columns.iter().enumerate() {
            let (place, is_agent) = (smallvec![position as u32], position < atom.depth);
            if self.first_open(pattern).is_none() {
                let value = self.canonical(world, pattern);
                known.add(place, value);
                if is_agent {
                    world = self.reasoner.model.equalities.within(world, value);
                }
            } else if world.is_none() {
                self.known_parts(pattern, &place, &mut known);
            } else if is_agent {
                // The equalities of an agent that is not known yet could be any.
                break;
            }
        }
        let relation = self.reasoner.model.rows(atom.relation);
        if known.places.len() == atom.columns.len()
            && known.places.iter().all(|place| place.len() == 1)
        {
            return relation.find_row(&known.values);
        }
        relation.find(self.reasoner.terms, &known.places, &known.values)
    }

    /// Adds the known arguments of a pattern that is open, where no equalities hold.
    fn known_parts(&mut self, pattern: Term, place: &Place, known: &mut Known) {
        let terms = &self.reasoner.terms;
        if place.len() > MAX_INDEXED_DEPTH || terms.operator(pattern) == Some(Operator::Set) {
            return;
        }
        for (position, argument) in Row::from_slice(terms.arguments(pattern))
            .into_iter()
            .enumerate()
        {
            let inner = place.iter().copied().chain([position as u32]).collect();
            match self.first_open(argument) {
                None => known.add(inner, self.instantiate(argument)),
                Some(_) => self.known_parts(argument, &inner, known),
            }
        }
    }
}
