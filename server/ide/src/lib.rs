//! Editor features, each written once for all languages, in offsets and plain structs.
//!
//! This crate knows no protocol and does no I/O.

mod completion;
mod excerpt;
mod fixes;
mod folding;
mod formatting;
mod fuzzy;
mod hierarchy;
mod hover;
mod includes;
mod languages;
mod navigation;
mod outline;
mod references;
mod rename;
mod selection;
mod symbols;
mod tokens;

pub use completion::{CompletionList, completions};
pub use excerpt::{Excerpt, ExcerptFile};
pub use fixes::{fixes, safe_fixes};
pub use folding::{Fold, folds};
pub use formatting::{format, format_range, format_typed};
pub use hierarchy::{
    Calls, callable_at, incoming_calls, outgoing_calls, subtypes, supertypes, type_at,
};
pub use hover::{hints, hover};
pub use includes::{IncludeGraph, include_graph, mend_includes, model_files};
pub use languages::{language_by_id, language_of_path, languages};
pub use navigation::{Destinations, definition, implementations, type_definition};
pub use outline::{OutlineItem, outline, search_symbols};
pub use references::{Occurrence, highlights, references};
pub use rename::{prepare_rename, rename};
pub use selection::selection_ranges;
pub use simlens_base::diagnostics;
pub use symbols::Definition;
pub use tokens::{SemanticToken, semantic_tokens};

use simlens_base::{SourceFile, TextEdit};

/// Changes to one file, with ranges in its present text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    pub file: SourceFile,
    pub edits: Vec<TextEdit>,
}
