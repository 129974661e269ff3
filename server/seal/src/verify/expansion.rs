//! One thread's share of exploring: the successors of a run of states.

use std::ops::Range;
use std::sync::Mutex;

use simlens_sim::Stop;

use super::factored::Factored;
use super::graph::{Choice, Counts, Edge, Graph, Patterns};
use super::observed::Observed;
use super::slices::Slices;
use super::successors::successors;
use super::threads::lock;
use crate::engine::state::State;
use crate::model::Target;

/// A chunk ends early when it has this many transitions.
const MOST_CHUNK_TRANSITIONS: u64 = 1 << 20;

/// What the threads share while they expand.
pub struct Expansion<'a> {
    /// Its patterns have been taken out, since threads add to them.
    pub graph: &'a Graph<'a>,
    pub targets: &'a [Target],
    /// `None` beyond the horizon.
    pub patterns: Option<&'a Mutex<Patterns>>,
    pub lists_successors: bool,
    /// Whether the targets are only evaluated in these states, which get no successors.
    pub is_frontier: bool,
}

/// What was found for a run of states.
#[derive(Default)]
pub struct Chunk {
    /// For each state that is done, its row and number of successors.
    pub expanded: Vec<(u32, usize)>,
    /// One for each target.
    pub observed: Vec<Observed>,
    pub successors: Vec<u32>,
    /// Keys that were not in the table, each with its state and its place in `successors`.
    pub new_keys: Slices<u64>,
    pub origins: Vec<(u32, usize)>,
    /// If the graph is reduced, `new_keys` are canonical, and these are the keys that were reached.
    pub representatives: Slices<u64>,
    /// If the graph is reduced, the counts of all that its states stand for.
    pub whole: Counts,
    pub transitions: u64,
    /// What happened in the state after those that are done.
    pub stop: Option<Stop>,
}

impl Expansion<'_> {
    pub fn chunk(&self, states: Range<usize>, factored: &mut Option<Factored>) -> Chunk {
        let observed = self.graph.observed.iter().map(Observed::continuation);
        let mut chunk = Chunk {
            observed: observed.collect(),
            ..Chunk::default()
        };
        let mut state = self.graph.initial.clone();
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
        let graph = self.graph;
        graph.setup.budget.poll()?;
        let key = graph.key(number);
        graph.codec.decode(key, state);
        for (target, observed) in self.targets.iter().zip(&mut chunk.observed) {
            observed.add(graph.setup, target, state)?;
        }
        if self.is_frontier {
            chunk.expanded.push((0, 0));
            chunk.transitions += 1;
            return Ok(());
        }
        let (symmetry, mut count) = (graph.codec.symmetry(), 0usize);
        let mut visit = |successor: &[u64]| {
            count += 1;
            let canonical = symmetry.map(|symmetry| symmetry.canonical(successor));
            let stored = canonical.as_deref().unwrap_or(successor);
            let known = graph.states.find(stored);
            if known.is_none() {
                chunk.new_keys.push(stored);
                chunk.origins.push((number as u32, chunk.successors.len()));
                if symmetry.is_some() {
                    chunk.representatives.push(successor);
                }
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
        if let Some(symmetry) = symmetry {
            let size = symmetry.orbit_size(&graph.states.keys()[number]);
            chunk.whole.states += &size;
            if count == 0 {
                chunk.whole.deadlocks += &size;
            }
            chunk.whole.transitions += size * count.max(1);
        }
        Ok(())
    }

    fn expand_plainly(
        &self,
        key: &[u64],
        state: &State,
        mut visit: impl FnMut(&[u64]),
    ) -> Result<u32, Stop> {
        let (setup, codec) = (self.graph.setup, &*self.graph.codec);
        let choices = successors(setup, codec, state).map_err(|failure| failure.stop)?;
        choices
            .iter()
            .flat_map(|choice| choice.keys.keys())
            .for_each(|successor| visit(successor));
        let Some(mut patterns) = self.patterns.map(lock) else {
            return Ok(0);
        };
        let edge = |(successor, probability): (Vec<u64>, f64)| {
            Edge::new(codec, successor[0].wrapping_sub(key[0]), probability)
        };
        let mut row = Vec::with_capacity(choices.len());
        for choice in choices {
            let edges: Vec<_> = choice.keys.into_iter().map(edge).collect();
            row.push(Choice {
                pattern: patterns.choices.intern(&edges),
                action: choice.action,
                subject_move: choice.subject_move,
            });
        }
        Ok(patterns.rows.intern(&row))
    }
}
