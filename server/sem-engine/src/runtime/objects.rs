//! Agents, resources and the world.
//!
//! Each class is a table with a slot for each object, and each variable is a column. So a turn, or
//! a look at the neighbours, brings into the cache only the variables that it uses.

mod headings;
mod life;
mod pool;
mod ranks;
mod synchronous;

use self::pool::Pool;
use self::ranks::Ranks;
use super::Outcome;
use super::heap::Buffer;
use super::schema::{Column, Schema};
use super::word::{NULL, Word};
use crate::ir::{Class, ClassId};

/// The upper half of a reference to an object is this plus the class's id.
pub(crate) const FIRST_CLASS_TAG: u32 = 0x7FF6_0000;

pub(crate) const INITIALISING: u8 = 1;
pub(crate) const REMOVED: u8 = 2;
/// Removed, and done with the turn or the initialisers that it was in.
pub(crate) const GONE: u8 = 4;
/// An `Ask` is running for it. If it is removed meanwhile, it can be used until that ends.
const ASKED: u8 = 8;

/// What a slot takes besides its variables, with its places in the roster and in a round's order.
const SLOT_BYTES: usize = 1 + 16 + 4 + 8 + 4 + 4 + 8;

/// A class and a slot. A removed object keeps its slot while anything refers to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Object(pub Word);

#[derive(Clone, Debug)]
pub(crate) struct Objects {
    /// By class.
    pub tables: Buffer<Table>,
    /// The columns of all variables; see [`Column`].
    pub words: Buffer<Buffer<Word>>,
    pub bytes: Buffer<Buffer<u8>>,
}

/// What all objects have, by slot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub flags: Buffer<u8>,
    pub positions: Buffer<[f64; 2]>,
    /// 0 for `entry`, else the activity's position plus 1. While the object is being initialised,
    /// the number of variables that are done.
    pub stages: Buffer<u32>,
    pub ids: Buffer<u64>,
    pub colors: Buffer<u32>,
    /// The slots in use, oldest first. Removed objects leave when it is next tidied.
    pub roster: Vec<u32>,
    pub living: usize,
    /// By stage, how many living objects are in it. That of `entry` is not kept and means nothing.
    pub stage_counts: Buffer<i64>,
    /// By stage, the value that `GetActivity` gives.
    pub activity_values: Buffer<Word>,
    /// NaN for an object that uses none. It stays empty until an object of the class does.
    headings: Vec<f64>,
    /// It is made when `RandomObject` first asks for the class.
    pool: Option<Pool>,
    ranks: Ranks,
    /// The free slots, the lowest last.
    free: Vec<u32>,
}

impl Object {
    pub const NULL: Self = Self(NULL);

    #[inline]
    pub fn new(class: ClassId, slot: u32) -> Self {
        Self(Word::from(FIRST_CLASS_TAG + class.0) << 32 | Word::from(slot))
    }

    /// Out of range for `null`, and for any word that is no object.
    #[inline]
    pub fn class(self) -> ClassId {
        ClassId(((self.0 >> 32) as u32).wrapping_sub(FIRST_CLASS_TAG))
    }

    #[inline]
    pub fn slot(self) -> usize {
        self.0 as u32 as usize
    }
}

impl Table {
    /// Whether a slot is held by an object that has been removed.
    pub fn has_removed(&self) -> bool {
        self.living + self.free.len() < self.flags.len()
    }

    /// How many living objects are in the activity at a position; `None` is `entry`.
    pub fn count_in(&self, activity: Option<usize>) -> usize {
        let counts = &self.stage_counts[1..];
        match activity {
            Some(position) => counts[position] as usize,
            None => self.living - counts.iter().sum::<i64>() as usize,
        }
    }

    /// Frees the slots of the removed objects but those to keep.
    fn sweep(&mut self, keep: &[bool]) {
        self.tidy();
        self.free.resize(self.flags.len() + 1, 0);
        let (free, mut count) = (&mut self.free[..], 0);
        for (slot, (&flags, &keep)) in self.flags.iter().zip(keep).enumerate().rev() {
            free[count] = slot as u32;
            count += usize::from((flags & GONE != 0) & !keep);
        }
        self.free.truncate(count);
    }

    /// The slots of the living objects, oldest first.
    pub fn tidy(&mut self) -> &[u32] {
        if self.roster.len() > self.living {
            let (roster, flags, mut kept) = (&mut self.roster[..], &*self.flags, 0);
            for position in 0..roster.len() {
                let slot = roster[position];
                roster[kept] = slot;
                kept += usize::from(flags[slot as usize] & REMOVED == 0);
            }
            self.roster.truncate(kept);
            self.ranks.clear();
        }
        &self.roster
    }
}

impl Objects {
    pub fn new(schema: &Schema) -> Self {
        let table = |class: &Class| Table {
            stage_counts: Buffer::new(vec![0; 1 + class.activities.len()]),
            activity_values: Buffer::new(
                (std::iter::once(0).chain(
                    class
                        .activities
                        .iter()
                        .map(|activity| Word::from(activity.name.0) + 1),
                ))
                .collect(),
            ),
            ..Table::default()
        };
        Self {
            tables: Buffer::new(schema.model.classes.iter().map(table).collect()),
            words: Buffer::new(vec![Buffer::default(); schema.word_columns]),
            bytes: Buffer::new(vec![Buffer::default(); schema.byte_columns]),
        }
    }

    #[inline]
    pub fn table(&self, class: ClassId) -> &Table {
        &self.tables[class.index()]
    }

    #[inline]
    pub fn table_mut(&mut self, class: ClassId) -> &mut Table {
        &mut self.tables[class.index()]
    }

    #[inline]
    pub fn get(&self, object: Object, column: Column) -> Word {
        let (index, slot) = (column.index(object.class()), object.slot());
        if column.is_narrow {
            self.bytes[index][slot].into()
        } else {
            self.words[index][slot]
        }
    }

    #[inline]
    pub fn set(&mut self, object: Object, column: Column, value: Word) {
        let (index, slot) = (column.index(object.class()), object.slot());
        if column.is_narrow {
            self.bytes[index][slot] = value as u8;
        } else {
            self.words[index][slot] = value;
        }
    }

    /// `null`, and any word that is no object, counts as gone.
    #[inline]
    fn flags(&self, object: Object) -> u8 {
        let table = self.tables.get(object.class().index());
        table
            .and_then(|table| table.flags.get(object.slot()).copied())
            .unwrap_or(REMOVED | GONE)
    }

    #[inline]
    pub fn is_alive(&self, object: Object) -> bool {
        self.flags(object) & REMOVED == 0
    }

    /// Whether primitives and paths may act on it.
    #[inline]
    pub fn is_usable(&self, object: Object) -> bool {
        self.flags(object) & GONE == 0
    }

    #[inline]
    pub fn is_initialising(&self, object: Object) -> bool {
        self.flags(object) & INITIALISING != 0
    }

    #[inline]
    pub fn position(&self, object: Object) -> [f64; 2] {
        self.table(object.class()).positions[object.slot()]
    }

    #[inline]
    pub fn stage(&self, object: Object) -> u32 {
        self.table(object.class()).stages[object.slot()]
    }

    #[inline]
    pub fn set_stage(&mut self, object: Object, stage: u32) {
        self.table_mut(object.class()).stages[object.slot()] = stage;
    }

    #[inline]
    pub fn transit(&mut self, object: Object, from: u32, to: u32) {
        let change = i64::from(self.is_alive(object));
        let table = self.table_mut(object.class());
        table.stages[object.slot()] = to;
        table.stage_counts[from as usize] -= change;
        table.stage_counts[to as usize] += change;
    }

    /// The position of its activity in its class; `None` is `entry`.
    pub fn activity(&self, object: Object) -> Option<usize> {
        (self.stage(object) as usize)
            .checked_sub(1)
            .filter(|_| !self.is_initialising(object))
    }

    pub fn id(&self, object: Object) -> u64 {
        self.table(object.class()).ids[object.slot()]
    }

    /// Oldest first.
    pub fn living(&self, class: ClassId) -> impl Iterator<Item = Object> {
        let objects = self
            .table(class)
            .roster
            .iter()
            .map(move |&slot| Object::new(class, slot));
        objects.filter(|&object| self.is_alive(object))
    }

    /// Adds free slots to a class.
    #[cold]
    fn grow(&mut self, schema: &Schema, class: ClassId) -> Outcome<()> {
        let table = &mut self.tables[class.index()];
        let old = table.flags.len();
        let slots = old + (old / 8).max(4);
        for column in &schema.layouts[class.index()].columns {
            if column.is_narrow {
                self.bytes[column.index(class)].grow_to(slots)?;
            } else {
                self.words[column.index(class)].grow_to(slots)?;
            }
        }
        table.positions.grow_to(slots)?;
        table.stages.grow_to(slots)?;
        table.ids.grow_to(slots)?;
        table.colors.grow_to(slots)?;
        table.flags.grow_to(slots)?;
        table.flags[old..].fill(REMOVED | GONE);
        table.free.extend((old as u32..slots as u32).rev());
        Ok(())
    }

    /// The values of an object's variables that may be references.
    pub fn references(&self, schema: &Schema, object: Object) -> impl Iterator<Item = Word> {
        let columns = schema.layouts[object.class().index()].references.iter();
        columns.map(move |&column| self.get(object, column))
    }

    /// Frees the slots of the removed objects but those to keep, and gives the bytes still in use.
    pub(super) fn sweep(&mut self, schema: &Schema, keep: &[Vec<bool>]) -> usize {
        let mut bytes = 0;
        for ((table, keep), layout) in self.tables.iter_mut().zip(keep).zip(&schema.layouts) {
            if table.has_removed() {
                table.sweep(keep);
            }
            bytes += (table.flags.len() - table.free.len()) * (SLOT_BYTES + layout.bytes);
            bytes += size_of_val(&table.headings[..]) + table.pool.as_ref().map_or(0, Pool::bytes);
        }
        bytes
    }

    /// The bytes of the free slots.
    pub(super) fn idle_bytes(&self, schema: &Schema) -> usize {
        let tables = self.tables.iter().zip(&schema.layouts);
        tables
            .map(|(table, layout)| {
                size_of::<Table>() + table.free.len() * (SLOT_BYTES + layout.bytes)
            })
            .sum()
    }
}
