use crate::{WALK, contents, run, sandbox, sweep};

#[test]
fn unfit_settings_are_refused_before_anything_is_written() {
    let sandbox = sandbox();
    for (flags, complaint) in [
        (
            &["--vary", "walk.pase=1,2"][..],
            "did you mean `walk.pace`?",
        ),
        (&["--set", "run.pace=1"], "`run.pace` cannot be set"),
        (
            &["--vary", "walk.pace=3:1:1"],
            "must lead from FROM towards TO",
        ),
        (
            &["--vary", "walk.pace=1", "--vary", "walk.pace=2"],
            "varied twice",
        ),
        (
            &["--vary", "walk.pace=1", "--set", "walk.pace=2"],
            "both varied and set",
        ),
        (
            &["--vary", "walk.pace=1:1e6:1", "--seeds", "10000"],
            "the limit of 1,000,000,000 runs",
        ),
        (&["--seeds", "0"], "--seeds"),
        (&["--partition", "long"], "--slurm"),
    ] {
        run(sweep(&sandbox, "out", flags)).expect(2).says(complaint);
    }
    let mut without_slurm = sweep(&sandbox, "out", &["--slurm"]);
    without_slurm.env("PATH", sandbox.root());
    run(without_slurm)
        .expect(2)
        .says("`scontrol` is not on PATH");
    sandbox.write("walk.tbsl", "Print(nothing);");
    run(sweep(&sandbox, "out", &[]))
        .expect(1)
        .says("unknown name `nothing`");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_folder_with_anything_else_is_left_as_it_is() {
    let sandbox = sandbox()
        .with_file("mine/notes.txt", "keep")
        .with_file("app/manifest.json", "{}");
    run(sweep(&sandbox, "out", &["--seeds", "2"])).expect(0);
    sandbox.write(
        "newer/manifest.json",
        sandbox
            .read("out/manifest.json")
            .replace("\"version\": 1", "\"version\": 99"),
    );
    let before = contents(sandbox.root());
    for (out, seeds, complaint) in [
        ("out", "1", "another experiment, which differs in `--seeds`"),
        ("mine", "2", "it holds other files"),
        ("app", "2", "not the manifest of a sweep"),
        ("newer", "2", "it has version 99"),
        ("walk.tbsl", "2", "it is not a folder"),
    ] {
        run(sweep(&sandbox, out, &["--seeds", seeds]))
            .expect(2)
            .says(complaint);
    }
    assert_eq!(contents(sandbox.root()), before);
    sandbox.write("walk.tbsl", format!("{WALK}Turns;"));
    run(sweep(&sandbox, "out", &["--seeds", "2"]))
        .expect(2)
        .says("differs in the model's text");
}
