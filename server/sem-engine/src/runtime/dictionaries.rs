//! Dictionaries: hash tables that keep their keys in the order of first insertion.
//!
//! As in CPython's `dict`, the entries lie in one list in that order, and a second list is an open
//! hash table of their numbers. A removed entry stays as a gap until there are too many. Both are
//! ordinary lists in a block, so the collector, the memory limit and snapshots need nothing more.

use super::heap::Heap;
use super::{Outcome, State, Word, equal, fault, hash, show};
use crate::ir::Type;

/// The offsets in a dictionary's block.
const ENTRIES: usize = 0;
/// Each slot is the number of an entry plus 1, or 0. Their number is a power of 2, or 0.
const SLOTS: usize = 1;
/// The number of keys.
pub(crate) const COUNT: u32 = 2;

/// An entry is the hash of its key, the key and the value.
const ENTRY_WORDS: usize = 3;
/// The hash of a removed entry.
const GAP: Word = 0;
const LONGEST_KEY_TEXT: usize = 100;

/// The outcome of looking for a key.
#[derive(Clone, Copy)]
pub(crate) struct KeySearch {
    hash: Word,
    /// The number of the key's entry, if it has one.
    pub entry: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub number: usize,
    pub key: Word,
    pub value: Word,
}

/// The slots in which a hash may be found, in the order in which they are tried.
fn probes(hash: Word, slots: usize) -> impl Iterator<Item = usize> {
    (0..slots).map(move |step| (hash as usize).wrapping_add(step) & (slots - 1))
}

impl State {
    pub fn find_key(&self, dict: Word, key_type: &Type, key: Word) -> Outcome<KeySearch> {
        // The highest bits would make a hash look like a reference, and the added one is no gap's.
        let hash = (hash(self, key_type, key) << 16 >> 16) | (1 << 48);
        let (slots, entries) = (self.heap.slots(dict), self.heap.entry_words(dict));
        let taken = probes(hash, slots.len()).map_while(|at| (slots[at] as usize).checked_sub(1));
        for number in taken {
            let [known_hash, known_key, _] = entries[number];
            if known_hash == hash && equal(self, key_type, known_key, key)? {
                let entry = Some(number);
                return Ok(KeySearch { hash, entry });
            }
        }
        Ok(KeySearch { hash, entry: None })
    }

    pub fn look_up(&self, dict: Word, key_type: &Type, key: Word) -> Outcome<Option<Word>> {
        let entry = self.find_key(dict, key_type, key)?.entry;
        Ok(entry.map(|number| self.heap.entry_words(dict)[number][2]))
    }

    /// The value of a key that must be there.
    pub fn value_at(&self, dict: Word, key_type: &Type, key: Word) -> Outcome {
        let missing = || {
            let key = show::brief(self, key_type, key, LONGEST_KEY_TEXT);
            fault(format!("the dictionary has no key {key}"))
        };
        self.look_up(dict, key_type, key)?.map_or_else(missing, Ok)
    }
}

impl Heap {
    pub fn new_dict(&mut self) -> Outcome {
        let words = [self.new_list()?, self.new_list()?, 0];
        self.block_of(&words)
    }

    pub fn copy_of_dict(&mut self, dict: Word) -> Outcome {
        let entries = self.copy_of_list(self.load(dict, ENTRIES))?;
        let slots = self.copy_of_list(self.load(dict, SLOTS))?;
        self.block_of(&[entries, slots, self.key_count(dict) as Word])
    }

    pub fn key_count(&self, dict: Word) -> usize {
        self.load(dict, COUNT as usize) as usize
    }

    /// The entries from the one with the number `first` on, without the gaps.
    pub fn entries(&self, dict: Word, first: usize) -> impl Iterator<Item = Entry> {
        let numbered = (first..).zip(self.entry_words(dict).get(first..).unwrap_or_default());
        let present = numbered.filter(|(_, words)| words[0] != GAP);
        present.map(|(number, &[_, key, value])| Entry { number, key, value })
    }

    /// Fills a list with one word of each entry.
    pub fn list_entries(&mut self, list: Word, dict: Word, part: fn(Entry) -> Word) -> Outcome<()> {
        self.refill(list, self.key_count(dict))?;
        let parts: Vec<_> = self.entries(dict, 0).map(part).collect();
        self.list_mut(list).extend(parts);
        Ok(())
    }

    /// Gives the key that was searched for a value.
    pub fn put_entry(
        &mut self,
        dict: Word,
        search: KeySearch,
        key: Word,
        value: Word,
    ) -> Outcome<()> {
        if let Some(number) = search.entry {
            self.entry_words_mut(dict)[number][2] = value;
            return Ok(());
        }
        let entries = self.load(dict, ENTRIES);
        self.reserve(entries, ENTRY_WORDS)?;
        if 2 * (self.entry_words(dict).len() + 1) > self.slots(dict).len() {
            self.rebuild(dict)?;
        }
        self.list_mut(entries).extend([search.hash, key, value]);
        self.enter(dict, self.entry_words(dict).len() - 1);
        self.store(dict, COUNT as usize, self.key_count(dict) as Word + 1);
        Ok(())
    }

    pub fn remove_entry(&mut self, dict: Word, number: usize) -> Outcome<()> {
        self.entry_words_mut(dict)[number] = [GAP, 0, 0];
        let count = self.key_count(dict) - 1;
        self.store(dict, COUNT as usize, count as Word);
        if self.entry_words(dict).len() > 2 * count + 8 {
            // The table shrinks here, so this allocates nothing and cannot fail.
            self.rebuild(dict)?;
        }
        Ok(())
    }

    fn slots(&self, dict: Word) -> &[Word] {
        self.list(self.load(dict, SLOTS))
    }

    fn entry_words(&self, dict: Word) -> &[[Word; ENTRY_WORDS]] {
        self.list(self.load(dict, ENTRIES)).as_chunks().0
    }

    fn entry_words_mut(&mut self, dict: Word) -> &mut [[Word; ENTRY_WORDS]] {
        let entries = self.load(dict, ENTRIES);
        self.list_mut(entries).elements_mut().as_chunks_mut().0
    }

    /// Puts an entry into the table. It may take the slot of a gap, or a key that is removed and
    /// added again and again would make its own search ever longer.
    fn enter(&mut self, dict: Word, number: usize) {
        let (slots, entries) = (self.slots(dict), self.entry_words(dict));
        let is_free = |&at: &usize| slots[at] == 0 || entries[slots[at] as usize - 1][0] == GAP;
        let free = probes(entries[number][0], slots.len()).find(is_free);
        let slots = self.load(dict, SLOTS);
        self.list_mut(slots).elements_mut()[free.expect("half the slots are free")] =
            number as Word + 1;
    }

    /// Closes the gaps, and makes a table of which at most a third is in use.
    fn rebuild(&mut self, dict: Word) -> Outcome<()> {
        let (count, slots) = (self.key_count(dict), self.load(dict, SLOTS));
        let size = (3 * (count + 1)).next_power_of_two();
        let slots = self.reserve(slots, size.saturating_sub(self.list(slots).len()))?;
        slots.clear();
        slots.extend(std::iter::repeat_n(0, size));
        let (entries, mut kept) = (self.entry_words_mut(dict), 0);
        for number in 0..entries.len() {
            entries[kept] = entries[number];
            kept += usize::from(entries[number][0] != GAP);
        }
        let entries = self.load(dict, ENTRIES);
        self.list_mut(entries).length = count * ENTRY_WORDS;
        (0..count).for_each(|number| self.enter(dict, number));
        Ok(())
    }
}
