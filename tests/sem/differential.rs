//! The engines agree, byte for byte, on generated models. `SIMLENS_SEEDS=N` tries more of them.

mod forms;
mod generator;

use simlens_base::{CompileOptions, Engine};
use simlens_sim::{Capture, Outcome, Override, Program, Progress, RunSettings, Stop};

use self::generator::Scale;
use crate::{Run, fixture};

/// Runs a generated model on both engines, of which one must really be machine code.
fn agreed_run(seed: u64, scale: Scale, steps: u64) -> Run {
    let model = generator::model(seed, scale);
    let settings = RunSettings {
        seed,
        steps: Some(steps),
        ..RunSettings::default()
    };
    let mut fixture = fixture(&model);
    for (name, text) in forms::DATA {
        let path = fixture.file.path(&fixture.db).sibling(name);
        fixture.db.set_data(&path, Ok(text.as_bytes().into()));
    }
    let programs = [Engine::Interpreter, Engine::Native].map(|engine| {
        let options = CompileOptions {
            engine: Some(engine),
            ..CompileOptions::default()
        };
        fixture.compile(&options).expect("the model compiles")
    });
    assert!(
        programs[1].machine_code_bytes() > 0,
        "no machine code for:\n{model}"
    );
    let [interpreted, native] = programs.map(|program| {
        let verdict = (scale == Scale::Handful).then(|| program.run_test(0, &settings));
        (steered_run(&*program, &settings), verdict)
    });
    assert!(
        interpreted == native,
        "the engines differ with the seed {seed} on:\n{model}"
    );
    let ((run, _), _) = native;
    assert_eq!(run.notices, "", "a part is interpreted in:\n{model}");
    run
}

/// Changes a constant after the second step. Also gives what is observed at each step.
fn steered_run(program: &dyn Program, settings: &RunSettings) -> (Run, Vec<String>) {
    let mut simulation = program.start(settings).unwrap();
    let (mut capture, mut observed) = (Capture::default(), Vec::new());
    let ending = loop {
        match simulation.advance(&mut capture) {
            Ok(Progress::Step) => {
                observed.push(format!(
                    "{:?}",
                    (simulation.values(), simulation.distributions())
                ));
                if simulation.steps() == 2 {
                    simulation.set(&Override::new("fixed", "3")).unwrap();
                }
            }
            Ok(Progress::Working) => {}
            Ok(Progress::Finished(reason)) => break Ok(reason),
            Err(stop) => break Err(stop),
        }
    };
    let steps = simulation.steps();
    let run = Run {
        output: capture.output,
        notices: capture.aside,
        outcome: Outcome { steps, ending },
    };
    (run, observed)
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
    // These end the run, and have tests of their own.
    let exempt = ["StopSimulation", "Assert"];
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
