//! Packs states into keys of a few machine words.
//!
//! Each variable is one digit of a word, with its number of values as the base. That wastes no bit,
//! and what a move does to a key is an addition.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::engine::state::{State, System};
use crate::model::{Model, ModuleId, Part};

/// The keys of one system.
pub struct Packing {
    pub system: Arc<System>,
    /// For each value of a state.
    pub digits: Vec<Digit>,
    pub words: usize,
    /// The number of possible values of the last word.
    span: u64,
}

#[derive(Clone, Copy)]
pub struct Digit {
    pub word: usize,
    pub weight: u64,
    pub base: u64,
    pub least: i64,
}

type Packings = IndexMap<Vec<Part<ModuleId>>, Arc<Packing>, FxBuildHasher>;

pub enum Codec {
    Static(Packing),
    /// Where instances come and go, a key's last word is the number of its system. Threads give
    /// out those numbers in any order, but nothing depends on them.
    Dynamic {
        packings: RwLock<Packings>,
        bytes: AtomicUsize,
    },
}

impl Packing {
    fn new(model: &Model, system: Arc<System>) -> Self {
        let mut packing = Self {
            system: system.clone(),
            digits: Vec::new(),
            words: 1,
            span: 1,
        };
        for variable in system
            .modules
            .iter()
            .flat_map(|module| model.modules[*module].variables.values())
        {
            let (least, greatest) = variable.bounds().unwrap_or_default();
            let base = greatest.abs_diff(least) + 1;
            if packing.span.checked_mul(base).is_none() {
                (packing.words, packing.span) = (packing.words + 1, 1);
            }
            packing.digits.push(Digit {
                word: packing.words - 1,
                weight: packing.span,
                base,
                least,
            });
            packing.span *= base;
        }
        packing
    }

    fn encode(&self, values: &[i64]) -> Vec<u64> {
        let mut key = vec![0; self.words];
        for (digit, value) in self.digits.iter().zip(values) {
            key[digit.word] += value.abs_diff(digit.least) * digit.weight;
        }
        key
    }

    fn decode(&self, key: &[u64], state: &mut State) {
        if !Arc::ptr_eq(&state.system, &self.system) {
            state.system = self.system.clone();
        }
        let value = |digit: &Digit| {
            digit
                .least
                .wrapping_add_unsigned(key[digit.word] / digit.weight % digit.base)
        };
        state.values.clear();
        state.values.extend(self.digits.iter().map(value));
    }
}

impl Codec {
    pub fn new(model: &Model, initial: &State) -> Self {
        if model.is_dynamic() {
            return Self::Dynamic {
                packings: RwLock::default(),
                bytes: AtomicUsize::new(0),
            };
        }
        Self::Static(Packing::new(model, initial.system.clone()))
    }

    /// The number of possible keys, if they are so few that an `i32` holds any difference.
    pub fn small_span(&self) -> Option<usize> {
        match self {
            Self::Static(packing) if packing.words == 1 && packing.span <= i32::MAX as u64 => {
                Some(packing.span as usize)
            }
            _ => None,
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Static(_) => 0,
            Self::Dynamic { bytes, .. } => bytes.load(Ordering::Relaxed),
        }
    }

    pub fn encode(&self, model: &Model, state: &State) -> Vec<u64> {
        let (packings, bytes) = match self {
            Self::Static(packing) => return packing.encode(&state.values),
            Self::Dynamic { packings, bytes } => (packings, bytes),
        };
        let key = |(number, _, packing): (usize, &Vec<_>, &Arc<Packing>)| {
            let mut key = packing.encode(&state.values);
            key.push(number as u64);
            key
        };
        let environment = &state.system.environment;
        loop {
            if let Some(known) = packings
                .read()
                .unwrap_or_else(PoisonError::into_inner)
                .get_full(environment)
            {
                return key(known);
            }
            packings
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .entry(environment.clone())
                .or_insert_with(|| {
                    bytes.fetch_add(state.system.footprint(model), Ordering::Relaxed);
                    Arc::new(Packing::new(model, state.system.clone()))
                });
        }
    }

    /// Overwrites `state`.
    pub fn decode(&self, key: &[u64], state: &mut State) {
        match self {
            Self::Static(packing) => packing.decode(key, state),
            Self::Dynamic { packings, .. } => {
                let number = key[key.len() - 1] as usize;
                packings.read().unwrap_or_else(PoisonError::into_inner)[number].decode(key, state);
            }
        }
    }
}
