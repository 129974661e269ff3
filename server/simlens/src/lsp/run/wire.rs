//! What the server and a worker say to each other, as lines of JSON. The server sends one
//! [`Job`], and closes the worker's input to stop it. The worker sends [`Event`]s.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use simlens_base::FilePath;
use simlens_base::text::Text;
use simlens_ide::{Excerpt, ExcerptFile};

use crate::lsp::extensions::{Page, Status};

#[derive(Debug, Deserialize, Serialize)]
pub struct Job {
    pub model: Model,
    pub target: Option<String>,
    pub task: Task,
}

/// The editor's texts. The first file is the one to run.
#[derive(Debug, Deserialize, Serialize)]
pub struct Model {
    files: Vec<File>,
    aliases: Vec<(String, String)>,
}

#[derive(Debug, Deserialize, Serialize)]
struct File {
    path: String,
    language: String,
    text: String,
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
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Event {
    Output(String),
    View(Value),
    Progress(Progress),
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
#[derive(Debug, Deserialize, Serialize)]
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

impl From<&Excerpt> for Model {
    fn from(excerpt: &Excerpt) -> Self {
        let files = excerpt.files.iter().map(|file| File {
            path: file.path.to_string(),
            language: file.language.id().into(),
            text: file.text.to_string(),
        });
        let aliases = excerpt
            .aliases
            .iter()
            .map(|(alias, path)| (alias.to_string(), path.to_string()));
        Self {
            files: files.collect(),
            aliases: aliases.collect(),
        }
    }
}

impl From<Model> for Excerpt {
    fn from(model: Model) -> Self {
        let files = model.files.into_iter().filter_map(|file| {
            let language = simlens_ide::language_by_id(&file.language)?;
            Some(ExcerptFile {
                path: FilePath::new(&file.path),
                language,
                text: Text::new(&file.text),
            })
        });
        let aliases = model
            .aliases
            .iter()
            .map(|(alias, path)| (FilePath::new(alias), FilePath::new(path)));
        Self {
            files: files.collect(),
            aliases: aliases.collect(),
        }
    }
}
