//! Classifies the pieces of an assertion: facts, rules, equalities and beliefs. A piece is what is
//! left once `not` has moved inwards and `and` has been split.

use super::relation::{Key, Row};
use super::{Path, within};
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
    /// Another formula, among the same beliefs.
    pub fn beside(&self, formula: Term) -> Self {
        Self {
            path: self.path.clone(),
            formula,
        }
    }

    /// The ways to write its negation.
    pub fn opposites(&self, terms: &mut Terms) -> Vec<Self> {
        let negation = terms.normal(self.formula, false);
        let mut opposites = vec![self.beside(negation)];
        let holds = terms.operator(self.formula) != Some(Operator::Not);
        let atom = if holds { self.formula } else { negation };
        match (terms.operator(atom), terms.arguments(atom)) {
            (Some(Operator::Equals), &[left, right]) => {
                let mirrored = terms.apply(Operator::Equals, [right, left]);
                opposites.push(self.beside(terms.normal(mirrored, !holds)));
            }
            (Some(Operator::Believes), _) if !holds => {
                let (agent, formula) = terms.belief(atom, true);
                opposites.push(Self {
                    path: within(&self.path, agent),
                    formula,
                });
            }
            _ => {}
        }
        if let Some((agent, outer)) = self.path.split_last() {
            let belief = terms.believed(&[*agent], self.formula);
            opposites.push(Self {
                path: outer.into(),
                formula: terms.normal(belief, false),
            });
        }
        opposites
    }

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
