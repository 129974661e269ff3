//! Belief revision: decides which old beliefs an agent gives up for a new one.

use super::Knowledge;
use crate::engine::reasoner::{Piece, PieceId};
use crate::engine::term::{Term, Terms};
use crate::vocabulary::Operator;

impl Knowledge {
    /// `piece` is closed, and has just been asserted under `id`.
    pub(super) fn remove_what_is_replaced(
        &mut self,
        terms: &mut Terms,
        id: PieceId,
        piece: &Piece,
    ) {
        self.remove_opposites(terms, piece);
        if terms.operator(piece.formula) == Some(Operator::Equals) {
            let defined = piece.beside(terms.arguments(piece.formula)[0]);
            let earlier = self.definitions.insert(defined, id);
            if let Some(earlier) = earlier.filter(|earlier| *earlier != id) {
                self.remove(terms, earlier);
            }
        }
        let plain = without_implications(terms, piece.formula);
        if plain != piece.formula {
            let ids = self.implications.entry(piece.beside(plain)).or_default();
            ids.retain(|other| *other != id && self.entries.contains_key(other));
            ids.push(id);
        }
    }

    /// Nothing tells which part of a denied conjunction is wrong, so if all are held, all go.
    pub(super) fn remove_opposites(&mut self, terms: &mut Terms, piece: &Piece) {
        for opposite in piece.opposites(terms) {
            for old in self.holders(terms, &opposite).unwrap_or_default() {
                self.remove(terms, old);
            }
        }
    }

    /// The pieces that assert the conjuncts of `whole`, unless one of those is not asserted.
    fn holders(&self, terms: &mut Terms, whole: &Piece) -> Option<Vec<PieceId>> {
        let (mut holders, mut pending) = (Vec::new(), vec![whole.formula]);
        while let Some(formula) = pending.pop() {
            if terms.operator(formula) == Some(Operator::And) {
                pending.extend(terms.arguments(formula));
                continue;
            }
            let plain = whole.beside(without_implications(terms, formula));
            let spelt_otherwise = self.implications.get(&plain).into_iter().flatten();
            let ids = self.ids.get(&plain).into_iter().chain(spelt_otherwise);
            let mut live = ids.filter(|id| self.entries.contains_key(id)).peekable();
            live.peek()?;
            holders.extend(live);
        }
        Some(holders)
    }
}

/// The formula with `or` for `implies`, which is all that is left of that once it is negated.
fn without_implications(terms: &mut Terms, mut formula: Term) -> Term {
    loop {
        let negation = terms.normal(formula, false);
        let again = terms.normal(negation, false);
        if again == formula {
            return formula;
        }
        formula = again;
    }
}
