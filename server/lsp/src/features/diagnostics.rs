//! Diagnostics, for pushing and for pulling.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;
use simlens_base::{Code, Diagnostic, Severity, SourceFile, TextRange};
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
    let faults = snapshot.board.faults(file).into_iter();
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
            message: label.message.clone(),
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
        message: lines.join("\n"),
        related_information: (!diagnostic.related.is_empty()).then(|| related.collect()),
        tags: is_faded.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

pub fn pull_document(
    snapshot: &Snapshot,
    params: &lsp::DocumentDiagnosticParams,
) -> lsp::DocumentDiagnosticReportResult {
    let file = snapshot
        .file(&params.text_document.uri)
        .filter(|file| snapshot.files.has(*file));
    let items = file.map_or_else(Vec::new, |file| of_file(snapshot, file));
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
) -> lsp::WorkspaceDiagnosticReportResult {
    let mut previous: FxHashMap<_, _> = previous
        .iter()
        .map(|result| (uri::to_path(&result.uri), result))
        .collect();
    let mut items = Vec::new();
    for &file in simlens_base::files(&snapshot.db)
        .iter()
        .filter(|file| snapshot.files.has(**file))
    {
        let uri = snapshot.uri(file);
        let known = previous
            .remove(&uri::to_path(&uri))
            .map(|result| &*result.value);
        items.push(workspace_report(
            uri,
            snapshot.files.version(file),
            of_file(snapshot, file),
            known,
        ));
    }
    for gone in previous
        .into_values()
        .filter(|result| result.value != result_id(&[]))
    {
        items.push(workspace_report(gone.uri.clone(), None, Vec::new(), None));
    }
    lsp::WorkspaceDiagnosticReport { items }.into()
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

/// Made from the content, so the server need not remember what it has sent.
fn result_id(items: &[lsp::Diagnostic]) -> String {
    let json = serde_json::to_vec(items).unwrap_or_default();
    format!(
        "{:x}",
        BuildHasherDefault::<DefaultHasher>::default().hash_one(json)
    )
}
