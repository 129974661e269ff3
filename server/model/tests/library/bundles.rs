//! Loading a model from memory, from disk, from a database and from another process.

use simlens_base::{Database, FilePath};
use simlens_model::{BuildOptions, Bundle, SetupError};
use simlens_sim::{Capture, Override, RunSettings, Setting};

use crate::compile;

const MAIN: &str = "include \"parts/numbers.sem\";
world w = activity go = [ Print(answer) ]; end; transition(entry, go); transition(go, exit); end;
";
const NUMBERS: &str = "def answer = 42 end;\n";

fn output(bundle: Bundle) -> String {
    let model = bundle
        .check()
        .unwrap()
        .compile(&BuildOptions::default())
        .unwrap();
    let mut host = Capture::default();
    let outcome = model
        .start(&RunSettings::default())
        .unwrap()
        .finish(&mut host);
    assert!(outcome.ending.is_ok(), "{outcome:?}");
    host.output
}

fn sent(bundle: &Bundle) -> Vec<u8> {
    let mut bytes = Vec::new();
    bundle.write_to(&mut bytes).unwrap();
    bytes
}

#[test]
fn includes_are_found_in_memory() {
    let bundle = Bundle::from_memory([("m.sem", MAIN), ("parts/numbers.sem", NUMBERS)]);
    assert_eq!(output(bundle.unwrap()), "42\n");
}

#[test]
fn errors_come_as_data_and_as_text() {
    let files = [
        ("m.sem", MAIN),
        ("parts/numbers.sem", "\ndef answer = nothing end;"),
    ];
    let error = Bundle::from_memory(files).unwrap().check().err().unwrap();
    let first = error.errors()[0];
    assert_eq!(
        (first.path.as_str(), first.line, first.column),
        ("parts/numbers.sem", 2, 14)
    );
    assert!(
        error.to_string().contains("2 | def answer = nothing end;"),
        "{error}"
    );
}

#[test]
fn a_bundle_outlives_its_files_and_travels_whole() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let real = if cfg!(unix) { "elsewhere" } else { "parts" };
    std::fs::create_dir(folder.path().join(real)).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(real, folder.path().join("parts")).unwrap();
    write("m.sem", MAIN);
    write("parts/numbers.sem", NUMBERS);
    let bundle = Bundle::from_disk(&folder.path().join("m.sem"), None).unwrap();
    assert!(bundle.holds(&folder.path().join("parts/numbers.sem")));
    drop(folder);

    let bytes = [sent(&bundle), b"what follows".into()].concat();
    let mut input = bytes.as_slice();
    assert_eq!(output(Bundle::read_from(&mut input).unwrap()), "42\n");
    assert_eq!(input, b"what follows");
}

#[test]
fn a_damaged_or_newer_bundle_is_refused() {
    let bytes = sent(&Bundle::from_memory([("m.sem", NUMBERS)]).unwrap());
    assert!(Bundle::read_from(&mut &bytes[..bytes.len() / 2]).is_err());
    let newer = String::from_utf8(bytes)
        .unwrap()
        .replace("\"version\":1", "\"version\":9");
    let error = Bundle::read_from(&mut newer.as_bytes()).err().unwrap();
    assert!(error.to_string().contains("version 9"), "{error}");
}

#[test]
fn an_editors_texts_are_copied() {
    let sem = simlens_ide::language_by_id("sem").unwrap();
    let mut db = Database::new(simlens_ide::languages());
    let main = db.set_file(&FilePath::new("/w/m.sem"), sem, MAIN);
    let path = FilePath::new("/w/parts/numbers.sem");
    let numbers = db.set_file(&path, sem, NUMBERS);
    let bundle = Bundle::from_database(&db, main, &[numbers]);
    db.set_file(&path, sem, "def answer = 0 end;");
    assert_eq!(output(bundle), "42\n");
}

#[test]
fn every_engine_refuses_an_unknown_name_with_a_typed_error() {
    for language in simlens_ide::languages() {
        let model = compile(&format!("m.{}", language.extension()), language.template());
        let settings = RunSettings {
            overrides: vec![Override::new("no.such", "1")],
            ..RunSettings::default()
        };
        let Err(SetupError::Setting(error)) = model.start(&settings) else {
            panic!("{language:?} gives no typed error");
        };
        assert_eq!(error.setting(), Setting::Overrides);
        assert!(!error.reason().contains("--"), "{error:?}");
    }
}
