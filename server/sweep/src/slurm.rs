//! A sweep as job arrays. Slurm does the scheduling, and the tasks write to the shared journal.

mod cluster;
mod task;
mod waiting;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use sha2::{Digest, Sha256};
use simlens_model::report::error;
use simlens_model::{Bundle, Failure};
use simlens_sim::Budget;
use simlens_sim::words::counted;

pub use self::cluster::Queue;
use self::cluster::Trouble;
use self::task::Submission;
pub use self::task::work;
use super::experiment::Experiment;
use super::folder::Folder;
use super::journal::Completed;
use super::{Listener, Plan, SlurmPlan};

/// Within the experiment's folder: the submissions and the tasks' output.
const FOLDER: &str = "slurm";

/// This file is there from before a submission until the queue has been seen empty. It says which
/// queue that is, or is empty for this machine's.
const QUEUED: &str = "slurm/queued";

/// Its arguments reach the task as they are, so no text of the user's is ever read by a shell.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// Submitting ends after this many arrays in a row have completed no run.
const FRUITLESS_ARRAYS: u32 = 2;

pub struct Sweep<'a> {
    /// The most tasks that an array may have.
    pub max_tasks: u64,
    /// The name of its jobs.
    pub name: String,
    pub plan: &'a Plan,
    pub options: &'a SlurmPlan,
    pub bundle: &'a Bundle,
    pub listener: &'a dyn Listener,
    pub experiment: &'a Experiment,
    pub folder: &'a Folder,
    pub stop: &'a Budget,
}

/// Jobs are found by their name, so none is lost if this process dies as it submits one.
pub fn job_name(folder: &Folder) -> Result<String, Failure> {
    let digest = Sha256::digest(absolute(folder)?.as_os_str().as_encoded_bytes());
    Ok(digest[..6]
        .iter()
        .fold("simlens-".into(), |name, byte| format!("{name}{byte:02x}")))
}

fn absolute(folder: &Folder) -> Result<PathBuf, Failure> {
    fs::canonicalize(folder.path()).map_err(|error| Failure::file("find", folder.path(), error))
}

/// Slurm reads the whole path as a pattern, in which a backslash cannot be written at all.
fn output_option(work: &Path, submission: u32) -> String {
    match work.to_str().filter(|work| !work.contains('\\')) {
        Some(work) => format!("--output={}/{submission}-%a.log", work.replace('%', "%%")),
        None => "--output=/dev/null".into(),
    }
}

/// The queue in which the folder may have jobs.
fn noted_queue(folder: &Folder) -> Option<Queue> {
    let noted = fs::read(folder.file(QUEUED)).ok()?;
    Some(serde_json::from_slice(&noted).unwrap_or_default())
}

/// Refuses a folder that jobs are working in, or may be. Where Slurm is not installed, the folder
/// is a copy from the cluster, and no job writes to it.
pub fn refuse_if_queued(folder: &Folder) -> Result<(), Failure> {
    let Some(queue) = noted_queue(folder) else {
        return Ok(());
    };
    let reason = match queue.jobs(&job_name(folder)?) {
        Err(Trouble::NotInstalled(_)) => return Ok(()),
        Ok(jobs) if jobs.is_empty() => return Ok(()),
        Ok(_) => "it is in use by jobs of Slurm; the command that submitted them, with `--slurm`, waits for them".into(),
        Err(Trouble::Failed(message)) => format!(
            "jobs of Slurm may be using it, and {message}\nif you are sure that none is, remove `{}`",
            folder.file(QUEUED).display()
        ),
    };
    Err(Failure::file("use", folder.path(), reason))
}

impl Sweep<'_> {
    /// Gives false if it has detached from jobs that are still to finish.
    pub fn run(&self, completed: &mut Completed) -> Result<bool, Failure> {
        let finished = self.see_through(completed);
        if self.stop.poll().is_ok() {
            return finished;
        }
        if let Some(queue) = noted_queue(self.folder) {
            let cancelled = queue.cancel(&self.name);
            cancelled.map_err(|trouble| self.lost_track(&queue, trouble.into()))?;
        }
        Err(Failure::Interrupted)
    }

    fn see_through(&self, completed: &mut Completed) -> Result<bool, Failure> {
        let mut occupied = None;
        let mut jobs = Vec::new();
        if let Some(queue) = noted_queue(self.folder) {
            jobs = (queue.jobs(&self.name))
                .map_err(|trouble| self.lost_track(&queue, trouble.into()))?;
            occupied = Some(queue).filter(|_| !jobs.is_empty());
        }
        let mut fruitless = 0;
        loop {
            completed.update()?;
            let before = completed.count();
            let queue = match occupied.take() {
                Some(queue) => queue,
                None if completed.missing_count() == 0 => break,
                None => self.submit(completed)?,
            };
            if self.options.detach && completed.missing_count() > 0 {
                let runs = counted(self.experiment.runs(), "run");
                self.listener.tell(&format!(
                    "{before} of {runs} are done; the same command collects the results later"
                ));
                waiting::why_waiting(&jobs).inspect(|line| self.listener.tell(line));
                return Ok(false);
            }
            self.wait(&queue, completed)?;
            fruitless = if completed.count() == before {
                fruitless + 1
            } else {
                0
            };
            if fruitless == FRUITLESS_ARRAYS {
                return Err(self.give_up(completed));
            }
        }
        _ = fs::remove_file(self.folder.file(QUEUED));
        Ok(true)
    }

    fn note_queue(&self, queue: &Queue) -> Result<(), Failure> {
        self.folder
            .write(QUEUED, |file| Ok(serde_json::to_writer(file, queue)?))
    }

    /// Says what to do about a submission that `sbatch` has not confirmed.
    fn refusal(&self, queue: &Queue, trouble: Trouble, tasks: u64) -> Failure {
        let failure = Failure::from(trouble);
        let message = failure.to_string();
        let mentions = |words: &[&str]| {
            words
                .iter()
                .any(|word| message.to_lowercase().contains(word))
        };
        if mentions(&["maxsubmitjob", "grpsubmitjob"]) {
            Failure::Usage(format!(
                "{message}\neach of the {tasks} tasks counts as a job; a larger `--runs-per-task` makes fewer"
            ))
        } else if mentions(&[
            "timed out",
            "timeout",
            "zero bytes",
            "message receive failure",
        ]) {
            // The controller may have taken the jobs before it fell silent.
            self.lost_track(queue, failure)
        } else {
            failure
        }
    }

    fn give_up(&self, completed: &Completed) -> Failure {
        Failure::Model(error(&format!(
            "Slurm's tasks end without their runs, of which {} are missing: see their output in `{}`; \
             they may need more `--time` or `--mem`",
            completed.missing_count(),
            self.folder.file(FOLDER).display(),
        )))
    }

    /// Gives the queue that has taken the jobs.
    fn submit(&self, completed: &Completed) -> Result<Queue, Failure> {
        let missing = completed.missing_count();
        let wanted = self
            .options
            .runs_per_task
            .map_or_else(|| (missing - 1).isqrt() + 1, u64::from);
        let runs_per_task = wanted.max(missing.div_ceil(self.max_tasks));
        let tasks = missing.div_ceil(runs_per_task);

        let work = absolute(self.folder)?.join(FOLDER);
        fs::create_dir_all(&work).map_err(|error| Failure::file("create", &work, error))?;
        // Earlier releases gave a submission the extension `json`, and its logs must stay.
        let is_taken = |number: &u32| {
            let exists = |extension| work.join(format!("{number}.{extension}")).exists();
            exists("task") || exists("json")
        };
        let number = (1..).find(|number| !is_taken(number)).unwrap_or(0u32);
        let submission = Submission {
            build: self.plan.build.clone(),
            runs: completed.missing_spans(),
            runs_per_task,
        };
        self.folder
            .write(&format!("{FOLDER}/{number}.task"), |file| {
                submission.write(self.bundle, file)
            })?;
        self.folder.write(&format!("{FOLDER}/task.sh"), |file| {
            file.write_all(SCRIPT.as_bytes())
        })?;
        let mut queue = Queue::of_submission(&self.options.sbatch);
        self.note_queue(&queue)?;

        let program = std::env::current_exe()
            .map_err(|error| Failure::usage(format!("cannot find simlens itself: {error}")))?;
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(&work).args(self.sbatch_options(tasks));
        sbatch.args([
            "--parsable",
            &format!("--job-name={}", self.name),
            // A requeued task adds to its output.
            "--open-mode=append",
            &output_option(&work, number),
        ]);
        sbatch.arg("task.sh").arg(program).args([
            "sweep",
            "--task",
            &format!("{number}.task"),
            "--out",
            "..",
        ]);
        let answer =
            cluster::ask(&mut sbatch).map_err(|trouble| self.refusal(&queue, trouble, tasks))?;
        // The answer is `JOB`, or `JOB;CLUSTER` if a cluster was chosen, perhaps among several.
        let answer = answer.lines().last().unwrap_or_default().trim();
        let (job, cluster) = answer.split_once(';').unwrap_or((answer, ""));
        if !cluster.is_empty() {
            queue.clusters = Some(cluster.into());
            self.note_queue(&queue)?;
        }
        self.listener.tell(&format!(
            "submitted job {job}: {} in {}",
            counted(missing, "run"),
            counted(tasks, "task")
        ));
        Ok(queue)
    }

    fn sbatch_options(&self, tasks: u64) -> Vec<String> {
        let slurm = self.options;
        let at_once = self
            .plan
            .jobs
            .map(|jobs| format!("%{jobs}"))
            .unwrap_or_default();
        let passed = [
            ("partition", &slurm.partition),
            ("time", &slurm.time),
            ("mem", &slurm.mem),
            ("account", &slurm.account),
        ];
        let passed = passed
            .into_iter()
            .filter_map(|(option, value)| Some(format!("--{option}={}", value.as_ref()?)));
        passed
            .chain(slurm.sbatch.iter().cloned())
            .chain([format!("--array=0-{}{at_once}", tasks - 1)])
            .collect()
    }
}
