//! What the client says about itself in `initialize`.
//!
//! The parameters are read field by field from plain JSON. Real clients send values that the
//! specification does not list, and `[]` for an empty object. Such a field counts as absent, and
//! never stops the server from starting.

use serde::Serialize;
use serde_json::Value;
use simlens_base::FilePath;
use simlens_base::text::Unit;
use simlens_protocol::uri;
use tower_lsp::lsp_types::Url;

use super::extensions;

pub struct Handshake {
    pub support: ClientSupport,
    pub process_id: Option<u32>,
    pub settings: Value,
    pub folders: Vec<FilePath>,
}

impl Handshake {
    pub fn read(params: &Value) -> Self {
        let listed = params["workspaceFolders"].as_array().into_iter().flatten();
        let mut folders: Vec<_> = listed.filter_map(|one| folder(&one["uri"])).collect();
        if folders.is_empty() {
            folders.extend(folder(&params["rootUri"]).or_else(|| folder(&params["rootPath"])));
        }
        Self {
            support: ClientSupport::new(&params["capabilities"]),
            process_id: (params["processId"].as_u64()).and_then(|id| id.try_into().ok()),
            settings: params["initializationOptions"].clone(),
            folders,
        }
    }
}

/// Takes a URI or an absolute path, since clients confuse the two.
fn folder(given: &Value) -> Option<FilePath> {
    let text = given.as_str()?;
    let path = Some(FilePath::new(&text.replace('\\', "/"))).filter(FilePath::is_absolute);
    path.or_else(|| Some(uri::to_path(&Url::parse(text).ok()?)))
}

/// The kinds of symbols or of completions that a client knows, as bits by their numbers.
#[derive(Clone, Copy, Debug)]
pub struct KindSet(u64);

impl KindSet {
    /// A client that lists none knows those of the protocol's first version, 1 to 18.
    fn read(listed: &Value) -> Self {
        match listed.as_array() {
            Some(kinds) => Self(kinds.iter().fold(0, |bits, kind| bits | Self::bit(kind))),
            None => Self((1 << 19) - 2),
        }
    }

    fn bit(kind: &Value) -> u64 {
        let number = kind.as_u64().filter(|number| *number < 64);
        number.map_or(0, |number| 1 << number)
    }

    /// The first of `choices` that the client knows, or else the last.
    pub fn choose<Kind: Copy + Serialize>(self, choices: [Kind; 3]) -> Kind {
        let is_known = |kind: &Kind| {
            serde_json::to_value(kind).is_ok_and(|kind| self.0 & Self::bit(&kind) != 0)
        };
        choices.into_iter().find(is_known).unwrap_or(choices[2])
    }
}

/// The parts of the client's capabilities that change what the server sends.
#[derive(Clone, Copy, Debug)]
pub struct ClientSupport {
    /// The unit in which the columns of positions are counted.
    pub unit: Unit,
    pub pulls_diagnostics: bool,
    pub markdown_hover: bool,
    pub markdown_completion: bool,
    pub markdown_signature: bool,
    pub snippets: bool,
    pub parameter_offsets: bool,
    pub symbol_trees: bool,
    pub document_symbol_kinds: KindSet,
    pub workspace_symbol_kinds: KindSet,
    pub completion_kinds: KindSet,
    pub code_action_literals: bool,
    pub versioned_edits: bool,
    pub creates_files: bool,
    pub watches_files: bool,
    pub gives_configuration: bool,
    pub shows_progress: bool,
    pub shows_documents: bool,
    pub refreshes_diagnostics: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_tokens: bool,
    pub runs: bool,
    pub view: bool,
    pub debug: bool,
    pub tests: bool,
}

impl ClientSupport {
    fn new(declared: &Value) -> Self {
        let at = |path: &str| declared.pointer(path).unwrap_or(&Value::Null);
        let has = |path: &str| at(path) == true;
        let declares = |path: &str| at(path).is_object() || at(path).is_array();
        let kinds = |path: &str| KindSet::read(&at(path)["valueSet"]);
        let lists = |path, item: &str| {
            at(path)
                .as_array()
                .is_some_and(|items| items.iter().any(|one| one == item))
        };
        let experimental = |name| has(&format!("/experimental/{name}"));
        Self {
            unit: if lists("/general/positionEncodings", "utf-8") {
                Unit::Utf8
            } else {
                Unit::Utf16
            },
            pulls_diagnostics: declares("/textDocument/diagnostic"),
            markdown_hover: lists("/textDocument/hover/contentFormat", "markdown"),
            markdown_completion: lists(
                "/textDocument/completion/completionItem/documentationFormat",
                "markdown",
            ),
            markdown_signature: lists(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
                "markdown",
            ),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            symbol_trees: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            document_symbol_kinds: kinds("/textDocument/documentSymbol/symbolKind"),
            workspace_symbol_kinds: kinds("/workspace/symbol/symbolKind"),
            completion_kinds: kinds("/textDocument/completion/completionItemKind"),
            code_action_literals: declares("/textDocument/codeAction/codeActionLiteralSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            creates_files: lists("/workspace/workspaceEdit/resourceOperations", "create"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            gives_configuration: has("/workspace/configuration"),
            shows_progress: has("/window/workDoneProgress"),
            shows_documents: has("/window/showDocument/support"),
            refreshes_diagnostics: has("/workspace/diagnostics/refreshSupport")
 // Clients built on the crate lsp-types spell it so.
 || has("/workspace/diagnostic/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            runs: experimental(extensions::RUNS_CAPABILITY),
            view: experimental(extensions::VIEW_CAPABILITY),
            debug: experimental(extensions::DEBUG_CAPABILITY),
            tests: experimental(extensions::TESTS_CAPABILITY),
        }
    }
}

impl Default for ClientSupport {
    fn default() -> Self {
        Self::new(&Value::Null)
    }
}
