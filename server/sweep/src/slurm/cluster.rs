//! Slurm's commands.

use std::io;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};
use simlens_model::Failure;

/// Slurm's own default.
const DEFAULT_ARRAY_SIZE: u64 = 1001;

/// Where a sweep's jobs are to be found. The folder keeps this while they may be in the queue.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Queue {
    /// The value of `--clusters`; `None` is the cluster of this machine.
    pub clusters: Option<String>,
    /// The number of the user who submits. Asking for one user's jobs spares the controller.
    pub user: Option<u32>,
}

/// A line of `squeue`: one task, or all the waiting tasks of an array.
#[derive(Debug, PartialEq, Eq)]
pub struct Job {
    pub is_pending: bool,
    pub reason: String,
}

/// Why one of Slurm's commands gave no answer.
pub enum Trouble {
    NotInstalled(String),
    Failed(String),
}

impl From<Trouble> for Failure {
    fn from(trouble: Trouble) -> Self {
        Self::Usage(match trouble {
            Trouble::NotInstalled(program) => format!(
                "`--slurm` needs `sbatch` and Slurm's other commands, but `{program}` is not on PATH"
            ),
            Trouble::Failed(message) => message,
        })
    }
}

impl Queue {
    /// The queue to which `sbatch` would submit with these options.
    pub fn of_submission(options: &[String]) -> Self {
        let variables = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].into_iter();
        let mut from_environment = variables.filter_map(|name| std::env::var(name).ok());
        #[cfg(unix)]
        let user = Some(rustix::process::getuid().as_raw());
        #[cfg(not(unix))]
        let user = None;
        Self {
            clusters: named_clusters(options)
                .or_else(|| from_environment.find(|name| !name.is_empty())),
            user,
        }
    }

    /// The most tasks that one array may have.
    pub fn max_tasks(&self) -> Result<u64, Failure> {
        // `scontrol` asks one cluster at a time, and takes `all` for none.
        let clusters = self
            .clusters
            .iter()
            .flat_map(|clusters| clusters.split(','));
        let mut options: Vec<_> = clusters
            .filter(|name| *name != "all")
            .map(|name| Some(format!("--clusters={name}")))
            .collect();
        options.resize(options.len().max(1), None);
        let mut least = u64::MAX;
        for option in options {
            let configuration = ask(Command::new("scontrol")
                .args(option)
                .args(["show", "config"]))?;
            least = least.min(max_tasks(&configuration));
        }
        match least {
            0 => Err(Failure::usage("the cluster allows no job arrays")),
            _ => Ok(least),
        }
    }

    /// The jobs of this name that are waiting, running or ending.
    pub fn jobs(&self, name: &str) -> Result<Vec<Job>, Trouble> {
        let mut squeue = self.command("squeue", "SQUEUE_", name);
        ask(squeue.args(["--all", "--noheader", "--format=%i|%T|%r"]))
            .map(|listed| read_jobs(&listed))
    }

    pub fn cancel(&self, name: &str) -> Result<(), Trouble> {
        ask(&mut self.command("scancel", "SCANCEL_", name)).map(drop)
    }

    /// The command by which a user cancels the jobs of this name.
    pub fn cancel_line(&self, name: &str) -> String {
        let clusters = self
            .clusters
            .iter()
            .map(|names| format!(" --clusters={names}"));
        format!("scancel{} --name={name}", String::from_iter(clusters))
    }

    /// A command about the jobs of this name, without the user's defaults, which could hide some.
    fn command(&self, program: &str, prefix: &str, name: &str) -> Command {
        let mut command = Command::new(program);
        for (variable, _) in std::env::vars_os() {
            if variable.to_string_lossy().starts_with(prefix) || variable == "SLURM_CLUSTERS" {
                command.env_remove(variable);
            }
        }
        command.args(
            self.clusters
                .iter()
                .map(|names| format!("--clusters={names}")),
        );
        command.args(self.user.map(|user| format!("--user={user}")));
        command.arg(format!("--name={name}"));
        command
    }
}

/// The value of the last `--clusters` or `-M`, in any of the ways that `sbatch` takes it.
fn named_clusters(options: &[String]) -> Option<String> {
    let value_at = |(position, option): (usize, &String)| {
        let rest = ["--clusters", "--cluster", "-M"].iter().find_map(|flag| {
            let rest = option.strip_prefix(flag)?;
            (rest.is_empty() || *flag == "-M")
                .then_some(rest)
                .or_else(|| rest.strip_prefix('='))
        })?;
        match rest.trim() {
            "" => options.get(position + 1).cloned(),
            value => Some(value.to_owned()),
        }
    };
    options.iter().enumerate().rev().find_map(value_at)
}

/// With `--clusters`, `squeue` prints each cluster's name on a line of its own, even without a header.
fn read_jobs(listed: &str) -> Vec<Job> {
    let lines = listed.lines().map(str::trim);
    let jobs = lines.filter(|line| !line.is_empty() && !line.starts_with("CLUSTER:"));
    jobs.map(|line| {
        let mut fields = line.splitn(3, '|').skip(1);
        Job {
            is_pending: fields.next() == Some("PENDING"),
            reason: fields.next().unwrap_or_default().into(),
        }
    })
    .collect()
}

fn max_tasks(configuration: &str) -> u64 {
    let setting = |name: &str| {
        let value = configuration
            .split_once(name)?
            .1
            .trim_start_matches([' ', '=']);
        value.split([',', '\n']).next()?.trim().parse::<u64>().ok()
    };
    let array_size = setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE);
    array_size.min(setting("max_array_tasks").unwrap_or(u64::MAX))
}

/// Runs a command, and gives what it prints.
pub fn ask(command: &mut Command) -> Result<String, Trouble> {
    let program = command.get_program().display().to_string();
    let output = match command.stdin(Stdio::null()).output() {
        Ok(output) => output,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return Err(Trouble::NotInstalled(program));
        }
        Err(error) => {
            let failure = Failure::file("start", program.as_ref(), error);
            return Err(Trouble::Failed(failure.to_string()));
        }
    };
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Trouble::Failed(format!(
            "`{program}` failed: {}",
            complaint.trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_the_two_limits_counts() {
        assert_eq!(
            max_tasks("MaxArraySize            = 40\nMaxJobCount = 9\n"),
            40
        );
        assert_eq!(
            max_tasks(
                "MaxArraySize = 40\nSchedulerParameters = defer,max_array_tasks=7,bf_continue\n"
            ),
            7
        );
    }

    #[test]
    fn clusters_are_found_however_they_are_written() {
        let named =
            |options: &str| named_clusters(&Vec::from_iter(options.split(' ').map(String::from)));
        for options in [
            "--clusters=a,b",
            "--clusters a,b",
            "-Ma,b",
            "-M a,b --qos=x",
            "-Mc --cluster=a,b",
        ] {
            assert_eq!(named(options).as_deref(), Some("a,b"), "{options}");
        }
        assert_eq!(named("--cluster-constraint=fast --mem=1G"), None);
    }

    #[test]
    fn the_name_of_a_cluster_is_no_job() {
        assert_eq!(read_jobs("CLUSTER: a\n\nCLUSTER: b\n"), []);
        let jobs = read_jobs("CLUSTER: a\n7_[2-9]|PENDING|Priority\n7_1|RUNNING|None\n");
        let states = Vec::from_iter(jobs.iter().map(|job| (job.is_pending, job.reason.as_str())));
        assert_eq!(states, [(true, "Priority"), (false, "None")]);
    }
}
