//! Builds the reachable states, breadth first.
//!
//! Threads expand chunks of known states while the table of states stands still. The new keys are
//! then numbered in the order of the chunks, so the graph does not depend on the threads.

use std::ops::Range;
use std::sync::Mutex;

use simlens_sim::{Fault, Host, Stop};

use super::factored::{Factored, lock};
use super::graph::{Edge, Graph, Patterns, States};
use super::packing::Codec;
use super::slices::{Interner, Slices};
use super::successors::successors;
use super::{Threads, path};
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::model::Target;
use crate::words::counted;

/// A chunk is meant to have about this many transitions, and ends early at the second number.
const CHUNK_TRANSITIONS: u64 = 1 << 15;
const MOST_CHUNK_TRANSITIONS: u64 = 1 << 20;
const MOST_CHUNK_STATES: u64 = 512;
const CHUNKS_PER_THREAD: usize = 8;

pub struct Limits {
    pub states: u64,
    pub transitions: u64,
    /// Choices are kept only for the states that are fewer steps than this from the initial one.
    pub horizon: u64,
    /// Ends the message about too many states.
    pub advice: &'static str,
}

/// What the threads share while they expand.
struct Expansion<'a> {
    setup: &'a Setup,
    targets: &'a [Target],
    codec: &'a Codec,
    states: &'a States,
    initial: &'a State,
    /// `None` beyond the horizon.
    patterns: Option<&'a Mutex<Patterns>>,
    lists_successors: bool,
}

/// What was found for a run of states.
#[derive(Default)]
struct Chunk {
    /// For each state that is done, its row and number of successors.
    expanded: Vec<(u32, usize)>,
    /// For each state and target.
    decided: Vec<bool>,
    successors: Vec<u32>,
    /// Keys that were not in the table, each with its state and its place in `successors`.
    new_keys: Slices<u64>,
    origins: Vec<(u32, usize)>,
    transitions: u64,
    /// What happened in the state after those that are done.
    stop: Option<Stop>,
}

pub fn explore<'a>(
    setup: &'a Setup,
    targets: &[Target],
    limits: &Limits,
    threads: &Threads,
    host: &mut dyn Host,
) -> Result<Graph<'a>, Stop> {
    let initial = setup.initial_state()?;
    let codec = Codec::new(&setup.model, &initial);
    let mut graph = Graph::start(setup, initial, codec, targets.len());
    let codec = graph.codec.clone();
    let workers: Vec<_> = (0..threads.count()).map(|_| Mutex::new(None)).collect();
    let (mut next, mut chunk_states) = (0, 1);
    while next < graph.state_count() {
        graph.check_limits(limits)?;
        graph.prefer_direct_table();
        if graph
            .level_ends
            .last()
            .is_none_or(|end| *end as usize == next)
        {
            graph.level_ends.push(graph.state_count() as u32);
        }
        let level_end = graph.within(graph.level_ends.len() as u64 - 1);
        let starts = (next..level_end)
            .step_by(chunk_states)
            .take(CHUNKS_PER_THREAD * threads.count());
        let jobs: Vec<_> = starts
            .map(|start| start..level_end.min(start + chunk_states))
            .collect();

        let is_kept = graph.level_ends.len() as u64 <= limits.horizon;
        let lists_successors = is_kept && matches!(graph.states, States::Hashed(_));
        let patterns = Mutex::new(std::mem::take(&mut graph.patterns));
        let expansion = Expansion {
            setup,
            targets,
            codec: &codec,
            states: &graph.states,
            initial: &graph.initial,
            patterns: is_kept.then_some(&patterns),
            lists_successors,
        };
        let chunks = threads.map(jobs, |job, thread| {
            let mut worker = lock(&workers[thread]);
            let factored = worker.get_or_insert_with(|| Factored::new(setup, &codec));
            (job.end, expansion.chunk(job, factored))
        });
        graph.patterns = std::mem::take(&mut lock(&patterns));

        for (end, mut chunk) in chunks {
            graph.merge(next, &mut chunk, is_kept, lists_successors, limits)?;
            next += chunk.expanded.len();
            if let Some(stop) = chunk.stop {
                return Err(path::explain(&graph, targets, next, stop));
            }
            let mean = chunk
                .transitions
                .div_ceil(chunk.expanded.len().max(1) as u64)
                .max(1);
            chunk_states = (CHUNK_TRANSITIONS / mean).clamp(1, MOST_CHUNK_STATES) as usize;
            if next < end {
                break;
            }
        }
        host.progress("building states", graph.state_count() as u64, None);
    }
    graph.check_limits(limits)?;
    Ok(graph)
}

impl Expansion<'_> {
    fn chunk(&self, states: Range<usize>, factored: &mut Option<Factored>) -> Chunk {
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

impl<'a> Graph<'a> {
    fn start(setup: &'a Setup, initial: State, codec: Codec, targets: usize) -> Self {
        let mut states = States::Hashed(Interner::default());
        states.intern(&codec.encode(&setup.model, &initial));
        Self {
            setup,
            initial,
            codec: codec.into(),
            states,
            parents: vec![0],
            level_ends: Vec::new(),
            rows: Vec::new(),
            patterns: Patterns::default(),
            listed: Slices::default(),
            decided: vec![Vec::new(); targets],
            transitions: 0,
            deadlocks: 0,
            first_deadlock: None,
        }
    }

    /// Adds what was found for the states from `first` on.
    fn merge(
        &mut self,
        first: usize,
        chunk: &mut Chunk,
        is_kept: bool,
        lists_successors: bool,
        limits: &Limits,
    ) -> Result<(), Stop> {
        for (key, (parent, place)) in chunk.new_keys.iter().zip(&chunk.origins) {
            let number = self.states.intern(key);
            if number as usize == self.parents.len() {
                self.parents.push(*parent);
                self.check_state_count(limits)?;
            }
            if lists_successors {
                chunk.successors[*place] = number;
            }
        }
        let mut start = 0;
        for (index, (row, count)) in chunk.expanded.iter().enumerate() {
            if *count == 0 {
                self.deadlocks += 1;
                self.first_deadlock.get_or_insert(first + index);
            }
            self.rows.extend(is_kept.then_some(row));
            if lists_successors {
                self.listed.push(&chunk.successors[start..start + count]);
                start += count;
            }
        }
        let targets = self.decided.len();
        for (target, decided) in self.decided.iter_mut().enumerate() {
            decided.extend(chunk.decided.iter().skip(target).step_by(targets));
        }
        self.transitions += chunk.transitions;
        Ok(())
    }

    fn check_state_count(&self, limits: &Limits) -> Result<(), Stop> {
        // Tables hold a state's number plus 1 in 32 bits.
        let most = limits.states.min(u64::from(u32::MAX - 2));
        if self.state_count() as u64 > most {
            let message = format!(
                "the model has more than the limit of {} {}",
                counted(most, "state"),
                limits.advice
            );
            return Err(Fault::new(None, message)
                .with_note(format!(
                    "{} were reached",
                    counted(self.state_count(), "state")
                ))
                .into());
        }
        Ok(())
    }

    fn check_limits(&self, limits: &Limits) -> Result<(), Stop> {
        self.check_state_count(limits)?;
        if self.transitions > limits.transitions {
            return Err(self.with_count(
                Fault::new(
                    None,
                    format!("the model has more than {} transitions", limits.transitions),
                )
                .into(),
            ));
        }
        self.reserve(0).map_err(|stop| self.with_count(stop))
    }

    /// Changes to a table over all possible keys, once that is not much larger than what it replaces.
    fn prefer_direct_table(&mut self) {
        let Some(span) = self
            .codec
            .small_span()
            .filter(|_| matches!(self.states, States::Hashed(_)))
        else {
            return;
        };
        let bytes = span.saturating_mul(size_of::<u32>());
        if bytes <= 64 * self.state_count() + self.listed.bytes() && self.reserve(bytes).is_ok() {
            self.states.make_direct(span);
            self.listed = Slices::default();
        }
    }
}
