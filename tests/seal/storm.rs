//! Storm gets our numbers on our export.

use std::process::Command;

use serde_json::Value;
use simlens_test_support::{Finished, Sandbox, peers, repository};

use crate::{generate, prism_text};

/// Larger models take Storm's exact checks too long.
const MOST_STATES: &str = "600";

/// Compares those of the models that are small enough, and gives our answers for them.
fn compare(models: impl Iterator<Item = String>) -> Option<Vec<Value>> {
    let python = peers::or_skip(peers::python("storm", &["stormpy==2.0.0"]))?;
    let sandbox = Sandbox::new();
    let mut storm = Command::new(python);
    storm
        .arg(repository().join("benchmarks/seal/storm.py"))
        .arg("--checks");
    let mut ours = Vec::new();
    for (number, model) in models.enumerate() {
        let [source, export] = ["seal", "prism"].map(|extension| format!("{number}.{extension}"));
        sandbox.write(&source, &model);
        let verified = sandbox.run(&[
            "verify",
            &source,
            "--format",
            "json",
            "--max-states",
            MOST_STATES,
        ]);
        if !verified.stderr.contains("more than the limit") {
            sandbox
                .run(&["export", &source, "--to", "prism", "--output", &export])
                .expect(0);
            prism_text::check(&sandbox.read(&export));
            ours.push((verified.expect(0).json(), model + &sandbox.read(&export)));
            storm.arg(sandbox.path(&export));
        }
    }
    let answers = Finished::of(&mut storm, b"");
    let mut lines = answers.stdout.lines();
    for (ours, texts) in &ours {
        let line = lines
            .next()
            .unwrap_or_else(|| panic!("{}\n{texts}", answers.stderr));
        let mut theirs: Value = serde_json::from_str(line).unwrap();
        // A deadlock earns nothing in Storm, while it goes on earning here and in PRISM.
        for (index, target) in ours["targets"].as_array().unwrap().iter().enumerate() {
            let is_sum = target["text"].as_str().unwrap().starts_with("expect");
            if is_sum && !target["steps"].is_null() && ours["deadlocks"] != 0 {
                theirs["targets"][index] = target.clone();
            }
        }
        let context = format!("ours {ours}\nStorm {theirs}\n{texts}");
        assert_eq!(
            [&ours["states"], &ours["transitions"]],
            [&theirs["states"], &theirs["transitions"]],
            "{context}"
        );
        assert_eq!(
            extremes(ours).count(),
            extremes(&theirs).count(),
            "{context}"
        );
        assert!(
            extremes(ours).zip(extremes(&theirs)).all(
                |(ours, theirs)| ours == theirs || (ours - theirs).abs() < 1e-9 * ours.max(1.0)
            ),
            "{context}"
        );
    }
    Some(ours.into_iter().map(|(answer, _)| answer).collect())
}

fn extremes(answer: &Value) -> impl Iterator<Item = f64> {
    let targets = answer["targets"].as_array().unwrap().iter();
    targets.flat_map(|target| ["max", "min"].map(|extreme| number(&target[extreme])))
}

fn number(value: &Value) -> f64 {
    match value.as_str() {
        Some("infinity") => f64::INFINITY,
        _ => value.as_f64().unwrap(),
    }
}

#[test]
fn on_random_models() {
    let count = std::env::var("SEAL_MODELS").map_or(150, |count| count.parse().unwrap());
    let Some(answers) = compare((0..count).map(generate::model)) else {
        return;
    };
    let is_telling = |answer: &&Value| {
        extremes(answer)
            .take(8)
            .any(|value| value > 0.0 && value < 1.0)
    };
    let telling = answers.iter().filter(is_telling).count() as u64;
    assert!(
        telling >= count / 6,
        "only {telling} models have a probability between 0 and 1"
    );
    let has_sum = |answer: &&Value| {
        extremes(answer)
            .skip(10)
            .any(|value| value > 0.0 && value.is_finite())
    };
    assert!(answers.iter().filter(has_sum).count() as u64 >= count / 10);
}

#[test]
fn on_the_examples() {
    let read = |name| {
        std::fs::read_to_string(repository().join(format!("examples/seal/{name}.seal"))).unwrap()
    };
    let smaller_room = read("robots").replace('5', "4");
    let coin = std::fs::read_to_string(repository().join("benchmarks/seal/classic/coin-5-3.seal"))
        .unwrap();
    let small_coin = coin.replace("N = 5", "N = 2") + "target expect steps until finished";
    let models = [smaller_room, small_coin]
        .into_iter()
        .chain(["greenhouse", "casino", "relay"].map(read));
    let Some(answers) = compare(models) else {
        return;
    };
    assert_eq!(answers.len(), 5);
}

#[test]
fn where_doubles_would_round_and_names_would_clash() {
    let models = [
        "subject module M { int x = 100; float y = 0;
             y == 0 [a] => <1> y = 7 * x / 100; target reach y == 7 }
         ranges { M.x in [0, 100], M.y in [0, 100] delta = 1 }",
        "subject module M { float z = 0.1; z < 0.3 [a] => <1> z = z + 0.2; target reach z == 0.3 }
         ranges { M.z in [0, 1] delta = 0.1 }",
        "subject module a_b { bool c = false; not c [a_b_c] => <1> c = true # <2> noaction; target reach c }
         module a { bool b_c = false; true [a] => <1> b_c = not b_c; }
         module a_1 { true [init] => <1> noaction; }
         environment a || a_1 |{}| a",
        "subject module M { float x = 0.5; true [go] => <1> x = x * 0.987654321 - 0.01 # <1> x = 0.5;
             target reach x * x * 1000000 < 200000 within 5 }
         ranges { M.x in [-1, 1] delta = 0.01 }",
        "const float RARE = 4.5399929762484854e-05;
         subject module M { int k = 3; int n = 0; bool hit = false;
             not hit [minmax] => <RARE> hit = true # <1 - RARE> noaction => <RARE * k> hit = true # <2000000000> n = 1 # <2000000000> n = 0;
             n == 0 [Pmaxmin] => <1e-10 * 1e-10> hit = true # <1> n = (n * 100000 + k) * 100000 - 299999;
             target reach hit }
         ranges { M.k in [3, 3], M.n in [0, 1] }",
        "subject module Empty { target never false }",
        "subject module S { true [a] => <1> noaction; target reach forall t:T such that t.on }
         module T { bool on = false; not on [a] => <1> on = true # <1> noaction; }
         module Never { true [a] => <0> noaction; }
         environment (T |{}| T) |{a}| (T |{}| Never |{}| (T |{a}| Never))",
    ];
    let Some(answers) = compare(models.into_iter().map(String::from)) else {
        return;
    };
    assert_eq!(answers.len(), models.len());
}
