//! A task of a job array, on some node of the cluster.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};
use simlens_model::{BuildOptions, Bundle, Failure};
use simlens_sim::Budget;

use crate::folder::Folder;
use crate::journal::Completed;
use crate::local;
use crate::runner::Runner;

/// What the tasks of one array do. In its file the model's bundle follows, so the user may edit or
/// move the model while jobs wait.
#[derive(Deserialize, Serialize)]
pub struct Submission {
    pub build: BuildOptions,
    pub runs: Vec<Range<u64>>,
    pub runs_per_task: u64,
}

impl Submission {
    pub fn write(&self, bundle: &Bundle, file: &mut impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut *file, self)?;
        writeln!(file)?;
        bundle.write_to(file)
    }

    fn read(path: &Path) -> io::Result<(Self, Bundle)> {
        let (mut file, mut line) = (BufReader::new(File::open(path)?), String::new());
        file.read_line(&mut line)?;
        Ok((serde_json::from_str(&line)?, Bundle::read_from(&mut file)?))
    }
}

/// Does the share of the runs that belongs to this task of a job array.
pub fn work(submission: &Path, folder: &Path, stop: &Budget) -> Result<(), Failure> {
    let task = std::env::var("SLURM_ARRAY_TASK_ID")
        .ok()
        .and_then(|task| task.parse::<usize>().ok());
    let task =
        task.ok_or_else(|| Failure::usage("`--task` is for the jobs that `--slurm` submits"))?;
    let (submission, bundle) =
        Submission::read(submission).map_err(|error| Failure::file("read", submission, error))?;
    let (folder, experiment) = Folder::join(folder)?;
    let model = bundle.check()?.compile(&submission.build)?;
    let model = model.with_choices(&folder.choices(&experiment))?;

    let share = submission.runs_per_task as usize;
    let runs = submission
        .runs
        .into_iter()
        .flatten()
        .skip(task.saturating_mul(share))
        .take(share);
    // Slurm may have requeued this task, and then its earlier tries have done some of them.
    let (first, last) = (
        runs.clone().next().unwrap_or(0),
        runs.clone().last().unwrap_or(0),
    );
    let completed = Completed::read_share(folder.journal(), experiment.runs(), first..=last)?;
    let runs = runs.filter(|&run| run <= experiment.runs() && !completed.has(run));
    local::run(
        &Runner::new(&experiment, &model),
        runs,
        1,
        &folder.journal().current(),
        stop,
        |_| {},
    )
}
