//! Something for every step of a run, of which only every second, fourth, … is kept once they
//! outgrow their allowance.

use serde::{Deserialize, Serialize};

use super::budget::{Allowance, size_in_page};

pub struct Thinned<T> {
    allowance: Allowance,
    /// A power of two. The steps that it divides are kept.
    stride: u64,
    kept: Vec<Entry<T>>,
    bytes: usize,
    /// One more, outside the allowance: the present state, or the last.
    shown: Option<Entry<T>>,
    times_shown: u64,
}

#[derive(Serialize)]
struct Entry<T> {
    step: u64,
    value: T,
    #[serde(skip)]
    bytes: usize,
}

/// What a view has been sent.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
pub struct Mark {
    last_step: Option<u64>,
    times_shown: u64,
}

#[derive(Serialize)]
pub struct ThinnedUpdate<'a, T> {
    stride: u64,
    added: &'a [Entry<T>],
    shown: Option<&'a Entry<T>>,
}

impl<T: Serialize> Thinned<T> {
    pub fn new(allowance: Allowance) -> Self {
        Self {
            allowance,
            stride: 1,
            kept: Vec::new(),
            bytes: 0,
            shown: None,
            times_shown: 0,
        }
    }

    pub fn wants(&self, step: u64) -> bool {
        step.is_multiple_of(self.stride)
    }

    pub fn ends_with(&self, step: u64) -> bool {
        self.kept.last().is_some_and(|entry| entry.step == step)
    }

    pub fn get(&self, step: u64) -> Option<&T> {
        let index = self.kept.binary_search_by_key(&step, |entry| entry.step);
        Some(&self.kept[index.ok()?].value)
    }

    /// What the kept entries take in the page.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn set_room(&mut self, bytes: usize) {
        self.allowance.bytes = bytes;
        self.thin();
    }

    /// Takes the value of a step if that step is one to keep. It is made only then.
    pub fn offer(&mut self, step: u64, make: impl FnOnce() -> Option<T>) {
        if self.wants(step) {
            self.keep(step, make());
        }
    }

    /// Shows the value of a step, unless that is the last one kept.
    pub fn glimpse(&mut self, step: u64, make: impl FnOnce() -> Option<T>) {
        if !self.ends_with(step) {
            self.show(step, make());
        }
    }

    pub fn keep(&mut self, step: u64, value: Option<T>) {
        let Some(value) = value else { return };
        let mut entry = Entry {
            step,
            value,
            bytes: 0,
        };
        entry.bytes = size_in_page(&entry) + ",".len();
        self.bytes += entry.bytes;
        self.kept.push(entry);
        self.thin();
    }

    fn thin(&mut self) {
        while self.is_too_large() && self.kept.len() > 1 {
            self.stride *= 2;
            self.kept
                .retain(|entry| entry.step.is_multiple_of(self.stride));
            self.bytes = self.kept.iter().map(|entry| entry.bytes).sum();
        }
    }

    pub fn show(&mut self, step: u64, value: Option<T>) {
        if let Some(value) = value {
            self.shown = Some(Entry {
                step,
                value,
                bytes: 0,
            });
            self.times_shown += 1;
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            last_step: self.kept.last().map(|entry| entry.step),
            times_shown: self.times_shown,
        }
    }

    pub fn since(&self, mark: Mark) -> ThinnedUpdate<'_, T> {
        let known = self
            .kept
            .partition_point(|entry| Some(entry.step) <= mark.last_step);
        ThinnedUpdate {
            stride: self.stride,
            added: &self.kept[known..],
            shown: self
                .shown
                .as_ref()
                .filter(|_| self.times_shown > mark.times_shown),
        }
    }

    fn is_too_large(&self) -> bool {
        self.kept.len() > self.allowance.count || self.bytes > self.allowance.bytes
    }
}
