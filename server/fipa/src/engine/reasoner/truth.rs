//! Evaluates a proposition in three-valued logic, and an identifying expression to its value.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_sim::deeper;

use super::goal::{Planner, Purpose};
use super::relation::{Key, Row};
use super::search::Search;
use super::{Flow, Halt, Piece, Reasoner, is_found, within};
use crate::engine::term::{Head, Literal, Term};
use crate::vocabulary::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    True,
    False,
    Unknown,
    Undefined(Undefined),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Undefined {
    /// Whether the cause is an `iota` with several candidates.
    pub is_ambiguous: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Value(Term),
    /// An identifying expression without a value is unknown or undefined too.
    Truth(Truth),
}

/// What an identifying expression may stand for: for `any` each candidate, in term order, and
/// else one term. It is empty if that is unknown.
pub(super) type Candidates = Result<Vec<Term>, Undefined>;

const NO_VALUE: Undefined = Undefined {
    is_ambiguous: false,
};

impl Reasoner<'_> {
    /// `query` is a closed proposition or identifying expression.
    pub fn answer(&mut self, query: Term) -> Result<Answer, Halt> {
        if !matches!(self.terms.head(query), Head::Reference(..)) {
            let formula = self.terms.normal(query, true);
            return self.truth(&[], formula).map(Answer::Truth);
        }
        Ok(match &*self.candidates(&[], query)? {
            Ok(values) => values
                .first()
                .map_or(Answer::Truth(Truth::Unknown), |value| Answer::Value(*value)),
            Err(undefined) => Answer::Truth(Truth::Undefined(*undefined)),
        })
    }

    /// `formula` is closed, and in normal form.
    pub(super) fn truth(&mut self, path: &[Term], formula: Term) -> Result<Truth, Halt> {
        self.poll()?;
        let piece = Piece {
            path: path.into(),
            formula,
        };
        let is_costly = self.terms.traits(formula).has_reference
            || matches!(
                self.terms.operator(formula),
                Some(Operator::Forall | Operator::Exists | Operator::Equiv)
            );
        if let Some(known) = is_costly.then(|| self.truths.get(&piece)).flatten() {
            return Ok(*known);
        }
        let mut truth = deeper(|| match self.terms.inner_references(formula) {
            references if references.is_empty() => self.derived_truth(path, formula),
            references => self.truth_with(path, formula, &references),
        })?;
        if truth == Truth::Unknown && !piece.is_closed_fact(self.terms) {
            truth = self.asserted_truth(path, formula);
        }
        self.truths.extend(is_costly.then_some((piece, truth)));
        Ok(truth)
    }

    /// Puts values in the place of identifying expressions: all at once but for the first `any`
    /// with several candidates, which must agree.
    fn truth_with(
        &mut self,
        path: &[Term],
        formula: Term,
        references: &[Term],
    ) -> Result<Truth, Halt> {
        let (mut chosen, mut open) = (FxHashMap::default(), None);
        for &reference in references {
            match self.possible_values(path, reference)? {
                Err(undefined) => return Ok(Truth::Undefined(undefined)),
                Ok(values) if values.len() > 1 => open = open.or(Some((reference, values))),
                Ok(values) => {
                    _ = chosen.insert(
                        reference,
                        values.first().copied().unwrap_or_else(|| self.unknown()),
                    )
                }
            }
        }
        let formula = self
            .terms
            .replace_references(formula, &|term| chosen.get(&term).copied());
        let Some((reference, values)) = open else {
            return self.truth(path, formula);
        };
        let mut agreed = None;
        for value in values {
            let instance = self
                .terms
                .replace_references(formula, &|term| (term == reference).then_some(value));
            let truth = self.truth(path, instance)?;
            if *agreed.get_or_insert(truth) != truth {
                return Ok(Truth::Undefined(NO_VALUE));
            }
        }
        Ok(agreed.unwrap_or(Truth::Unknown))
    }

    fn derived_truth(&mut self, path: &[Term], formula: Term) -> Result<Truth, Halt> {
        use Operator::{And, Believes, Equals, Equiv, Exists, Forall, Implies, Not, Or};
        let operands = Row::from_slice(self.terms.arguments(formula));
        Ok(match self.terms.head(formula) {
            Head::Truth(truth) => truth.into(),
            Head::Operator(Not) => self.truth(path, operands[0])?.not(),
            Head::Operator(connective @ (And | Or | Implies | Equiv)) => {
                // Both sides count even if one settles it, since the other may be undefined.
                let (left, right) = (
                    self.truth(path, operands[0])?,
                    self.truth(path, operands[1])?,
                );
                match connective {
                    And => left.and(right),
                    Or => left.or(right),
                    Implies => left.not().or(right),
                    _ => left.not().or(right).and(right.not().or(left)),
                }
            }
            Head::Operator(Exists) => self.instance_truth(path, formula, true)?,
            Head::Operator(Forall) => self.instance_truth(path, formula, false)?.not(),
            Head::Operator(Believes) => {
                let (agent, believed) = self.terms.belief(formula, true);
                match self.truth(&within(path, agent), believed)? {
                    Truth::Unknown => self.fact_truth(path, formula),
                    truth => truth,
                }
            }
            Head::Operator(Equals) => self.equality_truth(path, formula),
            _ => self.fact_truth(path, formula),
        })
    }

    fn fact_truth(&mut self, path: &[Term], atom: Term) -> Truth {
        let is_derived = |holds: &bool| {
            self.has_row(Key::of_literal(
                self.terms,
                path,
                Literal {
                    atom,
                    holds: *holds,
                },
            ))
        };
        [true, false]
            .into_iter()
            .find(is_derived)
            .map_or(Truth::Unknown, Truth::from)
    }

    fn asserted_truth(&mut self, path: &[Term], formula: Term) -> Truth {
        let is_asserted = |holds: &bool| {
            let formula = self.terms.normal(formula, *holds);
            self.has_row(Key::of_formula(self.terms, path, formula))
        };
        [true, false]
            .into_iter()
            .find(is_asserted)
            .map_or(Truth::Unknown, Truth::from)
    }

    fn has_row(&mut self, (key, row): (Key, Row)) -> bool {
        let row = self.canonical_row(key.depth, row);
        self.model
            .relation(&key)
            .is_some_and(|relation| relation.origin(&row).is_some())
    }

    fn equality_truth(&mut self, path: &[Term], equality: Term) -> Truth {
        let (terms, equalities) = (&mut *self.terms, &mut self.model.equalities);
        let world = equalities.at(terms, path);
        let [left, right] =
            [0, 1].map(|side| equalities.canonical(terms, world, terms.arguments(equality)[side]));
        if terms.traits(equality).has_unknown {
            Truth::Unknown
        } else if left == right
            || [left, right]
                .iter()
                .all(|side| equalities.is_value(terms, world, *side))
        {
            (left == right).into()
        } else {
            self.fact_truth(path, equality)
        }
    }

    /// True if the formula of a quantifier, or its negation, is true for some value; else unknown.
    fn instance_truth(
        &mut self,
        path: &[Term],
        quantifier: Term,
        holds: bool,
    ) -> Result<Truth, Halt> {
        let body = self.terms.open(quantifier, 0)[0];
        let body = self.terms.normal(body, holds);
        let variables = self.terms.traits(body).variables;
        let flow = self.each_instance(path, body, variables, &mut |search| {
            let instance = search.instantiate(body);
            if search.reasoner.truth(path, instance)? == Truth::True {
                Err(Halt::Enough)
            } else {
                Ok(())
            }
        });
        Ok(if is_found(flow)? {
            Truth::True
        } else {
            Truth::Unknown
        })
    }

    /// Visits at least all values of the first `variables` that make the formula true.
    fn each_instance(
        &mut self,
        path: &[Term],
        formula: Term,
        variables: u32,
        visit: &mut dyn FnMut(&mut Search<'_, '_>) -> Flow,
    ) -> Flow {
        let mut planner = Planner::new(self.terms, self.model, Purpose::Query, variables);
        planner.note_quoted(formula);
        let (Some(goal), plan) = (planner.goal(path, formula), planner.plan) else {
            return Ok(());
        };
        let variables: Vec<_> = (0..variables).collect();
        Search::new(self, &plan).solve(&goal, &mut |search| {
            search.fill(&variables, &mut |search| visit(search))
        })
    }

    pub(super) fn possible_values(
        &mut self,
        path: &[Term],
        reference: Term,
    ) -> Result<Candidates, Halt> {
        Ok(Candidates::clone(&*self.candidates(path, reference)?))
    }

    fn candidates(&mut self, path: &[Term], reference: Term) -> Result<Rc<Candidates>, Halt> {
        let piece = Piece {
            path: path.into(),
            formula: reference,
        };
        if let Some(known) = self.candidates.get(&piece) {
            return Ok(known.clone());
        }
        let candidates = Rc::new(deeper(|| self.find_candidates(path, reference))?);
        self.candidates.insert(piece, candidates.clone());
        Ok(candidates)
    }

    fn find_candidates(&mut self, path: &[Term], reference: Term) -> Result<Candidates, Halt> {
        let Head::Reference(operator, variables) = self.terms.head(reference) else {
            return Ok(Err(NO_VALUE));
        };
        for inner in self.terms.inner_references(reference) {
            if let Err(undefined) = *self.candidates(path, inner)? {
                return Ok(Err(undefined));
            }
        }
        let mut values = match self.true_values(path, reference, variables)? {
            Ok(values) => values,
            undefined => return Ok(undefined),
        };
        let is_incomplete =
            !self.model.is_complete() && self.is_over_incomplete(path.len(), reference);
        values.retain(|value| !self.terms.traits(*value).has_unknown);
        values.sort_unstable_by(|one, other| self.terms.compare(*one, *other));
        Ok(match (operator, values.len()) {
            (Operator::Iota, 2..) => Err(Undefined { is_ambiguous: true }),
            (Operator::Any, 1..) => Ok(values),
            _ if is_incomplete => Ok(Vec::new()),
            (Operator::All, _) => Ok(vec![self.terms.apply(Operator::Set, values)]),
            (_, 0) => Err(NO_VALUE),
            _ => Ok(values),
        })
    }

    /// The distinct values of an identifying expression's term for which its formula is true.
    /// Of equal ones, that is the first in term order.
    fn true_values(
        &mut self,
        path: &[Term],
        reference: Term,
        variables: u32,
    ) -> Result<Candidates, Halt> {
        let operands = self.terms.open(reference, 0);
        let (term, formula) = (operands[0], self.terms.normal(operands[1], true));
        let world = self.model.equalities.at(self.terms, path);
        let (mut values, mut undefined) = (FxHashMap::default(), None);
        let flow = self.each_instance(path, formula, variables, &mut |search| {
            let value = search.witness(world, term);
            if values.get(&search.canonical(world, value)) == Some(&value) {
                return Ok(());
            }
            let instance = search.instantiate(formula);
            if search.reasoner.truth(path, instance)? == Truth::True {
                match search.reasoner.resolved(path, value)? {
                    Ok(value) => {
                        let class = search.canonical(world, value);
                        let value = if search.is_quoted(term) { value } else { class };
                        let first = values.entry(class).or_insert(value);
                        if search.reasoner.terms.compare(value, *first).is_lt() {
                            *first = value;
                        }
                    }
                    Err(cause) => undefined = Some(cause),
                }
            }
            Ok(())
        });
        flow?;
        Ok(undefined.map_or_else(|| Ok(values.into_values().collect()), Err))
    }

    /// The term with a value in place of each identifying expression.
    fn resolved(&mut self, path: &[Term], term: Term) -> Result<Result<Term, Undefined>, Halt> {
        let is_reference = matches!(self.terms.head(term), Head::Reference(..));
        let mut chosen = FxHashMap::default();
        for reference in if is_reference {
            vec![term]
        } else {
            self.terms.inner_references(term)
        } {
            match &*self.candidates(path, reference)? {
                Ok(values) => {
                    _ = chosen.insert(
                        reference,
                        values.first().copied().unwrap_or_else(|| self.unknown()),
                    )
                }
                Err(undefined) => return Ok(Err(*undefined)),
            }
        }
        Ok(Ok(self.terms.replace_references(term, &|term| {
            chosen.get(&term).copied()
        })))
    }

    fn unknown(&mut self) -> Term {
        self.terms.make(Head::Unknown, [])
    }

    /// `depth` is the length of the path at which `term` stands.
    fn is_over_incomplete(&self, depth: usize, term: Term) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(depth, term)];
        while let Some((depth, next)) = pending.pop() {
            let head = self.terms.head(next);
            if self.model.is_incomplete(head, depth) {
                return true;
            }
            let inner = self
                .terms
                .arguments(next)
                .iter()
                .map(|inner| (depth + usize::from(head == Head::Quote), *inner));
            pending.extend(inner.filter(|inner| seen.insert(*inner)));
        }
        false
    }
}

impl From<bool> for Truth {
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl Truth {
    pub fn name(self) -> &'static str {
        match self {
            Self::True => "true",
            Self::False => "false",
            Self::Unknown => "unknown",
            Self::Undefined(_) => "undefined",
        }
    }

    pub fn known(self) -> Option<bool> {
        [true, false]
            .into_iter()
            .find(|truth| self == Self::from(*truth))
    }

    fn not(self) -> Self {
        self.known().map_or(self, |truth| (!truth).into())
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (undefined @ Self::Undefined(_), _) | (_, undefined @ Self::Undefined(_)) => undefined,
            (Self::False, _) | (_, Self::False) => Self::False,
            (Self::True, Self::True) => Self::True,
            _ => Self::Unknown,
        }
    }

    fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }
}
