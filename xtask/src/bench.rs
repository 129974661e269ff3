//! Benchmarks. Each is a ratio to a peer measured in the same run, with a target.

mod debugger;
mod editor;
mod fipa;
mod harness;
mod qulog;
mod seal;
mod sem;
mod sem_data;
mod studies;
mod sweep;
mod tbsl;
mod view;

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;

use harness::Bench;

type Suite = fn(&mut Bench) -> Result<()>;

const SUITES: [(&str, Suite); 12] = [
    ("sem", sem::run),
    ("sem-data", sem_data::run),
    ("seal", seal::run),
    ("seal-questions", seal::run_questions),
    ("tbsl", tbsl::run),
    ("fipa", fipa::run),
    ("qulog", qulog::run),
    ("editor", editor::run),
    ("debugger", debugger::run),
    ("view", view::run),
    ("sweep", sweep::run),
    ("studies", studies::run),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The suites to run [default: all]
    #[arg(value_parser = PossibleValuesParser::new(SUITES.map(|(name, _)| name)))]
    suites: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut bench = Bench::new()?;
    let mut failed = Vec::new();
    println!("| benchmark | measured | against | ratio | target | |\n|---|---|---|---|---|---|");
    for (name, suite) in SUITES {
        if !arguments.suites.is_empty() && !arguments.suites.iter().any(|wanted| wanted == name) {
            continue;
        }
        if let Err(error) = suite(&mut bench) {
            eprintln!("{name}: {error:#}");
            failed.push(name);
        }
    }
    ensure!(
        failed.is_empty(),
        "these could not be measured: {}",
        failed.join(", ")
    );
    Ok(())
}
