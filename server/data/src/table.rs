//! The rows of a table, below its header.

use std::ops::ControlFlow;

use simlens_sim::words::counted;

use crate::cell::{Cell, CellType};
use crate::header::Header;
use crate::numbers::{Numbers, Place};
use crate::sheet::{Row, Separator, Sheet};
use crate::{DataError, quoted};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Column {
    pub name: String,
    pub ty: CellType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableSummary {
    pub rows: usize,
    /// What was read in a way that the file's author may not have meant.
    pub warnings: Vec<DataError>,
}

/// A table whose cells are left as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextTable {
    /// Columns that have neither a name nor a value are left out.
    pub header: Vec<String>,
    pub header_line: usize,
    pub rows: Vec<TextRow>,
    pub warnings: Vec<DataError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextRow {
    pub line: usize,
    /// One for each name of the header, without padding. A number has a point for a decimal comma.
    pub cells: Vec<String>,
}

/// Hands `take` the cells of each row in turn, in the order of `columns`. Other columns are ignored.
///
/// An error can come after some rows have been taken, which the caller then drops.
pub fn read_table(
    bytes: &[u8],
    columns: &[Column],
    mut take: impl FnMut(Cell<'_>),
) -> Result<TableSummary, DataError> {
    let mut sheet = Sheet::open(bytes)?;
    let names: Vec<_> = columns.iter().map(|column| column.name.as_str()).collect();
    let (header, positions) =
        Header::with_columns(&mut sheet, &names).map_err(|error| sheet.with_other_sheets(error))?;
    let (mut numbers, mut gaps, mut rows) = (Numbers::new(header.separator), Gaps::default(), 0);
    let short_rows = rows_below(&mut sheet, &header, |row| {
        rows += 1;
        for (column, &position) in columns.iter().zip(&positions) {
            let place = Place {
                line: row.line,
                column: Ok(&header.names[position]),
            };
            let cell = column.ty.read(row.cell(position), &mut numbers, place)?;
            gaps.note(cell, place);
            take(cell);
        }
        Ok(())
    })?;
    let warnings = [gaps.warning(), short_rows, numbers.finish()?];
    Ok(TableSummary {
        rows,
        warnings: warnings.into_iter().flatten().collect(),
    })
}

/// Reads a whole table as text. It is meant for small tables, such as the design of an experiment.
pub fn read_text_table(bytes: &[u8]) -> Result<TextTable, DataError> {
    let mut sheet = Sheet::open(bytes)?;
    let header = Header::guess(&mut sheet)?;
    let (mut numbers, mut rows) = (Numbers::new(header.separator), Vec::new());
    let short_rows = rows_below(&mut sheet, &header, |row| {
        let mut cells = Vec::new();
        for (position, name) in header.names.iter().enumerate() {
            let text = row.cell(position);
            let place = Place {
                line: row.line,
                column: if name.is_empty() {
                    Err(position + 1)
                } else {
                    Ok(name)
                },
            };
            if name.is_empty() && !text.is_empty() {
                return Err(place.error(format!(
                    "{} stands in a column without a name",
                    quoted(text)
                )));
            }
            let number = numbers
                .double(text, place)
                .ok()
                .and_then(|_| numbers.with_point(text));
            cells.extend((!name.is_empty()).then(|| number.unwrap_or(text.into()).into_owned()));
        }
        rows.push(TextRow {
            line: row.line,
            cells,
        });
        Ok(())
    })?;
    Ok(TextTable {
        header_line: header.line,
        header: header
            .names
            .into_iter()
            .filter(|name| !name.is_empty())
            .collect(),
        rows,
        warnings: [short_rows, numbers.finish()?]
            .into_iter()
            .flatten()
            .collect(),
    })
}

/// Visits the rows of a table. Some programs leave out empty cells at the end of a row, but a short
/// row may also have lost a cell elsewhere, so it gives a warning.
pub(crate) fn rows_below(
    sheet: &mut Sheet<'_>,
    header: &Header,
    mut visit: impl FnMut(&Row) -> Result<(), DataError>,
) -> Result<Option<DataError>, DataError> {
    let is_text = header.separator != Separator::None;
    let named = header
        .names
        .iter()
        .rposition(|name| !name.is_empty())
        .map_or(0, |last| last + 1);
    let lengths = |row: &Row| {
        format!(
            "the row has {}, and the header has {named}",
            counted(row.cells.len(), "cell")
        )
    };
    let (mut first_short, mut short_rows) = (None, 0);
    sheet.rows(header.separator, |row| {
        if row.line <= header.line {
            return Ok(ControlFlow::Continue(()));
        }
        if is_text && row.cells.len() > header.names.len() && row.extent() > header.names.len() {
            let help = "a cell that has the separator in it needs quotes";
            return Err(DataError::at(row.line, lengths(row)).with_help(help));
        }
        if row.iter().eq(header.names.iter().map(String::as_str)) {
            return Err(
                DataError::at(row.line, "the header is repeated").with_help("remove this row")
            );
        }
        let is_short = is_text && row.cells.len() < named;
        short_rows += usize::from(is_short);
        if is_short && first_short.is_none() {
            first_short = Some(DataError::at(row.line, lengths(row)));
        }
        visit(row).map_err(|error| {
            if is_short {
                error.with_help(lengths(row))
            } else {
                error
            }
        })?;
        Ok(ControlFlow::Continue(()))
    })?;
    let help = format!(
        "in {}, the last cells are read as empty",
        counted(short_rows, "such row")
    );
    Ok(first_short.map(|warning| warning.with_help(help)))
}

/// Counts the cells that are empty or `NA`.
#[derive(Default)]
pub(crate) struct Gaps {
    doubles: usize,
    texts: usize,
    first: Option<DataError>,
}

impl Gaps {
    pub fn note(&mut self, cell: Cell<'_>, place: Place<'_>) {
        match cell {
            Cell::Double(value) if value.is_nan() => self.doubles += 1,
            Cell::Text("") => self.texts += 1,
            _ => return,
        }
        self.first.get_or_insert_with(|| place.error(""));
    }

    pub fn warning(self) -> Option<DataError> {
        let reading = match (self.doubles, self.texts) {
            (_, 0) => "NaN".into(),
            (0, _) => "\"\"".into(),
            (doubles, texts) => format!("NaN ({doubles}) or \"\" ({texts})"),
        };
        let message = match self.doubles + self.texts {
            1 => format!("1 cell is empty or `NA`, and is read as {reading}"),
            count => {
                format!("{count} cells from here on are empty or `NA`, and are read as {reading}")
            }
        };
        self.first.map(|first| DataError { message, ..first })
    }
}
