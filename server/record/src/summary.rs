//! The closing words about a run.

use std::time::Duration;

use simlens_sim::words::counted;
use simlens_sim::{Interrupt, Outcome, StepUnit, Stop};

/// As in `ran 100 rounds with seed 1 in 0.25 s: the step limit was reached`, then the remarks,
/// each on its own line. There is no line end after the last.
pub fn summary(
    outcome: &Outcome,
    unit: StepUnit,
    seed: u64,
    time: Duration,
    remarks: &[String],
) -> String {
    let why = match &outcome.ending {
        Ok(reason) => reason,
        Err(Stop::Fault(_) | Stop::Usage(_)) => "it failed",
        Err(Stop::Interrupted(Interrupt::Stopped)) => "it was interrupted",
        Err(Stop::Interrupted(Interrupt::TimedOut)) => "the time limit was reached",
    };
    let steps = counted(outcome.steps, unit.name);
    let mut text = format!(
        "ran {steps} with seed {seed} in {:.2} s: {why}",
        time.as_secs_f64()
    );
    for remark in remarks {
        text = text + "\n" + remark;
    }
    text
}
