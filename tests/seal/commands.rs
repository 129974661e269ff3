//! What `run`, `verify` and `export` print, write and refuse.

use simlens_test_support::Sandbox;

const STAIRS: &str = "subject module Climber {
    int step = 0;
    step < 2 [climb] => <3> step = step + 1 # <1> noaction => <1> step = step + 1 # <1> noaction;
    target reach step == 2 within 2
}
ranges { Climber.step in [0, 2] }
";

fn sandbox(model: &str) -> Sandbox {
    Sandbox::new().with_file("m.seal", model)
}

#[test]
fn verify_prints_counts_targets_and_a_way_to_a_deadlock() {
    let expected = "3 states, 9 transitions, 1 deadlock
reach step == 2 within 2: max 0.5625, min 0.25
a shortest path to a deadlock:
1 climb Climber.step=1
2 climb Climber.step=2
";
    assert_eq!(
        sandbox(STAIRS).run(&["verify", "m.seal"]).output(),
        expected
    );
}

#[test]
fn a_stored_strategy_of_version_1_is_followed() {
    let model = "subject module Fork {
        float at = 0;
        at < 1 [left] => <1> at = at + 0.5;
        at < 1 [right] => <1> at = 2 => <1> at = at + 0.5;
        target reach at == 1
    }
    ranges { Fork.at in [0, 2] delta = 0.5 } // Layout and comments do not count.";
    let sandbox = sandbox(model).with_file("s.json", include_str!("strategy-1.json"));
    for seed in ["1", "2", "3", "4"] {
        let trace = sandbox
            .run(&["run", "m.seal", "--strategy", "s.json", "--seed", seed])
            .output();
        assert_eq!(trace, "1 right Fork.at=0.5\n2 left Fork.at=1\n");
    }
}

#[test]
fn unfit_strategies_are_the_fault_of_the_call() {
    let sandbox = sandbox(STAIRS);
    sandbox
        .run(&["verify", "m.seal", "--strategy", "s.json", "--target", "2"])
        .expect(2)
        .says("no target 2");
    sandbox
        .run(&["verify", "m.seal", "--strategy", "s.json"])
        .expect(0);
    let good = sandbox.read("s.json");
    let changes = [
        ("\"version\": 1", "\"version\": 2", "version 2"),
        ("sha256:", "sha256:0", "another model"),
        ("\"Climber\":1", "\"Climber\":7", "not possible"),
        ("[", "", "not one that"),
    ];
    for (old, new, complaint) in changes {
        sandbox.write("s.json", good.replace(old, new));
        sandbox
            .run(&["run", "m.seal", "--strategy", "s.json"])
            .expect(2)
            .says(complaint);
    }
}

#[test]
fn limits_are_named_with_the_count_reached() {
    let sandbox = sandbox(
        "subject module Counter { int n = 0; n < 1e9 [up] => <1> n = n + 1; }
         ranges { Counter.n in [0, 1000000000] }",
    );
    sandbox
        .run(&["verify", "m.seal", "--max-states", "50"])
        .expect(1)
        .says("limit of 50 states")
        .says("51 states");
    sandbox
        .run(&["verify", "m.seal", "--max-memory", "1"])
        .expect(1)
        .says("memory limit")
        .says("were reached");
    sandbox
        .run(&["verify", "m.seal", "--timeout", "0.2"])
        .expect(1);
    sandbox
        .run(&["export", "m.seal", "--to", "dot"])
        .expect(1)
        .says("10000 states");
}

#[test]
fn a_refused_export_leaves_no_file() {
    let sandbox =
        sandbox("subject module Hen {\n true [lay] => <1> env.add Egg;\n}\nmodule Egg {}\n");
    sandbox
        .run(&["export", "m.seal", "--to", "prism", "--output", "m.prism"])
        .expect(1)
        .says("`env.add` on line 2");
    assert!(!sandbox.path("m.prism").exists());
}

#[test]
fn a_population_that_doubles_meets_the_memory_limit() {
    let sandbox = sandbox("subject module Cell { true [split] => <1> env.add Cell; }");
    for command in ["run", "verify"] {
        sandbox
            .run(&[command, "m.seal", "--max-memory", "2"])
            .expect(1)
            .says("memory limit");
    }
}
