//! No file is left half written by a full disk or a hang-up. `ulimit -f` stands for the full disk,
//! since it fails a write in the same way and needs no privileges.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use simlens_test_support::{Finished, Sandbox, binary};

use crate::{Background, sandbox, wait_until};

/// Runs simlens where no file can grow past this many blocks of 512 bytes.
fn with_room(sandbox: &Sandbox, blocks: u32, arguments: &[&str]) -> Finished {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -f {blocks} && exec \"$0\" \"$@\"")]);
    Finished::of(
        command
            .arg(binary())
            .args(arguments)
            .current_dir(sandbox.root()),
        b"",
    )
}

const ENDLESS: [&str; 6] = [
    "run",
    "walk.tbsl",
    "--set",
    "walk.length=-1",
    "--csv",
    "t.csv",
];

#[track_caller]
fn assert_whole_rows(table: &str) {
    assert!(table.ends_with(",plain\n") && table.lines().count() > 100);
    for (step, line) in table.lines().skip(1).enumerate() {
        assert!(
            line.starts_with(&format!("{step},-1,1,")) && line.ends_with(",plain"),
            "{line}"
        );
    }
}

#[test]
fn a_table_ends_in_a_whole_row_on_a_full_disk() {
    let sandbox = sandbox();
    for blocks in [20, 201] {
        with_room(&sandbox, blocks, &ENDLESS)
            .expect(2)
            .says("cannot write `t.csv`: file too large");
        assert_whole_rows(&sandbox.read("t.csv"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_ends_in_a_whole_row_after_a_hang_up() {
    let sandbox = sandbox();
    // Tests may themselves run under `nohup`, which a child inherits.
    let mut command = Command::new("env");
    command
        .arg("--default-signal=HUP")
        .arg(binary())
        .args(ENDLESS)
        .current_dir(sandbox.root());
    let mut run = Background::start(command);
    wait_until(|| fs::metadata(sandbox.path("t.csv")).is_ok_and(|found| found.len() > 100_000));
    run.signal("HUP");
    assert_eq!(run.0.wait().unwrap().signal(), Some(1));
    assert_whole_rows(&sandbox.read("t.csv"));
}

#[test]
fn a_full_disk_leaves_no_new_model_and_no_damaged_one() {
    let text = "Print(1);Print(2);".repeat(28);
    let sandbox = Sandbox::new().with_file("m.tbsl", &text);
    fs::hard_link(sandbox.path("m.tbsl"), sandbox.path("other.tbsl")).unwrap();
    with_room(&sandbox, 1, &["fmt", "m.tbsl"])
        .expect(2)
        .says("cannot write `m.tbsl`");
    with_room(&sandbox, 0, &["new", "sem"])
        .expect(2)
        .says("cannot create `model.sem`");
    assert_eq!(sandbox.read("other.tbsl"), text);
    assert_eq!(fs::read_dir(sandbox.root()).unwrap().count(), 2);

    sandbox.run(&["fmt", "m.tbsl"]).expect(0);
    assert_eq!(
        sandbox.read("other.tbsl"),
        "Print(1);\nPrint(2);\n".repeat(28)
    );
    sandbox.write("m.tbsl", "Print(1);      \n\n\n\n");
    sandbox.run(&["fmt", "m.tbsl"]).expect(0);
    assert_eq!(sandbox.read("other.tbsl"), "Print(1);\n");
}
