//! The methods of the protocol. Each handler sends its task to the session before it first awaits
//! anything, so the session sees the messages in the order in which they came.

use serde_json::Value;
use simlens_base::FilePath;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::RegisterCapability;
use tower_lsp::lsp_types::*;

use super::Backend;
use crate::client::Handshake;
use crate::features::{
    assist, diagnostics, editing, hierarchy, lenses, navigation, structure, tokens,
};
use crate::{capabilities, commands, workarounds};
use simlens_protocol::uri;

fn folder_paths(folders: &[WorkspaceFolder]) -> Vec<FilePath> {
    folders
        .iter()
        .map(|folder| uri::to_path(&folder.uri))
        .collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let handshake = Handshake::read(&params.initialization_options.unwrap_or_default());
        let client = handshake.support;
        self.session.tell(move |session| session.client = client);
        if let Some(editor) = handshake.process_id {
            workarounds::end_with_process(editor);
        }
        _ = self.handshake.set(handshake);
        let server_info = Some(ServerInfo {
            name: "simlens".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        });
        Ok(InitializeResult {
            capabilities: capabilities::server_capabilities(&client),
            server_info,
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        let Some(handshake) = self.handshake.get() else {
            return;
        };
        let settings = handshake.settings.clone();
        self.session
            .tell(move |session| session.configure(&settings));
        self.fetch_settings();
        if handshake.support.watches_files {
            self.outbox
                .request::<RegisterCapability>(capabilities::file_watching());
        }
        self.change_folders(handshake.folders.clone(), Vec::new());
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.tell(|session| session.runs.stop(None));
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session
            .tell(move |session| session.configure(&params.settings));
        self.fetch_settings();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.change_folders(
            folder_paths(&params.event.added),
            folder_paths(&params.event.removed),
        );
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session
            .tell(move |session| session.workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session
            .tell(move |session| session.workspace.change(params, session.client.unit));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.tokens.forget(&params.text_document.uri);
        self.session
            .tell(move |session| session.workspace.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.disk_changed(params.changes.iter().map(|change| &change.uri));
    }

    async fn did_create_files(&self, params: CreateFilesParams) {
        self.disk_changed(params.files.iter().map(|file| &file.uri));
    }

    async fn did_delete_files(&self, params: DeleteFilesParams) {
        self.disk_changed(params.files.iter().map(|file| &file.uri));
    }

    async fn did_rename_files(&self, params: RenameFilesParams) {
        self.disk_changed(
            params
                .files
                .iter()
                .flat_map(|file| [&file.old_uri, &file.new_uri]),
        );
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.session
            .tell(|session| session.workspace.reread_changed_files());
        self.session
            .read(move |snapshot| Ok(editing::update_includes(snapshot, &params.files)))
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let reported = self.reported.clone();
        self.session
            .read(move |snapshot| Ok(diagnostics::pull_document(snapshot, &params, &reported)))
            .await
    }

    async fn workspace_diagnostic(
        &self,
        params: WorkspaceDiagnosticParams,
    ) -> Result<WorkspaceDiagnosticReportResult> {
        let reported = self.reported.clone();
        reported.start_tracking();
        self.session
            .read(move |snapshot| {
                Ok(diagnostics::pull_workspace(
                    snapshot,
                    &params.previous_result_ids,
                    &reported,
                ))
            })
            .await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.answer_at(params.text_document_position_params, assist::hover)
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.session
            .read_file(uri, move |snapshot, file| {
                Ok(assist::completion(snapshot, file, &params))
            })
            .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.answer_at(params.text_document_position_params, assist::signature_help)
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(params.text_document.uri, move |snapshot, file| {
            assist::inlay_hints(snapshot, file, params.range)
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.go_to(params, simlens_ide::definition).await
    }

    async fn goto_declaration(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.go_to(params, simlens_ide::definition).await
    }

    async fn goto_type_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.go_to(params, simlens_ide::type_definition).await
    }

    async fn goto_implementation(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.go_to(params, simlens_ide::implementations).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position;
        let with_definition = params.context.include_declaration;
        self.answer(text_document.uri, move |snapshot, file| {
            navigation::references(snapshot, file, position, with_definition)
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position_params;
        self.answer(text_document.uri, move |snapshot, file| {
            navigation::highlights(snapshot, file, position)
        })
        .await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.answer(params.text_document.uri, navigation::links)
            .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.answer_at(
            params.text_document_position_params,
            hierarchy::prepare_calls,
        )
        .await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.answer(params.item.uri.clone(), move |snapshot, file| {
            hierarchy::incoming_calls(snapshot, file, &params.item)
        })
        .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.answer(params.item.uri.clone(), move |snapshot, file| {
            hierarchy::outgoing_calls(snapshot, file, &params.item)
        })
        .await
    }

    async fn prepare_type_hierarchy(
        &self,
        params: TypeHierarchyPrepareParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.answer_at(
            params.text_document_position_params,
            hierarchy::prepare_types,
        )
        .await
    }

    async fn supertypes(
        &self,
        params: TypeHierarchySupertypesParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.related_types(params.item, simlens_ide::supertypes)
            .await
    }

    async fn subtypes(
        &self,
        params: TypeHierarchySubtypesParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.related_types(params.item, simlens_ide::subtypes).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(params.text_document.uri, structure::document_symbols)
            .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.session
            .read(move |snapshot| Ok(Some(structure::workspace_symbols(snapshot, &params.query))))
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(params.text_document.uri, structure::folds)
            .await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.answer(params.text_document.uri, move |snapshot, file| {
            structure::selections(snapshot, file, &params.positions)
        })
        .await
    }

    async fn document_color(&self, params: DocumentColorParams) -> Result<Vec<ColorInformation>> {
        Ok(self
            .answer(params.text_document.uri, structure::colors)
            .await?
            .unwrap_or_default())
    }

    async fn color_presentation(
        &self,
        params: ColorPresentationParams,
    ) -> Result<Vec<ColorPresentation>> {
        let ColorPresentationParams {
            text_document,
            color,
            range,
            ..
        } = params;
        let spellings = self.answer(text_document.uri, move |snapshot, file| {
            structure::color_spellings(snapshot, file, color, range)
        });
        Ok(spellings.await?.unwrap_or_default())
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.answer(params.text_document.uri, lenses::lenses).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        let uri = params.text_document.uri;
        let data = self
            .answer(uri.clone(), |snapshot, file| {
                tokens::encode(snapshot, file, None)
            })
            .await?;
        Ok(data.map(|data| self.tokens.full(uri, data).into()))
    }

    async fn semantic_tokens_full_delta(
        &self,
        params: SemanticTokensDeltaParams,
    ) -> Result<Option<SemanticTokensFullDeltaResult>> {
        let uri = params.text_document.uri;
        let data = self
            .answer(uri.clone(), |snapshot, file| {
                tokens::encode(snapshot, file, None)
            })
            .await?;
        Ok(data.map(|data| self.tokens.delta(uri, &params.previous_result_id, data)))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let data = self.answer(params.text_document.uri, move |snapshot, file| {
            tokens::encode(snapshot, file, Some(params.range))
        });
        Ok(data.await?.map(|data| {
            SemanticTokens {
                result_id: None,
                data,
            }
            .into()
        }))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(params.text_document.uri.clone(), move |snapshot, file| {
            editing::code_actions(snapshot, file, &params)
        })
        .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params;
        self.answer(text_document.uri, move |snapshot, file| {
            editing::prepare_rename(snapshot, file, position)
        })
        .await?
        .transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.session
            .tell(|session| session.workspace.reread_changed_files());
        let TextDocumentPositionParams {
            text_document,
            position,
        } = params.text_document_position;
        self.answer(text_document.uri, move |snapshot, file| {
            editing::rename(snapshot, file, position, &params.new_name)
        })
        .await?
        .transpose()
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        Ok(self
            .answer(params.text_document.uri, editing::format)
            .await?
            .flatten())
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        let edits = self.answer(params.text_document.uri, move |snapshot, file| {
            editing::format_range(snapshot, file, params.range)
        });
        Ok(edits.await?.flatten())
    }

    async fn on_type_formatting(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.answer_at(params.text_document_position, editing::format_typed)
            .await
    }
}
