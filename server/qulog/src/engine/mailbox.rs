//! A thread's messages, in the order of their arrival.
//!
//! A receive takes the oldest message that fits, so a backlog of others would be read again by each
//! one. A long mailbox is therefore indexed by *clues*, such as a message's name or one of its
//! arguments, and a receive looks only at the messages that have the rarest clue of its pattern.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scheduler::Letter;
use super::value::{Atom, Value};

/// A shorter mailbox is searched without an index.
const WORTH_INDEXING: usize = 16;
/// Only so many first arguments of a message are clues.
pub const INDEXED_ARGUMENTS: usize = 4;

/// The values are keys, as `Store::key` gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clue {
    Outermost(Value),
    /// The key of the whole message, a position, and the key of the argument there.
    Argument(Value, usize, Value),
    Sender(Atom),
}

#[derive(Clone, Debug, Default)]
pub struct Mailbox {
    letters: BTreeMap<i64, Arc<Letter>>,
    /// Built when a search first passes over a backlog, and dropped when that is gone.
    index: Option<FxHashMap<Clue, BTreeSet<i64>>>,
}

impl Deref for Mailbox {
    type Target = BTreeMap<i64, Arc<Letter>>;

    fn deref(&self) -> &Self::Target {
        &self.letters
    }
}

fn clues(letter: &Letter) -> impl Iterator<Item = Clue> + '_ {
    let store = &letter.content.store;
    let root = store.resolve(letter.content.root);
    let key = store.key(root);
    let arguments = store
        .children(root)
        .iter()
        .take(INDEXED_ARGUMENTS)
        .enumerate();
    let arguments = arguments
        .map(move |(at, argument)| Clue::Argument(key, at, store.key(store.resolve(*argument))));
    arguments.chain([Clue::Outermost(key), Clue::Sender(letter.agent)])
}

impl Mailbox {
    pub fn add(&mut self, number: i64, letter: Letter) {
        if let Some(index) = &mut self.index {
            clues(&letter).for_each(|clue| _ = index.entry(clue).or_default().insert(number));
        }
        self.letters.insert(number, Arc::new(letter));
    }

    pub fn remove(&mut self, number: i64) -> Option<Arc<Letter>> {
        let letter = self.letters.remove(&number)?;
        self.index.take_if(|_| self.letters.is_empty());
        if let Some(index) = &mut self.index {
            for clue in clues(&letter) {
                if index
                    .get_mut(&clue)
                    .is_some_and(|numbers| numbers.remove(&number) && numbers.is_empty())
                {
                    index.remove(&clue);
                }
            }
        }
        Some(letter)
    }

    pub fn into_letters(self) -> Vec<Arc<Letter>> {
        self.letters.into_values().collect()
    }

    /// Whether a search that has refused the message `last` should go on by clues.
    pub fn wants_clues(&self, last: i64) -> bool {
        last > 0 && self.letters.len() >= WORTH_INDEXING
    }

    /// The number of the first message after `last` that has all the clues of some alternative, or
    /// of an earlier one that has not.
    pub fn next_with(&mut self, last: i64, alternatives: &[Vec<Clue>]) -> Option<i64> {
        let index = self.index.get_or_insert_with(|| {
            let mut index = FxHashMap::<_, BTreeSet<_>>::default();
            for (number, letter) in &self.letters {
                clues(letter).for_each(|clue| _ = index.entry(clue).or_default().insert(*number));
            }
            index
        });
        let first = |clues: &Vec<Clue>| {
            let rarest = clues
                .iter()
                .map(|clue| index.get(clue))
                .min_by_key(|numbers| numbers.map(BTreeSet::len));
            match rarest {
                Some(numbers) => numbers?.range(last + 1..).next().copied(),
                None => self
                    .letters
                    .range(last + 1..)
                    .next()
                    .map(|(number, _)| *number),
            }
        };
        alternatives.iter().filter_map(first).min()
    }
}
