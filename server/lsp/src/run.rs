//! Running models for the editor.
//!
//! Each run has a process of its own, `simlens lsp --worker`. So a model that exhausts memory or
//! meets a fault in generated code costs that process alone, a run can always be stopped, and all
//! its memory goes back to the system.

mod commands;
mod live;
mod process;
mod relay;
mod state;
mod stream;
mod testing;
mod wire;
mod worker;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::FilePath;
use simlens_live::Command;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::ProgressToken;

use super::extensions::RunId;
use super::handle::refusal;
pub use commands::{run, state_chart, test, view};
use process::WorkerHandle;
use state::RunResult;
pub use state::RunState;
pub use worker::work;

/// For this many ended runs, the server remembers where their page is.
const KEPT_PAGES: usize = 16;

/// The runs of a session.
#[derive(Default)]
pub struct Runs {
    pub state: Arc<RunState>,
    last_id: RunId,
    /// For each run that is under way or can be steered, and has not been told to stop.
    workers: FxHashMap<RunId, WorkerHandle>,
    pages: VecDeque<(RunId, PathBuf)>,
}

impl Runs {
    /// Stops one run, or with `None` all of them.
    pub fn stop(&mut self, id: Option<RunId>) {
        self.workers
            .retain(|other, _| id.is_some_and(|id| id != *other));
    }

    pub fn steer(&self, id: RunId, command: Command) -> Result<()> {
        let gone = || refusal(format!("run {id} has been stopped, or is not live"));
        self.workers
            .get(&id)
            .and_then(|worker| worker.send(command))
            .ok_or_else(gone)
    }

    pub fn stop_by_token(&mut self, token: &ProgressToken) {
        self.workers
            .retain(|id, _| relay::progress_token(*id) != *token);
    }

    /// Drops the outdated results, and gives the files that showed them.
    pub fn forget_results(&mut self, is_outdated: impl Fn(&RunResult) -> bool) -> Vec<FilePath> {
        if !self.state.results.iter().any(&is_outdated) {
            return Vec::new();
        }
        let outdated = Arc::make_mut(&mut self.state)
            .results
            .extract_if(.., |result| is_outdated(result));
        outdated.flat_map(|result| result.files).collect()
    }

    fn keep_page(&mut self, id: RunId, path: PathBuf) {
        self.pages.push_front((id, path));
        self.pages.truncate(KEPT_PAGES);
    }

    fn page(&self, id: RunId) -> Option<PathBuf> {
        self.pages
            .iter()
            .find(|(other, path)| *other == id && path.exists())
            .map(|(_, path)| path.clone())
    }
}
