//! Going back, and watching variables in both directions.

use serde_json::json;
use simlens_test_support::dap::Debugger;

use super::{SQUARES, at, launched, stopped_at};

fn watch(debugger: &mut Debugger, name: &str) {
    watch_if(debugger, name, "");
}

pub fn watch_if(debugger: &mut Debugger, name: &str, condition: &str) {
    let scopes = debugger.scopes();
    let scope = scopes
        .iter()
        .find(|scope| {
            debugger
                .children(scope)
                .iter()
                .any(|child| child["name"] == name)
        })
        .unwrap();
    let info = debugger.ask(
        "dataBreakpointInfo",
        json!({ "variablesReference": scope["variablesReference"], "name": name }),
    );
    let placed = debugger.ask(
        "setDataBreakpoints",
        json!({ "breakpoints": [{ "dataId": info["dataId"], "condition": condition }] }),
    );
    assert_eq!(placed["breakpoints"][0]["verified"], true);
}

#[test]
fn a_step_back_undoes_a_step_over() {
    let (_sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 12, "condition": "n = 3" }]));
    assert_eq!(debugger.go("stepBack"), "step");
    assert_eq!(at(&mut debugger, "total"), (11, "5".into()));
    debugger.go("stepBack");
    assert_eq!(at(&mut debugger, "n"), (9, "2".into()));
}

#[test]
fn reverse_continue_visits_the_same_stops_and_output_is_not_repeated() {
    let (sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 12, "hitCondition": "% 2" }]));
    let mut stops = Vec::new();
    for command in [
        "continue",
        "continue",
        "reverseContinue",
        "reverseContinue",
        "continue",
    ] {
        assert_eq!(debugger.go(command), "breakpoint");
        stops.push(debugger.evaluate("n").unwrap());
    }
    assert_eq!(stops, ["4", "6", "4", "2", "4"]);
    debugger.set_breakpoints(json!([]));
    assert_eq!(
        [debugger.go("reverseContinue"), debugger.go("stepBack")],
        ["entry"; 2]
    );
    assert_eq!(debugger.go("continue"), "terminated");
    assert_eq!(debugger.output, sandbox.run(&["run", "m.sem"]).output());
}

#[test]
fn a_watched_variable_stops_after_a_change_and_back_at_its_cause() {
    let (_sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 11, "condition": "n = 3" }]));
    debugger.set_breakpoints(json!([]));
    watch(&mut debugger, "n");
    assert_eq!(debugger.go("continue"), "data breakpoint");
    assert_eq!(debugger.stop["text"], "changed from 3 to 4 at m.sem:9");
    for before in ["3", "2"] {
        assert_eq!(debugger.go("reverseContinue"), "data breakpoint");
        assert_eq!(at(&mut debugger, "n"), (9, before.into()));
    }
}

#[test]
fn the_last_change_is_found_across_many_checkpoints() {
    let model = "world w =\ndef mutable n = 0 end; def mutable mark = 0 end;\nactivity a = [\nn := n + 1;\nif n = 7 then\nmark := 1;\nPrint(\"\")\n]; end; transition(entry, a); end;";
    let (_sandbox, mut debugger) = launched("m.sem", model, json!({ "steps": 5000 }));
    debugger.set_breakpoints(json!([{ "line": 7, "hitCondition": "4000" }]));
    debugger.go("configurationDone");
    watch(&mut debugger, "mark");
    assert_eq!(debugger.go("reverseContinue"), "data breakpoint");
    assert_eq!(at(&mut debugger, "n"), (6, "7".into()));
    debugger.ask("setDataBreakpoints", json!({ "breakpoints": [] }));
    debugger.go("continue");
    assert_eq!(at(&mut debugger, "n"), (7, "4000".into()));
}

#[test]
fn a_run_time_error_stops_and_one_can_go_back() {
    let (_sandbox, mut debugger) = launched(
        "m.sem",
        &SQUARES.replace("Print(total)", "Print(1 / (n - 2))"),
        json!({}),
    );
    assert_eq!(debugger.go("configurationDone"), "exception");
    assert_eq!(at(&mut debugger, "n"), (12, "2".into()));
    assert!(
        debugger.ask("exceptionInfo", json!({ "threadId": 1 }))["description"]
            .to_string()
            .contains("zero")
    );
    debugger.go("stepBack");
    assert_eq!(at(&mut debugger, "total"), (11, "1".into()));
    assert_eq!(debugger.go("continue"), "exception");
    debugger.ask("continue", json!({ "threadId": 1 }));
    assert_eq!(debugger.wait_for(&["exited"])["body"]["exitCode"], 1);
    assert!(
        debugger.console.contains("m.sem:12:"),
        "{}",
        debugger.console
    );
}
