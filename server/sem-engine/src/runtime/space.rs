//! The map, and the indexes that answer questions about it.
//!
//! An index is built when a class is first asked about, and kept up from then on. So a class that
//! nobody looks for moves at no cost.

mod buckets;
mod cells;
mod look;
mod map;
mod occupancy;
mod queries;

use rustc_hash::FxHashMap;

pub(crate) use look::Look;
pub(crate) use map::{Axis, Map};

use self::buckets::Levels;
use self::cells::Cells;
use self::occupancy::Occupancy;
use super::heap::Heap;
use super::{Object, Outcome, State};
use crate::ir::{Class, ClassId, ClassKind};

const PAINT_BYTES: usize = 40;

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub map: Map,
    /// By class.
    indexes: Vec<Indexes>,
    occupancy: Option<Occupancy>,
    /// Whether a run view is watching. Only then are cells painted.
    pub is_recording: bool,
    pub painted: FxHashMap<[i64; 2], u32>,
}

#[derive(Clone, Debug)]
struct Indexes {
    occupies_cells: bool,
    cells: Option<Cells>,
    levels: Option<Levels>,
}

impl Space {
    pub fn new(classes: &[Class], is_recording: bool) -> Self {
        let indexes = |class: &Class| Indexes {
            occupies_cells: class.kind != ClassKind::World,
            cells: None,
            levels: None,
        };
        Self {
            map: Map::ENDLESS,
            indexes: classes.iter().map(indexes).collect(),
            occupancy: None,
            is_recording,
            painted: FxHashMap::default(),
        }
    }

    #[inline]
    pub(super) fn enter(&mut self, heap: &mut Heap, object: Object, class: ClassId, at: [f64; 2]) {
        let indexes = &mut self.indexes[class.index()];
        if let Some(cells) = &mut indexes.cells {
            cells.insert(heap, object, self.map.cell_number(at));
        }
        if let Some(levels) = &mut indexes.levels {
            levels.insert(heap, object, at);
        }
        if let Some(occupancy) = self.occupancy.as_mut().filter(|_| indexes.occupies_cells) {
            occupancy.enter(&self.map, at);
        }
    }

    #[inline]
    pub(super) fn leave(&mut self, heap: &mut Heap, object: Object, class: ClassId) {
        let (indexes, at) = (&mut self.indexes[class.index()], object.position(heap));
        if let Some(cells) = &mut indexes.cells {
            cells.remove(heap, object, self.map.cell_number(at));
        }
        if let Some(levels) = &mut indexes.levels {
            levels.remove(heap, object);
        }
        if let Some(occupancy) = self.occupancy.as_mut().filter(|_| indexes.occupies_cells) {
            occupancy.leave(&self.map, at);
        }
    }

    /// `to` must be on the map.
    #[inline]
    fn relocate(&mut self, heap: &mut Heap, object: Object, to: [f64; 2]) {
        let from = object.position(heap);
        object.set_position(heap, to);
        if !object.is_alive(heap) {
            return;
        }
        let indexes = &mut self.indexes[object.class(heap).index()];
        if let Some(cells) = &mut indexes.cells {
            let (from, to) = (self.map.cell_number(from), self.map.cell_number(to));
            if from != to {
                cells.remove(heap, object, from);
                cells.insert(heap, object, to);
            }
        }
        if let Some(levels) = &mut indexes.levels {
            levels.relocate(heap, object, to);
        }
        if let Some(occupancy) = self.occupancy.as_mut().filter(|_| indexes.occupies_cells) {
            occupancy.leave(&self.map, from);
            occupancy.enter(&self.map, to);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let of_class = |indexes: &Indexes| {
            indexes.cells.as_ref().map_or(0, Cells::bytes)
                + indexes.levels.as_ref().map_or(0, Levels::bytes)
        };
        self.indexes.iter().map(of_class).sum::<usize>()
            + self.occupancy.as_ref().map_or(0, Occupancy::bytes)
            + self.painted.len() * PAINT_BYTES
    }
}

impl State {
    #[inline]
    pub fn move_to(&mut self, object: Object, position: [f64; 2]) -> Outcome<()> {
        let position = self.space.map.place(position)?;
        self.space.relocate(&mut self.heap, object, position);
        Ok(())
    }

    /// Also brings the objects that exist onto the new map.
    pub fn set_map(&mut self, map: Map) -> Outcome<()> {
        if map == self.space.map {
            return Ok(());
        }
        let space = &mut self.space;
        space.map = map;
        space.occupancy = None;
        space
            .painted
            .retain(|&cell, _| map.find_cell(cell) == Some(cell));
        for indexes in &mut space.indexes {
            (indexes.cells, indexes.levels) = (None, None);
        }
        let listed = self
            .rosters
            .iter()
            .flat_map(|roster| &roster.objects)
            .copied();
        let finishing = [self.acting, Object::of(self.current)];
        for object in listed.chain(
            finishing
                .into_iter()
                .filter(|&object| object != Object::NULL),
        ) {
            let position = map.place(object.position(&self.heap))?;
            object.set_position(&mut self.heap, position);
        }
        Ok(())
    }

    pub fn paint(&mut self, cell: [i64; 2], color: u32) -> Outcome<()> {
        let Some(cell) = self.space.map.find_cell(cell) else {
            return Ok(());
        };
        match self.space.painted.get_mut(&cell) {
            Some(painted) => *painted = color,
            None => {
                self.heap.charge(PAINT_BYTES)?;
                self.space.painted.insert(cell, color);
            }
        }
        Ok(())
    }
}
