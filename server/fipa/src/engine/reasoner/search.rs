//! Finds the solutions of a goal by backtracking, always trying the cheapest part next.

use simlens_sim::deeper;
use smallvec::{SmallVec, smallvec};

use super::goal::{Atom, Choice, Comparison, Goal, Plan};
use super::{Flow, Halt, Reasoner, is_found};
use crate::engine::term::{Head, Term};

/// The cheapest goal is chosen among this many.
const LOOKAHEAD: usize = 32;

pub(super) struct Search<'s, 'r> {
    pub reasoner: &'s mut Reasoner<'r>,
    pub plan: &'s Plan,
    pub values: SmallVec<[Option<Term>; 8]>,
    /// The variables that were given values, in order.
    pub trail: SmallVec<[u32; 8]>,
    /// The atom that a new fact has matched already.
    given: Option<u32>,
    /// Whether a variable had to range over all written terms.
    pub has_ranged: bool,
}

/// What to do with each solution.
pub(super) type Then<'t, 's, 'r> = &'t mut dyn FnMut(&mut Search<'s, 'r>) -> Flow;

/// The goals that are still to be met, the next one last.
type Agenda<'s> = SmallVec<[&'s Goal; 8]>;

impl<'s, 'r> Search<'s, 'r> {
    pub fn new(reasoner: &'s mut Reasoner<'r>, plan: &'s Plan) -> Self {
        let values = smallvec![None; plan.is_quoted.len()];
        Self {
            reasoner,
            plan,
            values,
            trail: SmallVec::new(),
            given: None,
            has_ranged: false,
        }
    }

    pub fn solve(&mut self, goal: &'s Goal, then: Then<'_, 's, 'r>) -> Flow {
        self.goal(goal, &mut Agenda::new(), then)
    }

    /// Finds the solutions in which `row` is the fact for one atom.
    pub fn solve_given(
        &mut self,
        goal: &'s Goal,
        atom: u32,
        row: &[Term],
        then: Then<'_, 's, 'r>,
    ) -> Flow {
        self.given = Some(atom);
        let plan = self.plan;
        self.match_row(&plan.atoms[atom as usize], row, &mut |search| {
            search.solve(goal, then)
        })
    }

    /// Lets those of `variables` that have no value range over the written terms.
    pub fn fill(&mut self, variables: &[u32], then: Then<'_, 's, 'r>) -> Flow {
        match variables
            .iter()
            .position(|variable| self.values[*variable as usize].is_none())
        {
            Some(open) => self.range(variables[open], &mut |search| {
                search.fill(&variables[open + 1..], then)
            }),
            None => then(self),
        }
    }

    pub fn instantiate(&mut self, pattern: Term) -> Term {
        self.reasoner.terms.instantiate(pattern, &self.values)
    }

    fn range(&mut self, variable: u32, then: Then<'_, 's, 'r>) -> Flow {
        self.has_ranged = true;
        let flow = self.reasoner.domain.terms().try_for_each(|term| {
            self.reasoner.poll()?;
            self.values[variable as usize] = Some(term);
            deeper(|| then(self))
        });
        self.values[variable as usize] = None;
        flow
    }

    fn next(&mut self, agenda: &mut Agenda<'s>, then: Then<'_, 's, 'r>) -> Flow {
        let position = match agenda.len() {
            0 => return then(self),
            1 => 0,
            count => (0..count)
                .rev()
                .take(LOOKAHEAD)
                .min_by_key(|position| self.cost(agenda[*position]))
                .unwrap_or(0),
        };
        let goal = agenda.remove(position);
        let flow = deeper(|| self.goal(goal, agenda, then));
        agenda.insert(position, goal);
        flow
    }

    /// Tests come first, then atoms by how much is known of them, and last what must guess values.
    fn cost(&self, goal: &Goal) -> u8 {
        let is_known = |term: &Term| self.first_open(*term).is_none();
        let in_known_world = |comparison: &Comparison| comparison.path.iter().all(is_known);
        match goal {
            Goal::All(_) => 0,
            Goal::Atom(atom) => match &self.plan.atoms[*atom as usize].columns {
                columns if columns.iter().all(is_known) => 0,
                columns if columns.iter().filter(|column| is_known(column)).count() > 1 => 1,
                columns if columns.iter().any(is_known) => 2,
                columns
                    if columns
                        .iter()
                        .any(|column| self.has_known_variable(*column)) =>
                {
                    3
                }
                _ => 4,
            },
            Goal::Any(choice) if self.is_decided(choice) => 1,
            Goal::Any(choice) if self.given_branch(choice).is_some() => 0,
            Goal::Any(choice)
                if choice
                    .branches
                    .iter()
                    .any(|(_, goal)| matches!(goal, Goal::Differ(_))) =>
            {
                7
            }
            Goal::Any(_) => 5,
            Goal::Equal(both)
                if in_known_world(both) && (is_known(&both.left) || is_known(&both.right)) =>
            {
                1
            }
            Goal::Refer(both) if in_known_world(both) && is_known(&both.right) => 1,
            Goal::Differ(both)
                if in_known_world(both) && is_known(&both.left) && is_known(&both.right) =>
            {
                0
            }
            Goal::Equal(_) | Goal::Refer(_) => 6,
            Goal::Differ(_) => 7,
        }
    }

    fn goal(&mut self, goal: &'s Goal, agenda: &mut Agenda<'s>, then: Then<'_, 's, 'r>) -> Flow {
        if let Some(variable) = self.needed_variable(goal) {
            return self.range(variable, &mut |search| search.goal(goal, agenda, then));
        }
        let plan = self.plan;
        match goal {
            Goal::Atom(atom) if self.given == Some(*atom) => self.next(agenda, then),
            Goal::Atom(atom) => self.atom(&plan.atoms[*atom as usize], &mut |search| {
                search.next(agenda, then)
            }),
            Goal::All(goals) => {
                let rest = agenda.len();
                agenda.extend(
                    goals.iter().rev().filter(
                        |goal| !matches!(goal, Goal::Atom(atom) if self.given == Some(*atom)),
                    ),
                );
                let flow = self.next(agenda, then);
                agenda.truncate(rest);
                flow
            }
            Goal::Any(choice) if self.is_decided(choice) => {
                let is_met = is_found(
                    self.branches(choice, &mut Agenda::new(), &mut |_| Err(Halt::Enough)),
                )?;
                if is_met {
                    self.next(agenda, then)
                } else {
                    Ok(())
                }
            }
            Goal::Any(choice) => self.branches(choice, agenda, then),
            Goal::Equal(comparison) => {
                self.equal(comparison, &mut |search| search.next(agenda, then))
            }
            Goal::Refer(comparison) => {
                self.refer(comparison, &mut |search| search.next(agenda, then))
            }
            Goal::Differ(comparison) if self.differ(comparison) => self.next(agenda, then),
            Goal::Differ(_) => Ok(()),
        }
    }

    /// A variable that must have a value before the goal can be tried.
    fn needed_variable(&self, goal: &Goal) -> Option<u32> {
        let (Goal::Equal(both) | Goal::Differ(both) | Goal::Refer(both)) = goal else {
            return None;
        };
        let (left, right) = (self.first_open(both.left), self.first_open(both.right));
        both.path
            .iter()
            .find_map(|agent| self.first_open(*agent))
            .or(match goal {
                // Where one side is a lone variable, the other side gives it its value.
                Goal::Equal(_)
                    if matches!(self.reasoner.terms.head(both.left), Head::Variable(_)) =>
                {
                    left.and(right)
                }
                Goal::Equal(_) => right.and(left),
                Goal::Refer(_) => right,
                _ => left.or(right),
            })
    }

    pub fn first_open(&self, pattern: Term) -> Option<u32> {
        let mut open = None;
        self.reasoner.terms.each_variable(pattern, &mut |variable| {
            open = open.or(self.values[variable as usize].is_none().then_some(variable));
        });
        open
    }

    fn has_known_variable(&self, pattern: Term) -> bool {
        let mut is_known = false;
        self.reasoner.terms.each_variable(pattern, &mut |variable| {
            is_known |= self.values[variable as usize].is_some()
        });
        is_known
    }

    fn is_decided(&self, choice: &Choice) -> bool {
        choice
            .variables
            .iter()
            .all(|variable| self.values[*variable as usize].is_some())
    }

    fn given_branch<'g>(&self, choice: &'g Choice) -> Option<&'g Goal> {
        let given = self.given?;
        choice
            .branches
            .iter()
            .find(|(atoms, _)| atoms.contains(&given))
            .map(|(_, goal)| goal)
    }

    fn branches(
        &mut self,
        choice: &'s Choice,
        agenda: &mut Agenda<'s>,
        then: Then<'_, 's, 'r>,
    ) -> Flow {
        let only = self.given_branch(choice);
        for (_, goal) in choice
            .branches
            .iter()
            .filter(|(_, goal)| only.is_none_or(|only| std::ptr::eq(only, goal)))
        {
            self.reasoner.poll()?;
            agenda.push(goal);
            let flow = self.next(agenda, then);
            agenda.pop();
            flow?;
        }
        Ok(())
    }

    fn atom(&mut self, atom: &Atom, then: Then<'_, 's, 'r>) -> Flow {
        let mut cursor = self.look_up(atom);
        while let Some(row) = self.reasoner.model.rows(atom.relation).next(&mut cursor) {
            self.reasoner.poll()?;
            self.match_row(atom, &row, then)?;
        }
        Ok(())
    }

    fn equal(&mut self, comparison: &Comparison, then: Then<'_, 's, 'r>) -> Flow {
        let Comparison { left, right, .. } = *comparison;
        let (pattern, known) = if self.first_open(right).is_none() {
            (left, right)
        } else {
            (right, left)
        };
        let world = self.world(&comparison.path);
        let value = self.canonical(world, known);
        self.match_term(pattern, value, world, then)
    }

    fn differ(&mut self, comparison: &Comparison) -> bool {
        let world = self.world(&comparison.path);
        let [left, right] =
            [comparison.left, comparison.right].map(|side| self.canonical(world, side));
        let is_value = |side| {
            self.reasoner
                .model
                .equalities
                .is_value(self.reasoner.terms, world, side)
        };
        left != right && is_value(left) && is_value(right)
    }

    fn refer(&mut self, comparison: &Comparison, then: Then<'_, 's, 'r>) -> Flow {
        let path: super::Path = comparison
            .path
            .iter()
            .map(|agent| self.instantiate(*agent))
            .collect();
        let (world, reference) = (self.world(&path), self.instantiate(comparison.right));
        let values = self
            .reasoner
            .possible_values(&path, reference)?
            .unwrap_or_default();
        values
            .into_iter()
            .try_for_each(|value| self.match_term(comparison.left, value, world, then))
    }
}
