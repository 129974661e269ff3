//! The moves of instances, and the choices that they give a state.

use simlens_sim::{Random, Stop};
use smallvec::SmallVec;

use super::Failure;
use super::plan::Choices;
use super::setup::Setup;
use super::state::State;
use crate::model::big::{self, Scaled};
use crate::model::{ActionId, Branch, Group, Scope, fault};

/// A group of a rule whose condition holds, with the branches that are left.
pub struct Move<'a> {
    pub position: usize,
    pub action: ActionId,
    /// Its position in the module.
    pub rule: usize,
    pub group: &'a Group,
    /// Each with its probability.
    pub branches: SmallVec<[(&'a Branch, f64); 4]>,
}

/// All that can happen in a state.
pub struct Options<'a> {
    /// Sorted by position, then by action.
    pub moves: Vec<Move<'a>>,
    pub choices: Choices<'a>,
}

impl<'a> Options<'a> {
    pub fn of(setup: &'a Setup, state: &'a State) -> Result<Self, Failure> {
        let mut moves = Vec::new();
        for position in 0..state.system.modules.len() {
            add_moves(setup, state, position, &mut moves).map_err(Failure::of(position))?;
        }
        let choices = Self::choices_of(setup, state, &moves, |_| true);
        Ok(Self { moves, choices })
    }

    /// The choices that are left if the subject takes only the actions that it `keeps`.
    pub fn restricted(
        &self,
        setup: &'a Setup,
        state: &'a State,
        keeps: impl Fn(ActionId) -> bool,
    ) -> Choices<'a> {
        Self::choices_of(setup, state, &self.moves, keeps)
    }

    fn choices_of(
        setup: &'a Setup,
        state: &'a State,
        moves: &[Move],
        keeps: impl Fn(ActionId) -> bool,
    ) -> Choices<'a> {
        let first = |key: (usize, ActionId)| {
            moves.partition_point(|other| (other.position, other.action) < key)
        };
        state.system.plan(&setup.model).choices(|position, action| {
            if position == 0 && !keeps(action) {
                return 0..0;
            }
            first((position, action))..first((position, action + 1))
        })
    }

    /// The actions of the choices in which the subject takes part, in order.
    pub fn subject_actions(&self) -> SmallVec<[ActionId; 8]> {
        let own = self.moves.iter().take_while(|one| one.position == 0);
        let mut actions: SmallVec<[_; 8]> = own.map(|one| one.action).collect();
        actions.dedup();
        actions.retain(|action| self.choices.has_action(*action));
        actions
    }

    pub fn nth(&self, index: u64) -> Vec<&Move<'a>> {
        self.picked(&self.choices.nth(index))
    }

    pub fn picked(&self, picks: &[usize]) -> Vec<&Move<'a>> {
        picks.iter().map(|pick| &self.moves[*pick]).collect()
    }
}

impl<'a> Move<'a> {
    /// The number of its group if it is the subject's, and else 0.
    pub fn subject_move(&self) -> u32 {
        if self.position == 0 {
            self.group.number as u32
        } else {
            0
        }
    }

    pub fn sample(&self, random: &mut Random) -> &'a Branch {
        let (last, others) = self.branches.split_last().expect("a move has a branch");
        let mut rest = if others.is_empty() {
            0.0
        } else {
            random.unit()
        };
        let is_hit = |(_, probability): &&(&Branch, f64)| {
            rest -= probability;
            rest < 0.0
        };
        others.iter().find(is_hit).unwrap_or(last).0
    }
}

/// Appends the moves of the instance at `position`, in the order of their actions.
pub fn add_moves<'a>(
    setup: &'a Setup,
    state: &State,
    position: usize,
    moves: &mut Vec<Move<'a>>,
) -> Result<(), Stop> {
    setup.budget.poll()?;
    let module = &setup.model.modules[state.system.modules[position]];
    let mut scope = state.scope(position, state.values_of(position), &setup.budget);
    let start = moves.len();
    for (index, rule) in module.rules.iter().enumerate() {
        if !scope.truth(&rule.condition)? {
            continue;
        }
        for group in &rule.groups {
            let branches = weigh(group, &mut scope, &module.name)?;
            if !branches.is_empty() {
                moves.push(Move {
                    position,
                    action: rule.action,
                    rule: index,
                    group,
                    branches,
                });
            }
        }
    }
    moves[start..].sort_by_key(|one| one.action);
    Ok(())
}

fn weigh<'a>(
    group: &'a Group,
    scope: &mut Scope,
    module: &str,
) -> Result<SmallVec<[(&'a Branch, f64); 4]>, Stop> {
    let mut branches = SmallVec::<[_; 4]>::new();
    // The binary exponents of the rare weights that are too large or too small for a double.
    let mut exponents = Vec::new();
    for branch in &group.branches {
        if let Some(guard) = &branch.guard
            && !scope.truth(guard)?
        {
            continue;
        }
        let weight = scope.scaled(&branch.weight)?;
        if weight.digits < 0.0 {
            let message = format!(
                "a weight cannot be below 0, but this one in `{module}` is {}",
                big::show(&scope.rational(&branch.weight)?)
            );
            return Err(fault(branch.weight_range, message).into());
        }
        if weight.exponent != 0 {
            exponents.resize(branches.len(), 0);
            exponents.push(weight.exponent);
        }
        if weight.digits > 0.0 {
            branches.push((branch, weight.digits));
        }
    }
    if !exponents.is_empty() {
        exponents.resize(branches.len(), 0);
        let largest = exponents.iter().copied().max().unwrap_or(0);
        for ((_, digits), exponent) in branches.iter_mut().zip(exponents) {
            let scaled = Scaled {
                digits: *digits,
                exponent: exponent - largest,
            };
            *digits = scaled.to_double().max(f64::MIN_POSITIVE);
        }
    }
    let sum: f64 = branches.iter().map(|(_, weight)| weight).sum();
    for (_, weight) in &mut branches {
        *weight /= sum;
    }
    Ok(branches)
}
