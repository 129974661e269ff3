//! Runs SEM: the typed intermediate form, its interpreter and its compiler.
//!
//! The checker lowers a model into an [`ir::Model`], and [`program`] makes that runnable. This
//! crate knows no database and no syntax.

pub mod ir;
pub mod primitives;
mod program;
pub mod watch;

pub use program::{Mode, program};
