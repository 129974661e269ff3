//! The map, and the indexes that answer questions about it.
//!
//! An index is built when a class is first asked about, and kept up from then on. So a class that
//! nobody looks for moves at no cost.

mod appearance;
mod buckets;
mod cells;
mod map;
mod nearest;
mod occupancy;
mod queries;

use rustc_hash::FxHashMap;

pub(crate) use appearance::Appearance;
pub(crate) use map::{Axis, Map};

use self::buckets::Levels;
use self::cells::{Cells, Change};
use self::nearest::NearestIndex;
use self::occupancy::Occupancy;
use super::objects::REMOVED;
use super::{Object, Outcome, State};
use crate::ir::{Class, ClassId, ClassKind};

const PAINT_BYTES: usize = 40;

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub map: Map,
    /// By class.
    indexes: Vec<Indexes>,
    /// The class and the reach of the latest question to a table of cells.
    latest_question: Option<(ClassId, i64)>,
    occupancy: Option<Occupancy>,
    /// Whether a run view is watching. Only then are cells painted.
    pub is_recording: bool,
    pub painted: FxHashMap<[i64; 2], u32>,
}

#[derive(Clone, Debug)]
struct Indexes {
    occupies_cells: bool,
    cells: Option<Cells>,
    levels: Levels,
    nearest: NearestIndex,
}

impl Space {
    pub fn new(classes: &[Class], is_recording: bool) -> Self {
        let indexes = |class: &Class| Indexes {
            occupies_cells: class.kind != ClassKind::World,
            cells: None,
            levels: Levels::default(),
            nearest: NearestIndex::default(),
        };
        Self {
            map: Map::ENDLESS,
            indexes: classes.iter().map(indexes).collect(),
            latest_question: None,
            occupancy: None,
            is_recording,
            painted: FxHashMap::default(),
        }
    }

    #[inline]
    pub(super) fn enter(&mut self, object: Object, at: [f64; 2]) {
        self.update(object, None, Some(at));
    }

    #[inline]
    pub(super) fn leave(&mut self, object: Object, at: [f64; 2]) {
        self.update(object, Some(at), None);
    }

    /// Tells the indexes that a living object has come, moved or gone.
    #[inline(always)]
    fn update(&mut self, object: Object, from: Option<[f64; 2]>, to: Option<[f64; 2]>) {
        let (map, indexes) = (&self.map, &mut self.indexes[object.class().index()]);
        if let Some(cells) = &mut indexes.cells
            && !cells.is_stale()
        {
            let [from, to] = [from, to].map(|at| at.map(|at| map.cell_number(at)));
            cells.follow(Change { object, from, to });
        }
        if !indexes.levels.is_empty() {
            indexes.levels.update(object, from.is_some(), to);
        }
        if !indexes.nearest.levels.is_empty() {
            indexes.nearest.levels.update(object, from.is_some(), to);
        }
        if let Some(occupancy) = self.occupancy.as_mut().filter(|_| indexes.occupies_cells) {
            from.inspect(|&from| occupancy.leave(map, from));
            to.inspect(|&to| occupancy.enter(map, to));
        }
    }

    /// What the latest question would read of a table of cells, if it were asked somewhere else.
    pub fn latest_reading(&self) -> Option<(&[u32], i64)> {
        let (class, reach) = self.latest_question?;
        Some((self.indexes[class.index()].cells.as_ref()?.heads(), reach))
    }

    pub(super) fn bytes(&self) -> usize {
        let of_class = |indexes: &Indexes| {
            indexes.cells.as_ref().map_or(0, Cells::bytes)
                + indexes.levels.bytes()
                + indexes.nearest.levels.bytes()
        };
        self.indexes.iter().map(of_class).sum::<usize>()
            + self.occupancy.as_ref().map_or(0, Occupancy::bytes)
            + self.painted.len() * PAINT_BYTES
    }
}

impl State {
    #[inline(always)]
    pub fn move_to(&mut self, object: Object, position: [f64; 2]) -> Outcome<()> {
        let position = self.space.map.place(position)?;
        let table = self.objects.table_mut(object.class());
        let from = std::mem::replace(&mut table.positions[object.slot()], position);
        if table.flags[object.slot()] & REMOVED == 0 {
            self.space.update(object, Some(from), Some(position));
        }
        Ok(())
    }

    /// Moves the current object to a position on the map, if no index needs to hear of it.
    #[inline]
    pub fn move_unwatched(&mut self, position: [f64; 2]) -> Option<()> {
        let (class, slot) = (self.current.class().index(), self.current.slot());
        let indexes = self.space.indexes.get(class)?;
        let is_watched = (indexes.cells.as_ref()).is_some_and(|cells| !cells.is_stale())
            || !indexes.levels.is_empty()
            || !indexes.nearest.levels.is_empty()
            || self.space.occupancy.is_some();
        if is_watched {
            return None;
        }
        *self
            .objects
            .tables
            .get_mut(class)?
            .positions
            .get_mut(slot)? = position;
        Some(())
    }

    /// Also brings the objects that exist onto the new map.
    pub fn set_map(&mut self, map: Map) -> Outcome<()> {
        if map == self.space.map {
            return Ok(());
        }
        let space = &mut self.space;
        space.map = map;
        space.occupancy = None;
        space.latest_question = None;
        space
            .painted
            .retain(|&cell, _| map.find_cell(cell) == Some(cell));
        for indexes in &mut space.indexes {
            (indexes.cells, indexes.levels) = (None, Levels::default());
            indexes.nearest = NearestIndex::default();
        }
        for position in self
            .objects
            .tables
            .iter_mut()
            .flat_map(|table| table.positions.iter_mut())
        {
            *position = map.place(*position)?;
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
