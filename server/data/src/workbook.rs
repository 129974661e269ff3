//! The first sheet of an `.xlsx` workbook, with its cells as text. It is streamed, since a sheet with
//! one stray cell far away would otherwise take the memory of the whole rectangle.

use std::fmt::Display;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use crate::sheet::{MAX_COLUMNS, Row, Visit, too_many_cells};
use crate::{DataError, MAX_BYTES};

pub struct Workbook<'a> {
    file: Xlsx<Cursor<&'a [u8]>>,
    sheet: String,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, DataError> {
        let mut archive = guarded(|| zip::ZipArchive::new(Cursor::new(bytes)))?;
        let sizes =
            (0..archive.len()).filter_map(|part| Some(archive.by_index_raw(part).ok()?.size()));
        if sizes.fold(0, u64::saturating_add) > MAX_BYTES as u64 {
            return Err(DataError::new("it unpacks to more than the limit of 1 GiB"));
        }
        let file = guarded(|| Xlsx::new(Cursor::new(bytes)))?;
        let first = (file.sheets_metadata().iter()).find(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        let sheet = first
            .ok_or_else(|| unreadable("it has no sheet"))?
            .name
            .clone();
        Ok(Self { file, sheet })
    }

    /// The name of the sheet that is read, if there are others.
    pub fn first_of_several(&self) -> Option<&str> {
        (self.file.sheets_metadata().len() > 1).then_some(&self.sheet)
    }

    pub fn rows(&mut self, mut visit: impl FnMut(&Row) -> Visit) -> Result<(), DataError> {
        let Self { file, sheet } = self;
        let mut reader = guarded(|| file.worksheet_cells_reader(sheet))?;
        let mut row = Row::default();
        while let Some(cell) = guarded(|| reader.next_cell())? {
            let (line, column) = cell.get_position();
            let (line, column) = (line as usize + 1, column as usize);
            if *cell.get_value() == DataRef::Empty {
                continue;
            }
            if (line, column) < (row.line, row.cells.len()) {
                return Err(unreadable("its cells are out of order"));
            }
            if column > MAX_COLUMNS {
                return Err(too_many_cells(line));
            }
            if line > row.line {
                if visit(&row)?.is_break() {
                    return Ok(());
                }
                row.line = line;
                row.cells.clear();
            }
            (row.cells.len()..column).for_each(|_| row.cells.push_field(""));
            row.cells.push_field(&text_of(cell.get_value()));
        }
        visit(&row).map(drop)
    }
}

/// The reader panics on some damaged files, which must not take the editor down.
fn guarded<T, E: Display>(read: impl FnOnce() -> Result<T, E>) -> Result<T, DataError> {
    let outcome = catch_unwind(AssertUnwindSafe(read)).map_err(|_| unreadable("it is damaged"))?;
    outcome.map_err(unreadable)
}

fn unreadable(cause: impl Display) -> DataError {
    DataError::new(format!("it cannot be read as an `.xlsx` workbook: {cause}"))
        .with_help("save it again as `.xlsx` or as CSV")
}

/// A number's text reads back as the same number.
fn text_of(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::DateTime(time) => date_text(time),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A workbook stores a date as a count of days, which must not pass for a number.
fn date_text(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if time.is_duration() || !(1.0..3e6).contains(&days) {
        let seconds = (days.abs() * 86400.0).round() as u64;
        let sign = if days < 0.0 { "-" } else { "" };
        return format!(
            "{sign}{:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
    }
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    match (hour, minute, second) {
        (0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
        _ => format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"),
    }
}
