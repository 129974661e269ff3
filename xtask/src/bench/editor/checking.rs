//! What `simlens check` costs.

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::models::{self, Pattern, SEM};
use crate::bench::Bench;
use crate::bench::harness::{Measurement, compare};

const LARGE_FILE_LINES: usize = 50_000;

/// The whole process of `check`, against only the call of the parser.
pub fn against_the_parse(bench: &mut Bench) -> Result<()> {
    for pattern in &models::ALL {
        let text = pattern.model(LARGE_FILE_LINES);
        let path = bench.write(&format!("check.{}", pattern.extension), &text)?;
        let command = check_command(bench, &path);
        let times = compare(|| check(bench, &command), || parse(pattern, &text))?;
        let name = format!(
            "{}, 50,000 lines: `check` against the bare parse",
            pattern.name
        );
        bench.record_time(&name, times.map(|time| time.seconds), 3.0);
    }
    Ok(())
}

pub fn on_all_cores(bench: &mut Bench) -> Result<()> {
    let folder = bench.scratch("folder");
    SEM.write_models(&folder, 200, 1000)?;
    let [on_all, mut on_one] = [(); 2].map(|()| check_command(bench, &folder.to_string_lossy()));
    on_one.env("RAYON_NUM_THREADS", "1");
    let times = compare(|| check(bench, &on_all), || check(bench, &on_one))?;
    let cores = std::thread::available_parallelism()?.get();
    let name = format!("`check` of a folder: times as fast on {cores} cores as on one");
    bench.record_speed(&name, times.map(|time| time.seconds), 0.75 * cores as f64);
    Ok(())
}

fn check_command(bench: &Bench, path: &str) -> Command {
    bench.simlens(&["check", path, "--format", "json"])
}

fn check(bench: &Bench, command: &Command) -> Result<Measurement> {
    let measured = bench.measure_once(command)?;
    ensure!(
        measured.stdout.trim() == "[]",
        "the model has diagnostics: {:.500}",
        measured.stdout
    );
    Ok(measured)
}

fn parse(pattern: &Pattern, text: &str) -> Result<Measurement> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&pattern.grammar.language.into())?;
    let start = Instant::now();
    let tree = parser.parse(text, None);
    let seconds = start.elapsed().as_secs_f64();
    ensure!(
        tree.is_some_and(|tree| !tree.root_node().has_error()),
        "the {} model does not parse",
        pattern.name
    );
    Ok(Measurement {
        seconds,
        ..Measurement::default()
    })
}
