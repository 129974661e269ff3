//! The capabilities that the server declares in its answer to `initialize`.

use simlens_base::text::Unit;
use tower_lsp::lsp_types::*;

use super::client::ClientSupport;
use super::extensions;
use super::features::{editing, tokens};

pub fn server_capabilities(client: &ClientSupport) -> ServerCapabilities {
    let encoding = if client.unit == Unit::Utf8 {
        PositionEncodingKind::UTF8
    } else {
        PositionEncodingKind::UTF16
    };
    ServerCapabilities {
        position_encoding: Some(encoding),
        text_document_sync: Some(synchronisation().into()),
        diagnostic_provider: client.pulls_diagnostics.then(diagnostics),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(strings(&[".", ">", ":", "?", "^"])),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(strings(&["(", ","])),
            retrigger_characters: Some(strings(&[")", " "])),
            ..Default::default()
        }),
        declaration_provider: Some(DeclarationCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        type_definition_provider: Some(true.into()),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        code_action_provider: Some(CodeActionProviderCapability::Options(CodeActionOptions {
            code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, editing::FIX_ALL]),
            ..Default::default()
        })),
        code_lens_provider: Some(CodeLensOptions {
            resolve_provider: Some(false),
        }),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: Some(false),
            work_done_progress_options: Default::default(),
        }),
        color_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        document_on_type_formatting_provider: Some(DocumentOnTypeFormattingOptions {
            first_trigger_character: ";".into(),
            more_trigger_character: Some(strings(&[")", "}"])),
        }),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(semantic_tokens().into()),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: strings(&extensions::SERVER_COMMANDS),
            ..Default::default()
        }),
        workspace: Some(workspace()),
        ..Default::default()
    }
}

/// Asks a client that watches files to report on models. Whatever it misses, a scan finds.
pub fn file_watching() -> RegistrationParams {
    let watchers = vec![FileSystemWatcher {
        glob_pattern: model_glob().into(),
        kind: None,
    }];
    let registration = Registration {
        id: "simlens-models".into(),
        method: "workspace/didChangeWatchedFiles".into(),
        register_options: serde_json::to_value(DidChangeWatchedFilesRegistrationOptions {
            watchers,
        })
        .ok(),
    };
    RegistrationParams {
        registrations: vec![registration],
    }
}

fn synchronisation() -> TextDocumentSyncOptions {
    TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    }
}

fn diagnostics() -> DiagnosticServerCapabilities {
    DiagnosticServerCapabilities::Options(DiagnosticOptions {
        identifier: Some("simlens-check".into()),
        inter_file_dependencies: true,
        workspace_diagnostics: true,
        ..Default::default()
    })
}

fn semantic_tokens() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: tokens::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Delta { delta: Some(true) }),
        ..Default::default()
    }
}

fn workspace() -> WorkspaceServerCapabilities {
    let filter = |glob, kind| FileOperationFilter {
        scheme: Some("file".into()),
        pattern: FileOperationPattern {
            glob,
            matches: Some(kind),
            options: Some(FileOperationPatternOptions {
                ignore_case: Some(true),
            }),
        },
    };
    let filters = vec![
        filter(model_glob(), FileOperationPatternKind::File),
        filter("**".into(), FileOperationPatternKind::Folder),
    ];
    let models_and_folders = Some(FileOperationRegistrationOptions { filters });
    WorkspaceServerCapabilities {
        workspace_folders: Some(WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        }),
        file_operations: Some(WorkspaceFileOperationsServerCapabilities {
            will_rename: models_and_folders.clone(),
            did_rename: models_and_folders.clone(),
            did_create: models_and_folders.clone(),
            did_delete: models_and_folders,
            ..Default::default()
        }),
    }
}

fn model_glob() -> String {
    let extensions: Vec<_> = simlens_ide::languages()
        .iter()
        .map(|language| language.extension())
        .collect();
    format!("**/*.{{{}}}", extensions.join(","))
}

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}
