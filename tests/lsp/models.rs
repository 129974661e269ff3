//! Models of several files.

use serde_json::json;
use simlens_test_support::lsp::range;

use crate::editor::{Editor, FAULTY, at, each};

const MAIN: &str = "def depth = 4 end;\ninclude \"part.sem\";\n\
    world w = activity a = [ Print(twice); StopSimulation() ]; end; transition(entry, a); end;";
const PART: &str = "def twice = depth * 2 end;";

#[test]
fn the_models_of_a_file_are_listed_with_their_files() {
    let mut editor = Editor::new(&[("a.sem", MAIN), ("b.sem", MAIN), ("part.sem", PART)]);
    let [a, b, part] = ["a.sem", "b.sem", "part.sem"].map(|name| editor.uri(name));
    let model = |main: &String| json!({"uri": main, "files": [main, part]});
    assert_eq!(
        editor
            .client
            .command("simlens.models", json!({"uri": part})),
        json!({"models": [model(&a), model(&b)]})
    );
    assert_eq!(
        editor.client.command("simlens.models", json!({"uri": b})),
        json!({"models": [model(&b)]})
    );
}

#[test]
fn running_an_included_file_runs_the_model_that_includes_it() {
    let mut editor = Editor::new(&[
        ("m.sem", MAIN),
        ("part.sem", PART),
        (
            "m.qlg",
            "?- [part]\nfun depth() -> int\ndepth() -> 4\nact main()\nmain() ~> show()\n",
        ),
        (
            "part.qlg",
            "act show()\nshow() ~> write_list([depth() * 2, nl_])\n",
        ),
    ]);
    let lens = editor
        .client
        .ask_about("codeLens", &editor.uri("part.qlg"), json!({}));
    for argument in [
        json!({"uri": editor.uri("part.sem")}),
        json!({"uri": editor.uri("part.qlg")}),
        lens[0]["command"]["arguments"][0].clone(),
    ] {
        let end = editor.client.run(argument);
        assert!(end["output"].as_str().unwrap().starts_with("8\n"), "{end}");
    }
}

/// VS Code's client forgets a document's result ID when it is closed, but keeps its diagnostics.
#[test]
fn a_renamed_file_is_cleared_for_a_client_that_no_longer_asks_about_it() {
    let mut editor = Editor::with(json!({"textDocument": {"diagnostic": {}}}), &[]);
    let pull = |editor: &mut Editor| {
        let params = json!({"previousResultIds": []});
        editor.client.ask("workspace/diagnostic", params)["items"].take()
    };
    pull(&mut editor);
    let old = editor.open("old.tbsl", FAULTY);
    editor.client.ask_about("diagnostic", &old, json!({}));
    editor.client.close(&old);
    let reports = pull(&mut editor);
    assert_eq!(
        (each(&reports, "/uri"), each(&reports, "/items")),
        (vec![json!(old)], vec![json!([])])
    );
    assert!((0..5).any(|_| pull(&mut editor) == json!([])));
}

#[cfg(unix)]
#[test]
fn a_jump_stays_on_its_side_of_a_link() {
    let mut editor = Editor::new(&[("v2/m.sem", MAIN), ("v2/part.sem", "def twice = lost end;")]);
    // The link comes first in the order of names, and is the first to be scanned again.
    std::fs::rename(editor.folder.path("v2"), editor.folder.path("v3")).unwrap();
    std::os::unix::fs::symlink("v3", editor.folder.path("current")).unwrap();
    editor.errors("v3/part.sem", 1);
    for folder in ["v3", "current"] {
        let uri = editor.open(&format!("{folder}/m.sem"), MAIN);
        let found = editor
            .client
            .ask_about("definition", &uri, at(MAIN, "twice"));
        assert_eq!(
            each(&found, "/uri"),
            [editor.uri(&format!("{folder}/part.sem"))]
        );
        editor.client.close(&uri);
    }

    // Its errors are listed under the link only while it is open under that name.
    let uri = editor.open("current/part.sem", "def twice = lost end;");
    editor.errors("current/part.sem", 1);
    editor.client.close(&uri);
    editor.errors("current/part.sem", 0);
    editor.errors("v3/part.sem", 1);
}

#[test]
fn results_and_open_documents_outlive_the_freeing_of_removed_files() {
    let failing = "Init a ((\"n\", 0));\nPrint(1 / a->n);\n";
    let mut editor = Editor::new(&[("m.sem", MAIN), ("part.sem", PART), ("bad.tbsl", FAULTY)]);
    let main = editor.open("m.sem", MAIN);
    let failed = editor.open("m.tbsl", failing);
    editor.client.run(json!({"uri": failed}));
    editor.errors("m.tbsl", 1);
    let large = format!("/* {} */\n{FAULTY}", "padding ".repeat(20_000));
    for name in ["a.tbsl", "b.tbsl"] {
        let uri = editor.open(name, &large);
        editor.errors(name, 1);
        editor.client.close(&uri);
        editor.errors(name, 0);
    }
    editor.client.change(&main, range(MAIN, "depth"), "width");
    editor.errors("part.sem", 1);
    editor.errors("bad.tbsl", 1);
    assert_eq!(editor.errors("m.tbsl", 1)[0]["code"], "run-time");
    editor.client.change(&failed, range(failing, "0"), "1");
    editor.errors("m.tbsl", 0);
}
