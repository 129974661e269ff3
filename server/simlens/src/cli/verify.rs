use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use simlens_model::{BuildOptions, Failure, disk};
use simlens_sim::{Host, Sampling, StrategyRequest, VerifyOptions, VerifySettings};
use simlens_sweep::{Axis, VerifiedGrid};

use super::arguments::{Format, LimitArguments, ModelArguments, parse_count};
use super::choices::{ChoiceArguments, warn_of_overrides};
use super::console::Console;
use super::print;
use crate::browser;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// How to write the result
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// Write a strategy that attains the highest value of the first target; with --simulate, follow one
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
    /// Make the strategy for this target instead, counted from 1
    #[arg(long, value_name = "N", requires = "strategy", conflicts_with = "simulate", value_parser = parse_count::<NonZeroUsize>)]
    target: Option<NonZeroUsize>,
    /// Make the strategy attain the lowest value instead
    #[arg(long, requires = "strategy", conflicts_with = "simulate")]
    min: bool,
    /// Show the most probable path on which this target goes wrong
    #[arg(long, value_name = "N", conflicts_with = "simulate", value_parser = parse_count::<NonZeroUsize>)]
    witness: Option<NonZeroUsize>,
    /// Give up past this many explored states
    #[arg(long, value_name = "N", default_value_t = VerifySettings::DEFAULT_MAX_STATES)]
    max_states: u64,
    /// Explore every state, even those that only swap interchangeable instances
    #[arg(long)]
    no_symmetry: bool,
    /// The number of threads, which does not change the result [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = parse_count::<NonZeroUsize>)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    limits: LimitArguments,
    #[command(flatten, next_help_heading = "Studies")]
    study: StudyArguments,
    #[command(flatten, next_help_heading = "Estimates")]
    estimate: EstimateArguments,
}

#[derive(clap::Args)]
struct StudyArguments {
    /// Verify for each value of 1,2,5 or FROM:TO:STEP; several make a grid
    #[arg(long, value_name = "NAME=VALUES")]
    vary: Vec<Axis>,
    /// Write a row of results for each point
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a page that plots the results against the varied values
    #[arg(long, value_name = "FILE", requires = "vary")]
    html: Option<PathBuf>,
    /// Show that page in the browser; without --html it is a temporary file
    #[arg(long, requires = "vary")]
    open: bool,
}

#[derive(clap::Args)]
struct EstimateArguments {
    /// Estimate the bounded targets from seeded runs, for a model of any size
    #[arg(long)]
    simulate: bool,
    /// How far an estimated probability may be from the true one
    #[arg(long, value_name = "E", default_value = "0.01", requires = "simulate", value_parser = parse_share)]
    error: f64,
    /// How sure that is
    #[arg(long, value_name = "C", default_value = "0.99", requires = "simulate", value_parser = parse_share)]
    confidence: f64,
    /// Let the subject solve the model, or its view, before each step of those runs
    #[arg(long, requires = "simulate", conflicts_with = "strategy")]
    adapt: bool,
}

/// The console, which here also shows what the model checker says beside its result.
struct Screen(Console);

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (study, estimate) = (&arguments.study, &arguments.estimate);
    let written_strategy = arguments.strategy.as_deref().filter(|_| !estimate.simulate);
    if written_strategy.is_some() && !study.vary.is_empty() {
        return Err(Failure::usage(
            "a strategy is for one point, so `--strategy` cannot be written with `--vary`",
        ));
    }
    let files = [&arguments.strategy, &study.csv, &study.html].map(Option::as_deref);
    refuse_shared_files(&files.into_iter().flatten().collect::<Vec<_>>())?;
    let model = (arguments.model).load(
        &BuildOptions::default(),
        &[written_strategy, files[1], files[2]],
    )?;
    let choices = ChoiceArguments {
        strategy: arguments.strategy.clone().filter(|_| estimate.simulate),
        adapt: estimate.adapt,
    };
    let model = model.with_choices(&choices.choices())?;

    let (budget, _timeout) = arguments.limits.start();
    let request = StrategyRequest {
        target: arguments.target.map_or(1, usize::from),
        minimise: arguments.min,
    };
    let settings = VerifySettings {
        overrides: arguments.model.set.clone(),
        max_states: arguments.max_states,
        strategy: written_strategy.map(|_| request),
        threads: arguments.jobs.map(usize::from),
        budget,
    };
    let mut grid = VerifiedGrid::new(&model, &study.vary, &settings)?;
    warn_of_overrides(&model, &settings.overrides, &study.vary);
    let mut screen = Screen(Console::open(&settings.budget));
    let verified = grid.verify(
        &arguments.options(),
        arguments.format == Format::Human,
        &mut screen,
    );
    let closed = screen.0.close();

    // The points that are done may have taken hours, so they are kept even if a later one fails.
    if let Some(first) = grid.results().next() {
        if let (Some(path), Some(strategy)) = (written_strategy, &first.verification.strategy) {
            write(path, strategy.as_bytes())?;
        }
        study.write_files(&grid)?;
    }
    closed.and(verified)?;
    if arguments.format == Format::Json {
        print(grid.json())?;
    }
    let holds = grid.results().all(|verified| verified.holds);
    holds.then_some(()).ok_or_else(Failure::reported)
}

impl Arguments {
    fn options(&self) -> VerifyOptions {
        let mut options = VerifyOptions::default();
        options.no_symmetry = self.no_symmetry;
        options.witness = self.witness.map(usize::from);
        options.sampling = self.estimate.simulate.then_some(Sampling {
            error: self.estimate.error,
            confidence: self.estimate.confidence,
        });
        options
    }
}

impl StudyArguments {
    fn write_files(&self, grid: &VerifiedGrid) -> Result<(), Failure> {
        if let Some(path) = &self.csv {
            write(
                path,
                &grid
                    .csv()
                    .map_err(|error| Failure::file("write", path, error))?,
            )?;
        }
        let page = match &self.html {
            Some(path) => write(path, grid.page().as_bytes()).map(|()| path.clone())?,
            None if self.open => browser::save_temporary(&grid.page())
                .map_err(|error| Failure::file("write to", &std::env::temp_dir(), error))?,
            None => return Ok(()),
        };
        if self.open {
            browser::show(&page);
        }
        Ok(())
    }
}

fn write(path: &Path, content: &[u8]) -> Result<(), Failure> {
    disk::replace(path, content).map_err(|error| Failure::file("write", path, error))
}

fn refuse_shared_files(files: &[&Path]) -> Result<(), Failure> {
    for (position, file) in files.iter().enumerate() {
        if files[..position]
            .iter()
            .any(|earlier| disk::is_same_file(file, earlier))
        {
            return Err(Failure::file(
                "write",
                file,
                "another flag names the same file",
            ));
        }
    }
    Ok(())
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    let share = text
        .parse()
        .ok()
        .filter(|share| *share > 0.0 && *share < 1.0);
    share.ok_or("expected a number between 0 and 1")
}

impl Host for Screen {
    fn print(&mut self, text: &str) {
        self.0.print(text);
    }

    fn print_aside(&mut self, text: &str) {
        self.0.tell(text);
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        self.0.progress(activity, done, total);
    }
}
