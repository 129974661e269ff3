//! Experiments: one model over a grid of parameters and seeds.
//!
//! Each finished run goes into the folder's journal at once, and the tables are made from the
//! journal alone. So they do not depend on who did which run, nor on when.

mod arguments;
mod axis;
mod experiment;
mod folder;
mod journal;
mod local;
mod progress;
mod report;
mod results;
mod runner;
mod series;
mod slurm;
mod statistics;

use simlens_base::CompileOptions;
use simlens_sim::Budget;
use simlens_sim::words::counted;

pub use self::arguments::Arguments;
use self::experiment::Experiment;
use self::folder::Folder;
use self::journal::Completed;
use self::progress::Progress;
use self::runner::Runner;
use crate::failure::Failure;
use crate::model::Model;
use crate::report::{error, tell};
use crate::{browser, limits};

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    // No run has this budget. It only says whether the user wants to stop.
    let stop = Budget::default();
    limits::interrupt_on_signal(&stop);
    if arguments.task {
        return slurm::work(&arguments.model.file, &arguments.out, &stop);
    }
    let options = CompileOptions {
        world: arguments.world.clone(),
        engine: arguments.engine,
        ..CompileOptions::default()
    };
    let model = arguments.model.load(&options, &[])?;
    let experiment = Experiment::new(arguments, &model)?;
    let runner = Runner::new(&experiment, model.program.as_ref());
    runner
        .check_settings()
        .map_err(|stop| model.failure(stop))?;
    let cluster = arguments
        .slurm
        .enabled
        .then(slurm::Cluster::reach)
        .transpose()?;

    let folder = Folder::claim(&arguments.out, &experiment)?;
    let mut completed = Completed::read(&folder.journal(), experiment.runs())?;
    if (1..experiment.runs()).contains(&completed.count()) {
        tell(&format!(
            "going on from {} of {}\n",
            completed.count(),
            counted(experiment.runs(), "run")
        ));
    }
    let finished = match cluster {
        Some(cluster) => {
            let sweep = slurm::Sweep {
                cluster,
                arguments,
                model: &model,
                experiment: &experiment,
                folder: &folder,
                stop: &stop,
            };
            sweep.run(&mut completed)
        }
        None => run_here(arguments, &runner, &folder, &completed, &stop).map(|()| true),
    };
    if finished == Err(Failure::Interrupted) {
        completed.update()?;
        let runs = counted(experiment.runs(), "run");
        tell(&format!(
            "stopped after {} of {runs}; the same command goes on from there\n",
            completed.count()
        ));
    }
    if finished? {
        conclude(arguments, &model, &experiment, &folder, &stop)
    } else {
        Ok(())
    }
}

fn run_here(
    arguments: &Arguments,
    runner: &Runner<'_>,
    folder: &Folder,
    completed: &Completed,
    stop: &Budget,
) -> Result<(), Failure> {
    slurm::refuse_if_queued(folder)?;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let missing = usize::try_from(completed.missing_count()).unwrap_or(usize::MAX);
    let jobs = arguments.jobs.map_or_else(cores, usize::from).min(missing);
    let progress = Progress::new(completed.count(), runner.experiment.runs());
    local::run(
        runner,
        completed.missing(),
        jobs,
        &folder.journal(),
        stop,
        |done| progress.show(completed.count() + done),
    )
}

fn conclude(
    arguments: &Arguments,
    model: &Model,
    experiment: &Experiment,
    folder: &Folder,
    stop: &Budget,
) -> Result<(), Failure> {
    let failures = results::write(experiment, model.program.step_unit(), folder, stop)?;
    let runs = counted(experiment.runs(), "run");
    tell(&format!(
        "{runs} at {}: the results are in {}\n",
        counted(experiment.points(), "point"),
        folder.path().display()
    ));
    if arguments.open {
        browser::show(&folder.file(results::REPORT));
    }
    let Some((run, message)) = failures.first.first() else {
        return Ok(());
    };
    Err(Failure::Model(error(&format!(
        "{} of {runs} failed, first run {run}: {message}",
        failures.count
    ))))
}
