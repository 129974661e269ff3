//! What the server and a worker say to each other, as lines of JSON. The server sends one [`Job`]
//! and then the model's bundle, then the commands for a live run, and closes the worker's input to
//! stop it. The worker sends [`Event`]s.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::extensions::{Page, Status};

#[derive(Debug, Deserialize, Serialize)]
pub struct Job {
    pub target: Option<String>,
    pub task: Task,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Task {
    Run(RunTask),
    StateChart { with_update: bool },
}

#[derive(Debug, Deserialize, Serialize)]
pub struct RunTask {
    pub seed: u64,
    pub steps: Option<u64>,
    pub overrides: Vec<(String, String)>,
    pub queries: Vec<String>,
    pub max_memory: Option<usize>,
    pub sends_view: bool,
    pub writes_page: bool,
    pub is_live: bool,
    pub resume: Option<simlens_live::Settings>,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Event {
    Output(String),
    View(Value),
    Progress(Progress),
    /// A live run has ended, and its worker waits for commands.
    Rested(Report),
    /// A command has made a live run start again.
    Restarted,
    /// The last one.
    Ended(Report),
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Progress {
    pub activity: String,
    pub done: u64,
    pub total: Option<u64>,
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Report {
    pub status: Status,
    pub steps: u64,
    pub summary: String,
    pub faults: Vec<Mark>,
    pub values: Vec<Mark>,
    pub page: Option<Box<Page>>,
}

/// Something to show at a range of bytes in a file.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Mark {
    pub path: String,
    pub start: u32,
    pub end: u32,
    pub text: String,
}

impl Report {
    pub fn failure(summary: impl Into<String>) -> Self {
        Self {
            status: Status::Failed,
            summary: summary.into(),
            ..Self::default()
        }
    }

    /// For a run that did not end by itself when it was told to.
    pub fn cut_off(steps: u64) -> Self {
        Self {
            status: Status::Stopped,
            steps,
            summary: "the run was stopped".into(),
            ..Self::default()
        }
    }
}
