//! The values of a Markov chain, by eliminating one state after another.
//!
//! Nothing is ever subtracted: the probability of not returning to a state is the sum of the other
//! ways, as in the method of Grassmann, Taksar and Heyman. So no digits cancel, however slowly the
//! chain is left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simlens_sim::Budget;

use crate::engine::wide::Wide;

/// What an attempt may use.
pub struct Allowance<'a> {
    /// In terms that are read or written.
    pub work: usize,
    pub bytes: usize,
    pub budget: &'a Budget,
}

/// A state's value is `gain`, plus the values of the states in `terms` times their probabilities.
#[derive(Default)]
pub struct Equation {
    /// Sorted, each state once, and never the state itself.
    terms: Vec<(usize, Wide)>,
    /// The probability of leaving the chain.
    exit: Wide,
    gain: Wide,
}

impl Allowance<'_> {
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        self.budget.poll().ok()
    }
}

impl Equation {
    pub fn new(terms: impl Iterator<Item = (usize, f64)>, exit: f64, gain: f64) -> Self {
        let terms = terms
            .map(|(state, probability)| (state, probability.into()))
            .collect();
        let mut equation = Self {
            terms,
            exit: exit.into(),
            gain: gain.into(),
        };
        equation.tidy();
        equation
    }

    fn find(&self, state: usize) -> Option<usize> {
        self.terms
            .binary_search_by_key(&state, |(other, _)| *other)
            .ok()
    }

    /// Puts the equation of another state, whose term is at `place`, in the place of that term.
    /// `own` is this equation's state.
    fn substitute(&mut self, own: usize, place: usize, other: &Self) {
        let (_, share) = self.terms.remove(place);
        let terms = other.terms.iter().filter(|(state, _)| *state != own);
        self.terms
            .extend(terms.map(|(state, probability)| (*state, share * *probability)));
        self.exit = self.exit + share * other.exit;
        self.gain = self.gain + share * other.gain;
        self.tidy();
    }

    fn tidy(&mut self) {
        self.terms.sort_by_key(|(state, _)| *state);
        self.terms.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 = kept.1 + next.1;
            }
            is_same
        });
    }

    /// Makes the probabilities add up to 1 again, after ways back to the state itself were dropped.
    fn normalise(&mut self) {
        let total = self
            .terms
            .iter()
            .fold(self.exit, |total, (_, probability)| total + *probability);
        self.terms
            .iter_mut()
            .for_each(|(_, probability)| *probability = *probability / total);
        (self.exit, self.gain) = (self.exit / total, self.gain / total);
    }
}

/// `None` if the allowance runs out. Every state must be able to reach an exit.
pub fn solve_equations(
    mut equations: Vec<Equation>,
    allowance: &mut Allowance,
) -> Option<Vec<f64>> {
    // For each state, the equations that have had a term for it.
    let mut users = vec![Vec::new(); equations.len()];
    for (user, equation) in equations.iter().enumerate() {
        equation
            .terms
            .iter()
            .for_each(|(state, _)| users[*state].push(user));
    }
    let mut terms: usize = users.iter().map(Vec::len).sum();
    let mut is_gone = vec![false; equations.len()];
    let mut order = Vec::with_capacity(equations.len());
    // The state that makes the fewest new terms goes first. Costs are brought up to date when they are looked at.
    let mut queue: BinaryHeap<_> = (0..equations.len())
        .map(|state| Reverse((0, state)))
        .collect();
    while let Some(Reverse((assumed, state))) = queue.pop() {
        users[state].retain(|user| !is_gone[*user]);
        let cost = users[state].len() * equations[state].terms.len();
        if cost > assumed {
            queue.push(Reverse((cost, state)));
            continue;
        }
        let mut equation = std::mem::take(&mut equations[state]);
        equation.normalise();
        for user in std::mem::take(&mut users[state]) {
            let Some(place) = equations[user].find(state) else {
                continue;
            };
            allowance.spend(equation.terms.len() + equations[user].terms.len())?;
            for (other, _) in equation
                .terms
                .iter()
                .filter(|(other, _)| *other != user && equations[user].find(*other).is_none())
            {
                users[*other].push(user);
                terms += 1;
            }
            equations[user].substitute(user, place, &equation);
        }
        if terms * 48 > allowance.bytes {
            return None;
        }
        is_gone[state] = true;
        order.push((state, equation));
    }
    let mut values = vec![Wide::default(); equations.len()];
    for (state, equation) in order.into_iter().rev() {
        values[state] = equation
            .terms
            .iter()
            .fold(equation.gain, |sum, (other, probability)| {
                sum + *probability * values[*other]
            });
    }
    Some(values.into_iter().map(Wide::to_double).collect())
}
