//! A vector whose address machine code can read.

use std::ops::{Deref, DerefMut};

use super::full;
use crate::runtime::Outcome;

/// A vector that keeps its address where machine code can read it.
#[derive(Debug)]
pub(crate) struct Buffer<T> {
    pub address: usize,
    items: Vec<T>,
}

impl<T: Clone + Default> Buffer<T> {
    pub fn new(mut items: Vec<T>) -> Self {
        Self {
            address: items.as_mut_ptr().expose_provenance(),
            items,
        }
    }

    /// Adds default items. Fails if the system has no memory, or an index would need 33 bits.
    pub fn grow_to(&mut self, length: usize) -> Outcome<()> {
        let count = length.saturating_sub(self.items.len());
        if length >= u32::MAX as usize || self.items.try_reserve(count).is_err() {
            return full();
        }
        self.items.resize(length, T::default());
        self.address = self.items.as_mut_ptr().expose_provenance();
        Ok(())
    }
}

impl<T: Clone + Default> Default for Buffer<T> {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl<T: Clone + Default> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self::new(self.items.clone())
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
