//! Requirements, grids, estimates and adaptation, through the command line.

use simlens_test_support::{Sandbox, repository};

const COIN: &str = "const float p = 0.5;
const int K = 2;
subject module Coin {
    bool up = false;
    float wear = 0;
    not up [toss] => <p> up = true # <1 - p> noaction;
    true [wait] => <1> noaction;
    target reach up within K require max >= 0.5
    target expect steps until up
}
ranges { Coin.wear in [0, 1] delta = 0.1 }
";

fn sandbox() -> Sandbox {
    Sandbox::new().with_file("m.seal", COIN)
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// The mean of a column over the runs of a sweep.
fn mean(sandbox: &Sandbox, folder: &str, column: &str) -> f64 {
    let table = sandbox.read(&format!("{folder}/runs.csv"));
    let mut rows = table
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let index = rows
        .next()
        .unwrap()
        .iter()
        .position(|name| *name == column)
        .unwrap();
    let number = |row: Vec<&str>| {
        row[index]
            .parse()
            .unwrap_or(f64::from(u8::from(row[index] == "true")))
    };
    let values: Vec<f64> = rows.map(number).collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn a_grid_has_a_row_for_each_point_and_fails_if_one_fails_its_requirement() {
    let sandbox = sandbox();
    let done = sandbox.run(&words(
        "verify m.seal --vary p=0.25,0.5 --vary K=1:2:1 --csv t.csv --html t.html --format json",
    ));
    let answer = done.expect(1).json();
    assert_eq!(
        sandbox.read("t.csv"),
        "p,K,states,max_1,min_1,max_2,min_2\n0.25,1,2,0.25,0,infinity,4\n0.25,2,2,0.4375,0,infinity,4\n\
         0.5,1,2,0.5,0,infinity,2\n0.5,2,2,0.75,0,infinity,2\n"
    );
    let last = &answer["points"][3];
    assert!(
        last["set"]["K"] == "2" && last["targets"][0]["holds"] == true,
        "{answer}"
    );
    assert!(sandbox.read("t.html").contains("reach up within …: max"));
    for (flags, complaint) in [
        ("--vary p=0.5,x", "it is a float"),
        ("--vary p=0.5 --set p=1", "both varied and set"),
        ("--vary p=0.5 --strategy s.json", "for one point"),
        ("--vary p=0.5 --csv a --html a", "same file"),
        ("--witness 3", "no target 3"),
        ("--simulate --error 1", "between 0 and 1"),
    ] {
        sandbox
            .run(&words(&format!("verify m.seal {flags}")))
            .expect(2)
            .says(complaint);
    }
}

#[test]
fn a_value_that_is_rounded_to_its_grid_is_told() {
    for command in [
        "verify m.seal --vary Coin.wear=0.2,0.25",
        "run m.seal --set Coin.wear=0.25",
        "sweep m.seal --out o --vary Coin.wear=0.25",
    ] {
        sandbox()
            .run(&words(command))
            .expect(0)
            .says("0.25, which its grid rounds up to 0.3");
    }
}

#[test]
fn runs_sweeps_and_estimates_follow_a_strategy_or_adapt() {
    let sandbox = sandbox();
    sandbox
        .run(&words("verify m.seal --strategy s.json"))
        .expect(0);
    for (flags, expected) in [
        ("", 0.4375),
        (" --strategy s.json", 0.75),
        (" --adapt", 0.75),
    ] {
        let estimate = |jobs| {
            sandbox
                .run(&words(&format!(
                    "verify m.seal --simulate --error 0.04 --format json -j {jobs}{flags}"
                )))
                .expect(0)
                .json()
        };
        let answer = estimate(1);
        assert!(
            (answer["targets"][0]["estimate"].as_f64().unwrap() - expected).abs() < 0.04,
            "{answer}"
        );
        assert!(answer["targets"][1]["estimate"].is_null() && answer == estimate(3));
        let folder = format!("out{}", flags.len());
        sandbox
            .run(&words(&format!(
                "sweep m.seal --out {folder} --seeds 300 --steps 2{flags}"
            )))
            .expect(0);
        assert!(
            (mean(&sandbox, &folder, "Coin.up") - expected).abs() < 0.09,
            "{flags}"
        );
    }
    sandbox
        .run(&words(
            "sweep m.seal --out out0 --seeds 300 --steps 2 --adapt",
        ))
        .expect(2)
        .says("`--adapt`");
    sandbox
        .run(&words("run m.seal --set p=0 --steps 5 --strategy s.json"))
        .expect(0)
        .says("after step 2, the choices were random");
}

#[test]
fn the_robot_of_the_example_has_fewer_collisions_if_it_adapts() {
    let example = repository().join("examples/seal/crowd.seal");
    let sandbox = Sandbox::new();
    let [plain, adaptive] = [&["plain"][..], &["adaptive", "--adapt"]].map(|flags| {
        let call = [
            &["sweep", example.to_str().unwrap(), "--seeds", "6", "--out"],
            flags,
        ]
        .concat();
        sandbox.run(&call).expect(0);
        mean(&sandbox, flags[0], "Robot.collisions")
    });
    assert!(adaptive < plain / 2.0, "{adaptive} against {plain}");
}

#[test]
fn a_long_way_to_a_deadlock_is_cut_and_a_timeout_names_its_phase() {
    let model = "const int N = 15; subject module C { int n = 0; n < N [up] => <1> n = n + 1; } ranges { C.n in [0, N] }";
    let sandbox = Sandbox::new().with_file("m.seal", model);
    let output = sandbox.run(&words("verify m.seal")).output();
    assert!(
        output.contains("its last 10 steps:\n6 up C.n=6\n"),
        "{output}"
    );
    sandbox
        .run(&words("verify m.seal --set N=100000000 --timeout 0.2"))
        .expect(1)
        .says("while building states")
        .says("were reached");
}
