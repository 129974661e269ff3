//! Diagnostics, pushed and pulled.

use serde_json::{Value, json};
use simlens_test_support::lsp::range;

use crate::editor::{CLEAN, Editor, FAULTY, assert_says, each};

const LIBRARY: &str = "def depth = 1 end;";
const USER: &str = "include \"lib.sem\";\ndef twice = depth * 2 end;";

fn pulling(files: &[(&str, &str)]) -> Editor {
    let capabilities = json!({
        "textDocument": {"diagnostic": {}},
        "workspace": {"diagnostics": {"refreshSupport": true}},
        "experimental": {"simlensRuns": true},
    });
    Editor::with(capabilities, files)
}

#[test]
fn files_that_are_not_open_are_checked_unless_they_are_ignored() {
    let mut editor = Editor::new(&[
        (".gitignore", "a/"),
        ("a/m.tbsl", FAULTY),
        ("b/m.tbsl", FAULTY),
    ]);
    let error = &editor.errors("b/m.tbsl", 1)[0];
    assert_eq!(
        (&error["code"], &error["range"]),
        (&json!("unknown-name"), &range(FAULTY, "flok"))
    );
    assert_says(&error["message"], "did you mean `flock`?");
    assert_eq!(editor.client.published.len(), 1);
}

#[test]
fn closing_goes_back_to_what_the_disk_holds() {
    let mut editor = Editor::new(&[
        ("saved.tbsl", CLEAN),
        ("broken.tbsl", FAULTY),
        (".hidden/m.tbsl", FAULTY),
    ]);
    for (name, text, while_open, after) in [
        ("saved.tbsl", FAULTY, 1, 0),
        ("broken.tbsl", CLEAN, 0, 1),
        ("unsaved.tbsl", FAULTY, 1, 0),
        (".hidden/m.tbsl", FAULTY, 1, 0),
    ] {
        let uri = editor.open(name, text);
        assert_eq!(editor.client.checked(&uri).len(), while_open);
        editor.client.close(&uri);
        editor.errors(name, after);
    }
}

#[test]
fn an_edit_reaches_the_files_that_include_it() {
    let mut editor = Editor::new(&[("lib.sem", LIBRARY), ("m.sem", USER)]);
    let uri = editor.open("lib.sem", LIBRARY);
    editor.client.checked(&uri);
    editor.client.change(&uri, range(LIBRARY, "depth"), "width");
    editor.errors("m.sem", 1);
    editor.client.close(&uri);
    editor.errors("m.sem", 0);
}

#[test]
fn dropping_an_include_reaches_the_file_that_was_included() {
    let main = "include \"part.sem\";\ndef depth = 1 end;";
    let mut editor = Editor::new(&[("part.sem", "def twice = depth * 2 end;"), ("m.sem", main)]);
    let uri = editor.open("m.sem", main);
    editor.client.checked(&uri);
    editor
        .client
        .change(&uri, range(main, "include \"part.sem\";"), "");
    editor.errors("part.sem", 1);
}

#[test]
fn a_file_that_is_too_large_or_no_text_says_so() {
    let mut editor = Editor::new(&[("binary.tbsl", "\u{7f}ELF\0\0\0\0")]);
    assert_eq!(editor.errors("binary.tbsl", 1)[0]["code"], "not-text");
    std::fs::File::create(editor.folder.path("huge.tbsl"))
        .unwrap()
        .set_len(8 << 30)
        .unwrap();
    assert_says(&editor.errors("huge.tbsl", 1)[0]["message"], "64 MiB");
}

#[test]
fn a_flood_of_errors_is_cut_and_counted() {
    let mut editor = Editor::new(&[("m.tbsl", &"Print(x);\n".repeat(10_050))]);
    assert_says(
        &editor.errors("m.tbsl", 10_001)[10_000]["message"],
        "of 10050 diagnostics",
    );
}

#[test]
fn a_client_that_pulls_is_pushed_only_run_time_errors() {
    let mut editor = pulling(&[("other.tbsl", FAULTY)]);
    let text = "Init a ((\"n\", 0), (\"n\", 0));\nPrint(1 / a->n);\n";
    let uri = editor.open("m.tbsl", text);
    editor.client.run(json!({"uri": uri}));
    editor.errors("m.tbsl", 1);
    assert_eq!(editor.client.published.len(), 1);
    assert_eq!(
        each(&editor.client.published[&uri]["diagnostics"], "/code"),
        ["run-time"]
    );
    assert_eq!(
        each(
            &editor.client.ask_about("diagnostic", &uri, json!({}))["items"],
            "/severity"
        ),
        [2]
    );
    editor.client.change(&uri, Value::Null, FAULTY);
    editor.errors("m.tbsl", 0);
}

#[test]
fn a_pull_says_when_nothing_has_changed() {
    let mut editor = pulling(&[]);
    let uri = editor.open("m.tbsl", FAULTY);
    let known = json!({"previousResultId": editor.client.ask_about("diagnostic", &uri, json!({}))["resultId"]});
    assert_eq!(
        editor.client.ask_about("diagnostic", &uri, known.clone())["kind"],
        "unchanged"
    );
    editor.client.change(&uri, Value::Null, CLEAN);
    assert_eq!(
        editor.client.ask_about("diagnostic", &uri, known)["items"],
        json!([])
    );
}

#[test]
fn the_workspace_can_be_pulled_and_a_deleted_file_is_cleared() {
    let mut editor = pulling(&[("a.tbsl", FAULTY), ("b.tbsl", FAULTY)]);
    let first = editor
        .client
        .ask("workspace/diagnostic", json!({"previousResultIds": []}))["items"]
        .take();
    assert_eq!(each(&first, "/items/0/code"), ["unknown-name"; 2]);
    editor.client.next("workspace/diagnostic/refresh");
    std::fs::remove_file(editor.folder.path("b.tbsl")).unwrap();
    editor.client.next("workspace/diagnostic/refresh");
    let known = [0, 1].map(|at| json!({"uri": first[at]["uri"], "value": first[at]["resultId"]}));
    let second = editor
        .client
        .ask("workspace/diagnostic", json!({"previousResultIds": known}))["items"]
        .take();
    assert_eq!(each(&second, "/kind"), ["unchanged", "full"]);
    assert_eq!(
        (&second[1]["uri"], &second[1]["items"]),
        (&json!(editor.uri("b.tbsl")), &json!([]))
    );
}
