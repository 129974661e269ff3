//! Blocks, lists and strings, and the count of the bytes that they take.

mod buffer;
mod collect;
mod list;
mod strings;

pub(crate) use buffer::Buffer;
pub(crate) use collect::Marker;
pub(crate) use list::List;

use self::strings::Text;
use super::word::{Tag, Word, index};
use super::{Cause, Outcome};

pub(crate) const WORD_BYTES: usize = size_of::<Word>();

/// What the system's allocator adds to each allocation, about.
const ALLOCATION_BYTES: usize = 16;
const LIST_BYTES: usize = size_of::<List>() + ALLOCATION_BYTES;

/// The least allocation between two collections. It is small so that the heap stays in the cache.
const LEAST_GROWTH: usize = 256 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Heap {
    /// Blocks never split or merge.
    pub blocks: Buffer<Word>,
    /// One bit for each word of `blocks`, set where a block starts.
    starts: Vec<u64>,
    /// By size.
    free_blocks: Vec<Vec<u32>>,
    pub lists: Buffer<List>,
    free_lists: Vec<u32>,
    strings: Vec<Text>,
    free_strings: Vec<u32>,
    meter: Meter,
}

/// Counts bytes, garbage included.
#[derive(Clone, Copy, Debug)]
struct Meter {
    used: usize,
    /// Allocation fails past this, so that the engine collects.
    threshold: usize,
}

impl Meter {
    #[inline]
    fn admit(&self, bytes: usize) -> Outcome<()> {
        if self.used.saturating_add(bytes) > self.threshold {
            full()
        } else {
            Ok(())
        }
    }

    #[inline]
    fn take(&mut self, bytes: usize) -> Outcome<()> {
        self.admit(bytes)?;
        self.used += bytes;
        Ok(())
    }
}

#[cold]
pub(crate) fn full<T>() -> Outcome<T> {
    Err(Cause::Full.into())
}

impl Heap {
    pub fn new(scratch_lists: usize, limit: usize) -> Self {
        Self {
            blocks: Buffer::default(),
            starts: Vec::new(),
            free_blocks: Vec::new(),
            lists: Buffer::new(vec![List::default(); scratch_lists]),
            free_lists: Vec::new(),
            strings: Vec::new(),
            free_strings: Vec::new(),
            meter: Meter {
                used: 0,
                threshold: LEAST_GROWTH.min(limit),
            },
        }
    }

    /// Fails unless there is room for this many more bytes.
    #[inline]
    pub fn admit(&self, bytes: usize) -> Outcome<()> {
        self.meter.admit(bytes)
    }

    /// Counts bytes that the run holds outside the heap.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Outcome<()> {
        self.meter.take(bytes)
    }

    pub fn used(&self) -> usize {
        self.meter.used
    }

    /// Lets allocation go on up to the limit itself.
    pub fn allow_up_to(&mut self, limit: usize) {
        self.meter.threshold = limit;
    }

    /// Sets the next collection for when the heap has grown by half.
    pub fn plan_collection(&mut self, limit: usize) {
        let growth = (self.meter.used / 2).max(LEAST_GROWTH);
        self.meter.threshold = self.meter.used.saturating_add(growth).min(limit);
    }

    /// A block with unspecified contents.
    #[inline]
    pub fn new_block(&mut self, words: usize) -> Outcome {
        self.meter.take(words * WORD_BYTES)?;
        match self.free_blocks.get_mut(words).and_then(Vec::pop) {
            Some(start) => Ok(Tag::Block.with(start as usize)),
            None => self.append_block(words),
        }
    }

    fn append_block(&mut self, words: usize) -> Outcome {
        let start = self.blocks.len();
        self.blocks.grow_to(start + words)?;
        self.starts.resize(self.blocks.len().div_ceil(64), 0);
        self.starts[start / 64] |= 1 << (start % 64);
        Ok(Tag::Block.with(start))
    }

    #[inline]
    pub fn load(&self, block: Word, offset: usize) -> Word {
        self.blocks[index(block) + offset]
    }

    #[inline]
    pub fn store(&mut self, block: Word, offset: usize, value: Word) {
        self.blocks[index(block) + offset] = value;
    }

    #[inline]
    pub fn new_list(&mut self) -> Outcome {
        self.meter.admit(LIST_BYTES)?;
        let slot = match self.free_lists.pop() {
            Some(slot) => slot as usize,
            None => {
                self.lists.grow_to(self.lists.len() + 1)?;
                self.lists.len() - 1
            }
        };
        self.meter.used += LIST_BYTES + self.lists[slot].bytes();
        Ok(Tag::List.with(slot))
    }

    #[inline]
    pub fn list(&self, list: Word) -> &[Word] {
        self.lists[index(list)].elements()
    }

    #[inline]
    pub fn list_mut(&mut self, list: Word) -> &mut List {
        &mut self.lists[index(list)]
    }

    /// The list, with room for `count` more elements at its tail.
    #[inline]
    pub fn reserve(&mut self, list: Word, count: usize) -> Outcome<&mut List> {
        let list = &mut self.lists[index(list)];
        list.reserve_tail(count, &mut self.meter)?;
        Ok(list)
    }

    /// The list, emptied, with room for `count` elements.
    #[inline]
    pub fn refill(&mut self, list: Word, count: usize) -> Outcome<&mut List> {
        self.list_mut(list).clear();
        self.reserve(list, count)
    }

    pub fn push_head(&mut self, list: Word, value: Word) -> Outcome<()> {
        self.lists[index(list)].push_head(value, &mut self.meter)
    }

    /// Appends the elements of another list.
    pub fn append(&mut self, list: Word, source: Word) -> Outcome<()> {
        self.reserve(list, self.list(source).len())?;
        let [list, source] = (self.lists.get_disjoint_mut([index(list), index(source)]))
            .expect("a new list is none of its sources");
        list.extend(source.elements().iter().copied());
        Ok(())
    }

    /// A new list with the elements of another.
    pub fn copy_of_list(&mut self, source: Word) -> Outcome {
        let copy = self.new_list()?;
        self.append(copy, source).map(|()| copy)
    }

    /// A new block that holds these words.
    pub fn block_of(&mut self, words: &[Word]) -> Outcome {
        let block = self.new_block(words.len())?;
        self.blocks[index(block)..][..words.len()].copy_from_slice(words);
        Ok(block)
    }
}
