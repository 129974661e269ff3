//! What SEM tells the editor, beside its diagnostics.

mod colors;
mod completion;
mod cursor;
mod describe;
mod hints;
mod index;
mod occurrence;
mod runnables;
mod signature;
mod test_items;

pub use colors::{spell_color, swatches};
pub use completion::completions;
pub use describe::hover;
pub use hints::hints;
pub use index::file_index;
pub use runnables::runnables;
pub use signature::signature;
pub use test_items::test_items;
