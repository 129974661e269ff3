//! The last part of a round: the actions that `Schedule` has put before the next one.

use super::machine::Machine;
use crate::runtime::{Object, Outcome};

/// A debugged run rests after this many actions, so that the debugger can take a checkpoint.
const ACTIONS_BETWEEN_RESTS: usize = 1024;

impl Machine<'_> {
    /// Runs the actions that are due in the round at the time `round`, and tells whether it is over.
    pub(super) fn run_actions(&mut self, round: u64) -> Outcome<bool> {
        let Some(routine) = self.compiled.entries.action else {
            return Ok(true);
        };
        let mut done = 0;
        while self.state.ending.is_none()
            && let Some(action) =
                (self.state.agenda).take_due(&self.state.objects, round as f64 + 1.0)
        {
            let object = action.object();
            (self.state.acting, self.state.current) = (object, object);
            self.state.time = action.time();
            self.state.poll()?;
            self.call(routine, action.closure)?;
            if object != Object::NULL {
                self.state.let_go(object);
            }
            done += 1;
            if self.probe.is_some() && done == ACTIONS_BETWEEN_RESTS {
                return Ok(false);
            }
        }
        self.state.time = round as f64;
        Ok(true)
    }
}
