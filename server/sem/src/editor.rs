//! What SEM tells the editor, beside its diagnostics.

mod describe;
mod index;
mod occurrence;
mod runnables;

pub use describe::hover;
pub use index::file_index;
pub use runnables::runnables;
