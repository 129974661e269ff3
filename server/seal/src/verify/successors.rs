//! The successors of a state, straight from the meaning of the language. This serves for any model;
//! [`super::factored`] is a quicker way to the same result.

use super::packing::Codec;
use crate::engine::Failure;
use crate::engine::moves::Options;
use crate::engine::outcomes::{Distribution, Outcomes};
use crate::engine::setup::Setup;
use crate::engine::state::State;

/// Where one choice leads.
pub struct Successors {
    pub action: u32,
    pub subject_move: u32,
    pub keys: Distribution<Vec<u64>>,
}

pub fn successors(setup: &Setup, codec: &Codec, state: &State) -> Result<Vec<Successors>, Failure> {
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
    let of_choice = |index| {
        let outcomes = Outcomes::of(setup, state, &options, index)?;
        entries = entries.saturating_add(outcomes.count());
        let mut keys = Distribution::default();
        let visited = outcomes.visit_successors(setup, state, |_, next, probability| {
            reserve(entries)?;
            *keys.entry(codec.encode(model, &next)).or_default() += probability;
            Ok(())
        });
        visited.map_err(Failure::of(0))?;
        Ok(Successors {
            action: outcomes.action as u32,
            subject_move: outcomes.subject_move,
            keys,
        })
    };
    (0..count).map(of_choice).collect()
}
