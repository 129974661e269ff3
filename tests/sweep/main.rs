//! `simlens sweep`, end to end.

mod agents;
mod designs;
mod refusals;
#[cfg(unix)]
mod resuming;
#[cfg(target_os = "linux")]
mod slurm;
#[cfg(unix)]
mod slurm_answers;
mod stored;
mod tables;
#[cfg(unix)]
mod whole_files;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use simlens_test_support::{Finished, Sandbox};

/// A walk of `walk.length` turns. At a length of -1 it never ends, and at a pace of 0 it fails.
const WALK: &str = r#"Init walk (("length", 3), ("pace", 1), ("place", 0), ("label", "plain"));
Func Stride(w) { Attribute(w, ("place", w->place + Random(0, 1) / w->pace)); }
Relation Stride(walk);
Print("setting out");
While (Turn() != walk->length) Turns;
"#;

/// Runs 1 to 4 and 7 to 10 are quick. Runs 5 and 6 last until their time-out, which leaves the
/// time to interrupt the sweep in its middle on any machine.
const STALLING: [&str; 6] = [
    "--vary",
    "walk.length=1,2,-1,3,4",
    "--seeds",
    "2",
    "--timeout",
    "2",
];

fn sandbox() -> Sandbox {
    Sandbox::new().with_file("walk.tbsl", WALK)
}

fn sweep(sandbox: &Sandbox, out: &str, flags: &[&str]) -> Command {
    let mut command = sandbox.command(&["sweep", "walk.tbsl", "--out", out]);
    command.args(flags);
    command
}

fn run(mut command: Command) -> Finished {
    Finished::of(&mut command, b"")
}

fn tables(sandbox: &Sandbox, out: &str) -> [String; 3] {
    ["runs.csv", "summary.csv", "report.html"].map(|name| sandbox.read(&format!("{out}/{name}")))
}

/// Every file below a folder.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for path in fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
    {
        match path.is_dir() {
            true => files.extend(contents(&path)),
            false => _ = files.insert(path.clone(), fs::read(path).unwrap()),
        }
    }
    files
}

/// How many runs have been logged, counting one that was done again twice.
fn logged_runs(sandbox: &Sandbox, out: &str) -> usize {
    let logs = contents(&sandbox.path(out).join("journal")).into_values();
    logs.map(|log| String::from_utf8_lossy(&log).matches("{\"run\":").count())
        .sum()
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "it never came to that"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A command in the background, which does not outlive its test.
struct Background(Child);

impl Background {
    fn start(mut command: Command) -> Self {
        Self(
            command
                .stdin(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.0.id());
        assert!(
            Command::new("sh")
                .args(["-c", &script])
                .status()
                .unwrap()
                .success()
        );
    }

    fn status(mut self) -> Option<i32> {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
