//! What the client has declared that it can do.

use serde_json::Value;
use simlens_base::text::Unit;
use tower_lsp::lsp_types::ClientCapabilities;

use super::extensions;

#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    /// What the columns of positions count.
    pub unit: Unit,
    pub pulls_diagnostics: bool,
    pub markdown_hover: bool,
    pub markdown_completion: bool,
    pub markdown_signature: bool,
    pub snippets: bool,
    pub parameter_offsets: bool,
    pub symbol_trees: bool,
    pub versioned_edits: bool,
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
}

impl Abilities {
    pub fn new(capabilities: &ClientCapabilities) -> Self {
        let declared = serde_json::to_value(capabilities).unwrap_or_default();
        let at = |path: &str| declared.pointer(path).unwrap_or(&Value::Null);
        let has = |path: &str| at(path) == true;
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
            pulls_diagnostics: at("/textDocument/diagnostic").is_object(),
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
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            gives_configuration: has("/workspace/configuration"),
            shows_progress: has("/window/workDoneProgress"),
            shows_documents: has("/window/showDocument/support"),
            refreshes_diagnostics: has("/workspace/diagnostic/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            runs: experimental(extensions::RUNS_CAPABILITY),
            view: experimental(extensions::VIEW_CAPABILITY),
            debug: experimental(extensions::DEBUG_CAPABILITY),
        }
    }
}

impl Default for Abilities {
    fn default() -> Self {
        Self::new(&ClientCapabilities::default())
    }
}
