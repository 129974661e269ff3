//! Many short lists in one allocation, numbered from 0.

use std::hash::{BuildHasher, Hash};
use std::ops::{Index, Range};

use rustc_hash::FxBuildHasher;

pub struct Slices<T> {
    items: Vec<T>,
    /// While all have one length, where each starts need not be stored.
    width: usize,
    /// Where each starts, and one more; empty while all have the length `width`.
    starts: Vec<usize>,
    count: usize,
}

/// Keeps each list once.
pub struct Interner<T> {
    slices: Slices<T>,
    /// Open addressing. A slot holds a list's number plus 1, or 0.
    slots: Vec<u32>,
}

impl<T> Default for Slices<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            width: 0,
            starts: Vec::new(),
            count: 0,
        }
    }
}

impl<T: Copy> Slices<T> {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.starts[..])
    }

    pub fn push(&mut self, slice: &[T]) -> u32 {
        if self.count == 0 {
            self.width = slice.len();
        }
        if self.starts.is_empty() && slice.len() != self.width {
            self.starts = (0..=self.count).map(|index| index * self.width).collect();
        }
        self.items.extend_from_slice(slice);
        if !self.starts.is_empty() {
            self.starts.push(self.items.len());
        }
        self.count += 1;
        (self.count - 1) as u32
    }

    /// All the lists, one after another.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.count).map(|index| &self[index])
    }
}

impl<T> Slices<T> {
    #[inline]
    fn range(&self, index: usize) -> Range<usize> {
        if self.starts.is_empty() {
            index * self.width..(index + 1) * self.width
        } else {
            self.starts[index]..self.starts[index + 1]
        }
    }
}

impl<T> Index<usize> for Slices<T> {
    type Output = [T];

    #[inline]
    fn index(&self, index: usize) -> &[T] {
        &self.items[self.range(index)]
    }
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            slices: Slices::default(),
            slots: vec![0; 16],
        }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn slices(&self) -> &Slices<T> {
        &self.slices
    }

    pub fn into_slices(self) -> Slices<T> {
        self.slices
    }

    pub fn bytes(&self) -> usize {
        self.slices.bytes() + size_of_val(&self.slots[..])
    }

    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.slots[self.slot(slice)].checked_sub(1)
    }

    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let slot = self.slot(slice);
        if let Some(known) = self.slots[slot].checked_sub(1) {
            return known;
        }
        let number = self.slices.push(slice);
        self.slots[slot] = number + 1;
        if 2 * self.slices.len() > self.slots.len() {
            self.grow();
        }
        number
    }

    /// The slot that holds `slice`, or else the empty one where it belongs.
    #[inline]
    fn slot(&self, slice: &[T]) -> usize {
        let mut slot = self.home(slice);
        while self.slots[slot] != 0 && !self.slices[self.slots[slot] as usize - 1].iter().eq(slice)
        {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline]
    fn home(&self, slice: &[T]) -> usize {
        let hash = FxBuildHasher
            .hash_one(slice)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (u64::BITS - self.slots.len().ilog2())) as usize
    }

    fn grow(&mut self) {
        self.slots = vec![0; 2 * self.slots.len()];
        for (number, slice) in self.slices.iter().enumerate() {
            let mut slot = self.home(slice);
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = number as u32 + 1;
        }
    }
}

impl<T> Index<usize> for Interner<T> {
    type Output = [T];

    #[inline]
    fn index(&self, index: usize) -> &[T] {
        &self.slices[index]
    }
}
