//! What a language gives the editor on request: hovers, completions, signatures, hints and lenses.

use text_size::{TextRange, TextSize};

use crate::{FilePath, SymbolKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    /// Shown as code. It may be empty.
    pub signature: String,
    /// Markdown.
    pub documentation: String,
}

/// A mention of another file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// The path as written, without its quotes.
    pub range: TextRange,
    pub path: FilePath,
}

/// A place that gets a code lens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Runnable {
    pub range: TextRange,
    pub kind: RunnableKind,
    /// Comes back in [`crate::CompileOptions::target`]. For a state chart it is the class.
    pub target: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunnableKind {
    /// Can be run and debugged.
    Run,
    /// Can be run, but has no steps to debug: a query of a knowledge base.
    Answer,
    Verify,
    StateChart,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// The word that is being typed, on one line, around or ending at the offset. It may be empty.
    pub range: TextRange,
    pub items: Vec<Completion>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// Also the text to insert, for a client that takes no snippets.
    pub label: String,
    pub kind: SymbolKind,
    /// The type or signature.
    pub detail: String,
    /// Markdown.
    pub documentation: String,
    /// In LSP's snippet syntax.
    pub snippet: Option<String>,
    /// The lowest comes first: what has the expected type, what is most local.
    pub rank: u8,
}

impl Completion {
    pub fn new(label: impl Into<String>, kind: SymbolKind, rank: u8) -> Self {
        Self {
            label: label.into(),
            kind,
            detail: String::new(),
            documentation: String::new(),
            snippet: None,
            rank,
        }
    }

    pub fn with_detail(mut self, detail: impl Into<String>) -> Self {
        self.detail = detail.into();
        self
    }

    pub fn with_documentation(mut self, documentation: impl Into<String>) -> Self {
        self.documentation = documentation.into();
        self
    }

    pub fn with_snippet(mut self, snippet: impl Into<String>) -> Self {
        self.snippet = Some(snippet.into());
        self
    }
}

/// Shown as `prefix`, the parameters joined by `separator`, then `suffix`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub prefix: String,
    pub parameters: Vec<String>,
    pub separator: &'static str,
    pub suffix: String,
    pub active: usize,
    /// Markdown.
    pub documentation: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: TextSize,
    /// As shown, punctuation included: `:integer`, `radius:`.
    pub label: String,
    pub kind: HintKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    Type,
    Parameter,
}

/// A colour in the text, beside which the editor shows a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swatch {
    pub range: TextRange,
    pub color: [u8; 3],
}
