//! Which changes a data breakpoint sees, and which statement it blames.

use serde_json::json;
use simlens_test_support::Sandbox;
use simlens_test_support::dap::Debugger;

use super::backwards::watch_if;
use super::{at, launched};

/// A run that stands at `line`, with a data breakpoint on `n` and no other.
fn watching(name: &str, model: &str, line: u32, condition: &str) -> (Sandbox, Debugger) {
    let (sandbox, mut debugger) = launched(name, model, json!({}));
    debugger.set_breakpoints(json!([{ "line": line }]));
    assert_eq!(debugger.go("configurationDone"), "breakpoint");
    debugger.set_breakpoints(json!([]));
    watch_if(&mut debugger, "n", condition);
    (sandbox, debugger)
}

/// `Twice` has its body on line 3, and `Bump` on line 5. The statements start on line 7.
fn sem(value: &str, statements: &str) -> (Sandbox, Debugger) {
    let model = format!(
        "def mutable n = {value} end; def mutable k = 0 end;
def Twice = fun x:integer ->
  2 * x end;
def Bump = fun () ->
  k := k + 1; k end;
world w = activity go = [ Print(0);
{statements}
]; end; transition(entry, go); transition(go, exit); end;"
    );
    watching("m.sem", &model, 6, "")
}

#[track_caller]
fn change(debugger: &mut Debugger, command: &str) -> String {
    assert_eq!(debugger.go(command), "data breakpoint");
    debugger.stop["text"].as_str().unwrap().into()
}

#[test]
fn an_assignment_is_blamed_and_not_what_gave_its_value() {
    for value in ["Twice(n)", "\nBump() + 1", "if n = 1 then\n2 else\n3"] {
        let (_sandbox, mut debugger) = sem("1", &format!("n := {value};\nPrint(0)"));
        assert_eq!(
            change(&mut debugger, "continue"),
            "changed from 1 to 2 at m.sem:7"
        );
        change(&mut debugger, "reverseContinue");
        assert_eq!(at(&mut debugger, "n"), (7, "1".into()));
        assert_eq!(change(&mut debugger, "reverseContinue"), "set to 1 here");
    }
}

#[test]
fn a_function_and_its_caller_are_each_blamed_for_their_own_change() {
    let (_sandbox, mut debugger) = sem("0", "k := 10 * Bump();\nPrint(0)");
    watch_if(&mut debugger, "k", "");
    assert_eq!(
        change(&mut debugger, "continue"),
        "changed from 0 to 1 at m.sem:5"
    );
    assert_eq!(
        change(&mut debugger, "continue"),
        "changed from 1 to 10 at m.sem:7"
    );
    for (line, before) in [(7, "1"), (5, "0")] {
        change(&mut debugger, "reverseContinue");
        assert_eq!(at(&mut debugger, "k"), (line, before.into()));
    }
}

#[test]
fn seal_blames_the_rule_of_the_variables_own_instance() {
    let model = "subject module M { int n = 0;\ntrue [a] => <1> n = 1 - n; }\nmodule E { int e = 0;\ntrue [a] => <1> e = 1 - e; }\nenvironment E ranges { M.n in [0, 1], E.e in [0, 1] }";
    let (_sandbox, mut debugger) = watching("m.seal", model, 2, "");
    assert_eq!(
        change(&mut debugger, "continue"),
        "changed from 0 to 1 at m.seal:2"
    );
    change(&mut debugger, "reverseContinue");
    assert_eq!(at(&mut debugger, "n"), (2, "0".into()));
}

#[test]
fn a_change_by_the_last_statement_stops_the_run() {
    let inform = "(inform :receiver (set (agent-identifier :name n)) :language fipa-sl :content";
    let acl = format!("{inform} \"((p a))\")\n{inform} \"((p b))\")");
    for (name, model) in [
        (
            "m.sem",
            "def mutable n = 1 end;\ndef last = [ n := 2 ] end;",
        ),
        ("m.qlg", "int n := 1\nact main()\nmain() ~> n := 2"),
        (
            "m.seal",
            "subject module M { int n = 1;\nn == 1 [a] => <1> n = 2; } ranges { M.n in [1, 2] }",
        ),
        ("m.acl", &acl),
    ] {
        let line = model.lines().count() as u32;
        let (_sandbox, mut debugger) = watching(name, model, line, "");
        let text = change(&mut debugger, "continue");
        assert!(text.ends_with(&format!(" at {name}:{line}")), "{text}");
        super::variables(&mut debugger, 3);
        change(&mut debugger, "reverseContinue");
        assert_eq!(debugger.line(), u64::from(line));
        assert_eq!(change(&mut debugger, "continue"), text);
        assert_eq!(debugger.go("continue"), "terminated");
    }
}

#[test]
fn sem_sees_a_change_that_the_text_does_not_show() {
    let long = format!("{{{}\"a\"}}", "\"a\",".repeat(99));
    for (value, assignment) in [
        ("(fun x -> x + 1)", "n := (fun x -> x + 2)"),
        ("{(fun x -> x + 1)}", "n.[0] := (fun x -> x + 2)"),
        (&long, "n.[99] := \"b\""),
        (&format!("{{{long}}}"), "n.[0].[99] := \"b\""),
    ] {
        let (_sandbox, mut debugger) = sem(value, &format!("n := n;\n{assignment};\nPrint(0)"));
        assert!(change(&mut debugger, "continue").ends_with("at m.sem:8"));
    }
}

#[test]
fn qulog_sees_a_change_that_the_text_does_not_show() {
    let start = "1,".repeat(300);
    let belief = format!("dyn n(list(int))\nn([{start}1])");
    for (declaration, action) in [
        (
            &*belief,
            &*format!("forget_remember([n(_)], [n([{start}2])])"),
        ),
        ("\nnum n := 0.3", "n := 0.1 + 0.2"),
    ] {
        let model = format!("{declaration}\nact main()\nmain() ~> {action};\n  write_list([1])");
        let (_sandbox, mut debugger) = watching("m.qlg", &model, 4, "");
        assert!(change(&mut debugger, "continue").ends_with("at m.qlg:4"));
    }
}

#[test]
fn a_faulty_condition_says_why_in_both_directions() {
    let (_sandbox, mut debugger) = sem("1", "n := 2;\nPrint(0)");
    watch_if(&mut debugger, "n", "nope > 1");
    for command in ["continue", "reverseContinue"] {
        assert!(change(&mut debugger, command).contains("; the condition `nope > 1` failed: "));
    }
}

#[test]
fn a_condition_sees_the_top_level_at_the_end_of_a_tbsl_run() {
    let model = "Init o ((\"n\", 1));\nAttribute(o, (\"n\", 2));";
    let (_sandbox, mut debugger) = launched("m.tbsl", model, json!({}));
    debugger.set_breakpoints(json!([{ "line": 2 }]));
    debugger.go("configurationDone");
    let info = debugger.ask("dataBreakpointInfo", json!({ "name": "o->n" }));
    let wanted = json!({ "dataId": info["dataId"], "condition": "o->n > 1" });
    debugger.ask("setDataBreakpoints", json!({ "breakpoints": [wanted] }));
    assert_eq!(
        change(&mut debugger, "continue"),
        "changed from 1 to 2 at m.tbsl:2"
    );
    assert_eq!(at(&mut debugger, "o->n"), (2, "2".into()));
}
