//! Running models from the editor.

use serde_json::{Value, json};
use simlens_test_support::lsp::range;

use crate::editor::{Editor, FAULTY, assert_says, at, each};

const COUNTING: &str = "Init clock ((\"hour\", 0));\n\
    Func Tick (c) { Attribute(c, (\"hour\", c->hour + 1)); }\n\
    Relation Tick(clock);\nTurns(9);\nPrint(clock->hour);\n";
const ENDLESS: &str = "Print(\"begun\");\nWhile (1) { }\n";
const FLOOD: &str = "While (1) Print(\"0123456789012345678901234567890123456789012345678901234567890123456789\");\n";
const GREEDY: &str = "Init a ((\"s\", \"more\"));\nWhile (1) Attribute(a, (\"s\", a->s + a->s));\n";
const CHART: &str =
    "world w = activity rest = [ StopSimulation() ]; end; transition(entry, rest); end;";

fn start(editor: &mut Editor, text: &str) -> Value {
    let uri = editor.open("m.tbsl", text);
    editor.client.command("simlens.run", json!({"uri": uri}))["id"].take()
}

fn lens_titles(editor: &mut Editor, uri: &str) -> Vec<Value> {
    each(
        &editor.client.ask_about("codeLens", uri, json!({})),
        "/command/title",
    )
}

fn values(editor: &mut Editor, uri: &str) -> String {
    let hints = editor.client.ask_about(
        "inlayHint",
        uri,
        json!({"range": range(COUNTING, COUNTING)}),
    );
    let left_by_a_run = hints
        .as_array()
        .unwrap()
        .iter()
        .filter(|hint| hint.get("kind").is_none());
    left_by_a_run
        .filter_map(|hint| hint["label"].as_str())
        .collect()
}

#[test]
fn a_run_takes_the_editors_text_and_its_settings() {
    let mut editor = Editor::new(&[("m.tbsl", FAULTY)]);
    let uri = editor.open("m.tbsl", COUNTING);
    for set in [json!({"clock.hour": 30}), json!(["clock.hour=30"])] {
        let end = editor
            .client
            .run(json!({"uri": uri, "set": set, "seed": 7}));
        assert_eq!(
            (&end["status"], &end["steps"], &end["output"]),
            (&json!("finished"), &json!(9), &json!("39\n"))
        );
        assert_says(&end["summary"], "ran 9 turns with seed 7");
    }
    assert_eq!(
        editor.client.run(json!({"uri": uri, "steps": 2}))["steps"],
        2
    );
}

#[test]
fn a_run_that_cannot_start_says_why() {
    let mut editor = Editor::new(&[("bad.tbsl", FAULTY), ("m.tbsl", COUNTING)]);
    let (bad, good) = (editor.uri("bad.tbsl"), editor.uri("m.tbsl"));
    for (argument, reason) in [
        (json!({"uri": bad}), "bad.tbsl:2:7: "),
        (json!({"uri": good, "set": {"clock.day": 1}}), "day"),
    ] {
        let end = editor.client.run(argument);
        assert_eq!(end["status"], "failed");
        assert_says(&end["summary"], reason);
    }
    for (argument, reason) in [
        (json!({}), "uri"),
        (json!({"uri": editor.uri("none.tbsl")}), "no model"),
        (json!({"uri": good, "set": ["hour"]}), "NAME=VALUE"),
        (json!({"uri": good, "maxMemory": "lots"}), "maxMemory"),
    ] {
        let command = json!({"command": "simlens.run", "arguments": [argument]});
        assert_says(
            &editor.client.refusal("workspace/executeCommand", command)["message"],
            reason,
        );
    }
}

#[test]
fn nothing_that_a_model_prints_is_taken_for_a_message() {
    let mut editor = Editor::new(&[]);
    let id = start(
        &mut editor,
        "Print(\"Content-Length: 2\"); Print(\"\"); Print(\"{}\");",
    );
    assert_eq!(
        editor.client.finish(&id)["output"],
        "Content-Length: 2\n\n{}\n"
    );
}

#[test]
fn final_values_stand_until_the_next_edit() {
    let mut editor = Editor::new(&[]);
    let uri = editor.open("m.tbsl", COUNTING);
    editor
        .client
        .run(json!({"uri": uri, "set": {"clock.hour": 700}}));
    assert!(values(&mut editor, &uri).contains("709"));
    editor.client.change(&uri, range(COUNTING, ""), " ");
    assert_eq!(values(&mut editor, &uri), "");
}

#[test]
fn a_variables_last_value_stands_after_its_whole_definition() {
    let definition = "def mutable resting = 0 end;";
    let text = format!("{definition}\n{}", CHART.replace("[ ", "[ resting := 9; "));
    let mut editor = Editor::new(&[]);
    let uri = editor.open("m.sem", &text);
    editor.client.run(json!({"uri": uri}));
    let line = range(&text, definition);
    let hints = editor
        .client
        .ask_about("inlayHint", &uri, json!({"range": line}));
    assert_eq!(each(&hints, "/label"), [":integer", "= 9"]);
    assert_eq!(hints[1]["position"], line["end"]);
}

#[test]
fn no_view_is_sent_for_verify_or_where_it_is_turned_off() {
    let model =
        "subject module M { bool on = false; not on [go] => <1> on = true; target reach on }";
    let mut editor = Editor::with(
        json!({"experimental": {"simlensRuns": true, "simlensView": true}}),
        &[("m.seal", model)],
    );
    let uri = editor.uri("m.seal");
    let lenses = editor.client.ask_about("codeLens", &uri, json!({}));
    assert_eq!(lenses[1]["command"]["title"], "Verify");
    for argument in [
        lenses[1]["command"]["arguments"][0].clone(),
        json!({"uri": uri, "view": false}),
    ] {
        assert_eq!(editor.client.run(argument)["status"], "finished");
        assert!(editor.client.take_all("simlens/runView").is_empty());
    }
}

#[test]
fn a_run_that_an_edit_overtakes_leaves_nothing_in_the_text() {
    let mut editor = Editor::new(&[]);
    let id = start(&mut editor, &format!("{COUNTING}{ENDLESS}"));
    editor.client.next("simlens/runOutput");
    let uri = editor.uri("m.tbsl");
    editor.client.change(&uri, range(COUNTING, ""), "\n");
    editor.client.command("simlens.stop", json!({"id": id}));
    assert_eq!(editor.client.finish(&id)["status"], "stopped");
    assert_eq!(values(&mut editor, &uri), "");
}

#[test]
fn a_run_time_error_is_a_diagnostic_until_the_next_run() {
    let mut editor = Editor::new(&[]);
    let text = "Init a ((\"n\", 0));\nPrint(\"before\");\nPrint(1 / a->n);\n";
    let id = start(&mut editor, text);
    let end = editor.client.finish(&id);
    assert_eq!(
        (&end["status"], &end["output"]),
        (&json!("failed"), &json!("before\n"))
    );
    assert_says(&end["summary"], "m.tbsl:3:");
    assert_eq!(editor.errors("m.tbsl", 1)[0]["range"]["start"]["line"], 2);
    editor
        .client
        .run(json!({"uri": editor.uri("m.tbsl"), "set": {"a.n": 1}}));
    editor.errors("m.tbsl", 0);
}

#[test]
fn a_flood_of_output_is_bounded_and_starves_nothing() {
    let mut editor = Editor::new(&[]);
    let id = start(&mut editor, FLOOD);
    editor.client.wait(|message| {
        message["params"]["text"]
            .as_str()
            .is_some_and(|text| text.contains("8 MiB"))
    });
    assert!(
        editor
            .client
            .ask_about("hover", &editor.uri("m.tbsl"), at(FLOOD, "Print"))
            .is_object()
    );
    editor.client.command("simlens.stop", json!({}));
    let end = editor.client.finish(&id);
    let output = end["output"].as_str().unwrap();
    assert!(
        (8 << 20..9 << 20).contains(&output.len())
            && output.contains("bytes are left out")
            && output.ends_with("6789\n")
    );
}

#[test]
fn the_memory_setting_limits_a_run() {
    let capabilities =
        json!({"workspace": {"configuration": true}, "experimental": {"simlensRuns": true}});
    let mut editor = Editor::with(capabilities, &[("m.tbsl", GREEDY)]);
    let uri = editor.uri("m.tbsl");
    editor.client.settings = json!({"maxMemory": 3});
    editor.client.next("workspace/configuration");
    editor.client.ask("workspace/symbol", json!({"query": ""}));
    assert_says(
        &editor.client.run(json!({"uri": uri}))["summary"],
        "3 MiB (see the setting `maxMemory`)",
    );
    assert_says(
        &editor.client.run(json!({"uri": uri, "maxMemory": "5M"}))["summary"],
        "5 MiB",
    );
    editor.client.settings = Value::Null;
    editor.client.tell(
        "workspace/didChangeConfiguration",
        json!({"settings": {"simlens": {"maxMemory": 2}}}),
    );
    assert_says(&editor.client.run(json!({"uri": uri}))["summary"], "2 MiB");
    editor.client.tell(
        "workspace/didChangeConfiguration",
        json!({"settings": {"maxMemory": -1}}),
    );
    assert_says(
        &editor.client.next("window/showMessage")["message"],
        "maxMemory",
    );
}

#[test]
fn a_client_with_no_plug_in_gets_lines_progress_and_a_way_to_stop() {
    let mut editor = Editor::with(json!({"window": {"workDoneProgress": true}}), &[]);
    start(&mut editor, ENDLESS);
    let uri = editor.uri("m.tbsl");
    assert_eq!(editor.client.next("window/logMessage")["message"], "begun");
    assert_eq!(lens_titles(&mut editor, &uri), ["Run", "Stop"]);
    let begin = editor.client.next("$/progress");
    assert_eq!(
        (&begin["value"]["kind"], &begin["value"]["cancellable"]),
        (&json!("begin"), &json!(true))
    );
    editor.client.tell(
        "window/workDoneProgress/cancel",
        json!({"token": begin["token"]}),
    );
    editor
        .client
        .wait(|message| message["params"]["value"]["kind"] == "end");
    assert_says(
        &editor.client.next("window/showMessage")["message"],
        "m.tbsl: ran ",
    );
    assert_eq!(lens_titles(&mut editor, &uri), ["Run"]);
}

#[test]
fn a_plug_in_gets_the_view_live_and_as_a_page() {
    let mut editor = Editor::with(
        json!({"experimental": {"simlensRuns": true, "simlensView": true}}),
        &[("m.tbsl", COUNTING)],
    );
    let id = editor
        .client
        .run(json!({"uri": editor.uri("m.tbsl"), "view": true}))["id"]
        .take();
    let last = editor.client.take_all("simlens/runView").pop().unwrap();
    assert_eq!(
        (&last["id"], &last["update"]["ending"]["status"]),
        (&id, &json!("finished"))
    );
    let page = editor.client.command("simlens.view", json!({"id": id}));
    assert!(
        editor
            .folder
            .read(page["path"].as_str().unwrap())
            .contains("clock.hour")
    );
    let unknown = json!({"command": "simlens.view", "arguments": [{"id": 99}]});
    assert_says(
        &editor.client.refusal("workspace/executeCommand", unknown)["message"],
        "has no page",
    );
}

#[test]
fn a_state_chart_is_shown_in_the_best_way_that_the_client_has() {
    for (capabilities, told) in [
        (json!({"experimental": {"simlensView": true}}), None),
        (
            json!({"window": {"showDocument": {"support": true}}}),
            Some("window/showDocument"),
        ),
        (json!({}), Some("window/showMessage")),
    ] {
        let mut editor = Editor::with(capabilities, &[("m.sem", CHART)]);
        let lenses = each(
            &editor
                .client
                .ask_about("codeLens", &editor.uri("m.sem"), json!({})),
            "/command",
        );
        let lens = lenses
            .iter()
            .find(|lens| lens["command"] == "simlens.stateChart")
            .unwrap();
        let page = editor
            .client
            .command("simlens.stateChart", lens["arguments"][0].clone());
        assert!(
            editor
                .folder
                .read(page["path"].as_str().unwrap())
                .contains("\"rest\"")
        );
        match told {
            Some(method) => assert!(editor.client.next(method).to_string().contains(".html")),
            None => assert!(page["update"].is_object()),
        }
    }
}

#[test]
fn a_debug_lens_follows_the_run_lens_for_a_client_that_debugs() {
    let mut editor = Editor::with(json!({"experimental": {"simlensDebug": true}}), &[]);
    let uri = editor.open("m.tbsl", COUNTING);
    assert_eq!(lens_titles(&mut editor, &uri), ["Run", "Debug"]);
}

#[cfg(target_os = "linux")]
mod processes {
    use std::time::{Duration, Instant};

    use super::*;

    /// The one child of the server, once its model runs.
    fn worker(editor: &mut Editor) -> String {
        editor.client.next("simlens/runOutput");
        let parent = format!("\nPPid:\t{}\n", editor.client.wire.process_id());
        let ids = std::fs::read_dir("/proc")
            .unwrap()
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned());
        ids.into_iter()
            .find(|id| status(id).contains(&parent))
            .unwrap()
    }

    fn status(id: &str) -> String {
        std::fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default()
    }

    #[test]
    fn a_run_that_crashes_does_not_take_the_server_down() {
        let mut editor = Editor::new(&[]);
        let id = start(&mut editor, ENDLESS);
        let worker = rustix::process::Pid::from_raw(worker(&mut editor).parse().unwrap()).unwrap();
        rustix::process::kill_process(worker, rustix::process::Signal::KILL).unwrap();
        let end = editor.client.finish(&id);
        assert_eq!(end["status"], "failed");
        assert_says(&end["summary"], "ended abnormally");
        let id = start(&mut editor, COUNTING);
        assert_eq!(editor.client.finish(&id)["output"], "9\n");
    }

    #[test]
    fn a_run_ends_with_the_server() {
        let mut editor = Editor::new(&[]);
        start(&mut editor, ENDLESS);
        let worker = worker(&mut editor);
        editor.client.wire.close_input();
        assert_eq!(editor.client.wire.exit_status(), Some(1));
        let deadline = Instant::now() + Duration::from_secs(60);
        while !status(&worker).is_empty() && !status(&worker).contains("zombie") {
            assert!(Instant::now() < deadline, "the run goes on");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
