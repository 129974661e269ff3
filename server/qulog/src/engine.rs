//! Runs compiled programs. All state lies in plain vectors and maps, so a snapshot is a clone,
//! and a program's recursion never uses the native stack.

mod arithmetic;
mod beliefs;
mod collector;
mod core;
mod execute;
mod heap;
mod inspect;
pub mod instruction;
mod machine;
pub mod mailbox;
mod membership;
pub mod natives;
mod order;
mod pedro;
mod print;
mod program;
mod remote;
mod scheduler;
mod sets;
mod simulation;
mod subquery;
pub mod teleor;
pub mod value;
mod waiters;

pub use arithmetic::{Comparison, Operator};

pub use program::{QulogProgram, Setup};
pub use scheduler::duration;
