//! The engines agree, byte for byte, on generated models. `SIMLENS_SEEDS=N` tries more of them.

mod forms;
mod generator;

use simlens_base::Engine;
use simlens_sim::{RunSettings, Stop};

use self::generator::Scale;
use crate::{Run, compile};

/// Runs a generated model on both engines, of which one must really be machine code.
fn agreed_run(seed: u64, scale: Scale, steps: u64) -> Run {
    let model = generator::model(seed, scale);
    let settings = RunSettings {
        seed,
        steps: Some(steps),
        ..RunSettings::default()
    };
    let [interpreter, native] =
        [Engine::Interpreter, Engine::Native].map(|engine| compile(&model, engine));
    assert!(
        native.machine_code_bytes() > 0,
        "no machine code for:\n{model}"
    );
    let [interpreted, native] = [interpreter, native].map(|program| Run::of(&*program, &settings));
    assert_eq!(native.notices, "", "a part is interpreted in:\n{model}");
    assert!(
        interpreted == native,
        "the engines differ with the seed {seed} on:\n{model}"
    );
    native
}

fn seeds(usual: u64) -> u64 {
    let wanted = std::env::var("SIMLENS_SEEDS").map(|seeds| seeds.parse::<u64>().unwrap());
    wanted.map_or(usual, |wanted| (wanted * usual).div_ceil(24))
}

#[test]
fn the_engines_agree_on_generated_models() {
    let (seeds, mut faults, mut lines) = (seeds(24), 0, 0);
    for seed in 0..seeds {
        let run = agreed_run(seed, Scale::Handful, 6);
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

/// Long runs reuse the slots of removed objects after many collections. Crowds make the spatial
/// indexes go stale, and one of over 4,096 agents turns the prefetching on.
#[test]
fn the_engines_agree_on_long_runs_and_on_crowds() {
    for (ants, steps, usual_seeds) in [(12, 150, 3), (300, 12, 2), (4200, 2, 1)] {
        let runs =
            (0..seeds(usual_seeds)).map(|seed| agreed_run(ants + seed, Scale::Crowd(ants), steps));
        for run in runs {
            assert_eq!(run.outcome.steps, steps, "{:?}", run.outcome);
            assert!(run.output.lines().count() as u64 > ants * (steps - 1) / 2);
        }
    }
}

#[test]
fn the_generator_has_a_form_for_every_added_primitive() {
    let text = forms::all_text();
    let is_used = |name: &str| {
        text.split(|next: char| !next.is_alphanumeric())
            .any(|word| word == name)
    };
    // These read files or end the run, and have tests of their own.
    let exempt = ["ReadTable", "ReadGrid", "StopSimulation", "Assert"];
    let reference = include_str!("../../docs/languages/sem-primitives.md");
    let rows = reference
        .lines()
        .filter(|line| line.starts_with("| `") && line.contains("**+**"));
    let added: Vec<_> = rows
        .filter_map(|row| row.split(['`', '(', ':']).nth(1))
        .collect();
    assert!(added.contains(&"Diffuse"));
    let missing: Vec<_> = added
        .iter()
        .filter(|name| !is_used(name) && !exempt.contains(name))
        .collect();
    assert!(missing.is_empty(), "{missing:?}");
}
