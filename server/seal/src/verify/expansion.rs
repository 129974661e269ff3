//! One thread's share of exploring: the successors of a run of states.

use std::ops::Range;
use std::sync::Mutex;

use simlens_sim::Stop;

use super::factored::Factored;
use super::graph::{Edge, Patterns, States};
use super::packing::Codec;
use super::slices::Slices;
use super::successors::successors;
use super::threads::lock;
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::model::Target;

/// A chunk ends early when it has this many transitions.
const MOST_CHUNK_TRANSITIONS: u64 = 1 << 20;

/// What the threads share while they expand.
pub struct Expansion<'a> {
    pub setup: &'a Setup,
    pub targets: &'a [Target],
    pub codec: &'a Codec,
    pub states: &'a States,
    pub initial: &'a State,
    /// `None` beyond the horizon.
    pub patterns: Option<&'a Mutex<Patterns>>,
    pub lists_successors: bool,
}

/// What was found for a run of states.
#[derive(Default)]
pub struct Chunk {
    /// For each state that is done, its row and number of successors.
    pub expanded: Vec<(u32, usize)>,
    /// For each state and target.
    pub decided: Vec<bool>,
    pub successors: Vec<u32>,
    /// Keys that were not in the table, each with its state and its place in `successors`.
    pub new_keys: Slices<u64>,
    pub origins: Vec<(u32, usize)>,
    pub transitions: u64,
    /// What happened in the state after those that are done.
    pub stop: Option<Stop>,
}

impl Expansion<'_> {
    pub fn chunk(&self, states: Range<usize>, factored: &mut Option<Factored>) -> Chunk {
        let mut chunk = Chunk::default();
        let mut state = self.initial.clone();
        for number in states {
            chunk.stop = self.expand(number, &mut state, factored, &mut chunk).err();
            if chunk.stop.is_some() || chunk.transitions > MOST_CHUNK_TRANSITIONS {
                break;
            }
        }
        chunk
    }

    fn expand(
        &self,
        number: usize,
        state: &mut State,
        factored: &mut Option<Factored>,
        chunk: &mut Chunk,
    ) -> Result<(), Stop> {
        self.setup.budget.poll()?;
        let key = &self.states.keys()[number];
        self.codec.decode(key, state);
        let mut scope = state.scope(0, state.values_of(0), &self.setup.budget);
        for target in self.targets {
            chunk.decided.push(scope.truth(&target.decided)?);
        }
        let mut count = 0;
        let mut visit = |successor: &[u64]| {
            count += 1;
            let known = self.states.find(successor);
            if known.is_none() {
                chunk.new_keys.push(successor);
                chunk.origins.push((number as u32, chunk.successors.len()));
            }
            if self.lists_successors {
                chunk.successors.push(known.unwrap_or(0));
            }
        };
        let row = match factored
            .as_mut()
            .and_then(|factored| factored.expand(key, state, self.patterns, &mut visit))
        {
            Some(row) => row,
            None => self.expand_plainly(key, state, visit)?,
        };
        chunk.expanded.push((row, count));
        chunk.transitions += count.max(1) as u64;
        Ok(())
    }

    fn expand_plainly(
        &self,
        key: &[u64],
        state: &State,
        mut visit: impl FnMut(&[u64]),
    ) -> Result<u32, Stop> {
        let choices = successors(self.setup, self.codec, state).map_err(|failure| failure.stop)?;
        choices
            .iter()
            .flat_map(|choice| choice.keys())
            .for_each(|successor| visit(successor));
        let Some(mut patterns) = self.patterns.map(lock) else {
            return Ok(0);
        };
        let edge = |(successor, probability): (Vec<u64>, f64)| {
            Edge::new(self.codec, successor[0].wrapping_sub(key[0]), probability)
        };
        let mut row = Vec::with_capacity(choices.len());
        for choice in choices {
            row.push(
                patterns
                    .choices
                    .intern(&choice.into_iter().map(edge).collect::<Vec<_>>()),
            );
        }
        Ok(patterns.rows.intern(&row))
    }
}
