//! SEM's fields against plain Rust, and operations whose cost must not follow the population.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::{Bench, LIFE, result};

/// `twins` is `kernels.rs`, compiled.
pub fn run(bench: &mut Bench, twins: &Path) -> Result<()> {
    fields(bench, twins)?;
    recording(bench)?;
    lookups(bench)?;
    growth(bench)
}

fn model(bench: &Bench, name: &str, flags: &[&str]) -> Command {
    let mut command = bench.simlens(&["run", &format!("benchmarks/sem/{name}.sem")]);
    command.args(flags);
    command
}

fn fields(bench: &mut Bench, twins: &Path) -> Result<()> {
    let life = model(bench, "life_field", &[]);
    let times = LIFE.compare(bench, &life, twins)?;
    bench.record_time("SEM, Life on a field: time over plain Rust's", times, 3.0);

    let runs = bench.compare(
        &model(bench, "diffusion", &[]),
        Command::new(twins).arg("diffusion"),
    )?;
    let [ours, theirs] = [0, 1].map(|side| result(&runs[side].stdout, "middle"));
    let (ours, theirs) = (ours?, theirs?);
    ensure!(
        (ours / theirs - 1.0).abs() < 1e-9,
        "the heat is {ours}, and {theirs} in Rust"
    );
    let name = "SEM, `Diffuse` on 1,000 by 1,000 cells: time over plain Rust's";
    bench.record_time(name, runs.map(|run| run.seconds), 1.0);
    Ok(())
}

fn recording(bench: &mut Bench) -> Result<()> {
    let plain = || {
        model(
            bench,
            "diffusion",
            &["--set=side=300", "--set=rounds=5000", "--steps=9999"],
        )
    };
    let page = bench.scratch("diffusion.html");
    let [recorded, plain] = bench.compare(plain().arg("--html").arg(page), &plain())?;
    ensure!(
        recorded.stdout == plain.stdout,
        "recording has changed the run"
    );
    let name = "SEM, a changing field of 300 by 300: time with `--html` over that without";
    bench.record_time(name, [recorded.seconds, plain.seconds], 2.0);
    Ok(())
}

fn lookups(bench: &mut Bench) -> Result<()> {
    for (primitive, question, answers) in [
        ("Linked", "LINKED", 4.0),
        ("RandomObject", "RANDOM_OBJECT", 1.0),
        ("CountIn", "COUNT_IN", 1.0),
    ] {
        let [large, small] = [100_000, 1_000].map(|population| {
            let flags = [
                format!("--set=question={question}"),
                format!("--set=population={population}"),
            ];
            model(bench, "lookups", &[&flags[0], &flags[1]])
        });
        let runs = bench.compare(&large, &small)?;
        for run in &runs {
            ensure!(
                result(&run.stdout, "answers")? == answers,
                "{primitive}: {}",
                run.stdout
            );
        }
        let name = format!(
            "SEM, `{primitive}`: time of as many calls among 100,000 objects as among 1,000"
        );
        bench.record_time(&name, runs.map(|run| run.seconds), 2.0);
    }
    Ok(())
}

fn growth(bench: &mut Bench) -> Result<()> {
    for (what, task) in [
        ("`GetAgent`", "GET_AGENT"),
        ("removing a random one of all objects", "PARTNER"),
        ("building a string", "APPEND"),
    ] {
        let [large, small] = [200_000, 20_000].map(|size| {
            let flags = [format!("--set=task={task}"), format!("--set=size={size}")];
            model(bench, "growth", &[&flags[0], &flags[1], "--steps=20"])
        });
        let times = bench.compare(&large, &small)?.map(|run| run.seconds);
        bench.record_time(
            &format!("SEM, {what}: time at ten times the size"),
            times,
            20.0,
        );
    }
    Ok(())
}
