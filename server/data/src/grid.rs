//! Grids of numbers: plain rows, or an ESRI ASCII grid, which has a header of keys and values.

use std::ops::ControlFlow;

use simlens_sim::words::counted;

use crate::cell::Cell;
use crate::numbers::{Numbers, Place, is_missing};
use crate::sheet::{Row, SAMPLED_ROWS, Separator, Sheet, lines};
use crate::table::Gaps;
use crate::{DataError, quoted};

const ESRI_KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GridSummary {
    pub width: usize,
    pub height: usize,
    pub warnings: Vec<DataError>,
}

/// Hands `take` the cells of each row in turn, from the file's first. A cell without a value is NaN.
///
/// An error can come after some cells have been taken, which the caller then drops.
pub fn read_grid(bytes: &[u8], mut take: impl FnMut(f64)) -> Result<GridSummary, DataError> {
    let mut sheet = Sheet::open(bytes)?;
    let separator = match &sheet {
        Sheet::Text(text) => separator_of(text),
        Sheet::Workbook(_) => Separator::None,
    };
    let mut numbers = Numbers::new(separator);
    let (sample, fault) = sheet.sample(separator);
    let layout = Layout::new(&sample, &numbers, separator)
        .map_err(|error| sheet.with_other_sheets(fault.unwrap_or(error)))?;
    let (mut gaps, mut cells, mut last_line) = (Gaps::default(), 0, 0);
    sheet.rows(separator, |row| {
        if row.line < layout.first_line {
            return Ok(ControlFlow::Continue(()));
        }
        let length = layout.length_of(row, separator)?;
        for column in layout.margin..layout.margin + length {
            let (text, place) = (
                row.cell(column),
                Place {
                    line: row.line,
                    column: Err(column + 1),
                },
            );
            let value = if is_missing(text) {
                f64::NAN
            } else {
                numbers.double(text, place)?
            };
            if !layout.no_data.is_some_and(f64::is_nan) {
                gaps.note(Cell::Double(value), place);
            }
            take(if layout.no_data == Some(value) {
                f64::NAN
            } else {
                value
            });
        }
        (cells, last_line) = (cells + length, row.line);
        Ok(ControlFlow::Continue(()))
    })?;
    let (width, height) = (layout.width, layout.height.unwrap_or(cells / layout.width));
    if width.checked_mul(height) != Some(cells) {
        let found = counted(cells, "number");
        let message =
            format!("the header says {width} columns and {height} rows, but there are {found}");
        return Err(DataError::at(last_line, message));
    }
    Ok(GridSummary {
        width,
        height,
        warnings: [gaps.warning(), numbers.finish()?]
            .into_iter()
            .flatten()
            .collect(),
    })
}

/// Judges by the first lines that have nothing but numbers.
fn separator_of(text: &str) -> Separator {
    let is_mark = |next: char| next.is_whitespace() || matches!(next, ',' | ';' | '"');
    let numbers = Numbers::new(Separator::Blanks);
    let is_numeric = |line: &&str| {
        let mut words = line.split(is_mark).take(SAMPLED_ROWS);
        line.contains(|next| !is_mark(next))
            && words.all(|word| is_missing(word) || numbers.parse(word).is_some())
    };
    let mut sample: Vec<_> = lines(text)
        .take(2 * SAMPLED_ROWS)
        .filter(is_numeric)
        .collect();
    if sample.is_empty() {
        sample.extend(lines(text).take(2 * SAMPLED_ROWS));
    }
    let has = |mark: char| sample.iter().any(|line| line.trim().contains(mark));
    let has_words = |part: &str| part.split_whitespace().nth(1).is_some();
    let is_spaced = (sample.iter()).any(|line| line.split([',', ';', '\t']).any(has_words));
    match () {
        _ if has(';') => Separator::Semicolon,
        _ if is_spaced => Separator::Blanks,
        _ if has('\t') => Separator::Tab,
        _ if has(',') => Separator::Comma,
        _ => Separator::Blanks,
    }
}

/// Where a grid's numbers start, and how many there must be.
struct Layout {
    first_line: usize,
    /// The empty columns to the left of a workbook's grid.
    margin: usize,
    width: usize,
    /// As an ESRI header says.
    height: Option<usize>,
    no_data: Option<f64>,
    /// An ESRI grid may break its lines anywhere.
    is_wrapped: bool,
}

impl Layout {
    fn new(sample: &[Row], numbers: &Numbers, separator: Separator) -> Result<Self, DataError> {
        let is_number = |cell: &str| is_missing(cell) || numbers.parse(cell).is_some();
        let last_extent = sample.last().map_or(0, Row::extent);
        // A row that is as long as the grid's and has numbers is one of them, with a slip in it.
        let is_title = |row: &&Row| {
            let first = row.iter().find(|cell| !cell.is_empty()).unwrap_or_default();
            let has_number = row.iter().any(|cell| numbers.parse(cell).is_some());
            let is_data = is_number(first) || has_number && row.extent() == last_extent;
            esri_entry(row).is_some() || !is_data
        };
        let (titles, rows) = sample.split_at(sample.iter().take_while(is_title).count());
        let Some(first) = rows.first() else {
            let message = if sample.is_empty() {
                "it is empty"
            } else {
                "it has no row of numbers"
            };
            return Err(DataError::new(message));
        };
        let entry = |wanted: &str| {
            let mut entries = titles
                .iter()
                .filter_map(|row| Some((row.line, esri_entry(row)?)));
            entries.find_map(|(line, (key, value))| {
                key.eq_ignore_ascii_case(wanted).then_some((line, value))
            })
        };
        let misfit = |key: &str, (line, value): (usize, &str)| {
            DataError::at(line, format!("`{key}` cannot be {}", quoted(value)))
        };
        let size = |key: &str| {
            let missing = || DataError::at(first.line, format!("the header above has no `{key}`"));
            let found = entry(key).ok_or_else(missing)?;
            let size = numbers
                .parse_integer(found.1)
                .and_then(|size| usize::try_from(size).ok());
            size.filter(|size| *size > 0)
                .ok_or_else(|| misfit(key, found))
        };
        let no_data = entry("NODATA_value").map(|found| match is_missing(found.1) {
            true => Ok(f64::NAN),
            false => numbers
                .parse(found.1)
                .ok_or_else(|| misfit("NODATA_value", found)),
        });
        // Separators at the end of every row make no column.
        let widest = rows.iter().map(Row::extent).max().unwrap_or(1);
        let indents = rows
            .iter()
            .filter_map(|row| row.iter().position(|cell| !cell.is_empty()));
        let margin = indents
            .min()
            .filter(|_| separator == Separator::None)
            .unwrap_or(0);
        let plain = Self {
            first_line: first.line,
            margin,
            width: if separator == Separator::None {
                widest - margin
            } else {
                widest.min(first.cells.len())
            },
            height: None,
            no_data: no_data.transpose()?,
            is_wrapped: false,
        };
        if entry("ncols").or(entry("nrows")).is_none() {
            return Ok(plain);
        }
        let width = size("ncols")?;
        Ok(Self {
            width,
            height: Some(size("nrows")?),
            is_wrapped: plain.width != width,
            ..plain
        })
    }

    /// The number of cells to read from a row. A workbook leaves out the empty ones at its end.
    fn length_of(&self, row: &Row, separator: Separator) -> Result<usize, DataError> {
        if row.iter().take(self.margin).any(|cell| !cell.is_empty()) {
            return Err(DataError::at(
                row.line,
                "the row starts to the left of those above it",
            ));
        }
        let length = match row.extent() - self.margin {
            extent if self.is_wrapped => return Ok(extent),
            extent if extent > self.width => extent,
            _ if separator != Separator::None && row.cells.len() < self.width => row.cells.len(),
            _ => return Ok(self.width),
        };
        let (found, width, first) = (counted(length, "cell"), self.width, self.first_line);
        Err(DataError::at(
            row.line,
            format!("the row has {found}, and that in line {first} has {width}"),
        ))
    }
}

/// The key and the value of a line of an ESRI header, whatever parts the grid's cells.
fn esri_entry(row: &Row) -> Option<(&str, &str)> {
    let mut words = row.iter().flat_map(str::split_whitespace);
    let key = words.next()?;
    let is_key = ESRI_KEYS
        .iter()
        .any(|known| key.eq_ignore_ascii_case(known));
    is_key.then(|| (key, words.next().unwrap_or_default()))
}
