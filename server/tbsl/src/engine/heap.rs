//! Strings, objects and lists. Values are plain numbers that count into the heap, and what
//! nothing holds is swept up from time to time.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::{Packed, Value};
use crate::arena::Id;
use crate::syntax::Name;
use crate::syntax::ast::Variable;

pub type Text = Rc<String>;

#[derive(Clone)]
pub struct Object {
    /// The variable of its `Init`, which gives it its name.
    pub variable: Id<Variable>,
    /// Counts the objects as they are made, from 1, and so tells it from those that had its place
    /// in the heap before. It is 0 in a free place.
    pub serial: u64,
    pub attributes: Vec<(Name, Packed)>,
    /// Only for an object with too many attributes to search.
    positions: Option<Box<FxHashMap<Name, usize>>>,
}

#[derive(Clone, Default)]
pub struct List {
    /// As [`Object::serial`].
    pub serial: u64,
    pub objects: VecDeque<Id<Object>>,
}

#[derive(Clone, Default)]
pub struct Heap {
    pub strings: Pool<Text>,
    pub objects: Pool<Object>,
    pub lists: Pool<List>,
    objects_made: u64,
    lists_made: u64,
}

#[derive(Clone)]
pub struct Pool<T> {
    items: Vec<T>,
    free: Vec<Id<T>>,
}

// What things take, in bytes, with the slack of growing vectors and the allocator's own.
pub const STRING_BYTES: usize = 96;
pub const OBJECT_BYTES: usize = 2 * size_of::<Object>() + 16;
pub const ATTRIBUTE_BYTES: usize = 2 * size_of::<(Name, Packed)>();
pub const LIST_BYTES: usize = 2 * size_of::<List>() + 16;
pub const ELEMENT_BYTES: usize = 2 * size_of::<Id<Object>>();

/// The most attributes that are searched one by one.
const FEW: usize = 16;

impl Object {
    #[inline]
    pub fn position(&self, name: Name) -> Option<usize> {
        match &self.positions {
            None => self.attributes.iter().position(|(own, _)| *own == name),
            Some(positions) => look_up(positions, name),
        }
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<Packed> {
        self.position(name)
            .map(|position| self.attributes[position].1)
    }

    #[inline]
    pub fn get_mut(&mut self, name: Name) -> Option<&mut Packed> {
        self.position(name)
            .map(|position| &mut self.attributes[position].1)
    }

    /// Adds an attribute that it does not have.
    pub fn add(&mut self, name: Name, value: Packed) {
        self.attributes.push((name, value));
        if self.attributes.len() > FEW {
            let positions = self.positions.get_or_insert_default();
            let unlisted = self.attributes.iter().enumerate().skip(positions.len());
            positions.extend(unlisted.map(|(position, (name, _))| (*name, position)));
        }
    }
}

/// Kept out of the machine's inner loop, which it would crowd.
#[inline(never)]
fn look_up(positions: &FxHashMap<Name, usize>, name: Name) -> Option<usize> {
    positions.get(&name).copied()
}

impl Default for Object {
    fn default() -> Self {
        Self {
            variable: Id::new(0),
            serial: 0,
            attributes: Vec::new(),
            positions: None,
        }
    }
}

impl Heap {
    pub fn new_object(&mut self, variable: Id<Variable>, capacity: usize) -> Id<Object> {
        self.objects_made += 1;
        let attributes = Vec::with_capacity(capacity);
        self.objects.add(Object {
            variable,
            serial: self.objects_made,
            attributes,
            positions: None,
        })
    }

    pub fn new_list(&mut self, objects: VecDeque<Id<Object>>) -> Id<List> {
        self.lists_made += 1;
        self.lists.add(List {
            serial: self.lists_made,
            objects,
        })
    }

    /// How many places the next collection must look at, used or not.
    pub fn places(&self) -> usize {
        self.strings.items.len() + self.objects.items.len() + self.lists.items.len()
    }

    /// Frees what `roots` do not lead to, and gives the bytes that remain.
    ///
    /// Lists hold only objects, and objects only numbers and strings, so three passes find all.
    pub fn collect(&mut self, roots: impl Iterator<Item = Packed>) -> usize {
        let mut strings = self.strings.unmarked();
        let mut objects = self.objects.unmarked();
        let mut lists = self.lists.unmarked();
        for root in roots {
            match root.unpack() {
                Value::String(id) => strings[id.index()] = true,
                Value::Object(id) => objects[id.index()] = true,
                Value::List(id) => lists[id.index()] = true,
                Value::Number(_) | Value::Unset => {}
            }
        }
        let mut bytes = 0;
        self.lists.sweep(&lists, |list| {
            list.objects
                .iter()
                .for_each(|object| objects[object.index()] = true);
            bytes +=
                LIST_BYTES + ELEMENT_BYTES * list.objects.len().max(list.objects.capacity() / 2);
        });
        self.objects.sweep(&objects, |object| {
            for (_, value) in &object.attributes {
                if let Value::String(id) = value.unpack() {
                    strings[id.index()] = true;
                }
            }
            bytes += OBJECT_BYTES + ATTRIBUTE_BYTES * object.attributes.len();
        });
        self.strings
            .sweep(&strings, |text| bytes += STRING_BYTES + text.len());
        bytes
    }
}

impl<T: Default> Pool<T> {
    pub fn add(&mut self, item: T) -> Id<T> {
        let Some(id) = self.free.pop() else {
            self.items.push(item);
            return Id::new(self.items.len() - 1);
        };
        self[id] = item;
        id
    }

    pub fn get(&self, id: Id<T>) -> Option<&T> {
        self.items.get(id.index())
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.items
    }

    fn unmarked(&self) -> Vec<bool> {
        vec![false; self.items.len()]
    }

    fn sweep(&mut self, marks: &[bool], mut keep: impl FnMut(&T)) {
        self.items.truncate(
            marks
                .iter()
                .rposition(|marked| *marked)
                .map_or(0, |last| last + 1),
        );
        self.free.clear();
        for (index, item) in self.items.iter_mut().enumerate().rev() {
            if marks[index] {
                keep(item);
            } else {
                *item = T::default();
                self.free.push(Id::new(index));
            }
        }
    }
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            free: Vec::new(),
        }
    }
}

impl<T> Index<Id<T>> for Pool<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.items[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Pool<T> {
    #[inline]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.items[id.index()]
    }
}
