//! The moves of instances, and the choices that they give a state.

use simlens_sim::{Random, Stop};
use smallvec::SmallVec;

use super::Failure;
use super::plan::Choices;
use super::setup::Setup;
use super::state::State;
use crate::model::{ActionId, Branch, Group, Scope, exact, fault};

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
        let first = |key: (usize, ActionId)| {
            moves.partition_point(|other| (other.position, other.action) < key)
        };
        let choices = state
            .system
            .plan(&setup.model)
            .choices(|position, action| first((position, action))..first((position, action + 1)));
        Ok(Self { moves, choices })
    }

    pub fn nth(&self, index: u64) -> Vec<&Move<'a>> {
        self.picked(&self.choices.nth(index))
    }

    pub fn picked(&self, picks: &[usize]) -> Vec<&Move<'a>> {
        picks.iter().map(|pick| &self.moves[*pick]).collect()
    }
}

impl<'a> Move<'a> {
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
    for branch in &group.branches {
        if let Some(guard) = &branch.guard
            && !scope.truth(guard)?
        {
            continue;
        }
        let weight = scope.exact(&branch.weight)?;
        if *weight.numer() < 0 {
            let message = format!(
                "a weight cannot be below 0, but this one in `{module}` is {}",
                exact::show(weight)
            );
            return Err(fault(branch.weight_range, message).into());
        }
        if *weight.numer() > 0 {
            branches.push((branch, exact::to_double(weight)));
        }
    }
    let sum: f64 = branches.iter().map(|(_, weight)| weight).sum();
    for (_, weight) in &mut branches {
        *weight /= sum;
    }
    Ok(branches)
}
