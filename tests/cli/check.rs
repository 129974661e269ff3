//! `check`, `fmt`, `new` and `explain`.

use serde_json::json;
use simlens_test_support::{Finished, Sandbox};

const MISSPELT: &str = "def height = 3 end;\ndef area = \"é\" + ToString(hieght) end;\n";

#[test]
fn a_diagnostic_shows_its_line_and_the_nearest_name() {
    let finished = Sandbox::new()
        .with_file("m.sem", MISSPELT)
        .run(&["check", "m.sem"])
        .expect(1);
    insta::assert_snapshot!(finished.stdout + &finished.stderr);
}

#[test]
fn json_is_sorted_by_path_and_counts_characters() {
    let sandbox = Sandbox::new()
        .with_file("b.sem", MISSPELT)
        .with_file("a.sem", MISSPELT);
    let found = sandbox
        .run(&["check", "b.sem", "a.sem", "./b.sem", "--format", "json"])
        .expect(1)
        .json();
    let place = |entry: &serde_json::Value| {
        json!([
            entry["path"],
            entry["line"],
            entry["column"],
            entry["end_column"]
        ])
    };
    let places: Vec<_> = found.as_array().unwrap().iter().map(place).collect();
    assert_eq!(
        places,
        [json!(["a.sem", 2, 27, 33]), json!(["b.sem", 2, 27, 33])]
    );
    assert_eq!(found[0]["code"], "unknown-name");
    assert_eq!(found[0]["help"], "did you mean `height`?");
}

#[test]
fn a_folder_is_searched_but_for_what_git_ignores() {
    let sandbox = Sandbox::new()
        .with_file(".gitignore", "old/\n")
        .with_file("old/m.sem", MISSPELT)
        .with_file("new/deep/M.SEM", MISSPELT);
    let found = sandbox
        .run(&["check", ".", "--format", "json"])
        .expect(1)
        .json();
    assert_eq!(found.as_array().unwrap().len(), 1);
    assert_eq!(found[0]["path"], "new/deep/M.SEM");
}

#[test]
fn a_mistake_in_an_included_file_is_reported_there() {
    let sandbox = Sandbox::new()
        .with_file("m.sem", "include \"lib/part.sem\";\n")
        .with_file("lib/part.sem", MISSPELT);
    assert_eq!(
        sandbox
            .run(&["check", "m.sem", "--format", "json"])
            .expect(1)
            .json()[0]["path"],
        "lib/part.sem"
    );
    sandbox
        .run(&["run", "m.sem"])
        .expect(1)
        .says("lib/part.sem:2:27");
}

#[test]
fn warnings_fail_only_if_denied() {
    let sandbox = Sandbox::new().with_file("m.sem", super::world("", "def spare = 1 end"));
    sandbox
        .run(&["check", "m.sem"])
        .expect(0)
        .says("0 errors, 1 warning");
    sandbox
        .run(&["check", "m.sem", "--deny-warnings"])
        .expect(1);
}

#[test]
fn fix_straightens_pasted_text_in_the_files_own_encoding() {
    let sandbox =
        Sandbox::new().with_file("m.tbsl", b"Print(\x93caf\xe9\x94);\r\nPrint(3 \x96 1);\r\n");
    sandbox
        .run(&["check", "m.tbsl", "--fix", "--deny-warnings"])
        .expect(0);
    assert_eq!(
        std::fs::read(sandbox.path("m.tbsl")).unwrap(),
        b"Print(\"caf\xe9\");\r\nPrint(3 - 1);\r\n"
    );
}

#[test]
fn fix_does_not_guess() {
    let sandbox = Sandbox::new().with_file("m.sem", MISSPELT);
    sandbox.run(&["check", "m.sem", "--fix"]).expect(1);
    assert_eq!(sandbox.read("m.sem"), MISSPELT);
}

#[test]
fn fmt_goes_on_past_a_broken_file_and_leaves_it() {
    let sandbox = Sandbox::new()
        .with_file("a.sem", "def  a = ( end;")
        .with_file("b.sem", "def  b=1 end;");
    assert_eq!(
        sandbox.run(&["fmt", "b.sem", "--check"]).expect(1).stdout,
        "b.sem is not formatted\n"
    );
    sandbox.run(&["fmt", "."]).expect(1).says("a.sem:1:");
    assert_eq!(
        [sandbox.read("a.sem"), sandbox.read("b.sem")],
        ["def  a = ( end;", "def b = 1 end;\n"]
    );
}

#[test]
fn fmt_is_a_filter_for_standard_input() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["fmt", "-", "--language", "sem"]);
    assert_eq!(
        Finished::of(&mut command, b"def  b=1 end;").output(),
        "def b = 1 end;\n"
    );
}

#[test]
fn a_new_model_of_each_language_is_clean_and_runs() {
    assert_eq!(simlens_ide::languages().len(), 6);
    for language in simlens_ide::languages() {
        let (sandbox, name) = (Sandbox::new(), format!("model.{}", language.extension()));
        sandbox.run(&["new", language.id()]).expect(0);
        sandbox.run(&["check", &name, "--deny-warnings"]).expect(0);
        sandbox.run(&["fmt", &name, "--check"]).expect(0);
        assert_ne!(sandbox.run(&["run", &name]).output(), "", "{name}");
        sandbox.write(&name, "mine");
        sandbox
            .run(&["new", language.id()])
            .expect(2)
            .says("exists");
        assert_eq!(sandbox.read(&name), "mine");
    }
}

#[test]
fn explain_gives_examples_or_the_nearest_code() {
    let sandbox = Sandbox::new();
    let page = sandbox
        .run(&["explain", "unknown-name", "--language", "sem"])
        .output();
    assert!(
        page.contains("Wrong:") && page.contains("Right:") && !page.contains("TBSL"),
        "{page}"
    );
    sandbox
        .run(&["explain", "unkown-name"])
        .expect(2)
        .says("did you mean `unknown-name`?");
}

#[test]
fn a_faulty_call_is_status_2() {
    let sandbox = Sandbox::new().with_file("m.txt", "").with_file("m.sem", "");
    sandbox
        .run(&["check", "gone.sem"])
        .expect(2)
        .says("`gone.sem`: no such file");
    sandbox
        .run(&["check", "m.txt"])
        .expect(2)
        .says("--language");
    sandbox.run(&["check", "-"]).expect(2).says("--language");
    sandbox
        .run(&["run", "m.sem", "--seed", "soon"])
        .expect(2)
        .says("--seed");
    sandbox
        .run(&["run", "m.sem", "--query", "1 + gone"])
        .expect(2)
        .says("<query>:1:5");
    sandbox.run(&["verify", "m.sem"]).expect(2).says("SEAL");
    sandbox
        .run(&["export", "m.sem", "--to", "prism"])
        .expect(2)
        .says("SEAL");
}

#[test]
fn the_shell_is_given_completions_and_a_manual() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run(&["completions", "bash"])
            .output()
            .contains("--deny-warnings")
    );
    assert!(
        sandbox
            .run(&["man"])
            .output()
            .contains(".SH \"SIMLENS VERIFY\"")
    );
}
