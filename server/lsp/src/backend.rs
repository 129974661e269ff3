//! The object that tower-lsp calls, and the helpers with which its methods reach the session.

mod methods;

use std::sync::OnceLock;

use simlens_base::{FilePath, SourceFile};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::WorkspaceConfiguration;
use tower_lsp::lsp_types::*;

use super::client::Handshake;
use super::features::diagnostics::ReportedFiles;
use super::features::tokens::SentTokens;
use super::features::{hierarchy, navigation};
use super::handle::Handle;
use super::outbox::Outbox;
use super::snapshot::Snapshot;
use simlens_protocol::uri;

pub struct Backend {
    pub session: Handle,
    pub outbox: Outbox,
    /// Kept from `initialize`, since the server may not act on it before `initialized`.
    handshake: OnceLock<Handshake>,
    reported: ReportedFiles,
    tokens: SentTokens,
}

impl Backend {
    pub fn new(session: Handle, outbox: Outbox) -> Self {
        Self {
            session,
            outbox,
            handshake: OnceLock::new(),
            reported: ReportedFiles::default(),
            tokens: SentTokens::default(),
        }
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session
            .tell(move |session| session.runs.stop_by_token(&params.token));
    }

    async fn answer<T: Send + 'static>(
        &self,
        uri: Url,
        work: impl Fn(&Snapshot, SourceFile) -> T + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.session
            .read_file(uri, move |snapshot, file| Ok(Some(work(snapshot, file))))
            .await
    }

    async fn answer_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        work: impl Fn(&Snapshot, SourceFile, Position) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.session
            .read_file(at.text_document.uri, move |snapshot, file| {
                Ok(work(snapshot, file, at.position))
            })
            .await
    }

    async fn go_to(
        &self,
        params: GotoDefinitionParams,
        find: navigation::Finder,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.answer_at(at, move |snapshot, file, at| {
            navigation::go_to(snapshot, file, at, find)
        })
        .await
    }

    async fn related_types(
        &self,
        item: TypeHierarchyItem,
        relation: hierarchy::Relation,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        let name = item.selection_range;
        self.answer(item.uri, move |snapshot, file| {
            hierarchy::related_types(snapshot, file, name, relation)
        })
        .await
    }

    fn disk_changed<T: AsRef<str>>(&self, uris: impl IntoIterator<Item = T>) {
        let uris = uris
            .into_iter()
            .filter_map(|text| Url::parse(text.as_ref()).ok());
        let names: Vec<_> = uris.map(|uri| uri::to_path(&uri)).collect();
        self.session
            .tell(move |session| session.disk_changed(&names));
    }

    fn change_folders(&self, added: Vec<FilePath>, removed: Vec<FilePath>) {
        self.session.tell(move |session| {
            session
                .scanner
                .folders
                .retain(|folder| !removed.contains(folder));
            session.scanner.folders.extend(added);
            session.scanner.scan_now(&mut session.workspace);
        });
    }

    fn fetch_settings(&self) {
        if !self
            .handshake
            .get()
            .is_some_and(|handshake| handshake.support.gives_configuration)
        {
            return;
        }
        let items = vec![ConfigurationItem {
            scope_uri: None,
            section: Some("simlens".into()),
        }];
        let (answer, session) = (
            self.outbox
                .request::<WorkspaceConfiguration>(ConfigurationParams { items }),
            self.session.clone(),
        );
        tokio::spawn(async move {
            for settings in answer.await.unwrap_or_default() {
                session.tell(move |session| session.configure(&settings));
            }
        });
    }
}
