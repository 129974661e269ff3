//! SEM, a language of state-based agents: its checker, its editor features, and its lowering to
//! the engine's intermediate form.
//!
//! ```text
//! tree → syntax (items) → scope (names) → analysis (types) → diagnostics, editor, compile
//!                              └→ data (the files that the model reads) ─┘
//! ```

mod analysis;
mod check;
mod codes;
mod comment;
mod compile;
mod data;
mod diagnostics;
mod editor;
mod finding;
mod format;
mod graph;
mod language;
mod model;
mod scope;
mod syntax;
mod types;

use simlens_base::{Code, Diagnostic, Language, TextRange};

pub use language::Sem;

pub const LANGUAGES: &[&dyn Language] = &[&Sem];

const LIBRARY: &[(&str, &str)] = &[
    ("env.sem", include_str!("../library/env.sem")),
    ("os.sem", include_str!("../library/os.sem")),
    ("tuples.sem", include_str!("../library/tuples.sem")),
];

/// The start of a text, short enough for a message.
fn excerpt(text: &str) -> String {
    simlens_sim::words::shortened(text, 60).into()
}

fn type_too_large(range: TextRange) -> Diagnostic {
    let message = "this type grows past the limit of 5,000 parts";
    Diagnostic::new(&Code::LIMIT, range, message).with_help("a record gives a large type a name")
}
