//! Going forward.

use serde_json::json;
use simlens_test_support::dap::Debugger;
use simlens_test_support::{Sandbox, binary};

use super::{SQUARES, at, launched, stopped_at};

#[test]
fn with_no_breakpoint_the_run_is_the_plain_one() {
    let model = "def top = 9 end;\nagent a = activity go = [ Print(RandomInteger(1, top)) ]; end; transition(entry, go); end;";
    let (sandbox, mut debugger) = launched(
        "m.sem",
        model,
        json!({ "seed": 7, "steps": 5, "set": { "top": 1000 } }),
    );
    debugger.ask("configurationDone", json!({}));
    assert_eq!(debugger.wait_for(&["exited"])["body"]["exitCode"], 0);
    assert_eq!(
        debugger.output,
        sandbox
            .run(&[
                "run", "m.sem", "--seed", "7", "--steps", "5", "--set", "top=1000"
            ])
            .output()
    );
}

#[test]
fn a_breakpoint_on_an_empty_line_moves_down_even_before_the_launch() {
    let sandbox = Sandbox::new().with_file("m.sem", SQUARES);
    let mut debugger = Debugger::start(&binary(), &sandbox.path("m.sem"));
    let placed = debugger.set_breakpoints(json!([{ "line": 10 }, { "line": 99 }]));
    assert_eq!(
        json!([
            placed[0]["line"],
            placed[0]["verified"],
            placed[1]["verified"]
        ]),
        json!([11, true, false])
    );
    debugger.launch(json!({})).unwrap();
    assert_eq!(debugger.go("configurationDone"), "breakpoint");
    assert_eq!(at(&mut debugger, "n"), (11, "1".into()));
    assert_eq!(
        debugger.frames()[0]["source"]["path"],
        json!(sandbox.path("m.sem"))
    );
}

#[test]
fn steps_go_in_over_and_out() {
    let (_sandbox, mut debugger) = stopped_at(SQUARES, json!([{ "line": 9 }]));
    let mut lines = Vec::new();
    for command in [
        "next", "stepIn", "next", "stepOut", "continue", "next", "next",
    ] {
        debugger.go(command);
        lines.push(debugger.line());
    }
    assert_eq!(lines, [11, 3, 4, 12, 9, 11, 12]);
}

#[test]
fn each_frame_has_its_own_scope() {
    let (_sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 4, "condition": "x = 3" }]));
    let frames = debugger.frames();
    assert_eq!(
        json!([frames[0]["line"], frames[1]["line"]]),
        json!([4, 11])
    );
    assert_eq!(debugger.evaluate("product + total").unwrap(), "14");
    let outer = |expression| json!({ "expression": expression, "frameId": frames[1]["id"] });
    assert_eq!(debugger.ask("evaluate", outer("n"))["result"], "3");
    assert!(
        debugger
            .request("evaluate", outer("product"))
            .unwrap_err()
            .contains("product")
    );
}

#[test]
fn hit_counts_choose_among_the_hits() {
    for (rule, expected) in [
        ("2", vec!["2"]),
        (">= 5", vec!["5", "6"]),
        ("% 3", vec!["3", "6"]),
    ] {
        let (_sandbox, mut debugger) =
            stopped_at(SQUARES, json!([{ "line": 12, "hitCondition": rule }]));
        let mut stops = vec![debugger.evaluate("n").unwrap()];
        while debugger.go("continue") == "breakpoint" {
            stops.push(debugger.evaluate("n").unwrap());
        }
        assert_eq!(stops, expected, "{rule}");
    }
}

#[test]
fn a_log_message_does_not_stop() {
    let (_sandbox, mut debugger) = launched("m.sem", SQUARES, json!({}));
    debugger.set_breakpoints(
        json!([{ "line": 12, "condition": "n > 4", "logMessage": "{n}: {Size({n, 1})} {total}" }]),
    );
    assert_eq!(debugger.go("configurationDone"), "terminated");
    assert!(
        debugger.console.starts_with("5: 2 55\n6: 2 91\n"),
        "{}",
        debugger.console
    );
}

#[test]
fn a_brace_in_quotes_does_not_end_an_expression_of_a_log_message() {
    let (_sandbox, mut debugger) = launched("m.sem", SQUARES, json!({}));
    debugger.set_breakpoints(json!([{ "line": 12, "logMessage": r#"it's {"}"} {"\"{"} "{n}""# }]));
    debugger.go("configurationDone");
    assert_eq!(
        debugger.console.lines().next(),
        Some(r#"it's "}" "\"{" "1""#)
    );
}

#[test]
fn a_transition_stops_when_it_is_taken() {
    let (_sandbox, mut debugger) = stopped_at(SQUARES, json!([{ "line": 16 }]));
    assert_eq!(at(&mut debugger, "n"), (16, "6".into()));
}

#[test]
fn a_step_can_be_a_whole_round() {
    let (_sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 11, "condition": "n = 2" }]));
    debugger.go("simlens/nextStep");
    assert_eq!(at(&mut debugger, "GetTime()"), (9, "2.0".into()));
    debugger.set_breakpoints(json!([]));
    debugger.go("simlens/previousStep");
    assert_eq!(at(&mut debugger, "GetTime()"), (9, "1.0".into()));
}

#[test]
fn many_objects_come_in_pages() {
    let model = "resource r = end;\nworld w = activity a = [\nfor i = 1 to 500 do Spawn(^r, 0.0, 0.0) done;\nPrint(1)\n]; end; transition(entry, a); end;";
    let (_sandbox, mut debugger) = stopped_at(model, json!([{ "line": 4 }]));
    let scopes = debugger.scopes();
    let mut everything = scopes.iter().flat_map(|scope| debugger.children(scope));
    let class = everything
        .find(|variable| variable["indexedVariables"] == 500)
        .unwrap();
    let page = json!({ "variablesReference": class["variablesReference"], "filter": "indexed", "start": 498, "count": 100 });
    let page = debugger.ask("variables", page)["variables"].take();
    assert_eq!(page.as_array().unwrap().len(), 2);
    assert!(page[1].to_string().contains("r#500"), "{page}");
}
