//! Writes a model for other tools.

mod dot;
mod linear;
mod names;
mod prism;
mod translate;

pub use dot::dot;
pub use prism::prism;
