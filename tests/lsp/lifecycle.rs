//! Starting, ending, and messages that should not come.

use serde_json::{Value, json};
use simlens_test_support::Sandbox;
use simlens_test_support::lsp::{Client, range};

use crate::editor::{CLEAN, Editor, FAULTY, assert_says, at, server};

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    for (shut_down, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::new(&[]);
        if shut_down {
            assert_eq!(editor.client.ask("shutdown", Value::Null), Value::Null);
        }
        editor.client.send(json!({"method": "exit"}));
        assert_eq!(editor.client.wire.exit_status(), Some(status));
    }
}

#[test]
fn a_client_that_never_waits_gets_every_answer() {
    let folder = Sandbox::new();
    let mut client = Client::spawn(server(&folder));
    client.request("initialize", json!({"capabilities": {}}));
    client.send(json!({"method": "initialized"}));
    client.open("untitled:1", "tbsl", CLEAN);
    let hover =
        json!({"textDocument": {"uri": "untitled:1"}, "position": range(CLEAN, "flock")["start"]});
    let hover = client.request("textDocument/hover", hover);
    let shutdown = client.request("shutdown", json!({}));
    client.send(json!({"method": "exit"}));
    assert_eq!(client.wire.exit_status(), Some(0));
    assert_says(
        &client.response(hover)["result"]["contents"]["value"],
        "flock",
    );
    assert_eq!(client.response(shutdown).get("result"), Some(&Value::Null));
}

#[test]
fn requests_are_refused_before_the_greeting_and_after_shutdown() {
    let folder = Sandbox::new();
    let mut client = Client::spawn(server(&folder));
    assert_eq!(
        client.refusal("workspace/symbol", json!({"query": ""}))["code"],
        -32002
    );
    client.ask("initialize", json!({"capabilities": {}}));
    client.ask("shutdown", Value::Null);
    assert_eq!(
        client.refusal("workspace/symbol", json!({"query": ""}))["code"],
        -32600
    );
}

#[cfg(unix)]
#[test]
fn the_server_does_not_outlive_the_editors_process() {
    let folder = Sandbox::new();
    let mut editor = std::process::Command::new("cat")
        .stdin(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut client = Client::start(
        server(&folder),
        json!({"processId": editor.id(), "capabilities": {}}),
    );
    editor.wait().unwrap();
    assert_eq!(client.wire.exit_status(), Some(1));
}

#[test]
fn malformed_messages_cost_only_themselves() {
    let mut editor = Editor::new(&[]);
    for (body, code) in [
        (&b"{\"method\": "[..], -32700),
        (b"\xff\xfe", -32700),
        (b"", -32700),
        (b"[]", -32600),
        (b"{}", -32600),
    ] {
        editor.client.send_bytes(body);
        assert_eq!(
            editor.client.wait(|message| message.get("error").is_some())["error"]["code"],
            code
        );
    }
    editor.client.send(json!({"id": "nobody asked"}));
    editor
        .client
        .tell("textDocument/didChange", json!({"textDocument": 7}));
    editor
        .client
        .change("untitled:never-opened", Value::Null, CLEAN);
    editor.client.close("untitled:never-opened");
    assert_eq!(
        editor.client.refusal("textDocument/hover", json!([]))["code"],
        -32602
    );
    assert_eq!(editor.client.refusal("no/such", json!({}))["code"], -32601);
    editor.open("m.tbsl", FAULTY);
    editor.errors("m.tbsl", 1);
}

#[test]
fn half_a_surrogate_pair_keeps_the_columns_true() {
    let mut editor = Editor::new(&[]);
    let text = "Print(\"§\"); Print(lost);";
    let document = json!({"uri": "untitled:1", "languageId": "tbsl", "version": 1, "text": text});
    let open = json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": document}});
    editor
        .client
        .send_bytes(open.to_string().replace('§', r"\ud83d").as_bytes());
    assert_eq!(
        editor.client.errors("untitled:1", 1)[0]["range"],
        range(text, "lost")
    );
}

#[test]
fn cancelling_leaves_each_request_with_one_answer() {
    let mut editor = Editor::with(
        json!({"workspace": {"codeLens": {"refreshSupport": true}}}),
        &[],
    );
    let text = "List flock;\n".to_owned() + &"Print(flock.Size());\n".repeat(500);
    let uri = editor.open("m.tbsl", &text);
    let mut requests = Vec::new();
    for _ in 0..20 {
        let id = editor.client.request(
            "textDocument/semanticTokens/full",
            json!({"textDocument": {"uri": uri}}),
        );
        editor.client.tell("$/cancelRequest", json!({"id": id}));
        requests.push(id);
    }
    for id in requests {
        let response = editor.client.response(id);
        assert!(
            response["error"]["code"] == -32800 || response["result"]["data"].is_array(),
            "{response}"
        );
    }
    // The server's own request is answered only now, long after it was made.
    let refresh = editor
        .client
        .wait(|message| message["method"] == "workspace/codeLens/refresh");
    assert_eq!(refresh.get("params"), None);
    editor
        .client
        .send(json!({"id": refresh["id"], "result": null}));
    assert!(
        editor
            .client
            .ask_about("hover", &uri, at(&text, "flock"))
            .is_object()
    );
    assert!(
        editor
            .client
            .unread
            .iter()
            .all(|message| message.get("method").is_some())
    );
}
