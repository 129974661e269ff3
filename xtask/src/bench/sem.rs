//! SEM against the same models in Mesa and in plain Rust. See `benchmarks/sem/README.md`.

mod kernels;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;
use super::harness::{Measurement, Target, bytes};

const SCALE: f64 = 4.0;
const CHECKED_SEEDS: u32 = 16;
const CROWD: f64 = 1e6;

struct Model {
    name: &'static str,
    /// At scale 1, as are the populations.
    side: f64,
    populations: &'static [(&'static str, f64)],
    /// The mean and the standard deviation of each result of `native.rs`, at [`SCALE`].
    statistics: &'static [(&'static str, f64, f64)],
}

const MODELS: [Model; 3] = [
    Model {
        name: "wolf_sheep",
        side: 100.0,
        populations: &[("initial_sheep", 1000.0), ("initial_wolves", 500.0)],
        statistics: &[
            ("sheep", 5347.0, 231.0),
            ("wolves", 9660.0, 356.0),
            ("grass", 23948.0, 449.0),
            ("agent_steps", 1543300.0, 6700.0),
        ],
    },
    Model {
        name: "schelling",
        side: 100.0,
        populations: &[("population", 8000.0)],
        statistics: &[("happy", 0.99961, 0.00026), ("same_group", 0.8284, 0.0054)],
    },
    Model {
        name: "flocking",
        side: 150.0,
        populations: &[("population", 400.0)],
        statistics: &[("alignment", 0.070, 0.035), ("neighbours", 30.2, 1.4)],
    },
];

/// A model of one size, whose twin is in `kernels.rs`.
struct Kernel {
    name: &'static str,
    /// A result, with its mean and its standard deviation over seeds.
    statistic: (&'static str, f64, f64),
}

const SIR: Kernel = Kernel {
    name: "sir",
    statistic: ("attack_rate", 0.737, 0.011),
};

const LIFE: Kernel = Kernel {
    name: "life",
    statistic: ("density", 0.054, 0.007),
};

pub fn run(bench: &mut Bench) -> Result<()> {
    let rust = build_twins(bench, "native")?;
    let python = peers::python("mesa", &["mesa==3.3.1", "networkx"]).map_err(Error::msg)?;
    let mut against_rust = Vec::new();
    for model in &MODELS {
        let compiled = model.check_and_measure(bench)?;
        model.against_mesa(bench, &python, &compiled)?;
        model.at_ten_times_the_scale(bench)?;
        let twin = model.twin(Command::new(&rust));
        let [compiled, twin] = bench.compare(&model.command(bench, SCALE), &twin)?;
        model.check(&[twin.stdout])?;
        against_rust.push((model.name, [compiled.seconds, twin.seconds]));
    }
    let kernels = build_twins(bench, "kernels")?;
    for kernel in [SIR, LIFE] {
        let ours = bench.simlens(&["run", &format!("benchmarks/sem/{}.sem", kernel.name)]);
        against_rust.push((kernel.name, kernel.compare(bench, &ours, &kernels)?));
    }
    for (name, times) in &against_rust {
        bench.record_time(&format!("SEM {name}: time over plain Rust's"), *times, 4.0);
    }
    let geometric_mean = |side: usize| {
        let product: f64 = against_rust.iter().map(|(_, times)| times[side]).product();
        product.powf(1.0 / against_rust.len() as f64)
    };
    let name = "SEM, geometric mean of the five: time over plain Rust's";
    bench.record_time(name, [0, 1].map(geometric_mean), 2.2);
    kernels::run(bench, &kernels)?;
    crowd(bench)
}

/// Compiles one of the Rust files of `benchmarks/sem`.
fn build_twins(bench: &Bench, name: &str) -> Result<PathBuf> {
    let binary = bench.scratch(name);
    let mut rustc = Command::new("rustc");
    rustc
        .args([
            "-O",
            "--edition",
            "2021",
            &format!("benchmarks/sem/{name}.rs"),
            "-o",
        ])
        .arg(&binary);
    peers::quietly(&mut rustc).map_err(Error::msg)?;
    Ok(binary)
}

fn crowd(bench: &mut Bench) -> Result<()> {
    let crowd = bench.measure(&bench.simlens(&["run", "benchmarks/sem/crowd.sem"]))?;
    ensure!(
        result(&crowd.stdout, "walkers")? == CROWD,
        "the crowd is {}",
        crowd.stdout
    );
    let name = "SEM, a million agents: bytes of the whole process for each";
    bench.record(
        name,
        &bytes(crowd.bytes),
        "1,000,000 agents",
        crowd.bytes / CROWD,
        Target::AtMost(200.0),
    );
    Ok(())
}

impl Kernel {
    /// The times of a command and of the twin, once the results of both have been checked.
    fn compare(&self, bench: &Bench, ours: &Command, twins: &Path) -> Result<[f64; 2]> {
        let runs = bench.compare(ours, Command::new(twins).arg(self.name))?;
        let (name, mean, deviation) = self.statistic;
        for run in &runs {
            let (found, margin) = (result(&run.stdout, name)?, 4.0 * deviation);
            ensure!(
                (found - mean).abs() <= margin,
                "{}: {name} is {found}, not {mean} ± {margin}",
                self.name
            );
        }
        Ok(runs.map(|run| run.seconds))
    }
}

impl Model {
    fn command(&self, bench: &Bench, scale: f64) -> Command {
        let mut command = bench.simlens(&["run", &format!("benchmarks/sem/{}.sem", self.name)]);
        command.arg(format!("--set=side={}", (self.side * scale.sqrt()).round()));
        command.args(
            self.populations
                .iter()
                .map(|(name, size)| format!("--set={name}={}", size * scale)),
        );
        command
    }

    fn check_and_measure(&self, bench: &Bench) -> Result<Measurement> {
        let output = |seed: u32| {
            let run =
                bench.measure_once(self.command(bench, SCALE).arg(format!("--seed={seed}")))?;
            Ok(run.stdout)
        };
        self.check(
            &(1..=CHECKED_SEEDS)
                .map(output)
                .collect::<Result<Vec<_>>>()?,
        )?;
        bench.measure(&self.command(bench, SCALE))
    }

    fn against_mesa(&self, bench: &mut Bench, python: &Path, compiled: &Measurement) -> Result<()> {
        let interpreted = bench.measure(self.command(bench, SCALE).arg("--engine=interpreter"))?;
        ensure!(
            interpreted.stdout == compiled.stdout,
            "the engines differ on {}",
            self.name
        );
        let mut command = Command::new(python);
        command.arg("benchmarks/sem/mesa_models.py");
        // Mesa's own figure leaves out the start of Python and the imports.
        let twin = bench.measure(&self.twin(command))?.stdout;
        let mesa = result(&twin, "seconds")?;
        self.check(&[twin])?;
        for (engine, ours, least) in [("", compiled, 100.0), (", interpreted", &interpreted, 5.0)] {
            let name = format!("SEM {}{engine}: times as fast as Mesa", self.name);
            bench.record_speed(&name, [ours.seconds, mesa], least);
        }
        Ok(())
    }

    fn at_ten_times_the_scale(&self, bench: &mut Bench) -> Result<()> {
        let [large, usual] = [10.0 * SCALE, SCALE].map(|scale| self.command(bench, scale));
        let times = bench.compare(&large, &usual)?.map(|run| run.seconds);
        let name = format!("SEM {}: time at ten times the scale", self.name);
        bench.record_time(&name, times, 13.0);
        Ok(())
    }

    fn twin(&self, mut command: Command) -> Command {
        command.args([self.name, "--scale", &SCALE.to_string()]);
        command
    }

    /// The mean of each result over these runs is as near to the known one as chance allows.
    fn check(&self, outputs: &[String]) -> Result<()> {
        let runs = outputs.len() as f64;
        for &(name, expected, deviation) in self.statistics {
            let mean = outputs
                .iter()
                .map(|output| result(output, name))
                .sum::<Result<f64>>()?
                / runs;
            let margin = 4.0 * deviation / runs.sqrt();
            ensure!(
                (mean - expected).abs() <= margin,
                "{}: {name} is {mean}, not {expected} ± {margin}",
                self.name
            );
        }
        Ok(())
    }
}

/// A number from a line of `name=value`, or from a flat JSON object.
pub fn result(output: &str, name: &str) -> Result<f64> {
    let words = output.split(|next: char| next.is_whitespace() || "={}\":,".contains(next));
    let mut rest = words
        .filter(|word| !word.is_empty())
        .skip_while(|word| *word != name);
    Ok(rest
        .nth(1)
        .with_context(|| format!("no {name} in {output:?}"))?
        .parse()?)
}
