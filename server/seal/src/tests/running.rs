use simlens_base::CompileOptions;
use simlens_sim::{Override, RunSettings, Silent, Stop};

use super::{EXAMPLES, fixture, program};

fn trace(text: &str, steps: u64) -> String {
    let settings = RunSettings {
        steps: Some(steps),
        ..RunSettings::default()
    };
    fixture(text)
        .run_with(&CompileOptions::default(), &settings)
        .0
        .output
}

#[test]
fn the_subjects_own_kind_is_numbered_and_the_subject_is_never_removed() {
    let text = "subject module Rat { bool big = false;
        big [bite] => <1> env.remove r:Rat such that true, big = false;
        not big [bite] => <1> noaction; }
        environment Rat |{bite}| Rat(true)";
    assert_eq!(trace(text, 1), "1 bite Rat[2].big=false -Rat[1]\n");
}

#[test]
fn removals_come_before_additions_and_numbers_are_not_used_twice() {
    let text = "subject module Hive { int n = 0;
        true [swap] => <1> n = n + 1, env.add Bee(n / 4), env.remove b:Bee . true; }
        module Bee { float load = 0; bool busy = load > 0.3; }
        ranges { Hive.n in [0, 9], Bee.load in (0, 1, 0.1) }";
    let expected = "1 swap Hive.n=1 -Bee[1] +Bee[2] Bee[2].load=0.3 Bee[2].busy=false\n\
                    2 swap Hive.n=2 -Bee[2] +Bee[3] Bee[3].load=0.5 Bee[3].busy=true\n";
    assert_eq!(trace(text, 2), expected);
}

#[test]
fn ranges_are_checked_after_the_last_update() {
    let model = |updates| {
        format!(
            "subject module M {{ int n = 0; n == 0 [a] => <1> {updates}; }} ranges {{ M.n in [0, 1] }}"
        )
    };
    assert_eq!(fixture(&model("n = 5, n = n - 4")).output(), "1 a M.n=1\n");
    assert_eq!(
        fixture(&model("n = 1, n = n + 4")).output(),
        "error: `M.n` would be 5, outside its range [0, 1]"
    );
}

#[test]
fn faults_are_met_only_where_evaluation_gets() {
    let model = |rule| format!("subject module M {{ int n = 0; {rule} }}");
    assert_eq!(
        fixture(&model("n != 0 and 1 / n > 0 [a] => <1> noaction;")).output(),
        ""
    );
    assert_eq!(
        fixture(&model("true [a] => <1 / n, n > 0> noaction;")).output(),
        ""
    );
    assert!(
        fixture(&model("true [a] => <n - 1> noaction;"))
            .output()
            .contains("below 0")
    );
    assert!(
        fixture(&model("true [a] => <1> n = n * n + 2;"))
            .output()
            .contains("overflow")
    );
}

#[test]
fn one_of_very_many_choices_is_picked_without_listing_them() {
    let crowd = vec!["Voter"; 1200].join(" || ");
    let text = format!(
        "subject module Poll {{}} module Voter {{ bool yes = false; true [vote] => <1> yes = true => <1> noaction; }} environment {crowd}"
    );
    let ayes = trace(&text, 1).matches("true").count();
    assert!((530..670).contains(&ayes), "{ayes}");
}

#[test]
fn settings_are_checked_at_the_start() {
    let program = program(
        "subject module M { int n = 0; int m = n + 1; float f = 0; } ranges { M.n in [0, 3], M.m in [0, 3], M.f in (-1, 1, 0.5) }",
    );
    let start = |name: &str, value: &str| {
        program.start(&RunSettings {
            overrides: vec![Override::new(name, value)],
            ..RunSettings::default()
        })
    };
    for (name, value, piece) in [
        ("n", "1", "`M.n`?"),
        ("M.n", "0.5", "an int"),
        ("M.n", "4", "[0, 3]"),
        ("M.n", "3", "`M.m` would be 4"),
        ("M.f", "--1", "a float"),
    ] {
        assert!(
            matches!(start(name, value), Err(Stop::Usage(message)) if message.contains(piece)),
            "{name}={value}"
        );
    }
    assert_eq!(start("M.f", "-0.7").unwrap().values()[3].text(), "-0.5");
}

#[test]
fn the_summary_judges_each_target() {
    let program = program(
        "subject module M { int n = 0; true [up] => <1> n = n + 1;
         target reach n == 2 target never n == 1 target reach n == 3 within 2 target always n < 9 within 3 target reach n == 9 }",
    );
    let mut run = program
        .start(&RunSettings {
            steps: Some(3),
            ..RunSettings::default()
        })
        .unwrap();
    simlens_sim::run(run.as_mut(), &mut Silent);
    let verdicts: Vec<_> = run
        .remarks()
        .iter()
        .map(|remark| remark.split(": ").nth(1).unwrap().to_owned())
        .collect();
    assert_eq!(
        verdicts,
        [
            "held at step 2",
            "failed at step 1",
            "failed",
            "held",
            "still open"
        ]
    );
    assert_eq!(run.annotations()[0].text, "= 3");
}

#[test]
fn instances_with_coordinates_stand_on_a_grid() {
    let scene = program(EXAMPLES[4])
        .start(&RunSettings::default())
        .unwrap()
        .scene(1)
        .unwrap();
    let places: Vec<_> = scene
        .objects
        .iter()
        .map(|object| (object.x, object.y, object.variables.len()))
        .collect();
    assert_eq!(places, [(1.5, 1.5, 2), (4.5, 3.5, 0)]);
    assert!(
        scene.grid
            && scene
                .bounds
                .is_some_and(|bounds| (bounds.left, bounds.bottom) == (1.0, 6.0))
    );
    assert_eq!(
        program(EXAMPLES[1])
            .start(&RunSettings::default())
            .unwrap()
            .scene(1),
        None
    );
}
