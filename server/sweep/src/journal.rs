//! The runs that are complete.
//!
//! Each worker writes a *log* of its own, a line of JSON for each run in rising order, and no log
//! is ever continued. So a crash can only tear a log's last line, and nothing needs a lock, which
//! a cluster's file system may lack. With `--series`, a second file holds the rows of the steps,
//! and with `--agents` a third holds those of the agents.
//!
//! A run's number depends on the number of seeds. When an experiment is given more, its new logs go
//! into a folder that is named for that number, and the older ones are renumbered as they are read.

mod completed;
mod reader;
mod writer;

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};
use simlens_record::SpooledColumn;
use simlens_sim::{Column, Value};

pub use self::completed::Completed;
pub use self::reader::{Entry, Merged};
pub use self::writer::Writer;

const LOG_EXTENSION: &str = "runs";
const SEEDS_PREFIX: &str = "seeds-";

/// Where the logs of an experiment are.
#[derive(Clone)]
pub struct Journal {
    pub path: PathBuf,
    first_seeds: u64,
    seeds: u64,
}

/// A log, and how to bring the numbers of its runs up to date.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LogFile {
    path: PathBuf,
    seeds_then: u64,
    seeds_now: u64,
}

impl Journal {
    pub fn new(folder: &Path, first_seeds: u64, seeds: u64) -> Self {
        let path = folder.join("journal");
        Self {
            path,
            first_seeds,
            seeds,
        }
    }

    /// The folder for new logs.
    pub fn current(&self) -> PathBuf {
        match self.seeds == self.first_seeds {
            true => self.path.clone(),
            false => self.path.join(format!("{SEEDS_PREFIX}{}", self.seeds)),
        }
    }

    fn logs(&self) -> io::Result<Vec<LogFile>> {
        let (mut logs, mut folders) = (Vec::new(), vec![(self.path.clone(), self.first_seeds)]);
        while let Some((folder, seeds_then)) = folders.pop() {
            for entry in fs::read_dir(folder)? {
                let path = entry?.path();
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let seeds = name
                    .strip_prefix(SEEDS_PREFIX)
                    .and_then(|number| number.parse().ok());
                if let Some(seeds) = seeds.filter(|seeds| (1..=self.seeds).contains(seeds)) {
                    folders.push((path, seeds));
                } else if path
                    .extension()
                    .is_some_and(|extension| extension == LOG_EXTENSION)
                {
                    let seeds_now = self.seeds;
                    logs.push(LogFile {
                        path,
                        seeds_then,
                        seeds_now,
                    });
                }
            }
        }
        logs.sort();
        Ok(logs)
    }
}

impl LogFile {
    /// The present number of the run that this log calls `number`. The order of runs stays the same.
    fn renumber(&self, number: u64) -> u64 {
        let (index, seeds_then) = (number.saturating_sub(1), self.seeds_then.max(1));
        (index / seeds_then)
            .saturating_mul(self.seeds_now)
            .saturating_add(index % seeds_then + 1)
    }

    /// The number of the run with which it began, which its name tells.
    fn first_run(&self) -> Option<u64> {
        let (number, _) = self.path.file_name()?.to_str()?.split_once('-')?;
        Some(self.renumber(number.parse().ok()?))
    }
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Line {
    /// The name and the group of each value in the runs that follow.
    Columns(Vec<(String, u32)>),
    Run(Record),
}

#[derive(Deserialize, Serialize)]
pub struct Record {
    pub number: u64,
    pub status: Status,
    /// There is none after a time-out, since it would depend on the machine.
    pub steps: Option<u64>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub message: String,
    pub values: Vec<Cell>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<Series>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agents: Option<Agents>,
}

/// Where the rows of a run lie in its log's file of agents, and what their columns are.
#[derive(Deserialize, Serialize)]
pub struct Agents {
    pub start: u64,
    pub end: u64,
    pub columns: Vec<SpooledColumn>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Finished,
    Failed,
    Timeout,
}

/// Where the rows of a run lie in its log's file of steps.
#[derive(Default, Deserialize, Serialize)]
pub struct Series {
    pub start: u64,
    pub end: u64,
    /// The positions of the values that are text in some row.
    pub texts: Vec<usize>,
}

/// A step's number and values.
pub type Row = (u64, Vec<Cell>);

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
pub enum Cell {
    /// As printed, and its value if that is finite.
    Number(String, Option<f64>),
    Text(String),
    Missing,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::Failed => "failed",
            Self::Timeout => "timeout",
        }
    }
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(_, value) = self {
            *value
        } else {
            None
        }
    }

    /// As [`Self::number`], but with the infinities, which JSON holds only as their text.
    pub fn extended_number(&self) -> Option<f64> {
        match self {
            Self::Number(text, None) => text.parse().ok().filter(|value: &f64| value.is_infinite()),
            _ => self.number(),
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Number(text, _) | Self::Text(text) => Some(text),
            Self::Missing => None,
        }
    }
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        match value {
            Value::Number { value, text } => Self::Number(text, value.is_finite().then_some(value)),
            Value::Text(text) => Self::Text(text),
            Value::Missing => Self::Missing,
        }
    }
}

impl Line {
    fn columns(columns: &[Column]) -> Self {
        Self::Columns(
            columns
                .iter()
                .map(|column| (column.name.clone(), column.group))
                .collect(),
        )
    }
}

fn steps_file(log: &Path) -> PathBuf {
    log.with_extension("steps")
}

fn agents_file(log: &Path) -> PathBuf {
    log.with_extension("agents")
}
