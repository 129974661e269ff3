//! The successors of a state whose instances stay, put together from parts that are known.
//!
//! A move is a *factor*: what it may add to the key, with probabilities. An instance's *menu* lists
//! its factors, and is worked out once for the values that it depends on. A choice is a *product*
//! of factors, and a row follows from the menus, so each of those is made once too.

use std::sync::Mutex;

use smallvec::{SmallVec, smallvec};

use super::graph::{Choice, Edge, Patterns};
use super::packing::{Codec, Packing};
use super::slices::{Interner, Slices};
use super::threads::lock;
use crate::engine::moves::{Move, add_moves};
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::engine::update::Change;

/// All is forgotten past this size, so that models in which nothing repeats cost no memory here.
const MOST_BYTES: usize = 24 << 20;
/// A row with more words of keys than this is not worth keeping.
const LARGEST_ROW: usize = 1 << 20;
/// The entries of one memo, and of all.
const LARGEST_MEMO: u64 = 1 << 18;
const ALL_MEMOS: u64 = 1 << 21;

/// One thread's knowledge. `None` from any method means that the state has a fault or a vast row.
pub struct Factored<'a> {
    setup: &'a Setup,
    codec: &'a Codec,
    packing: &'a Packing,
    /// For each position.
    memos: Vec<Option<Memo>>,
    known: Known,
    moves: Vec<Move<'a>>,
}

/// The menus of an instance, by the values that its rules can see.
struct Memo {
    /// Positions in a state's values.
    slots: Vec<usize>,
    /// A menu's number plus 1, or 0.
    menus: Vec<u32>,
}

#[derive(Default)]
struct Known {
    /// For each outcome, the words to add and the bits of the probability. It is empty if an update fails.
    factors: Interner<u64>,
    /// Lists of moves, each as a choice of its own with a factor in place of a pattern.
    menus: Interner<Choice>,
    /// Lists of factors. For each: the words to add for each outcome, and its pattern.
    products: Interner<u32>,
    differences: Slices<u64>,
    patterns: Vec<u32>,
    /// Lists of menus. For each: its products, and its row in the graph.
    rows: Interner<u32>,
    row_products: Slices<u32>,
    row_numbers: Vec<u32>,
}

type Outcome = (SmallVec<[u64; 2]>, f64);

impl<'a> Factored<'a> {
    pub fn new(setup: &'a Setup, codec: &'a Codec) -> Option<Self> {
        let Codec::Static(packing) = codec else {
            return None;
        };
        Some(Self {
            setup,
            codec,
            packing,
            memos: memos(setup, packing),
            known: Known::default(),
            moves: Vec::new(),
        })
    }

    /// Visits the key of each successor, choice after choice, and gives the state's row. Once
    /// `patterns` has been `None`, rows mean nothing any more.
    pub fn expand(
        &mut self,
        key: &[u64],
        state: &State,
        patterns: Option<&Mutex<Patterns>>,
        mut visit: impl FnMut(&[u64]),
    ) -> Option<u32> {
        let menus: Option<SmallVec<[u32; 8]>> = (0..self.memos.len())
            .map(|position| self.menu(state, position))
            .collect();
        let menus = menus?;
        let (row, is_new) = match self.known.rows.find(&menus) {
            Some(row) => (row as usize, false),
            None => (self.add_row(&menus, patterns)?, true),
        };
        let known = &self.known;
        for differences in known.row_products[row]
            .iter()
            .map(|product| &known.differences[*product as usize])
        {
            if let [key] = key {
                differences
                    .iter()
                    .for_each(|difference| visit(&[key.wrapping_add(*difference)]));
            } else {
                differences
                    .chunks(key.len())
                    .for_each(|difference| visit(&sum(key, difference)));
            }
        }
        let number = known.row_numbers[row];
        if is_new && known.bytes() > MOST_BYTES {
            self.known = Known::default();
            self.memos
                .iter_mut()
                .flatten()
                .for_each(|memo| memo.menus.fill(0));
        }
        Some(number)
    }

    fn menu(&mut self, state: &State, position: usize) -> Option<u32> {
        let Some(memo) = &self.memos[position] else {
            return self.work_out_menu(state, position);
        };
        let entry = memo.slots.iter().fold(0, |entry, slot| {
            let digit = &self.packing.digits[*slot];
            entry * digit.base + state.values[*slot].abs_diff(digit.least)
        }) as usize;
        memo.menus[entry].checked_sub(1).or_else(|| {
            let menu = self.work_out_menu(state, position)?;
            self.memos[position].as_mut()?.menus[entry] = menu + 1;
            Some(menu)
        })
    }

    fn work_out_menu(&mut self, state: &State, position: usize) -> Option<u32> {
        self.moves.clear();
        add_moves(self.setup, state, position, &mut self.moves).ok()?;
        let mut menu = SmallVec::<[_; 8]>::new();
        for one in &self.moves {
            let factor = self.factor(state, one).unwrap_or_default();
            menu.push(Choice {
                pattern: self.known.factors.intern(&factor),
                action: one.action as u32,
                subject_move: one.subject_move(),
            });
        }
        Some(self.known.menus.intern(&menu))
    }

    fn factor(&self, state: &State, one: &Move) -> Option<SmallVec<[u64; 16]>> {
        let slots = state.system.slots(one.position);
        let (digits, old) = (&self.packing.digits[slots.clone()], &state.values[slots]);
        let mut outcomes = SmallVec::<[Outcome; 8]>::new();
        for (branch, probability) in &one.branches {
            let change = Change::of(self.setup, state, one.position, branch).ok()?;
            let mut difference: SmallVec<[u64; 2]> = smallvec![0; self.packing.words];
            for ((digit, old), new) in digits.iter().zip(old).zip(&change.values) {
                let shift = digit.weight.wrapping_mul(new.wrapping_sub(*old) as u64);
                difference[digit.word] = difference[digit.word].wrapping_add(shift);
            }
            outcomes.push((difference, *probability));
        }
        outcomes.sort_by(|one, other| one.0.cmp(&other.0));
        let mut factor = SmallVec::new();
        for same in outcomes.chunk_by(|one, other| one.0 == other.0) {
            factor.extend_from_slice(&same[0].0);
            factor.push(
                same.iter()
                    .map(|(_, probability)| probability)
                    .sum::<f64>()
                    .to_bits(),
            );
        }
        Some(factor)
    }

    fn add_row(&mut self, menus: &[u32], patterns: Option<&Mutex<Patterns>>) -> Option<usize> {
        let mut factors = Vec::<Choice>::new();
        let choices = self
            .packing
            .system
            .plan(&self.setup.model)
            .choices(|position, action| {
                let menu = &self.known.menus[menus[position] as usize];
                let first = menu.partition_point(|other| (other.action as usize) < action);
                let start = factors.len();
                factors.extend(
                    menu[first..]
                        .iter()
                        .take_while(|other| other.action as usize == action)
                        .copied(),
                );
                start..factors.len()
            });
        let count = choices
            .count()
            .filter(|count| *count <= LARGEST_ROW as u64)?;
        let mut products = SmallVec::<[u32; 16]>::new();
        let mut row = SmallVec::<[Choice; 16]>::new();
        let mut room = LARGEST_ROW;
        for choice in 0..count {
            let picks = choices.nth(choice);
            let picked: SmallVec<[u32; 4]> =
                picks.iter().map(|pick| factors[*pick].pattern).collect();
            room = room.checked_sub(self.size(&picked)?)?;
            let product = (self.known.products.find(&picked))
                .unwrap_or_else(|| self.add_product(&picked, patterns));
            products.push(product);
            row.push(Choice {
                pattern: self.known.patterns[product as usize],
                ..factors[picks[0]]
            });
        }
        let known = &mut self.known;
        known
            .row_numbers
            .push(patterns.map_or(0, |patterns| lock(patterns).rows.intern(&row)));
        known.row_products.push(&products);
        Some(known.rows.intern(menus) as usize)
    }

    /// The words of all keys of a product, unless one of its factors fails.
    fn size(&self, factors: &[u32]) -> Option<usize> {
        let words = self.packing.words;
        let mut counts = factors
            .iter()
            .map(|factor| self.known.factors[*factor as usize].len() / (words + 1));
        counts
            .try_fold(words, usize::checked_mul)
            .filter(|size| *size > 0)
    }

    fn add_product(&mut self, factors: &[u32], patterns: Option<&Mutex<Patterns>>) -> u32 {
        let (known, words) = (&mut self.known, self.packing.words);
        let mut outcomes: Vec<Outcome> = vec![(smallvec![0; words], 1.0)];
        for factor in factors {
            // Instances change digits of their own, so no two combinations give the same key.
            let extend = |own: &[u64]| {
                let (own, share) = (
                    SmallVec::<[u64; 2]>::from_slice(&own[..words]),
                    f64::from_bits(own[words]),
                );
                outcomes.iter().map(move |(difference, probability)| {
                    (sum(difference, &own), probability * share)
                })
            };
            outcomes = known.factors[*factor as usize]
                .chunks(words + 1)
                .flat_map(extend)
                .collect();
        }
        let edges: Vec<_> = outcomes
            .iter()
            .map(|(difference, probability)| Edge::new(self.codec, difference[0], *probability))
            .collect();
        let differences: Vec<_> = outcomes
            .into_iter()
            .flat_map(|(difference, _)| difference)
            .collect();
        known
            .patterns
            .push(patterns.map_or(0, |patterns| lock(patterns).choices.intern(&edges)));
        known.differences.push(&differences);
        known.products.intern(factors)
    }
}

impl Known {
    fn bytes(&self) -> usize {
        let lists =
            self.factors.bytes() + self.menus.bytes() + self.products.bytes() + self.rows.bytes();
        lists
            + self.differences.bytes()
            + self.row_products.bytes()
            + 4 * (self.patterns.len() + self.row_numbers.len())
    }
}

fn sum(key: &[u64], difference: &[u64]) -> SmallVec<[u64; 2]> {
    key.iter()
        .zip(difference)
        .map(|(word, difference)| word.wrapping_add(*difference))
        .collect()
}

/// An instance gets a memo if it sees only a small part of the state.
fn memos(setup: &Setup, packing: &Packing) -> Vec<Option<Memo>> {
    let system = &packing.system;
    let varies = |slot: &usize| packing.digits[*slot].base > 1;
    let varying = (0..packing.digits.len()).filter(varies).count();
    let mut room = ALL_MEMOS;
    let memo = |position: usize| {
        let reads = setup.model.modules[system.modules[position]].reads.iter();
        let others = reads.flat_map(|(module, variable)| {
            let others = system.members[*module]
                .iter()
                .filter(move |member| member.position != position);
            others.map(move |member| member.start + variable)
        });
        let (mut slots, mut entries) = (Vec::new(), 1u64);
        for slot in system.slots(position).chain(others).filter(varies) {
            entries = entries
                .checked_mul(packing.digits[slot].base)
                .filter(|entries| *entries <= LARGEST_MEMO)?;
            slots.push(slot);
        }
        room = room
            .checked_sub(entries)
            .filter(|_| slots.len() < varying)?;
        Some(Memo {
            slots,
            menus: vec![0; entries as usize],
        })
    };
    (0..system.modules.len()).map(memo).collect()
}
