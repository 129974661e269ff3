//! The examples behave as their models are known to. Each says how in its own `test` items.

use simlens_model::{BuildOptions, Bundle};
use simlens_sim::{RunSettings, Verdict};
use simlens_test_support::repository;

fn passes_its_tests(example: &str) {
    let bundle = Bundle::from_disk(&repository().join("examples/sem").join(example), None).unwrap();
    let model = bundle
        .check()
        .unwrap()
        .compile(&BuildOptions::default())
        .unwrap();
    let tests = model.program.tests();
    assert!(tests.len() >= 2);
    for (position, test) in tests.iter().enumerate() {
        let verdict = model.program.run_test(position, &RunSettings::default());
        assert_eq!(verdict, Ok(Verdict::Passed), "{}", test.name);
    }
}

#[test]
fn ants_empty_their_piles_in_the_order_of_distance() {
    passes_its_tests("ants.sem");
}

#[test]
fn the_queue_agrees_with_queueing_theory() {
    passes_its_tests("queue.sem");
}

#[test]
fn wealth_on_the_sugarscape_becomes_skewed() {
    passes_its_tests("sugarscape.sem");
}
