//! All that one choice can lead to.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use simlens_sim::Stop;

use super::Failure;
use super::moves::Options;
use super::setup::Setup;
use super::state::State;
use super::update::Change;
use crate::model::ActionId;

/// Things with their probabilities, each once.
pub type Distribution<T> = IndexMap<T, f64, FxBuildHasher>;

/// One step of a path: a choice of the state, and one of that choice's [`Outcomes`].
#[derive(Clone, Copy)]
pub struct Transition {
    pub choice: u64,
    pub outcome: usize,
}

/// What each instance of one choice may do. An outcome is one change of every instance.
pub struct Outcomes {
    pub action: ActionId,
    /// The number of the subject's group, or 0 if it does not move.
    pub subject_move: u32,
    factors: Vec<Distribution<Change>>,
}

impl Outcomes {
    pub fn of(
        setup: &Setup,
        state: &State,
        options: &Options,
        choice: u64,
    ) -> Result<Self, Failure> {
        let moves = options.nth(choice);
        let mut factors = Vec::with_capacity(moves.len());
        for one in &moves {
            let mut factor = Distribution::default();
            for (branch, probability) in &one.branches {
                let change = Change::of(setup, state, one.position, branch)
                    .map_err(Failure::of(one.position))?;
                *factor.entry(change).or_default() += probability;
            }
            factors.push(factor);
        }
        Ok(Self {
            action: moves[0].action,
            subject_move: moves[0].subject_move(),
            factors,
        })
    }

    pub fn count(&self) -> usize {
        self.factors
            .iter()
            .fold(1, |count, factor| count.saturating_mul(factor.len()))
    }

    /// The changes of one of the first [`Self::count`] outcomes, and its probability.
    pub fn nth(&self, mut outcome: usize) -> (Vec<&Change>, f64) {
        let (mut changes, mut probability) = (Vec::with_capacity(self.factors.len()), 1.0);
        for factor in &self.factors {
            if let Some((change, share)) = factor.get_index(outcome % factor.len()) {
                changes.push(change);
                probability *= share;
            }
            outcome /= factor.len();
        }
        (changes, probability)
    }

    /// Visits the state after each outcome, with the outcome's number and probability.
    pub fn visit_successors(
        &self,
        setup: &Setup,
        state: &State,
        mut visit: impl FnMut(usize, State, f64) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        for outcome in 0..self.count() {
            setup.budget.poll()?;
            let (changes, probability) = self.nth(outcome);
            visit(outcome, state.after(&setup.model, &changes).0, probability)?;
        }
        Ok(())
    }
}
