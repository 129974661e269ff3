//! What a stop shows in each language besides SEM.

use serde_json::json;
use simlens_test_support::dap::Debugger;

use super::{at, launched, variables};

#[track_caller]
fn assert_shows(debugger: &mut Debugger, piece: &str, shown: bool) {
    let variables = variables(debugger, 5);
    assert_eq!(
        variables.iter().any(|line| line.contains(piece)),
        shown,
        "{piece} in {variables:#?}"
    );
}

#[test]
fn tbsl_stops_in_a_relation_and_steps_by_turn() {
    let model = "Init tree ((\"height\", 1));\nFunc Grow (t) {\n  Attribute(t, (\"height\", t->height * 2));\n}\nRelation Grow(tree);\nTurns(9);\n";
    let (_sandbox, mut debugger) = launched("m.tbsl", model, json!({}));
    debugger.set_breakpoints(json!([{ "line": 3, "condition": "t->height > 4" }]));
    debugger.go("configurationDone");
    assert_eq!(at(&mut debugger, "Turn()"), (3, "4".into()));
    debugger.set_breakpoints(json!([]));
    debugger.go("simlens/nextStep");
    assert_shows(&mut debugger, "height = 16", true);
    debugger.go("simlens/previousStep");
    assert_shows(&mut debugger, "height = 8", true);
}

#[test]
fn seal_steps_by_transition_at_the_rule_that_fires() {
    let model = "subject module Lamp {\n  int level = 0;\n  level < 2 [raise] => <1> level = level + 1;\n  level == 2 [drop] => <1> level = 0;\n}\nranges { Lamp.level in [0, 2] }\n";
    let (_sandbox, mut debugger) = launched("m.seal", model, json!({ "stopOnEntry": true }));
    let mut stops = Vec::new();
    for command in ["configurationDone", "next", "next", "stepBack"] {
        debugger.go(command);
        stops.push(at(&mut debugger, "level"));
    }
    assert_eq!(
        stops,
        [(3, "0"), (3, "1"), (4, "2"), (3, "1")].map(|(line, level)| (line, level.into()))
    );
}

#[test]
fn acl_steps_by_message_with_each_agents_beliefs() {
    let inform = |fact| {
        format!(
            "(inform :receiver (set (agent-identifier :name shop)) :language fipa-sl :content \"({fact})\")\n"
        )
    };
    let model = ["(stocked figs)", "(stocked oats)", "(stocked rye)"]
        .map(inform)
        .concat();
    let (_sandbox, mut debugger) = launched("m.acl", &model, json!({}));
    debugger.set_breakpoints(json!([{ "line": 3 }]));
    debugger.go("configurationDone");
    assert_shows(&mut debugger, "(stocked oats)", true);
    debugger.go("stepBack");
    assert_eq!(debugger.line(), 2);
    assert_shows(&mut debugger, "(stocked figs)", true);
}

#[test]
fn qulog_shows_threads_beliefs_and_mailboxes() {
    let model = "def note ::= ping(int)\ndyn seen(int)\nact idle(), main()\nidle() ~> thread_sleep(5)\nmain() ~>\n  fork_agent(idle(), other);\n  remember([seen(41)]);\n  ping(7) to other;\n  write_list([\"sent\", nl_])\n";
    let (_sandbox, mut debugger) = launched("m.qlg", model, json!({}));
    debugger.set_breakpoints(json!([{ "line": 9 }]));
    debugger.go("configurationDone");
    assert_eq!(
        debugger.ask("threads", json!({}))["threads"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    assert_shows(&mut debugger, "seen(41)", true);
    assert_shows(&mut debugger, "ping(7)", true);
    debugger.go("stepBack");
    assert_eq!(debugger.line(), 8);
    assert_shows(&mut debugger, "ping(7)", false);
    debugger.go("stepBack");
    assert_shows(&mut debugger, "seen(41)", false);
}
