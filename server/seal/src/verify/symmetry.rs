//! Symmetry reduction (Ip and Dill, "Better verification through symmetry", 1996).
//!
//! A rule sees other instances only through quantifiers, which treat all instances of a module
//! alike. So two instances of a module are interchangeable if they stand alike among the operators,
//! and swapping them maps the model onto itself if they also start with the same values. States that
//! differ only by such swaps form an *orbit*, and have the same values for every target. An orbit is
//! recognised by its *canonical* key, in which the instances of each class are sorted.

use indexmap::IndexMap;
use num_bigint::BigUint;
use smallvec::SmallVec;

use super::packing::Digit;
use crate::engine::state::State;
use crate::model::Model;

pub type Key = SmallVec<[u64; 4]>;

pub struct Symmetry {
    /// The sets of interchangeable instances. All the variables of an instance count as one digit.
    classes: Vec<Vec<Digit>>,
}

impl Symmetry {
    /// `digits` are those of the values of `initial`. `None` if no instances are interchangeable.
    pub fn find(model: &Model, initial: &State, digits: &[Digit]) -> Option<Self> {
        if model.has_fallible_quantifier {
            return None;
        }
        let system = &initial.system;
        let places = system.plan(model).places(system.modules.len());
        let mut classes = IndexMap::<_, Vec<Digit>>::new();
        // The subject asks the targets, so it is like no other.
        for (position, place) in places.iter().enumerate().skip(1) {
            let Some(digit) = joined(&digits[system.slots(position)]) else {
                continue;
            };
            let kind = (system.modules[position], initial.values_of(position), place);
            classes.entry(kind).or_default().push(digit);
        }
        let classes = classes.into_values().filter(|class| class.len() > 1);
        let classes: Vec<_> = classes.collect();
        (!classes.is_empty()).then_some(Self { classes })
    }

    #[inline]
    pub fn canonical(&self, key: &[u64]) -> Key {
        let mut sorted = Key::from_slice(key);
        for class in &self.classes {
            let mut values = SmallVec::<[u64; 16]>::new();
            for digit in class {
                let value = digit.of(key);
                sorted[digit.word] -= value * digit.weight;
                values.push(value);
            }
            values.sort_unstable();
            for (digit, value) in class.iter().zip(values) {
                sorted[digit.word] += value * digit.weight;
            }
        }
        sorted
    }

    /// The number of states in the orbit with this canonical key: a multinomial coefficient for
    /// each class.
    pub fn orbit_size(&self, canonical: &[u64]) -> BigUint {
        let mut size = BigUint::from(1u32);
        for class in &self.classes {
            let (mut previous, mut equal) = (None, 0u32);
            for (count, digit) in (1u32..).zip(class) {
                let value = Some(digit.of(canonical));
                equal = if value == previous { equal + 1 } else { 1 };
                previous = value;
                size *= count;
                size /= equal;
            }
        }
        size
    }
}

/// The digits of one instance as one, if they lie in one word and can change.
fn joined(digits: &[Digit]) -> Option<Digit> {
    let (first, last) = (digits.first()?, digits.last()?);
    let base = (first.word == last.word).then(|| last.weight / first.weight * last.base)?;
    (base > 1).then_some(Digit { base, ..*first })
}
