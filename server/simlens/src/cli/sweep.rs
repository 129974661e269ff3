use std::cell::{Cell, RefCell};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use simlens_base::Engine;
use simlens_model::{Failure, limits, report};
use simlens_sim::Budget;
use simlens_sim::words::counted;
use simlens_sweep::{AgentRecording, Axis, Listener, Plan, SlurmPlan};

use super::arguments::{self, LimitArguments, ModelArguments};
use super::choices::{ChoiceArguments, warn_of_overrides};
use crate::browser;
use crate::terminal::tell;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The folder of the experiment; the same command goes on where it was interrupted
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Vary an initial value over 1,2,5 or FROM:TO:STEP; several make a grid
    #[arg(long, value_name = "NAME=VALUES")]
    vary: Vec<Axis>,
    /// Take a point from each row of a table, whose columns are names for --set
    #[arg(long, value_name = "FILE", conflicts_with = "sample")]
    design: Option<PathBuf>,
    /// Take N points of a Latin hypercube over each --vary NAME=FROM:TO, or the model's own ranges
    #[arg(long, value_name = "N", value_parser = arguments::parse_count::<NonZeroUsize>)]
    sample: Option<NonZeroUsize>,
    /// Run the seeds 1 to N at each point; a larger N adds runs to a finished folder
    #[arg(long, value_name = "N", default_value = "1", value_parser = arguments::parse_count::<NonZeroU64>)]
    seeds: NonZeroU64,
    /// End each run after this many steps, as `simlens run` does
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The world to run, if a SEM model has several [default: the first]
    #[arg(long, value_name = "NAME")]
    world: Option<String>,
    /// How to run SEM; the results are the same [default: native, where that is supported]
    #[arg(long, value_parser = arguments::engine())]
    engine: Option<Engine>,
    #[command(flatten)]
    choices: ChoiceArguments,
    /// The most runs at once [default: one for each core; with --slurm, no limit]
    #[arg(long, value_name = "N", value_parser = arguments::parse_count::<NonZeroUsize>)]
    jobs: Option<NonZeroUsize>,
    /// Also keep every step, in series.parquet
    #[arg(long)]
    series: bool,
    /// Also keep each agent at the last step, in agents.parquet
    #[arg(long)]
    agents: bool,
    /// Keep the agents at every Nth step too
    #[arg(long, value_name = "N", requires = "agents", value_parser = arguments::parse_count::<NonZeroU64>)]
    every: Option<NonZeroU64>,
    /// Show the report in the browser
    #[arg(long)]
    open: bool,
    /// Print how many runs are done as lines, for another program to read
    #[arg(long)]
    progress: bool,
    /// Be a task of a job array, whose description FILE is
    #[arg(long, hide = true)]
    task: bool,
    #[command(flatten, next_help_heading = "Limits of each run")]
    limits: LimitArguments,
    #[command(flatten, next_help_heading = "Slurm")]
    slurm: SlurmArguments,
}

#[derive(clap::Args)]
struct SlurmArguments {
    /// Submit the runs as a job array, and wait for it
    #[arg(id = "slurm", long = "slurm")]
    enabled: bool,
    /// Do not wait; the same command collects the results later
    #[arg(long, requires = "slurm")]
    detach: bool,
    /// The partition to submit to
    #[arg(long, value_name = "NAME", requires = "slurm")]
    partition: Option<String>,
    /// The time limit of each task, such as 30 or 2:00:00
    #[arg(long, requires = "slurm")]
    time: Option<String>,
    /// The memory of each task, such as 2G
    #[arg(long, alias = "memory", value_name = "SIZE", requires = "slurm")]
    mem: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm")]
    account: Option<String>,
    /// How many runs a task does [default: the square root of their number]
    #[arg(long, value_name = "N", requires = "slurm", value_parser = arguments::parse_count::<NonZeroU64>)]
    runs_per_task: Option<NonZeroU64>,
    /// Another option for sbatch, such as --sbatch=--qos=long
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        requires = "slurm"
    )]
    sbatch: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    // No run has this budget. It only says whether the user wants to stop.
    let stop = Budget::default();
    limits::interrupt_on_signal(&stop);
    if arguments.task {
        return simlens_sweep::work(&arguments.model.file, &arguments.out, &stop);
    }
    let (bar, lines) = (Progress::default(), ProgressLines::default());
    let listener: &dyn Listener = if arguments.progress { &lines } else { &bar };
    let mut plan = arguments.plan();
    let mut checked = arguments::check(arguments.model.read()?)?;
    plan.prepare(&mut checked, Path::new(""), listener)?;
    let model = checked.compile(&plan.build)?;
    warn_of_overrides(&model, &plan.set, &plan.vary);
    let Some(done) = simlens_sweep::run(&plan, checked.bundle(), &model, &stop, listener)? else {
        return Ok(());
    };
    let runs = counted(done.runs, "run");
    tell(&format!(
        "{runs} at {}: the results are in {}\n",
        counted(done.points, "point"),
        plan.out.display()
    ));
    if arguments.open {
        browser::show(&done.report);
    }
    let Some((run, message)) = done.first_failure else {
        return Ok(());
    };
    Err(Failure::Model(report::error(&format!(
        "{} of {runs} failed, first run {run}: {message}",
        done.failed_runs
    ))))
}

impl Arguments {
    fn plan(&self) -> Plan {
        let mut plan = Plan::new(&self.out);
        plan.build.world = self.world.clone();
        plan.build.engine = self.engine;
        plan.vary = self.vary.clone();
        plan.design = self.design.clone();
        plan.sample = self.sample;
        plan.agents = self.agents.then_some(AgentRecording { every: self.every });
        plan.seeds = self.seeds;
        plan.steps = self.steps;
        plan.set = self.model.set.clone();
        plan.jobs = self.jobs;
        plan.choices = self.choices.choices();
        plan.series = self.series;
        plan.timeout = self.limits.timeout;
        plan.max_memory = self.limits.max_memory;
        plan.slurm = self.slurm.enabled.then(|| self.slurm.plan());
        plan
    }
}

impl SlurmArguments {
    fn plan(&self) -> SlurmPlan {
        let mut plan = SlurmPlan::default();
        plan.detach = self.detach;
        plan.partition = self.partition.clone();
        plan.time = self.time.clone();
        plan.mem = self.mem.clone();
        plan.account = self.account.clone();
        plan.runs_per_task = self.runs_per_task;
        plan.sbatch = self.sbatch.clone();
        plan
    }
}

/// A bar with the time left. It shows on a terminal only, and goes when it is dropped.
#[derive(Default)]
struct Progress(RefCell<Option<ProgressBar>>);

impl Listener for Progress {
    fn tell(&self, line: &str) {
        self.0.take();
        tell(&format!("{line}\n"));
    }

    fn progress(&self, done: u64, total: u64) {
        let mut bar = self.0.borrow_mut();
        bar.get_or_insert_with(|| new_bar(done, total))
            .set_position(done);
    }
}

fn new_bar(done: u64, total: u64) -> ProgressBar {
    let template = "{wide_bar:.cyan} {human_pos}/{human_len} runs, {eta} left";
    let bar = ProgressBar::new(total)
        .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
        .with_position(done)
        .with_finish(ProgressFinish::AndClear);
    // The runs that were done before say nothing about the pace.
    bar.reset_eta();
    bar
}

/// Prints the count when it has changed, at most five times a second, and always the final one.
#[derive(Default)]
struct ProgressLines(Cell<Option<(u64, Instant)>>);

impl Listener for ProgressLines {
    fn tell(&self, line: &str) {
        tell(&format!("{line}\n"));
    }

    fn progress(&self, done: u64, total: u64) {
        let is_due = |(shown, when): (u64, Instant)| {
            done != shown && (done == total || when.elapsed() >= Duration::from_millis(200))
        };
        if self.0.get().is_none_or(is_due) {
            self.0.set(Some((done, Instant::now())));
            tell(&format!("{done} of {total} runs done\n"));
        }
    }
}
