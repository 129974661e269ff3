//! Reads tables and grids of numbers from the bytes of a file, as people save them.
//!
//! | function | gives |
//! |---|---|
//! | [`read_table`] | the columns that the caller asks for, by name and type, a cell at a time |
//! | [`read_text_table`] | all columns under their header, as text |
//! | [`guess_columns`] | the name and the narrowest type of each column |
//! | [`read_grid`] | the numbers of a plain or an ESRI ASCII grid, a cell at a time |
//!
//! A file is CSV with `,` or `;`, TSV, or an `.xlsx` workbook; its content tells which, not its name.
//! What cannot be read for sure is an error, or comes with a warning, and both name the line.
//!
//! The crate does no I/O and knows no language. The typed readers keep no rows, so checking a file
//! takes little memory, and the caller decides how much to hold.

mod cell;
mod grid;
mod guess;
mod header;
mod numbers;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod workbook;

use std::fmt;

pub use cell::{Cell, CellType};
pub use grid::{GridSummary, read_grid};
pub use guess::guess_columns;
pub use header::find_column;
pub use table::{Column, TableSummary, TextRow, TextTable, read_table, read_text_table};

/// The most that a file may have, and that a workbook may unpack to.
pub const MAX_BYTES: usize = 1 << 30;

/// Why a file cannot be read. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataError {
    /// The line, or a workbook's row, counted from 1.
    pub line: Option<usize>,
    /// A column's name in backquotes, or its number from 1.
    pub column: Option<String>,
    pub message: String,
    pub help: Option<String>,
}

impl DataError {
    fn new(message: impl Into<String>) -> Self {
        Self {
            line: None,
            column: None,
            message: message.into(),
            help: None,
        }
    }

    fn at(line: usize, message: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            ..Self::new(message)
        }
    }

    fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// The place and the message, as in ``people.csv, line 3, column `age`: `ten` is no integer``.
    pub fn in_file(&self, name: &str) -> String {
        let line = self.line.map(|line| format!(", line {line}"));
        let column = self
            .column
            .as_ref()
            .map(|column| format!(", column {column}"));
        let (line, column) = (line.unwrap_or_default(), column.unwrap_or_default());
        format!("{name}{line}{column}: {}", self.message)
    }
}

impl fmt::Display for DataError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.in_file("the file"))?;
        (self.help.iter()).try_for_each(|help| write!(formatter, "; {help}"))
    }
}

impl std::error::Error for DataError {}

/// A piece of a file for a message: short, in backquotes, and with nothing that a terminal obeys.
fn quoted(text: &str) -> String {
    let shown = simlens_sim::words::shortened(text, 40).replace(char::is_control, " ");
    format!("`{shown}`")
}
