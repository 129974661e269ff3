//! The engines agree, byte for byte, on generated models. `SIMLENS_SEEDS=N` tries more of them.

mod generator;

use simlens_sim::{RunSettings, Stop};

use crate::run_with;

#[test]
fn the_engines_agree_on_generated_models() {
    let seeds = std::env::var("SIMLENS_SEEDS").map_or(24, |seeds| seeds.parse().unwrap());
    let (mut faults, mut lines) = (0, 0);
    for seed in 0..seeds {
        let settings = RunSettings {
            seed,
            steps: Some(6),
            ..RunSettings::default()
        };
        let run = run_with(&generator::model(seed), &settings);
        faults += u64::from(matches!(run.outcome.ending, Err(Stop::Fault(_))));
        lines += run.output.lines().count() as u64;
    }
    // The models must exercise both the errors and the long way without one.
    assert!(
        (seeds / 8..seeds * 7 / 8).contains(&faults),
        "{faults} of {seeds} fail"
    );
    assert!(lines > 20 * seeds, "{lines} lines");
}
