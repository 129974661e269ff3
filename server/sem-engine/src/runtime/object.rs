//! Agents, resources and the world: their header, their birth and their removal.

use super::heap::Heap;
use super::word::{NULL, Tag, Word, double, index};
use super::{Outcome, State, fault};
use crate::ir::{ClassId, ClassKind, MemberId, OwnerId};

/// The lower half holds the class and the flags, so that it equals the class's id just if the
/// object is ordinary. The upper half is the *stage*: 0 for `entry`, else the activity's position
/// plus 1; while the object is being initialised, the number of variables that are done.
pub(crate) const STATUS: usize = 0;
pub(crate) const X: usize = 1;
pub(crate) const Y: usize = 2;
/// The next and the previous object in the same cell.
pub(super) const LINKS: usize = 3;
/// The colour, and above it the object's number in its class's spatial indexes.
const LOOK: usize = 4;
const ID: usize = 5;
pub(crate) const HEADER_WORDS: usize = 6;

pub(crate) const INITIALISING: Word = 1 << 29;
pub(crate) const REMOVED: Word = 1 << 30;
pub(super) const NULL_STATUS: Word = REMOVED;
const CLASS_MASK: Word = INITIALISING - 1;

/// What an object costs in its class's roster and in the order of a round.
pub(super) const LISTING_BYTES: usize = 2 * size_of::<Object>();

/// The start of an object's block. A removed object keeps it while anything refers to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Object(pub u32);

/// The objects of one class, oldest first. Removed ones leave when it is next tidied.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roster {
    pub objects: Vec<Object>,
    pub living: usize,
}

impl Object {
    pub const NULL: Self = Self(0);

    #[inline]
    pub fn of(word: Word) -> Self {
        Self(index(word) as u32)
    }

    /// Not for `null`.
    #[inline]
    pub fn word(self) -> Word {
        Tag::Block.with(self.0 as usize)
    }

    #[inline]
    pub fn get(self, heap: &Heap, offset: usize) -> Word {
        heap.blocks[self.0 as usize + offset]
    }

    #[inline]
    fn set(self, heap: &mut Heap, offset: usize, value: Word) {
        heap.blocks[self.0 as usize + offset] = value;
    }

    #[inline]
    pub(super) fn halves(self, heap: &Heap, offset: usize) -> [u32; 2] {
        let word = self.get(heap, offset);
        [word as u32, (word >> 32) as u32]
    }

    #[inline]
    pub(super) fn set_halves(self, heap: &mut Heap, offset: usize, [lower, upper]: [u32; 2]) {
        self.set(heap, offset, Word::from(upper) << 32 | Word::from(lower));
    }

    #[inline]
    pub fn class(self, heap: &Heap) -> ClassId {
        ClassId((self.get(heap, STATUS) & CLASS_MASK) as u32)
    }

    #[inline]
    pub fn is_alive(self, heap: &Heap) -> bool {
        self.get(heap, STATUS) & REMOVED == 0
    }

    #[inline]
    pub fn is_initialising(self, heap: &Heap) -> bool {
        self.get(heap, STATUS) & INITIALISING != 0
    }

    #[inline]
    pub fn stage(self, heap: &Heap) -> u32 {
        self.halves(heap, STATUS)[1]
    }

    #[inline]
    pub fn set_stage(self, heap: &mut Heap, stage: u32) {
        self.set_halves(heap, STATUS, [self.halves(heap, STATUS)[0], stage]);
    }

    /// The position of its activity in its class; `None` is `entry`.
    pub fn activity(self, heap: &Heap) -> Option<usize> {
        (self.stage(heap) as usize)
            .checked_sub(1)
            .filter(|_| !self.is_initialising(heap))
    }

    #[inline]
    pub fn finish_initialising(self, heap: &mut Heap) {
        self.set(
            heap,
            STATUS,
            self.get(heap, STATUS) & (CLASS_MASK | REMOVED),
        );
    }

    pub fn id(self, heap: &Heap) -> u64 {
        self.get(heap, ID)
    }

    #[inline]
    pub fn position(self, heap: &Heap) -> [f64; 2] {
        [double(self.get(heap, X)), double(self.get(heap, Y))]
    }

    #[inline]
    pub(super) fn set_position(self, heap: &mut Heap, [x, y]: [f64; 2]) {
        self.set(heap, X, x.to_bits());
        self.set(heap, Y, y.to_bits());
    }

    pub fn color(self, heap: &Heap) -> u32 {
        self.halves(heap, LOOK)[0]
    }

    pub fn set_color(self, heap: &mut Heap, color: u32) {
        self.set_halves(heap, LOOK, [color, self.locator(heap)]);
    }

    #[inline]
    pub(super) fn locator(self, heap: &Heap) -> u32 {
        self.halves(heap, LOOK)[1]
    }

    pub(super) fn set_locator(self, heap: &mut Heap, locator: u32) {
        self.set_halves(heap, LOOK, [self.color(heap), locator]);
    }
}

impl Roster {
    /// The living objects.
    pub fn tidy(&mut self, heap: &Heap) -> &[Object] {
        if self.objects.len() > self.living {
            let mut kept = 0;
            for position in 0..self.objects.len() {
                let object = self.objects[position];
                self.objects[kept] = object;
                kept += usize::from(object.is_alive(heap));
            }
            self.objects.truncate(kept);
        }
        &self.objects
    }
}

impl State {
    /// Makes an object whose variables are yet to be initialised.
    pub fn begin_object(&mut self, class: ClassId, position: [f64; 2]) -> Outcome<Object> {
        let position = self.space.map.place(position)?;
        self.heap.charge(LISTING_BYTES)?;
        let object = Object::of(
            self.heap
                .new_block(self.schema.layouts[class.index()].words)?,
        );
        object.set(&mut self.heap, STATUS, Word::from(class.0) | INITIALISING);
        object.set(&mut self.heap, ID, self.next_id);
        object.set(&mut self.heap, LOOK, self.looks[class.index()].color.into());
        object.set_position(&mut self.heap, position);
        self.next_id += 1;
        let roster = &mut self.rosters[class.index()];
        roster.objects.push(object);
        roster.living += 1;
        self.space.enter(&mut self.heap, object, class, position);
        Ok(object)
    }

    /// Removes an object, unless it is removed already.
    pub fn remove(&mut self, object: Object) {
        if !object.is_alive(&self.heap) {
            return;
        }
        let class = object.class(&self.heap);
        self.space.leave(&mut self.heap, object, class);
        let status = object.get(&self.heap, STATUS);
        object.set(&mut self.heap, STATUS, status | REMOVED);
        self.rosters[class.index()].living -= 1;
        if object.word() == self.world {
            self.ending.get_or_insert("the world has ended");
        }
    }

    /// Whether primitives and paths may act on it.
    #[inline]
    pub fn is_usable(&self, object: Object) -> bool {
        object.is_alive(&self.heap)
            || object.is_initialising(&self.heap)
            || (object == self.acting && object != Object::NULL)
    }

    #[inline]
    pub fn usable(&self, word: Word) -> Outcome<Object> {
        let object = Object::of(word);
        if self.is_usable(object) {
            Ok(object)
        } else {
            self.unusable(word)
        }
    }

    #[cold]
    fn unusable<T>(&self, word: Word) -> Outcome<T> {
        if word == NULL {
            return fault("this needs an object, but was given `null`");
        }
        fault(format!(
            "{} has been removed",
            self.name_of(Object::of(word))
        ))
    }

    #[inline]
    pub fn current_object(&self) -> Outcome<Object> {
        if self.current == NULL {
            return fault("this needs a current object, and there is none at top level");
        }
        Ok(Object::of(self.current))
    }

    /// Checks the head of a path.
    pub fn check_owner(&self, word: Word, owner: OwnerId) -> Outcome<()> {
        let object = Object::of(word);
        let classes = self.schema.classes_with(owner);
        if self.is_usable(object) && classes.binary_search(&object.class(&self.heap)).is_ok() {
            return Ok(());
        }
        let owner = &self.schema.model.owners[owner.index()];
        if word == NULL {
            return fault(format!("the path to `{owner}` goes through `null`"));
        }
        let name = self.name_of(object);
        if !self.is_usable(object) {
            return fault(format!(
                "the path to `{owner}` goes through {name}, which has been removed"
            ));
        }
        fault(format!(
            "the path goes through {name}, which has no class or feature `{owner}`"
        ))
    }

    pub fn is_initialised(&self, object: Object, member: MemberId) -> bool {
        !object.is_initialising(&self.heap) || {
            let members = &self.schema.model.classes[object.class(&self.heap).index()].members;
            members[..object.stage(&self.heap) as usize]
                .iter()
                .rev()
                .any(|&done| done == member)
        }
    }

    /// As in `sheep#7`.
    pub fn name_of(&self, object: Object) -> String {
        format!(
            "{}#{}",
            self.schema.class_name(object.class(&self.heap)),
            object.id(&self.heap)
        )
    }

    /// The value of `GetActivity`.
    pub fn activity_of(&self, object: Object) -> Word {
        let class = &self.schema.model.classes[object.class(&self.heap).index()];
        let name = |position: usize| Word::from(class.activities[position].name.0) + 1;
        object.activity(&self.heap).map_or(0, name)
    }

    pub fn living(&self, class: ClassId) -> impl Iterator<Item = Object> {
        let objects = self.rosters[class.index()].objects.iter().copied();
        objects.filter(|object| object.is_alive(&self.heap))
    }

    pub fn living_agents(&self) -> usize {
        let classes = self.schema.model.classes.iter().zip(&self.rosters);
        let agents = classes.filter(|(class, _)| class.kind == ClassKind::Agent);
        agents.map(|(_, roster)| roster.living).sum()
    }
}
