//! The successors of a state, straight from the meaning of the language. This serves for any model;
//! [`super::factored`] is a quicker way to the same result.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use simlens_sim::Stop;

use super::packing::Codec;
use crate::engine::Failure;
use crate::engine::moves::Options;
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::engine::update::Change;
use crate::model::ActionId;

/// Things with their probabilities, each once.
type Distribution<T> = IndexMap<T, f64, FxBuildHasher>;

/// What each instance of one choice may do.
pub struct Outcomes {
    pub action: ActionId,
    factors: Vec<Distribution<Change>>,
}

/// The keys that each choice leads to.
pub fn successors(
    setup: &Setup,
    codec: &Codec,
    state: &State,
) -> Result<Vec<Distribution<Vec<u64>>>, Failure> {
    let model = &setup.model;
    let options = Options::of(setup, state)?;
    let count = options.choices.count().unwrap_or(u64::MAX);
    let entry_bytes = 96 + size_of_val(&codec.encode(model, state)[..]);
    let reserve = |entries: usize| {
        setup.check_memory(
            entries
                .saturating_mul(entry_bytes)
                .saturating_add(codec.bytes()),
        )
    };
    let mut entries = usize::try_from(count).unwrap_or(usize::MAX);
    reserve(entries).map_err(Failure::of(0))?;
    let distribution = |index| {
        let outcomes = Outcomes::of(setup, state, &options, index)?;
        entries = entries.saturating_add(outcomes.count());
        let mut keys = Distribution::default();
        let combined = outcomes.try_each(|changes, probability| {
            setup.budget.poll()?;
            reserve(entries)?;
            *keys
                .entry(codec.encode(model, &state.after(model, changes).0))
                .or_default() += probability;
            Ok(())
        });
        combined.map(|()| keys).map_err(Failure::of(0))
    };
    (0..count).map(distribution).collect()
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
            factors,
        })
    }

    fn count(&self) -> usize {
        self.factors
            .iter()
            .fold(1, |count, factor| count.saturating_mul(factor.len()))
    }

    /// Visits each combination of one change of every instance.
    pub fn try_each(
        &self,
        mut visit: impl FnMut(&[&Change], f64) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut changes = Vec::with_capacity(self.factors.len());
        for combination in 0..self.count() {
            let (mut rest, mut probability) = (combination, 1.0);
            changes.clear();
            for factor in &self.factors {
                if let Some((change, share)) = factor.get_index(rest % factor.len()) {
                    changes.push(change);
                    probability *= share;
                }
                rest /= factor.len();
            }
            visit(&changes, probability)?;
        }
        Ok(())
    }
}
