//! A file as rows of text cells, whatever its format.

use std::borrow::Cow;
use std::ops::ControlFlow;

use csv::{ReaderBuilder, StringRecord};
use simlens_base::text::{count_line_ends, decode, is_blank};

use crate::workbook::Workbook;
use crate::{DataError, MAX_BYTES, quoted};

/// The layout of a file is judged by this many rows, so that many title rows are passed over.
pub const SAMPLED_ROWS: usize = 200;

/// The most cells in a row. It bounds the memory that a file of nothing but separators takes.
pub const MAX_COLUMNS: usize = 1 << 20;

pub enum Sheet<'a> {
    Text(Cow<'a, str>),
    Workbook(Box<Workbook<'a>>),
}

/// What parts the cells of a row. It also tells how numbers may be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Comma,
    Semicolon,
    Tab,
    /// Any run of spaces and tabs.
    Blanks,
    /// The cells of a workbook need none.
    None,
}

/// A row that has at least one cell that is not empty.
#[derive(Clone, Default)]
pub struct Row {
    pub line: usize,
    pub cells: StringRecord,
}

/// What a visitor of rows gives: whether to go on, or why the file is refused.
pub type Visit = Result<ControlFlow<()>, DataError>;

impl<'a> Sheet<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, DataError> {
        let refusal = |what: &str| {
            let error = DataError::new(format!("it is {what}"));
            Err(error.with_help("save it as CSV, or as an `.xlsx` workbook without a password"))
        };
        match bytes {
            _ if bytes.len() > MAX_BYTES => {
                Err(DataError::new("it is larger than the limit of 1 GiB"))
            }
            [b'P', b'K', 3, 4, ..] => Ok(Self::Workbook(Box::new(Workbook::open(bytes)?))),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => refusal("an old or a protected Excel workbook"),
            [0x1F, 0x8B, ..] => refusal("compressed"),
            _ => text_of(bytes).map(Self::Text),
        }
    }

    /// The separators that a table in this file might have.
    pub fn separators(&self) -> &'static [Separator] {
        match self {
            Self::Text(_) => &[Separator::Tab, Separator::Semicolon, Separator::Comma],
            Self::Workbook(_) => &[Separator::None],
        }
    }

    /// Adds to an error that the data is not there, where it may be on a later sheet.
    pub fn with_other_sheets(&self, error: DataError) -> DataError {
        let Self::Workbook(workbook) = self else {
            return error;
        };
        let note = workbook
            .first_of_several()
            .map(|sheet| format!("only the first sheet, {}, is read", quoted(sheet)));
        let help = Vec::from_iter(error.help.iter().cloned().chain(note));
        DataError {
            help: (!help.is_empty()).then(|| help.join("; ")),
            ..error
        }
    }

    /// Visits the rows that are not empty.
    pub fn rows(
        &mut self,
        separator: Separator,
        mut visit: impl FnMut(&Row) -> Visit,
    ) -> Result<(), DataError> {
        let visit = |row: &Row| match row.iter().any(|cell| !cell.is_empty()) {
            true => visit(row),
            false => Ok(ControlFlow::Continue(())),
        };
        match (self, separator) {
            (Self::Workbook(workbook), _) => workbook.rows(visit),
            (Self::Text(text), Separator::Comma) => delimited_rows(text, b',', visit),
            (Self::Text(text), Separator::Semicolon) => delimited_rows(text, b';', visit),
            (Self::Text(text), Separator::Tab) => delimited_rows(text, b'\t', visit),
            (Self::Text(text), _) => rows_of_words(text, visit),
        }
    }

    /// The first rows, and the error that ended them early, if any.
    pub fn sample(&mut self, separator: Separator) -> (Vec<Row>, Option<DataError>) {
        let (mut rows, mut cells) = (Vec::new(), 0);
        let outcome = self.rows(separator, |row| {
            cells += row.cells.len();
            rows.push(row.clone());
            Ok(match rows.len() < SAMPLED_ROWS && cells < MAX_COLUMNS {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            })
        });
        (rows, outcome.err())
    }
}

impl Row {
    /// A cell without its padding; empty if the row ends before it.
    pub fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", trimmed)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trimmed)
    }

    /// The number of cells up to the last that is not empty.
    pub fn extent(&self) -> usize {
        let last = (0..self.cells.len()).rfind(|position| !self.cell(*position).is_empty());
        last.map_or(0, |last| last + 1)
    }
}

/// The CSV reader takes quotes for text when a space stands before them, as in `a, "b"`.
fn trimmed(cell: &str) -> &str {
    let trimmed = cell.trim_matches(is_blank);
    let unquoted = || trimmed.strip_prefix('"')?.strip_suffix('"');
    cell.starts_with(' ')
        .then(unquoted)
        .flatten()
        .unwrap_or(trimmed)
}

/// Most files are UTF-8, and those need no copy.
fn text_of(bytes: &[u8]) -> Result<Cow<'_, str>, DataError> {
    if let Ok(text) = str::from_utf8(bytes)
        && !bytes.contains(&0)
    {
        return Ok(text.trim_start_matches('\u{feff}').into());
    }
    decode(bytes)
        .map(|decoded| decoded.text.into())
        .map_err(|fault| {
            let diagnostic = fault.diagnostic();
            DataError {
                help: diagnostic.help,
                ..DataError::new(diagnostic.message)
            }
        })
}

fn delimited_rows(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(&Row) -> Visit,
) -> Result<(), DataError> {
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // The reader counts neither empty lines nor lines that end in CR, so the lines are counted here.
    let (mut row, mut counted, mut line) = (Row::default(), 0, 1);
    loop {
        let rest = text[reader.position().byte() as usize..].trim_start_matches(['\n', '\r']);
        let start = text.len() - rest.len();
        line += count_line_ends(&text[counted..start]);
        (row.line, counted) = (line, start);
        refuse_endless_row(rest, delimiter, line)?;
        let has_row = reader.read_record(&mut row.cells);
        if !has_row.map_err(|error| DataError::at(line, error.to_string()))? {
            return Ok(());
        }
        // The reader would take all up to the next quote, or the end, for one cell.
        let has_line_end = row
            .cells
            .as_slice()
            .bytes()
            .any(|byte| matches!(byte, b'\n' | b'\r'));
        if has_line_end
            && text[start..reader.position().byte() as usize]
                .matches('"')
                .count()
                % 2
                == 1
        {
            let error = DataError::at(line, "a quote is opened here, and not closed");
            return Err(error.with_help("within a quoted cell, a quote is written twice"));
        }
        if visit(&row)?.is_break() {
            return Ok(());
        }
    }
}

/// Looks at the line that `rest` starts with, before the reader takes memory for its cells.
fn refuse_endless_row(rest: &str, delimiter: u8, line: usize) -> Result<(), DataError> {
    let bytes = rest
        .bytes()
        .take_while(|byte| !matches!(byte, b'\n' | b'\r'));
    match bytes.filter(|byte| *byte == delimiter).nth(MAX_COLUMNS) {
        Some(_) => Err(too_many_cells(line)),
        None => Ok(()),
    }
}

pub fn too_many_cells(line: usize) -> DataError {
    DataError::at(
        line,
        "it has more cells than the limit of 1,048,576 in a row",
    )
}

fn rows_of_words(text: &str, mut visit: impl FnMut(&Row) -> Visit) -> Result<(), DataError> {
    let mut row = Row::default();
    for line in lines(text) {
        row.line += 1;
        row.cells.clear();
        for word in line.split(is_blank).filter(|word| !word.is_empty()) {
            if row.cells.len() > MAX_COLUMNS {
                return Err(too_many_cells(row.line));
            }
            row.cells.push_field(word.trim_matches('"'));
        }
        if visit(&row)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// A line ends in LF, CR or both.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text
            .find(['\n', '\r'])
            .or((!text.is_empty()).then_some(text.len()))?;
        let (line, rest) = text.split_at(end);
        text = rest
            .strip_prefix("\r\n")
            .or(rest.get(1..))
            .unwrap_or_default();
        Some(line)
    })
}
