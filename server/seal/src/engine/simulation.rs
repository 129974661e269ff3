//! A seeded run.

use std::sync::Arc;

use simlens_sim::debug::{Inspect, Probe};
use simlens_sim::scene::Scene;
use simlens_sim::{
    Annotation, Column, Host, Progress, Random, RunSettings, Simulation, Stop, Value,
};

use super::inspect::{Halt, Standpoint};
use super::moves::{Move, Options};
use super::setup::Setup;
use super::state::working_bytes;
use super::strategy::Strategy;
use super::update::Change;
use super::world::World;
use super::{Failure, observe};
use crate::model::{ActionId, Target};

pub const DEFAULT_STEPS: u64 = 100;

#[derive(Clone)]
pub struct Run {
    fixed: Arc<Fixed>,
    pub(super) world: World,
    random: Random,
    has_started: bool,
    is_deadlocked: bool,
    last_action: Option<ActionId>,
    /// For each target, the step at which its condition settled it.
    decided: Vec<Option<u64>>,
}

/// What a run shares with its snapshots.
struct Fixed {
    setup: Setup,
    limit: u64,
    strategy: Option<Strategy>,
    columns: Vec<Column>,
    probe: Option<Arc<Probe>>,
    /// For each module, the number of the debugger's point at its first rule.
    first_points: Vec<usize>,
}

impl Run {
    pub fn new(
        setup: Setup,
        settings: &RunSettings,
        strategy: Option<Strategy>,
    ) -> Result<Self, Stop> {
        let world = World::new(&setup.model, setup.initial_state()?);
        let counts = setup.model.modules.iter().map(|module| module.rules.len());
        let first_points = counts
            .scan(0, |next, count| {
                Some(std::mem::replace(next, *next + count))
            })
            .collect();
        let decided = vec![None; setup.model.targets.len()];
        let fixed = Fixed {
            setup,
            limit: settings.steps.unwrap_or(DEFAULT_STEPS),
            strategy,
            columns: observe::columns(&world),
            probe: settings.probe.clone(),
            first_points,
        };
        let random = Random::new(settings.seed);
        Ok(Self {
            fixed: Arc::new(fixed),
            world,
            random,
            has_started: false,
            is_deadlocked: false,
            last_action: None,
            decided,
        })
    }

    /// Makes a transition, unless the state is a deadlock.
    fn step(&mut self, host: &mut dyn Host) -> Result<bool, Stop> {
        let (fixed, state) = (self.fixed.clone(), self.world.state.clone());
        let setup = &fixed.setup;
        let options = Options::of(setup, &state).map_err(|failure| self.fail(failure, host))?;
        let advised = fixed
            .strategy
            .as_ref()
            .map(|strategy| strategy.choose(&self.world, &options));
        let sampled = || {
            options
                .choices
                .sample(&mut self.random)
                .map(|picks| options.picked(&picks))
        };
        let Some(moves) = advised.transpose()?.flatten().or_else(sampled) else {
            return Ok(false);
        };
        self.pass_points(&moves, host)?;

        let mut changes = Vec::with_capacity(moves.len());
        let mut bytes = working_bytes(&setup.model, state.system.modules.iter().copied());
        for one in &moves {
            let change = Change::of(setup, &state, one.position, one.sample(&mut self.random))
                .and_then(|change| {
                    bytes += change.growth(setup);
                    setup.check_memory(bytes).map(|()| change)
                });
            changes.push(change.map_err(|stop| {
                self.fail(
                    Failure {
                        position: one.position,
                        stop,
                    },
                    host,
                )
            })?);
        }
        let action = moves[0].action;
        let line = self
            .world
            .advance(action, &changes.iter().collect::<Vec<_>>());
        self.last_action = Some(action);
        host.print(&(line + "\n"));
        Ok(true)
    }

    /// The first rule of a transition stands for all of it, and the others lie one level deeper:
    /// stepping over goes by transition, and a breakpoint on any of them is hit.
    fn pass_points(&self, moves: &[&Move], host: &mut dyn Host) -> Result<(), Stop> {
        let Some(probe) = &self.fixed.probe else {
            return Ok(());
        };
        for (index, one) in moves.iter().enumerate() {
            let point = (self.fixed.first_points[self.world.state.system.modules[one.position]]
                + one.rule) as u32;
            if probe.pass(point) {
                let first = (index > 0).then_some(moves[0]);
                let frames = std::iter::once(*one)
                    .chain(first)
                    .map(|one| Standpoint::at_rule(&self.world, one));
                host.at_point(
                    point,
                    &mut Halt {
                        run: self,
                        frames: frames.collect(),
                    },
                )?;
            }
        }
        Ok(())
    }

    fn fail(&self, failure: Failure, host: &mut dyn Host) -> Stop {
        let position = failure.position;
        self.show_fault(self.world.blame(failure), position, host)
    }

    fn show_fault(&self, stop: Stop, position: usize, host: &mut dyn Host) -> Stop {
        if let (Stop::Fault(fault), Some(_)) = (&stop, &self.fixed.probe) {
            let frame = Standpoint {
                position,
                name: self.world.name(position).to_owned(),
                site: fault.site,
            };
            host.at_fault(
                fault,
                &mut Halt {
                    run: self,
                    frames: vec![frame],
                },
            );
        }
        stop
    }

    fn judge_targets(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let (setup, state, step) = (&self.fixed.setup, &self.world.state, self.world.step);
        for (index, target) in setup.model.targets.iter().enumerate() {
            if self.decided[index].is_none() && target.steps.is_none_or(|steps| step <= steps) {
                let truth = state
                    .scope(0, state.values_of(0), &setup.budget)
                    .truth(&target.decided);
                let is_decided = truth
                    .map_err(|stop| self.show_fault(self.world.blame_target(stop), 0, host))?;
                self.decided[index] = is_decided.then_some(step);
            }
        }
        Ok(())
    }

    /// For each target, whether it held, failed or is still open.
    pub(super) fn verdicts(&self) -> impl Iterator<Item = (&Target, String)> {
        self.world
            .model
            .targets
            .iter()
            .zip(&self.decided)
            .map(|(target, decided)| {
                let word = if target.holds(decided.is_some()) {
                    "held"
                } else {
                    "failed"
                };
                let is_over = self.is_deadlocked
                    || target.steps.is_some_and(|steps| self.world.step >= steps);
                let verdict = match decided {
                    Some(step) => format!("{word} at step {step}"),
                    None if is_over => word.to_owned(),
                    None => "still open".to_owned(),
                };
                (target, verdict)
            })
    }
}

impl Simulation for Run {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        if std::mem::replace(&mut self.has_started, true) {
            if self.world.step >= self.fixed.limit {
                return Ok(Progress::step_limit());
            }
            if !self.step(host)? {
                self.is_deadlocked = true;
                return Ok(Progress::Finished("deadlock, no choice is left".into()));
            }
        }
        self.judge_targets(host)?;
        Ok(Progress::Step)
    }

    fn steps(&self) -> u64 {
        self.world.step
    }

    fn columns(&self) -> &[Column] {
        &self.fixed.columns
    }

    fn values(&self) -> Vec<Value> {
        observe::values(&self.world, self.last_action)
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        observe::scene(&self.world, detailed)
    }

    fn annotations(&self) -> Vec<Annotation> {
        observe::annotations(&self.world)
    }

    fn remarks(&self) -> Vec<String> {
        self.verdicts()
            .map(|(target, verdict)| format!("{}: {verdict}", target.title()))
            .collect()
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        let position = self.world.positions().next()?;
        let frame = Standpoint {
            position,
            name: self.world.name(position).to_owned(),
            site: None,
        };
        Some(Box::new(Halt {
            run: self,
            frames: vec![frame],
        }))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + self.world.state.system.footprint(&self.world.model)
    }
}
