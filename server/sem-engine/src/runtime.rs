//! The state of a run, which both engines work on.
//!
//! Every value is one [`Word`], and a reference is an index, never an address. So the state is
//! plain data: a snapshot is a clone, and only the machine code needs `unsafe` to reach it.

mod equality;
mod failure;
pub(crate) mod heap;
pub(crate) mod object;
mod post;
mod schema;
pub(crate) mod show;
pub(crate) mod space;
mod state;
pub(crate) mod word;

pub(crate) use equality::equal;
pub(crate) use failure::{Cause, Failure, Outcome, fault};
pub(crate) use object::Object;
pub(crate) use schema::Schema;
pub(crate) use state::{Arguments, Helper, State};
pub(crate) use word::Word;
