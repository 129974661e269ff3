//! One run of a model: its setting up, its rounds and its end.

mod actions;
mod agents;
mod body;
mod layers;
mod literal;
mod lookahead;
mod machine;
mod observe;
mod presets;
mod round;
mod samples;
mod scene;
mod set_up;
mod testing;

use std::sync::Arc;

use simlens_sim::debug::{Inspect, Probe};
use simlens_sim::scene::{Distribution, Layers, Scene};
use simlens_sim::{
    AgentColumn, AgentValue, Annotation, Column, Host, Override, Progress, RunSettings,
    SettingError, Simulation, Stop, Value,
};

pub(crate) use layers::layers;
pub(crate) use lookahead::AccessProfile;
pub(crate) use observe::{Observed, shown_members};
pub(crate) use presets::{Change, Presets, parameters};
pub(crate) use scene::scene;
pub(crate) use testing::run_test;

use self::machine::{Machine, Scratch};
use self::samples::Samples;
use crate::debug::Inspector;
use crate::program::{Compiled, DEFAULT_ROUNDS};
use crate::runtime::{Outcome, State};

pub(crate) struct Run {
    compiled: Arc<Compiled>,
    probe: Option<Arc<Probe>>,
    state: State,
    schedule: Schedule,
    samples: Samples,
    scratch: Scratch,
}

#[derive(Clone)]
struct Schedule {
    phase: Phase,
    steps: u64,
    limit: u64,
}

#[derive(Clone)]
enum Phase {
    SetUp(Presets),
    BetweenRounds,
    InRound,
}

impl Run {
    pub fn new(compiled: Arc<Compiled>, settings: &RunSettings) -> Result<Self, Stop> {
        let schema = compiled.code.schema.clone();
        let phase = Phase::SetUp(Presets::new(&schema, &settings.overrides)?);
        Ok(Self {
            compiled,
            probe: settings.probe.clone(),
            state: State::new(
                schema,
                settings.seed,
                settings.budget.clone(),
                settings.record,
            ),
            schedule: Schedule {
                phase,
                steps: 0,
                limit: settings.steps.unwrap_or(DEFAULT_ROUNDS),
            },
            samples: Samples::default(),
            scratch: Scratch::default(),
        })
    }

    /// Runs some of the model's code, as a part of the step `step`.
    fn with_machine<T>(
        &mut self,
        host: &mut dyn Host,
        step: u64,
        work: impl FnOnce(&mut Machine, &mut Schedule) -> Outcome<T>,
    ) -> Result<T, Stop> {
        let schedule = &mut self.schedule;
        let mut machine = Machine {
            compiled: &self.compiled,
            native: self.compiled.native(),
            probe: self.probe.as_deref(),
            state: &mut self.state,
            scratch: &mut self.scratch,
            host,
            step,
        };
        let outcome = match machine.native {
            Some(native) => native.with_stack(|| work(&mut machine, schedule)),
            None => work(&mut machine, schedule),
        };
        outcome.map_err(|failure| machine.report(*failure))
    }
}

impl Simulation for Run {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let step = match self.schedule.phase {
            Phase::SetUp(_) => 0,
            _ => self.schedule.steps + 1,
        };
        let outcome = self.with_machine(host, step, |machine, schedule| {
            let progress = schedule.advance(machine)?;
            if progress != Progress::Step {
                return Ok((progress, None));
            }
            machine.state.commit_synchronous();
            Ok((progress, Some(machine.sample()?)))
        });
        let (progress, samples) = outcome.inspect_err(|_| self.samples = Samples::default())?;
        if let Some(samples) = samples {
            self.samples = samples;
        }
        Ok(progress)
    }

    fn steps(&self) -> u64 {
        self.schedule.steps
    }

    fn columns(&self) -> &[Column] {
        &self.compiled.observed.columns
    }

    fn values(&self) -> Vec<Value> {
        let mut values = self.compiled.observed.values(&self.state);
        values.extend(self.samples.values(&self.compiled.model));
        values
    }

    fn distributions(&self) -> Vec<Distribution> {
        self.samples.distributions(&self.compiled.model)
    }

    fn set(&mut self, change: &Override) -> Result<(), SettingError> {
        Change::new(&self.compiled.code.schema, change)?.apply(&mut self.state)
    }

    fn body(&mut self) -> Option<&mut dyn simlens_sim::Body> {
        Some(&mut self.state)
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        scene(&self.compiled, &self.state, detailed)
    }

    fn layers(&self) -> Layers {
        layers(&self.state)
    }

    fn occupancy(&self) -> Vec<Vec<u32>> {
        scene::occupancy(&self.state)
    }

    fn agent_columns(&self) -> Vec<AgentColumn> {
        agents::AgentTable::new(&self.compiled.model).columns
    }

    fn has_fixed_agent_columns(&self) -> bool {
        true
    }

    fn agents(&self, row: &mut dyn FnMut(&[AgentValue<'_>])) {
        agents::AgentTable::new(&self.compiled.model).rows(&self.state, row);
    }

    fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = self.compiled.observed.annotations(&self.state);
        annotations.extend(self.samples.annotations(&self.compiled.model));
        annotations
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        let step = self.schedule.steps + u64::from(matches!(self.schedule.phase, Phase::InRound));
        Some(Box::new(Inspector::new(
            &self.compiled,
            &mut self.state,
            &self.scratch.interpreter,
            step,
        )))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(Self {
            compiled: self.compiled.clone(),
            probe: self.probe.clone(),
            state: self.state.clone(),
            schedule: self.schedule.clone(),
            samples: self.samples.clone(),
            scratch: Scratch::default(),
        })
    }

    fn footprint(&self) -> usize {
        self.state.footprint() + self.samples.footprint()
    }
}

impl Schedule {
    fn advance(&mut self, machine: &mut Machine) -> Outcome<Progress> {
        match std::mem::replace(&mut self.phase, Phase::InRound) {
            Phase::SetUp(presets) => {
                self.phase = Phase::BetweenRounds;
                if let Some(notice) = &machine.compiled.translation().notice {
                    machine.host.print_aside(notice);
                }
                return machine.set_up(&presets);
            }
            Phase::InRound => {}
            Phase::BetweenRounds => {
                if let Some(finished) = self.ending(machine.state) {
                    return Ok(finished);
                }
                machine.begin_round(self.steps)?;
            }
        }
        if !(machine.take_turns()? && machine.run_actions(self.steps)?) {
            return Ok(Progress::Working);
        }
        self.phase = Phase::BetweenRounds;
        self.steps += 1;
        Ok(Progress::Step)
    }

    fn ending(&self, state: &mut State) -> Option<Progress> {
        let has_actions = state.agenda.first(&state.objects).is_some();
        let world = &state.schema.model.classes[state.world.class().index()];
        if let Some(reason) = state.ending {
            Some(Progress::Finished(reason.into()))
        } else if world.transitions.is_empty() && state.living_agents() == 0 && !has_actions {
            Some(Progress::Finished("no agent is left".into()))
        } else {
            (self.steps >= self.limit).then(Progress::step_limit)
        }
    }
}
