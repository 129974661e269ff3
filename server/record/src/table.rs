//! The CSV files of a run: a row for each step, or for each agent at a step.

mod whole_rows;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Seek};
use std::path::{Path, PathBuf};

use simlens_model::disk;
use simlens_sim::{AgentValue, Column, Simulation, Value};

use self::whole_rows::WholeRows;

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

/// A real has the fewest digits that give it back exactly, and NaN is empty.
pub(crate) fn value_text(value: AgentValue<'_>) -> Cow<'_, str> {
    match value {
        AgentValue::Text(text) => text.into(),
        AgentValue::Integer(value) => value.to_string().into(),
        AgentValue::Boolean(value) => value.to_string().into(),
        AgentValue::Real(value) if !value.is_nan() => format!("{value:?}").into(),
        AgentValue::Real(_) | AgentValue::Missing => "".into(),
    }
}

/// The positions of `columns` in the order in which a table shows them.
pub fn column_order(columns: &[Column]) -> Vec<usize> {
    let mut order: Vec<_> = (0..columns.len()).collect();
    order.sort_by_key(|&position| columns[position].group);
    order
}

/// Writes rows as they come, each beginning with its step. If columns appear after the header has
/// been written, [`Self::finish`] writes the file again.
pub struct Table {
    path: PathBuf,
    /// Whether the rows go straight to `path`. A pipe cannot be written again, so its rows wait.
    direct: bool,
    rows: WholeRows,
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
        Ok(Self {
            path: path.into(),
            direct,
            rows: WholeRows::new(file),
            columns: Vec::new(),
            written: None,
            grown: false,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds the observed values of the step that a run has completed.
    pub fn add_step(&mut self, simulation: &dyn Simulation) -> io::Result<()> {
        self.note_columns(simulation.columns())?;
        let values = simulation.values();
        self.add_row(simulation.steps(), |position| {
            values.get(position).map(cell)
        })
    }

    /// Adds a row, with the cell at each position of the columns noted so far.
    pub(crate) fn add_row<'a>(
        &mut self,
        step: u64,
        cell_at: impl Fn(usize) -> Option<Cow<'a, str>>,
    ) -> io::Result<()> {
        self.rows.add_field(&step.to_string());
        for &position in self.written.iter().flatten() {
            self.rows.add_field(&cell_at(position).unwrap_or_default());
        }
        self.rows.end_row()
    }

    /// Takes note of the columns that are new, which come last.
    pub(crate) fn note_columns(&mut self, columns: &[Column]) -> io::Result<()> {
        let known = self.columns.len();
        self.columns
            .extend_from_slice(&columns[known.min(columns.len())..]);
        if let Some(written) = &mut self.written {
            written.extend(known..columns.len());
            self.grown |= known < columns.len();
            return Ok(());
        }
        self.written = Some(column_order(columns));
        header(columns).for_each(|name| self.rows.add_field(&name));
        self.rows.end_row()
    }

    /// `columns` are those of the run as it ended.
    pub fn finish(mut self, columns: &[Column]) -> io::Result<()> {
        self.note_columns(columns)?;
        let mut rows = self.rows.finish()?;
        if self.direct && !self.grown {
            return Ok(());
        }
        let mut field_of = vec![0; self.columns.len()];
        for (field, &position) in self.written.iter().flatten().enumerate() {
            field_of[position] = field + 1;
        }
        let order = column_order(&self.columns).into_iter();
        let fields: Vec<_> = std::iter::once(0)
            .chain(order.map(|position| field_of[position]))
            .collect();
        rows.rewind()?;
        let mut reader = csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(BufReader::new(rows));
        disk::replace_with(&self.path, |file| {
            let mut writer = csv::Writer::from_writer(file);
            writer.write_record(header(&self.columns).map(Cow::into_owned))?;
            for row in reader.records() {
                let row = row?;
                writer.write_record(
                    fields
                        .iter()
                        .map(|&field| row.get(field).unwrap_or_default()),
                )?;
            }
            writer.flush()
        })
    }
}

fn header(columns: &[Column]) -> impl Iterator<Item = Cow<'_, str>> {
    let names = column_order(columns).into_iter();
    std::iter::once("step".into()).chain(names.map(|position| text_cell(&columns[position].name)))
}
