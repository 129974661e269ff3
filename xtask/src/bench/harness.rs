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

/// The current folder is the root of the checkout.
pub struct Bench {
    /// The release build.
    pub binary: PathBuf,
    scratch: TempDir,
}

/// A whole process, from its start to its end.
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

    /// The fastest of several runs of a command that must succeed. The caller checks its output.
    pub fn measure(&self, command: &Command) -> Result<Measurement> {
        let start = Instant::now();
        let mut best = self.measure_once(command)?;
        for _ in 1..MAX_REPEATS {
            if start.elapsed() > REPEAT_FOR {
                break;
            }
            let next = self.measure_once(command)?;
            if next.seconds < best.seconds {
                best = next;
            }
        }
        Ok(best)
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
