//! What every language stands on: text, diagnostics, the database, and the [`Language`] trait
//! through which the editor features and the command line see a language.
//!
//! This crate knows no language and does no I/O. It has three layers, each using only those before:
//!
//! 1. [`text`], [`layout`] and paths, which are plain functions of strings.
//! 2. The database of files, and [`Language`] with the values that it gives: diagnostics, an index,
//!    hovers. These refer to one another, since a file knows its language.
//! 3. [`syntax`], which parses files and recovers from errors.

mod assist;
mod data;
mod db;
mod diagnostic;
mod index;
mod language;
pub mod layout;
pub mod markdown;
mod path;
mod suggest;
mod surroundings;
pub mod syntax;
pub mod testing;
pub mod text;

pub use assist::{
    Completion, Completions, Hint, HintKind, Hover, Link, Runnable, RunnableKind, Signature, Swatch,
};
pub use data::{DataContent, DataFile, DataLink, data_file, override_data};
pub use db::{Database, Db, FileRange, SourceFile, files, lookup};
pub use diagnostic::{Code, Diagnostic, Fix, Label, Severity};
pub use index::{Access, FileIndex, Reference, Symbol, SymbolKind, Token};
pub use language::{CompileOptions, Engine, Language, Refusal, TestItem, site};
pub use path::FilePath;
pub use suggest::{did_you_mean, nearest};
pub use surroundings::{FurtherAgent, NamedAgent, NamedSurroundings, Surroundings};
pub use syntax::{Parsed, diagnostics, parse, source_text};
pub use text::TextEdit;
pub use text_size::{TextRange, TextSize};
