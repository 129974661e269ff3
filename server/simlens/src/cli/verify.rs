use std::num::NonZeroUsize;
use std::path::PathBuf;

use simlens_model::BuildOptions;
use simlens_sim::{StrategyRequest, VerifySettings};

use super::arguments::{Format, LimitArguments, ModelArguments, parse_count};
use super::console::Console;
use super::print;
use simlens_model::Failure;
use simlens_model::disk;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// How to write the result
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// Write a strategy that attains the highest probability of the first target
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
    /// Make the strategy for this target instead, counted from 1
    #[arg(long, value_name = "N", requires = "strategy", value_parser = parse_count::<NonZeroUsize>)]
    target: Option<NonZeroUsize>,
    /// Make the strategy attain the lowest probability instead
    #[arg(long, requires = "strategy")]
    min: bool,
    /// Give up past this many states
    #[arg(long, value_name = "N", default_value_t = VerifySettings::DEFAULT_MAX_STATES)]
    max_states: u64,
    /// The number of threads, which does not change the result [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = parse_count::<NonZeroUsize>)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    limits: LimitArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model = arguments
        .model
        .load(&BuildOptions::default(), &[arguments.strategy.as_deref()])?;
    let (budget, _timeout) = arguments.limits.start();
    let request = StrategyRequest {
        target: arguments.target.map_or(1, usize::from),
        minimise: arguments.min,
    };
    let settings = VerifySettings {
        overrides: arguments.model.set.clone(),
        max_states: arguments.max_states,
        strategy: arguments.strategy.is_some().then_some(request),
        threads: arguments.jobs.map(usize::from),
        budget,
    };
    let mut console = Console::open(&settings.budget);
    let verified = model.program.verify(&settings, &mut console);
    console.close()?;
    let verification = verified.map_err(|stop| model.sources.failure(stop))?;
    if let (Some(path), Some(strategy)) = (&arguments.strategy, &verification.strategy) {
        disk::replace(path, strategy.as_bytes())
            .map_err(|error| Failure::file("write", path, error))?;
    }
    let text = match arguments.format {
        Format::Human => &verification.human,
        Format::Json => &verification.json,
    };
    print(format!("{}\n", text.trim_end()))
}
