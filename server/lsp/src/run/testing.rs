//! Runs one of a model's tests in a worker.

use simlens_model::{Checked, Model, StatedTest};
use simlens_sim::{Budget, Verdict};

use super::wire::{Mark, Report};
use crate::extensions::Status;

pub fn find(checked: &Checked, target: &str) -> Result<StatedTest, Report> {
    let mut tests = checked.bundle().tests().into_iter();
    let found = tests.find(|test| test.target == target);
    found.ok_or_else(|| Report::failure("the model no longer has this test"))
}

/// A failure is shown as a diagnostic on the test, and a success as a hint after it.
pub fn run(checked: &Checked, model: &Model, test: &StatedTest, budget: Budget) -> Report {
    let marks = |text: &str| {
        vec![Mark {
            path: test.path.to_string(),
            start: test.item.range.start().into(),
            end: test.item.range.end().into(),
            text: text.into(),
        }]
    };
    match model.run_test(test, budget) {
        None => Report::cut_off(0),
        Some(Verdict::Passed) => Report {
            status: Status::Finished,
            summary: format!("the test \"{}\" passed", test.item.name),
            values: marks("passed"),
            ..Report::default()
        },
        Some(Verdict::Failed(failure)) => {
            let replay = model.replay_command(checked.bundle().path().as_str(), test, &failure);
            let mut summary = format!(
                "the test \"{}\" failed: {}",
                test.item.name, failure.message
            );
            summary.extend(replay.map(|command| format!("\nto replay it: {command}")));
            Report {
                faults: marks(&summary),
                ..Report::failure(summary)
            }
        }
    }
}
