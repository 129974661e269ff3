//! Slurm's commands.

use std::io;
use std::process::{Command, Stdio};

use simlens_model::Failure;

/// Slurm's own default.
const DEFAULT_ARRAY_SIZE: u64 = 1001;

pub struct Cluster {
    /// The most that one array may have.
    pub max_tasks: u64,
}

impl Cluster {
    pub fn reach() -> Result<Self, Failure> {
        let configuration = ask(Command::new("scontrol").args(["show", "config"]))?;
        match max_tasks(&configuration) {
            0 => Err(Failure::usage("the cluster allows no job arrays")),
            max_tasks => Ok(Self { max_tasks }),
        }
    }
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

/// Whether a job of this name is waiting, running or ending.
pub fn has_jobs(name: &str) -> Result<bool, Failure> {
    let mut squeue = unfiltered("squeue", "SQUEUE_");
    let listed = ask(squeue.args([
        "--all",
        "--noheader",
        "--format=%i",
        &format!("--name={name}"),
    ]))?;
    Ok(!listed.trim().is_empty())
}

pub fn cancel(name: &str) -> Result<(), Failure> {
    ask(unfiltered("scancel", "SCANCEL_").arg(format!("--name={name}"))).map(drop)
}

/// The command without the user's defaults for it, which could hide some jobs.
fn unfiltered(program: &str, prefix: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with(prefix))
    {
        command.env_remove(name);
    }
    command
}

/// Gives what the command prints.
pub fn ask(command: &mut Command) -> Result<String, Failure> {
    let program = command.get_program().display().to_string();
    let output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Failure::usage(format!(
                "`--slurm` needs `sbatch` and Slurm's other commands, but `{program}` is not on PATH"
            )),
            _ => Failure::file("start", program.as_ref(), error),
        })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Failure::usage(format!(
            "`{program}` failed: {}",
            complaint.trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::max_tasks;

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
}
