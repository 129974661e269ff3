//! Renames, fixes and formatting.

use simlens_base::{SourceFile, TextEdit};
use simlens_ide::FileEdits;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{self as lsp, CodeActionKind, Url};

use super::diagnostics;
use crate::extensions::APPLY_EDIT;
use crate::handle::refusal;
use crate::snapshot::Snapshot;
use crate::workspace;
use simlens_protocol::uri;

pub const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.simlens");

/// A selection can span thousands of diagnostics, which no menu could show.
const MAX_FIXES: usize = 100;

pub fn prepare_rename(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
) -> Result<lsp::PrepareRenameResponse> {
    let lines = snapshot.lines(file);
    let range =
        simlens_ide::prepare_rename(&snapshot.db, file, lines.offset(at)).map_err(refusal)?;
    Ok(lsp::PrepareRenameResponse::RangeWithPlaceholder {
        range: lines.range(range),
        placeholder: lines.text.slice(range),
    })
}

pub fn rename(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
    name: &str,
) -> Result<lsp::WorkspaceEdit> {
    let changes = simlens_ide::rename(&snapshot.db, file, snapshot.lines(file).offset(at), name)
        .map_err(refusal)?;
    Ok(snapshot.workspace_edit(&changes))
}

pub fn update_includes(
    snapshot: &Snapshot,
    renames: &[lsp::FileRename],
) -> Option<lsp::WorkspaceEdit> {
    // Renaming a link does not move what it leads to, so only the folders are resolved.
    let path = |text: &str| {
        let name = uri::to_path(&Url::parse(text).ok()?);
        let folder = workspace::resolve(&name.sibling("."));
        Some(simlens_base::FilePath::new(&format!(
            "{}/{}",
            folder.as_str().trim_end_matches('/'),
            name.file_name()
        )))
    };
    let moves: Vec<_> = renames
        .iter()
        .filter_map(|rename| path(&rename.old_uri).zip(path(&rename.new_uri)))
        .collect();
    let changes = simlens_ide::update_includes(&snapshot.db, &moves);
    (!changes.is_empty()).then(|| snapshot.workspace_edit(&changes))
}

pub fn code_actions(
    snapshot: &Snapshot,
    file: SourceFile,
    params: &lsp::CodeActionParams,
) -> lsp::CodeActionResponse {
    let is_asked_for = |kind: &CodeActionKind| {
        let holds = |wanted: &CodeActionKind| {
            format!("{}.", kind.as_str()).starts_with(&format!("{}.", wanted.as_str()))
        };
        params.context.only.as_ref().map(|only| {
            only.iter()
                .any(|wanted| wanted.as_str().is_empty() || holds(wanted))
        })
    };
    let mut actions = Vec::new();
    if is_asked_for(&CodeActionKind::QUICKFIX) != Some(false) {
        actions = quick_fixes(snapshot, file, params.range);
        actions.extend(file_creations(snapshot, file, params.range));
    }
    if is_asked_for(&FIX_ALL) == Some(true) {
        let edits = simlens_ide::safe_fixes(&simlens_ide::diagnostics(&snapshot.db, file));
        actions.extend((!edits.is_empty()).then(|| {
            action(
                snapshot,
                file,
                "Apply all safe fixes".into(),
                FIX_ALL,
                edits,
            )
        }));
    }
    let convert = if snapshot.client.code_action_literals {
        lsp::CodeActionOrCommand::CodeAction
    } else {
        as_command
    };
    actions.into_iter().map(convert).collect()
}

/// An older client takes only commands. This one makes the server ask it to apply the edit.
fn as_command(action: lsp::CodeAction) -> lsp::CodeActionOrCommand {
    let argument = serde_json::json!({"label": action.title, "edit": action.edit});
    lsp::Command::new(action.title, APPLY_EDIT.into(), Some(vec![argument])).into()
}

fn quick_fixes(snapshot: &Snapshot, file: SourceFile, range: lsp::Range) -> Vec<lsp::CodeAction> {
    let mut actions: Vec<lsp::CodeAction> = Vec::new();
    let found = simlens_ide::fixes(&snapshot.db, file, snapshot.lines(file).offsets(range));
    for diagnostic in found.iter().take(MAX_FIXES) {
        for (position, fix) in diagnostic.fixes.iter().enumerate() {
            let action = lsp::CodeAction {
                diagnostics: Some(vec![diagnostics::convert(snapshot, file, diagnostic)]),
                is_preferred: Some(position == 0),
                ..action(
                    snapshot,
                    file,
                    fix.title.clone(),
                    CodeActionKind::QUICKFIX,
                    fix.edits.clone(),
                )
            };
            if actions.iter().all(|other| other.edit != action.edit) {
                actions.push(action);
            }
        }
    }
    actions
}

fn file_creations(
    snapshot: &Snapshot,
    file: SourceFile,
    range: lsp::Range,
) -> Vec<lsp::CodeAction> {
    if !snapshot.client.creates_files {
        return Vec::new();
    }
    let (db, range) = (&snapshot.db, snapshot.lines(file).offsets(range));
    let offers = file.language(db).new_files(db, file, range).into_iter();
    let actions = offers.filter_map(|new| {
        let uri = uri::from_path(&new.path)?;
        // Without options, creating a file that exists fails, and so nothing is overwritten.
        let create = lsp::ResourceOp::Create(lsp::CreateFile {
            uri: uri.clone(),
            options: None,
            annotation_id: None,
        });
        let fill = lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version: None },
            edits: vec![lsp::OneOf::Left(lsp::TextEdit::new(
                lsp::Range::default(),
                new.text,
            ))],
        };
        let steps = vec![
            lsp::DocumentChangeOperation::Op(create),
            lsp::DocumentChangeOperation::Edit(fill),
        ];
        Some(lsp::CodeAction {
            title: new.title,
            kind: Some(CodeActionKind::QUICKFIX),
            edit: Some(lsp::WorkspaceEdit {
                document_changes: Some(lsp::DocumentChanges::Operations(steps)),
                ..Default::default()
            }),
            ..Default::default()
        })
    });
    actions.collect()
}

fn action(
    snapshot: &Snapshot,
    file: SourceFile,
    title: String,
    kind: CodeActionKind,
    edits: Vec<TextEdit>,
) -> lsp::CodeAction {
    let edit = snapshot.workspace_edit(&[FileEdits { file, edits }]);
    lsp::CodeAction {
        title,
        kind: Some(kind),
        edit: Some(edit),
        ..Default::default()
    }
}

pub fn format(snapshot: &Snapshot, file: SourceFile) -> Option<Vec<lsp::TextEdit>> {
    Some(
        snapshot
            .lines(file)
            .edits(&simlens_ide::format(&snapshot.db, file)?),
    )
}

pub fn format_range(
    snapshot: &Snapshot,
    file: SourceFile,
    range: lsp::Range,
) -> Option<Vec<lsp::TextEdit>> {
    let lines = snapshot.lines(file);
    Some(lines.edits(&simlens_ide::format_range(
        &snapshot.db,
        file,
        lines.offsets(range),
    )?))
}

pub fn format_typed(
    snapshot: &Snapshot,
    file: SourceFile,
    at: lsp::Position,
) -> Option<Vec<lsp::TextEdit>> {
    let lines = snapshot.lines(file);
    Some(lines.edits(&simlens_ide::format_typed(
        &snapshot.db,
        file,
        lines.offset(at),
    )?))
}
