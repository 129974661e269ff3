//! The kinds of assertion.

use super::Path;
use super::relation::{Key, Row};
use crate::engine::term::{Literal, Term, Terms};
use crate::vocabulary::Operator;

/// An assertion in normal form that `and` does not split.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Piece {
    pub path: Path,
    pub formula: Term,
}

/// Pieces are numbered in the order in which they were asserted.
pub(crate) type PieceId = u32;

impl Piece {
    pub fn is_closed(&self, terms: &Terms) -> bool {
        self.path
            .iter()
            .chain([&self.formula])
            .all(|part| terms.is_closed(*part))
    }

    pub fn is_closed_fact(&self, terms: &Terms) -> bool {
        self.is_closed(terms) && self.literal(terms).is_some()
    }

    pub fn is_equality(&self, terms: &Terms) -> bool {
        self.is_plain(terms, Operator::Equals) && self.is_closed(terms)
    }

    /// Whether it is a `B` whose formula is asserted among the agent's beliefs.
    pub fn is_belief(&self, terms: &Terms) -> bool {
        self.is_plain(terms, Operator::Believes)
    }

    pub fn may_be_rule(&self, terms: &Terms) -> bool {
        matches!(
            terms.operator(self.formula),
            Some(Operator::Implies | Operator::Equiv)
        ) || (self.literal(terms).is_some() && !self.is_closed(terms))
    }

    /// The row that stands for a closed piece: a fact, or else the formula as a whole.
    pub(super) fn stored_form(&self, terms: &Terms) -> Option<(Key, Row)> {
        if !self.is_closed(terms) || self.is_belief(terms) || self.is_equality(terms) {
            return None;
        }
        Some(match self.literal(terms) {
            Some(literal) => Key::of_literal(terms, &self.path, literal),
            None => Key::of_formula(terms, &self.path, self.formula),
        })
    }

    fn literal(&self, terms: &Terms) -> Option<Literal> {
        terms
            .literal(self.formula)
            .filter(|_| !terms.traits(self.formula).has_reference)
    }

    fn is_plain(&self, terms: &Terms, operator: Operator) -> bool {
        terms.operator(self.formula) == Some(operator) && !terms.traits(self.formula).has_reference
    }
}
