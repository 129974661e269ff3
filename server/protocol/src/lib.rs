//! What the language server and the debug adapter have in common, so that neither imports the other.

pub mod framing;
pub mod uri;
