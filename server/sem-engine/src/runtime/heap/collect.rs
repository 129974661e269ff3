//! Mark and sweep. Nothing moves, and no result depends on when a collection happens.

use super::{Heap, LIST_BYTES, Text, WORD_BYTES};
use crate::runtime::objects::Table;
use crate::runtime::word::{Tag, Word, index};
use crate::runtime::{Object, State};

/// The marks of one collection.
pub(crate) struct Marker {
    blocks: Vec<u64>,
    lists: Vec<bool>,
    strings: Vec<bool>,
    pub networks: Vec<bool>,
    /// By class and slot, for removed objects. The living ones are roots. A class that has no
    /// removed object has no marks.
    pub objects: Vec<Vec<bool>>,
    /// No class from this one on has a removed object.
    removed_classes: u32,
    /// Marked, but not yet looked into.
    pending: Vec<Word>,
}

impl Marker {
    pub fn new(
        State {
            heap,
            objects,
            networks,
            ..
        }: &State,
    ) -> Self {
        Self {
            blocks: vec![0; heap.starts.len()],
            lists: vec![false; heap.lists.len()],
            strings: vec![false; heap.strings.len()],
            networks: vec![false; networks.slots()],
            objects: objects
                .tables
                .iter()
                .map(|table| vec![false; table.flags.len() * usize::from(table.has_removed())])
                .collect(),
            removed_classes: (objects.tables.iter().rposition(Table::has_removed))
                .map_or(0, |last| last as u32 + 1),
            pending: Vec::new(),
        }
    }

    pub fn has_removed_objects(&self) -> bool {
        self.removed_classes > 0
    }

    /// Keeps all that these words refer to, however indirectly.
    pub fn keep(&mut self, state: &State, roots: impl IntoIterator<Item = Word>) {
        let State {
            heap,
            objects,
            schema,
            ..
        } = state;
        for root in roots {
            self.mark(state, root);
            while let Some(word) = self.pending.pop() {
                if Tag::List.is_on(word) {
                    self.mark_all(state, heap.list(word));
                } else if Tag::Block.is_on(word) {
                    let words = index(word)..heap.block_end(index(word));
                    self.mark_all(state, &heap.blocks[words]);
                } else {
                    let references = objects.references(schema, Object(word));
                    references.for_each(|inner| self.mark(state, inner));
                }
            }
        }
    }

    /// Most long lists hold only numbers or living objects, and are passed over a chunk at a time.
    fn mark_all(&mut self, state: &State, words: &[Word]) {
        let classes = self.removed_classes;
        let may_need_mark =
            |word: Word| Tag::is_heap_reference(word) | (Object(word).class().0 < classes);
        for chunk in words.chunks(32) {
            if (chunk.iter()).fold(false, |any, &word| any | may_need_mark(word)) {
                chunk.iter().for_each(|&word| self.mark(state, word));
            }
        }
    }

    /// The word may be a number that looks like a reference, or a reference that is out of date.
    #[inline]
    fn mark(&mut self, State { heap, objects, .. }: &State, word: Word) {
        let at = index(word);
        if Tag::Block.is_on(word) {
            let bit = heap
                .starts
                .get(at / 64)
                .map_or(0, |starts| starts & 1 << (at % 64));
            if bit != 0 && self.blocks[at / 64] & bit == 0 {
                self.blocks[at / 64] |= bit;
                self.pending.push(word);
            }
        } else if Tag::List.is_on(word) {
            if self.lists.get(at) == Some(&false) {
                self.lists[at] = true;
                self.pending.push(word);
            }
        } else if Tag::String.is_on(word) && at < self.strings.len() {
            self.strings[at] = true;
            if let Text::View { buffer, .. } = heap.strings[at] {
                self.strings[buffer as usize] = true;
            }
        } else if Tag::Network.is_on(word) && at < self.networks.len() {
            // It links only living objects, so there is nothing in it to keep.
            self.networks[at] = true;
        } else if let Some(marks) = self.objects.get_mut(Object(word).class().index())
            && marks.get(at) == Some(&false)
            && !objects.is_alive(Object(word))
        {
            marks[at] = true;
            self.pending.push(word);
        }
    }
}

impl Heap {
    /// Frees all that is not marked. `outside` is what the run holds beside the heap, in bytes.
    pub fn sweep(&mut self, marks: &Marker, outside: usize) {
        self.meter.used = outside
            + self.sweep_blocks(marks)
            + self.sweep_lists(marks)
            + self.sweep_strings(marks);
    }

    /// Each of these gives the bytes that stay in use, and lists the lowest free slot last.
    fn sweep_blocks(&mut self, marks: &Marker) -> usize {
        self.free_blocks.iter_mut().for_each(Vec::clear);
        let mut live_words = self.blocks.len();
        for group in (0..self.starts.len()).rev() {
            let mut garbage = self.starts[group] & !marks.blocks[group];
            while garbage != 0 {
                let bit = garbage.ilog2() as usize;
                garbage ^= 1 << bit;
                let start = group * 64 + bit;
                let words = self.block_end(start) - start;
                if self.free_blocks.len() <= words {
                    self.free_blocks.resize(words + 1, Vec::new());
                }
                self.free_blocks[words].push(start as u32);
                live_words -= words;
            }
        }
        live_words * WORD_BYTES
    }

    fn sweep_lists(&mut self, marks: &Marker) -> usize {
        self.free_lists.clear();
        let mut bytes = 0;
        for (slot, list) in self.lists.iter_mut().enumerate().rev() {
            if marks.lists[slot] {
                bytes += LIST_BYTES + list.bytes();
            } else {
                list.recycle();
                self.free_lists.push(slot as u32);
            }
        }
        bytes
    }

    fn sweep_strings(&mut self, marks: &Marker) -> usize {
        self.free_strings.clear();
        let mut bytes = 0;
        for (slot, string) in self.strings.iter_mut().enumerate().rev() {
            if marks.strings[slot] {
                bytes += string.bytes();
            } else {
                *string = Text::default();
                self.free_strings.push(slot as u32);
            }
        }
        bytes
    }

    /// Where the next block starts.
    #[inline]
    fn block_end(&self, start: usize) -> usize {
        let mut group = start / 64;
        let mut later = self.starts[group] & (!1 << (start % 64));
        while later == 0 {
            group += 1;
            match self.starts.get(group) {
                Some(&starts) => later = starts,
                None => return self.blocks.len(),
            }
        }
        group * 64 + later.trailing_zeros() as usize
    }

    /// The bytes that a copy of the heap takes beyond [`Self::used`], about.
    pub fn idle_bytes(&self) -> usize {
        let sizes = self.free_blocks.iter().enumerate();
        let words: usize = sizes.map(|(words, free)| words * free.len()).sum();
        words * WORD_BYTES + self.free_lists.len() * 2 * LIST_BYTES
    }
}
