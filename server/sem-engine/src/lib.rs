//! Runs SEM: the typed intermediate form, its interpreter and its compiler.
//!
//! The checker lowers a model into an [`ir::Model`], and [`try_program`] makes that runnable. This
//! crate knows no database and no syntax.
//!
//! ```text
//! ir → verify → compile → code ─┬→ interpreter ─┬→ runtime
//!                               └→ native ──────┘
//! ```

mod chart;
mod code;
mod compile;
mod debug;
mod graph;
mod interpreter;
pub mod ir;
mod native;
pub mod primitives;
mod program;
mod run;
mod runtime;
mod verify;
pub mod watch;

pub use program::{Mode, program, try_program};
