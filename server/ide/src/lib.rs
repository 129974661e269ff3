//! Editor features, each written once for all languages, in offsets and plain structs.

mod diagnostics;
mod languages;

pub use diagnostics::{diagnostics, model_files};
pub use languages::{language_by_id, language_of_path, languages};
