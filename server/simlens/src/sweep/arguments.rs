use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use simlens_base::Engine;

use super::axis::Axis;
use crate::cli::arguments::{self, LimitArguments, ModelArguments};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub(super) model: ModelArguments,
    /// The folder of the experiment; the same command goes on where it was interrupted
    #[arg(long, value_name = "DIR")]
    pub(super) out: PathBuf,
    /// Vary an initial value over 1,2,5 or FROM:TO:STEP; several make a grid
    #[arg(long, value_name = "NAME=VALUES")]
    pub(super) vary: Vec<Axis>,
    /// Run the seeds 1 to N at each point
    #[arg(long, value_name = "N", default_value = "1", value_parser = arguments::parse_count::<NonZeroU64>)]
    pub(super) seeds: NonZeroU64,
    /// End each run after this many steps, as `simlens run` does
    #[arg(long, value_name = "N")]
    pub(super) steps: Option<u64>,
    /// The world to run, if a SEM model has several [default: the first]
    #[arg(long, value_name = "NAME")]
    pub(super) world: Option<String>,
    /// How to run SEM; the results are the same [default: native, where that is supported]
    #[arg(long, value_parser = arguments::engine())]
    pub(super) engine: Option<Engine>,
    /// The most runs at once [default: one for each core; with --slurm, no limit]
    #[arg(long, value_name = "N", value_parser = arguments::parse_count::<NonZeroUsize>)]
    pub(super) jobs: Option<NonZeroUsize>,
    /// Also keep every step, in series.parquet
    #[arg(long)]
    pub(super) series: bool,
    /// Show the report in the browser
    #[arg(long)]
    pub(super) open: bool,
    /// Be a task of a job array, whose description FILE is
    #[arg(long, hide = true)]
    pub(super) task: bool,
    #[command(flatten, next_help_heading = "Limits of each run")]
    pub(super) limits: LimitArguments,
    #[command(flatten, next_help_heading = "Slurm")]
    pub(super) slurm: SlurmArguments,
}

#[derive(clap::Args)]
pub struct SlurmArguments {
    /// Submit the runs as a job array, and wait for it
    #[arg(id = "slurm", long = "slurm")]
    pub enabled: bool,
    /// Do not wait; the same command collects the results later
    #[arg(long, requires = "slurm")]
    pub detach: bool,
    /// The partition to submit to
    #[arg(long, value_name = "NAME", requires = "slurm")]
    pub partition: Option<String>,
    /// The time limit of each task, such as 30 or 2:00:00
    #[arg(long, requires = "slurm")]
    pub time: Option<String>,
    /// The memory of each task, such as 2G
    #[arg(long, alias = "memory", value_name = "SIZE", requires = "slurm")]
    pub mem: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm")]
    pub account: Option<String>,
    /// How many runs a task does [default: the square root of their number]
    #[arg(long, value_name = "N", requires = "slurm", value_parser = arguments::parse_count::<NonZeroU64>)]
    pub runs_per_task: Option<NonZeroU64>,
    /// Another option for sbatch, such as --sbatch=--qos=long
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        requires = "slurm"
    )]
    pub sbatch: Vec<String>,
}
