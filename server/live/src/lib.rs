//! The live session behind the run view: one model, run again and again as the user steers it.
//! `simlens watch` and the language server's worker are both front ends of it.
//!
//! A session has three parts, each for a thread of its own, so that a model that never ends a step
//! can still be stopped, replaced and watched:
//!
//! - [`Controls`] take the view's [`Command`]s and the model's new texts. They check each change
//!   before they disturb the run, so a value that does not fit costs nothing.
//! - The [`Runner`] steps the run, as fast as it is told to, and records it.
//! - A [`Viewer`] gives a view what it lacks. The view says what it has, so nothing is queued for
//!   one that is slow or gone.
//!
//! Runs are deterministic, so a run is wholly described by its [`Settings`]. A change in the past or
//! a higher step limit is made by starting again with new settings, and hurrying to the same step.

mod controls;
mod host;
mod parameters;
mod runner;
mod settings;
mod shared;
#[cfg(test)]
mod tests;
mod viewer;

use std::sync::Arc;
use std::time::Duration;

use simlens_sim::RunSettings;

pub use controls::{Command, Compile, Compiled, Controls};
pub use parameters::Edit;
pub use runner::{Listener, Runner};
pub use settings::Settings;
use shared::Shared;
pub use viewer::{Have, LiveUpdate, Viewer};

/// What stays the same for all runs of a session.
pub struct Setup {
    /// The budget and the strategy. The rest of it comes from the [`Settings`].
    pub base: RunSettings,
    /// For each run, not counting its pauses.
    pub timeout: Option<Duration>,
    /// The arguments of `simlens run` that repeat a run, but for those of its [`Settings`].
    pub arguments: Vec<String>,
}

pub struct Session {
    pub controls: Controls,
    pub runner: Runner,
    pub viewer: Viewer,
}

impl Session {
    /// Nothing runs until the controls are given a model to load.
    pub fn new(setup: Setup, settings: Settings, compile: Compile) -> Self {
        let shared = Arc::new(Shared::new(setup, settings));
        Self {
            controls: Controls::new(shared.clone(), compile),
            runner: Runner::new(shared.clone()),
            viewer: Viewer::new(shared),
        }
    }
}
