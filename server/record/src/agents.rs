//! The table of single agents: which steps go into it, and its file.

mod spool;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use simlens_model::Driver;
use simlens_model::disk::Draft;
use simlens_sim::{AgentValue, Column, Interrupt, Program, RunSettings, Simulation, Stop};

pub use self::spool::{Spool, SpooledColumn, read_spool};
use crate::ParquetWriter;
use crate::table::{Table, text_cell, value_text};

/// Decides at which steps of a run the agents are recorded. The last step always is one of them.
pub struct AgentSteps {
    /// `None` is the last step alone.
    every: Option<NonZeroU64>,
    limit: Option<u64>,
    /// Whether the model goes on after its last step, as a script does that has no step limit.
    goes_on: bool,
    recorded: Option<u64>,
}

impl AgentSteps {
    pub fn new(every: Option<NonZeroU64>, program: &dyn Program, settings: &RunSettings) -> Self {
        let default_limit = program.step_unit().default_limit;
        Self {
            every,
            limit: settings.steps.or(default_limit),
            goes_on: default_limit.is_none(),
            recorded: None,
        }
    }

    /// Whether to record the step that has just been completed.
    pub fn wants(&mut self, step: u64) -> bool {
        let is_due = self.limit == Some(step) || self.every.is_some_and(|every| step % every == 0);
        if is_due {
            self.recorded = Some(step);
        }
        is_due
    }

    /// The state at the last step of a run that has ended, if that is still to be recorded.
    ///
    /// Nothing told that it was the last. If the run has changed its state since, as one does that
    /// fails in the next step, it is run again up to there.
    pub fn last<'a>(&self, driver: &'a mut Driver) -> Option<&'a dyn Simulation> {
        let step = driver
            .last_step()
            .filter(|&step| self.recorded != Some(step))?;
        match driver.ending()? {
            Ok(_) if !self.goes_on => Some(driver.simulation()),
            Err(Stop::Interrupted(Interrupt::Stopped | Interrupt::TimedOut)) => None,
            _ => Some(driver.visit(step).ok()?),
        }
    }
}

/// The file of `run --agents`.
pub struct AgentFile {
    path: PathBuf,
    form: Form,
}

enum Form {
    Csv(Box<Table>),
    Parquet(Draft, ParquetWriter),
    /// Parquet names its columns and their types first. So if those are not known before the run,
    /// the rows wait in a temporary file.
    Spooled(Draft, Spool, BufWriter<File>),
}

impl AgentFile {
    /// Writes Parquet if the extension is `parquet` or `pq`, and otherwise CSV.
    pub fn create(path: &Path, simulation: &dyn Simulation) -> io::Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let form = if extension == "parquet" || extension == "pq" {
            let draft = Draft::new(path)?;
            let columns = simulation.agent_columns().into_iter();
            let known: Option<Vec<_>> = columns
                .map(|column| Some((column.name, column.kind?)))
                .collect();
            match known.filter(|_| simulation.has_fixed_agent_columns()) {
                Some(columns) => {
                    let writer = parquet_writer(&draft, columns)?;
                    Form::Parquet(draft, writer)
                }
                None => Form::Spooled(
                    draft,
                    Spool::default(),
                    BufWriter::new(tempfile::tempfile()?),
                ),
            }
        } else {
            Form::Csv(Box::new(Table::create(path)?))
        };
        let path = path.into();
        Ok(Self { path, form })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds a row for each agent at the step that a run has completed.
    pub fn add_step(&mut self, simulation: &dyn Simulation) -> io::Result<()> {
        let step = simulation.steps();
        match &mut self.form {
            Form::Csv(table) => {
                table.note_columns(&table_columns(simulation))?;
                try_each_agent(simulation, |row| {
                    table.add_row(step, |position| {
                        Some(match *row.get(position)? {
                            AgentValue::Text(text) => text_cell(text),
                            value => value_text(value),
                        })
                    })
                })
            }
            Form::Parquet(_, writer) => {
                try_each_agent(simulation, |row| writer.add_row(with_step(step, row)))
            }
            Form::Spooled(_, spool, file) => spool.add_step(simulation, file),
        }
    }

    /// `simulation` is the run as it ended.
    pub fn finish(self, simulation: &dyn Simulation) -> io::Result<()> {
        match self.form {
            Form::Csv(table) => table.finish(&table_columns(simulation)),
            Form::Parquet(draft, writer) => writer.finish().and_then(|()| draft.finish()),
            Form::Spooled(draft, mut spool, file) => {
                spool.note_columns(simulation);
                let columns = spool
                    .columns
                    .iter()
                    .map(|column| (column.name.clone(), column.kind()));
                let mut writer = parquet_writer(&draft, columns.collect())?;
                let mut file = file.into_inner()?;
                file.rewind()?;
                read_spool(BufReader::new(file), |step, row| {
                    writer.add_row(with_step(step, row))
                })?;
                writer.finish().and_then(|()| draft.finish())
            }
        }
    }
}

fn parquet_writer(
    draft: &Draft,
    mut columns: Vec<(String, simlens_sim::AgentColumnKind)>,
) -> io::Result<ParquetWriter> {
    columns.insert(0, ("step".into(), simlens_sim::AgentColumnKind::Integer));
    ParquetWriter::new(draft.file().try_clone()?, &columns)
}

fn with_step<'a>(step: u64, row: &[AgentValue<'a>]) -> impl Iterator<Item = AgentValue<'a>> {
    std::iter::once(AgentValue::Integer(step as i64)).chain(row.iter().copied())
}

fn table_columns(simulation: &dyn Simulation) -> Vec<Column> {
    let columns = simulation.agent_columns().into_iter();
    columns.map(|column| Column::new(column.name)).collect()
}

/// Visits the agents until a visit fails.
fn try_each_agent(
    simulation: &dyn Simulation,
    mut visit: impl FnMut(&[AgentValue<'_>]) -> io::Result<()>,
) -> io::Result<()> {
    let mut result = Ok(());
    simulation.agents(&mut |row| {
        if result.is_ok() {
            result = visit(row);
        }
    });
    result
}
