//! Counts the objects in each cell, so that `MoveToFreeCell` finds a free one in constant time.

use rustc_hash::FxHashMap;
use simlens_sim::Random;

use super::Map;
use crate::runtime::Outcome;
use crate::runtime::heap::Heap;

const TABLE_CELL_BYTES: usize = 12;
const SPARSE_CELL_BYTES: usize = 48;

/// How many agents and resources each cell of a bounded map holds.
#[derive(Clone, Debug)]
pub(super) enum Occupancy {
    Table {
        /// For each cell its count, and if that is 0, its position in `free`.
        cells: Vec<[u32; 2]>,
        free: Vec<u32>,
    },
    /// For a map with far more cells than objects.
    Sparse(FxHashMap<[i64; 2], u32>),
}

impl Occupancy {
    pub fn new(heap: &mut Heap, map: &Map, population: usize) -> Outcome<Self> {
        let Some(size) = map.table_size(population) else {
            heap.charge(population * SPARSE_CELL_BYTES)?;
            return Ok(Self::Sparse(FxHashMap::default()));
        };
        heap.charge(size * TABLE_CELL_BYTES)?;
        let free: Vec<u32> = (0..size as u32).collect();
        Ok(Self::Table {
            cells: free.iter().map(|&cell| [0, cell]).collect(),
            free,
        })
    }

    /// Whether guessing would no longer soon find a free cell.
    pub fn is_outgrown(&self, map: &Map) -> bool {
        matches!(self, Self::Sparse(counts) if map.table_size(counts.len()).is_some())
    }

    pub fn enter(&mut self, map: &Map, position: [f64; 2]) {
        match self {
            Self::Table { cells, free } => {
                let cell = map.cell_number(position);
                let [count, at] = cells[cell];
                cells[cell][0] += 1;
                if count == 0 {
                    free.swap_remove(at as usize);
                    if let Some(&moved) = free.get(at as usize) {
                        cells[moved as usize][1] = at;
                    }
                }
            }
            Self::Sparse(counts) => *counts.entry(map.cell(position)).or_default() += 1,
        }
    }

    pub fn leave(&mut self, map: &Map, position: [f64; 2]) {
        match self {
            Self::Table { cells, free } => {
                let cell = map.cell_number(position);
                cells[cell] = [cells[cell][0] - 1, free.len() as u32];
                if cells[cell][0] == 0 {
                    free.push(cell as u32);
                }
            }
            Self::Sparse(counts) => {
                let cell = map.cell(position);
                if let Some(count @ 2..) = counts.remove(&cell) {
                    counts.insert(cell, count - 1);
                }
            }
        }
    }

    pub fn choose_free(&self, map: &Map, random: &mut Random) -> Option<[i64; 2]> {
        match self {
            Self::Table { free, .. } if free.is_empty() => None,
            Self::Table { free, .. } => {
                let (cell, columns) = (free[random.index(free.len())], map.cells_along(0) as u32);
                Some([cell % columns, cell / columns].map(i64::from))
            }
            Self::Sparse(counts) => {
                let guess = || map.axes.map(|axis| random.integer(0, axis.last_cell));
                std::iter::repeat_with(guess).find(|cell| !counts.contains_key(cell))
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Table { cells, .. } => cells.len() * TABLE_CELL_BYTES,
            Self::Sparse(counts) => counts.len() * SPARSE_CELL_BYTES,
        }
    }
}
