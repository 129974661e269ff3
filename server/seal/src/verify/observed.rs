//! What one target's conditions and rewards come to in each state.

use simlens_sim::Stop;

use crate::engine::moves::Options;
use crate::engine::setup::Setup;
use crate::engine::state::State;
use crate::model::{ActionId, Reward, Status, Target};

#[derive(Clone, Default)]
pub struct Observed {
    pub status: Vec<Status>,
    /// The actions that the reward names, sorted.
    actions: Vec<ActionId>,
    /// For each state, what any step out of it earns, and then what each of `actions` adds.
    earnings: Vec<f64>,
    /// The length of a state's part of `earnings`, or 0 if one part serves all states.
    stride: usize,
}

impl Observed {
    /// It holds no state yet. `any` is some state of the model.
    pub fn new(setup: &Setup, target: &Target, any: &State) -> Result<Self, Stop> {
        let mut observed = Self::default();
        if let Some(reward) = &target.reward {
            observed.actions = reward.actions();
            if reward.is_uniform() {
                observed.add_earnings(setup, reward, any)?;
            } else {
                observed.stride = 1 + observed.actions.len();
            }
        }
        Ok(observed)
    }

    /// An empty one, whose states can later be appended to these.
    pub fn continuation(&self) -> Self {
        Self {
            actions: self.actions.clone(),
            stride: self.stride,
            ..Self::default()
        }
    }

    pub fn append(&mut self, more: &Self) {
        self.status.extend(&more.status);
        self.earnings.extend(&more.earnings);
    }

    #[inline]
    pub fn add(&mut self, setup: &Setup, target: &Target, state: &State) -> Result<(), Stop> {
        let status = target.status(&mut state.subject_scope(&setup.budget))?;
        self.status.push(status);
        match &target.reward {
            // Nothing is earned in the state that ends the sum, so nothing can fail there.
            Some(_) if status != Status::Open => {
                let end = self.earnings.len() + self.stride;
                self.earnings.resize(end, 0.0);
                Ok(())
            }
            Some(reward) if self.stride > 0 => self.add_earnings(setup, reward, state),
            _ => Ok(()),
        }
    }

    fn add_earnings(&mut self, setup: &Setup, reward: &Reward, state: &State) -> Result<(), Stop> {
        let mut scope = state.subject_scope(&setup.budget);
        self.earnings.push(reward.earned(None, &mut scope)?);
        for action in &self.actions {
            // As with updates, an item that no choice earns is harmless.
            let is_impossible = || {
                !reward.is_uniform()
                    && Options::of(setup, state).is_ok_and(|all| !all.choices.has_action(*action))
            };
            self.earnings
                .push(match reward.earned(Some(*action), &mut scope) {
                    Err(_) if is_impossible() => 0.0,
                    earned => earned?,
                });
        }
        Ok(())
    }

    /// What a step out of a state earns. A deadlock's step has no action.
    #[inline]
    pub fn earned(&self, state: usize, action: Option<u32>) -> f64 {
        let Some(own) = self.earnings.get(state * self.stride) else {
            return 0.0;
        };
        let named = action.and_then(|action| self.actions.binary_search(&(action as usize)).ok());
        own + named.map_or(0.0, |index| self.earnings[state * self.stride + 1 + index])
    }

    pub fn bytes(&self) -> usize {
        self.status.len() + size_of_val(&self.earnings[..])
    }
}
