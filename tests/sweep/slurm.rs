//! Sweeps on a real Slurm, which each test starts for itself. Its arrays have at most three tasks.

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

use simlens_test_support::peers::{self, Missing};
use simlens_test_support::{Sandbox, repository};

use crate::{Background, STALLING, logged_runs, run, sandbox, sweep, tables, wait_until};

struct Cluster {
    script: Child,
    folder: Sandbox,
}

impl Cluster {
    fn start() -> Result<Self, Missing> {
        let programs = ["slurmctld", "slurmd", "sbatch", "munged", "ip"];
        peers::debian(
            &programs,
            &["slurmctld", "slurmd", "slurm-client", "munge", "iproute2"],
        )?;
        let folder = Sandbox::new();
        fs::set_permissions(folder.root(), Permissions::from_mode(0o755)).unwrap();
        let mut command = Command::new("unshare");
        command
            .args(["--net", "bash"])
            .arg(repository().join("tests/sweep/cluster.sh"))
            .arg(folder.root());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(folder.path("errors")).unwrap());
        let script = command
            .spawn()
            .map_err(|error| format!("cannot start `unshare`: {error}"))?;
        let mut cluster = Self { script, folder };
        match BufReader::new(cluster.script.stdout.take().unwrap())
            .lines()
            .next()
        {
            Some(Ok(line)) if line == "ready" => Ok(cluster),
            _ => Err(format!(
                "Slurm does not start (it needs root): {}",
                cluster.folder.read("errors")
            )),
        }
    }

    /// The same command, within the cluster's network.
    fn within(&self, command: &Command) -> Command {
        let mut entering = Command::new("nsenter");
        entering.args(["--net", "--target", &self.script.id().to_string()]);
        entering.arg(command.get_program()).args(command.get_args());
        entering.current_dir(command.get_current_dir().unwrap_or(self.folder.root()));
        entering.env("SLURM_CONF", self.folder.path("slurm.conf"));
        entering
    }

    fn sweep(&self, sandbox: &Sandbox, out: &str, flags: &[&str]) -> Command {
        self.within(sweep(sandbox, out, flags).arg("--slurm"))
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        run(self.within(Command::new(program).args(arguments))).output()
    }

    fn queue(&self, format: &str) -> String {
        self.ask("squeue", &["--noheader", "--format", format])
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends it.
        _ = self.script.wait();
    }
}

#[test]
fn slurm_gives_the_same_tables_and_takes_any_text() {
    let Some(cluster) = peers::or_skip(Cluster::start()) else {
        return;
    };
    let sandbox = sandbox();
    let flags = [
        "--vary",
        "walk.label=it's,\"$HOME\" `id`; x",
        "--seeds",
        "8",
        "--series",
    ];
    run(sweep(&sandbox, "local", &flags)).expect(0);
    let [odd, backslashed] = ["it's \"$out\" 100%j", "back\\slash"];
    for out in [odd, backslashed] {
        run(cluster.sweep(&sandbox, out, &flags))
            .expect(0)
            .says("16 runs in 3 tasks");
        assert_eq!(tables(&sandbox, out), tables(&sandbox, "local"));
    }
    assert!(sandbox.path(odd).join("slurm/1-2.log").exists());

    let refused = cluster.sweep(&sandbox, "other", &["--partition", "nowhere"]);
    run(refused)
        .expect(2)
        .says("`sbatch` failed")
        .says("nowhere");
}

#[test]
fn a_task_that_is_cancelled_midway_is_made_up_for() {
    let Some(cluster) = peers::or_skip(Cluster::start()) else {
        return;
    };
    let sandbox = sandbox();
    run(sweep(&sandbox, "local", &STALLING)).expect(1);
    let waiting = Background::start(cluster.sweep(
        &sandbox,
        "out",
        &[&STALLING[..], &["--runs-per-task", "10"]].concat(),
    ));
    wait_until(|| logged_runs(&sandbox, "out") >= 4);
    cluster.ask("scancel", &[cluster.queue("%i").trim()]);

    assert_eq!(waiting.status(), Some(1));
    assert!(sandbox.read("out/slurm/1-0.log").contains("CANCELLED"));
    assert!(sandbox.path("out/slurm/2.task").exists());
    assert_eq!(logged_runs(&sandbox, "out"), 10);
    assert_eq!(tables(&sandbox, "out"), tables(&sandbox, "local"));
}

#[test]
fn ctrl_c_cancels_the_jobs() {
    let Some(cluster) = peers::or_skip(Cluster::start()) else {
        return;
    };
    let sandbox = sandbox();
    let waiting = Background::start(cluster.sweep(
        &sandbox,
        "out",
        &["--vary", "walk.length=1,-1", "--seeds", "3"],
    ));
    wait_until(|| logged_runs(&sandbox, "out") == 3);
    waiting.signal("INT");
    assert_eq!(waiting.status(), Some(130));
    wait_until(|| cluster.queue("%i").is_empty());
}

#[test]
fn a_detached_sweep_is_collected_later() {
    let Some(cluster) = peers::or_skip(Cluster::start()) else {
        return;
    };
    let model = include_str!("models/drift.sem");
    let sandbox = Sandbox::new()
        .with_file("main.sem", "include \"link.sem\";")
        .with_file("parts/drift.sem", model);
    symlink("parts/drift.sem", sandbox.path("link.sem")).unwrap();
    let sweep = |out, flags: &[&str]| {
        run(cluster.within(
            sandbox
                .command(&[
                    "sweep", "main.sem", "--seeds", "4", "--steps", "3", "--out", out,
                ])
                .args(flags),
        ))
    };
    let detached = [
        "--slurm",
        "--detach",
        "--partition",
        "closed",
        "--time",
        "7",
        "--mem",
        "300M",
        "--account",
        "lab",
        "--jobs",
        "1",
    ];
    sweep("out", &detached).expect(0).says("submitted job");
    sweep("out", &detached)
        .expect(0)
        .says("0 of 4 runs are done");
    assert_eq!(
        cluster.queue("%i %P %l %m %a"),
        "1_[0-1%1] closed 7:00 300M lab\n"
    );
    sweep("out", &[]).expect(2).says("in use by jobs of Slurm");

    // The jobs run the model as it was when they were submitted.
    sandbox.write("parts/drift.sem", "being rewritten");
    cluster.ask("scontrol", &["update", "PartitionName=closed", "State=UP"]);
    wait_until(|| cluster.queue("%i").is_empty());
    sandbox.write("parts/drift.sem", model);
    sweep("out", &detached).expect(0).says("4 runs at 1 point");
    sweep("local", &[]).expect(0);
    assert_eq!(tables(&sandbox, "out"), tables(&sandbox, "local"));
}

#[test]
fn a_waiting_job_says_why_and_a_requeued_task_repeats_no_run() {
    let Some(cluster) = peers::or_skip(Cluster::start()) else {
        return;
    };
    let sandbox = sandbox().with_file("d.csv", "walk.length\n1\n4\n");
    let experiment = ["--design", "d.csv", "--seeds", "2", "--agents"];
    let detach = [
        &experiment[..],
        &["--detach", "--partition", "closed", "--runs-per-task", "4"],
    ]
    .concat();
    run(cluster.sweep(&sandbox, "out", &detach)).expect(0);
    wait_until(|| cluster.queue("%r").contains("PartitionDown"));
    run(cluster.sweep(&sandbox, "out", &detach))
        .expect(0)
        .says("`PartitionDown`; they may wait for ever");

    // While Slurm cannot be asked, the folder may be in use.
    sandbox.write("broken.conf", "NoSuchSetting=1\n");
    let mut unanswered = cluster.within(&sweep(&sandbox, "out", &experiment));
    unanswered.env("SLURM_CONF", sandbox.path("broken.conf"));
    run(unanswered)
        .expect(2)
        .says("jobs of Slurm may be using it, and `squeue` failed");

    // The task has been tried before, as a requeued one has, and was cut off after its third run.
    let mut first_try = sandbox.command(&["sweep", "--task", "out/slurm/1.task", "--out", "out"]);
    first_try.env("SLURM_ARRAY_TASK_ID", "0");
    run(first_try).expect(0);
    let log = sandbox.read("out/journal/1-1.runs");
    sandbox.write(
        "out/journal/1-1.runs",
        &log[..log.rfind("{\"run\":").unwrap()],
    );
    cluster.ask("scontrol", &["update", "PartitionName=closed", "State=UP"]);
    run(cluster.sweep(&sandbox, "out", &experiment)).expect(0);
    assert_eq!(logged_runs(&sandbox, "out"), 4);
    assert!(!sandbox.path("out/slurm/2.task").exists());
    run(sweep(&sandbox, "local", &experiment)).expect(0);
    assert_eq!(tables(&sandbox, "out"), tables(&sandbox, "local"));
}
