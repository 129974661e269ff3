//! Turns an assertion into rules with one conclusion each.

use simlens_sim::deeper;

use super::goal::{Atom, Goal, Plan, Planner, Purpose};
use super::relation::{Content, Key};
use super::{Model, Path, Piece, PieceId, within};
use crate::engine::term::{Head, Literal, Term, Terms};
use crate::vocabulary::Operator;

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub piece: PieceId,
    pub condition: Goal,
    pub plan: Plan,
    pub conclusion: Atom,
    pub conclusion_variables: Vec<u32>,
    /// Whether it says that a predicate is transitive, and reads its links for one condition.
    pub is_transitivity: bool,
}

struct Clause {
    conditions: Vec<Piece>,
    path: Path,
    conclusion: Literal,
}

struct Clauses<'a> {
    terms: &'a mut Terms,
    conditions: Vec<Piece>,
    variables: u32,
    found: Vec<Clause>,
}

/// The rules of an `implies` or of a fact with variables; none if it is no rule.
pub(super) fn rules(terms: &mut Terms, model: &mut Model, id: PieceId, piece: &Piece) -> Vec<Rule> {
    let parts = piece.path.iter().chain([&piece.formula]);
    let variables = parts
        .map(|part| terms.traits(*part).variables)
        .max()
        .unwrap_or(0);
    let mut clauses = Clauses {
        terms,
        conditions: Vec::new(),
        variables,
        found: Vec::new(),
    };
    match clauses.terms.literal(piece.formula) {
        Some(conclusion) => clauses.found.push(Clause {
            conditions: Vec::new(),
            path: piece.path.clone(),
            conclusion,
        }),
        None if clauses.conclude(&piece.path, piece.formula).is_none() => return Vec::new(),
        None => {}
    }
    let Clauses {
        terms,
        variables,
        found,
        ..
    } = clauses;
    let planned = found
        .iter()
        .map(|clause| Rule::new(terms, model, id, clause, variables));
    planned.collect::<Option<_>>().unwrap_or_default()
}

impl Clauses<'_> {
    /// `None` if a rule cannot conclude the formula.
    fn conclude(&mut self, path: &[Term], formula: Term) -> Option<()> {
        let operand = |terms: &Terms, position: usize| terms.arguments(formula)[position];
        deeper(|| match self.terms.head(formula) {
            Head::Truth(true) => Some(()),
            Head::Operator(Operator::And) => {
                (0..2).try_for_each(|side| self.conclude(path, operand(self.terms, side)))
            }
            Head::Operator(Operator::Implies) => {
                self.implication(path, operand(self.terms, 0), operand(self.terms, 1))
            }
            Head::Operator(Operator::Equiv) => (0..2).try_for_each(|side| {
                self.implication(
                    path,
                    operand(self.terms, side),
                    operand(self.terms, 1 - side),
                )
            }),
            Head::Operator(Operator::Forall) => {
                let body = self.terms.open(formula, self.variables)[0];
                self.variables += 1;
                self.conclude(path, body)
            }
            _ if self.terms.traits(formula).has_reference => None,
            Head::Operator(Operator::Believes) => {
                let (agent, believed) = self.terms.belief(formula, true);
                self.conclude(&within(path, agent), believed)
            }
            _ => {
                let conclusion = self.terms.literal(formula)?;
                let clause = Clause {
                    conditions: self.conditions.clone(),
                    path: path.into(),
                    conclusion,
                };
                (self.terms.operator(conclusion.atom) != Some(Operator::Equals))
                    .then(|| self.found.push(clause))
            }
        })
    }

    fn implication(&mut self, path: &[Term], condition: Term, conclusion: Term) -> Option<()> {
        // Planning would refuse it too, but only after nested ones had doubled the work each time.
        if self.terms.operator(condition) == Some(Operator::Equiv) {
            return None;
        }
        self.conditions.push(Piece {
            path: path.into(),
            formula: condition,
        });
        self.conclude(path, conclusion)?;
        self.conditions.pop();
        Some(())
    }
}

impl Rule {
    fn new(
        terms: &mut Terms,
        model: &mut Model,
        piece: PieceId,
        clause: &Clause,
        variables: u32,
    ) -> Option<Self> {
        let whole: Vec<_> = clause
            .conditions
            .iter()
            .map(|part| terms.believed(&part.path, part.formula))
            .collect();
        let mut planner = Planner::new(terms, model, Purpose::Rule, variables);
        whole
            .into_iter()
            .for_each(|condition| planner.note_quoted(condition));
        let conditions = clause
            .conditions
            .iter()
            .map(|condition| planner.goal(&condition.path, condition.formula));
        let condition = Goal::All(conditions.collect::<Option<_>>()?);
        let conclusion = planner.conclusion(&clause.path, clause.conclusion);
        let plan = planner.plan;
        let mut conclusion_variables = Vec::new();
        for column in &conclusion.columns {
            terms.each_variable(*column, &mut |variable| conclusion_variables.push(variable));
        }
        Some(Self {
            piece,
            condition,
            plan,
            conclusion,
            conclusion_variables,
            is_transitivity: false,
        })
    }

    /// Joining a transitive predicate with itself finds each fact once for every point between
    /// its ends. Joining it with its links finds the same facts, and far fewer times.
    pub fn read_links_if_transitivity(&mut self, terms: &Terms, model: &mut Model) {
        let Some(first) = self.first_step_of_transitivity(terms) else {
            return;
        };
        let key = Key {
            content: Content::Links,
            ..model.key(self.conclusion.relation)
        };
        self.plan.atoms[first].relation = model.links_of(self.conclusion.relation, key);
        self.is_transitivity = true;
    }

    /// The position of `(p ?x ?y)`, if the rule concludes `(p ?x ?z)` from it and `(p ?y ?z)` alone.
    fn first_step_of_transitivity(&self, terms: &Terms) -> Option<usize> {
        let (atoms, depth) = (&self.plan.atoms, self.conclusion.depth);
        let path = &self.conclusion.columns[..depth];
        let is_variable = |term: &Term| matches!(terms.head(*term), Head::Variable(_));
        let ends = |atom: &Atom| match atom.columns[depth.min(atom.columns.len())..] {
            [from, to]
                if atom.relation == self.conclusion.relation && atom.columns[..depth] == *path =>
            {
                (from != to && [from, to].iter().all(is_variable)).then_some((from, to))
            }
            _ => None,
        };
        if atoms.len() != 2
            || !is_conjunction(&self.condition)
            || !path.iter().all(|agent| terms.is_closed(*agent))
        {
            return None;
        }
        let (whole, steps) = (
            ends(&self.conclusion)?,
            [ends(&atoms[0])?, ends(&atoms[1])?],
        );
        (0..2).find(|&first| {
            let ((start, middle), (again, end)) = (steps[first], steps[1 - first]);
            (start, end) == whole && middle == again
        })
    }
}

fn is_conjunction(goal: &Goal) -> bool {
    match goal {
        Goal::Atom(_) => true,
        Goal::All(goals) => deeper(|| goals.iter().all(is_conjunction)),
        Goal::Any(choice) => {
            matches!(&choice.branches[..], [(_, only)] if deeper(|| is_conjunction(only)))
        }
        _ => false,
    }
}
