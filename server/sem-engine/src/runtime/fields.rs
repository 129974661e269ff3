//! Fields: a value for each cell of a grid.
//!
//! A field is a block that holds its size and an ordinary list of its cells, row by row. So the
//! collector, the memory limit and snapshots need to know nothing of fields, and machine code reads
//! a cell as it reads an element. The list always has `width * height` elements.

use super::heap::{Heap, WORD_BYTES};
use super::word::{NULL, double};
use super::{Outcome, State, Word, fault};
use crate::ir::Type;

/// The offsets in a field's block.
pub(crate) const CELLS: u32 = 0;
pub(crate) const WIDTH: u32 = 1;
pub(crate) const HEIGHT: u32 = 2;
/// The cells as they were before the latest update, whose memory the next update fills; or `null`.
const SPARE_CELLS: u32 = 3;

/// A field that the run view draws.
#[derive(Clone, Debug)]
pub(crate) struct ShownField {
    pub field: Word,
    pub cell_type: Type,
    pub color: u32,
}

impl Heap {
    /// The width and the height.
    pub fn field_extent(&self, field: Word) -> [usize; 2] {
        [WIDTH, HEIGHT].map(|offset| self.load(field, offset as usize) as usize)
    }

    pub fn field_cells(&self, field: Word) -> &[Word] {
        self.list(self.load(field, CELLS as usize))
    }

    pub fn field_cells_mut(&mut self, field: Word) -> &mut [Word] {
        let cells = self.load(field, CELLS as usize);
        self.list_mut(cells).elements_mut()
    }

    pub fn copy_of_field(&mut self, field: Word) -> Outcome {
        let [width, height] = self.field_extent(field);
        let cells = self.copy_of_list(self.load(field, CELLS as usize))?;
        self.block_of(&[cells, width as Word, height as Word, NULL])
    }

    /// A list as long as the field's cells, which nothing else refers to. The field gives up its
    /// spare one, so that a rule which updates the same field again gets another.
    pub fn take_spare_cells(&mut self, field: Word) -> Outcome {
        match self.load(field, SPARE_CELLS as usize) {
            NULL => self.copy_of_list(self.load(field, CELLS as usize)),
            spare => {
                self.store(field, SPARE_CELLS as usize, NULL);
                Ok(spare)
            }
        }
    }

    pub fn replace_cells(&mut self, field: Word, cells: Word) {
        self.store(
            field,
            SPARE_CELLS as usize,
            self.load(field, CELLS as usize),
        );
        self.store(field, CELLS as usize, cells);
    }
}

impl State {
    /// A field whose cells are all zero words. It needs a column and a row at least.
    pub fn new_field(&mut self, width: i64, height: i64) -> Outcome {
        if width < 1 || height < 1 {
            return fault(format!(
                "a field's width and height must be 1 or more, not {width} and {height}"
            ));
        }
        let count = usize::try_from(width.saturating_mul(height)).unwrap_or(usize::MAX);
        let cells = self.heap.new_list()?;
        (self.heap.reserve(cells, count)?).extend(std::iter::repeat_n(0, count));
        (self.heap).block_of(&[cells, width as Word, height as Word, NULL])
    }

    /// The position of a cell in the field's list.
    #[inline]
    pub fn cell_index(&self, field: Word, cell: [i64; 2]) -> Outcome<usize> {
        let [width, height] = self.heap.field_extent(field);
        match [self.along(cell[0], width), self.along(cell[1], height)] {
            [Some(column), Some(row)] => Ok(row * width + column),
            _ => off_field(cell, [width, height]),
        }
    }

    /// The column or row of `size` that an index stands for, unless it is off the field.
    #[inline]
    fn along(&self, index: i64, size: usize) -> Option<usize> {
        if (index as u64) < size as u64 {
            return Some(index as usize);
        }
        (self.space.map.is_torus).then(|| index.rem_euclid(size as i64) as usize)
    }

    /// The values of the cells around one, row by row.
    pub fn cells_around(&self, field: Word, index: usize) -> impl Iterator<Item = Word> {
        let ([width, height], cells) =
            (self.heap.field_extent(field), self.heap.field_cells(field));
        let around =
            |middle: usize, size| [-1, 0, 1].map(|step| self.along(middle as i64 + step, size));
        let (columns, rows) = (around(index % width, width), around(index / width, height));
        ([0, 1, 2, 3, 5, 6, 7, 8].into_iter())
            .filter_map(move |place| Some(cells[rows[place / 3]? * width + columns[place % 3]?]))
    }

    /// Each cell gives an eighth of `share` of its value to each of its neighbours.
    ///
    /// It works in place, a row at a time, with copies of the old rows that it still needs. That
    /// touches half the memory that a second field would. A cell beside a hard edge keeps the
    /// eighths of its missing neighbours, as if each of those had the cell's own value.
    pub fn diffuse(&mut self, field: Word, share: f64) -> Outcome<()> {
        if !(0.0..=1.0).contains(&share) {
            return fault(format!(
                "the share that diffuses must be from 0.0 to 1.0, not {share:?}"
            ));
        }
        self.poll()?;
        let ([width, height], is_torus) = (self.heap.field_extent(field), self.space.map.is_torus);
        self.heap.admit(4 * (width + 2) * WORD_BYTES)?;
        let cells = self.heap.field_cells_mut(field);
        let blank = vec![0.0; width + 2];
        let (mut above, mut own, mut below) = (blank.clone(), blank.clone(), blank.clone());
        let mut past_the_end = blank;
        copy_row(&mut own, &cells[..width], is_torus);
        if is_torus {
            copy_row(&mut above, &cells[(height - 1) * width..], true);
            past_the_end.copy_from_slice(&own);
        }
        for row in 0..height {
            let (cells, later) = cells[row * width..].split_at_mut(width);
            match later.get(..width) {
                Some(next) => copy_row(&mut below, next, is_torus),
                None => std::mem::swap(&mut below, &mut past_the_end),
            }
            let rows = [&above[..], &own[..], &below[..]];
            let lines = |at: usize, size: usize| match is_torus {
                true => 3,
                false => 1 + usize::from(at > 0) + usize::from(at + 1 < size),
            };
            let kept = |columns: usize| {
                let neighbors = columns * lines(row, height) - 1;
                1.0 - share * neighbors as f64 / 8.0
            };
            diffuse_row(cells, rows, kept(3), share / 8.0);
            for edge in [0, width - 1] {
                let (cell, rows) = (&mut cells[edge..=edge], rows.map(|row| &row[edge..]));
                diffuse_row(cell, rows, kept(lines(edge, width)), share / 8.0);
            }
            std::mem::swap(&mut above, &mut own);
            std::mem::swap(&mut own, &mut below);
        }
        Ok(())
    }
}

/// Copies a row between two margins, which on a torus hold the cells of the other end.
fn copy_row(padded: &mut [f64], cells: &[Word], is_torus: bool) {
    for (copy, &cell) in padded[1..].iter_mut().zip(cells) {
        *copy = double(cell);
    }
    if is_torus {
        (padded[0], padded[cells.len() + 1]) = (padded[cells.len()], padded[1]);
    }
}

/// The order of the additions is fixed, so vector instructions of any width give the same result.
fn diffuse_row(cells: &mut [Word], rows: [&[f64]; 3], kept: f64, given: f64) {
    let count = cells.len();
    let [above, own, below] =
        rows.map(|row| [&row[..count], &row[1..][..count], &row[2..][..count]]);
    for at in 0..count {
        let around = (above[0][at] + above[1][at] + above[2][at] + own[0][at])
            + (below[0][at] + below[1][at] + below[2][at] + own[2][at]);
        cells[at] = (kept * own[1][at] + given * around).to_bits();
    }
}

#[cold]
fn off_field<T>([column, row]: [i64; 2], [width, height]: [usize; 2]) -> Outcome<T> {
    fault(format!(
        "the cell [{column}, {row}] is off the field: its columns are 0 to {}, and its rows 0 to {}",
        width - 1,
        height - 1
    ))
}
