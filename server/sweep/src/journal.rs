//! The runs that are complete.
//!
//! Each worker writes a *log* of its own, a line of JSON for each run in rising order, and no log
//! is ever continued. So a crash can only tear a log's last line, and nothing needs a lock, which
//! a cluster's file system may lack. With `--series`, a second file holds the rows of the steps.

mod completed;
mod reader;
mod writer;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use simlens_sim::{Column, Value};

pub use self::completed::Completed;
pub use self::reader::{Entry, Merged};
pub use self::writer::Writer;

const LOG_EXTENSION: &str = "runs";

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
