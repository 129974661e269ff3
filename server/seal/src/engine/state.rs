//! A state: the live instances in order, with their operators and values.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use simlens_sim::Budget;
use smallvec::SmallVec;

use super::plan::Plan;
use super::update::Change;
use crate::model::{Join, Member, Model, ModuleId, Part, Scope, instances};

#[derive(Clone)]
pub struct State {
    pub system: Arc<System>,
    /// As variables store them, instance after instance.
    pub values: Vec<i64>,
}

/// A state without its values. The subject has position 0.
pub struct System {
    pub environment: Vec<Part<ModuleId>>,
    /// For each position.
    pub modules: Vec<ModuleId>,
    /// For each position and one more, where its values start.
    starts: Vec<usize>,
    /// For each module.
    pub members: Vec<Vec<Member>>,
    plan: OnceLock<Plan>,
}

impl System {
    pub fn new(model: &Model, subject: ModuleId, environment: Vec<Part<ModuleId>>) -> Self {
        let modules: Vec<_> = std::iter::once(subject)
            .chain(instances(&environment).copied())
            .collect();
        let mut members = vec![Vec::new(); model.modules.len()];
        let mut starts = vec![0];
        for (position, module) in modules.iter().enumerate() {
            let start = starts[position];
            members[*module].push(Member { position, start });
            starts.push(start + model.modules[*module].variables.len());
        }
        Self {
            environment,
            modules,
            starts,
            members,
            plan: OnceLock::new(),
        }
    }

    pub fn plan(&self, model: &Model) -> &Plan {
        self.plan
            .get_or_init(|| Plan::new(model, self.modules[0], &self.environment))
    }

    /// Where the values of the instance at `position` lie.
    pub fn slots(&self, position: usize) -> Range<usize> {
        self.starts[position]..self.starts[position + 1]
    }

    /// About how many bytes it takes to keep, with its plan and the layout of its values.
    pub fn footprint(&self, model: &Model) -> usize {
        let modules = self.modules.iter().map(|module| &model.modules[*module]);
        let instances =
            modules.map(|module| 160 + 40 * module.variables.len() + 64 * module.mentions.len());
        512 + instances.sum::<usize>() + size_of::<Vec<Member>>() * self.members.len()
    }
}

/// About how many bytes instances of these modules take during a step, with their moves and changes.
pub fn working_bytes(model: &Model, modules: impl Iterator<Item = ModuleId>) -> usize {
    let modules = modules.map(|module| &model.modules[module]);
    modules
        .map(|module| 768 + 64 * module.variables.len() + 256 * module.rules.len())
        .sum()
}

impl State {
    pub fn values_of(&self, position: usize) -> &[i64] {
        &self.values[self.system.slots(position)]
    }

    /// What the instance at `position` sees when its own values are `own`.
    #[inline]
    pub fn scope<'a>(&'a self, position: usize, own: &'a [i64], budget: &'a Budget) -> Scope<'a> {
        Scope {
            own,
            asker: position,
            values: &self.values,
            members: &self.system.members,
            bound: SmallVec::new(),
            budget,
        }
    }

    /// What the subject sees, which asks all targets and rewards.
    #[inline]
    pub fn subject_scope<'a>(&'a self, budget: &'a Budget) -> Scope<'a> {
        self.scope(0, self.values_of(0), budget)
    }

    /// The state after a step, and the positions of the instances that it removes, in order.
    pub fn after(&self, model: &Model, changes: &[&Change]) -> (Self, Vec<usize>) {
        let mut next = self.clone();
        for change in changes {
            next.values[self.system.slots(change.position)].copy_from_slice(&change.values);
        }
        let mut removed: Vec<_> = changes
            .iter()
            .flat_map(|change| &change.removed)
            .copied()
            .collect();
        if removed.is_empty() && changes.iter().all(|change| change.added.is_empty()) {
            return (next, removed);
        }
        removed.sort_unstable();
        removed.dedup();
        let is_kept = |position: &usize| removed.binary_search(position).is_err();
        let kept = (0..self.system.modules.len()).filter(is_kept);
        let mut values: Vec<_> = kept
            .flat_map(|position| next.values_of(position))
            .copied()
            .collect();
        let mut environment = without(&self.system.environment, is_kept);
        for addition in changes.iter().flat_map(|change| &change.added) {
            let join = (!environment.is_empty()).then_some(Part::Join(Join::Shared));
            environment.extend(addition.parts.iter().cloned().chain(join));
            values.extend(&addition.values);
        }
        let system = Arc::new(System::new(model, self.system.modules[0], environment));
        (Self { system, values }, removed)
    }
}

/// An operator that loses one side becomes its other side.
fn without(
    environment: &[Part<ModuleId>],
    is_kept: impl Fn(&usize) -> bool,
) -> Vec<Part<ModuleId>> {
    let mut has_instance = Vec::new();
    let mut position = 0;
    let stays = |part: &&Part<ModuleId>| {
        let (stays, is_left) = match part {
            Part::Instance(_) => {
                position += 1;
                (is_kept(&position), is_kept(&position))
            }
            Part::Join(_) => {
                let [right, left] =
                    [has_instance.pop(), has_instance.pop()].map(|side| side == Some(true));
                (left && right, left || right)
            }
        };
        has_instance.push(is_left);
        stays
    };
    environment.iter().filter(stays).cloned().collect()
}
