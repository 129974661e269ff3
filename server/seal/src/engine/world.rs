//! A state on a path: its instances have names, which depend on how it was reached.

use std::fmt::Write;
use std::sync::Arc;

use simlens_sim::Stop;

use super::state::State;
use super::update::Change;
use super::{Failure, with_note};
use crate::model::{ActionId, Model, Module, ModuleId, Variable};

#[derive(Clone)]
pub struct World {
    pub model: Arc<Model>,
    pub state: State,
    /// The transitions so far.
    pub step: u64,
    /// For each position.
    pub identities: Vec<Identity>,
    /// For each module, the last number given to an instance.
    numbers: Vec<u64>,
    created: u64,
}

#[derive(Clone)]
pub struct Identity {
    /// Counts all instances there have been.
    pub id: u64,
    pub name: Arc<str>,
}

impl World {
    /// Numbers the instances from left to right.
    pub fn new(model: &Arc<Model>, state: State) -> Self {
        let system = state.system.clone();
        let numbers = vec![0; model.modules.len()];
        let mut world = Self {
            model: model.clone(),
            state,
            step: 0,
            identities: Vec::new(),
            numbers,
            created: 0,
        };
        for (position, module) in system.modules.iter().enumerate() {
            let is_alone = system.members[*module].len() == 1 && !model.modules[*module].is_dynamic;
            world.name_next(*module, position != 0 && !is_alone);
        }
        world
    }

    fn name_next(&mut self, module: ModuleId, is_numbered: bool) {
        let mut name = self.model.modules[module].name.clone();
        if is_numbered {
            self.numbers[module] += 1;
            _ = write!(name, "[{}]", self.numbers[module]);
        }
        self.identities.push(Identity {
            id: self.created,
            name: name.into(),
        });
        self.created += 1;
    }

    pub fn positions(&self) -> std::ops::Range<usize> {
        0..self.identities.len()
    }

    pub fn name(&self, position: usize) -> &str {
        &self.identities[position].name
    }

    pub fn position_of(&self, name: &str) -> Option<usize> {
        self.identities
            .iter()
            .position(|identity| &*identity.name == name)
    }

    pub fn module(&self, position: usize) -> &Module {
        &self.model.modules[self.state.system.modules[position]]
    }

    /// The name, declaration and stored value of each variable of an instance.
    pub fn variables(&self, position: usize) -> impl Iterator<Item = (&str, &Variable, i64)> {
        let declared = self.module(position).variables.iter();
        declared
            .zip(self.state.values_of(position))
            .map(|((name, variable), stored)| (name.as_str(), variable, *stored))
    }

    /// Each variable of an instance as `instance.variable=value`.
    pub fn assignments(&self, position: usize) -> impl Iterator<Item = String> {
        let instance = self.name(position);
        self.variables(position)
            .map(move |(name, variable, stored)| {
                format!("{instance}.{name}={}", variable.show(stored))
            })
    }

    /// Makes a transition, and gives its line of the trace, without a line end.
    pub fn advance(&mut self, action: ActionId, changes: &[&Change]) -> String {
        let (next, removed) = self.state.after(&self.model, changes);
        let is_kept = |position: &usize| removed.binary_search(position).is_err();
        let mut line = format!("{} {}", self.step + 1, self.model.action_name(action));
        for change in changes.iter().filter(|change| is_kept(&change.position)) {
            let instance = self.name(change.position);
            for ((name, variable, old), new) in self.variables(change.position).zip(&change.values)
            {
                if old != *new {
                    _ = write!(line, " {instance}.{name}={}", variable.show(*new));
                }
            }
        }
        for position in &removed {
            _ = write!(line, " -{}", self.name(*position));
        }
        let kept = self.identities.len() - removed.len();
        self.enter(next, &removed);
        for position in kept..self.identities.len() {
            _ = write!(line, " +{}", self.name(position));
            self.assignments(position)
                .for_each(|assignment| _ = write!(line, " {assignment}"));
        }
        line
    }

    /// Makes a transition whose line nobody reads.
    pub fn advance_quietly(&mut self, changes: &[&Change]) {
        let (next, removed) = self.state.after(&self.model, changes);
        self.enter(next, &removed);
    }

    fn enter(&mut self, next: State, removed: &[usize]) {
        if !removed.is_empty() {
            let mut positions = self.positions();
            let is_kept = |position: usize| removed.binary_search(&position).is_err();
            self.identities
                .retain(|_| positions.next().is_some_and(is_kept));
        }
        self.step += 1;
        self.state = next;
        for position in self.identities.len()..self.state.system.modules.len() {
            self.name_next(self.state.system.modules[position], true);
        }
    }

    /// Says who met a fault in the step that starts here, and with which values.
    pub fn blame(&self, failure: Failure) -> Stop {
        self.blame_in(failure, &format!("in step {}", self.step + 1))
    }

    /// As [`Self::blame`], for the condition of a target in this state.
    pub fn blame_target(&self, stop: Stop) -> Stop {
        self.blame_in(
            Failure { position: 0, stop },
            &format!("in a target at step {}", self.step),
        )
    }

    fn blame_in(&self, failure: Failure, when: &str) -> Stop {
        const SHOWN: usize = 12;
        let values: Vec<_> = self.assignments(failure.position).take(SHOWN).collect();
        let values = if values.is_empty() {
            String::new()
        } else {
            format!(", with {}", values.join(" "))
        };
        with_note(
            failure.stop,
            format!("{when}, in {}{values}", self.name(failure.position)),
        )
    }
}
