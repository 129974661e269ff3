//! The state of a run, which both engines work on.
//!
//! Every value is one [`Word`], and a reference is an index, never an address. So the state is
//! plain data: a snapshot is a clone, and only the machine code needs `unsafe` to reach it.

mod equality;
mod failure;
pub(crate) mod heap;
mod helper;
pub(crate) mod objects;
mod post;
mod schema;
pub(crate) mod show;
pub(crate) mod space;
mod state;
pub(crate) mod word;

pub(crate) use equality::equal;
pub(crate) use failure::{Cause, Failure, Outcome, fault};
pub(crate) use helper::{Arguments, Helper, helper};
pub(crate) use objects::Object;
pub(crate) use schema::{Column, Schema};
pub(crate) use state::State;
pub(crate) use word::Word;
