//! Reclaims a thread's heap. Live cells slide down and keep their order, so each choice still
//! knows which cells are younger than itself.
//!
//! Slots that are not in use hold junk, which may point anywhere. That is harmless: whatever it
//! points at is kept, and an address outside the heap is dropped.

use super::core::Core;
use super::value::Value;

/// A set of positions that can tell how many of its members lie before a position.
struct Marks {
    words: Vec<u64>,
    before: Vec<usize>,
    length: usize,
}

impl Marks {
    fn new(length: usize) -> Self {
        Self {
            words: vec![0; length / 64 + 1],
            before: Vec::new(),
            length,
        }
    }

    fn has(&self, position: usize) -> bool {
        self.words[position / 64] >> (position % 64) & 1 == 1
    }

    /// Whether the position is new.
    fn add(&mut self, position: usize) -> bool {
        let is_new = position < self.length && !self.has(position);
        if is_new {
            self.words[position / 64] |= 1 << (position % 64);
        }
        is_new
    }

    fn count(&mut self) {
        let add = |total: &mut usize, word: &u64| {
            Some(std::mem::replace(
                total,
                *total + word.count_ones() as usize,
            ))
        };
        self.before = self.words.iter().scan(0, add).collect();
    }

    fn rank(&self, position: usize) -> usize {
        let earlier = self.words[position / 64] & ((1 << (position % 64)) - 1);
        self.before[position / 64] + earlier.count_ones() as usize
    }
}

struct Live {
    cells: Marks,
    strings: Marks,
}

impl Live {
    fn mark(&mut self, heap: &[Value], roots: impl Iterator<Item = Value>) {
        let mut pending = Vec::new();
        for root in roots {
            self.reach(root, 0, &mut pending);
            while let Some(address) = pending.pop() {
                self.reach(heap[address], address, &mut pending);
            }
        }
        self.cells.count();
        self.strings.count();
    }

    /// Marks what `value`, which lies at `own`, refers to.
    fn reach(&mut self, value: Value, own: usize, pending: &mut Vec<usize>) {
        let cells = match value {
            Value::Variable(address) | Value::Compound(address) => address..address + 1,
            Value::Cons(address) => address..address + 2,
            Value::Header(header) => own + 1..own + 1 + header as u32 as usize,
            Value::String(index) => {
                self.strings.add(index);
                return;
            }
            _ => return,
        };
        pending.extend(cells.rev().filter(|address| self.cells.add(*address)));
    }

    fn moved(&self, value: Value) -> Value {
        match value {
            Value::Variable(address) | Value::Cons(address) | Value::Compound(address)
                if address >= self.cells.length =>
            {
                Value::Nil
            }
            Value::String(index) if index >= self.strings.length => Value::Nil,
            Value::Variable(address) => Value::Variable(self.cells.rank(address)),
            Value::Cons(address) => Value::Cons(self.cells.rank(address)),
            Value::Compound(address) => Value::Compound(self.cells.rank(address)),
            Value::String(index) => Value::String(self.strings.rank(index)),
            _ => value,
        }
    }
}

impl Core {
    /// `top` is the end of the frames that are in use.
    pub fn collect(&mut self, top: usize) {
        let store = &mut self.heap.store;
        let mut live = Live {
            cells: Marks::new(store.cells.len()),
            strings: Marks::new(store.strings.len()),
        };
        live.mark(
            &store.cells,
            self.stack[..top].iter().copied().chain([self.result]),
        );

        let mut positions = 0..;
        store.keep_strings(|_| {
            positions
                .next()
                .is_some_and(|position| live.strings.has(position))
        });
        let mut kept = 0;
        for address in (0..store.cells.len()).filter(|address| live.cells.has(*address)) {
            store.cells[kept] = live.moved(store.cells[address]);
            kept += 1;
        }
        store.cells.truncate(kept);
        self.stack.truncate(2 * top + 64);
        self.stack[..top]
            .iter_mut()
            .for_each(|slot| *slot = live.moved(*slot));
        self.result = live.moved(self.result);
        self.tidy_trail(&live.cells);
    }

    /// Keeps the entries that a choice still needs: those of live cells that are older than it.
    fn tidy_trail(&mut self, cells: &Marks) {
        let old = std::mem::take(&mut self.heap.trail);
        for position in 0..self.choices.len() {
            let end = self
                .choices
                .get(position + 1)
                .map_or(old.len(), |next| next.trail);
            let choice = &mut self.choices[position];
            let needed = old[choice.trail..end]
                .iter()
                .filter(|address| **address < choice.cells && cells.has(**address));
            let start = self.heap.trail.len();
            self.heap
                .trail
                .extend(needed.map(|address| cells.rank(*address)));
            (choice.trail, choice.cells) = (start, cells.rank(choice.cells));
        }
        self.adopt_newest_choice();
    }
}
