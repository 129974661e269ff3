//! `simlens verify` against Storm with its sound settings. Our own models have twins in PRISM's
//! language, and Storm reads the classic ones from our export.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Error, Result, ensure};
use serde_json::Value;
use simlens_test_support::peers;

use super::Bench;

const FOLDER: &str = "benchmarks/seal";
const MODELS: [&str; 4] = ["grid-3x7", "grid-4x4", "grid-3x10", "queues"];
const CLASSIC_MODELS: [&str; 4] = ["coin-5-3", "coin-6-2", "herman-15", "zeroconf-1000-6"];

pub fn run(bench: &mut Bench) -> Result<()> {
    let python = peers::python("storm", &["stormpy==2.0.0"]).map_err(Error::msg)?;
    for name in MODELS {
        let twin = PathBuf::from(format!("{FOLDER}/{name}.prism"));
        beside_storm(bench, &python, name, &twin, [5.0, 0.25])?;
    }
    for name in CLASSIC_MODELS {
        let name = format!("classic/{name}");
        let export = bench.scratch("export.prism");
        let file = format!("{FOLDER}/{name}.seal");
        let mut command = bench.simlens(&["export", &file, "--to", "prism", "--output"]);
        bench.measure_once(command.arg(&export))?;
        beside_storm(bench, &python, &name, &export, [4.0, 0.5])?;
    }
    on_two_threads(bench, "queues")
}

/// Records the speed and the memory beside Storm's on `prism`, after checking both answers.
fn beside_storm(
    bench: &mut Bench,
    python: &Path,
    name: &str,
    prism: &Path,
    [least_speed, most_memory]: [f64; 2],
) -> Result<()> {
    let expected = expected(name)?;
    let ours = bench.measure(&verify(bench, name))?;
    checked(&ours.stdout, &expected, name)?;
    let mut command = Command::new(python);
    let storm = bench.measure(command.arg(format!("{FOLDER}/storm.py")).arg(prism))?;
    let answer = checked(&storm.stdout, &expected, name)?;
    // Storm's own clock leaves out the start of Python, while ours is that of the whole process.
    let storm_seconds = answer["seconds"].as_f64().unwrap_or(storm.seconds);
    let row = format!("SEAL {name}: times as fast as Storm");
    bench.record_speed(&row, [ours.seconds, storm_seconds], least_speed);
    let row = format!("SEAL {name}: share of Storm's memory");
    bench.record_memory(&row, [ours.bytes, storm.bytes], most_memory);
    Ok(())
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

fn checked(output: &str, expected: &Value, name: &str) -> Result<Value> {
    let answer: Value = serde_json::from_str(output)?;
    let (found, wanted) = (numbers(&answer), numbers(expected));
    let agree = found.len() == wanted.len()
        && found
            .iter()
            .zip(&wanted)
            .all(|(found, wanted)| (found - wanted).abs() <= 1e-9);
    ensure!(agree, "{name} gives {found:?} in place of {wanted:?}");
    Ok(answer)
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
