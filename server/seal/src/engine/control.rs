//! What makes the choices of a run when they are not left to chance.

use std::sync::Arc;

use simlens_sim::Stop;
use smallvec::SmallVec;

use super::moves::Options;
use super::outcomes::Transition;
use super::plan::Picks;
use super::setup::Setup;
use super::world::World;
use crate::model::ActionId;

/// Runs on several threads share one controller, so what it decides must follow from its arguments.
pub trait Controller: Send + Sync {
    /// It is asked only in states that have a choice.
    fn decide(&self, setup: &Setup, world: &World, options: &Options) -> Result<Decision, Stop>;

    /// Lines that it adds to the summary of a run.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }
}

pub enum Decision {
    /// Any choice, picked uniformly.
    Uniform,
    /// As `Uniform`, because a strategy has no entry here.
    NoChoiceListed,
    /// These moves, with branches picked by chance.
    Moves(Picks),
    /// Any choice in which the subject takes one of these actions, or does not move.
    Actions {
        kept: SmallVec<[ActionId; 8]>,
        /// Identifies the state that was solved to find them.
        solved: Arc<[i64]>,
    },
    /// This very transition, with nothing left to chance.
    Transition(Transition),
    /// The run ends, for this reason.
    End(&'static str),
}
