//! Runs that follow a strategy meet their target as often as `verify` says.

use simlens_base::CompileOptions;
use simlens_base::testing::Fixture;
use simlens_sim::{RunSettings, Silent, StrategyRequest, VerifySettings};
use simlens_test_support::repository;

use crate::generate;

const RUNS: u64 = 400;

/// Gives the probability, after checking the frequency against it.
fn check(text: &str, target: usize, minimise: bool) -> Option<f64> {
    let language = simlens_ide::language_by_id("seal").unwrap();
    let program = Fixture::new(language, text)
        .compile(&CompileOptions::default())
        .unwrap();
    let settings = VerifySettings {
        strategy: Some(StrategyRequest { target, minimise }),
        max_states: 700,
        ..VerifySettings::default()
    };
    let strategy = program
        .verify(&settings, &mut Silent)
        .ok()?
        .strategy
        .unwrap();
    let file: serde_json::Value = serde_json::from_str(&strategy).unwrap();
    let probability = file["value"].as_f64().unwrap();
    if strategy.len() > 30_000 || !(0.02..0.98).contains(&probability) {
        return None;
    }
    let settings = RunSettings {
        steps: file["steps"].as_u64(),
        strategy: Some(strategy.into()),
        ..RunSettings::default()
    };
    let held = |seed: &u64| {
        let mut run = program
            .start(&RunSettings {
                seed: *seed,
                ..settings.clone()
            })
            .unwrap();
        simlens_sim::run(run.as_mut(), &mut Silent).ending.unwrap();
        run.remarks()[target - 1].contains(": held")
    };
    let frequency = (1..=RUNS).filter(held).count() as f64 / RUNS as f64;
    let deviation = (probability * (1.0 - probability) / RUNS as f64).sqrt();
    assert!(
        (frequency - probability).abs() < 4.0 * deviation,
        "{frequency} in place of {probability} for\n{text}"
    );
    Some(probability)
}

#[test]
fn in_the_examples() {
    let read = |name| {
        std::fs::read_to_string(repository().join(format!("examples/seal/{name}.seal"))).unwrap()
    };
    for (name, target) in [("casino", 1), ("casino", 2), ("rescue", 1)] {
        let [max, min] =
            [false, true].map(|minimise| check(&read(name), target, minimise).unwrap());
        assert!(max > min, "{name}");
    }
}

#[test]
fn in_random_models() {
    let checked = (0..200).filter_map(|seed| check(&generate::model(seed), 2, seed % 2 == 0));
    assert!(checked.take(3).count() == 3);
}
