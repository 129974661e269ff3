//! Comparing values by their content, and hashing them to match.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::word::{Word, double};
use super::{Outcome, State};
use crate::ir::Type;

/// After this many lists and records, a comparison starts to remember those that it has seen, so
/// that it ends on lists that contain themselves, and soon on those that share their parts.
const UNRECORDED: usize = 64;

/// A hash looks at no more parts of a value than this, so that it ends on lists that hold themselves.
const MOST_HASHED_PARTS: usize = 256;

/// Values that are [`equal`] have the same hash. That of an object differs between the engines, so
/// no order may follow from it.
pub(crate) fn hash(state: &State, ty: &Type, value: Word) -> u64 {
    let (mut hasher, mut fuel) = (FxHasher::default(), MOST_HASHED_PARTS);
    add_to_hash(state, ty, value, &mut hasher, &mut fuel);
    hasher.finish()
}

fn add_to_hash(state: &State, ty: &Type, value: Word, hasher: &mut FxHasher, fuel: &mut usize) {
    match ty {
        Type::Void => {}
        Type::String => state.text(value).hash(hasher),
        // Adding zero takes the sign from -0.0.
        Type::Double => (double(value) + 0.0).to_bits().hash(hasher),
        Type::Dict(_) => state.heap.key_count(value).hash(hasher),
        _ if ty.has_content() => {
            for (ty, part) in (0..).map_while(|number| state.part(ty, value, number)) {
                let Some(left) = fuel.checked_sub(1) else {
                    break;
                };
                *fuel = left;
                add_to_hash(state, ty, part, hasher, fuel);
            }
        }
        _ => value.hash(hasher),
    }
}

/// `=`, by content.
pub(crate) fn equal(state: &State, ty: &Type, left: Word, right: Word) -> Outcome<bool> {
    let mut comparison = Comparison {
        state,
        pending: Vec::new(),
    };
    let mut seen = FxHashSet::default();
    let mut is_equal = comparison.pair(ty, left, right);
    let mut count = 0;
    while is_equal && let Some((ty, left, right)) = comparison.pending.pop() {
        count += 1;
        if count > UNRECORDED {
            state.poll()?;
            if !seen.insert((left, right)) {
                continue;
            }
        }
        is_equal = match ty {
            Type::Dict(parts) => comparison.entries(parts, left, right)?,
            Type::Field(_) if state.heap.field_extent(left) != state.heap.field_extent(right) => {
                false
            }
            _ => comparison.parts(ty, left, right),
        };
    }
    Ok(is_equal)
}

struct Comparison<'a> {
    state: &'a State,
    pending: Vec<(&'a Type, Word, Word)>,
}

impl<'a> Comparison<'a> {
    /// Compares two values, or puts that off if they have parts.
    fn pair(&mut self, ty: &'a Type, left: Word, right: Word) -> bool {
        match ty {
            Type::Void => true,
            Type::Double => double(left) == double(right),
            Type::String => self.state.text(left) == self.state.text(right),
            _ if ty.has_content() => {
                self.pending.push((ty, left, right));
                true
            }
            _ => left == right,
        }
    }

    /// Dictionaries are equal if they give the same keys equal values, in whatever order.
    fn entries(&mut self, [key, value]: &'a [Type; 2], left: Word, right: Word) -> Outcome<bool> {
        let state = self.state;
        for entry in state.heap.entries(left, 0) {
            let other = state.look_up(right, key, entry.key)?;
            if !other.is_some_and(|other| self.pair(value, entry.value, other)) {
                return Ok(false);
            }
        }
        Ok(state.heap.key_count(left) == state.heap.key_count(right))
    }

    fn parts(&mut self, ty: &'a Type, left: Word, right: Word) -> bool {
        for number in 0.. {
            match (
                self.state.part(ty, left, number),
                self.state.part(ty, right, number),
            ) {
                (Some((ty, left)), Some((_, right))) if self.pair(ty, left, right) => {}
                (None, None) => break,
                _ => return false,
            }
        }
        true
    }
}
