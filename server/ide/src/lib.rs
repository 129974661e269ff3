//! The editor features: hover, completion, navigation, rename, formatting and the rest.
//!
//! Each is written once for all languages, over the index of symbols and references that a
//! [`simlens_base::Language`] provides. Features take byte offsets and return plain structs. This
//! crate knows no protocol and does no I/O; the language server translates its results into LSP.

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
mod testing;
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
/// The former name of [`update_includes`].
pub use includes::update_includes as mend_includes;
pub use includes::{IncludeGraph, include_graph, main_files, model_files, update_includes};
pub use languages::{language_by_id, language_of_path, languages};
pub use navigation::{Destinations, definition, implementations, type_definition};
pub use outline::{OutlineItem, outline, search_symbols};
pub use references::{Occurrence, highlights, references};
pub use rename::{prepare_rename, rename};
pub use selection::selection_ranges;
pub use simlens_base::diagnostics;
pub use symbols::Definition;
pub use testing::{Test, is_test_target, tests};
pub use tokens::{SemanticToken, semantic_tokens};

use simlens_base::{SourceFile, TextEdit};

/// Changes to one file, with ranges in its present text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    pub file: SourceFile,
    pub edits: Vec<TextEdit>,
}
