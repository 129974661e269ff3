//! Performs the updates of a branch.

use simlens_sim::Stop;
use smallvec::SmallVec;

use super::setup::{Setup, modules_of};
use super::state::{State, working_bytes};
use crate::model::{Branch, Effect, Module, ModuleId, Part, instances};

/// What one instance does in a step.
#[derive(PartialEq, Eq, Hash)]
pub struct Change {
    pub position: usize,
    /// All its own, changed or not.
    pub values: SmallVec<[i64; 8]>,
    /// Positions.
    pub removed: Vec<usize>,
    pub added: Vec<Addition>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Addition {
    pub parts: Vec<Part<ModuleId>>,
    pub values: Vec<i64>,
}

impl Change {
    pub fn of(
        setup: &Setup,
        state: &State,
        position: usize,
        branch: &Branch,
    ) -> Result<Self, Stop> {
        let module = &setup.model.modules[state.system.modules[position]];
        let values = SmallVec::from_slice(state.values_of(position));
        let mut change = Self {
            position,
            values,
            removed: Vec::new(),
            added: Vec::new(),
        };
        for update in &branch.updates {
            let mut scope = state.scope(position, &change.values, &setup.budget);
            match &update.effect {
                Effect::Assign(variable, term) => {
                    let stored =
                        module.variables[*variable].store(term, update.range, &mut scope)?;
                    drop(scope);
                    change.values[*variable] = stored;
                }
                Effect::Add(parts) => {
                    let mut values = Vec::new();
                    for creation in instances(parts) {
                        setup.create(creation, &mut scope, &mut values)?;
                    }
                    change.added.push(Addition {
                        parts: modules_of(parts),
                        values,
                    });
                }
                Effect::Remove(victims, condition) => {
                    for member in state.system.members[*victims]
                        .iter()
                        .filter(|member| member.position != 0)
                    {
                        if scope.matches(*member, condition)? {
                            change.removed.push(member.position);
                        }
                    }
                }
            }
        }
        change.check_ranges(module, branch)?;
        Ok(change)
    }

    /// Backwards, so that the last assignment to a variable is blamed.
    fn check_ranges(&self, module: &Module, branch: &Branch) -> Result<(), Stop> {
        for update in branch.updates.iter().rev() {
            if let Effect::Assign(index, _) = update.effect
                && let Some((name, variable)) = module.variables.get_index(index)
            {
                variable.check(self.values[index], update.range, || {
                    format!("{}.{name}", module.name)
                })?;
            }
        }
        Ok(())
    }

    /// About how many bytes it adds to a state.
    pub fn growth(&self, setup: &Setup) -> usize {
        let added = self
            .added
            .iter()
            .flat_map(|addition| instances(&addition.parts));
        working_bytes(&setup.model, added.copied()) + size_of_val(&self.removed[..])
    }
}
