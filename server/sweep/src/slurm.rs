//! A sweep as job arrays. Slurm does the scheduling, and the tasks write to the shared journal.

mod cluster;
mod task;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};
use simlens_model::report::error;
use simlens_model::{Bundle, Failure};
use simlens_sim::Budget;
use simlens_sim::words::counted;

pub use self::cluster::Cluster;
use self::task::Submission;
pub use self::task::work;
use super::experiment::Experiment;
use super::folder::Folder;
use super::journal::Completed;
use super::{Listener, Plan, SlurmPlan};

/// Within the experiment's folder: the submissions and the tasks' output.
const FOLDER: &str = "slurm";

/// This file is there from before a submission until the queue has been seen empty.
const QUEUED: &str = "slurm/queued";

/// Its arguments reach the task as they are, so no text of the user's is ever read by a shell.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// Submitting ends after this many arrays in a row have completed no run.
const FRUITLESS_ARRAYS: u32 = 2;

/// The pause between two questions to the controller grows from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(15)];

/// A busy controller fails to answer now and then.
const UNANSWERED_QUESTIONS: u32 = 8;

pub struct Sweep<'a> {
    pub cluster: Cluster,
    pub plan: &'a Plan,
    pub options: &'a SlurmPlan,
    pub bundle: &'a Bundle,
    pub listener: &'a dyn Listener,
    pub experiment: &'a Experiment,
    pub folder: &'a Folder,
    pub stop: &'a Budget,
}

/// Jobs are found by their name, so none is lost if this process dies as it submits one.
fn job_name(folder: &Folder) -> Result<String, Failure> {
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

/// Refuses a folder that jobs are working in. Where there is no Slurm to ask, there are none.
pub fn refuse_if_queued(folder: &Folder) -> Result<(), Failure> {
    if folder.file(QUEUED).exists() && cluster::has_jobs(&job_name(folder)?).unwrap_or(false) {
        return Err(Failure::file(
            "use",
            folder.path(),
            "it is in use by jobs of Slurm; add `--slurm` to wait for them",
        ));
    }
    Ok(())
}

impl Sweep<'_> {
    /// Gives false if it has detached from jobs that are still to finish.
    pub fn run(&self, completed: &mut Completed) -> Result<bool, Failure> {
        let name = job_name(self.folder)?;
        let finished = self.see_through(&name, completed);
        if self.stop.poll().is_ok() {
            return finished;
        }
        cluster::cancel(&name)?;
        Err(Failure::Interrupted)
    }

    fn see_through(&self, name: &str, completed: &mut Completed) -> Result<bool, Failure> {
        let mut queued = cluster::has_jobs(name)?;
        let mut fruitless = 0;
        loop {
            completed.update()?;
            let before = completed.count();
            if !queued && completed.missing_count() == 0 {
                _ = fs::remove_file(self.folder.file(QUEUED));
                return Ok(true);
            }
            if !queued {
                self.submit(name, completed)?;
            }
            if self.options.detach && completed.missing_count() > 0 {
                let runs = counted(self.experiment.runs(), "run");
                self.listener.tell(&format!(
                    "{before} of {runs} are done; the same command collects the results later"
                ));
                return Ok(false);
            }
            self.wait(name, completed)?;
            queued = false;
            fruitless = if completed.count() == before {
                fruitless + 1
            } else {
                0
            };
            if fruitless == FRUITLESS_ARRAYS {
                return Err(self.give_up(completed));
            }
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

    fn submit(&self, name: &str, completed: &Completed) -> Result<(), Failure> {
        let missing = completed.missing_count();
        let wanted = self
            .options
            .runs_per_task
            .map_or_else(|| (missing - 1).isqrt() + 1, u64::from);
        let runs_per_task = wanted.max(missing.div_ceil(self.cluster.max_tasks));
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
        self.folder.write(QUEUED, |_| Ok(()))?;

        let program = std::env::current_exe()
            .map_err(|error| Failure::usage(format!("cannot find simlens itself: {error}")))?;
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(&work).args(self.sbatch_options(tasks));
        sbatch.args([
            "--parsable",
            &format!("--job-name={name}"),
            &output_option(&work, number),
        ]);
        sbatch.arg("task.sh").arg(program).args([
            "sweep",
            "--task",
            &format!("{number}.task"),
            "--out",
            "..",
        ]);
        let answer = cluster::ask(&mut sbatch)?;
        let job = answer.trim().split(';').next().unwrap_or_default();
        self.listener.tell(&format!(
            "submitted job {job}: {} in {}",
            counted(missing, "run"),
            counted(tasks, "task")
        ));
        Ok(())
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

    /// Waits until no job of the sweep is in the queue.
    fn wait(&self, name: &str, completed: &mut Completed) -> Result<(), Failure> {
        let (began, mut unanswered) = (Instant::now(), 0);
        loop {
            self.pause((began.elapsed() / 10).clamp(PAUSES[0], PAUSES[1]))?;
            let queued = cluster::has_jobs(name);
            completed.update()?;
            self.listener
                .progress(completed.count(), self.experiment.runs());
            match queued {
                Ok(false) => return Ok(()),
                Ok(true) => unanswered = 0,
                Err(failure) if unanswered == UNANSWERED_QUESTIONS => return Err(failure),
                Err(_) => unanswered += 1,
            }
        }
    }

    fn pause(&self, length: Duration) -> Result<(), Failure> {
        let began = Instant::now();
        while began.elapsed() < length {
            self.stop.poll().map_err(|_| Failure::Interrupted)?;
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }
}
