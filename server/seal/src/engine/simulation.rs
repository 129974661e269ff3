//! A seeded run.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_sim::debug::{Inspect, Probe};
use simlens_sim::scene::Scene;
use simlens_sim::words::counted;
use simlens_sim::{
    AgentColumn, AgentValue, Annotation, Column, Host, Progress, Random, RunSettings, Simulation,
    Stop, Value,
};

use super::control::{Controller, Decision};
use super::inspect::{ExpressionChecker, Inspector, StackFrame};
use super::moves::{Move, Options};
use super::outcomes::Outcomes;
use super::setup::Setup;
use super::state::working_bytes;
use super::tally::Tally;
use super::update::Change;
use super::world::World;
use super::{Failure, observe};
use crate::model::{ActionId, Target};

pub const DEFAULT_STEPS: u64 = 100;

#[derive(Clone)]
pub struct Run {
    shared: Arc<Shared>,
    pub(super) world: World,
    random: Random,
    /// Whether it prints no trace.
    is_quiet: bool,
    has_started: bool,
    is_deadlocked: bool,
    last_action: Option<ActionId>,
    /// One for each target.
    tallies: Vec<Tally>,
    /// The first step after which a strategy listed no choice.
    first_unlisted: Option<u64>,
    /// The states that were solved to adapt.
    solved: FxHashSet<Arc<[i64]>>,
}

/// What a run shares with its snapshots.
struct Shared {
    setup: Setup,
    limit: u64,
    controller: Option<Arc<dyn Controller>>,
    expressions: Arc<dyn ExpressionChecker>,
    columns: Vec<Column>,
    probe: Option<Arc<Probe>>,
    /// For each module, the number of the debugger's point at its first rule.
    first_points: Vec<usize>,
}

impl Run {
    pub fn new(
        setup: Setup,
        settings: &RunSettings,
        controller: Option<Arc<dyn Controller>>,
        expressions: Arc<dyn ExpressionChecker>,
    ) -> Result<Self, Stop> {
        let world = World::new(&setup.model, setup.initial_state()?);
        let counts = setup.model.modules.iter().map(|module| module.rules.len());
        let first_points = counts
            .scan(0, |next, count| {
                Some(std::mem::replace(next, *next + count))
            })
            .collect();
        let tallies = vec![Tally::default(); setup.model.targets.len()];
        let shared = Shared {
            setup,
            limit: settings.steps.unwrap_or(DEFAULT_STEPS),
            controller,
            expressions,
            columns: observe::columns(&world),
            probe: settings.probe.clone(),
            first_points,
        };
        Ok(Self {
            shared: Arc::new(shared),
            world,
            random: Random::new(settings.seed),
            is_quiet: false,
            has_started: false,
            is_deadlocked: false,
            last_action: None,
            tallies,
            first_unlisted: None,
            solved: FxHashSet::default(),
        })
    }

    /// Does a copy of this run, which has not started, with another seed and without a trace, until
    /// all bounded targets are settled. Gives the value of each target on that path.
    pub fn sample(&self, seed: u64) -> Result<Vec<f64>, Stop> {
        let mut run = Self {
            random: Random::new(seed),
            is_quiet: true,
            ..self.clone()
        };
        let targets = &self.world.model.targets;
        while run.advance(&mut simlens_sim::Silent)? == Progress::Step {
            let mut pairs = targets.iter().zip(&run.tallies);
            let step = run.world.step;
            if pairs.all(|(target, tally)| target.steps.is_none() || tally.is_final(target, step)) {
                break;
            }
        }
        let pairs = targets.iter().zip(&run.tallies);
        Ok(pairs.map(|(target, tally)| tally.value(target)).collect())
    }

    pub(super) fn expressions(&self) -> &dyn ExpressionChecker {
        &*self.shared.expressions
    }

    /// Makes a transition, or else gives the reason why the run is over.
    fn step(&mut self, host: &mut dyn Host) -> Result<Option<&'static str>, Stop> {
        let (shared, state) = (self.shared.clone(), self.world.state.clone());
        let setup = &shared.setup;
        let options = Options::of(setup, &state).map_err(|failure| self.fail(failure, host))?;
        let decision = match &shared.controller {
            Some(controller) if options.choices.count() != Some(0) => controller
                .decide(setup, &self.world, &options)
                .map_err(|stop| self.show_fault(stop, 0, host))?,
            _ => Decision::Uniform,
        };
        let picks = match decision {
            Decision::Uniform => options.choices.sample(&mut self.random),
            Decision::NoChoiceListed => {
                self.first_unlisted.get_or_insert(self.world.step);
                options.choices.sample(&mut self.random)
            }
            Decision::Moves(picks) => Some(picks),
            Decision::Actions { kept, solved } => {
                self.solved.insert(solved);
                let left = options.restricted(setup, &state, |action| kept.contains(&action));
                left.sample(&mut self.random)
            }
            Decision::Transition(transition) => {
                self.pass_points(&options.nth(transition.choice), host)?;
                let outcomes = Outcomes::of(setup, &state, &options, transition.choice)
                    .map_err(|failure| self.fail(failure, host))?;
                self.perform(outcomes.action, &outcomes.nth(transition.outcome).0, host)?;
                return Ok(None);
            }
            Decision::End(reason) => return Ok(Some(reason)),
        };
        let Some(moves) = picks.map(|picks| options.picked(&picks)) else {
            self.earn(None, host)?;
            self.is_deadlocked = true;
            return Ok(Some("deadlock, no choice is left"));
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
            let change = change.map_err(Failure::of(one.position));
            changes.push(change.map_err(|failure| self.fail(failure, host))?);
        }
        self.perform(moves[0].action, &changes.iter().collect::<Vec<_>>(), host)?;
        Ok(None)
    }

    fn perform(
        &mut self,
        action: ActionId,
        changes: &[&Change],
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        self.earn(Some(action), host)?;
        self.last_action = Some(action);
        if self.is_quiet {
            self.world.advance_quietly(changes);
        } else {
            host.print(&(self.world.advance(action, changes) + "\n"));
        }
        Ok(())
    }

    /// The first rule of a transition stands for all of it, and the others lie one level deeper:
    /// stepping over goes by transition, and a breakpoint on any of them is hit.
    fn pass_points(&self, moves: &[&Move], host: &mut dyn Host) -> Result<(), Stop> {
        let Some(probe) = &self.shared.probe else {
            return Ok(());
        };
        for (index, one) in moves.iter().enumerate() {
            let point = (self.shared.first_points[self.world.state.system.modules[one.position]]
                + one.rule) as u32;
            if probe.pass(point) {
                let first = (index > 0).then_some(moves[0]);
                let frames = std::iter::once(*one)
                    .chain(first)
                    .map(|one| StackFrame::at_rule(&self.world, one));
                host.at_point(
                    point,
                    &mut Inspector {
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
        if let (Stop::Fault(fault), Some(_)) = (&stop, &self.shared.probe) {
            let frame = StackFrame {
                position,
                name: self.world.name(position).to_owned(),
                site: fault.site,
            };
            host.at_fault(
                fault,
                &mut Inspector {
                    run: self,
                    frames: vec![frame],
                },
            );
        }
        stop
    }

    fn earn(&mut self, action: Option<ActionId>, host: &mut dyn Host) -> Result<(), Stop> {
        let (world, budget) = (&self.world, &self.shared.setup.budget);
        let mut pairs = self.tallies.iter_mut().zip(&world.model.targets);
        let outcome =
            pairs.try_for_each(|(tally, target)| tally.earn(target, world, action, budget));
        outcome.map_err(|stop| self.show_fault(self.world.blame_target(stop), 0, host))
    }

    fn observe_targets(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let (world, budget) = (&self.world, &self.shared.setup.budget);
        let mut pairs = self.tallies.iter_mut().zip(&world.model.targets);
        let outcome = pairs.try_for_each(|(tally, target)| tally.observe(target, world, budget));
        outcome.map_err(|stop| self.show_fault(self.world.blame_target(stop), 0, host))
    }

    /// For each target, whether it held, failed or is still open.
    pub(super) fn verdicts(&self) -> impl Iterator<Item = (&Target, String)> {
        let pairs = self.world.model.targets.iter().zip(&self.tallies);
        pairs.map(|(target, tally)| {
            let is_over = self.is_deadlocked || tally.is_final(target, self.world.step);
            (target, tally.verdict(target, is_over))
        })
    }
}

impl Simulation for Run {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        if std::mem::replace(&mut self.has_started, true) {
            if self.world.step >= self.shared.limit {
                return Ok(Progress::step_limit());
            }
            if let Some(reason) = self.step(host)? {
                return Ok(Progress::Finished(reason.into()));
            }
        }
        self.observe_targets(host)?;
        Ok(Progress::Step)
    }

    fn steps(&self) -> u64 {
        self.world.step
    }

    fn columns(&self) -> &[Column] {
        &self.shared.columns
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

    fn agent_columns(&self) -> Vec<AgentColumn> {
        observe::agent_columns(&self.world.model)
    }

    fn agents(&self, row: &mut dyn FnMut(&[AgentValue<'_>])) {
        observe::agents(&self.world, row);
    }

    fn remarks(&self) -> Vec<String> {
        let verdicts = self.verdicts();
        let mut remarks: Vec<_> = verdicts
            .map(|(target, verdict)| format!("{}: {verdict}", target.title()))
            .collect();
        remarks.extend(self.first_unlisted.map(|step| {
            format!("the strategy ran out: after step {step}, the choices were random")
        }));
        if !self.solved.is_empty() {
            let states = counted(self.solved.len(), "distinct state");
            remarks.push(format!("adapted by solving {states}"));
        }
        remarks.extend(self.shared.controller.iter().flat_map(|one| one.remarks()));
        remarks
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        let position = self.world.positions().next()?;
        let frame = StackFrame {
            position,
            name: self.world.name(position).to_owned(),
            site: None,
        };
        Some(Box::new(Inspector {
            run: self,
            frames: vec![frame],
        }))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        let state = self.world.state.system.footprint(&self.world.model);
        size_of::<Self>() + state + 32 * self.solved.len()
    }
}
