//! The state of a run, which both engines work on.
//!
//! Every value is one [`Word`], and a reference is an index, never an address. So the state is
//! plain data: a snapshot is a clone, and only the machine code needs `unsafe` to reach it.

mod agenda;
pub(crate) mod dictionaries;
pub(crate) mod distributions;
mod equality;
mod failure;
pub(crate) mod fields;
pub(crate) mod heap;
mod helper;
mod mailboxes;
pub(crate) mod networks;
pub(crate) mod objects;
mod schema;
pub(crate) mod show;
pub(crate) mod space;
mod state;
pub(crate) mod statistics;
pub(crate) mod word;

pub(crate) use equality::{equal, hash};
pub(crate) use failure::{Cause, Failure, Outcome, fault};
pub(crate) use helper::{Arguments, Helper, helper};
pub(crate) use objects::Object;
pub(crate) use schema::{Column, Schema};
pub(crate) use state::State;
pub(crate) use word::Word;
