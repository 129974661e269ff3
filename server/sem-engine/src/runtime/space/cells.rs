use std::ops::Range;

use super::Map;
use crate::runtime::heap::Heap;
use crate::runtime::object::LINKS;
use crate::runtime::{Object, Outcome, Word};

/// The objects of one class by cell, on a map that is small enough for a table.
/// Those in one cell form a chain, through the links in their headers.
#[derive(Clone, Debug)]
pub(super) struct Cells {
    heads: Vec<Object>,
    /// How many objects stand behind another in a cell.
    followers: usize,
}

impl Cells {
    pub fn new(heap: &mut Heap, map: &Map, size: usize, objects: &[Object]) -> Outcome<Self> {
        heap.charge(size * size_of::<Object>())?;
        let mut cells = Self {
            heads: vec![Object::NULL; size],
            followers: 0,
        };
        for &object in objects {
            cells.insert(heap, object, map.cell_number(object.position(heap)));
        }
        Ok(cells)
    }

    #[inline]
    pub fn insert(&mut self, heap: &mut Heap, object: Object, cell: usize) {
        let next = std::mem::replace(&mut self.heads[cell], object);
        object.set_halves(heap, LINKS, [next.0, 0]);
        // The block of `null` has links too, which nothing reads. That saves a branch.
        set_previous(heap, next, object);
        self.followers += usize::from(next != Object::NULL);
    }

    #[inline]
    pub fn remove(&mut self, heap: &mut Heap, object: Object, cell: usize) {
        let [next, previous] = object.halves(heap, LINKS).map(Object);
        let head = &mut self.heads[cell];
        *head = std::hint::select_unpredictable(previous == Object::NULL, next, *head);
        previous.set_halves(heap, LINKS, [next.0, previous.halves(heap, LINKS)[1]]);
        set_previous(heap, next, previous);
        self.followers -= usize::from(next.0 | previous.0 != 0);
    }

    /// Appends the objects of one cell to a list.
    #[inline]
    pub fn gather_cell(&self, heap: &mut Heap, list: Word, cell: usize) -> Outcome<()> {
        let mut object = self.heads[cell];
        while object != Object::NULL {
            heap.reserve(list, 1)?.extend([object.word()]);
            object = next_of(heap, object);
        }
        Ok(())
    }

    /// Fills a list with the objects of the cells around `middle`.
    #[inline]
    pub fn gather_around(
        &self,
        heap: &mut Heap,
        list: Word,
        map: &Map,
        middle: [i64; 2],
        reach: i64,
    ) -> Outcome<()> {
        let spans = |axis| {
            map.spans(
                middle[axis] - reach,
                middle[axis] + reach,
                map.cells_along(axis),
            )
        };
        let (columns, rows) = (spans(0), spans(1));
        let own = self.heads[map.number_of(middle)];
        let side = 2 * reach as usize + 1;
        let found = heap.refill(list, side * side)?;
        let (spare, mut count) = (found.spare(), 0);
        let mut gather = |columns: &Range<i64>, rows: &Range<i64>| {
            for row in rows.clone() {
                let cells = map.number_of([columns.start, row])..map.number_of([columns.end, row]);
                for &head in &self.heads[cells] {
                    spare[count] = head.word();
                    count += usize::from((head != Object::NULL) & (head != own));
                }
            }
        };
        for rows in rows.iter().filter(|rows| !rows.is_empty()) {
            for columns in columns.iter().filter(|columns| !columns.is_empty()) {
                gather(columns, rows);
            }
        }
        found.length = count;
        if self.followers > 0 {
            gather_followers(heap, list)
        } else {
            Ok(())
        }
    }

    pub fn bytes(&self) -> usize {
        self.heads.len() * size_of::<Object>()
    }
}

/// Appends to a list of the heads of chains the rest of each chain.
fn gather_followers(heap: &mut Heap, list: Word) -> Outcome<()> {
    let mut position = 0;
    while let Some(&object) = heap.list(list).get(position) {
        let next = next_of(heap, Object::of(object));
        let found = heap.reserve(list, 1)?;
        found.spare()[0] = next.word();
        found.length += usize::from(next != Object::NULL);
        position += 1;
    }
    Ok(())
}

#[inline]
fn next_of(heap: &Heap, object: Object) -> Object {
    Object(object.halves(heap, LINKS)[0])
}

#[inline]
fn set_previous(heap: &mut Heap, object: Object, previous: Object) {
    object.set_halves(heap, LINKS, [next_of(heap, object).0, previous.0]);
}
