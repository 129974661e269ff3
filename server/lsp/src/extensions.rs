//! The commands, notifications and settings that simlens adds to the protocol. The tests below check
//! that `docs/language-server.md` lists exactly these.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Range, Url};

pub const RUNS_CAPABILITY: &str = "simlensRuns";
pub const VIEW_CAPABILITY: &str = "simlensView";
pub const DEBUG_CAPABILITY: &str = "simlensDebug";
pub const TESTS_CAPABILITY: &str = "simlensTests";

pub const RUN: &str = "simlens.run";
pub const STOP: &str = "simlens.stop";
pub const STEER: &str = "simlens.steer";
pub const VIEW: &str = "simlens.view";
pub const STATE_CHART: &str = "simlens.stateChart";
pub const MODELS: &str = "simlens.models";
pub const APPLY_EDIT: &str = "simlens.applyEdit";
pub const TESTS: &str = "simlens.tests";
pub const TEST: &str = "simlens.test";
/// The client implements these two.
pub const DEBUG: &str = "simlens.debug";
pub const RUN_TEST: &str = "simlens.runTest";
pub const SERVER_COMMANDS: [&str; 9] = [
    RUN,
    STOP,
    STEER,
    VIEW,
    STATE_CHART,
    MODELS,
    APPLY_EDIT,
    TESTS,
    TEST,
];

pub type RunId = u64;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    pub max_memory: Option<Memory>,
}

/// Mebibytes, or a size as `--max-memory` takes it.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "expected a number of MiB, or a size such as \"8G\""
)]
pub enum Memory {
    Mebibytes(f64),
    Written(String),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Document {
    pub uri: Url,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Models {
    pub models: Vec<Model>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Model {
    /// The main file.
    pub uri: Url,
    /// The main file, the files that it includes, and their data files.
    pub files: Vec<Url>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tests {
    pub tests: Vec<Test>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Test {
    pub uri: Url,
    pub range: Range,
    pub name: String,
    pub target: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct TestResult {
    pub passed: bool,
    pub summary: String,
}

/// The argument of a code lens: its file, and which of the file's lenses it is.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Lens {
    pub uri: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RunArguments {
    #[serde(flatten)]
    pub lens: Lens,
    pub seed: Option<u64>,
    pub steps: Option<u64>,
    pub set: Option<Overrides>,
    pub query: Option<Queries>,
    pub max_memory: Option<Memory>,
    pub view: Option<bool>,
    pub live: Option<bool>,
    /// The settings of an earlier live run, of which those are kept that still fit.
    pub resume: Option<simlens_live::Settings>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct SteerArguments {
    pub id: RunId,
    pub command: simlens_live::Command,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "expected `set` to be an object, or a list of \"NAME=VALUE\""
)]
pub enum Overrides {
    Named(serde_json::Map<String, Value>),
    Written(Vec<String>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "expected `query` to be a text, or a list of texts"
)]
pub enum Queries {
    One(String),
    Several(Vec<String>),
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Run {
    pub id: RunId,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct StopArguments {
    pub id: Option<RunId>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Page {
    pub path: PathBuf,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub update: Option<Value>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct RunOutput {
    pub id: RunId,
    pub text: String,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct RunView {
    pub id: RunId,
    pub update: Value,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct RunFinished {
    pub id: RunId,
    pub status: Status,
    pub steps: u64,
    pub summary: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Finished,
    #[default]
    Failed,
    Stopped,
}

impl Notification for RunOutput {
    type Params = Self;
    const METHOD: &str = "simlens/runOutput";
}

impl Notification for RunView {
    type Params = Self;
    const METHOD: &str = "simlens/runView";
}

/// Its parameters are a [`Run`].
pub enum RunRestarted {}

impl Notification for RunRestarted {
    type Params = Run;
    const METHOD: &str = "simlens/runRestarted";
}

impl Notification for RunFinished {
    type Params = Self;
    const METHOD: &str = "simlens/runFinished";
}

impl Memory {
    pub fn bytes(&self) -> Result<usize, String> {
        let written = match self {
            Self::Mebibytes(number) => &number.to_string(),
            Self::Written(text) => text,
        };
        simlens_model::parse::parse_memory(written)
            .map_err(|expected| format!("`maxMemory`: {expected}"))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const PAGE: &str = include_str!("../../../docs/language-server.md");

    /// The names in each cell of each row of the table whose first column is `heading`.
    fn table(heading: &str) -> Vec<Vec<Vec<String>>> {
        let rows = PAGE
            .lines()
            .skip_while(|line| !line.starts_with(&format!("| {heading} |")))
            .skip(2);
        let names = |cell: &str| {
            cell.split('`')
                .skip(1)
                .step_by(2)
                .map(|name| name.replace('?', ""))
                .collect()
        };
        rows.take_while(|line| line.starts_with('|'))
            .map(|row| row.split('|').skip(1).map(names).collect())
            .collect()
    }

    fn columns(heading: &str, count: usize) -> Vec<Vec<String>> {
        table(heading)
            .iter()
            .map(|row| row[..count].iter().map(|cell| cell.join(" ")).collect())
            .collect()
    }

    fn fields(value: impl Serialize) -> String {
        let value = serde_json::to_value(value).unwrap();
        value
            .as_object()
            .unwrap()
            .keys()
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn the_manual_lists_the_capabilities_and_settings() {
        assert_eq!(
            columns("capability", 1),
            [
                [RUNS_CAPABILITY],
                [VIEW_CAPABILITY],
                [DEBUG_CAPABILITY],
                [TESTS_CAPABILITY]
            ]
        );
        assert_eq!(columns("setting", 1), [[fields(Settings::default())]]);
    }

    #[test]
    fn the_manual_lists_the_commands() {
        let run: RunArguments =
            serde_json::from_value(json!({"uri": "untitled:1", "target": "t"})).unwrap();
        let chart = Page {
            update: Some(Value::Null),
            ..Page::default()
        };
        let commands = [
            [RUN.into(), fields(&run), fields(Run::default())],
            [STOP.into(), fields(StopArguments::default()), String::new()],
            [STEER.into(), "id command".into(), String::new()],
            [VIEW.into(), fields(Run::default()), fields(Page::default())],
            [STATE_CHART.into(), fields(&run.lens), fields(chart)],
            [
                MODELS.into(),
                fields(Document {
                    uri: run.lens.uri.clone(),
                }),
                fields(Models::default()),
            ],
            [APPLY_EDIT.into(), "label edit".into(), String::new()],
            [TESTS.into(), String::new(), fields(Tests::default())],
            [
                TEST.into(),
                fields(&run.lens),
                fields(TestResult::default()),
            ],
            [DEBUG.into(), fields(&run.lens), String::new()],
            [RUN_TEST.into(), fields(&run.lens), String::new()],
        ];
        assert_eq!(columns("command", 3), commands);
    }

    #[test]
    fn the_manual_lists_the_notifications() {
        let notifications = [
            [RunOutput::METHOD.into(), fields(RunOutput::default())],
            [RunView::METHOD.into(), fields(RunView::default())],
            [RunRestarted::METHOD.into(), fields(Run::default())],
            [RunFinished::METHOD.into(), fields(RunFinished::default())],
        ];
        assert_eq!(columns("notification", 2), notifications);
    }
}
