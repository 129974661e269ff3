//! What clients other than ours rely on.

use serde_json::json;

use super::*;

#[test]
fn moving_by_rounds_tells_the_client_that_the_run_goes_on() {
    let (_sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 11, "condition": "n = 2" }]));
    debugger.set_breakpoints(json!([]));
    for command in ["simlens/nextStep", "simlens/previousStep"] {
        debugger.ask(command, json!({ "threadId": 1 }));
        let event = debugger.wait_for(&["continued", "stopped"]);
        assert_eq!(event["event"], "continued");
        assert_eq!(
            event["body"],
            json!({ "threadId": 1, "allThreadsContinued": true })
        );
        assert_eq!(debugger.wait_for(&["stopped"])["body"]["reason"], "step");
    }
}

#[test]
fn a_round_that_never_ends_can_be_paused() {
    let model = "def mutable n = 0 end;\nworld w = activity spin = [\nn := 1;\nwhile true do n := n + 1 done\n]; end; transition(entry, spin); end;";
    let (_sandbox, mut debugger) = stopped_at(model, json!([{ "line": 3 }]));
    debugger.ask("simlens/nextStep", json!({ "threadId": 1 }));
    debugger.wait_for(&["continued"]);
    assert_eq!(debugger.go("pause"), "pause");
    assert_eq!(debugger.line(), 4);
}

#[test]
fn breakpoint_locations_lie_within_the_columns_asked_for() {
    let model = "Print(1); Print(2); Print(3);\nPrint(4); Print(5);\n";
    let (sandbox, mut debugger) = launched("m.tbsl", model, json!({}));
    let mut locations = |mut range: Value| -> Vec<String> {
        range["source"] = json!({ "path": sandbox.path("m.tbsl") });
        let found = debugger.ask("breakpointLocations", range);
        let found = found["breakpoints"].as_array().unwrap().iter();
        found
            .map(|at| format!("{}:{}", at["line"], at["column"]))
            .collect()
    };
    assert_eq!(locations(json!({ "line": 1 })), ["1:1", "1:11", "1:21"]);
    assert_eq!(
        locations(json!({ "line": 1, "column": 2, "endColumn": 11 })),
        ["1:11"]
    );
    let range = json!({ "line": 1, "column": 21, "endLine": 2, "endColumn": 10 });
    assert_eq!(locations(range), ["1:21", "2:1"]);
}

#[test]
fn a_source_is_found_however_the_client_names_it() {
    let (sandbox, mut debugger) = stopped_at(SQUARES, json!([{ "line": 9 }]));
    for arguments in [
        json!({ "source": { "path": sandbox.path("m.sem") }, "sourceReference": 0 }),
        json!({ "source": { "sourceReference": 1 }, "sourceReference": 0 }),
        json!({ "sourceReference": 1 }),
    ] {
        assert_eq!(debugger.ask("source", arguments)["content"], SQUARES);
    }
    let other = json!({ "source": { "path": sandbox.path("other.sem") }, "sourceReference": 0 });
    assert!(debugger.request("source", other).is_err());
}

#[test]
fn a_refused_setting_is_called_as_in_the_launch_configuration() {
    let sandbox = Sandbox::new().with_file("m.sem", SQUARES);
    let mut debugger = Debugger::start(&binary(), &sandbox.path("m.sem"));
    let refusal = debugger
        .launch(json!({ "set": { "totl": 1 } }))
        .unwrap_err();
    assert!(
        refusal.starts_with("`set`: ") && refusal.contains("`total`"),
        "{refusal}"
    );
}
