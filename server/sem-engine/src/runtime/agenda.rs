//! The actions that wait for their time, in the order of time and then of scheduling.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::heap::Heap;
use super::objects::Objects;
use super::word::NULL;
use super::{Object, Outcome, Word};

/// With the slack of the heap that holds them, about.
const ACTION_BYTES: usize = 2 * size_of::<Action>();

#[derive(Clone, Debug, Default)]
pub(crate) struct Agenda {
    actions: BinaryHeap<Reverse<Action>>,
    scheduled: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Action {
    /// The bits of a double that is not negative, which order as the doubles do.
    time: u64,
    number: u64,
    /// It is `null` for an action that was scheduled at top level.
    object: Word,
    pub closure: Word,
}

impl Action {
    pub fn time(self) -> f64 {
        f64::from_bits(self.time)
    }

    pub fn object(self) -> Object {
        Object(self.object)
    }

    fn is_pending(self, objects: &Objects) -> bool {
        self.object == NULL || objects.is_alive(self.object())
    }
}

impl Agenda {
    pub fn add(
        &mut self,
        heap: &mut Heap,
        time: f64,
        object: Object,
        closure: Word,
    ) -> Outcome<()> {
        heap.charge(ACTION_BYTES)?;
        self.actions.push(Reverse(Action {
            time: time.to_bits(),
            number: self.scheduled,
            object: object.0,
            closure,
        }));
        self.scheduled += 1;
        Ok(())
    }

    /// The earliest action whose object has not been removed.
    pub fn first(&mut self, objects: &Objects) -> Option<Action> {
        loop {
            let Reverse(first) = *self.actions.peek()?;
            if first.is_pending(objects) {
                return Some(first);
            }
            self.actions.pop();
        }
    }

    /// Takes the earliest action, if it is due before `end`.
    pub fn take_due(&mut self, objects: &Objects, end: f64) -> Option<Action> {
        let due = self.first(objects).filter(|first| first.time() < end)?;
        self.actions.pop();
        Some(due)
    }

    /// The collector calls this first, because it may give a removed object's slot to a new one.
    pub(super) fn forget_removed(&mut self, objects: &Objects) {
        self.actions.retain(|action| action.0.is_pending(objects));
    }

    pub(super) fn references(&self) -> impl Iterator<Item = Word> {
        self.actions.iter().map(|action| action.0.closure)
    }

    pub(super) fn bytes(&self) -> usize {
        self.actions.len() * ACTION_BYTES
    }
}
