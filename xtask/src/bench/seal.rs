//! `simlens verify` against Storm with its sound settings. Our own models have twins in PRISM's
//! language, and Storm reads the classic ones from our export.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result, ensure};
use serde_json::Value;
use simlens_test_support::peers;

use super::Bench;
use super::harness::{Measurement, compare};

const FOLDER: &str = "benchmarks/seal";
const MODELS: [&str; 4] = ["grid-3x7", "grid-4x4", "grid-3x10", "queues"];
const CLASSIC_MODELS: [&str; 4] = ["coin-5-3", "coin-6-2", "herman-15", "zeroconf-1000-6"];
/// Classic models, each with the condition that ends its protocol.
const ENDS: [(&str, &str); 3] = [
    ("coin-5-3", "finished"),
    ("herman-15", "stable"),
    ("zeroconf-1000-6", "l == 4"),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    let python = storm_python()?;
    for name in MODELS {
        let twin = PathBuf::from(format!("{FOLDER}/{name}.prism"));
        beside_storm(bench, &python, name, &twin, [5.0, 0.25])?;
    }
    for name in CLASSIC_MODELS {
        let name = format!("classic/{name}");
        let export = export(bench, &format!("{FOLDER}/{name}.seal"))?;
        let storm_seconds = beside_storm(bench, &python, &name, &export, [4.0, 0.5])?;
        let plain = bench.measure(verify(bench, &name).args(["--jobs=1", "--no-symmetry"]))?;
        checked(&plain.stdout, &expected(&name)?, &name)?;
        let row = format!("SEAL {name}, one thread and no symmetry: times as fast as Storm");
        bench.record_speed(&row, [plain.seconds, storm_seconds], 2.0);
    }
    Ok(())
}

/// Adaptive runs, threads, and expected values.
pub fn run_questions(bench: &mut Bench) -> Result<()> {
    adaptive_runs(bench)?;
    on_two_threads(bench, "queues")?;
    let python = storm_python()?;
    ENDS.iter()
        .try_for_each(|(name, end)| expected_steps(bench, &python, name, end))
}

fn storm_python() -> Result<PathBuf> {
    peers::python("storm", &["stormpy==2.0.0"]).map_err(Error::msg)
}

fn export(bench: &Bench, file: &str) -> Result<PathBuf> {
    let export = bench.scratch("export.prism");
    let mut command = bench.simlens(&["export", file, "--to", "prism", "--output"]);
    bench.measure_once(command.arg(&export))?;
    Ok(export)
}

/// Storm's answer, and its time. Its own clock leaves out the start of Python, while ours is that of
/// the whole process.
fn storm(bench: &Bench, python: &Path, prism: &Path) -> Result<Measurement> {
    let mut command = Command::new(python);
    let mut storm = bench.measure(command.arg(format!("{FOLDER}/storm.py")).arg(prism))?;
    let answer: Value = serde_json::from_str(&storm.stdout)?;
    storm.seconds = answer["seconds"].as_f64().context("Storm gave no time")?;
    Ok(storm)
}

/// Asks a classic model for the expected number of steps until `end`, in place of its targets.
fn expected_steps(bench: &mut Bench, python: &Path, name: &str, end: &str) -> Result<()> {
    let text = fs::read_to_string(format!("{FOLDER}/classic/{name}.seal"))?;
    let (before, targets) = text.split_once("    target ").context("no target")?;
    let (_, after) = targets
        .split_once("\n}\n")
        .context("no end of the subject")?;
    let asked = format!("target expect steps until {end}\n}}\n");
    let file = bench.write("steps.seal", &[before, &asked, after].concat())?;
    let ours = bench.measure(&bench.simlens(&["verify", &file, "--format", "json"]))?;
    let storm = storm(bench, python, &export(bench, &file)?)?;
    checked(&ours.stdout, &serde_json::from_str(&storm.stdout)?, name)?;
    let row = format!("SEAL classic/{name}, expected steps: times as fast as Storm");
    bench.record_speed(&row, [ours.seconds, storm.seconds], 1.0);
    Ok(())
}

fn adaptive_runs(bench: &mut Bench) -> Result<()> {
    let sweep = |flags: &[&str]| {
        let folder = bench.scratch("crowd");
        let mut command = bench.simlens(&["sweep", "examples/seal/crowd.seal", "--seeds=1000"]);
        let measured = bench.measure_once(command.args(flags).arg("--out").arg(&folder))?;
        fs::remove_dir_all(folder)?;
        Ok(measured)
    };
    let [adaptive, plain] = compare(|| sweep(&["--adapt"]), || sweep(&[]))?;
    let row = "SEAL crowd: 1,000 runs with `--adapt` against without";
    bench.record_time(row, [adaptive.seconds, plain.seconds], 3.0);
    Ok(())
}

/// Records the speed and the memory beside Storm's on `prism`, after checking both answers, and gives
/// Storm's time.
fn beside_storm(
    bench: &mut Bench,
    python: &Path,
    name: &str,
    prism: &Path,
    [least_speed, most_memory]: [f64; 2],
) -> Result<f64> {
    let expected = expected(name)?;
    let ours = bench.measure(&verify(bench, name))?;
    checked(&ours.stdout, &expected, name)?;
    let storm = storm(bench, python, prism)?;
    checked(&storm.stdout, &expected, name)?;
    let row = format!("SEAL {name}: times as fast as Storm");
    bench.record_speed(&row, [ours.seconds, storm.seconds], least_speed);
    let row = format!("SEAL {name}: share of Storm's memory");
    bench.record_memory(&row, [ours.bytes, storm.bytes], most_memory);
    Ok(storm.seconds)
}

/// The entry of a model in the `expected.json` of its folder.
fn expected(name: &str) -> Result<Value> {
    let (folder, model) = name.rsplit_once('/').unwrap_or((".", name));
    let text = fs::read_to_string(format!("{FOLDER}/{folder}/expected.json"))?;
    Ok(serde_json::from_str::<Value>(&text)?[model].take())
}

fn on_two_threads(bench: &mut Bench, name: &str) -> Result<()> {
    let [two, one] = bench.compare(
        verify(bench, name).arg("--jobs=2"),
        verify(bench, name).arg("--jobs=1"),
    )?;
    ensure!(two.stdout == one.stdout, "{name} depends on `--jobs`");
    let row = format!("SEAL {name}: times as fast on two threads as on one");
    bench.record_speed(&row, [two.seconds, one.seconds], 1.5);
    Ok(())
}

fn verify(bench: &Bench, name: &str) -> Command {
    let file = format!("{FOLDER}/{name}.seal");
    bench.simlens(&["verify", &file, "--format", "json"])
}

fn checked(output: &str, expected: &Value, name: &str) -> Result<()> {
    let answer: Value = serde_json::from_str(output)?;
    let (found, wanted) = (numbers(&answer), numbers(expected));
    // The error of an expected sum is relative. The two counts come first, and must be equal.
    let is_close = |(found, wanted): (&f64, &f64)| (found - wanted).abs() <= 2e-9 * wanted.max(0.5);
    let agree = found.len() == wanted.len()
        && found[..2] == wanted[..2]
        && found.iter().zip(&wanted).all(is_close);
    ensure!(agree, "{name} gives {found:?} in place of {wanted:?}");
    Ok(())
}

/// The states, the transitions, and each target's `max` and `min`.
fn numbers(answer: &Value) -> Vec<f64> {
    let targets = answer["targets"].as_array().into_iter().flatten();
    let extremes = targets.flat_map(|target| [&target["max"], &target["min"]]);
    let all = [&answer["states"], &answer["transitions"]]
        .into_iter()
        .chain(extremes);
    all.map(|number| number.as_f64().unwrap_or(f64::NAN))
        .collect()
}
