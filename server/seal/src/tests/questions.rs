//! Constants, formulas, copies, rewards, requirements and views.

use serde_json::{Value, json};
use simlens_base::{CompileOptions, Language};
use simlens_sim::{
    AgentValue, Capture, Override, Program, RunSettings, Sampling, Silent, Stop, Verdict,
    VerifyOptions, VerifySettings,
};

use super::{fixture, program, verified};
use crate::Seal;

const RUIN: &str = "const int N = 4; const float up = 0.5; const int HALF = floor(N / 2);
    formula inside = x > 0 and x < N;
    subject module W { int x = HALF; inside [bet] => <up> x = x + 1 # <1 - up> x = x - 1;
        target expect steps until not inside
        target reach x == N within N require min >= 0.5 }
    ranges { W.x in [0, N] }";

#[track_caller]
fn assert_messages(text: &str, expected: &[&str]) {
    let messages = fixture(text).messages();
    let matches = messages.len() == expected.len()
        && (messages.iter().zip(expected)).all(|(message, piece)| message.contains(piece));
    assert!(matches, "{text}\n{messages:#?}");
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() <= 1e-9 * expected,
        "{found} in place of {expected}"
    );
}

fn verify_with(
    program: &dyn Program,
    set: &[(&str, &str)],
    options: &VerifyOptions,
) -> Result<Value, Stop> {
    let settings = VerifySettings {
        overrides: set
            .iter()
            .map(|(name, value)| Override::new(*name, *value))
            .collect(),
        ..VerifySettings::default()
    };
    let verified = program.verify_with(&settings, options, &mut Silent)?;
    Ok(serde_json::from_str(&verified.verification.json).unwrap())
}

fn witness(text: &str) -> Value {
    let mut options = VerifyOptions::default();
    options.witness = Some(1);
    verify_with(&*program(text), &[], &options).unwrap()["targets"][0]["witness"].take()
}

fn counter(rules: &str, rest: &str) -> String {
    format!("subject module M {{ int n = 0; {rules} }} ranges {{ M.n in [0, 3] }} {rest}")
}

fn run(program: &dyn Program) -> (String, Vec<String>, Result<String, Stop>) {
    let (mut simulation, mut capture) = (
        program.start(&RunSettings::default()).unwrap(),
        Capture::default(),
    );
    let ending = simlens_sim::run(simulation.as_mut(), &mut capture).ending;
    (capture.output, simulation.remarks(), ending)
}

#[test]
fn a_replaced_constant_changes_all_that_follows_from_it() {
    let (program, options) = (program(RUIN), VerifyOptions::default());
    let answer = verify_with(&*program, &[("N", "600")], &options).unwrap();
    assert_eq!(
        [&answer["states"], &answer["targets"][1]["steps"]],
        [601, 600]
    );
    assert_close(&answer["targets"][0]["max"], 90_000.0);
    for (name, value, complaint) in [
        ("N", "-1", "with N=-1, on line"),
        ("N", "2.5", "it is an int"),
        ("up", "2", "below 0"),
        ("M", "1", "no such constant"),
    ] {
        let refusal = verify_with(&*program, &[(name, value)], &options);
        assert!(
            matches!(&refusal, Err(Stop::Usage(text)) if text.contains(complaint)),
            "{refusal:?}"
        );
    }
    let parameters = program.parameters();
    let listed: Vec<_> = parameters
        .iter()
        .map(|one| (one.name.as_str(), one.value.as_deref(), one.range))
        .collect();
    assert_eq!(
        listed,
        [
            ("N", Some("4"), None),
            ("up", Some("0.5"), None),
            ("HALF", None, None),
            ("W.x", None, Some([0.0, 4.0]))
        ]
    );
}

#[test]
fn bad_input_has_one_error_at_its_place() {
    let doubling: String = (1..20)
        .map(|n| format!("formula f{n} = f{0} + f{0};", n - 1))
        .collect();
    let cases = [
        (
            "formula f = f + 1;\ntarget reach f > 0",
            "1: bad-formula: the formula `f` has no meaning: `f` is defined by itself",
        ),
        (
            "formula f = zz;\ntarget reach f",
            "1: unknown-name: unknown variable `zz`",
        ),
        (
            "formula f = n;\nconst int C = f;",
            "2: bad-formula: the formula `f` cannot be used here",
        ),
        (
            "formula f = v.n > 0;\nenvironment M target reach exists v:M . f",
            "1: unknown-name: unknown bound name `v`",
        ),
        ("const int A = B; const int B = 1;", "`B` is not earlier"),
        ("const int A = 1 % 0;", "division by zero"),
        ("const int A = 1; formula A = 2;", "`A` is declared twice"),
        (
            "const int A = 1; module K { true [a] => <1> A = 2; }",
            "cannot assign to `A`",
        ),
        ("reward r { true : 1 - 2; }", "negative-reward"),
        ("target expect cost within 2", "unknown reward `cost`"),
        ("target never n == 1 while true", "only a `reach` target"),
        ("target reach n == 1 require min > 2", "between 0 and 1"),
        ("target reach n % 0.5 == 1", "`%` takes ints"),
        ("target reach min(n) == 1", "two or more numbers"),
        (
            "target reach (n == 1 ? 1 : true)",
            "two numbers or two bools",
        ),
        (
            "const int N = 1000000; environment || i in 1..N : M",
            "asks for 1000000 copies",
        ),
        (
            "environment || i in 1..400 : || j in 1..400 : M",
            "at most 100,000 instances",
        ),
        ("environment || i in 0..4 : M(i)", "`M.n` would be 4"),
    ];
    for (rest, expected) in cases {
        assert_messages(&counter("", rest), &[expected]);
    }
    assert_messages(
        "const int N = 0; subject module K { int k = 1; } ranges { K.k in [1, N] }",
        &["[1, 0] is empty"],
    );
    let messages = fixture(&counter(
        "",
        &format!("formula f0 = n; {doubling} target reach f19 > 0"),
    ))
    .messages();
    assert!(
        !messages.is_empty() && messages.iter().all(|message| message.contains("limit")),
        "{messages:?}"
    );
}

#[test]
fn a_formula_is_asked_by_each_module_that_uses_it() {
    let text = "formula crowded = (count o:B such that (o.x == x)) >= 1;
        subject module A { int x = 1; target reach exists b:B such that (b.x == 2 and crowded) within 0 }
        module B { bool pad = false; int x = 1; crowded [part] => <1> x = 3; }
        environment B(false, 1) |{}| B(false, 2) |{}| B(false, 2) ranges { A.x in [0, 3], B.x in [0, 3] }";
    let answer = verified(text);
    assert_eq!(
        [&answer["states"], &answer["targets"][0]["min"]],
        [&json!(3), &json!(1.0)]
    );
    let fixture = fixture(text);
    let index = Seal.index(&fixture.db, fixture.file);
    let offset = text.find("x)) >=").unwrap() as u32;
    let targets = index
        .references
        .iter()
        .filter(|one| one.range.start() == offset.into());
    assert_eq!(targets.count(), 2);
}

#[test]
fn weights_keep_their_ratios_at_any_size() {
    let chance = |weights: [&str; 2]| {
        let rule = format!(
            "n == 0 [a] => <{}> n = 1 # <{}> n = 2;",
            weights[0], weights[1]
        );
        verified(&counter(
            &rule,
            "const float TINY = 1e-30; target reach n == 1",
        ))["targets"][0]["max"]
            .take()
    };
    assert_close(&chance(["1e-400", "3e-400"]), 0.25);
    assert_close(&chance(["TINY * (n + 2)", "1 - TINY"]), 2e-30);
    assert_close(&chance(["1 - (1 - TINY)", "1"]), 1e-30);
    assert_close(&chance(["1e500", "1e499"]), 1.0 / 1.1);
    let rare = counter(
        "n == 0 [a] => <1e-400> n = 1 # <1> n = 2;",
        "target reach n == 1",
    );
    let human = program(&rare)
        .verify(&VerifySettings::default(), &mut Silent)
        .unwrap()
        .human;
    assert!(human.contains("max below 1e-300"), "{human}");
}

#[test]
fn expected_sums_at_their_edges() {
    let extremes = |rules: &str, rest: &str| {
        let answer = verified(&counter(rules, rest));
        json!([answer["targets"][0]["max"], answer["targets"][0]["min"]])
    };
    // Going round for free does not count as arriving.
    let free_loop = "n < 2 [turn] => <1> n = 1 - n; n == 1 [leave] => <1> n = 3;";
    assert_eq!(
        extremes(
            free_loop,
            "reward r { [leave] true : 5; } target expect r until n == 3"
        ),
        json!(["infinity", 5.0])
    );
    let deadlock = "n == 0 [go] => <1> n = 1;";
    assert_eq!(
        extremes(
            deadlock,
            "reward r { n == 1 : 2; [go] true : 7; } target expect r within 4"
        ),
        json!([13.0, 13.0])
    );
    assert_eq!(
        extremes(
            deadlock,
            "reward r { [go] true : 1 / (1 - n); } target expect r within 4"
        ),
        json!([1.0, 1.0])
    );
    assert_eq!(
        extremes(deadlock, "target expect steps until n == 0"),
        json!([0.0, 0.0])
    );
    let negative = program(&counter(
        deadlock,
        "reward r { true : -n; } target expect r within 4",
    ));
    let refusal = negative.verify(&VerifySettings::default(), &mut Silent);
    assert!(
        matches!(&refusal, Err(Stop::Fault(fault)) if fault.message.contains("below 0") && fault.site.is_some())
    );
    let (_, remarks, _) = run(&*program(&counter(
        deadlock,
        "reward r { n == 1 : 2; [go] true : 7; } target expect r within 4 target expect r until n == 1",
    )));
    assert_eq!(
        remarks,
        [
            "expect r within 4: 13",
            "expect r until n == 1: 7 at step 1"
        ]
    );
}

/// On a cylinder, the values of a fair walk follow from those of the gambler's ruin along its axis.
#[test]
fn a_large_component_is_iterated_to_the_promised_precision() {
    let answer = verified(
        "subject module W { int x = 7; int y = 0;
            x > 0 and x < 30 [step] => <1> x = x + 1 # <1> x = x - 1 # <1> y = (y + 1) % 40 # <1> y = (y - 1) % 40
                => <1> x = x + 1 # <1> x = x - 1 # <4> y = (y + 7) % 40;
            target reach x == 30 unbounded target expect steps until x == 0 or x == 30 }
         ranges { W.x in [0, 30], W.y in [0, 39] }",
    );
    let [chance, steps] = [&answer["targets"][0], &answer["targets"][1]];
    for (found, expected) in [
        (&chance["max"], 7.0 / 30.0),
        (&chance["min"], 7.0 / 30.0),
        (&steps["min"], 322.0),
        (&steps["max"], 483.0),
    ] {
        assert_close(found, expected);
    }
}

#[test]
fn a_witness_is_the_most_probable_path_under_the_worst_strategy() {
    let rules = "n == 0 [safe] => <1> n = 3; n == 0 [risk] => <1> n = 2 # <8> n = 1 # <1> n = 3; n == 1 [on] => <1> n = 2 # <1> n = 3;";
    let path = |target: &str| witness(&counter(rules, target));
    let likelier_than_shortest =
        json!({ "probability": 0.4, "path": ["1 risk M.n=1", "2 on M.n=2"] });
    for target in [
        "never n == 2",
        "reach n == 3 unbounded",
        "reach n == 2 require max < 0.1",
        "expect steps until n == 3",
    ] {
        assert_eq!(
            path(&format!("target {target}")),
            likelier_than_shortest,
            "{target}"
        );
    }
    assert_eq!(
        path("target never n == 2 within 1")["path"],
        json!(["1 risk M.n=2"])
    );
    assert_eq!(path("target reach n > 0"), Value::Null);
}

#[test]
fn a_requirement_is_a_test_and_its_lenses_report_and_replay_it() {
    let text = counter(
        "n < 2 [work] => <1> n = n + 1 # <9> noaction;",
        "target never n == 2 within 2 require min >= 0.99 target never n == 2 within 2 require min > 0.99",
    );
    let tested = program(&text);
    assert_eq!(
        tested.tests()[1].name,
        "never n == 2 within 2 require min > 0.99"
    );
    let verdicts = [0, 1].map(|test| tested.run_test(test, &RunSettings::default()).unwrap());
    assert!(matches!(verdicts, [Verdict::Passed, Verdict::Failed(_)]));
    let lens = |target: &str| {
        let options = CompileOptions {
            target: Some(target.into()),
            ..CompileOptions::default()
        };
        fixture(&text).run_with(&options, &RunSettings::default()).0
    };
    assert_eq!([lens("1").faults.len(), lens("2").faults.len()], [0, 1]);
    assert_eq!(lens("witness 2").output, "1 work M.n=1\n2 work M.n=2\n");
}

#[test]
fn estimates_cover_the_exact_values() {
    let text = RUIN.replace(
        "target expect steps until not inside",
        "target expect height within 3",
    ) + " reward height { true : x; }";
    let (program, mut options) = (program(&text), VerifyOptions::default());
    let exact = verify_with(&*program, &[("up", "0.3")], &options).unwrap();
    options.sampling = Some(Sampling {
        error: 0.03,
        confidence: 0.99,
    });
    let estimated = verify_with(&*program, &[("up", "0.3")], &options).unwrap();
    for target in 0..2 {
        let [low, value, high] = [
            &estimated["targets"][target]["low"],
            &exact["targets"][target]["max"],
            &estimated["targets"][target]["high"],
        ]
        .map(|number| number.as_f64().unwrap());
        assert!(
            low < value && value < high && high - low < 0.3,
            "{estimated} {exact}"
        );
        assert_eq!(estimated["targets"][target]["runs"], 2944);
    }
}

const NEAR: &str = "subject module Near { int at = 0; bool hurt = false;
        at == 0 [go] => <1> hurt = exists c:Cell such that (c.busy), at = 1;
        at == 0 [wait] => <1> noaction;
        target never hurt within 1 target reach at == 1 within 1 }
    module Cell { bool busy = false; } environment || i in 1..2 : Cell ranges { Near.at in [0, 1] }";

fn with_view(settings: &str, near: &str) -> simlens_base::testing::Fixture {
    let rules =
        "n < 3 [go] => <1> n = n + 1; n < 3 [wait] => <1> n = n + 1; n < 3 [fly] => <1> n = 3;";
    fixture(&counter(
        rules,
        &format!("view \"near.seal\" {{ {settings} }}"),
    ))
    .with_file("near.seal", near)
}

#[test]
fn a_world_that_cannot_be_solved_at_once_is_solved_from_each_state() {
    let text = "subject module M { int n = 0; bool hurt = false;
        true [go] => <1> n = n + 1, hurt = n % 2 == 0; true [jump] => <1> n = n + 2, hurt = n % 2 == 0;
        target never hurt within 2 } ranges { M.n in [0, 300] }";
    let (output, remarks, ending) = run(&*program(text).adaptive().unwrap());
    assert!(ending.is_ok() && output.starts_with("1 go") && output.matches("jump").count() == 99);
    assert_eq!(remarks[1], "adapted by solving 100 distinct states");
}

#[test]
fn a_view_decides_and_an_action_that_it_lacks_comes_last() {
    let adaptive = |settings, near: &str| {
        with_view(settings, near)
            .compile(&CompileOptions::default())
            .unwrap()
            .adaptive()
            .unwrap()
    };
    let (output, remarks, _) = run(&*adaptive("Cell[2].busy = n == 1;", NEAR));
    assert_eq!(output, "1 go M.n=1\n2 wait M.n=2\n3 go M.n=3\n");
    assert_eq!(remarks, ["adapted by solving 2 distinct states"]);
    let source_of_fault = |settings, near: &str| match run(&*adaptive(settings, near)).2 {
        Err(Stop::Fault(fault)) => fault.site.map(|site| site.source),
        _ => None,
    };
    assert_eq!(source_of_fault("Near.at = 2;", NEAR), Some(0));
    assert_eq!(
        source_of_fault("", &NEAR.replace("at = 1;", "at = 2;")),
        Some(1)
    );
}

#[test]
fn a_view_that_names_what_is_not_there_is_an_error() {
    let cases = [
        (
            "Cel[1].busy = true;",
            "no module `Cel` (did you mean `Cell`?)",
        ),
        ("Cell[1].bussy = true;", "has no variable `bussy`"),
        ("Cell[3].busy = true;", "no instance `Cell[3]`"),
        ("Cell.busy = true;", "no instance `Cell`"),
        ("Cell[1].busy = n;", "`busy` is a bool, but this is an int"),
        ("Near.at = 0; Near.at = 1;", "given a value twice"),
    ];
    for (settings, expected) in cases {
        let messages = with_view(settings, NEAR).messages();
        assert!(
            messages.len() == 1 && messages[0].contains(expected),
            "{messages:?}"
        );
    }
}

#[test]
fn each_instance_is_a_row_of_the_table_of_agents() {
    let text = "subject module A { int x = 1; } module B { bool step = true; int x = 2; } environment || i in 1..2 : B(false, i)";
    let simulation = program(text).start(&RunSettings::default()).unwrap();
    let names: Vec<_> = simulation
        .agent_columns()
        .into_iter()
        .map(|column| column.name)
        .collect();
    assert_eq!(names, ["module", "instance", "x", "this.step"]);
    let mut rows = Vec::new();
    simulation.agents(&mut |row| rows.push(format!("{row:?}")));
    let last = [
        AgentValue::Text("B"),
        AgentValue::Text("B[2]"),
        AgentValue::Integer(2),
        AgentValue::Boolean(false),
    ];
    assert_eq!((rows.len(), &rows[2]), (3, &format!("{last:?}")));
}

#[test]
fn every_target_has_a_curve_up_to_its_own_bound_and_its_result() {
    let targets: String = (1..8)
        .map(|steps| format!(" target reach n == 1 within {steps}"))
        .collect();
    let text = counter(
        "n < 3 [t] => <1> n = n + 1 # <99> noaction;",
        &format!("target reach n == 3 within 500 target reach n == 3 unbounded {targets}"),
    );
    let (curves, answer) = (
        program(&text).target_curves(&RunSettings::default()),
        verified(&text),
    );
    assert_eq!(curves.len(), 9);
    for (curve, target) in curves.iter().zip(answer["targets"].as_array().unwrap()) {
        let points = &curve.curve.lines[0].1;
        assert_eq!(
            json!([curve.bound, curve.results]),
            json!([target["steps"], [target["max"], target["min"]]])
        );
        assert!((points[points.len() - 1] - curve.results[0]).abs() < 1e-3);
        assert!(
            curve
                .bound
                .is_none_or(|steps| points.len() as u64 == steps + 1)
        );
    }
}
