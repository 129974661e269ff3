//! Clients that declare little, or send what the specification does not foresee.

use serde_json::{Value, json};
use simlens_test_support::Sandbox;
use simlens_test_support::lsp::{self, Client, range};

use crate::editor::{CLEAN, Editor, FAULTY, assert_says, at, each, server};

const MESSAGE: &str = "(inform :sender (agent-identifier :name buoy))\n";

#[test]
fn an_odd_field_in_the_greeting_costs_only_itself() {
    let folder = Sandbox::new().with_file("m.tbsl", FAULTY);
    let root = lsp::uri(folder.root());
    for odd in [
        json!({"trace": "compact", "processId": "me", "clientInfo": [], "locale": 7}),
        json!({"capabilities": [], "initializationOptions": [], "workspaceFolders": {}}),
        json!({"rootUri": "", "rootPath": folder.root()}),
        json!({"rootUri": 0, "workspaceFolders": [{"uri": ""}, {"uri": root}]}),
        json!({"capabilities": {"workspace": [], "textDocument": {
            "hover": {"contentFormat": ["html", "markdown"]},
            "completion": {"completionItemKind": {"valueSet": "all"}},
        }}}),
    ] {
        let mut greeting = odd.clone();
        greeting
            .as_object_mut()
            .unwrap()
            .entry("rootUri")
            .or_insert(json!(root));
        let mut client = Client::start(server(&folder), greeting);
        let uri = lsp::uri(&folder.path("m.tbsl"));
        client.errors(&uri, 1);
        let hover = client.ask_about("hover", &uri, at(FAULTY, "flock"));
        let takes_markdown = odd.to_string().contains("markdown");
        assert_eq!(
            hover["contents"]["kind"] == "markdown",
            takes_markdown,
            "{odd}"
        );
    }
    let mut client = Client::spawn(server(&folder));
    client.send(json!({"id": 9, "method": "initialize"}));
    assert!(client.response(9)["result"].is_object());
}

#[cfg(unix)]
#[test]
fn the_editors_process_can_be_named_on_the_command_line() {
    let folder = Sandbox::new();
    let mut editor = std::process::Command::new("cat")
        .stdin(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut command = server(&folder);
    command.args(["--stdio", &format!("--clientProcessId={}", editor.id())]);
    let mut client = Client::start(command, json!({"capabilities": {}}));
    editor.wait().unwrap();
    assert_eq!(client.wire.exit_status(), Some(1));
}

#[test]
fn an_unknown_optional_request_is_answered_and_such_a_notification_is_not() {
    let mut editor = Editor::new(&[]);
    editor.client.tell("$/unheardOf", json!({}));
    assert_eq!(
        editor.client.refusal("$/unheardOf", json!({}))["code"],
        -32601
    );
    assert!(editor.client.unread.is_empty());
}

#[test]
fn a_client_that_takes_no_code_action_literals_gets_commands() {
    let mut editor = Editor::with(json!({"workspace": {"applyEdit": true}}), &[]);
    let uri = editor.open("m.tbsl", FAULTY);
    let params = json!({"range": range(FAULTY, "flok"), "context": {"diagnostics": []}});
    let fix = editor.client.ask_about("codeAction", &uri, params)[0].take();
    assert_eq!((fix.get("edit"), fix.get("kind")), (None, None));
    let command = fix["command"].as_str().unwrap();
    editor.client.command(command, fix["arguments"][0].clone());
    assert_eq!(
        editor.client.next("workspace/applyEdit")["edit"]["changes"][&uri],
        json!([{"range": range(FAULTY, "flok"), "newText": "flock"}])
    );
}

#[test]
fn kinds_are_among_those_that_the_client_knows() {
    let text = "type Mood = {CALM}; def now = CALM end;";
    let all = json!({"valueSet": Vec::from_iter(1..=26)});
    let modern = json!({
        "textDocument": {"documentSymbol": {"symbolKind": all}, "completion": {"completionItemKind": all}},
        "workspace": {"symbol": {"symbolKind": all}},
    });
    let only_variables = json!({"symbolKind": {"valueSet": [13]}});
    let narrow = json!({"textDocument": {"documentSymbol": only_variables}, "workspace": {"symbol": only_variables}});
    // An enumeration's member is kind 22 as a symbol and 20 as a completion, both added in LSP 3.
    for (capabilities, symbol, completion) in
        [(modern, 22, 20), (json!({}), 14, 12), (narrow, 13, 12)]
    {
        let mut editor = Editor::with(capabilities, &[]);
        let uri = editor.open("m.sem", text);
        let kind_of_calm = |list: &Value, name: &str| {
            let mut items = list.as_array().unwrap().iter();
            items.find(|item| item[name] == "CALM").unwrap()["kind"].clone()
        };
        let outline = editor.client.ask_about("documentSymbol", &uri, json!({}));
        let found = editor
            .client
            .ask("workspace/symbol", json!({"query": "CALM"}));
        let offered = editor
            .client
            .ask_about("completion", &uri, at(text, "LM end"));
        assert_eq!(kind_of_calm(&outline, "name"), symbol);
        assert_eq!(kind_of_calm(&found, "name"), symbol);
        assert_eq!(kind_of_calm(&offered["items"], "label"), completion);
    }
}

#[test]
fn a_flat_symbol_without_a_name_in_the_text_has_the_range_of_its_whole_form() {
    let query = "(all ?x (ripe ?x))";
    for (name, text, word) in [("m.acl", MESSAGE, "inform"), ("m.sl", query, "(all")] {
        let mut editor = Editor::new(&[]);
        let uri = editor.open(name, text);
        let whole = range(text, text.trim_end());
        let outline = editor.client.ask_about("documentSymbol", &uri, json!({}));
        assert_eq!(outline[0]["location"]["range"], whole);
        let found = editor
            .client
            .ask("workspace/symbol", json!({"query": word}));
        assert_eq!(each(&found, "/location/range"), [whole]);
    }
}

#[test]
fn a_name_stays_text_in_a_hover() {
    let name = "<b>`*\x1b[2J";
    let text = MESSAGE.replace("buoy", &format!("\"{name}\""));
    for format in ["markdown", "plaintext"] {
        let capabilities = json!({"textDocument": {"hover": {"contentFormat": [format]}}});
        let mut editor = Editor::with(capabilities, &[]);
        let uri = editor.open("m.acl", &text);
        let hover = editor.client.ask_about("hover", &uri, at(&text, "b>"));
        let shown = hover["contents"]["value"].as_str().unwrap();
        assert!(!shown.contains('\x1b'), "{shown}");
        let (_, listed) = shown.split_once("line 1: ").unwrap();
        assert!(
            listed.starts_with("`` ") && listed.ends_with(" ``"),
            "{shown}"
        );
        assert!(listed.contains("<b>`*␛[2J"), "{shown}");
    }
}

#[test]
fn a_comment_keeps_its_emphasis_in_a_hover_but_fetches_no_image() {
    let text = format!("/* *All* <sheep> ![](herd.png) */\n{CLEAN}");
    let capabilities = json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}});
    let mut editor = Editor::with(capabilities, &[]);
    let uri = editor.open("m.tbsl", &text);
    let hover = editor.client.ask_about("hover", &uri, at(&text, "flock"));
    assert_says(&hover["contents"]["value"], r"All* \<sheep> !\[](herd.png)");
}
