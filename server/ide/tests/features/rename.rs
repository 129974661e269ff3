use crate::fixture::{Workspace, path};

fn renamed(w: &Workspace, name: &str) -> Vec<String> {
    w.edited(&simlens_ide::rename(&w.db, w.file, w.cursor, name).unwrap())
}

#[track_caller]
fn refuses(w: &Workspace, name: &str, reason: &str) {
    let refusal = simlens_ide::rename(&w.db, w.file, w.cursor, name).unwrap_err();
    assert!(refusal.contains(reason), "{refusal}");
}

fn after_move(w: &Workspace, from: &str, to: &str) -> Vec<String> {
    w.edited(&simlens_ide::update_includes(
        &w.db,
        &[(path(from), path(to))],
    ))
}

#[test]
fn a_rename_reaches_all_files() {
    let w = Workspace::new(&[
        ("m.sem", r#"include "lib.sem"; def b = ‸a + a end;"#),
        ("lib.sem", "def a = 1 end;"),
    ]);
    assert_eq!(
        renamed(&w, "größe"),
        [
            "lib.sem: def größe = 1 end;",
            r#"m.sem: include "lib.sem"; def b = größe + größe end;"#
        ]
    );
}

#[test]
fn errors_that_were_there_do_not_stand_in_the_way() {
    let w = Workspace::sem("def ‸long = 1 end; def b = long + missing end;");
    assert_eq!(
        renamed(&w, "a"),
        ["m.sem: def a = 1 end; def b = a + missing end;"]
    );
}

#[test]
fn a_qulog_item_with_a_syntax_error_is_renamed_too() {
    for text in [
        "dyn ‸old(int)\nold(1)\nrel p(int)\np(X) <= old(X) & X > \n",
        "int ‸old := 0\nact p()\np() ~> old := $old + 1; write_list([1 +])\n",
        "def colour ::= ‸old | red\nrel p(colour)\np(old) <= 1 >\n",
        "def ‸old ::= green | red\nrel p(old, \n",
    ] {
        let expected = text.replace('‸', "").replace("old", "newer");
        let w = Workspace::new(&[("m.qlg", text)]);
        assert_eq!(renamed(&w, "newer"), [format!("m.qlg: {expected}")]);
    }
}

#[test]
fn the_main_action_of_qulog_keeps_its_name() {
    let w = Workspace::new(&[("m.qlg", "act ‸main()\nmain() ~> write_list([1])\n")]);
    refuses(&w, "start", "a run starts at the action `main`");
}

#[test]
fn a_clash_is_refused() {
    refuses(
        &Workspace::sem("def ‸a = 1 end;\ndef b = 2 end;"),
        "b",
        "it would cause an error at m.sem:2",
    );
}

#[test]
fn a_clash_in_another_model_is_refused() {
    let w = Workspace::new(&[
        ("lib.sem", "def ‸a = 1 end;"),
        ("m.sem", r#"include "lib.sem"; def b = 2 end;"#),
    ]);
    refuses(&w, "b", "it would cause an error");
}

#[test]
fn names_that_would_merge_are_refused() {
    let w = Workspace::tbsl("Init box ((\"wide\", 1));\nAttribute(box, (\"t‸all\", 2));\n");
    refuses(
        &w,
        "wide",
        "the definitions at m.tbsl:1 and m.tbsl:2 would clash",
    );
}

#[test]
fn a_capture_is_refused_in_both_directions() {
    let reason = "the name at m.sem:3 would be captured by the definition at m.sem:2";
    refuses(
        &Workspace::sem("def ‸a = 1 end;\ndef F = fun b ->\n a + b end;"),
        "b",
        reason,
    );
    refuses(
        &Workspace::sem("def a = 1 end;\ndef F = fun ‸b ->\n a + b end;"),
        "a",
        reason,
    );
}

#[test]
fn hiding_a_primitive_that_is_used_is_refused() {
    let w = Workspace::sem("def ‸Length = fun l:integer list -> 0 end;\ndef n = Size({1}) end;");
    refuses(&w, "Size", "Size");
}

#[test]
fn keywords_and_malformed_names_are_refused() {
    let w = Workspace::sem("def ‸a = 1 end;");
    for (name, reason) in [
        ("while", "while"),
        ("two words", "two words"),
        (" ", "empty"),
    ] {
        refuses(&w, name, reason);
    }
}

#[test]
fn only_the_models_own_names_can_be_renamed() {
    refuses(
        &Workspace::sem("def a = ‸1 end;"),
        "b",
        "only a name that the model defines",
    );
    refuses(
        &Workspace::sem("resource r = use e‸nv; end;"),
        "b",
        "`env` belongs to the library",
    );
}

#[test]
fn includes_follow_files_and_folders() {
    let w = Workspace::new(&[
        ("m.sem", r#"include "./parts/a.sem";"#),
        ("parts/a.sem", r#"include "b.sem"; include "../c.sem";"#),
        ("parts/b.sem", ""),
        ("c.sem", ""),
    ]);
    assert_eq!(
        after_move(&w, "parts/b.sem", "d.sem"),
        [r#"a.sem: include "../d.sem"; include "../c.sem";"#]
    );
    assert_eq!(
        after_move(&w, "parts", "old/parts"),
        [
            r#"m.sem: include "old/parts/a.sem";"#,
            r#"a.sem: include "b.sem"; include "../../c.sem";"#
        ]
    );
    assert!(after_move(&w, "m.sem", "main.sem").is_empty());
    assert!(after_move(&w, "part", "other").is_empty());
}

#[test]
fn an_include_is_mended_in_its_languages_own_way() {
    let w = Workspace::new(&[("m.qlg", "?- [facts]\n"), ("facts.qlg", "")]);
    assert_eq!(
        after_move(&w, "facts.qlg", "data.qlg"),
        ["m.qlg: ?- [data]\n"]
    );
}
