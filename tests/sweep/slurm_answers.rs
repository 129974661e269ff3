//! Slurm's answers that a cluster of one node cannot give, since they need its accounting database.
//! Scripts stand in for the commands, and answer as Slurm's manual says.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use simlens_test_support::{Finished, Sandbox};

use crate::{run, sandbox, sweep};

/// Each command logs its arguments. Only the cluster `far` has jobs, once some have been submitted.
fn with_commands(sbatch: &str) -> Sandbox {
    let sandbox = sandbox();
    let squeue = r#"case "$*" in *--clusters=far*) echo "CLUSTER: far"
  if [ -e "$LOG.submitted" ]; then echo "7_[0-1]|PENDING|Priority"; fi;; esac"#;
    for (name, body) in [
        ("scontrol", "echo 'MaxArraySize = 9'"),
        ("sbatch", sbatch),
        ("squeue", squeue),
    ] {
        let path = format!("bin/{name}");
        sandbox.write(
            &path,
            format!("#!/bin/sh\necho {name} \"$*\" >>\"$LOG\"\n{body}\n"),
        );
        fs::set_permissions(sandbox.path(&path), Permissions::from_mode(0o755)).unwrap();
    }
    sandbox
}

fn sweep_with(sandbox: &Sandbox, flags: &[&str], clusters: &str) -> Finished {
    let mut command = sweep(sandbox, "out", &[&["--seeds", "4"], flags].concat());
    command
        .env("PATH", sandbox.path("bin"))
        .env("LOG", sandbox.path("log"));
    command.env("SBATCH_CLUSTERS", clusters);
    run(command)
}

#[test]
fn jobs_on_another_cluster_are_found_there_and_submitted_once() {
    for (flags, variable) in [(&["--sbatch=--clusters=near,far"][..], ""), (&[], "far")] {
        let sandbox = with_commands(r#": >"$LOG.submitted"; echo '7;far'"#);
        let detach = ["--slurm", "--detach"];
        sweep_with(&sandbox, &[&detach, flags].concat(), variable)
            .expect(0)
            .says("submitted job 7:");
        sweep_with(&sandbox, &detach, "")
            .expect(0)
            .says("Slurm's reason is `Priority`");
        sweep_with(&sandbox, &[], "")
            .expect(2)
            .says("in use by jobs of Slurm");
        let log = sandbox.read("log");
        assert_eq!(log.matches("sbatch ").count(), 1, "{log}");
        assert!(log.contains("scontrol --clusters=far show config"), "{log}");
        assert!(
            log.lines()
                .filter(|line| line.starts_with("squeue"))
                .all(|line| line.contains("--user="))
        );

        fs::remove_file(sandbox.path("log.submitted")).unwrap();
        sweep_with(&sandbox, &[], "").expect(0);
    }
}

#[test]
fn a_refused_submission_says_how_to_go_on() {
    for (complaint, advice) in [
        (
            "sbatch: error: QOSMaxSubmitJobPerUserLimit",
            "a larger `--runs-per-task`",
        ),
        (
            "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation",
            "jobs may still be running: the same command goes on",
        ),
    ] {
        let sandbox = with_commands(&format!("echo '{complaint}' >&2; exit 1"));
        sweep_with(&sandbox, &["--slurm"], "")
            .expect(2)
            .says(complaint)
            .says(advice);
    }
}
