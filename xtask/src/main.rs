//! The project's chores: `cargo xtask --help`.

mod bench;
mod editors;
mod grammars;
mod lint;
mod package;
mod python;
mod shell;

use anyhow::Result;
use clap::Parser;

use shell::{Profile, cargo, run};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run all tests, installing the editors and other programs that they need
    Test {
        /// Only one part; `wheel` runs the Python tests on the installed wheel, and is not among all
        #[arg(long, value_parser = ["rust", "python", "editors", "wheel"])]
        only: Option<String>,
    },
    /// Run the linters and type checkers
    Lint,
    /// Write the parsers and the run view's page from their sources
    Generate {
        /// Write nothing, and fail if a generated file is stale
        #[arg(long)]
        check: bool,
    },
    /// Measure speed and memory beside the peers, which it installs
    Bench(bench::Arguments),
    /// Feed damaged models to the parsers, checkers, formatters and engines
    Fuzz {
        /// How long to go on
        #[arg(long, default_value_t = 600)]
        seconds: u64,
        /// The first seed; a finding names the one that repeats it
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// Make the VS Code extension, the archive and the Python wheel, in target/package
    Package,
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(simlens_test_support::repository())?;
    match task {
        Task::Test { only } => test(only.as_deref()),
        Task::Lint => lint::all(),
        Task::Generate { check } => {
            grammars::generate(check).and_then(|()| editors::generate(check))
        }
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Fuzz { seconds, seed } => fuzz(seconds, seed),
        Task::Package => package::run(),
    }
}

fn test(only: Option<&str>) -> Result<()> {
    let wants = |part| only.is_none_or(|only| only == part);
    if wants("rust") {
        run(cargo().args(["test", "--locked", "--workspace", "--no-fail-fast"]))?;
    }
    if wants("python") {
        python::test(&shell::simlens(Profile::Debug)?)?;
    }
    if wants("editors") {
        editors::test(&shell::simlens(Profile::Debug)?)?;
    }
    if only == Some("wheel") {
        python::test_wheel()?;
    }
    Ok(())
}

/// The fuzzer is a test, whose short pass runs with all the others. Its build is theirs too, with
/// arithmetic and assertions checked.
fn fuzz(seconds: u64, seed: u64) -> Result<()> {
    run(cargo()
        .args(["test", "--locked", "--workspace", "--test", "fuzz"])
        .args(["--", "--nocapture"])
        .env("SIMLENS_FUZZ_SECONDS", seconds.to_string())
        .env("SIMLENS_FUZZ_SEED", seed.to_string()))
}
