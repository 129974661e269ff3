//! Substitutes values for variables, and brings formulas into negation normal form.

use simlens_sim::deeper;

use super::{Arguments, Head, Term, Terms};
use crate::vocabulary::Operator;

/// An atom or a negated atom.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    pub atom: Term,
    pub holds: bool,
}

impl Terms {
    /// Replaces the variables that have a value.
    pub fn instantiate(&mut self, term: Term, values: &[Option<Term>]) -> Term {
        match self.head(term) {
            Head::Variable(number) => values[number as usize].unwrap_or(term),
            _ if self.is_closed(term) => term,
            _ => self.map(term, |terms, argument| terms.instantiate(argument, values)),
        }
    }

    /// The operands of a quantifier or an identifying expression, in which its own variables have
    /// become search variables, from number `first` on.
    pub fn open(&mut self, binder: Term, first: u32) -> Arguments {
        let operands = Arguments::from_slice(self.arguments(binder));
        operands
            .into_iter()
            .map(|operand| self.open_at(operand, 0, first))
            .collect()
    }

    fn open_at(&mut self, term: Term, binders: u32, first: u32) -> Term {
        match self.head(term) {
            _ if self.traits(term).missing_binders <= binders => term,
            Head::Bound { index, .. } => self.variable(first + index),
            head => {
                let binders = binders + u32::from(head.is_binder());
                self.map(term, |terms, argument| {
                    terms.open_at(argument, binders, first)
                })
            }
        }
    }

    /// The outermost identifying expressions in the arguments of `term` that depend on no binder
    /// within it, outside the formulas of modal operators.
    pub fn inner_references(&self, term: Term) -> Vec<Term> {
        let mut found = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        let mut pending = vec![];
        if self.traits(term).has_reference {
            pending.extend(self.arguments(term).iter().rev());
        }
        while let Some(next) = pending.pop() {
            let traits = self.traits(next);
            match self.head(next) {
                Head::Reference(..) if traits.missing_binders == 0 => _ = found.insert(next),
                _ if traits.has_reference => pending.extend(self.arguments(next).iter().rev()),
                _ => {}
            }
        }
        found.into_iter().collect()
    }

    /// Puts terms in the place of identifying expressions.
    pub fn replace_references(
        &mut self,
        term: Term,
        value_of: &impl Fn(Term) -> Option<Term>,
    ) -> Term {
        match value_of(term) {
            Some(value) => value,
            None if !self.traits(term).has_reference => term,
            None => self.map(term, |terms, argument| {
                terms.replace_references(argument, value_of)
            }),
        }
    }

    /// The formula, or its negation, with `not` only before atoms and `equiv`. The formulas
    /// inside modal and action operators stay as they are.
    pub fn normal(&mut self, formula: Term, holds: bool) -> Term {
        use Operator::{And, Equiv, Exists, Forall, Implies, Not, Or};
        if let Some(known) = self.normal_forms.get(&(formula, holds)) {
            return *known;
        }
        let dual = |terms: &mut Self, operator, signs: &[bool]| {
            let operands = Arguments::from_slice(terms.arguments(formula));
            let operands: Arguments = deeper(|| {
                operands
                    .iter()
                    .zip(signs)
                    .map(|(operand, sign)| terms.normal(*operand, *sign))
                    .collect()
            });
            terms.apply(operator, operands)
        };
        let normal = match (self.head(formula), holds) {
            (Head::Truth(truth), _) => self.make(Head::Truth(truth == holds), []),
            (Head::Operator(Not), _) => deeper(|| self.normal(self.arguments(formula)[0], !holds)),
            (Head::Operator(same @ (And | Or | Implies | Equiv | Forall | Exists)), true) => {
                dual(self, same, &[true; 2])
            }
            (Head::Operator(And), false) => dual(self, Or, &[false; 2]),
            (Head::Operator(Or), false) => dual(self, And, &[false; 2]),
            (Head::Operator(Implies), false) => dual(self, And, &[true, false]),
            (Head::Operator(Forall), false) => dual(self, Exists, &[false]),
            (Head::Operator(Exists), false) => dual(self, Forall, &[false]),
            (Head::Operator(Equiv), false) => {
                let equivalence = self.normal(formula, true);
                self.apply(Not, [equivalence])
            }
            (_, true) => return formula,
            (_, false) => return self.apply(Not, [formula]),
        };
        self.normal_forms.insert((formula, holds), normal);
        normal
    }

    /// The agent of a `B`, and what it believes, or the negation of that, in normal form.
    pub fn belief(&mut self, belief: Term, holds: bool) -> (Term, Term) {
        let (agent, quote) = (self.arguments(belief)[0], self.arguments(belief)[1]);
        (agent, self.normal(self.arguments(quote)[0], holds))
    }

    /// A formula in normal form as a literal, if it can be a fact. A plain `B` or `=` cannot.
    pub fn literal(&self, formula: Term) -> Option<Literal> {
        use Operator::{
            Believes, Done, Equals, Feasible, Intends, Not, PersistentGoal, Result, Uncertain,
        };
        let holds = self.operator(formula) != Some(Not);
        let atom = if holds {
            formula
        } else {
            self.arguments(formula)[0]
        };
        let is_atom = match self.head(atom) {
            Head::Operator(Believes | Equals) => !holds,
            Head::Operator(Result | Done | Feasible | Uncertain | Intends | PersistentGoal)
            | Head::Predicate(_) => true,
            _ => false,
        };
        is_atom.then_some(Literal { atom, holds })
    }

    /// `formula` as the agents of `path` believe it, the outermost first.
    pub fn believed(&mut self, path: &[Term], formula: Term) -> Term {
        path.iter().rev().fold(formula, |formula, agent| {
            let quote = self.make(Head::Quote, [formula]);
            self.apply(Operator::Believes, [*agent, quote])
        })
    }

    /// Calls `visit` for each use of a search variable.
    pub fn each_variable(&self, term: Term, visit: &mut impl FnMut(u32)) {
        match self.head(term) {
            Head::Variable(number) => visit(number),
            _ if self.is_closed(term) => {}
            _ => deeper(|| {
                self.arguments(term)
                    .iter()
                    .for_each(|argument| self.each_variable(*argument, visit))
            }),
        }
    }
}
