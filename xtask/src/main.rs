//! The project's chores: `cargo xtask --help`.

mod bench;
mod editors;
mod grammars;
mod lint;
mod package;
mod shell;

use anyhow::Result;
use clap::Parser;

use shell::{Profile, cargo, run};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run all tests, installing the editors and other programs that they need
    Test {
        /// Only the Rust tests, or only those in real editors
        #[arg(long, value_parser = ["rust", "editors"])]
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
    /// Make the VS Code extension and the archive, in target/package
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
    if only != Some("editors") {
        run(cargo().args(["test", "--locked", "--workspace", "--no-fail-fast"]))?;
    }
    if only != Some("rust") {
        editors::test(&shell::simlens(Profile::Debug)?)?;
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
