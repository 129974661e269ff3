//! A thread's terms, and unification.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;
use simlens_sim::Budget;
use smallvec::{SmallVec, smallvec};

use super::value::{Overrun, Store, Stored, Value};

#[derive(Clone, Debug)]
pub struct Heap {
    pub store: Store,
    /// The variables to unbind on backtracking.
    pub trail: Vec<usize>,
    /// Cells from here on go when the newest choice is taken back, so they need no trail.
    pub boundary: usize,
    pub budget: Budget,
}

/// Which variables a unification may bind, and to what.
#[derive(Clone, Copy)]
pub enum Care<'a> {
    /// No cycle can arise.
    None,
    Occurs,
    /// These variables stay unbound.
    Sparing(&'a FxHashSet<Value>),
}

impl Deref for Heap {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.store
    }
}

impl DerefMut for Heap {
    fn deref_mut(&mut self) -> &mut Store {
        &mut self.store
    }
}

impl Heap {
    pub fn new(budget: Budget) -> Self {
        Self {
            store: Store::default(),
            trail: Vec::new(),
            boundary: 0,
            budget,
        }
    }

    pub fn save(&self, value: Value) -> Result<Stored, Overrun> {
        self.export(value, &self.budget)
    }

    pub fn ground(&self, value: Value) -> bool {
        self.is_ground(value, &self.budget)
    }

    #[inline]
    fn bind(&mut self, address: usize, value: Value) {
        self.store.cells[address] = value;
        if address < self.boundary {
            self.trail.push(address);
        }
    }

    #[inline]
    pub fn undo(&mut self, trail: usize, cells: usize) {
        while self.trail.len() > trail
            && let Some(address) = self.trail.pop()
        {
            self.store.cells[address] = Value::Variable(address);
        }
        self.store.cells.truncate(cells);
    }

    /// Unifies two resolved values. After a failure, some bindings may be left to undo.
    #[inline(always)]
    pub fn unify_resolved(&mut self, left: Value, right: Value, care: Care<'_>) -> bool {
        match (left, right, care) {
            (Value::Variable(one), Value::Variable(other), Care::None | Care::Occurs) => {
                if one != other {
                    self.bind(one.max(other), Value::Variable(one.min(other)));
                }
                true
            }
            (Value::Variable(address), value, _) | (value, Value::Variable(address), _)
                if matches!(care, Care::None)
                    || (matches!(care, Care::Occurs) && value.is_immediate()) =>
            {
                self.bind(address, value);
                true
            }
            _ if left.is_immediate() && right.is_immediate() => left == right,
            _ => self.unify_deeply(left, right, care),
        }
    }

    pub fn unify(&mut self, left: Value, right: Value) -> bool {
        self.unify_resolved(self.resolve(left), self.resolve(right), Care::Occurs)
    }

    fn unify_deeply(&mut self, left: Value, right: Value, care: Care<'_>) -> bool {
        let mut pending: SmallVec<[(Value, Value); 8]> = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            let unifies = match (left, right) {
                _ if left == right => true,
                (Value::Variable(_), _) | (_, Value::Variable(_)) => {
                    self.bind_either(left, right, care)
                }
                (Value::String(left), Value::String(right)) => {
                    self.strings[left] == self.strings[right]
                }
                _ if self.key(left) != self.key(right) => false,
                _ => {
                    pending.extend(
                        self.children(left)
                            .iter()
                            .copied()
                            .zip(self.children(right).iter().copied())
                            .rev(),
                    );
                    self.budget.poll().is_ok()
                }
            };
            if !unifies {
                return false;
            }
        }
        true
    }

    fn bind_either(&mut self, left: Value, right: Value, care: Care<'_>) -> bool {
        let free = |value| match (value, care) {
            (_, Care::Sparing(spared)) if spared.contains(&value) => None,
            (Value::Variable(address), _) => Some(address),
            _ => None,
        };
        // The younger of two variables is bound, since it is less likely to need the trail.
        let Some(address) = free(left).max(free(right)) else {
            return false;
        };
        let variable = Value::Variable(address);
        let value = if left == variable { right } else { left };
        let may_cycle =
            !matches!(care, Care::None) && matches!(value, Value::Cons(_) | Value::Compound(_));
        if may_cycle && self.walk(value, &self.budget).any(|part| part == variable) {
            return false;
        }
        self.bind(address, value);
        true
    }

    /// Unifies without binding a variable of `value`.
    pub fn matches(&mut self, pattern: Value, value: Value) -> bool {
        let spared: FxHashSet<_> = self
            .walk(value, &self.budget)
            .filter(|part| part.is_unbound())
            .collect();
        self.unify_deeply(
            pattern,
            value,
            if spared.is_empty() {
                Care::None
            } else {
                Care::Sparing(&spared)
            },
        )
    }

    /// Runs `test`, and then takes back all that it has bound and built.
    pub fn trial(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let (trail, cells) = (self.trail.len(), self.cells.len());
        let boundary = std::mem::replace(&mut self.boundary, cells);
        let holds = test(self);
        self.undo(trail, cells);
        self.boundary = boundary;
        holds
    }
}
