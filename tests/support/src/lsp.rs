//! A client of the language server.
