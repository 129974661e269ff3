//! Signals, timers and tuples, on which the features `os` and `ts_client` rest.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::heap::Heap;
use super::{Object, Outcome, Word};

/// With the slack of the containers, about.
const QUEUE_BYTES: usize = 128;
const ITEM_BYTES: usize = 16;
const TIMER_BYTES: usize = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mailboxes {
    pub signals: Queues,
    /// Each is a list of integers that nothing else refers to.
    pub tuples: Queues,
    /// By the time at which they are due, and then by age.
    timers: BTreeMap<(u64, u64), (Object, Word)>,
    timers_set: u64,
}

/// For each object and symbol, a queue that is not empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Queues(FxHashMap<(Object, Word), VecDeque<Word>>);

impl Mailboxes {
    pub fn set_timer(
        &mut self,
        heap: &mut Heap,
        due: u64,
        object: Object,
        symbol: Word,
    ) -> Outcome<()> {
        heap.charge(TIMER_BYTES)?;
        self.timers.insert((due, self.timers_set), (object, symbol));
        self.timers_set += 1;
        Ok(())
    }

    /// Turns the timers that are due into signals.
    pub fn ring(&mut self, time: u64) {
        while let Some(timer) = self
            .timers
            .first_entry()
            .filter(|timer| timer.key().0 <= time)
        {
            self.signals
                .0
                .entry(timer.remove())
                .or_default()
                .push_back(0);
        }
    }

    pub fn forget(&mut self, is_gone: impl Fn(Object) -> bool) {
        self.signals.0.retain(|&(object, _), _| !is_gone(object));
        self.tuples.0.retain(|&(object, _), _| !is_gone(object));
        self.timers.retain(|_, &mut (object, _)| !is_gone(object));
    }

    pub fn references(&self) -> impl Iterator<Item = Word> {
        self.tuples.0.values().flatten().copied()
    }

    pub fn bytes(&self) -> usize {
        let queues = self.signals.0.values().chain(self.tuples.0.values());
        let queued: usize = queues
            .map(|queue| QUEUE_BYTES + queue.len() * ITEM_BYTES)
            .sum();
        queued + self.timers.len() * TIMER_BYTES
    }
}

impl Queues {
    pub fn push(
        &mut self,
        heap: &mut Heap,
        object: Object,
        symbol: Word,
        item: Word,
    ) -> Outcome<()> {
        heap.charge(
            ITEM_BYTES
                + if self.count(object, symbol) == 0 {
                    QUEUE_BYTES
                } else {
                    0
                },
        )?;
        self.0.entry((object, symbol)).or_default().push_back(item);
        Ok(())
    }

    pub fn count(&self, object: Object, symbol: Word) -> usize {
        self.0.get(&(object, symbol)).map_or(0, VecDeque::len)
    }

    pub fn oldest(&self, object: Object, symbol: Word) -> Option<Word> {
        self.0.get(&(object, symbol))?.front().copied()
    }

    pub fn take(&mut self, object: Object, symbol: Word) -> Option<Word> {
        let queue = self.0.get_mut(&(object, symbol))?;
        let oldest = queue.pop_front();
        if queue.is_empty() {
            self.0.remove(&(object, symbol));
        }
        oldest
    }
}
