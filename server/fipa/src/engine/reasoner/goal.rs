//! Turns a formula into a plan for finding the values that make it true.
//!
//! For the condition of a rule the plan is exact. For a query it may find too many, since each
//! solution is then tested.

use std::ops::Range;

use simlens_sim::deeper;

use super::relation::{Key, RelationId, Row};
use super::{Model, Path, within};
use crate::engine::term::{Head, Literal, Term, Terms};
use crate::vocabulary::Operator;

#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// By its position in [`Plan::atoms`].
    Atom(u32),
    All(Vec<Goal>),
    Any(Choice),
    Equal(Comparison),
    /// The two sides are different values.
    Differ(Comparison),
    /// The left side is a value of the identifying expression on the right.
    Refer(Comparison),
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    /// Each with the atoms that lie in it.
    pub branches: Vec<(Range<u32>, Goal)>,
    /// Those that are seen outside. Once they all have values, one solution is enough.
    pub variables: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub path: Path,
    pub left: Term,
    pub right: Term,
}

#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub relation: RelationId,
    /// The length of the path.
    pub depth: usize,
    pub columns: Row,
}

/// What a goal refers to.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub atoms: Vec<Atom>,
    /// For each variable, whether it is used in the formula of a modal operator. There, it
    /// matters which of several equal terms it stands for.
    pub is_quoted: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Rule,
    Query,
    /// Within an `equiv` of a query. Planning each inner one both ways would be exponential.
    Equivalence,
}

pub(super) struct Planner<'a> {
    terms: &'a mut Terms,
    model: &'a mut Model,
    purpose: Purpose,
    pub plan: Plan,
}

impl Goal {
    const TRUE: Self = Self::All(Vec::new());
    const FALSE: Self = Self::Any(Choice {
        branches: Vec::new(),
        variables: Vec::new(),
    });
}

impl<'a> Planner<'a> {
    pub fn new(
        terms: &'a mut Terms,
        model: &'a mut Model,
        purpose: Purpose,
        variables: u32,
    ) -> Self {
        Self {
            terms,
            model,
            purpose,
            plan: Plan {
                atoms: Vec::new(),
                is_quoted: vec![false; variables as usize],
            },
        }
    }

    /// `None` if the formula is not fit to be the condition of a rule.
    pub fn goal(&mut self, path: &[Term], formula: Term) -> Option<Goal> {
        let (key, row) = Key::of_formula(self.terms, path, formula);
        if self.purpose == Purpose::Rule || self.model.relation(&key).is_none() {
            return deeper(|| self.derivation(path, formula));
        }
        self.choice(path, formula, 2, |planner, branch| match branch {
            0 => deeper(|| planner.derivation(path, formula)),
            _ => Some(planner.atom_goal(key, row.clone())),
        })
    }

    fn derivation(&mut self, path: &[Term], formula: Term) -> Option<Goal> {
        let operands = Row::from_slice(self.terms.arguments(formula));
        let is_query = self.purpose != Purpose::Rule;
        match self.terms.head(formula) {
            Head::Truth(truth) => Some(if truth { Goal::TRUE } else { Goal::FALSE }),
            Head::Operator(Operator::And) => Some(Goal::All(vec![
                self.goal(path, operands[0])?,
                self.goal(path, operands[1])?,
            ])),
            Head::Operator(Operator::Or) => self.choice(path, formula, 2, |planner, side| {
                planner.goal(path, operands[side])
            }),
            Head::Operator(Operator::Exists) => self.choice(path, formula, 1, |planner, _| {
                let variable = planner.new_variable();
                let body = planner.terms.open(formula, variable)[0];
                planner.goal(path, body)
            }),
            Head::Operator(Operator::Forall) => is_query.then_some(Goal::FALSE),
            Head::Operator(Operator::Implies) if is_query => {
                self.choice(path, formula, 2, |planner, side| {
                    let operand = planner.terms.normal(operands[side], side == 1);
                    planner.goal(path, operand)
                })
            }
            Head::Operator(Operator::Implies) => None,
            Head::Operator(Operator::Equiv) => self.equivalence(path, formula, true),
            Head::Operator(Operator::Not)
                if self.terms.operator(operands[0]) == Some(Operator::Equiv) =>
            {
                self.equivalence(path, operands[0], false)
            }
            _ if self.terms.traits(formula).has_reference && !is_query => None,
            _ => self.with_references(path, formula),
        }
    }

    fn equivalence(&mut self, path: &[Term], formula: Term, holds: bool) -> Option<Goal> {
        if self.purpose != Purpose::Query {
            return (self.purpose == Purpose::Equivalence).then_some(Goal::TRUE);
        }
        self.purpose = Purpose::Equivalence;
        let goal = self.choice(path, formula, 2, |planner, branch| {
            let signs = [branch == 0, (branch == 0) == holds];
            let sides = [0, 1].map(|side| {
                planner
                    .terms
                    .normal(planner.terms.arguments(formula)[side], signs[side])
            });
            Some(Goal::All(vec![
                planner.goal(path, sides[0])?,
                planner.goal(path, sides[1])?,
            ]))
        });
        self.purpose = Purpose::Query;
        goal
    }

    /// A variable stands in for each identifying expression of an atom.
    fn with_references(&mut self, path: &[Term], formula: Term) -> Option<Goal> {
        let mut goals = Vec::new();
        let mut stand_ins = rustc_hash::FxHashMap::default();
        for reference in self.terms.inner_references(formula) {
            let number = self.new_variable();
            let variable = self.terms.variable(number);
            stand_ins.insert(reference, variable);
            goals.push(Goal::Refer(Comparison {
                path: path.into(),
                left: variable,
                right: reference,
            }));
        }
        let formula = self
            .terms
            .replace_references(formula, &|term| stand_ins.get(&term).copied());
        let goal = self.atomic(path, formula)?;
        Some(if goals.is_empty() {
            goal
        } else {
            Goal::All(goals.into_iter().chain([goal]).collect())
        })
    }

    fn atomic(&mut self, path: &[Term], formula: Term) -> Option<Goal> {
        self.note_quoted(formula);
        let comparison = |terms: &Terms, equality| {
            let sides = terms.arguments(equality);
            Comparison {
                path: path.into(),
                left: sides[0],
                right: sides[1],
            }
        };
        let Some(literal) = self.terms.literal(formula) else {
            return match self.terms.operator(formula) {
                Some(Operator::Equals) => Some(Goal::Equal(comparison(self.terms, formula))),
                _ => self.belief(path, formula, true),
            };
        };
        let (key, row) = Key::of_literal(self.terms, path, literal);
        let operator = self.terms.operator(literal.atom);
        if !matches!(operator, Some(Operator::Equals | Operator::Believes)) {
            return Some(self.atom_goal(key, row));
        }
        self.choice(path, formula, 2, |planner, branch| {
            match (branch, operator) {
                (0, _) => Some(planner.atom_goal(key, row.clone())),
                (_, Some(Operator::Equals)) => {
                    Some(Goal::Differ(comparison(planner.terms, literal.atom)))
                }
                _ => planner
                    .belief(path, literal.atom, false)
                    .or(Some(Goal::FALSE)),
            }
        })
    }

    fn belief(&mut self, path: &[Term], belief: Term, holds: bool) -> Option<Goal> {
        let (agent, believed) = self.terms.belief(belief, holds);
        self.goal(&within(path, agent), believed)
    }

    fn choice(
        &mut self,
        path: &[Term],
        formula: Term,
        branches: usize,
        mut branch: impl FnMut(&mut Self, usize) -> Option<Goal>,
    ) -> Option<Goal> {
        let mut variables = Vec::new();
        for term in path.iter().chain([&formula]) {
            self.terms
                .each_variable(*term, &mut |variable| variables.push(variable));
        }
        variables.sort_unstable();
        variables.dedup();
        let branches = (0..branches).map(|number| {
            let first = self.plan.atoms.len() as u32;
            let goal = branch(self, number)?;
            Some((first..self.plan.atoms.len() as u32, goal))
        });
        Some(Goal::Any(Choice {
            branches: branches.collect::<Option<_>>()?,
            variables,
        }))
    }

    fn atom_goal(&mut self, key: Key, columns: Row) -> Goal {
        let relation = self.model.relation_id(key);
        self.plan.atoms.push(Atom {
            relation,
            depth: key.depth,
            columns,
        });
        Goal::Atom(self.plan.atoms.len() as u32 - 1)
    }

    /// The conclusion of a rule.
    pub fn conclusion(&mut self, path: &[Term], literal: Literal) -> Atom {
        let believed = self.terms.believed(path, literal.atom);
        self.note_quoted(believed);
        let (key, columns) = Key::of_literal(self.terms, path, literal);
        Atom {
            relation: self.model.relation_id(key),
            depth: key.depth,
            columns,
        }
    }

    fn new_variable(&mut self) -> u32 {
        self.plan.is_quoted.push(false);
        self.plan.is_quoted.len() as u32 - 1
    }

    /// Call this for all that a search matches, with its path around it.
    pub fn note_quoted(&mut self, formula: Term) {
        let (terms, is_quoted) = (&*self.terms, &mut self.plan.is_quoted);
        if self.model.equalities.outermost().is_some() && !terms.is_closed(formula) {
            terms.walk(formula, |part| {
                if terms.head(part) == Head::Quote {
                    terms.each_variable(part, &mut |variable| is_quoted[variable as usize] = true);
                }
            });
        }
    }
}
