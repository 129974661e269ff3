//! Converts diagnostics for the client, and answers the requests of clients that pull them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::markdown::visible;
use simlens_base::{Code, Diagnostic, FilePath, Severity, SourceFile, TextRange};
use tower_lsp::lsp_types::{self as lsp, Url};

use crate::handle::{Attempt, attempt};
use crate::snapshot::Snapshot;
use simlens_protocol::uri;

const MAX_DIAGNOSTICS: usize = 10_000;

/// If checking the file panics, that is its one diagnostic: it must not look clean.
pub fn of_file(snapshot: &Snapshot, file: SourceFile) -> Vec<lsp::Diagnostic> {
    if let Some(unreadable) = snapshot.files.unreadable(file) {
        return vec![convert(snapshot, file, unreadable)];
    }
    loop {
        salsa::Database::unwind_if_revision_cancelled(&snapshot.db);
        match attempt(|| limited(simlens_ide::diagnostics(&snapshot.db, file))) {
            Attempt::Done(found) => {
                return found
                    .iter()
                    .map(|found| convert(snapshot, file, found))
                    .collect();
            }
            Attempt::Panicked(error) => return vec![failure(error.message.into())],
            Attempt::Cancelled => {}
        }
    }
}

pub fn of_runs(snapshot: &Snapshot, file: SourceFile) -> Vec<lsp::Diagnostic> {
    let faults = snapshot.runs.faults(file.path(&snapshot.db)).into_iter();
    faults
        .map(|(range, text)| {
            convert(
                snapshot,
                file,
                &Diagnostic::new(&Code::RUN_TIME, range, text),
            )
        })
        .collect()
}

fn limited(mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let count = found.len();
    if count > MAX_DIAGNOSTICS {
        found.sort_by_key(|diagnostic| diagnostic.code.severity);
        found.truncate(MAX_DIAGNOSTICS);
        let message = format!("of {count} diagnostics, the editor is sent the limit of 10,000");
        found.push(
            Diagnostic::new(&Code::LIMIT, TextRange::default(), message)
                .with_help("`simlens check` lists them all"),
        );
    }
    found
}

fn failure(message: String) -> lsp::Diagnostic {
    lsp::Diagnostic {
        severity: Some(lsp::DiagnosticSeverity::ERROR),
        source: Some("simlens".into()),
        message: format!("the file cannot be checked, because of {message}"),
        ..Default::default()
    }
}

pub fn convert(snapshot: &Snapshot, file: SourceFile, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let name = diagnostic.code.name;
    let lines: Vec<_> = [
        Some(&diagnostic.message),
        diagnostic.label.as_ref(),
        diagnostic.help.as_ref(),
    ]
    .into_iter()
    .flatten()
    .map(String::as_str)
    .collect();
    let related = diagnostic
        .related
        .iter()
        .map(|label| lsp::DiagnosticRelatedInformation {
            location: snapshot.location(label.place),
            message: visible(&label.message).into(),
        });
    let is_faded = name.starts_with("unused-") || name.starts_with("unreachable-");
    lsp::Diagnostic {
        range: snapshot.lines(file).range(diagnostic.range),
        severity: Some(match diagnostic.code.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        }),
        code: Some(lsp::NumberOrString::String(name.into())),
        source: Some("simlens".into()),
        message: visible(&lines.join("\n")).into(),
        related_information: (!diagnostic.related.is_empty()).then(|| related.collect()),
        tags: is_faded.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

pub fn pull_document(
    snapshot: &Snapshot,
    params: &lsp::DocumentDiagnosticParams,
    reported: &ReportedFiles,
) -> lsp::DocumentDiagnosticReportResult {
    let file = snapshot
        .file(&params.text_document.uri)
        .filter(|file| snapshot.files.has(*file));
    let items = file.map_or_else(Vec::new, |file| of_file(snapshot, file));
    reported.note(&params.text_document.uri, &items);
    let result_id = result_id(&items);
    if params.previous_result_id.as_ref() == Some(&result_id) {
        return lsp::DocumentDiagnosticReport::Unchanged(
            lsp::RelatedUnchangedDocumentDiagnosticReport {
                related_documents: None,
                unchanged_document_diagnostic_report: lsp::UnchangedDocumentDiagnosticReport {
                    result_id,
                },
            },
        )
        .into();
    }
    lsp::DocumentDiagnosticReport::Full(lsp::RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: lsp::FullDocumentDiagnosticReport {
            result_id: Some(result_id),
            items,
        },
    })
    .into()
}

pub fn pull_workspace(
    snapshot: &Snapshot,
    previous: &[lsp::PreviousResultId],
    reported: &ReportedFiles,
) -> lsp::WorkspaceDiagnosticReportResult {
    let previous: FxHashMap<_, _> = previous
        .iter()
        .map(|result| (uri::to_path(&result.uri), result))
        .collect();
    let (mut items, mut present) = (Vec::new(), FxHashSet::default());
    for &file in simlens_base::files(&snapshot.db)
        .iter()
        .filter(|file| snapshot.files.has(**file))
    {
        let (uri, found) = (snapshot.uri(file), of_file(snapshot, file));
        let name = uri::to_path(&uri);
        let known = previous.get(&name).map(|result| &*result.value);
        reported.note(&uri, &found);
        items.push(workspace_report(
            uri,
            snapshot.files.version(file),
            found,
            known,
        ));
        present.insert(name);
    }
    let mut gone = reported.take_gone(&present);
    let no_diagnostics = result_id(&[]);
    for (name, result) in previous {
        if !present.contains(&name) && result.value != no_diagnostics {
            gone.insert(name, result.uri.clone());
        }
    }
    let cleared = gone.into_values();
    items.extend(cleared.map(|uri| workspace_report(uri, None, Vec::new(), None)));
    lsp::WorkspaceDiagnosticReport { items }.into()
}

/// The files for which a client that pulls may be showing diagnostics.
///
/// The client's own list of earlier results is not enough to clear them. When a document is closed,
/// VS Code drops it from that list but keeps its diagnostics, so those of a renamed file would stay.
#[derive(Clone, Default)]
pub struct ReportedFiles(Arc<Mutex<Option<FxHashMap<FilePath, Reported>>>>);

struct Reported {
    uri: Url,
    /// How many more reports will clear the file once it is gone.
    clearings_left: u8,
}

impl ReportedFiles {
    /// VS Code ignores a workspace report for a document until it has finished closing it.
    const CLEARINGS: u8 = 3;

    /// Nothing is kept for a client that never pulls the workspace, as nothing would remove it.
    pub fn start_tracking(&self) {
        self.lock().get_or_insert_default();
    }

    fn note(&self, uri: &Url, found: &[lsp::Diagnostic]) {
        if let (Some(files), false) = (&mut *self.lock(), found.is_empty()) {
            let reported = Reported {
                uri: uri.clone(),
                clearings_left: Self::CLEARINGS,
            };
            files.insert(uri::to_path(uri), reported);
        }
    }

    fn take_gone(&self, present: &FxHashSet<FilePath>) -> FxHashMap<FilePath, Url> {
        let mut gone = FxHashMap::default();
        self.lock()
            .get_or_insert_default()
            .retain(|name, reported| {
                if !present.contains(name) {
                    gone.insert(name.clone(), reported.uri.clone());
                    reported.clearings_left -= 1;
                }
                reported.clearings_left > 0
            });
        gone
    }

    fn lock(&self) -> MutexGuard<'_, Option<FxHashMap<FilePath, Reported>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn workspace_report(
    uri: Url,
    version: Option<i32>,
    items: Vec<lsp::Diagnostic>,
    known: Option<&str>,
) -> lsp::WorkspaceDocumentDiagnosticReport {
    let (version, result_id) = (version.map(i64::from), result_id(&items));
    if known == Some(&result_id) {
        let unchanged_document_diagnostic_report =
            lsp::UnchangedDocumentDiagnosticReport { result_id };
        return lsp::WorkspaceUnchangedDocumentDiagnosticReport {
            uri,
            version,
            unchanged_document_diagnostic_report,
        }
        .into();
    }
    let full_document_diagnostic_report = lsp::FullDocumentDiagnosticReport {
        result_id: Some(result_id),
        items,
    };
    lsp::WorkspaceFullDocumentDiagnosticReport {
        uri,
        version,
        full_document_diagnostic_report,
    }
    .into()
}

/// The ID is a hash of the diagnostics, so the server need not keep what it has sent.
fn result_id(items: &[lsp::Diagnostic]) -> String {
    let json = serde_json::to_vec(items).unwrap_or_default();
    format!(
        "{:x}",
        BuildHasherDefault::<DefaultHasher>::default().hash_one(json)
    )
}
