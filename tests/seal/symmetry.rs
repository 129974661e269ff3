//! Symmetry reduction changes nothing but the number of explored states.

use serde_json::Value;
use simlens_base::CompileOptions;
use simlens_base::testing::Fixture;
use simlens_sim::{
    Program, RunSettings, Silent, StrategyRequest, Verified, VerifyOptions, VerifySettings,
};

use crate::generate;

fn verify(program: &dyn Program, target: usize, no_symmetry: bool) -> Option<(Verified, Value)> {
    let settings = VerifySettings {
        strategy: Some(StrategyRequest {
            target,
            minimise: false,
        }),
        max_states: 400,
        ..VerifySettings::default()
    };
    let mut options = VerifyOptions::default();
    (options.no_symmetry, options.witness) = (no_symmetry, Some(target));
    let verified = program.verify_with(&settings, &options, &mut Silent).ok()?;
    let json = serde_json::from_str(&verified.verification.json).unwrap();
    Some((verified, json))
}

/// The value that a strategy file gives each of its states, by step and state.
fn values(strategy: &str) -> std::collections::BTreeMap<String, Value> {
    let file: Value = serde_json::from_str(strategy).unwrap();
    let entry = |choice: &Value| {
        (
            format!("{} {}", choice["step"], choice["state"]),
            choice["value"].clone(),
        )
    };
    file["choices"]
        .as_array()
        .unwrap()
        .iter()
        .map(entry)
        .collect()
}

fn is_close(one: &Value, other: &Value) -> bool {
    let numbers = one.as_f64().zip(other.as_f64());
    one == other || numbers.is_some_and(|(one, other)| (one - other).abs() <= 1e-9 * one)
}

#[test]
fn counts_values_paths_and_strategies_are_those_of_the_whole_model() {
    let language = simlens_ide::language_by_id("seal").unwrap();
    let mut reduced_models = 0;
    for seed in 0..70 {
        let text = generate::symmetric_model(seed);
        let program = Fixture::new(language, &text)
            .compile(&CompileOptions::default())
            .unwrap();
        let target = 1 + seed as usize % 6;
        let Some((whole, expected)) = verify(&*program, target, true) else {
            continue;
        };
        let (reduced, found) = verify(&*program, target, false).unwrap();
        let context = format!("{found}\n{expected}\n{text}");
        for count in ["states", "transitions", "deadlocks"] {
            assert_eq!(found[count], expected[count], "{context}");
        }
        let targets = found["targets"]
            .as_array()
            .unwrap()
            .iter()
            .zip(expected["targets"].as_array().unwrap());
        for (found, expected) in targets {
            assert!(
                ["max", "min"]
                    .iter()
                    .all(|extreme| is_close(&found[extreme], &expected[extreme])),
                "{context}"
            );
        }
        let to_deadlock = |one: &Verified| {
            one.verification
                .human
                .split_once("to a deadlock")
                .map(|(_, path)| path.to_owned())
        };
        assert_eq!(to_deadlock(&reduced), to_deadlock(&whole), "{context}");

        // Equally good choices may differ, but not the value of a state that both strategies reach.
        let [own, other] = [reduced, whole].map(|one| one.verification.strategy.unwrap());
        let other = values(&other);
        for (state, value) in values(&own) {
            assert!(
                other
                    .get(&state)
                    .is_none_or(|other| is_close(&value, other)),
                "{state}\n{context}"
            );
        }
        let followed = program.following(&mut own.as_bytes()).unwrap();
        let mut run = followed
            .start(&RunSettings {
                seed,
                steps: Some(3),
                ..RunSettings::default()
            })
            .unwrap();
        simlens_sim::run(run.as_mut(), &mut Silent).ending.unwrap();
        let remarks = run.remarks();
        let ran_out = remarks.iter().any(|remark| remark.contains("ran out"));
        assert!(
            !ran_out || remarks[target - 1].contains(" at step"),
            "{remarks:?}\n{context}"
        );
        reduced_models += usize::from(found["explored"] != found["states"]);
    }
    assert!(
        reduced_models >= 10,
        "only {reduced_models} models were reduced"
    );
}
