//! What `simlens check` costs.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::models::{self, Pattern, SEM};
use crate::bench::Bench;
use crate::bench::harness::{Target, seconds};

const LARGE_FILE_LINES: usize = 50_000;
const PARSES: usize = 7;

/// The whole process of `check`, against only the call of the parser.
pub fn against_the_parse(bench: &mut Bench) -> Result<()> {
    for pattern in &models::ALL {
        let text = pattern.model(LARGE_FILE_LINES);
        let path = bench.write(&format!("check.{}", pattern.extension), &text)?;
        let (check, parse) = (
            time_check(bench, &mut bench.simlens(&["check", &path]))?,
            time_parse(pattern, &text)?,
        );
        let name = format!(
            "{}, 50,000 lines: `check` against the bare parse",
            pattern.name
        );
        bench.record(
            &name,
            &seconds(check),
            &seconds(parse),
            check / parse,
            Target::AtMost(3.0),
        );
    }
    Ok(())
}

pub fn on_all_cores(bench: &mut Bench) -> Result<()> {
    let folder = bench.scratch("folder");
    SEM.write_models(&folder, 200, 1000)?;
    let command = || bench.simlens(&["check", &folder.to_string_lossy()]);
    let on_one = time_check(bench, command().env("RAYON_NUM_THREADS", "1"))?;
    let on_all = time_check(bench, &mut command())?;
    let cores = std::thread::available_parallelism()?.get();
    let name = format!("`check` of a folder: times as fast on {cores} cores as on one");
    bench.record(
        &name,
        &seconds(on_all),
        &seconds(on_one),
        on_one / on_all,
        Target::AtLeast(0.75 * cores as f64),
    );
    Ok(())
}

fn time_check(bench: &Bench, command: &mut Command) -> Result<f64> {
    let measured = bench.measure(command.args(["--format", "json"]))?;
    ensure!(
        measured.stdout.trim() == "[]",
        "the model has diagnostics: {:.500}",
        measured.stdout
    );
    Ok(measured.seconds)
}

fn time_parse(pattern: &Pattern, text: &str) -> Result<f64> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&pattern.grammar.language.into())?;
    let mut best = f64::INFINITY;
    for _ in 0..PARSES {
        let start = Instant::now();
        let tree = parser
            .parse(text, None)
            .context("the parse gives no tree")?;
        best = best.min(start.elapsed().as_secs_f64());
        ensure!(
            !tree.root_node().has_error(),
            "the {} model does not parse",
            pattern.name
        );
    }
    Ok(best)
}
