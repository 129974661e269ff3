//! Feeds damaged models to every parser, checker, formatter and engine.
//!
//! A short pass runs with the other tests. `cargo xtask fuzz` goes on for longer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use simlens_base::testing::{Fixture, mutate};
use simlens_base::text::{apply_edits, is_blank};
use simlens_base::{CompileOptions, Diagnostic, Engine, Language, TextRange, TextSize};
use simlens_sim::{
    Budget, Host, Interrupt, Observer, Program, Random, RunSettings, Simulation, Stop,
};
use simlens_test_support::repository;

const SHORT_PASS: u64 = 600;
const STACK_BYTES: usize = 64 << 20;
/// A damaged model may well run for ever, so it is interrupted after this long.
const RUN_TIME: Duration = Duration::from_millis(150);
/// One input that takes longer than this has met a hang.
const PATIENCE: Duration = Duration::from_secs(60);

type Sample = (&'static dyn Language, String);

#[test]
fn damaged_models_do_no_harm() {
    let number = |name| env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (first, seconds) = (
        number("SIMLENS_FUZZ_SEED").unwrap_or(1),
        number("SIMLENS_FUZZ_SECONDS"),
    );
    let (samples, start) = (samples(), Instant::now());
    let goes_on = |seed: &u64| {
        seconds.map_or(*seed < first + SHORT_PASS, |limit| {
            start.elapsed().as_secs() < limit
        })
    };
    let (mut tried, mut ran, mut findings) = (0, 0, Vec::new());
    for seed in (first..).take_while(goes_on) {
        let (language, text) = damaged(&samples, seed);
        tried += 1;
        match try_in_time(language, text.clone()) {
            Some(did_run) => ran += u64::from(did_run),
            None => findings.push(keep(language, &text, seed)),
        }
    }
    println!("tried {tried} inputs, of which {ran} were sound enough to run");
    assert_eq!(findings, [""; 0], "each file is named after its seed");
    assert!(ran > 0);
}

/// The examples, the templates and the examples of the diagnostics, by language.
fn samples() -> Vec<Vec<Sample>> {
    let walk = ignore::WalkBuilder::new(repository().join("examples"))
        .sort_by_file_name(Ord::cmp)
        .build();
    let paths: Vec<_> = walk.map(|entry| entry.unwrap().into_path()).collect();
    let of_language = |&language: &&'static dyn Language| {
        let own = paths.iter().filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == language.extension())
        });
        let large: Vec<_> = own
            .map(|path| fs::read_to_string(path).unwrap())
            .chain([language.template().into()])
            .collect();
        let small = language
            .codes()
            .iter()
            .flat_map(|code| [code.wrong, code.right])
            .map(String::from);
        // As many large texts as small ones, since they reach further.
        let texts = small
            .zip(large.iter().cycle().cloned())
            .flat_map(<[String; 2]>::from);
        texts.map(|text| (language, text)).collect()
    };
    simlens_ide::languages().iter().map(of_language).collect()
}

fn damaged(samples: &[Vec<Sample>], seed: u64) -> Sample {
    let mut random = Random::new(seed);
    let of_language = &samples[random.index(samples.len())];
    let (language, text) = &of_language[random.index(of_language.len())];
    let rounds = [1, 1, 1, 2, 4][random.index(5)];
    (
        *language,
        (0..rounds).fold(text.clone(), |text, _| mutate(&text, &mut random)),
    )
}

/// Whether the model ran; `None` after a panic or a hang.
fn try_in_time(language: &'static dyn Language, text: String) -> Option<bool> {
    let (send, result) = mpsc::channel();
    let work = move || send.send(catch_unwind(AssertUnwindSafe(|| exercise(language, &text))).ok());
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .unwrap();
    result.recv_timeout(PATIENCE).ok().flatten()
}

fn keep(language: &dyn Language, text: &str, seed: u64) -> String {
    let folder = repository().join("target/findings");
    fs::create_dir_all(&folder).unwrap();
    let path = folder.join(format!("{seed}.{}", language.extension()));
    fs::write(&path, text).unwrap();
    println!("finding: {}", path.display());
    path.display().to_string()
}

fn exercise(language: &'static dyn Language, text: &str) -> bool {
    let fixture = Fixture::new(language, text);
    let diagnostics = fixture.diagnostics();
    check_ranges(&fixture, &diagnostics);
    check_formatting(&fixture, &diagnostics);
    ask_at_some_places(&fixture);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return false;
    }
    let outputs = [Engine::Interpreter, Engine::Native].map(|engine| {
        let options = CompileOptions {
            engine: Some(engine),
            ..CompileOptions::default()
        };
        run(&fixture.compile(&options).ok()?)
    });
    if let [Some(one), Some(other)] = &outputs {
        assert_eq!(one, other, "two runs differ");
    }
    outputs[0].is_some()
}

fn check_ranges(fixture: &Fixture, diagnostics: &[Diagnostic]) {
    let text = fixture.text();
    let index = fixture.language.index(&fixture.db, fixture.file);
    let edits = diagnostics
        .iter()
        .flat_map(|diagnostic| &diagnostic.fixes)
        .flat_map(|fix| &fix.edits);
    let whole = TextRange::up_to(TextSize::of(text));
    let hints = fixture.language.hints(&fixture.db, fixture.file, whole);
    let ranges = (diagnostics.iter().map(|diagnostic| diagnostic.range))
        .chain(edits.map(|edit| edit.range))
        .chain(
            index
                .symbols
                .iter()
                .flat_map(|symbol| [symbol.range, symbol.name_range]),
        )
        .chain(index.references.iter().map(|reference| reference.range))
        .chain(hints.iter().map(|hint| TextRange::empty(hint.offset)));
    for range in ranges {
        assert!(
            text.get(std::ops::Range::from(range)).is_some(),
            "{range:?} is no part of the text"
        );
    }
}

/// The editor's questions about a cursor, which must not panic.
fn ask_at_some_places(fixture: &Fixture) {
    let (db, file, text) = (&fixture.db, fixture.file, fixture.text());
    let mut random = Random::new(text.len() as u64);
    fixture.language.runnables(db, file);
    for _ in 0..4 {
        let offset = text.floor_char_boundary(random.index(text.len() + 1));
        let offset = TextSize::new(offset as u32);
        fixture.language.describe(db, file, offset);
        fixture.language.completions(db, file, offset);
        fixture.language.signature(db, file, offset);
    }
}

fn check_formatting(fixture: &Fixture, diagnostics: &[Diagnostic]) {
    let Some(edits) = simlens_ide::format(&fixture.db, fixture.file) else {
        return;
    };
    let formatted = apply_edits(fixture.text(), &edits);
    assert_eq!(
        formatted.replace(is_blank, ""),
        fixture.text().replace(is_blank, "")
    );
    let again = Fixture::new(fixture.language, &formatted);
    assert_eq!(
        again.formatted().as_ref(),
        Some(&formatted),
        "formatting does not settle"
    );
    let codes = |diagnostics: &[Diagnostic]| {
        diagnostics
            .iter()
            .filter(|found| found.is_error())
            .map(|found| found.code.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        codes(&again.diagnostics()),
        codes(diagnostics),
        "formatting changes the meaning"
    );
}

/// What a run prints and observes, and how it ends; `None` if it is refused or meets a limit.
fn run(program: &Arc<dyn Program>) -> Option<String> {
    let steps = program.has_values().then_some(3);
    let settings = RunSettings {
        steps,
        record: true,
        budget: Budget::new(64 << 20),
        ..RunSettings::default()
    };
    let mut simulation = program.start(&settings).ok()?;
    let (_running, ended) = mpsc::channel::<()>();
    thread::spawn(move || {
        _ = ended.recv_timeout(RUN_TIME);
        settings.budget.interrupt(Interrupt::TimedOut);
    });
    let mut transcript = Transcript::default();
    let outcome = simlens_sim::run(simulation.as_mut(), &mut transcript);
    _ = (simulation.annotations(), simulation.remarks());
    match &outcome.ending {
        Err(Stop::Interrupted(_)) => None,
        Err(Stop::Fault(fault)) if fault.message.contains("memory") => None,
        _ => Some(format!("{}{outcome:?}", transcript.0)),
    }
}

#[derive(Default)]
struct Transcript(String);

impl Host for Transcript {
    fn print(&mut self, text: &str) {
        if self.0.len() < 1 << 20 {
            self.0 += text;
        }
    }
}

impl Observer for Transcript {
    fn observe(&mut self, simulation: &dyn Simulation) {
        let objects = simulation.scene(5).map(|scene| scene.objects.len());
        self.print(&format!("{:?} {objects:?}\n", simulation.values()));
    }
}
