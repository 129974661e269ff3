use std::fs;
use std::process::Command;

use crate::{Background, STALLING, contents, logged_runs, run, sandbox, sweep, tables, wait_until};

#[test]
fn a_sweep_goes_on_after_ctrl_c_and_after_a_kill() {
    let sandbox = sandbox();
    let flags = [&STALLING[..], &["--jobs", "2"]].concat();
    run(sweep(&sandbox, "whole", &flags)).expect(1);
    for (signal, status) in [("INT", Some(130)), ("KILL", None)] {
        let running = Background::start(sweep(&sandbox, signal, &flags));
        wait_until(|| logged_runs(&sandbox, signal) == 4);
        running.signal(signal);
        assert_eq!(running.status(), status);
        assert!(!sandbox.path(signal).join("runs.csv").exists());

        run(sweep(&sandbox, signal, &flags))
            .expect(1)
            .says("going on from 4 of 10 runs");
        assert_eq!(logged_runs(&sandbox, signal), 10);
        assert_eq!(tables(&sandbox, signal), tables(&sandbox, "whole"));
    }
}

#[test]
fn a_folder_in_use_is_refused() {
    let sandbox = sandbox();
    let flags = ["--vary", "walk.length=1,-1"];
    let _running = Background::start(sweep(&sandbox, "out", &flags));
    wait_until(|| logged_runs(&sandbox, "out") == 1);
    run(sweep(&sandbox, "out", &flags))
        .expect(2)
        .says("in use by another sweep");
}

#[test]
fn a_sweep_goes_on_once_there_is_room_again() {
    let sandbox = sandbox();
    let flags = ["--seeds", "200", "--series"];
    run(sweep(&sandbox, "whole", &flags)).expect(0);

    // A limit on the size of files makes a write fail midway, as a full disk does.
    let command = sweep(&sandbox, "out", &flags);
    let mut cramped = Command::new("sh");
    cramped.args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$@\"", "sh"]);
    cramped
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(sandbox.root());
    run(cramped).expect(2).says("cannot write to `out/journal`");

    run(command).expect(0).says("going on from");
    assert_eq!(tables(&sandbox, "out"), tables(&sandbox, "whole"));
}

#[test]
fn a_journal_that_is_cut_anywhere_loses_only_its_end() {
    let sandbox = sandbox();
    let flags = ["--seeds", "4", "--series", "--jobs", "1"];
    run(sweep(&sandbox, "out", &flags)).expect(0);
    let results = || {
        (
            tables(&sandbox, "out"),
            fs::read(sandbox.path("out/series.parquet")).unwrap(),
        )
    };
    let (expected, journal) = (results(), contents(&sandbox.path("out/journal")));
    for (cut_path, bytes) in &journal {
        for length in (0..bytes.len())
            .step_by(bytes.len() / 7)
            .chain([bytes.len() - 1])
        {
            fs::remove_dir_all(sandbox.path("out/journal")).unwrap();
            fs::create_dir(sandbox.path("out/journal")).unwrap();
            journal
                .iter()
                .for_each(|(path, whole)| fs::write(path, whole).unwrap());
            fs::write(cut_path, &bytes[..length]).unwrap();
            run(sweep(&sandbox, "out", &flags)).expect(0);
            assert_eq!(results(), expected, "{cut_path:?} cut to {length}");
        }
    }
}
