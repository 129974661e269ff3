use serde_json::Value;
use simlens_base::CompileOptions;
use simlens_sim::{Random, RunSettings, Silent, Stop, StrategyRequest, VerifySettings};

use super::{EXAMPLES, fixture, program, verified};

fn extremes(answer: &Value, target: usize) -> [f64; 2] {
    ["max", "min"].map(|name| answer["targets"][target][name].as_f64().unwrap())
}

#[track_caller]
fn assert_close(found: [f64; 2], expected: [f64; 2]) {
    assert!(
        (0..2).all(|lane| (found[lane] - expected[lane]).abs() <= 1e-9 * expected[lane]),
        "{found:?} in place of {expected:?}"
    );
}

fn counter(start: i64, greatest: i64, rules: &str, targets: &str) -> String {
    format!(
        "subject module M {{ int n = {start}; {rules} {targets} }} ranges {{ M.n in [0, {greatest}] }}"
    )
}

#[test]
fn a_long_fair_walk_is_solved_although_iteration_would_creep() {
    let rules = "n > 0 and n < 2000 [bet] => <1> n = n + 1 # <1> n = n - 1; n > 0 and n < 2000 [pass] => <1> noaction;";
    assert_close(
        extremes(
            &verified(&counter(
                500,
                2000,
                rules,
                "target reach n == 2000 unbounded",
            )),
            0,
        ),
        [0.25, 0.0],
    );
}

#[test]
fn a_walk_beside_an_independent_instance_has_a_loop_at_every_point() {
    let walk = counter(
        100,
        1000,
        "n > 0 and n < 1000 [bet] => <1> n = n + 1 # <1> n = n - 1;",
        "target reach n == 1000 unbounded",
    );
    let lamp = "module Lamp { bool on = false; true [flip] => <1> on = not on; }";
    assert_close(extremes(&verified(&(walk + lamp)), 0), [0.1, 0.0]);
}

#[test]
fn a_run_of_luck_too_rare_for_a_double_still_decides() {
    let rules = "n == 1200 [start] => <7> n = n + 1 # <3> n = n - 1;
        n > 1200 and n < 2400 [go] => <1> n = n + 1 # <1> n = 1200;
        n < 1200 and n > 0 [go] => <1> n = n - 1 # <1> n = 1200;";
    assert_close(
        extremes(
            &verified(&counter(
                1200,
                2400,
                rules,
                "target reach n == 2400 unbounded",
            )),
            0,
        ),
        [0.7, 0.7],
    );
}

#[test]
fn an_advantage_too_small_to_see_in_one_step_is_found() {
    let rules = "n == 100 [start] => <1> n = 101 # <1> n = 99 => <7> n = 101 # <3> n = 99 => <1> n = 101 # <4> n = 99;
        n > 100 and n < 200 [go] => <1> n = n + 1 # <1> n = 100;
        n < 100 and n > 0 [go] => <1> n = n - 1 # <1> n = 100;";
    assert_close(
        extremes(
            &verified(&counter(100, 200, rules, "target reach n == 200 unbounded")),
            0,
        ),
        [0.7, 0.2],
    );
}

#[test]
fn small_probabilities_keep_their_digits_and_none_is_rounded_to_certainty() {
    let rules = "n == 0 [try] => <1> n = 1 # <1> noaction;";
    let answer = verified(&counter(
        0,
        1,
        rules,
        "target never n == 1 within 200 target reach n == 1 within 100000000000",
    ));
    assert_close(extremes(&answer, 0), [0.5f64.powi(200); 2]);
    assert_eq!(extremes(&answer, 1), [1f64.next_down(); 2]);
    let tenths = (1..=10)
        .map(|value| format!("<0.1> n = {value}"))
        .collect::<Vec<_>>()
        .join(" # ");
    assert_eq!(
        extremes(
            &verified(&counter(
                0,
                10,
                &format!("n == 0 [roll] => {tenths};"),
                "target reach n > 0"
            )),
            0
        ),
        [1.0; 2]
    );
}

/// Up to three choices in each of the states 2 to 9, while 0 and 1 are deadlocks.
fn random_rules(random: &mut Random) -> Vec<Vec<String>> {
    let branch =
        |random: &mut Random| format!("<{}> n = {}", 1 + random.index(3), random.index(10));
    let group = |random: &mut Random| {
        (0..=random.index(3))
            .map(|_| branch(random))
            .collect::<Vec<_>>()
            .join(" # ")
    };
    (2..10)
        .map(|state| {
            (0..=random.index(3))
                .map(|_| format!("n == {state} [a] => {};", group(random)))
                .collect()
        })
        .collect()
}

#[test]
fn unbounded_values_are_the_limit_of_bounded_ones_and_their_strategies_attain_them() {
    for seed in 0..60 {
        let rules = random_rules(&mut Random::new(seed)).concat();
        let kind = ["reach", "never"][seed as usize % 2];
        let targets = format!("target {kind} n == 0 unbounded target {kind} n == 0 within 20000");
        let text = counter(9, 9, &rules.join("\n"), &targets);
        let answer = verified(&text);
        let values = extremes(&answer, 0);
        assert!(
            values
                .iter()
                .zip(extremes(&answer, 1))
                .all(|(one, other)| (one - other).abs() < 1e-9),
            "{answer}\n{text}"
        );
        for (minimise, value) in [false, true].into_iter().zip(values) {
            let settings = VerifySettings {
                strategy: Some(StrategyRequest {
                    target: 1,
                    minimise,
                }),
                ..VerifySettings::default()
            };
            let file: Value = serde_json::from_str(
                &program(&text)
                    .verify(&settings, &mut Silent)
                    .unwrap()
                    .strategy
                    .unwrap(),
            )
            .unwrap();
            let chosen =
                file["choices"].as_array().unwrap().iter().map(|choice| {
                    rules[choice["moves"]["M"].as_u64().unwrap() as usize - 1].as_str()
                });
            assert_close(
                extremes(
                    &verified(&counter(9, 9, &chosen.collect::<String>(), &targets)),
                    0,
                ),
                [value; 2],
            );
        }
    }
}

const CROWD: &str = "subject module Host { bool open = false;
        true [ring] => <1> open = not open # <2> noaction;
        open and exists g:Guest . g.n > 2 [shut] => <1> open = false;
        target reach forall g:Guest . g.n > 3 within 14
        target never exists g:Guest . g.n == 11 and open unbounded }
    module Guest { int n = 1;
        n > 0 and n < 12 [ring] => <n> n = n + 1 # <5> n = n - 1 # <1> n = n + 1;
        n > 0 and n < 11 [dance] => <1> n = n + 2 # <1> n = 0; /* more */ }
    environment Guest |{ring}| (Guest(2) |{dance}| Guest(3))
    ranges { Guest.n in [0, 12] }";

#[test]
fn results_do_not_depend_on_threads() {
    let strategy = Some(StrategyRequest {
        target: 1,
        minimise: false,
    });
    let [one, four] = [1, 4].map(|threads| {
        program(CROWD).verify(
            &VerifySettings {
                threads: Some(threads),
                strategy,
                ..VerifySettings::default()
            },
            &mut Silent,
        )
    });
    assert_eq!(one.unwrap(), four.unwrap());
}

#[test]
fn every_way_of_storing_states_gives_the_same_result() {
    let direct = verified(CROWD);
    let hashed = CROWD.replace("[0, 12]", "[0, 1000]");
    let in_several_words = CROWD.replace("[0, 12]", "[-9000000000000000000, 9000000000000000000]");
    let dynamic = CROWD.replace("/* more */", "false [ring] => <1> env.add Guest;");
    for other in [hashed, in_several_words, dynamic].map(|text| verified(&text)) {
        assert_eq!(
            [&other["states"], &other["transitions"]],
            [&direct["states"], &direct["transitions"]]
        );
        (0..2).for_each(|target| assert_close(extremes(&other, target), extremes(&direct, target)));
    }
}

#[test]
fn states_differ_in_their_operators_but_not_in_the_numbers_of_instances() {
    let states = |first: &str, second: &str| {
        let text = format!(
            "subject module S {{ true [new] => <1> env.remove a:A . true, env.add {first} # <1> env.remove a:A . true, env.add {second}; }}
             module A {{}} environment is empty"
        );
        verified(&text)["states"].as_u64().unwrap()
    };
    assert_eq!(
        [states("A || A", "(A || A)"), states("A || A", "A |{}| A")],
        [2, 3]
    );
}

#[test]
fn a_fault_comes_with_its_instance_and_a_shortest_path() {
    let text = "subject module S {} module T { int n = 0; true [idle] => <1> noaction; true [up] => <1> n = n + 1; }
        environment T |{}| T(1) ranges { T.n in [0, 2] }";
    let Err(Stop::Fault(fault)) = program(text).verify(&VerifySettings::default(), &mut Silent)
    else {
        panic!("no fault")
    };
    assert_eq!(
        fault.notes,
        [
            "in step 2, in T[2], with T[2].n=2",
            "a shortest path to this state:\n1 up T[2].n=2"
        ]
    );
}

#[test]
fn a_lens_verifies_its_own_target_and_leaves_the_result_beside_it() {
    let options = CompileOptions {
        target: Some("2".into()),
        ..CompileOptions::default()
    };
    let mut lens = fixture(EXAMPLES[0])
        .compile(&options)
        .unwrap()
        .start(&RunSettings::default())
        .unwrap();
    let mut capture = simlens_sim::Capture::default();
    simlens_sim::run(lens.as_mut(), &mut capture)
        .ending
        .unwrap();
    assert!(
        capture
            .output
            .contains("never fallen within 10: max 1, min 0.512")
            && !capture.output.contains("reach")
    );
    assert_eq!(lens.annotations()[0].text, "max 1, min 0.512");
    let unit = fixture(EXAMPLES[0]).compile(&options).unwrap().step_unit();
    assert_eq!((lens.steps(), unit.name), (1, "verification"));
}

#[test]
fn curves_have_a_point_for_each_number_of_steps() {
    let text = counter(
        0,
        1,
        "n == 0 [try] => <1> n = 1 # <1> noaction => <1> noaction;",
        "target reach n == 1 within 2",
    );
    let lines = &program(&text).curves(&RunSettings::default())[0].lines;
    assert_eq!(
        *lines,
        [
            ("max".to_owned(), vec![0.0, 0.5, 0.75]),
            ("min".to_owned(), vec![0.0; 3])
        ]
    );
}
