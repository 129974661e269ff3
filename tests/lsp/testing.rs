//! A model's own tests, from lenses and from a test explorer.

use serde_json::{Value, json};
use simlens_test_support::lsp::range;

use crate::editor::{Editor, assert_says, each};

const MAIN: &str = "def mutable honey = 0 end;\ninclude \"checks.sem\";\n\
    world w = activity work = [ honey := honey + 1 ]; end; transition(entry, work); end;";
const CHECKS: &str =
    "test \"it fills\" after 2 = honey = 2 end;\ntest \"it fills\" after 3 = honey = 2 end;\n";

#[test]
fn a_lens_runs_its_own_test_and_the_result_stands_at_it() {
    let mut editor = Editor::new(&[("m.sem", MAIN), ("checks.sem", CHECKS)]);
    let uri = editor.uri("checks.sem");
    let lenses = editor.client.ask_about("codeLens", &uri, json!({}));
    assert_eq!(each(&lenses, "/command/title"), ["Run test"; 2]);
    let ends = each(&lenses, "/command/arguments/0").into_iter();
    let ends: Vec<_> = ends.map(|argument| editor.client.run(argument)).collect();
    assert_eq!(each(&json!(ends), "/status"), ["finished", "failed"]);
    assert_says(&ends[1]["summary"], "m.sem --seed 1 --steps 3");
    let error = &editor.errors("checks.sem", 1)[0];
    assert_eq!(error["range"]["start"]["line"], 1);
    assert_says(&error["message"], "`honey` is 3");
    let hints = editor
        .client
        .ask_about("inlayHint", &uri, json!({"range": range(CHECKS, CHECKS)}));
    assert_eq!(each(&hints, "/label"), ["passed"]);
}

#[test]
fn an_explorer_lists_the_tests_and_runs_them_on_the_editors_text() {
    let capabilities = json!({"experimental": {"simlensTests": true}});
    let mut editor = Editor::with(capabilities, &[("m.sem", MAIN), ("checks.sem", CHECKS)]);
    let tests = editor.client.command("simlens.tests", Value::Null)["tests"].take();
    assert_eq!(each(&tests, "/name"), ["it fills"; 2]);
    assert_eq!(each(&tests, "/range/start/line"), [0, 1]);
    let uri = editor.open(
        "checks.sem",
        &format!("\n{}", CHECKS.replace("2 end", "3 end")),
    );
    let lenses = editor.client.ask_about("codeLens", &uri, json!({}));
    assert_eq!(each(&lenses, "/command/command"), ["simlens.runTest"; 2]);
    assert_eq!(
        each(&lenses, "/command/arguments/0/target"),
        each(&tests, "/target")
    );

    let run = |editor: &mut Editor, position: usize| {
        let argument = json!({"uri": uri, "target": tests[position]["target"]});
        editor.client.command("simlens.test", argument)
    };
    assert_eq!(run(&mut editor, 0)["passed"], false);
    assert_eq!(run(&mut editor, 1)["passed"], true);
    editor.client.change(&uri, Value::Null, "");
    assert_says(&run(&mut editor, 0)["summary"], "no longer has this test");
}
