//! The geometry of the map: its edges, its cells, and the way round a torus.

use std::ops::Range;

use crate::runtime::word::floor;
use crate::runtime::{Outcome, fault};

/// Up to here, the middle of each cell is a double.
const LONGEST_SIDE: f64 = 1e15;

/// A table with an entry for each cell is always worth its memory up to this size.
const SMALL_MAP_CELLS: usize = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Map {
    pub axes: [Axis; 2],
    pub is_bounded: bool,
    pub is_torus: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub length: f64,
    /// The length on a torus, and otherwise infinite.
    pub period: f64,
    /// An offset that is longer than this has a shorter way round.
    pub half_period: f64,
    pub last_cell: i64,
    /// How many cells from 0 on are 1 wide. None counts on an endless map.
    whole_cells: u64,
}

impl Axis {
    fn new(length: f64, is_torus: bool) -> Self {
        let period = if is_torus { length } else { f64::INFINITY };
        Self {
            length,
            period,
            half_period: period / 2.0,
            last_cell: length.ceil() as i64 - 1,
            whole_cells: length as u64,
        }
    }

    #[inline]
    pub fn cell(&self, coordinate: f64) -> i64 {
        floor(coordinate).min(self.last_cell)
    }

    /// The shortest way from one coordinate to another.
    #[inline]
    pub fn offset(&self, from: f64, to: f64) -> f64 {
        let offset = to - from;
        if offset.abs() > self.half_period {
            offset - self.period.copysign(offset)
        } else {
            offset
        }
    }

    /// The length of [`Self::offset`], without a branch.
    #[inline]
    pub fn gap(&self, from: f64, to: f64) -> f64 {
        let direct = (to - from).abs();
        let around = self.period - direct;
        if around < direct { around } else { direct }
    }
}

impl Map {
    pub const ENDLESS: Self = {
        let endless = f64::INFINITY;
        let axis = Axis {
            length: endless,
            period: endless,
            half_period: endless,
            last_cell: i64::MAX,
            whole_cells: 0,
        };
        Self {
            axes: [axis; 2],
            is_bounded: false,
            is_torus: false,
        }
    };

    pub fn new(size: [f64; 2], is_torus: bool) -> Outcome<Self> {
        if !size.iter().all(|&side| side > 0.0 && side <= LONGEST_SIDE) {
            let [width, height] = size;
            return fault(format!(
                "a map's width and height must be above 0 and at most {LONGEST_SIDE:e}, \
                 not {width:?} and {height:?}"
            ));
        }
        Ok(Self {
            axes: size.map(|side| Axis::new(side, is_torus)),
            is_bounded: true,
            is_torus,
        })
    }

    /// Whether an object can stand at a position just as it is.
    #[inline]
    pub fn holds(&self, [x, y]: [f64; 2]) -> bool {
        let least = if self.is_bounded { 0.0 } else { f64::MIN };
        x >= least && x < self.axes[0].length && y >= least && y < self.axes[1].length
    }

    /// Where an object comes to stand that is sent to a position.
    #[inline]
    pub fn place(&self, position: [f64; 2]) -> Outcome<[f64; 2]> {
        if self.holds(position) {
            Ok(position)
        } else {
            self.bring_back(position)
        }
    }

    #[inline(never)]
    fn bring_back(&self, position: [f64; 2]) -> Outcome<[f64; 2]> {
        let placed = [0, 1].map(|axis| {
            let (coordinate, length) = (position[axis], self.axes[axis].length);
            if self.is_torus {
                // Rounding can give the length itself; adding zero takes the sign from -0.0.
                let wrapped = coordinate.rem_euclid(length);
                if wrapped == length {
                    0.0
                } else {
                    wrapped + 0.0
                }
            } else if self.is_bounded {
                coordinate.clamp(0.0, length)
            } else {
                coordinate
            }
        });
        if placed.iter().all(|coordinate| coordinate.is_finite()) {
            return Ok(placed);
        }
        fault(format!(
            "an object cannot stand at ({:?}, {:?})",
            position[0], position[1]
        ))
    }

    #[inline]
    pub fn cell(&self, [x, y]: [f64; 2]) -> [i64; 2] {
        [self.axes[0].cell(x), self.axes[1].cell(y)]
    }

    /// The cell of the map that a column and row stand for, unless they are off it.
    #[inline(always)]
    pub fn find_cell(&self, cell: [i64; 2]) -> Option<[i64; 2]> {
        let is_within = |axis: usize| cell[axis] as u64 <= self.axes[axis].last_cell as u64;
        if (is_within(0) && is_within(1)) || !self.is_bounded {
            return Some(cell);
        }
        let wrapped = |axis: usize| cell[axis].rem_euclid(self.cells_along(axis));
        self.is_torus.then(|| [wrapped(0), wrapped(1)])
    }

    /// Whether a cell is on a bounded map, and is not cut by its edge.
    #[inline]
    pub fn is_whole(&self, [column, row]: [i64; 2]) -> bool {
        (column as u64) < self.axes[0].whole_cells && (row as u64) < self.axes[1].whole_cells
    }

    #[inline]
    pub fn middle_of_whole(&self, cell: [i64; 2]) -> Option<[f64; 2]> {
        self.is_whole(cell)
            .then(|| cell.map(|start| start as f64 + 0.5))
    }

    /// The last cell of a row is narrower than the others if the width is no whole number.
    #[inline(always)]
    pub fn middle_of(&self, cell: [i64; 2]) -> [f64; 2] {
        let Some([column, row]) = self.find_cell(cell) else {
            return [cell[0] as f64 + 0.5, cell[1] as f64 + 0.5];
        };
        let middle = |start: f64, length: f64| {
            if start + 1.0 <= length {
                start + 0.5
            } else {
                (start + length) / 2.0
            }
        };
        [
            middle(column as f64, self.axes[0].length),
            middle(row as f64, self.axes[1].length),
        ]
    }

    /// For a bounded map.
    #[inline]
    pub fn cells_along(&self, axis: usize) -> i64 {
        self.axes[axis].last_cell + 1
    }

    /// The number of cells, if a table of them all is in proportion to a population.
    pub fn table_size(&self, population: usize) -> Option<usize> {
        let cells = self
            .is_bounded
            .then(|| self.cells_along(0).checked_mul(self.cells_along(1)))??;
        let most = SMALL_MAP_CELLS
            .max(population.saturating_mul(16))
            .min(i32::MAX as usize);
        usize::try_from(cells).ok().filter(|&cells| cells <= most)
    }

    /// As [`Self::cell`], on a map that is small enough for a table.
    #[inline]
    pub fn cell_of_table(&self, position: [f64; 2]) -> [i64; 2] {
        // No coordinate is negative here, so truncating rounds down.
        [0, 1].map(|axis| i64::from(position[axis] as u32).min(self.axes[axis].last_cell))
    }

    /// The position's cell in such a table.
    #[inline]
    pub fn cell_number(&self, position: [f64; 2]) -> usize {
        self.number_of(self.cell_of_table(position))
    }

    #[inline]
    pub fn number_of(&self, [column, row]: [i64; 2]) -> usize {
        (row * self.cells_along(0) + column) as usize
    }

    /// The columns or rows from `first` to `last`, of `count` on a bounded map, each once.
    #[inline]
    pub fn spans(&self, first: i64, last: i64, count: i64) -> [Range<i64>; 2] {
        let end = last.saturating_add(1);
        if !self.is_bounded || (first >= 0 && end <= count) {
            [first..end, 0..0]
        } else if !self.is_torus {
            [first.max(0)..end.min(count), 0..0]
        } else if end.saturating_sub(first) >= count {
            [0..count, 0..0]
        } else {
            let start = first.rem_euclid(count);
            let end = start + (end - first);
            [start..end.min(count), 0..(end - count).max(0)]
        }
    }
}
