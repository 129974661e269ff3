//! Experiments: one model over a grid, a design or a sample of parameters, and over seeds.
//!
//! Each finished run goes into the folder's journal at once, and the tables are made from the
//! journal alone. So they do not depend on who did which run, nor on when.

mod axis;
mod design;
mod experiment;
mod folder;
mod journal;
mod local;
mod plan;
mod report;
mod results;
mod runner;
mod series;
mod slurm;
mod statistics;
mod verified;

use std::path::PathBuf;

use simlens_model::{Bundle, Failure, Model};
use simlens_sim::Budget;
use simlens_sim::words::counted;

pub use self::axis::Axis;
pub use self::experiment::AgentRecording;
use self::experiment::Experiment;
use self::folder::Folder;
use self::journal::Completed;
pub use self::plan::{Plan, SlurmPlan};
use self::runner::Runner;
pub use self::slurm::work;
pub use self::verified::VerifiedGrid;

/// Hears how a sweep is getting on.
pub trait Listener {
    /// A line for the user, without its line end.
    fn tell(&self, line: &str);

    fn progress(&self, done: u64, total: u64);
}

/// A sweep whose runs are all done, and whose tables are written.
#[derive(Clone, Debug)]
pub struct Completion {
    pub runs: u64,
    pub points: u64,
    pub report: PathBuf,
    pub failed_runs: u64,
    /// The number and the message of the first run that failed.
    pub first_failure: Option<(u64, String)>,
}

/// Does the runs that the plan's folder lacks, until `stop` is interrupted. Gives `None` if it has
/// left jobs in Slurm's queue, as the plan asked. [`Plan::prepare`] comes first, and then the bundle
/// is compiled with the plan's `build`.
pub fn run(
    plan: &Plan,
    bundle: &Bundle,
    model: &Model,
    stop: &Budget,
    listener: &dyn Listener,
) -> Result<Option<Completion>, Failure> {
    let model = &model.with_choices(&plan.choices)?;
    let experiment = Experiment::new(plan, bundle, model)?;
    let runner = Runner::new(&experiment, model);
    runner.check_settings()?;
    if plan.agents.is_some() && !runner.has_agents() {
        let language = model.language.name();
        return Err(Failure::usage(format!(
            "this {language} model has no agents to record"
        )));
    }
    let queue = (plan.slurm.as_ref()).map(|options| slurm::Queue::of_submission(&options.sbatch));
    let max_tasks = queue.map(|queue| queue.max_tasks()).transpose()?;

    // Jobs that are under way can be waited for, unless more seeds would renumber their runs.
    let admit = |folder: &Folder| match plan.slurm.is_some() && folder.journal().current().exists()
    {
        true => Ok(()),
        false => slurm::refuse_if_queued(folder),
    };
    let folder = Folder::claim(&plan.out, &experiment, admit)?;
    folder.keep_data(&experiment, bundle)?;
    folder.keep_strategy(&plan.choices)?;
    let mut completed = Completed::read(folder.journal(), experiment.runs())?;
    let runs = counted(experiment.runs(), "run");
    if (1..experiment.runs()).contains(&completed.count()) {
        listener.tell(&format!("going on from {} of {runs}", completed.count()));
    }
    let finished = match max_tasks.zip(plan.slurm.as_ref()) {
        Some((max_tasks, options)) => {
            let sweep = slurm::Sweep {
                max_tasks,
                name: slurm::job_name(&folder)?,
                plan,
                options,
                bundle,
                listener,
                experiment: &experiment,
                folder: &folder,
                stop,
            };
            sweep.run(&mut completed)
        }
        None => run_here(plan, &runner, &folder, &completed, stop, listener).map(|()| true),
    };
    if finished == Err(Failure::Interrupted) {
        completed.update()?;
        listener.tell(&format!(
            "stopped after {} of {runs}; the same command goes on from there",
            completed.count()
        ));
    }
    if !finished? {
        return Ok(None);
    }
    let failures = results::write(&experiment, model.program.step_unit(), &folder, stop)?;
    Ok(Some(Completion {
        runs: experiment.runs(),
        points: experiment.points(),
        report: folder.file(results::REPORT),
        failed_runs: failures.count,
        first_failure: failures.first.into_iter().next(),
    }))
}

fn run_here(
    plan: &Plan,
    runner: &Runner<'_>,
    folder: &Folder,
    completed: &Completed,
    stop: &Budget,
    listener: &dyn Listener,
) -> Result<(), Failure> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let missing = usize::try_from(completed.missing_count()).unwrap_or(usize::MAX);
    let jobs = plan.jobs.map_or_else(cores, usize::from).min(missing);
    let show = |done| listener.progress(completed.count() + done, runner.experiment.runs());
    show(0);
    let journal = folder.journal().current();
    local::run(runner, completed.missing(), jobs, &journal, stop, show)
}
