//! Choosing a living object of a class in constant time.
//!
//! The roster cannot serve for this. It keeps removed objects until it is next tidied, which the
//! collector may do at any moment, so draws from it would differ between the engines.

use super::Object;
use crate::ir::ClassId;
use crate::runtime::{Outcome, State};

/// The slots of a class's living objects without gaps, in an order that depends on the run alone.
#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    slots: Vec<u32>,
    /// By slot, the position in `slots`.
    positions: Vec<u32>,
}

impl Pool {
    #[inline(never)]
    pub fn insert(&mut self, slot: u32) {
        (self.positions).resize(self.positions.len().max(slot as usize + 1), 0);
        self.positions[slot as usize] = self.slots.len() as u32;
        self.slots.push(slot);
    }

    #[inline(never)]
    pub fn remove(&mut self, slot: usize) {
        let position = self.positions[slot];
        self.slots.swap_remove(position as usize);
        if let Some(&moved) = self.slots.get(position as usize) {
            self.positions[moved as usize] = position;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.positions[..])
    }
}

impl State {
    /// A uniformly chosen living object of a class other than the current one, or `null`.
    pub fn random_object(&mut self, class: ClassId) -> Outcome<Object> {
        let is_among = self.current.class() == class && self.objects.is_alive(self.current);
        let table = self.objects.table_mut(class);
        let pool = match &mut table.pool {
            Some(pool) => pool,
            None => {
                self.heap.charge(table.flags.len() * 2 * size_of::<u32>())?;
                let mut pool = Pool::default();
                table.tidy().iter().for_each(|&slot| pool.insert(slot));
                table.pool.insert(pool)
            }
        };
        let others = pool.slots.len() - usize::from(is_among);
        if others == 0 {
            return Ok(Object::NULL);
        }
        let slot = match pool.slots[self.random.index(others)] {
            // The last one, which cannot be drawn, stands in for the caller.
            own if is_among && own as usize == self.current.slot() => pool.slots[others],
            slot => slot,
        };
        Ok(Object::new(class, slot))
    }
}
