//! The tables and the report. Each is one pass over the journal, so memory does not grow with it.

use std::borrow::Cow;
use std::io::{self, Write};

use indexmap::IndexMap;
use simlens_sim::{Budget, StepUnit};

use super::experiment::Experiment;
use super::folder::Folder;
use super::journal::{Cell, Entry, Merged, Status};
use super::report::Report;
use super::series;
use super::statistics::{Sample, rounded};
use simlens_model::Failure;
use simlens_record::table::text_cell;

pub const REPORT: &str = "report.html";

/// The messages of this many failed runs are kept for the report.
const FIRST_FAILURES: usize = 10;

/// What can be known only from all runs.
#[derive(Default)]
pub struct Survey {
    /// Of any run, in the order of the tables.
    pub columns: IndexMap<String, ColumnFacts>,
    pub failures: Failures,
}

#[derive(Clone, Copy, Default)]
pub struct ColumnFacts {
    group: u32,
    /// Whether it is a number at the end of some run.
    pub ends_as_number: bool,
    /// Whether it is text at some step.
    pub has_text: bool,
}

#[derive(Default)]
pub struct Failures {
    pub count: u64,
    /// Runs and their messages.
    pub first: Vec<(u64, String)>,
}

/// The runs of a complete experiment.
pub struct Runs<'a> {
    pub experiment: &'a Experiment,
    folder: &'a Folder,
    stop: &'a Budget,
}

pub fn write(
    experiment: &Experiment,
    unit: StepUnit,
    folder: &Folder,
    stop: &Budget,
) -> Result<Failures, Failure> {
    let runs = Runs {
        experiment,
        folder,
        stop,
    };
    let survey = Survey::of(&runs).map_err(|error| match error.kind() {
        io::ErrorKind::Interrupted => Failure::Interrupted,
        _ => Failure::file("read", &folder.journal().path, error),
    })?;
    folder.write("runs.csv", |file| write_runs(&runs, &survey, file))?;
    let mut report = Report::new(experiment, unit, &survey);
    folder.write("summary.csv", |file| {
        write_summary(&runs, &survey, &mut report, file)
    })?;
    if experiment.series {
        folder.write_direct("series.parquet", |file| series::write(&runs, &survey, file))?;
    }
    if experiment.agents.is_some() {
        folder.write_direct("agents.parquet", |file| series::write_agents(&runs, file))?;
    }
    folder.write(REPORT, |file| file.write_all(report.page().as_bytes()))?;
    Ok(survey.failures)
}

impl Runs<'_> {
    pub fn for_each(&self, mut visit: impl FnMut(&Entry) -> io::Result<()>) -> io::Result<()> {
        let mut merged = Merged::open(self.folder.journal())?;
        for run in 1..=self.experiment.runs() {
            self.stop.poll().map_err(|_| io::ErrorKind::Interrupted)?;
            let entry = merged
                .next_entry()?
                .filter(|entry| entry.record.number == run);
            visit(&entry.ok_or_else(|| {
                io::Error::other(format!("run {run} is not in its place in the journal"))
            })?)?;
        }
        Ok(())
    }
}

impl Survey {
    fn of(runs: &Runs<'_>) -> io::Result<Self> {
        let mut survey = Self::default();
        runs.for_each(|entry| {
            survey.note(entry);
            Ok(())
        })?;
        survey
            .columns
            .sort_by(|_, one, _, other| one.group.cmp(&other.group));
        Ok(survey)
    }

    fn note(&mut self, entry: &Entry) {
        let record = &entry.record;
        for (position, column) in entry.columns.iter().enumerate() {
            let known = self.columns.get_index_of(&column.name);
            let facts = ColumnFacts {
                group: column.group,
                ..ColumnFacts::default()
            };
            let index =
                known.unwrap_or_else(|| self.columns.insert_full(column.name.clone(), facts).0);
            let facts = &mut self.columns[index];
            facts.ends_as_number |= matches!(record.values.get(position), Some(Cell::Number(..)));
            facts.has_text |= record
                .series
                .as_ref()
                .is_some_and(|series| series.texts.binary_search(&position).is_ok());
        }
        if record.status != Status::Finished {
            self.failures.count += 1;
            if self.failures.first.len() < FIRST_FAILURES {
                self.failures
                    .first
                    .push((record.number, record.message.clone()));
            }
        }
    }

    /// The `cells` of one of the entry's rows, in the order of [`Self::columns`].
    pub fn arrange<'a>(&self, entry: &Entry, cells: &'a [Cell]) -> Vec<&'a Cell> {
        let mut arranged = vec![&Cell::Missing; self.columns.len()];
        for (column, cell) in entry.columns.iter().zip(cells) {
            if let Some(index) = self.columns.get_index_of(&column.name) {
                arranged[index] = cell;
            }
        }
        arranged
    }

    /// What is summarised: the number of steps, and each column that can be a number.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        let numeric = self
            .columns
            .iter()
            .filter(|(_, facts)| facts.ends_as_number);
        std::iter::once("steps").chain(numeric.map(|(name, _)| name.as_str()))
    }

    /// The value of each of [`Self::measures`]. A run that did not finish has none.
    fn measure(&self, entry: &Entry) -> Vec<Option<f64>> {
        let record = &entry.record;
        let steps = record
            .steps
            .filter(|_| record.status == Status::Finished)
            .map(|steps| steps as f64);
        let cells = self
            .arrange(entry, &record.values)
            .into_iter()
            .zip(self.columns.values());
        let numeric = cells.filter(|(_, facts)| facts.ends_as_number);
        std::iter::once(steps)
            .chain(numeric.map(|(cell, _)| cell.number()))
            .collect()
    }
}

fn write_runs(runs: &Runs<'_>, survey: &Survey, file: impl Write) -> io::Result<()> {
    let experiment = runs.experiment;
    let has_messages = survey.failures.count > 0;
    let mut table = csv::Writer::from_writer(file);
    let header = ["run", "seed"]
        .into_iter()
        .chain(varied_names(experiment))
        .chain(["status", "steps"]);
    let header = header
        .chain(survey.columns.keys().map(String::as_str))
        .chain(has_messages.then_some("message"));
    write_row(&mut table, header.map(text_cell))?;
    runs.for_each(|entry| {
        let record = &entry.record;
        let positions = experiment.positions(experiment.point_of(record.number));
        let mut row: Vec<Cow<'_, str>> = vec![
            record.number.to_string().into(),
            experiment.seed_of(record.number).to_string().into(),
        ];
        row.extend(experiment.values(&positions).map(parameter_cell));
        row.push(record.status.name().into());
        row.push(
            record
                .steps
                .map(|steps| steps.to_string())
                .unwrap_or_default()
                .into(),
        );
        row.extend(
            survey
                .arrange(entry, &record.values)
                .into_iter()
                .map(|cell| match cell {
                    Cell::Text(text) => text_cell(text),
                    _ => cell.text().unwrap_or_default().into(),
                }),
        );
        row.extend(has_messages.then(|| text_cell(&record.message)));
        write_row(&mut table, row)
    })?;
    table.flush()
}

fn write_summary(
    runs: &Runs<'_>,
    survey: &Survey,
    report: &mut Report<'_>,
    file: impl Write,
) -> io::Result<()> {
    let experiment = runs.experiment;
    let mut table = csv::Writer::from_writer(file);
    let header =
        varied_names(experiment).chain(["value", "count", "mean", "sd", "ci95_low", "ci95_high"]);
    write_row(&mut table, header.map(text_cell))?;
    let mut samples = vec![Sample::default(); survey.measures().count()];
    runs.for_each(|entry| {
        let run = entry.record.number;
        let (positions, measured) = (
            experiment.positions(experiment.point_of(run)),
            survey.measure(entry),
        );
        report.add(entry, &positions);
        for (sample, value) in samples.iter_mut().zip(measured) {
            value.into_iter().for_each(|value| sample.add(value));
        }
        if experiment.seed_of(run) < experiment.seeds {
            return Ok(());
        }
        survey
            .measures()
            .zip(&mut samples)
            .try_for_each(|(name, sample)| {
                let point = experiment.values(&positions).map(parameter_cell);
                write_row(
                    &mut table,
                    point
                        .chain([text_cell(name)])
                        .chain(sample_cells(std::mem::take(sample))),
                )
            })
    })?;
    table.flush()
}

fn sample_cells<'a>(sample: Sample) -> impl Iterator<Item = Cow<'a, str>> {
    let (low, high) = sample.interval().unzip();
    let figures = [sample.mean(), sample.deviation(), low, high];
    let figures =
        figures.map(|figure| figure.map(|figure| rounded(figure, 15)).unwrap_or_default());
    std::iter::once(sample.count.to_string())
        .chain(figures)
        .map(Cow::from)
}

fn varied_names(experiment: &Experiment) -> impl Iterator<Item = &str> {
    experiment.vary.iter().map(|axis| axis.name.as_str())
}

/// A negative number is no formula.
fn parameter_cell(value: Cow<'_, str>) -> Cow<'_, str> {
    let is_number = value.parse::<f64>().is_ok_and(f64::is_finite);
    if is_number {
        value
    } else {
        text_cell(&value).into_owned().into()
    }
}

fn write_row<'a>(
    table: &mut csv::Writer<impl Write>,
    cells: impl IntoIterator<Item = Cow<'a, str>>,
) -> io::Result<()> {
    cells
        .into_iter()
        .try_for_each(|cell| table.write_field(&*cell))?;
    Ok(table.write_record(None::<&str>)?)
}
