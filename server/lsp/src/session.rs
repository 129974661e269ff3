//! The thread that owns the server's state. It applies changes in order, and hands out snapshots.

use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError};

use serde_json::Value;
use simlens_base::FilePath;
use tower_lsp::lsp_types::MessageType;
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};

use super::client::ClientSupport;
use super::extensions::{Memory, Settings};
use super::handle::{Handle, Task, attempt};
use super::outbox::Outbox;
use super::publisher::Publisher;
use super::run::Runs;
use super::snapshot::Snapshot;
use super::workspace::{Scanner, Workspace};
use simlens_model::limits;

pub struct Session {
    pub client: ClientSupport,
    pub workspace: Workspace,
    pub scanner: Scanner,
    pub publisher: Publisher,
    pub runs: Runs,
    /// The memory limit of a run in bytes, if the user has set one.
    pub max_memory: Option<usize>,
    pub outbox: Outbox,
    pub handle: Handle,
    pool: rayon::ThreadPool,
}

impl Session {
    pub fn start(handle: Handle, tasks: Receiver<Task>, outbox: Outbox) -> io::Result<()> {
        // At least two, so that a request need not wait for a check of the whole workspace.
        let threads =
            std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 4));
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(limits::STACK_BYTES);
        let pool = pool
            .thread_name(|_| "analysis".into())
            .panic_handler(drop)
            .build()
            .map_err(io::Error::other)?;
        let session = Self {
            client: ClientSupport::default(),
            workspace: Workspace::new(),
            scanner: Scanner::new(),
            publisher: Publisher::new(outbox.clone()),
            runs: Runs::default(),
            max_memory: None,
            outbox,
            handle,
            pool,
        };
        limits::spawn("session", move || session.run(&tasks)).map(drop)
    }

    fn run(mut self, tasks: &Receiver<Task>) {
        loop {
            let first = match tasks.recv_timeout(self.scanner.pause()) {
                Err(RecvTimeoutError::Disconnected) => return,
                first => first.ok(),
            };
            // A burst of keystrokes is applied whole before anything is checked.
            for task in first.into_iter().chain(tasks.try_iter()) {
                attempt(|| task(&mut self));
            }
            attempt(|| self.use_idle_time());
        }
    }

    fn use_idle_time(&mut self) {
        self.scanner.poll(&mut self.workspace);
        self.process_changes();
        if let Some(check) = self.publisher.next_check() {
            let handle = self.handle.clone();
            self.analyse(move |snapshot| check.run(&snapshot, &handle));
        }
    }

    /// Works on a snapshot on another thread.
    pub fn analyse(&mut self, work: impl FnOnce(Snapshot) + Send + 'static) {
        self.process_changes();
        let Workspace { db, files, .. } = &self.workspace;
        let snapshot = Snapshot::new(
            db.clone(),
            files.clone(),
            self.runs.state.clone(),
            self.client,
        );
        self.pool.spawn(move || work(snapshot));
    }

    /// Reloads includes after files have changed, drops outdated results of runs, and schedules the
    /// diagnostics and the refreshes that the client needs.
    pub fn process_changes(&mut self) {
        self.workspace.process_changes(&self.pool);
        let changes = self.workspace.take_changes();
        let cleared = self.runs.forget_results(|result| {
            result
                .files
                .iter()
                .any(|file| changes.edited.contains(file))
        });
        if changes.external {
            self.refresh_diagnostics_and_tokens();
            self.refresh_lenses();
        }
        if changes.external || !cleared.is_empty() {
            self.refresh_hints();
        }
        self.publisher
            .check(cleared.into_iter().chain(changes.touched));
        if changes.structure {
            self.publisher.check_all(&self.workspace);
        }
    }

    /// Handles the client's report that these files or folders have changed.
    pub fn disk_changed(&mut self, names: &[FilePath]) {
        let known = names
            .iter()
            .filter(|name| self.workspace.reread(name))
            .count();
        if known < names.len() {
            self.scanner.scan_now(&mut self.workspace);
        }
    }

    /// A setting that is not given stays as it is.
    pub fn configure(&mut self, given: &Value) {
        let given = given.get("simlens").unwrap_or(given);
        if !given.is_object() {
            return;
        }
        let settings = serde_json::from_value::<Settings>(given.clone())
            .map_err(|error| format!("`maxMemory`: {error}"));
        match settings
            .and_then(|settings| settings.max_memory.as_ref().map(Memory::bytes).transpose())
        {
            Ok(bytes) => self.max_memory = bytes.or(self.max_memory),
            Err(error) => self.outbox.show(
                MessageType::WARNING,
                format!("simlens ignores the setting {error}"),
            ),
        }
    }

    fn refresh_diagnostics_and_tokens(&self) {
        if self.client.pulls_diagnostics && self.client.refreshes_diagnostics {
            self.outbox.request::<WorkspaceDiagnosticRefresh>(());
        }
        if self.client.refreshes_tokens {
            self.outbox.request::<SemanticTokensRefresh>(());
        }
    }

    pub fn refresh_hints(&self) {
        if self.client.refreshes_hints {
            self.outbox.request::<InlayHintRefreshRequest>(());
        }
    }

    pub fn refresh_lenses(&self) {
        if self.client.refreshes_lenses {
            self.outbox.request::<CodeLensRefresh>(());
        }
    }
}
