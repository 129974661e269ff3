//! Builds the reachable states, breadth first.
//!
//! Threads expand chunks of known states while the table of states stands still. The new keys are
//! then numbered in the order of the chunks, so the graph does not depend on the threads.

use std::sync::{Mutex, PoisonError};

use simlens_sim::words::counted;
use simlens_sim::{Fault, Host, Stop, VerifySettings};

use super::expansion::{Chunk, Expansion};
use super::factored::Factored;
use super::graph::{Counts, Graph, Patterns, States};
use super::observed::Observed;
use super::packing::Codec;
use super::path;
use super::slices::{Interner, Slices};
use super::threads::{Threads, lock};
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::model::Target;

/// A chunk is meant to have about this many transitions.
const CHUNK_TRANSITIONS: u64 = 1 << 15;
const MOST_CHUNK_STATES: u64 = 512;
const CHUNKS_PER_THREAD: usize = 8;
const ACTIVITY: &str = "building states";

#[derive(Clone, Copy)]
pub struct Limits {
    pub states: u64,
    pub transitions: u64,
    /// Choices are kept only for the states that are fewer steps than this from the initial one.
    pub horizon: u64,
    /// Whether the states beyond the horizon are left out, so that the counts mean nothing.
    pub ends_at_horizon: bool,
    pub uses_symmetry: bool,
    /// Ends the message about too many states.
    pub advice: &'static str,
}

impl Limits {
    pub const NONE: Self = Self {
        states: VerifySettings::DEFAULT_MAX_STATES,
        transitions: u64::MAX,
        horizon: u64::MAX,
        ends_at_horizon: false,
        uses_symmetry: true,
        advice: "",
    };

    /// The horizon that is enough to solve these targets.
    pub fn horizon_of(targets: &[Target]) -> u64 {
        let steps = targets
            .iter()
            .map(|target| target.steps.unwrap_or(u64::MAX));
        steps.max().unwrap_or(0)
    }
}

/// What is stored of the states that are being expanded.
#[derive(Clone, Copy)]
struct Keep {
    rows: bool,
    successors: bool,
    /// Whether even the states that they lead to are left out.
    is_frontier: bool,
}

pub fn explore<'a>(
    setup: &'a Setup,
    initial: State,
    targets: &[Target],
    limits: &Limits,
    threads: &Threads,
    host: &mut dyn Host,
) -> Result<Graph<'a>, Stop> {
    let mut graph = Graph::start(setup, initial, targets, limits)?;
    let codec = graph.codec.clone();
    let workers: Vec<_> = (0..threads.count())
        .map(|_| Mutex::new(Factored::new(setup, &codec)))
        .collect();
    let (mut next, mut chunk_states) = (0, 1);
    while next < graph.state_count() {
        graph.check_limits(limits, host)?;
        graph.prefer_direct_table();
        let level_end = graph.level_end(next);
        let starts = (next..level_end)
            .step_by(chunk_states)
            .take(CHUNKS_PER_THREAD * threads.count());
        let jobs: Vec<_> = starts
            .map(|start| start..level_end.min(start + chunk_states))
            .collect();
        let rows = graph.level_ends.len() as u64 <= limits.horizon;
        let keep = Keep {
            rows,
            successors: rows && matches!(graph.states, States::Hashed(_)),
            is_frontier: !rows && limits.ends_at_horizon,
        };

        let chunks = graph.expand(targets, keep, |expansion| {
            threads.map(jobs, |job, thread| {
                (job.end, expansion.chunk(job, &mut lock(&workers[thread])))
            })
        });
        for (end, mut chunk) in chunks {
            graph.merge(next, &mut chunk, keep, limits)?;
            next += chunk.expanded.len();
            match chunk.stop {
                // A limit has no place, and no path is to blame for it.
                Some(Stop::Fault(fault)) if fault.site.is_some() => {
                    return Err(path::explain(&graph, targets, next, Stop::Fault(fault)));
                }
                Some(stop) => return Err(graph.with_progress(stop, ACTIVITY, host)),
                None => {}
            }
            let mean = chunk.transitions.div_ceil(chunk.expanded.len() as u64);
            chunk_states = (CHUNK_TRANSITIONS / mean).clamp(1, MOST_CHUNK_STATES) as usize;
            if next < end {
                break;
            }
        }
        host.progress(ACTIVITY, graph.state_count() as u64, None);
    }
    graph.check_limits(limits, host)?;
    Ok(graph)
}

impl<'a> Graph<'a> {
    fn start(
        setup: &'a Setup,
        initial: State,
        targets: &[Target],
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let codec = Codec::new(&setup.model, &initial, limits.uses_symmetry);
        let key = codec.encode(&setup.model, &initial);
        // Interchangeable instances start with equal values, so this key is canonical.
        let mut states = States::Hashed(Interner::default());
        states.intern(&key);
        let mut representatives = Slices::default();
        representatives.push(&key);
        let observed = targets
            .iter()
            .map(|target| Observed::new(setup, target, &initial));
        let observed = observed.collect::<Result<_, _>>()?;
        Ok(Self {
            setup,
            initial,
            codec: codec.into(),
            states,
            representatives,
            parents: vec![0],
            level_ends: Vec::new(),
            rows: Vec::new(),
            patterns: Patterns::default(),
            listed: Slices::default(),
            observed,
            transitions: 0,
            deadlocks: 0,
            first_deadlock: None,
            whole: Counts::default(),
        })
    }

    /// The end of the level of `next`, which is the first state that has not been expanded.
    fn level_end(&mut self, next: usize) -> usize {
        match self.level_ends.last() {
            Some(end) if next < *end as usize => *end as usize,
            _ => {
                self.level_ends.push(self.state_count() as u32);
                self.state_count()
            }
        }
    }

    /// Lends the tables to `work`, which may add patterns but no states.
    fn expand<T>(
        &mut self,
        targets: &[Target],
        keep: Keep,
        work: impl FnOnce(&Expansion) -> T,
    ) -> T {
        let patterns = Mutex::new(std::mem::take(&mut self.patterns));
        let done = work(&Expansion {
            graph: self,
            targets,
            patterns: keep.rows.then_some(&patterns),
            lists_successors: keep.successors,
            is_frontier: keep.is_frontier,
        });
        self.patterns = patterns
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        done
    }

    /// Adds what was found for the states from `first` on.
    fn merge(
        &mut self,
        first: usize,
        chunk: &mut Chunk,
        keep: Keep,
        limits: &Limits,
    ) -> Result<(), Stop> {
        for (index, (parent, place)) in chunk.origins.iter().enumerate() {
            let number = self.states.intern(&chunk.new_keys[index]);
            if number as usize == self.parents.len() {
                self.parents.push(*parent);
                if self.is_reduced() {
                    self.representatives.push(&chunk.representatives[index]);
                }
                self.check_state_count(limits)?;
            }
            if keep.successors {
                chunk.successors[*place] = number;
            }
        }
        let mut start = 0;
        for (index, (row, count)) in chunk.expanded.iter().enumerate() {
            if *count == 0 {
                self.deadlocks += 1;
                self.first_deadlock.get_or_insert(first + index);
            }
            self.rows.extend(keep.rows.then_some(row));
            if keep.successors {
                self.listed.push(&chunk.successors[start..start + count]);
                start += count;
            }
        }
        for (observed, more) in self.observed.iter_mut().zip(&chunk.observed) {
            observed.append(more);
        }
        self.whole.states += &chunk.whole.states;
        self.whole.transitions += &chunk.whole.transitions;
        self.whole.deadlocks += &chunk.whole.deadlocks;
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

    fn check_limits(&self, limits: &Limits, host: &mut dyn Host) -> Result<(), Stop> {
        self.check_state_count(limits)?;
        let checked = if self.transitions > limits.transitions {
            let message = format!("the model has more than {} transitions", limits.transitions);
            Err(Fault::new(None, message).into())
        } else {
            self.reserve(0)
        };
        checked.map_err(|stop| self.with_progress(stop, ACTIVITY, host))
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
