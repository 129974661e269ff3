//! Compares terms in term order, and sorts and merges by it.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::arithmetic;
use super::machine::Machine;
use super::value::{Atoms, Value};

impl Machine {
    pub fn compare(&self, left: Value, right: Value) -> Ordering {
        let heap = &self.core.heap;
        let mut pending: SmallVec<[(Value, Value); 8]> = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (heap.resolve(left), heap.resolve(right));
            if left == right {
                continue;
            }
            let order = self
                .rank(left)
                .cmp(&self.rank(right))
                .then_with(|| self.compare_layer(left, right));
            if order.is_ne() {
                return order;
            }
            let sets = heap.set_elements(left).zip(heap.set_elements(right));
            let (left, right) = match &sets {
                Some((left, right)) => (&left[..], &right[..]),
                None => (heap.children(left), heap.children(right)),
            };
            // If one is the start of the other, the shorter comes first.
            pending.push((Value::count(left.len()), Value::count(right.len())));
            pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
            if heap.budget.poll().is_err() {
                break;
            }
        }
        Ordering::Equal
    }

    fn rank(&self, value: Value) -> u8 {
        match value {
            Value::Variable(_) => 0,
            Value::Integer(_) | Value::Float(_) => 1,
            Value::Atom(_) => 2,
            Value::String(_) => 3,
            Value::Compound(address) => match self.core.heap.parts(address).0 {
                Atoms::TUPLE => 5,
                Atoms::SET => 6,
                _ => 4,
            },
            Value::Nil => 7,
            _ => 8,
        }
    }

    /// Compares two values of one rank, without their children.
    fn compare_layer(&self, left: Value, right: Value) -> Ordering {
        let heap = &self.core.heap;
        match (left, right) {
            (Value::Variable(left), Value::Variable(right)) => left.cmp(&right),
            (Value::Atom(left), Value::Atom(right)) => {
                self.atoms.name(left).cmp(self.atoms.name(right))
            }
            (Value::String(left), Value::String(right)) => {
                heap.strings[left].cmp(&heap.strings[right])
            }
            (Value::Compound(first), Value::Compound(second)) if self.rank(left) == 4 => {
                let key =
                    |(name, arguments): (usize, &[Value])| (arguments.len(), self.atoms.name(name));
                key(heap.parts(first)).cmp(&key(heap.parts(second)))
            }
            // 1.0 and 1 differ, so one of them must come first.
            _ => {
                let is_integer = |value| matches!(value, Value::Integer(_));
                arithmetic::compare(left, right).map_or(Ordering::Equal, |order| {
                    order.then(is_integer(left).cmp(&is_integer(right)))
                })
            }
        }
    }

    /// A merge sort, since the library's may panic when an interrupt cuts comparisons short.
    pub fn sorted(&self, elements: &[Value]) -> Vec<Value> {
        if elements.len() < 2 {
            return elements.to_vec();
        }
        let (left, right) = elements.split_at(elements.len() / 2);
        self.merge(&self.sorted(left), &self.sorted(right), |_| true)
    }

    /// Merges two sets. `keeps` is told where an element is: `Less` on the left only, `Equal` in both.
    pub fn merge(
        &self,
        mut left: &[Value],
        mut right: &[Value],
        keeps: impl Fn(Ordering) -> bool,
    ) -> Vec<Value> {
        let mut merged = Vec::new();
        loop {
            let (order, element) = match (left.first(), right.first()) {
                (Some(&one), Some(&other)) => match self.compare(one, other) {
                    Ordering::Greater => (Ordering::Greater, other),
                    order => (order, one),
                },
                (Some(&one), None) => (Ordering::Less, one),
                (None, Some(&other)) => (Ordering::Greater, other),
                (None, None) => return merged,
            };
            merged.extend(keeps(order).then_some(element));
            left = &left[usize::from(order.is_le())..];
            right = &right[usize::from(order.is_ge())..];
        }
    }
}
