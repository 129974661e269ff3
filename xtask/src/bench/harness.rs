//! Timing commands, and the table of results.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Error, Result, ensure};
use simlens_test_support::peers;
use tempfile::TempDir;

use crate::shell::{self, Profile};

/// A quick command is repeated for this long, at most [`MAX_REPEATS`] times.
const REPEAT_FOR: Duration = Duration::from_secs(3);
const MAX_REPEATS: usize = 7;
/// Two are compared for this long, in at most [`MAX_ROUNDS`] rounds.
const COMPARE_FOR: Duration = Duration::from_secs(15);
const MAX_ROUNDS: usize = 11;

/// The current folder is the root of the checkout.
pub struct Bench {
    /// The release build.
    pub binary: PathBuf,
    scratch: TempDir,
}

/// A whole process, from its start to its end.
#[derive(Default)]
pub struct Measurement {
    pub seconds: f64,
    /// The largest resident set.
    pub bytes: f64,
    pub stdout: String,
}

/// What a ratio should be.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

impl Bench {
    pub fn new() -> Result<Self> {
        peers::debian(&["time"], &["time"]).map_err(Error::msg)?;
        Ok(Self {
            binary: shell::simlens(Profile::Release)?,
            scratch: TempDir::new()?,
        })
    }

    pub fn simlens(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.binary);
        command.args(arguments);
        command
    }

    /// A path in a folder that is removed at the end.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Writes a scratch file, and gives its path.
    pub fn write(&self, name: &str, content: &str) -> Result<String> {
        let path = self.scratch(name);
        fs::write(&path, content)?;
        Ok(path.display().to_string())
    }

    /// The median of several runs of a command that must succeed. The caller checks its output.
    pub fn measure(&self, command: &Command) -> Result<Measurement> {
        let start = Instant::now();
        let mut runs = vec![self.measure_once(command)?];
        while runs.len() < MAX_REPEATS && start.elapsed() < REPEAT_FOR {
            runs.push(self.measure_once(command)?);
        }
        Ok(median(runs, |run| run.seconds))
    }

    /// [`compare`], for two commands.
    pub fn compare(&self, first: &Command, second: &Command) -> Result<[Measurement; 2]> {
        compare(|| self.measure_once(first), || self.measure_once(second))
    }

    /// For a command that cannot be repeated.
    pub fn measure_once(&self, command: &Command) -> Result<Measurement> {
        let report = self.scratch("time.txt");
        let mut timed = Command::new("time");
        timed.args(["--format=%M", "--output"]).arg(&report);
        timed
            .arg(command.get_program())
            .args(command.get_args())
            .stdin(Stdio::null());
        timed.envs(
            command
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        );
        if let Some(folder) = command.get_current_dir() {
            timed.current_dir(folder);
        }
        let start = Instant::now();
        let output = timed
            .output()
            .with_context(|| format!("cannot start {timed:?}"))?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(
            output.status.success(),
            "{command:?} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let kibibytes: f64 = fs::read_to_string(report)?.trim().parse()?;
        Ok(Measurement {
            seconds,
            bytes: kibibytes * 1024.0,
            stdout: String::from_utf8(output.stdout)?,
        })
    }

    /// A row for the time of `measured` over that of `against`.
    pub fn record_time(&mut self, name: &str, [measured, against]: [f64; 2], at_most: f64) {
        let (ratio, target) = (measured / against, Target::AtMost(at_most));
        self.record(name, &seconds(measured), &seconds(against), ratio, target);
    }

    /// A row for how many times as fast `measured` is as `against`, from their times.
    pub fn record_speed(&mut self, name: &str, [measured, against]: [f64; 2], at_least: f64) {
        let (ratio, target) = (against / measured, Target::AtLeast(at_least));
        self.record(name, &seconds(measured), &seconds(against), ratio, target);
    }

    /// A row for the memory of `measured` over that of `against`.
    pub fn record_memory(&mut self, name: &str, [measured, against]: [f64; 2], at_most: f64) {
        let (ratio, target) = (measured / against, Target::AtMost(at_most));
        self.record(name, &bytes(measured), &bytes(against), ratio, target);
    }

    /// Adds a row to the table. `name` says what the ratio is, as in `wolf-sheep: times as fast
    /// as Mesa`; `measured` and `against` are its two figures, from [`seconds`] or [`bytes`].
    pub fn record(
        &mut self,
        name: &str,
        measured: &str,
        against: &str,
        ratio: f64,
        target: Target,
    ) {
        let (wanted, met) = match target {
            Target::AtLeast(least) => (format!("≥ {least}"), ratio >= least),
            Target::AtMost(most) => (format!("≤ {most}"), ratio <= most),
        };
        let verdict = if met { "met" } else { "**missed**" };
        println!(
            "| {name} | {measured} | {against} | {} | {wanted} | {verdict} |",
            rounded(ratio)
        );
    }
}

/// Runs two things in turn, so that both meet the same load on the machine. In each round the
/// quicker is repeated until it has had about as long as the other, and its mean counts. Gives the
/// round whose ratio is the median.
pub fn compare(
    mut first: impl FnMut() -> Result<Measurement>,
    mut second: impl FnMut() -> Result<Measurement>,
) -> Result<[Measurement; 2]> {
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len().is_multiple_of(2)
        || (rounds.len() < MAX_ROUNDS && start.elapsed() < COMPARE_FOR)
    {
        let (one, other) = (first()?, second()?);
        let longest = one.seconds.max(other.seconds);
        rounds.push([
            mean_over(longest, one, &mut first)?,
            mean_over(longest, other, &mut second)?,
        ]);
    }
    Ok(median(rounds, |[one, other]| one.seconds / other.seconds))
}

fn mean_over(
    time: f64,
    mut measured: Measurement,
    mut again: impl FnMut() -> Result<Measurement>,
) -> Result<Measurement> {
    let runs = (time / measured.seconds).round().clamp(1.0, 20.0);
    for _ in 1..runs as usize {
        measured.seconds += again()?.seconds;
    }
    measured.seconds /= runs;
    Ok(measured)
}

pub fn median<T>(mut items: Vec<T>, key: impl Fn(&T) -> f64) -> T {
    items.sort_by(|one, other| key(one).total_cmp(&key(other)));
    items.swap_remove(items.len() / 2)
}

pub fn seconds(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", rounded(seconds * 1e3))
    } else {
        format!("{} s", rounded(seconds))
    }
}

pub fn bytes(bytes: f64) -> String {
    format!("{} MiB", rounded(bytes / f64::from(1 << 20)))
}

/// To three significant digits, or to a whole number.
fn rounded(number: f64) -> String {
    let decimals = (2.0 - number.abs().log10().floor()).clamp(0.0, 4.0);
    format!("{number:.*}", decimals as usize)
}
