//! QuLog as its users meet it: programs in, diagnostics and answers out.

mod actions;
mod agents;
mod builtins;
mod checks;
mod debugging;
mod editor;
mod growth;
mod incremental;
mod layers;
mod limits;
mod properties;
mod relations;
mod syntax;
mod teleor;
mod teleor_checks;
mod teleor_model;

use simlens_base::CompileOptions;
use simlens_base::testing::Fixture;
use simlens_qulog::Qulog;
use simlens_sim::{Capture, Fault, RunSettings, Stop};

fn fixture(text: &str) -> Fixture {
    Fixture::new(&Qulog, text)
}

fn asking(query: &str) -> CompileOptions {
    CompileOptions {
        queries: vec![query.into()],
        ..CompileOptions::default()
    }
}

/// Runs each query alone. In an answer, ` | ` stands for a line end.
#[track_caller]
fn assert_answers(program: &str, cases: &[(&str, &str)]) {
    let fixture = fixture(program);
    let answer = |query: &str| match fixture.compile(&asking(query)) {
        Ok(_) => fixture.answer(&[query]).trim_end().replace('\n', " | "),

        Err(refusal) => format!("{refusal:?}"),
    };
    let compare = |(query, wanted): &(&str, &str)| {
        let found = answer(query);
        (found != *wanted).then(|| format!("{query}\n  wanted {wanted}\n  found  {found}"))
    };
    let wrong: Vec<_> = cases.iter().filter_map(compare).collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

/// Checks each program. Its diagnostics are joined by ` | `.
#[track_caller]
fn assert_diagnostics(prelude: &str, cases: &[(&str, &str)]) {
    let compare = |(text, wanted): &(&str, &str)| {
        let found = fixture(&format!("{text}\n{prelude}"))
            .messages()
            .join(" | ");
        (found != *wanted).then(|| format!("{text}\n  wanted {wanted}\n  found  {found}"))
    };
    let wrong: Vec<_> = cases.iter().filter_map(compare).collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

/// What a run prints, and the fault that ends it.
fn failure(program: &str, query: &str, settings: &RunSettings) -> (Capture, Fault) {
    match fixture(program).run_with(&asking(query), settings) {
        (
            capture,
            simlens_sim::Outcome {
                ending: Err(Stop::Fault(fault)),
                ..
            },
        ) => (capture, *fault),
        (_, outcome) => panic!("the run ends with {outcome:?}"),
    }
}

/// Analysis and runs are given this much stack.
fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(test);
    thread
        .expect("the thread starts")
        .join()
        .expect("the test passes");
}
