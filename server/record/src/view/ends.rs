//! A sequence of any length, of which the beginning and the end are kept.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::budget::{Allowance, size_in_page};

pub struct Ends<T> {
    /// For each end.
    allowance: Allowance,
    head: Part<T>,
    tail: Part<T>,
    count: u64,
    changes: u64,
}

struct Part<T> {
    entries: VecDeque<Entry<T>>,
    bytes: usize,
}

#[derive(Serialize)]
struct Entry<T> {
    index: u64,
    value: T,
    #[serde(skip)]
    bytes: usize,
    /// The number of the change that made it.
    #[serde(skip)]
    change: u64,
}

/// What a view has been sent.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
pub struct Mark {
    changes: u64,
}

#[derive(Serialize)]
pub struct EndsUpdate<'a, T> {
    /// The indices from the first up to the second are left out.
    gap: [u64; 2],
    /// An entry takes the place of one with the same index.
    added: Vec<&'a Entry<T>>,
}

impl<T: Serialize> Ends<T> {
    pub fn new(allowance: Allowance) -> Self {
        let part = || Part {
            entries: VecDeque::new(),
            bytes: 0,
        };
        Self {
            allowance,
            head: part(),
            tail: part(),
            count: 0,
            changes: 0,
        }
    }

    /// How many there have been, kept or not.
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn push(&mut self, value: T) {
        self.changes += 1;
        let mut entry = Entry {
            index: self.count,
            value,
            bytes: 0,
            change: self.changes,
        };
        entry.bytes = size_in_page(&entry) + ",".len();
        let is_head = self.head.entries.len() as u64 == self.count;
        self.count += 1;
        if is_head && self.head.has_room(&entry, self.allowance) {
            return self.head.push(entry);
        }
        while !self.tail.has_room(&entry, self.allowance)
            && let Some(oldest) = self.tail.entries.pop_front()
        {
            self.tail.bytes -= oldest.bytes;
        }
        self.tail.push(entry);
    }

    /// Takes the last entry back, so that the next has its index.
    pub fn pop(&mut self) -> Option<T> {
        let part = if self.tail.entries.is_empty() {
            &mut self.head
        } else {
            &mut self.tail
        };
        let entry = part.entries.pop_back()?;
        part.bytes -= entry.bytes;
        self.count -= 1;
        Some(entry.value)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            changes: self.changes,
        }
    }

    pub fn since(&self, mark: Mark) -> EndsUpdate<'_, T> {
        let entries = self.head.entries.iter().chain(&self.tail.entries);
        EndsUpdate {
            gap: [
                self.head.entries.len() as u64,
                self.count - self.tail.entries.len() as u64,
            ],
            added: entries
                .filter(|entry| entry.change > mark.changes)
                .collect(),
        }
    }
}

impl<T> Part<T> {
    fn has_room(&self, entry: &Entry<T>, allowance: Allowance) -> bool {
        self.entries.len() < allowance.count && self.bytes + entry.bytes <= allowance.bytes
    }

    fn push(&mut self, entry: Entry<T>) {
        self.bytes += entry.bytes;
        self.entries.push_back(entry);
    }
}
