//! `simlens verify` against Storm, each on its own form of the same four models.

use std::fs;
use std::process::Command;

use anyhow::{Error, Result, ensure};
use serde_json::Value;
use simlens_test_support::peers;

use super::Bench;

const FOLDER: &str = "benchmarks/seal";
const MODELS: [&str; 4] = ["grid-3x7", "grid-4x4", "grid-3x10", "queues"];

pub fn run(bench: &mut Bench) -> Result<()> {
    let python = peers::python("storm", &["stormpy==2.0.0"]).map_err(Error::msg)?;
    let expected: Value =
        serde_json::from_str(&fs::read_to_string(format!("{FOLDER}/expected.json"))?)?;
    for name in MODELS {
        let ours = bench.measure(&verify(bench, name))?;
        checked(&ours.stdout, &expected[name], name)?;
        let storm = bench.measure(Command::new(&python).args([
            format!("{FOLDER}/storm.py"),
            format!("{FOLDER}/{name}.prism"),
        ]))?;
        let answer = checked(&storm.stdout, &expected[name], name)?;
        // Storm's own clock leaves out the start of Python, while ours is that of the whole process.
        let storm_seconds = answer["seconds"].as_f64().unwrap_or(storm.seconds);
        let row = format!("SEAL {name}: times as fast as Storm");
        bench.record_speed(&row, [ours.seconds, storm_seconds], 5.0);
        let row = format!("SEAL {name}: share of Storm's memory");
        bench.record_memory(&row, [ours.bytes, storm.bytes], 0.25);
    }
    on_two_threads(bench, "queues")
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
