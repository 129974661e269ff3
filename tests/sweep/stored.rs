//! Folders that earlier releases wrote must keep working.

use simlens_test_support::{Sandbox, repository};

use crate::{contents, logged_runs, run, sweep, tables};

fn stored(name: &str) -> Sandbox {
    let sample = repository().join("tests/sweep/stored").join(name);
    let sandbox = Sandbox::new();
    for (path, bytes) in contents(&sample) {
        sandbox.write(path.strip_prefix(&sample).unwrap().to_str().unwrap(), bytes);
    }
    sandbox
}

/// The sample was interrupted: it has five of its six runs, and a torn line.
#[test]
fn a_folder_of_version_1_is_finished_and_can_be_given_more_seeds() {
    let sandbox = stored("version-1");
    let flags = [
        "--vary",
        "walk.pace=0:1:0.5",
        "--seeds",
        "2",
        "--set",
        "walk.length=2",
        "--series",
    ];
    run(sweep(&sandbox, "out", &flags))
        .expect(1)
        .says("going on from 5 of 6 runs");
    assert_eq!(logged_runs(&sandbox, "out"), 7);
    assert_eq!(
        sandbox.read("out/runs.csv"),
        sandbox.read("expected/runs.csv")
    );
    assert_eq!(
        sandbox.read("out/summary.csv"),
        sandbox.read("expected/summary.csv")
    );
    assert!(sandbox.path("out/series.parquet").exists());

    let more = flags.map(|flag| if flag == "2" { "3" } else { flag });
    run(sweep(&sandbox, "out", &more))
        .expect(1)
        .says("going on from 6 of 9 runs");
    run(sweep(&sandbox, "fresh", &more)).expect(1);
    assert_eq!(tables(&sandbox, "out"), tables(&sandbox, "fresh"));
}

/// The sample has a data file, a design and agents, and was given a second seed.
#[test]
fn a_folder_of_version_2_gives_its_tables_again() {
    let sandbox = stored("version-2");
    let sweep = |out| {
        let flags =
            "sweep hives.sem --design design.csv --steps 3 --agents --every 2 --seeds 2 --out";
        sandbox
            .run(&Vec::from_iter(flags.split(' ').chain([out])))
            .expect(0);
        std::fs::read(sandbox.path(out).join("agents.parquet")).unwrap()
    };
    assert_eq!(sweep("out"), sweep("fresh"));
    assert_eq!(logged_runs(&sandbox, "out"), 4);
    assert_eq!(
        sandbox.read("out/runs.csv"),
        sandbox.read("expected/runs.csv")
    );
    assert_eq!(
        sandbox.read("out/summary.csv"),
        sandbox.read("expected/summary.csv")
    );
    assert_eq!(
        sandbox.read("fresh/data/hives.csv"),
        sandbox.read("hives.csv")
    );

    sandbox.write("hives.csv", "bees\n3\n9\n");
    let other_data = [
        "sweep",
        "hives.sem",
        "--design=design.csv",
        "--steps=3",
        "--agents",
        "--every=2",
        "--seeds=2",
        "--out=out",
    ];
    sandbox
        .run(&other_data)
        .expect(2)
        .says("differs in the model's data");
}
