//! Runs a model's `test` items.

use std::sync::Arc;

use simlens_sim::words::counted;
use simlens_sim::{Host, Progress, RunSettings, Simulation, Stop, TestFailure, Verdict};

use super::Run;
use super::samples::number;
use crate::ir::{FunctionId, Test, Type};
use crate::program::Compiled;
use crate::runtime::{Word, show};

const LONGEST_VALUE: usize = 200;

/// `compiled` has the test's world.
pub(crate) fn run_test(
    compiled: &Arc<Compiled>,
    test: &Test,
    settings: &RunSettings,
) -> Result<Verdict, Stop> {
    let trial = Trial {
        compiled,
        test,
        settings,
    };
    let outcome = match test.bounds {
        Some(bounds) => trial.mean_lies_within(bounds),
        None => (1..=test.seeds).try_for_each(|seed| trial.holds(seed)),
    };
    match outcome {
        Ok(()) => Ok(Verdict::Passed),
        Err(Unmet::Failed(failure)) => Ok(Verdict::Failed(failure)),
        Err(Unmet::Stopped(stop)) => Err(stop),
    }
}

struct Trial<'a> {
    compiled: &'a Arc<Compiled>,
    test: &'a Test,
    settings: &'a RunSettings,
}

/// Why a test has not passed.
enum Unmet {
    Failed(TestFailure),
    Stopped(Stop),
}

/// Drops what the model prints, and spares it the observations.
struct TestHost;

impl Host for TestHost {
    fn print(&mut self, _text: &str) {}

    fn records_values(&self) -> bool {
        false
    }
}

impl Trial<'_> {
    fn holds(&self, seed: u64) -> Result<(), Unmet> {
        let mut run = self.finished_run(seed)?;
        if self.evaluate(&mut run, self.test.value, seed)?.1 != 0 {
            return Ok(());
        }
        let Some((text, operand)) = &self.test.compared else {
            return Err(self.failure("it is false".into(), seed));
        };
        // The test may have changed the state or drawn a number, so the operand gets a fresh run.
        let mut run = self.finished_run(seed)?;
        let (ty, value) = self.evaluate(&mut run, *operand, seed)?;
        let value = show::brief(&run.state, ty, value, LONGEST_VALUE);
        Err(self.failure(format!("it is false, since `{text}` is {value}"), seed))
    }

    fn mean_lies_within(&self, bounds: [FunctionId; 2]) -> Result<(), Unmet> {
        let (mut sum, mut range) = (0.0, [0.0; 2]);
        // The values that lie furthest out, each with its seed. NaN counts as both.
        let (mut lowest, mut highest) = ((f64::INFINITY, 1), (f64::NEG_INFINITY, 1));
        for seed in 1..=self.test.seeds {
            let mut run = self.finished_run(seed)?;
            let mut evaluate = |function| {
                (self.evaluate(&mut run, function, seed)).map(|(ty, word)| number(ty, word))
            };
            let value = evaluate(self.test.value)?;
            if seed == 1 {
                range = [evaluate(bounds[0])?, evaluate(bounds[1])?];
            }
            sum += value;
            if value < lowest.0 || value.is_nan() {
                lowest = (value, seed);
            }
            if value > highest.0 || value.is_nan() {
                highest = (value, seed);
            }
        }
        let ([low, high], seeds) = (range, self.test.seeds);
        // Rounding must not carry the mean of equal values past them, and so out of the range.
        let mean = match sum / seeds as f64 {
            _ if lowest.0 == highest.0 => lowest.0,
            mean => mean,
        };
        if (low..=high).contains(&mean) {
            return Ok(());
        }
        let (extreme, seed) = if mean < low { lowest } else { highest };
        let message = match seeds {
            1 => format!("it is {mean}, not in {low} to {high}"),
            _ => format!(
                "the mean over {} is {mean}, not in {low} to {high}; seed {seed} gives {extreme}",
                counted(seeds, "seed")
            ),
        };
        Err(self.failure(message, seed))
    }

    /// A run that ends before its rounds are up is judged as it ended.
    fn finished_run(&self, seed: u64) -> Result<Run, Unmet> {
        let settings = RunSettings {
            seed,
            steps: Some(self.test.rounds),
            overrides: self.settings.overrides.clone(),
            budget: self.settings.budget.clone(),
            ..RunSettings::default()
        };
        let mut run = Run::new(self.compiled.clone(), &settings).map_err(Unmet::Stopped)?;
        loop {
            match run.advance(&mut TestHost) {
                Ok(Progress::Finished(_)) => return Ok(run),
                Ok(_) => {}
                Err(Stop::Fault(fault)) => {
                    return Err(self.failure(format!("the run fails: {}", fault.message), seed));
                }
                Err(stop) => return Err(Unmet::Stopped(stop)),
            }
        }
    }

    fn evaluate(&self, run: &mut Run, id: FunctionId, seed: u64) -> Result<(&Type, Word), Unmet> {
        let (function, routine) = (
            &self.compiled.model.functions[id.index()],
            self.compiled.entries.test_parts[&id],
        );
        let step = run.steps();
        match run.with_machine(&mut TestHost, step, |machine, _| {
            machine.call_as_world(routine)
        }) {
            Ok(word) => Ok((&function[function.body].ty, word)),
            Err(Stop::Fault(fault)) => {
                Err(self.failure(format!("it cannot be evaluated: {}", fault.message), seed))
            }
            Err(stop) => Err(Unmet::Stopped(stop)),
        }
    }

    fn failure(&self, message: String, seed: u64) -> Unmet {
        Unmet::Failed(TestFailure {
            message,
            seed: Some(seed),
            steps: Some(self.test.rounds),
        })
    }
}
