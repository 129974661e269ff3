//! The reachable states with their choices.
//!
//! States are numbered breadth first. A state stores no probabilities, only the number of its
//! *row*: a list of *patterns*, one for each choice, which all states with such choices share.
//! Where most possible keys are states, no successors are stored either, since a pattern says how
//! far each one's key lies from the state's own.

use std::sync::Arc;

use simlens_sim::Stop;
use simlens_sim::words::counted;

use super::packing::Codec;
use super::slices::{Interner, Slices};
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::engine::with_note;

pub struct Graph<'a> {
    pub setup: &'a Setup,
    pub(super) initial: State,
    pub(super) codec: Arc<Codec>,
    pub(super) states: States,
    /// For each state, the one from which it was first reached.
    pub(super) parents: Vec<u32>,
    /// For each distance from the initial state, the number of states that are no further.
    pub(super) level_ends: Vec<u32>,
    /// For each state within the horizon.
    pub(super) rows: Vec<u32>,
    pub(super) patterns: Patterns,
    /// For each state within the horizon, its successors, choice after choice, unless the states
    /// are [`States::Direct`].
    pub(super) listed: Slices<u32>,
    /// For each target and state.
    pub decided: Vec<Vec<bool>>,
    pub transitions: u64,
    pub deadlocks: u64,
    pub first_deadlock: Option<usize>,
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
    pub rows: Interner<u32>,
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

    pub fn state(&self, number: usize) -> State {
        let mut state = self.initial.clone();
        self.codec.decode(&self.states.keys()[number], &mut state);
        state
    }

    /// The edges of each choice of a state within the horizon.
    #[inline]
    pub fn patterns(&self, state: usize) -> impl Iterator<Item = &[Edge]> {
        let row = &self.patterns.rows[self.rows[state] as usize];
        row.iter()
            .map(|pattern| &self.patterns.choices[*pattern as usize])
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
        let flags: usize = self.decided.iter().map(Vec::len).sum();
        let tables =
            self.states.bytes() + self.codec.bytes() + self.patterns.bytes() + self.listed.bytes();
        tables + numbers * size_of::<u32>() + flags
    }

    /// Refuses to hold `bytes` more, if that is past the limit.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        self.setup.check_memory(self.bytes().saturating_add(bytes))
    }

    /// Says how far a refused verification came.
    pub fn with_count(&self, stop: Stop) -> Stop {
        let (states, transitions) = (
            counted(self.state_count(), "state"),
            counted(self.transitions, "transition"),
        );
        with_note(stop, format!("{states} and {transitions} were reached"))
    }
}
