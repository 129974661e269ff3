//! One run of an experiment, just as `simlens run --seed … --set …` does it.

use std::io;

use simlens_model::{Failure, Model, NamedSources, SetupError};
use simlens_record::AgentSteps;
use simlens_sim::{
    Budget, Column, Fault, Host, Interrupt, Observer, Outcome, RunSettings, Simulation, Stop,
};

use super::axis::Axis;
use super::experiment::Experiment;
use super::journal::{Cell, Record, Status, Writer};

pub struct Runner<'a> {
    pub experiment: &'a Experiment,
    model: &'a Model,
    sources: NamedSources,
}

/// Drops what the model prints, and keeps its steps and its agents if they are wanted.
struct Watcher<'a> {
    log: &'a mut Writer,
    keeps_series: bool,
    agent_steps: Option<AgentSteps>,
    budget: &'a Budget,
    /// The first that ended only a part of the model.
    fault: Option<Fault>,
    written: io::Result<()>,
}

impl<'a> Runner<'a> {
    pub fn new(experiment: &'a Experiment, model: &'a Model) -> Self {
        Self {
            experiment,
            model,
            sources: NamedSources::relative(model.program.sources()),
        }
    }

    fn settings(&self, positions: &[u64], seed: u64, budget: Budget) -> RunSettings {
        let overrides = self.experiment.overrides(positions);
        RunSettings {
            seed,
            steps: self.experiment.steps,
            overrides,
            budget,
            ..RunSettings::default()
        }
    }

    /// Tries each value of each axis, so that an unfit one is refused before any run.
    pub fn check_settings(&self) -> Result<(), Failure> {
        let axes = &self.experiment.vary;
        let check = |positions: &[u64]| {
            let settings = self.settings(positions, 1, Budget::default());
            match self.model.start(&settings) {
                // The engine cannot tell a varied value from one that is set, so no flag is named.
                Err(SetupError::Setting(error)) => Err(Failure::usage(error.reason())),
                Err(SetupError::Stop {
                    stop: Stop::Usage(reason),
                    ..
                }) => Err(Failure::Usage(reason)),
                _ => Ok(()),
            }
        };
        check(&vec![0; axes.len()])?;
        let columns = axes.partition_point(Axis::is_column);
        for (index, axis) in axes.iter().enumerate().skip(columns.saturating_sub(1)) {
            let moving = if axis.is_column() {
                0..columns
            } else {
                index..index + 1
            };
            let mut positions = vec![0; axes.len()];
            for position in 1..axis.count() {
                positions[moving.clone()].fill(position);
                check(&positions)?;
            }
        }
        Ok(())
    }

    /// Whether the language has a table of agents.
    pub fn has_agents(&self) -> bool {
        let settings = self.settings(&self.experiment.positions(0), 1, Budget::default());
        let driver = self.model.start(&settings).ok();
        driver.is_none_or(|driver| !driver.simulation().agent_columns().is_empty())
    }

    /// Does a run and logs it. Gives false if it was stopped, which is no result.
    pub fn run(&self, number: u64, budget: &Budget, log: &mut Writer) -> io::Result<bool> {
        let experiment = self.experiment;
        let positions = experiment.positions(experiment.point_of(number));
        let settings = self.settings(&positions, experiment.seed_of(number), budget.clone());
        let program = self.model.program.as_ref();
        let mut watcher = Watcher {
            log,
            keeps_series: experiment.series,
            agent_steps: (experiment.agents)
                .map(|agents| AgentSteps::new(agents.every, program, &settings)),
            budget,
            fault: None,
            written: Ok(()),
        };
        let (outcome, mut driver) = match self.model.start(&settings) {
            Ok(mut driver) => (driver.finish(&mut watcher), Some(driver)),
            Err(error) => {
                let ending = Err(match error {
                    SetupError::Stop { stop, .. } => stop,
                    other => Stop::Usage(Failure::from(other).to_string()),
                });
                (Outcome { steps: 0, ending }, None)
            }
        };
        let Watcher {
            agent_steps,
            fault,
            written,
            ..
        } = watcher;
        written?;
        let mut stop = outcome.ending.err().or(fault.map(Stop::from));
        if let Some((steps, driver)) = agent_steps.zip(driver.as_mut()) {
            match steps.last(driver) {
                Some(last) => log.add_agents(last)?,
                // The way back to the last step may have been cut short.
                None => stop = budget.poll().err().or(stop),
            }
        }
        let Some((status, message)) = stop
            .map_or(Some((Status::Finished, String::new())), |stop| {
                self.explain(stop)
            })
        else {
            return Ok(false);
        };

        // How far a run came before its time was up differs from one try to the next.
        let repeatable = status != Status::Timeout;
        let simulation = driver
            .as_ref()
            .map(|driver| driver.simulation())
            .filter(|_| repeatable);
        let columns: &[Column] = simulation.map_or(&[], Simulation::columns);
        let record = Record {
            number,
            status,
            steps: repeatable.then_some(outcome.steps),
            message,
            values: simulation
                .filter(|_| status == Status::Finished)
                .map(cells)
                .unwrap_or_default(),
            series: log.take_series()?.filter(|_| repeatable),
            agents: log.take_agents()?.filter(|_| repeatable),
        };
        log.add_run(columns, record).map(|()| true)
    }

    fn explain(&self, stop: Stop) -> Option<(Status, String)> {
        Some(match stop {
            Stop::Interrupted(Interrupt::Stopped) => return None,
            Stop::Interrupted(Interrupt::TimedOut) => (
                Status::Timeout,
                "the time limit of `--timeout` was reached".into(),
            ),
            Stop::Usage(message) => (Status::Failed, message),
            Stop::Fault(fault) => (Status::Failed, self.sources.fault_line(&fault)),
        })
    }
}

fn cells(simulation: &dyn Simulation) -> Vec<Cell> {
    simulation.values().into_iter().map(Cell::from).collect()
}

impl Host for Watcher<'_> {
    fn print(&mut self, _text: &str) {}

    fn report(&mut self, fault: &Fault) {
        self.fault.get_or_insert_with(|| fault.clone());
    }
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, simulation: &dyn Simulation) {
        let step = simulation.steps();
        let mut record = || {
            if self.keeps_series {
                self.log.add_row(&(step, cells(simulation)))?;
            }
            match self
                .agent_steps
                .as_mut()
                .is_some_and(|steps| steps.wants(step))
            {
                true => self.log.add_agents(simulation),
                false => Ok(()),
            }
        };
        if let Err(error) = record() {
            self.written = Err(error);
            self.budget.interrupt(Interrupt::Stopped);
        }
    }
}
