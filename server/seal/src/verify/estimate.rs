//! Statistical model checking: estimates bounded targets from seeded runs, for models of any size.
//!
//! The number of runs follows from Hoeffding's inequality, so that a probability lies within the error
//! of its estimate with the stated confidence, whatever it is (Hérault, Lassaigne, Magniette and
//! Peyronnet, "Approximate probabilistic model checking", 2004). An expected sum has no known bound,
//! so its interval rests on the spread of the same runs.

use serde_json::json;
use simlens_sim::words::counted;
use simlens_sim::{Host, Sampling, Stop, Verification, Verified};

use super::Threads;
use super::report::cell;
use crate::engine::simulation::Run;
use crate::engine::with_note;
use crate::model::Target;
use crate::words::{amount, probability};

/// Runs are summed in blocks of fixed size, so that the result does not depend on the threads.
const BLOCK_RUNS: u64 = 64;
const BLOCKS_PER_THREAD: usize = 8;

/// The mean of some values and the sum of their squared deviations, by Welford's method.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

/// `run` has not started, and its limit is the longest bound. `choices` says how it chooses, as in
/// `uniform choices`.
pub fn estimate(
    run: &Run,
    targets: &[Target],
    sampling: Sampling,
    choices: &str,
    threads: &Threads,
    host: &mut dyn Host,
) -> Result<Verified, Stop> {
    let Sampling { error, confidence } = sampling;
    if !(error > 0.0 && error < 1.0 && confidence > 0.0 && confidence < 1.0) {
        let message = "the error and the confidence must each lie between 0 and 1";
        return Err(Stop::Usage(message.into()));
    }
    if targets.iter().all(|target| target.steps.is_none()) {
        let message =
            "runs can estimate only targets with a number of steps, and the model has none";
        return Err(Stop::Usage(message.into()));
    }
    let exponent = (2.0 / (1.0 - confidence)).ln();
    let runs = ((exponent / (2.0 * error * error)).ceil() as u64).max(2);
    let moments = sample(run, targets.len(), runs, threads, host)?;

    let mut lines = vec![format!(
        "estimates from {} under {choices}, with confidence {confidence}; these are no max or min",
        counted(runs, "run")
    )];
    let (mut entries, mut results) = (Vec::new(), Vec::new());
    for ((position, target), moments) in (1..).zip(targets).zip(moments) {
        let mut entry = json!({ "text": target.text, "steps": target.steps });
        let interval = target.steps.map(|_| {
            let mean = moments.sum / moments.count;
            if target.is_probability() {
                return [mean, (mean - error).max(0.0), (mean + error).min(1.0)];
            }
            let variance = moments.squares / (moments.count - 1.0);
            let width = (2.0 * exponent * variance / moments.count).sqrt();
            [mean, (mean - width).max(0.0), mean + width]
        });
        let show = if target.is_probability() {
            probability
        } else {
            amount
        };
        lines.push(match interval.map(|interval| interval.map(show)) {
            Some([mean, low, high]) => {
                format!("{}: about {mean}, from {low} to {high}", target.title())
            }
            None => format!("{}: not estimated, because it has no bound", target.title()),
        });
        for (index, name) in ["estimate", "low", "high"].into_iter().enumerate() {
            let value = interval.map(|interval| interval[index]);
            entry[name] = json!(value);
            results.extend(value.map(|value| (format!("{name}_{position}"), target, value)));
        }
        entry["runs"] = json!(interval.map_or(0, |_| runs));
        entries.push(entry);
    }
    let json =
        json!({ "choices": choices, "error": error, "confidence": confidence, "targets": entries });
    let mut verified = Verified::new(Verification {
        human: lines.join("\n") + "\n",
        json: format!("{json:#}\n"),
        strategy: None,
    });
    for (name, target, value) in results {
        verified.add_result(name, target.title(), cell(value));
    }
    Ok(verified)
}

/// Does the runs with the seeds 1 to `runs`.
fn sample(
    run: &Run,
    targets: usize,
    runs: u64,
    threads: &Threads,
    host: &mut dyn Host,
) -> Result<Vec<Moments>, Stop> {
    let block = |first: u64, _| {
        let mut moments = vec![Moments::default(); targets];
        for seed in first..=runs.min(first + BLOCK_RUNS - 1) {
            let values = (run.sample(seed))
                .map_err(|stop| with_note(stop, format!("in the run with seed {seed}")))?;
            for (moments, value) in moments.iter_mut().zip(values) {
                moments.add(Moments {
                    count: 1.0,
                    sum: value,
                    squares: 0.0,
                });
            }
        }
        Ok::<_, Stop>(moments)
    };
    let mut all = vec![Moments::default(); targets];
    let mut firsts = (1..=runs).step_by(BLOCK_RUNS as usize).peekable();
    while let Some(first) = firsts.peek() {
        host.progress("run", first - 1, Some(runs));
        let jobs = firsts.by_ref().take(BLOCKS_PER_THREAD * threads.count());
        for done in threads.map(jobs.collect(), block) {
            all.iter_mut()
                .zip(done?)
                .for_each(|(all, more)| all.add(more));
        }
    }
    Ok(all)
}

impl Moments {
    fn add(&mut self, other: Self) {
        if self.count > 0.0 {
            let gap = other.sum / other.count - self.sum / self.count;
            self.squares += gap * gap * self.count * other.count / (self.count + other.count);
        }
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }
}
