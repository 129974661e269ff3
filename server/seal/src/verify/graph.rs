//! The reachable states with their choices.
//!
//! States are numbered breadth first. A state stores no probabilities, only the number of its
//! *row*: a list of *patterns*, one for each choice, which all states with such choices share.
//! Where most possible keys are states, no successors are stored either, since a pattern says how
//! far each one's key lies from the state's own.
//!
//! After symmetry reduction a state stands for its orbit. It is the first of the orbit that was
//! reached, so the path to it is a path of the model, and the one that a full search would find.

use std::sync::Arc;

use num_bigint::BigUint;
use simlens_sim::words::counted;
use simlens_sim::{Host, Interrupt, Stop};

use super::observed::Observed;
use super::packing::Codec;
use super::slices::{Interner, Slices};
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::engine::with_note;

pub struct Graph<'a> {
    pub setup: &'a Setup,
    pub(super) initial: State,
    pub(super) codec: Arc<Codec>,
    /// It holds canonical keys, if the graph is reduced.
    pub(super) states: States,
    /// If the graph is reduced, the key of each state itself.
    pub(super) representatives: Slices<u64>,
    /// For each state, the one from which it was first reached.
    pub(super) parents: Vec<u32>,
    /// For each distance from the initial state, the number of states that are no further.
    pub(super) level_ends: Vec<u32>,
    /// For each state within the horizon, the number of its row.
    pub(super) rows: Vec<u32>,
    pub(super) patterns: Patterns,
    /// For each state within the horizon, its successors, choice after choice, unless the states
    /// are [`States::Direct`].
    pub(super) listed: Slices<u32>,
    /// One for each target.
    pub(super) observed: Vec<Observed>,
    /// Those of this graph, and not of the whole model if it is reduced.
    pub transitions: u64,
    pub(super) deadlocks: u64,
    pub(super) first_deadlock: Option<usize>,
    /// If the graph is reduced, the counts of the whole model.
    pub(super) whole: Counts,
}

#[derive(Clone, Default)]
pub struct Counts {
    pub states: BigUint,
    pub transitions: BigUint,
    pub deadlocks: BigUint,
}

pub enum States {
    Hashed(Interner<u64>),
    /// `numbers` has, for each possible key, the number of its state plus 1, or 0.
    Direct {
        keys: Slices<u64>,
        numbers: Vec<u32>,
    },
}

#[derive(Default)]
pub struct Patterns {
    pub choices: Interner<Edge>,
    pub rows: Interner<Choice>,
}

/// One entry of a row. A row is in the order of its actions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Choice {
    pub pattern: u32,
    pub action: u32,
    /// The number of the subject's group, or 0 if the subject does not move.
    pub subject_move: u32,
}

/// One successor of a choice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    /// From the state's key to the successor's, if [`Codec::small_span`] has a value; else 0.
    offset: i32,
    /// The bytes of a double, which need no alignment.
    probability: [u8; 8],
}

impl Edge {
    pub(super) fn new(codec: &Codec, difference: u64, probability: f64) -> Self {
        let offset = if codec.small_span().is_some() {
            difference as i32
        } else {
            0
        };
        // A product of many small probabilities must not vanish.
        Self {
            offset,
            probability: probability.max(f64::MIN_POSITIVE).to_ne_bytes(),
        }
    }

    /// The successor of the state with `key`, by the table of [`States::Direct`].
    #[inline]
    pub(super) fn follow(self, key: usize, numbers: &[u32]) -> u32 {
        numbers[key.wrapping_add_signed(self.offset as isize)] - 1
    }

    #[inline]
    pub fn probability(self) -> f64 {
        f64::from_ne_bytes(self.probability)
    }
}

impl States {
    #[inline]
    pub fn keys(&self) -> &Slices<u64> {
        match self {
            Self::Hashed(interner) => interner.slices(),
            Self::Direct { keys, .. } => keys,
        }
    }

    #[inline]
    pub fn find(&self, key: &[u64]) -> Option<u32> {
        match self {
            Self::Hashed(interner) => interner.find(key),
            Self::Direct { numbers, .. } => numbers[key[0] as usize].checked_sub(1),
        }
    }

    pub fn intern(&mut self, key: &[u64]) -> u32 {
        match self {
            Self::Hashed(interner) => interner.intern(key),
            Self::Direct { keys, numbers } => {
                let number = &mut numbers[key[0] as usize];
                if *number == 0 {
                    *number = keys.push(key) + 1;
                }
                *number - 1
            }
        }
    }

    pub fn make_direct(&mut self, span: usize) {
        let Self::Hashed(interner) = self else { return };
        let keys = std::mem::take(interner).into_slices();
        let mut numbers = vec![0; span];
        for (number, key) in keys.iter().enumerate() {
            numbers[key[0] as usize] = number as u32 + 1;
        }
        *self = Self::Direct { keys, numbers };
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Hashed(interner) => interner.bytes(),
            Self::Direct { keys, numbers } => keys.bytes() + size_of_val(&numbers[..]),
        }
    }
}

impl Patterns {
    pub fn bytes(&self) -> usize {
        self.choices.bytes() + self.rows.bytes()
    }
}

impl Graph<'_> {
    pub fn state_count(&self) -> usize {
        self.states.keys().len()
    }

    /// The number of states that are at most `steps` from the initial one.
    pub fn within(&self, steps: u64) -> usize {
        let level = usize::try_from(steps)
            .ok()
            .and_then(|steps| self.level_ends.get(steps));
        level.map_or(self.state_count(), |end| *end as usize)
    }

    pub fn is_reduced(&self) -> bool {
        self.codec.symmetry().is_some()
    }

    /// The counts of the whole model.
    pub fn counts(&self) -> Counts {
        if self.is_reduced() {
            return self.whole.clone();
        }
        Counts {
            states: self.state_count().into(),
            transitions: self.transitions.into(),
            deadlocks: self.deadlocks.into(),
        }
    }

    #[inline]
    pub fn key(&self, number: usize) -> &[u64] {
        if self.is_reduced() {
            &self.representatives[number]
        } else {
            &self.states.keys()[number]
        }
    }

    /// The number of the state with this key, or of the one that stands for it.
    pub fn find(&self, key: &[u64]) -> Option<u32> {
        self.states.find(&self.codec.canonical(key))
    }

    pub fn decode(&self, key: &[u64]) -> State {
        let mut state = self.initial.clone();
        self.codec.decode(key, &mut state);
        state
    }

    /// The choices of a state within the horizon.
    #[inline]
    pub fn row(&self, state: usize) -> &[Choice] {
        &self.patterns.rows[self.rows[state] as usize]
    }

    #[inline]
    pub fn edges(&self, choice: &Choice) -> &[Edge] {
        &self.patterns.choices[choice.pattern as usize]
    }

    #[inline]
    fn patterns(&self, state: usize) -> impl Iterator<Item = &[Edge]> {
        self.row(state).iter().map(|choice| self.edges(choice))
    }

    /// The edges and successors of each choice of a state within the horizon.
    #[inline]
    pub fn choices<'b>(
        &'b self,
        state: usize,
        buffer: &'b mut Vec<u32>,
    ) -> impl Iterator<Item = (&'b [Edge], &'b [u32])> {
        let mut successors = match &self.states {
            States::Hashed(_) => &self.listed[state],
            States::Direct { keys, numbers } => {
                let key = keys[state][0] as usize;
                buffer.clear();
                for edges in self.patterns(state) {
                    buffer.extend(edges.iter().map(|edge| edge.follow(key, numbers)));
                }
                &buffer[..]
            }
        };
        self.patterns(state).map(move |edges| {
            let (own, rest) = successors.split_at(edges.len());
            successors = rest;
            (edges, own)
        })
    }

    pub fn bytes(&self) -> usize {
        let numbers = self.parents.len() + self.level_ends.len() + self.rows.len();
        let observed: usize = self.observed.iter().map(Observed::bytes).sum();
        let tables =
            self.states.bytes() + self.codec.bytes() + self.patterns.bytes() + self.listed.bytes();
        tables + numbers * size_of::<u32>() + observed + self.representatives.bytes()
    }

    /// Refuses to hold `bytes` more, if that is past the limit.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        self.setup.check_memory(self.bytes().saturating_add(bytes))
    }

    /// Says how far a verification came before it was refused, or before its time ran out while it
    /// was busy with `activity`.
    pub fn with_progress(&self, stop: Stop, activity: &str, host: &mut dyn Host) -> Stop {
        let (states, transitions) = (
            counted(self.state_count(), "state"),
            counted(self.transitions, "transition"),
        );
        let reached = format!("{states} and {transitions} were reached");
        if stop == Stop::Interrupted(Interrupt::TimedOut) {
            host.print_aside(&format!("the time ran out while {activity}: {reached}\n"));
        }
        with_note(stop, reached)
    }
}
