//! Pushing diagnostics. A client that pulls them is sent only run-time errors.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use simlens_base::SourceFile;
use simlens_ide::IncludeGraph;
use tower_lsp::lsp_types::PublishDiagnosticsParams;
use tower_lsp::lsp_types::notification::PublishDiagnostics;

use super::features::diagnostics;
use super::handle::{Handle, attempt};
use super::outbox::Outbox;
use super::snapshot::Snapshot;
use super::workspace::FileTable;

pub struct Publisher {
    outbox: Outbox,
    /// What the client was last sent for each file.
    standing: FxHashMap<SourceFile, PublishDiagnosticsParams>,
    /// The files to check, with those that they can affect. The most urgent is the last.
    stale: IndexSet<SourceFile>,
    /// `None` if every file is due, and none has been checked yet.
    survey: Option<Survey>,
    /// Counts the changes. A check that began before the latest one has no say.
    revision: u64,
    checked: u64,
}

/// A check of the whole workspace, which goes on where a keystroke has interrupted it.
#[derive(Clone)]
struct Survey {
    graph: Arc<IncludeGraph>,
    files: Arc<[SourceFile]>,
    done: usize,
}

/// The work for one revision.
pub struct Check {
    stale: Vec<SourceFile>,
    survey: Option<Survey>,
    revision: u64,
}

impl Publisher {
    pub fn new(outbox: Outbox) -> Self {
        Self {
            outbox,
            standing: FxHashMap::default(),
            stale: IndexSet::new(),
            survey: None,
            revision: 0,
            checked: 0,
        }
    }

    pub fn check(&mut self, files: impl IntoIterator<Item = SourceFile>) {
        for file in files {
            self.stale.swap_remove(&file);
            self.stale.insert(file);
            self.revision += 1;
        }
    }

    /// For when files have come or gone, or include others than before.
    pub fn check_all(&mut self, files: &FileTable) {
        for (_, gone) in self.standing.extract_if(|file, _| !files.has(*file)) {
            withdraw(&self.outbox, gone);
        }
        self.survey = None;
        self.revision += 1;
    }

    pub fn next_check(&mut self) -> Option<Check> {
        (std::mem::replace(&mut self.checked, self.revision) != self.revision).then(|| Check {
            stale: self.stale.iter().rev().copied().collect(),
            survey: self.survey.clone(),
            revision: self.revision,
        })
    }

    /// `confirm` sends even what the client has already, to tell it that the new version is checked.
    fn publish(&mut self, file: SourceFile, new: PublishDiagnosticsParams, confirm: bool) {
        let mut old = self.standing.remove(&file);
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
        self.standing.insert(file, new);
    }
}

impl Survey {
    fn of(snapshot: &Snapshot) -> Self {
        let all = simlens_base::files(&snapshot.db).iter().copied();
        Self {
            graph: simlens_ide::include_graph(&snapshot.db).clone(),
            files: snapshot.files.open_files().chain(all).collect(),
            done: 0,
        }
    }
}

fn withdraw(outbox: &Outbox, standing: PublishDiagnosticsParams) {
    if !standing.diagnostics.is_empty() {
        outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
            standing.uri,
            Vec::new(),
            None,
        ));
    }
}

impl Check {
    /// A change cancels it, and the next goes on from there.
    pub fn run(self, snapshot: &Snapshot, session: &Handle) {
        attempt(|| {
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
                check(&self.stale);
                return self.tell(session, |publisher| publisher.stale.clear());
            }
            check(self.stale.get(..1).unwrap_or_default());
            let survey = (self.survey.clone()).unwrap_or_else(|| Survey::of(snapshot));
            let begun = survey.clone();
            self.tell(session, |publisher| publisher.survey = Some(begun));
            // While the includes stay the same, an edit can affect only the models that hold its file.
            for &file in &self.stale {
                check(&survey.graph.related(file));
                self.tell(session, move |publisher| {
                    _ = publisher.stale.swap_remove(&file)
                });
            }
            for &file in &survey.files[survey.done..] {
                check(&[file]);
                self.tell(session, |publisher| {
                    publisher
                        .survey
                        .iter_mut()
                        .for_each(|survey| survey.done += 1);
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
        self.tell(session, move |publisher| {
            publisher.publish(file, params, pushes)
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
