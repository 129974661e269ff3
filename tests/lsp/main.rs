//! The language server, driven over its standard input and output.

mod clients;
mod diagnostics;
mod disk;
mod documents;
mod editor;
mod features;
mod lifecycle;
mod models;
mod runs;
mod testing;
