//! Pushes diagnostics to the client. One that pulls them is pushed only run-time errors.
//!
//! After a change, the edited file is checked first, then the models that contain it, and then whatever
//! is left of the check of the whole workspace. Each change cancels that work, so its progress is
//! recorded here, and the next check goes on from there.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use simlens_base::{FilePath, SourceFile};
use simlens_ide::IncludeGraph;
use tower_lsp::lsp_types::PublishDiagnosticsParams;
use tower_lsp::lsp_types::notification::PublishDiagnostics;

use super::features::diagnostics;
use super::handle::{Handle, attempt};
use super::outbox::Outbox;
use super::snapshot::Snapshot;
use super::workspace::Workspace;

pub struct Publisher {
    outbox: Outbox,
    /// What the client was last sent for each file.
    published: FxHashMap<FilePath, PublishDiagnosticsParams>,
    /// The files to check again, along with the models that contain them. The last is the most urgent.
    stale: IndexSet<FilePath>,
    /// `None` if every file is due, and none has been checked yet.
    full_check: Option<FullCheck>,
    /// Counts the changes. The results of a check that began before the latest one are dropped.
    revision: u64,
    checked: u64,
}

/// A check of the whole workspace, which goes on where a keystroke has interrupted it.
#[derive(Clone)]
struct FullCheck {
    graph: Arc<IncludeGraph>,
    files: Arc<[SourceFile]>,
    done: usize,
}

/// The work for one revision.
pub struct Check {
    stale: Vec<FilePath>,
    full_check: Option<FullCheck>,
    revision: u64,
}

impl Publisher {
    pub fn new(outbox: Outbox) -> Self {
        Self {
            outbox,
            published: FxHashMap::default(),
            stale: IndexSet::new(),
            full_check: None,
            revision: 0,
            checked: 0,
        }
    }

    pub fn check(&mut self, files: impl IntoIterator<Item = FilePath>) {
        for file in files {
            self.stale.swap_remove(&file);
            self.stale.insert(file);
            self.revision += 1;
        }
    }

    /// Starts afresh, after files were added or removed, includes changed, or the database was renewed.
    pub fn check_all(&mut self, workspace: &Workspace) {
        let is_gone = |path: &FilePath| workspace.files.at_path(&workspace.db, path).is_none();
        self.stale.retain(|path| !is_gone(path));
        for (_, gone) in self.published.extract_if(|path, _| is_gone(path)) {
            withdraw(&self.outbox, gone);
        }
        self.full_check = None;
        self.revision += 1;
    }

    pub fn next_check(&mut self) -> Option<Check> {
        (std::mem::replace(&mut self.checked, self.revision) != self.revision).then(|| Check {
            stale: self.stale.iter().rev().cloned().collect(),
            full_check: self.full_check.clone(),
            revision: self.revision,
        })
    }

    /// With `confirm`, unchanged diagnostics are sent too, to show that a new version has been checked.
    fn publish(&mut self, file: FilePath, new: PublishDiagnosticsParams, confirm: bool) {
        let mut old = self.published.remove(&file);
        if let Some(misnamed) = old.take_if(|old| old.uri != new.uri) {
            withdraw(&self.outbox, misnamed);
        }
        let is_new_version =
            new.version.is_some() && old.as_ref().is_none_or(|old| old.version != new.version);
        if old.map(|old| old.diagnostics).unwrap_or_default() != new.diagnostics
            || (confirm && is_new_version)
        {
            self.outbox.notify::<PublishDiagnostics>(new.clone());
        }
        self.published.insert(file, new);
    }
}

impl FullCheck {
    fn of(snapshot: &Snapshot) -> Self {
        let all = simlens_base::files(&snapshot.db).iter().copied();
        Self {
            graph: simlens_ide::include_graph(&snapshot.db).clone(),
            files: snapshot.files.open_files().chain(all).collect(),
            done: 0,
        }
    }
}

fn withdraw(outbox: &Outbox, published: PublishDiagnosticsParams) {
    if !published.diagnostics.is_empty() {
        outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
            published.uri,
            Vec::new(),
            None,
        ));
    }
}

impl Check {
    /// Runs until it is done, or until a change cancels it.
    pub fn run(self, snapshot: &Snapshot, session: &Handle) {
        attempt(|| {
            let stale = self.stale.iter();
            let stale: Vec<_> = stale
                .filter_map(|path| snapshot.files.at_path(&snapshot.db, path))
                .collect();
            let mut done = IndexSet::new();
            let mut check = |files: &[SourceFile]| {
                for &file in files
                    .iter()
                    .filter(|file| snapshot.files.has(**file) && done.insert(**file))
                {
                    self.check_file(snapshot, file, session);
                }
            };
            if snapshot.client.pulls_diagnostics {
                check(&stale);
                return self.tell(session, |publisher| publisher.stale.clear());
            }
            check(stale.get(..1).unwrap_or_default());
            let full_check = (self.full_check.clone()).unwrap_or_else(|| FullCheck::of(snapshot));
            let begun = full_check.clone();
            self.tell(session, |publisher| publisher.full_check = Some(begun));
            // While the includes stay the same, an edit can affect only the models that hold its file.
            for &file in &stale {
                check(&full_check.graph.related(file));
                let path = file.path(&snapshot.db).clone();
                self.tell(session, move |publisher| {
                    _ = publisher.stale.swap_remove(&path)
                });
            }
            for &file in &full_check.files[full_check.done..] {
                check(&[file]);
                self.tell(session, |publisher| {
                    publisher
                        .full_check
                        .iter_mut()
                        .for_each(|full_check| full_check.done += 1);
                });
            }
        });
    }

    fn check_file(&self, snapshot: &Snapshot, file: SourceFile, session: &Handle) {
        let pushes = !snapshot.client.pulls_diagnostics;
        let mut found = if pushes {
            diagnostics::of_file(snapshot, file)
        } else {
            Vec::new()
        };
        found.extend(diagnostics::of_runs(snapshot, file));
        let params =
            PublishDiagnosticsParams::new(snapshot.uri(file), found, snapshot.files.version(file));
        let path = file.path(&snapshot.db).clone();
        self.tell(session, move |publisher| {
            publisher.publish(path, params, pushes)
        });
    }

    fn tell(&self, session: &Handle, task: impl FnOnce(&mut Publisher) + Send + 'static) {
        let revision = self.revision;
        session.tell(move |session| {
            if session.publisher.revision == revision && !session.workspace.has_changes() {
                task(&mut session.publisher);
            }
        });
    }
}
