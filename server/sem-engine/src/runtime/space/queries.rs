//! The questions that models ask about space. Each fills a list that it is given.

use super::buckets::Search;
use super::cells::Cells;
use super::occupancy::Occupancy;
use crate::ir::ClassId;
use crate::runtime::word::index;
use crate::runtime::{Object, Outcome, State, Word, fault};

/// Further than this, looking at each cell can cost far more than the answer.
const LONGEST_CELL_REACH: i64 = 8;

impl State {
    pub fn neighbors(&mut self, list: Word, class: ClassId, radius: f64) -> Outcome<()> {
        let asker = self.current_object()?;
        if radius < 0.0 || radius.is_nan() {
            self.heap.list_mut(list).clear();
            return Ok(());
        }
        let middle = self.objects.position(asker);
        let (axes, most) = (self.space.map.axes, largest_square_within(radius));
        let test = move |object, [x, y]: [f64; 2]| {
            let (across, down) = (axes[0].gap(middle[0], x), axes[1].gap(middle[1], y));
            (across * across + down * down <= most) & (object != asker)
        };
        self.search(
            list,
            Search {
                class,
                middle,
                reach: radius,
                test,
            },
        )
    }

    #[inline]
    pub fn objects_at(&mut self, list: Word, class: ClassId, cell: [i64; 2]) -> Outcome<()> {
        let Some(cell) = self.space.map.find_cell(cell) else {
            self.heap.list_mut(list).clear();
            return Ok(());
        };
        self.prepare_cells(class, 0)?;
        let map = &self.space.map;
        if let Some(cells) = &self.space.indexes[class.index()].cells {
            return cells.gather_cell(&mut self.heap, list, map.number_of(cell));
        }
        self.search_cell(list, class, cell)
    }

    #[inline]
    pub fn objects_at_once(&mut self, list: Word, class: ClassId, cell: [i64; 2]) -> Option<()> {
        let map = &self.space.map;
        let cells = self.space.indexes.get_mut(class.index())?.cells.as_mut()?;
        (cells.is_current() && map.is_whole(cell)).then_some(())?;
        cells.gather_cell_at_once(self.heap.lists.get_mut(index(list))?, map.number_of(cell))
    }

    #[inline(never)]
    fn search_cell(&mut self, list: Word, class: ClassId, cell: [i64; 2]) -> Outcome<()> {
        let map = self.space.map;
        let test = move |_, position| map.cell(position) == cell;
        self.search(
            list,
            Search {
                class,
                middle: map.middle_of(cell),
                reach: 0.5,
                test,
            },
        )
    }

    #[inline]
    pub fn grid_neighbors(&mut self, list: Word, class: ClassId, reach: i64) -> Outcome<()> {
        let own = self
            .space
            .map
            .cell(self.objects.position(self.current_object()?));
        if (1..=LONGEST_CELL_REACH).contains(&reach) {
            self.prepare_cells(class, reach)?;
            if let Some(cells) = &mut self.space.indexes[class.index()].cells {
                return cells.gather_around(&mut self.heap, list, &self.space.map, own, reach);
            }
        }
        self.search_around_cell(list, class, own, reach)
    }

    #[inline]
    pub fn grid_neighbors_at_once(&mut self, list: Word, class: ClassId, reach: i64) -> Option<()> {
        let map = &self.space.map;
        let cells = self.space.indexes.get_mut(class.index())?.cells.as_mut()?;
        (cells.is_current() && (1..=LONGEST_CELL_REACH).contains(&reach)).then_some(())?;
        let table = self.objects.tables.get(self.current.class().index())?;
        let own = map.cell_of_table(*table.positions.get(self.current.slot())?);
        cells.gather_around_at_once(self.heap.lists.get_mut(index(list))?, map, own, reach)
    }

    #[inline(never)]
    fn search_around_cell(
        &mut self,
        list: Word,
        class: ClassId,
        own: [i64; 2],
        reach: i64,
    ) -> Outcome<()> {
        if reach <= 0 {
            self.heap.list_mut(list).clear();
            return Ok(());
        }
        let map = self.space.map;
        let test = move |_, position| {
            let cell = map.cell(position);
            let is_near = |axis: usize| {
                let direct = cell[axis].abs_diff(own[axis]);
                let around = if map.is_torus {
                    map.cells_along(axis) as u64 - direct
                } else {
                    direct
                };
                direct.min(around) <= reach as u64
            };
            cell != own && is_near(0) && is_near(1)
        };
        let search = Search {
            class,
            middle: map.middle_of(own),
            reach: reach as f64 + 0.5,
            test,
        };
        self.search(list, search)
    }

    /// Fills a list with the objects in the 4 cells that share an edge with the current object's.
    pub fn adjacent_neighbors(&mut self, list: Word, class: ClassId) -> Outcome<()> {
        self.grid_neighbors(list, class, 1)?;
        let cell_of = |object| self.space.map.cell(self.objects.position(object));
        let (own, found, mut kept) = (cell_of(self.current), self.heap.list_mut(list), 0);
        let objects = found.elements_mut();
        for position in 0..objects.len() {
            let cell = cell_of(Object(objects[position]));
            objects[kept] = objects[position];
            kept += usize::from(cell[0] == own[0] || cell[1] == own[1]);
        }
        found.length = kept;
        Ok(())
    }

    pub fn move_to_free_cell(&mut self) -> Outcome<()> {
        let object = self.current_object()?;
        let space = &self.space;
        if !space.map.is_bounded {
            return fault("`MoveToFreeCell` needs a map: call `SetMap` first");
        }
        if space
            .occupancy
            .as_ref()
            .is_none_or(|occupancy| occupancy.is_outgrown(&space.map))
        {
            self.count_occupants()?;
        }
        let (map, occupancy) = (&self.space.map, self.space.occupancy.as_ref());
        match occupancy.and_then(|occupancy| occupancy.choose_free(map, &mut self.random)) {
            Some(cell) => self.move_to(object, map.middle_of(cell)),
            None => Ok(()),
        }
    }

    #[cold]
    fn count_occupants(&mut self) -> Outcome<()> {
        let population = self.objects.tables.iter().map(|table| table.living).sum();
        let mut occupancy = Occupancy::new(&mut self.heap, &self.space.map, population)?;
        for (class, indexes) in self.space.indexes.iter().enumerate() {
            for object in self
                .objects
                .living(ClassId::new(class))
                .filter(|_| indexes.occupies_cells)
            {
                occupancy.enter(&self.space.map, self.objects.position(object));
            }
        }
        self.space.occupancy = Some(occupancy);
        Ok(())
    }

    /// Gets the class's table of cells ready, if the map allows one.
    #[inline(always)]
    fn prepare_cells(&mut self, class: ClassId, reach: i64) -> Outcome<()> {
        let cells = &mut self.space.indexes[class.index()].cells;
        let (map, table) = (&self.space.map, self.objects.table_mut(class));
        if cells.is_none()
            && let Some(size) = map.table_size(table.living)
        {
            *cells = Some(Cells::new(&mut self.heap, class, size)?);
        }
        if let Some(cells) = cells {
            cells.refresh(map, table);
            self.space.latest_question = Some((class, reach));
        }
        Ok(())
    }

    #[inline]
    fn search(
        &mut self,
        list: Word,
        search: Search<impl Fn(Object, [f64; 2]) -> bool + Copy>,
    ) -> Outcome<()> {
        let (levels, width) = (
            &mut self.space.indexes[search.class.index()].levels,
            search.reach,
        );
        levels.gather(
            &mut self.heap,
            list,
            &self.space.map,
            self.objects.table_mut(search.class),
            search,
            width,
        )
    }
}

/// The largest number whose root is at most `radius`, so that comparing squares decides just as a
/// model would that takes the root.
#[inline]
fn largest_square_within(radius: f64) -> f64 {
    let mut square = radius * radius;
    while square.is_finite() && square.next_up().sqrt() <= radius {
        square = square.next_up();
    }
    square
}
