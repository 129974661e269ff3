//! How a target has fared on the path of a run.

use simlens_sim::{Budget, Stop};

use super::world::World;
use crate::model::{ActionId, Status, Target};
use crate::words::amount;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// What closed the target before its steps ran out, and at which step.
    closed: Option<(Status, u64)>,
    /// The rewards so far.
    sum: f64,
}

impl Tally {
    /// Looks at the state that the run has come to.
    pub fn observe(&mut self, target: &Target, world: &World, budget: &Budget) -> Result<(), Stop> {
        if self.closed.is_none() && target.steps.is_none_or(|steps| world.step <= steps) {
            let status = target.status(&mut world.state.subject_scope(budget))?;
            self.closed = (status != Status::Open).then_some((status, world.step));
        }
        Ok(())
    }

    /// Adds what is earned by leaving the present state by `action`, or else by staying in a
    /// deadlock for all the steps that are left.
    pub fn earn(
        &mut self,
        target: &Target,
        world: &World,
        action: Option<ActionId>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(reward) = target.reward.as_ref() else {
            return Ok(());
        };
        if self.is_final(target, world.step) {
            return Ok(());
        }
        let mut scope = world.state.subject_scope(budget);
        let in_state = reward.earned(None, &mut scope)?;
        self.sum += match (action, target.steps) {
            (Some(_), _) => in_state + reward.earned(action, &mut scope)?,
            (None, Some(steps)) => in_state * (steps - world.step) as f64,
            (None, None) => f64::INFINITY,
        };
        Ok(())
    }

    /// Whether nothing after `step` can change the result.
    pub fn is_final(&self, target: &Target, step: u64) -> bool {
        self.closed.is_some() || target.steps.is_some_and(|steps| step >= steps)
    }

    /// The sum so far, or else 1 if the target holds on the path so far, and 0 if not.
    pub fn value(&self, target: &Target) -> f64 {
        if !target.is_probability() {
            return self.sum;
        }
        let is_decided = matches!(self.closed, Some((Status::Decided, _)));
        f64::from(u8::from(target.holds(is_decided)))
    }

    /// Says whether it held, failed or is still open. `is_over` says that no later step counts.
    pub fn verdict(&self, target: &Target, is_over: bool) -> String {
        let value = self.value(target);
        let result = match target.reward {
            Some(_) => amount(value),
            None if value > 0.0 => "held".into(),
            None => "failed".into(),
        };
        match self.closed {
            Some((_, step)) => format!("{result} at step {step}"),
            None if is_over => result,
            None if target.is_probability() => "still open".into(),
            None => format!("still open, {result} so far"),
        }
    }
}
