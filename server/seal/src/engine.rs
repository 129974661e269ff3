//! What a model means: its states, their choices, and runs through them.

pub mod control;
pub mod inspect;
pub mod moves;
mod observe;
pub mod outcomes;
pub mod plan;
pub mod setup;
pub mod simulation;
pub mod state;
pub mod strategy;
mod tally;
pub mod update;
pub mod wide;
pub mod world;

use simlens_sim::Stop;

/// A reason to stop, with the position of the instance that met it.
pub struct Failure {
    pub position: usize,
    pub stop: Stop,
}

impl Failure {
    pub fn of(position: usize) -> impl FnOnce(Stop) -> Self {
        move |stop| Self { position, stop }
    }
}

/// Adds a note to a fault, and leaves any other stop as it is.
pub fn with_note(stop: Stop, note: impl Into<String>) -> Stop {
    match stop {
        Stop::Fault(fault) => fault.with_note(note).into(),
        other => other,
    }
}
