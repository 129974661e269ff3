//! One run of an experiment, just as `simlens run --seed … --set …` does it.

use std::io;

use simlens_model::{Failure, NamedSources};
use simlens_sim::{
    Budget, Column, Fault, Host, Interrupt, Observer, Outcome, Program, RunSettings, Simulation,
    Stop,
};

use super::experiment::Experiment;
use super::journal::{Cell, Record, Status, Writer};

pub struct Runner<'a> {
    pub experiment: &'a Experiment,
    program: &'a dyn Program,
    sources: NamedSources,
}

/// Drops what the model prints, and keeps its steps if they are wanted.
struct Watcher<'a> {
    series: Option<&'a mut Writer>,
    budget: &'a Budget,
    /// The first that ended only a part of the model.
    fault: Option<Fault>,
    written: io::Result<()>,
}

impl<'a> Runner<'a> {
    pub fn new(experiment: &'a Experiment, program: &'a dyn Program) -> Self {
        Self {
            experiment,
            program,
            sources: NamedSources::relative(program.sources()),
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
            // The engine cannot tell a varied value from one that is set, so no flag is named.
            let checked = self.program.check_settings(&settings);
            checked.map_err(|error| Failure::usage(error.reason()))?;
            match self.program.start(&settings) {
                Err(Stop::Usage(reason)) => Err(Failure::Usage(reason)),
                _ => Ok(()),
            }
        };
        check(&vec![0; axes.len()])?;
        for (index, axis) in axes.iter().enumerate() {
            let mut positions = vec![0; axes.len()];
            for position in 1..axis.count() {
                positions[index] = position;
                check(&positions)?;
            }
        }
        Ok(())
    }

    /// Does a run and logs it. Gives false if it was stopped, which is no result.
    pub fn run(&self, number: u64, budget: &Budget, log: &mut Writer) -> io::Result<bool> {
        let experiment = self.experiment;
        let positions = experiment.positions(experiment.point_of(number));
        let settings = self.settings(&positions, experiment.seed_of(number), budget.clone());
        let mut watcher = Watcher {
            series: experiment.series.then_some(log),
            budget,
            fault: None,
            written: Ok(()),
        };
        let (outcome, simulation) = match self.program.start(&settings) {
            Ok(mut simulation) => (
                simlens_sim::run(simulation.as_mut(), &mut watcher),
                Some(simulation),
            ),
            Err(stop) => (
                Outcome {
                    steps: 0,
                    ending: Err(stop),
                },
                None,
            ),
        };
        watcher.written?;
        let stop = outcome.ending.err().or(watcher.fault.map(Stop::from));
        let Some((status, message)) = stop
            .map_or(Some((Status::Finished, String::new())), |stop| {
                self.explain(stop)
            })
        else {
            return Ok(false);
        };

        // How far a run came before its time was up differs from one try to the next.
        let repeatable = status != Status::Timeout;
        let simulation = simulation.as_deref().filter(|_| repeatable);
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
        if let Some(log) = &mut self.series
            && let Err(error) = log.add_row(&(simulation.steps(), cells(simulation)))
        {
            self.written = Err(error);
            self.budget.interrupt(Interrupt::Stopped);
        }
    }
}
