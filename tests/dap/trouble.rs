//! Faulty models, expressions and clients.

use serde_json::json;
use simlens_test_support::dap::Debugger;
use simlens_test_support::{Sandbox, binary};

use super::{SQUARES, at, launched, stopped_at};

const ENDLESS: &str = "world w = def mutable n = 0 end;\nactivity a = [ Print(\"on\"); while true do\nn := 1 - n\ndone ]; end; transition(entry, a); end;";

fn running() -> (Sandbox, Debugger) {
    let (sandbox, mut debugger) = launched("m.sem", ENDLESS, json!({}));
    debugger.ask("configurationDone", json!({}));
    debugger.wait_for(&["output"]);
    (sandbox, debugger)
}

#[test]
fn a_model_with_errors_fails_the_launch_with_its_diagnostics() {
    let sandbox = Sandbox::new().with_file("m.sem", SQUARES.replace("Print(total)", "Print(totl)"));
    let mut debugger = Debugger::start(&binary(), &sandbox.path("m.sem"));
    let message = debugger.launch(json!({})).unwrap_err();
    assert!(
        message.contains("m.sem:12:11") && message.contains("did you mean `total`?"),
        "{message}"
    );
    sandbox.write("m.sem", SQUARES);
    assert!(
        debugger
            .launch(json!({ "set": ["totl=1"] }))
            .unwrap_err()
            .contains("total")
    );
}

#[test]
fn a_faulty_or_endless_watch_harms_nothing() {
    let model = format!("{SQUARES}def Spin = fun () -> while true do total := 1 done; true end;");
    let (sandbox, mut debugger) = stopped_at(&model, json!([{ "line": 11, "hitCondition": "2" }]));
    for expression in ["1 +", "n + true", "1 / (n - 2)", "Spin()"] {
        assert!(debugger.evaluate(expression).is_err(), "{expression}");
    }
    _ = debugger.evaluate("[ total := 99; Print(RandomInteger(1, 9)) ]");
    assert_eq!(debugger.go("continue"), "terminated");
    assert_eq!(debugger.output, sandbox.run(&["run", "m.sem"]).output());
}

#[test]
fn a_faulty_condition_stops_and_says_why() {
    let (_sandbox, mut debugger) =
        stopped_at(SQUARES, json!([{ "line": 9, "condition": "m = 2" }]));
    assert!(
        debugger.console.contains("the condition `m = 2` failed"),
        "{}",
        debugger.console
    );
    let placed = debugger.set_breakpoints(json!([{ "line": 9, "hitCondition": "often" }]));
    assert_eq!(placed[0]["verified"], false);
    assert_eq!(debugger.go("continue"), "terminated");
}

#[test]
fn an_endless_run_can_be_paused_and_given_breakpoints() {
    let (_sandbox, mut debugger) = running();
    debugger.set_breakpoints(json!([{ "line": 3, "condition": "n = 1" }]));
    debugger.stop = debugger.wait_for(&["stopped"])["body"].take();
    assert_eq!(at(&mut debugger, "n"), (3, "1".into()));
    debugger.set_breakpoints(json!([]));
    debugger.ask("continue", json!({ "threadId": 1 }));
    assert_eq!(debugger.go("pause"), "pause");
    assert_eq!(debugger.go("terminate"), "terminated");
}

#[test]
fn a_disconnect_or_a_closed_input_ends_the_process() {
    let (_sandbox, mut debugger) = running();
    debugger.ask("disconnect", json!({}));
    assert_eq!(debugger.wire.exit_status(), Some(0));
    let (_sandbox, mut debugger) = running();
    debugger.wire.close_input();
    assert_eq!(debugger.wire.exit_status(), Some(0));
}

#[test]
fn strange_requests_are_refused() {
    let (_sandbox, mut debugger) = stopped_at(SQUARES, json!([{ "line": 9 }]));
    let scope = debugger.scopes()[0]["variablesReference"].take();
    debugger.go("next");
    debugger.wire.send_bytes(b"Content-Length: 3\r\n\r\n{{{");
    assert!(
        debugger
            .request("variables", json!({ "variablesReference": scope }))
            .is_err()
    );
    assert!(
        debugger
            .request("stackTrace", json!({ "threadId": 77 }))
            .is_err()
    );
    assert!(
        debugger
            .request("setBreakpoints", json!({ "breakpoints": 1 }))
            .is_err()
    );
    assert!(debugger.request("levitate", json!(null)).is_err());
    assert_eq!(at(&mut debugger, "n"), (11, "1".into()));
}

#[test]
fn a_run_that_passes_no_statement_can_be_paused_and_taken_back() {
    let sem = |body| {
        format!("world w = activity a = [ Print(1);\n{body} ]; end; transition(entry, a); end;")
    };
    let qulog = |rules, goal| format!("{rules}\nact main()\nmain() ~> write_list([1]);\n  {goal}");
    let fibonacci = "fun f(int) -> int\nf(N) :: N < 2 -> N\nf(N) -> f(N - 1) + f(N - 2)";
    for (name, model) in [
        ("m.sem", sem("while true do [] done")),
        ("m.sem", sem("for i = 1 to 1000000000000 do [] done")),
        ("m.qlg", qulog("rel l(int)\nl(X) <= l(X)", "?(l(1))")),
        ("m.qlg", qulog(fibonacci, "write_list([f(90)])")),
    ] {
        let (_sandbox, mut debugger) = launched(name, &model, json!({}));
        let last = model.lines().count() as u64;
        debugger.set_breakpoints(json!([{ "line": last }]));
        debugger.go("configurationDone");
        debugger.ask("continue", json!({ "threadId": 1 }));
        // A pause that is there already would be served before the run has moved.
        std::thread::sleep(std::time::Duration::from_millis(100));
        assert_eq!(debugger.go("pause"), "pause");
        super::variables(&mut debugger, 2);
        assert_eq!(debugger.go("reverseContinue"), "breakpoint", "{model}");
        assert_eq!(debugger.line(), last);
        debugger.ask("continue", json!({ "threadId": 1 }));
        assert_eq!(debugger.go("terminate"), "terminated");
    }
}
