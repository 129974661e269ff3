//! The CSV file of a run.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Seek};
use std::path::{Path, PathBuf};

use simlens_sim::{Column, Simulation, Value};

use simlens_model::disk;

/// Text as a CSV cell: what a spreadsheet would take for a formula gets an apostrophe before it.
pub fn text_cell(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub fn cell(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Text(text) => text_cell(text),
        _ => value.text().into(),
    }
}

/// The positions of `columns` in the order in which a table shows them.
pub fn column_order(columns: &[Column]) -> Vec<usize> {
    let mut order: Vec<_> = (0..columns.len()).collect();
    order.sort_by_key(|&position| columns[position].group);
    order
}

/// Writes a row for each step as it comes. If columns appear after the header has been written,
/// [`Self::finish`] writes the file again.
pub struct Table {
    path: PathBuf,
    /// Whether the rows go straight to `path`. A pipe cannot be written again, so its rows wait.
    direct: bool,
    writer: csv::Writer<File>,
    columns: Vec<Column>,
    /// The position in `columns` of each value in a row as written; `None` before the header.
    written: Option<Vec<usize>>,
    grown: bool,
}

impl Table {
    pub fn create(path: &Path) -> io::Result<Self> {
        let direct = path
            .metadata()
            .map_or(true, |metadata| metadata.is_file() || metadata.is_dir());
        let file = match direct {
            true => File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(true)
                .open(path)?,
            false => tempfile::tempfile()?,
        };
        let writer = csv::WriterBuilder::new().flexible(true).from_writer(file);
        Ok(Self {
            path: path.into(),
            direct,
            writer,
            columns: Vec::new(),
            written: None,
            grown: false,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn add_row(&mut self, simulation: &dyn Simulation) -> io::Result<()> {
        self.note_columns(simulation.columns())?;
        let values = simulation.values();
        self.writer.write_field(simulation.steps().to_string())?;
        for &position in self.written.iter().flatten() {
            self.writer
                .write_field(&*values.get(position).map(cell).unwrap_or_default())?;
        }
        Ok(self.writer.write_record(None::<&str>)?)
    }

    fn note_columns(&mut self, columns: &[Column]) -> io::Result<()> {
        let known = self.columns.len();
        self.columns
            .extend_from_slice(&columns[known.min(columns.len())..]);
        if let Some(written) = &mut self.written {
            written.extend(known..columns.len());
            self.grown |= known < columns.len();
            return Ok(());
        }
        self.written = Some(column_order(columns));
        write_header(&mut self.writer, columns)
    }

    pub fn finish(mut self, simulation: &dyn Simulation) -> io::Result<()> {
        self.note_columns(simulation.columns())?;
        let mut rows = self
            .writer
            .into_inner()
            .map_err(|error| error.into_error())?;
        if self.direct && !self.grown {
            return Ok(());
        }
        let mut field_of = vec![0; self.columns.len()];
        for (field, &position) in self.written.iter().flatten().enumerate() {
            field_of[position] = field + 1;
        }
        let fields: Vec<_> = column_order(&self.columns)
            .into_iter()
            .map(|position| field_of[position])
            .collect();
        rows.rewind()?;
        disk::replace_with(&self.path, |file| {
            let mut writer = csv::Writer::from_writer(file);
            write_header(&mut writer, &self.columns)?;
            for row in csv::ReaderBuilder::new()
                .flexible(true)
                .from_reader(BufReader::new(rows))
                .records()
            {
                let row = row?;
                writer.write_record(
                    [0].iter()
                        .chain(&fields)
                        .map(|&field| row.get(field).unwrap_or_default()),
                )?;
            }
            writer.flush()
        })
    }
}

fn write_header(writer: &mut csv::Writer<impl io::Write>, columns: &[Column]) -> io::Result<()> {
    writer.write_field("step")?;
    for position in column_order(columns) {
        writer.write_field(&*text_cell(&columns[position].name))?;
    }
    Ok(writer.write_record(None::<&str>)?)
}
