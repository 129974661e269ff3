//! What SEM models do at run time. Unless a test says otherwise, each model runs on both engines,
//! which must agree in their output and in their error.

mod data;
mod debugging;
mod dictionaries;
mod differential;
mod epidemic;
mod everyday;
mod examples;
mod faults;
mod fields;
mod limits;
mod machine_code;
mod messages;
mod networks;
mod observing;
mod optimising;
mod rounds;
mod scheduling;
mod space;
mod study;
mod values;

use std::sync::Arc;

use simlens_base::testing::Fixture;
use simlens_base::{CompileOptions, Engine};
use simlens_sim::{Capture, Fault, Outcome, Program, RunSettings, Stop};

fn fixture(model: &str) -> Fixture {
    Fixture::new(simlens_ide::language_by_id("sem").unwrap(), model)
}

fn compile(model: &str, engine: Engine) -> Arc<dyn Program> {
    let options = CompileOptions {
        engine: Some(engine),
        ..CompileOptions::default()
    };
    fixture(model)
        .compile(&options)
        .expect("the model compiles")
}

/// A finished run.
#[derive(Debug, PartialEq)]
struct Run {
    output: String,
    /// What it wrote to standard error.
    notices: String,
    outcome: Outcome,
}

impl Run {
    fn of(program: &dyn Program, settings: &RunSettings) -> Self {
        let mut capture = Capture::default();
        let outcome = simlens_sim::run(program.start(settings).unwrap().as_mut(), &mut capture);
        Self {
            output: capture.output,
            notices: capture.aside,
            outcome,
        }
    }

    #[track_caller]
    fn fault(&self) -> &Fault {
        match &self.outcome.ending {
            Err(Stop::Fault(fault)) => fault,
            ending => panic!("no fault, but {ending:?} after:\n{}", self.output),
        }
    }
}

#[track_caller]
fn run_with(model: &str, settings: &RunSettings) -> Run {
    let [interpreted, native] = [Engine::Interpreter, Engine::Native]
        .map(|engine| Run::of(&*compile(model, engine), settings));
    assert_eq!(
        (&interpreted.output, &interpreted.outcome),
        (&native.output, &native.outcome),
        "the engines differ on:\n{model}"
    );
    native
}

#[track_caller]
fn run(model: &str) -> Run {
    run_with(model, &RunSettings::default())
}

/// The model ends without a fault, and prints these lines.
#[track_caller]
fn prints(model: &str, lines: &[&str]) {
    let run = run(model);
    assert!(run.outcome.ending.is_ok(), "{run:#?}");
    assert_eq!(run.output.lines().collect::<Vec<_>>(), lines);
}

/// The model fails with a message that has `piece`, at the text `place`.
#[track_caller]
fn fails(model: &str, piece: &str, place: &str) {
    let run = run(model);
    let (fault, site) = (
        run.fault(),
        run.fault().site.expect("the fault has a place"),
    );
    assert!(fault.message.contains(piece), "no {piece:?} in {fault:?}");
    assert_eq!((site.source, &model[site.range()]), (0, place), "{fault:?}");
}

/// A model of these definitions and a world that runs these statements once.
fn once(definitions: &str, statements: &str) -> String {
    format!(
        "{definitions}
world w =
  use env; use os; use ts_client;
  activity main = [ {statements}; StopSimulation() ]; end;
  transition(entry, main);
end;"
    )
}
