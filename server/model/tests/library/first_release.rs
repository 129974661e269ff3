//! Programs written against the crates of the first release. They must keep compiling as they are,
//! so the settings are spelt out in full and the errors are matched without a wildcard.

use simlens_base::{CompileOptions, Database, FilePath, Refusal};
use simlens_sim::{
    Budget, Capture, Fault, Interrupt, Override, Progress, RunSettings, Stop, Value, VerifySettings,
};

const OPTIONS: CompileOptions = CompileOptions {
    queries: Vec::new(),
    world: None,
    target: None,
    engine: None,
    debug: false,
};

fn settings(name: &str, value: &str) -> RunSettings {
    RunSettings {
        seed: 1,
        steps: None,
        overrides: vec![Override::new(name, value)],
        strategy: None,
        record: false,
        budget: Budget::default(),
        probe: None,
    }
}

fn describe(stop: Stop) -> String {
    match stop {
        Stop::Fault(fault) => {
            let Fault {
                message,
                site: _,
                notes: _,
            } = *fault;
            format!("fault: {message}")
        }
        Stop::Usage(message) => format!("usage: {message}"),
        Stop::Interrupted(Interrupt::Stopped | Interrupt::TimedOut) => "interrupted".into(),
    }
}

#[test]
fn a_client_checks_compiles_and_runs_through_the_lower_crates() {
    let language = simlens_ide::language_by_id("tbsl").unwrap();
    let mut db = Database::new(simlens_ide::languages());
    let path = FilePath::new("/pond.tbsl");
    let file = db.set_file(&path, language, "Print(pond->fish);");
    assert_eq!(simlens_ide::diagnostics(&db, file).len(), 1);

    let text = r#"Init pond (("fish", 1)); Turns(4); Print("fish: ", pond->fish);"#;
    let file = db.set_file(&path, language, text);
    let program = match language.compile(&db, file, &OPTIONS) {
        Ok(program) => program,
        Err(Refusal::Query { text, diagnostics }) => panic!("{text}: {diagnostics:?}"),
        Err(Refusal::Stop { stop, sources: _ }) => panic!("{}", describe(stop)),
    };
    let mut simulation = program.start(&settings("pond.fish", "7")).unwrap();
    let mut host = Capture::default();
    match simulation.advance(&mut host).unwrap() {
        Progress::Step => assert_eq!(simulation.steps(), 0),
        Progress::Working | Progress::Finished(_) => panic!("step 0 comes first"),
    }
    match &simulation.values()[0] {
        Value::Number { value, text } => assert_eq!((*value, text.as_str()), (7.0, "7")),
        Value::Text(_) | Value::Missing => panic!("fish are counted"),
    }
    let outcome = simlens_sim::run(simulation.as_mut(), &mut host);
    assert_eq!((outcome.steps, host.output.as_str()), (4, "fish: 7\n"));

    let refusal = program.start(&settings("pond.frogs", "7")).err().unwrap();
    assert!(describe(refusal).starts_with("usage: "));
    let verify = VerifySettings {
        overrides: Vec::new(),
        max_states: VerifySettings::DEFAULT_MAX_STATES,
        strategy: None,
        threads: None,
        budget: Budget::default(),
    };
    let refusal = program.verify(&verify, &mut host).unwrap_err();
    assert_eq!(describe(refusal), "usage: only SEAL models can be verified");
}
