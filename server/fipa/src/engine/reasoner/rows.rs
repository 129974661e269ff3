//! A set of rows of one width, numbered in the order of their insertion.
//!
//! Deriving many facts is bound by cache misses here. So the rows lie in one array, and a slot
//! holds enough of the hash that neither probing nor growing has to read them.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::engine::term::Term;

#[derive(Clone, Debug)]
pub(super) struct Rows {
    width: usize,
    count: usize,
    cells: Vec<Term>,
    /// Probed linearly, and at most three quarters full.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Slot {
    hash: u32,
    row: u32,
}

const EMPTY: Slot = Slot {
    hash: 0,
    row: u32::MAX,
};

impl Rows {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            count: 0,
            cells: Vec::new(),
            slots: vec![EMPTY; 2],
        }
    }

    /// About what one more row costs, with room to grow.
    pub fn row_bytes(&self) -> usize {
        2 * self.width * size_of::<Term>() + 4 * size_of::<Slot>()
    }

    pub fn get(&self, position: usize) -> &[Term] {
        &self.cells[position * self.width..][..self.width]
    }

    pub fn position(&self, row: &[Term]) -> Option<usize> {
        self.probe(hash(row), row).ok()
    }

    /// The row's position, and whether it is new.
    pub fn insert(&mut self, row: &[Term]) -> (usize, bool) {
        let hash = hash(row);
        let free = match self.probe(hash, row) {
            Ok(position) => return (position, false),
            Err(free) => free,
        };
        self.slots[free] = Slot {
            hash,
            row: self.count as u32,
        };
        self.cells.extend_from_slice(row);
        self.count += 1;
        if 4 * self.count > 3 * self.slots.len() {
            self.grow();
        }
        (self.count - 1, true)
    }

    /// The position of the row, or else the free slot where it belongs.
    fn probe(&self, hash: u32, row: &[Term]) -> Result<usize, usize> {
        let mut place = self.home(hash);
        while self.slots[place] != EMPTY {
            let slot = self.slots[place];
            if slot.hash == hash && self.get(slot.row as usize) == row {
                return Ok(slot.row as usize);
            }
            place = self.after(place);
        }
        Err(place)
    }

    fn grow(&mut self) {
        let larger = vec![EMPTY; 2 * self.slots.len()];
        let old = std::mem::replace(&mut self.slots, larger);
        for slot in old.into_iter().filter(|slot| *slot != EMPTY) {
            let mut place = self.home(slot.hash);
            while self.slots[place] != EMPTY {
                place = self.after(place);
            }
            self.slots[place] = slot;
        }
    }

    /// It grows with the hash, so that moving to a larger table is one pass over both.
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> u32::BITS) as usize
    }

    fn after(&self, place: usize) -> usize {
        (place + 1) & (self.slots.len() - 1)
    }
}

fn hash(row: &[Term]) -> u32 {
    // Linear probing needs bits that are better mixed than those of the fast hash.
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (FxBuildHasher.hash_one(row).wrapping_mul(GOLDEN_RATIO) >> u32::BITS) as u32
}
