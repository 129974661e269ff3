//! The storage of one list, which can grow at both ends.

use super::{Meter, WORD_BYTES, full};
use crate::runtime::{Outcome, Word};

const LEAST_CAPACITY: usize = 4;

/// The elements of a list or an array, in one piece with free space at either end.
/// Machine code reads the three public fields, and writes `length`.
#[derive(Debug, Default)]
pub(crate) struct List {
    /// Of the first element.
    pub address: usize,
    pub length: usize,
    /// The number of words from the first element to the end of `storage`.
    pub room: usize,
    storage: Box<[Word]>,
}

impl List {
    #[inline]
    pub fn elements(&self) -> &[Word] {
        &self.storage[self.start()..][..self.length]
    }

    #[inline]
    pub fn elements_mut(&mut self) -> &mut [Word] {
        let start = self.start();
        &mut self.storage[start..][..self.length]
    }

    /// The free words after the last element, which count once `length` is raised.
    #[inline]
    pub fn spare(&mut self) -> &mut [Word] {
        let end = self.start() + self.length;
        &mut self.storage[end..]
    }

    /// The elements and the free words after them.
    #[inline]
    pub fn all_room(&mut self) -> &mut [Word] {
        let start = self.start();
        &mut self.storage[start..]
    }

    /// Appends a value, for which there must be room.
    #[inline]
    pub fn push(&mut self, value: Word) {
        self.storage[self.start() + self.length] = value;
        self.length += 1;
    }

    #[inline]
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Appends values, for which there must be room.
    #[inline]
    pub fn extend(&mut self, values: impl IntoIterator<Item = Word>) {
        let mut count = 0;
        for (slot, value) in self.spare().iter_mut().zip(values) {
            *slot = value;
            count += 1;
        }
        self.length += count;
    }

    pub fn take_tail(&mut self) -> Option<Word> {
        let last = *self.elements().last()?;
        self.length -= 1;
        Some(last)
    }

    pub fn take_head(&mut self) -> Option<Word> {
        let first = *self.elements().first()?;
        self.length -= 1;
        self.set_start(self.start() + 1);
        Some(first)
    }

    pub(super) fn push_head(&mut self, value: Word, meter: &mut Meter) -> Outcome<()> {
        if self.start() == 0 {
            let gap = (self.length / 2).max(LEAST_CAPACITY);
            self.rearrange(gap, self.storage.len().max(gap + self.length), meter)?;
        }
        self.set_start(self.start() - 1);
        self.length += 1;
        self.elements_mut()[0] = value;
        Ok(())
    }

    #[inline]
    pub(super) fn reserve_tail(&mut self, count: usize, meter: &mut Meter) -> Outcome<()> {
        if count <= self.room - self.length {
            Ok(())
        } else {
            self.grow_tail(count, meter)
        }
    }

    /// Leaves some of the gap at the head, so that pushing at both ends in turn stays cheap.
    #[cold]
    fn grow_tail(&mut self, count: usize, meter: &mut Meter) -> Outcome<()> {
        let gap = self.start().min(self.length / 4);
        let extra = count.max(self.length / 2).max(LEAST_CAPACITY);
        self.rearrange(
            gap,
            (gap + self.length)
                .saturating_add(extra)
                .max(self.storage.len()),
            meter,
        )
    }

    fn rearrange(&mut self, start: usize, capacity: usize, meter: &mut Meter) -> Outcome<()> {
        let (old_start, added) = (self.start(), capacity - self.storage.len());
        meter.admit(added.saturating_mul(WORD_BYTES))?;
        let mut storage = std::mem::take(&mut self.storage).into_vec();
        if storage.try_reserve_exact(added).is_err() {
            self.storage = storage.into_boxed_slice();
            return full();
        }
        meter.used += added * WORD_BYTES;
        storage.resize(capacity, 0);
        if start != old_start {
            storage.copy_within(old_start..old_start + self.length, start);
        }
        self.storage = storage.into_boxed_slice();
        self.set_start(start);
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.storage.len() * WORD_BYTES
    }

    /// Empties a list that is garbage. A small one keeps its storage for the next.
    pub(super) fn recycle(&mut self) {
        if self.storage.len() > 4 * LEAST_CAPACITY {
            self.storage = Box::default();
        }
        self.length = 0;
        self.set_start(0);
    }

    #[inline]
    fn start(&self) -> usize {
        self.storage.len() - self.room
    }

    fn set_start(&mut self, start: usize) {
        self.room = self.storage.len() - start;
        self.address = self.storage.as_mut_ptr().expose_provenance() + start * WORD_BYTES;
    }
}

impl Clone for List {
    fn clone(&self) -> Self {
        let mut copy = Self {
            length: self.length,
            storage: self.storage.clone(),
            ..Self::default()
        };
        copy.set_start(self.start());
        copy
    }
}
