//! Packs states into keys of a few machine words.
//!
//! Each variable is one digit of a word, with its number of values as the base. That wastes no bit,
//! and what a move does to a key is an addition. Where instances stay, a variable that no rule
//! assigns to has one value, and takes no room at all.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::symmetry::{Key, Symmetry};
use crate::engine::state::{State, System};
use crate::model::{Effect, Model, ModuleId, Part};

/// The keys of one system.
pub struct Packing {
    pub system: Arc<System>,
    /// For each value of a state.
    pub digits: Vec<Digit>,
    pub words: usize,
    /// The number of possible values of the last word.
    span: u64,
    symmetry: Option<Symmetry>,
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

impl Digit {
    /// Its value in a key, counted from `least`.
    #[inline]
    pub fn of(&self, key: &[u64]) -> u64 {
        key[self.word] / self.weight % self.base
    }
}

impl Packing {
    /// If `is_static`, all states will have these instances, and their values where nothing assigns.
    fn new(model: &Model, state: &State, is_static: bool) -> Self {
        let mut packing = Self {
            system: state.system.clone(),
            digits: Vec::new(),
            words: 1,
            span: 1,
            symmetry: None,
        };
        let mut assigned = vec![Vec::new(); model.modules.len()];
        for (module, assigned) in model.modules.iter().zip(&mut assigned) {
            assigned.resize(module.variables.len(), !is_static);
            for update in module.updates().filter(|_| is_static) {
                if let Effect::Assign(variable, _) = update.effect {
                    assigned[variable] = true;
                }
            }
        }
        for (position, module) in state.system.modules.iter().enumerate() {
            let variables = model.modules[*module].variables.values();
            let bounds = (variables
                .zip(&assigned[*module])
                .zip(state.values_of(position)))
            .map(|((variable, is_assigned), value)| {
                let bounds = variable.bounds().filter(|_| *is_assigned);
                let (least, greatest) = bounds.unwrap_or((*value, *value));
                (least, greatest.abs_diff(least) + 1)
            });
            packing.add_instance(&bounds.collect::<Vec<_>>());
        }
        packing
    }

    /// Adds a digit for each least value and base. They share a word if they fit in one.
    fn add_instance(&mut self, bounds: &[(i64, u64)]) {
        let whole = (bounds.iter()).try_fold(1u64, |span, (_, base)| span.checked_mul(*base));
        self.make_room(whole.unwrap_or(1));
        for &(least, base) in bounds {
            self.make_room(base);
            self.digits.push(Digit {
                word: self.words - 1,
                weight: self.span,
                base,
                least,
            });
            self.span *= base;
        }
    }

    fn make_room(&mut self, base: u64) {
        if self.span.checked_mul(base).is_none() {
            (self.words, self.span) = (self.words + 1, 1);
        }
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
        let (mut word, mut rest) = (0, key[0]);
        let value = |digit: &Digit| {
            if digit.word != word {
                (word, rest) = (digit.word, key[digit.word]);
            }
            if digit.base == 1 {
                return digit.least;
            }
            let value = rest % digit.base;
            rest /= digit.base;
            digit.least.wrapping_add_unsigned(value)
        };
        state.values.clear();
        state.values.extend(self.digits.iter().map(value));
    }
}

impl Codec {
    pub fn new(model: &Model, initial: &State, uses_symmetry: bool) -> Self {
        if model.is_dynamic() {
            return Self::Dynamic {
                packings: RwLock::default(),
                bytes: AtomicUsize::new(0),
            };
        }
        let mut packing = Packing::new(model, initial, true);
        if uses_symmetry {
            packing.symmetry = Symmetry::find(model, initial, &packing.digits);
        }
        Self::Static(packing)
    }

    #[inline]
    pub fn symmetry(&self) -> Option<&Symmetry> {
        match self {
            Self::Static(packing) => packing.symmetry.as_ref(),
            Self::Dynamic { .. } => None,
        }
    }

    /// The key under which a graph finds a state and all that are symmetric to it.
    pub fn canonical(&self, key: &[u64]) -> Key {
        (self.symmetry()).map_or_else(|| key.into(), |symmetry| symmetry.canonical(key))
    }

    /// The number of possible keys, if they are so few that an `i32` holds any difference, and if
    /// a move adds the same to each key that a graph stores.
    pub fn small_span(&self) -> Option<usize> {
        match self {
            _ if self.symmetry().is_some() => None,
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
                    Arc::new(Packing::new(model, state, false))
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
