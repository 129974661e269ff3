//! The features in the protocol's terms. What they find is tested in `server/ide`.

use serde_json::{Value, json};
use simlens_test_support::lsp::range;

use crate::editor::{CLEAN, Editor, FAULTY, assert_says, at, each};

const CALLS: &str =
    "Func Pay (from, sum) { Print(sum); }\nInit till ((\"cash\", 1));\nPay(till, 2);\n";

fn with_document(capabilities: Value, name: &str, text: &str) -> (Editor, String) {
    let mut editor = Editor::with(json!({"textDocument": capabilities}), &[]);
    let uri = editor.open(name, text);
    (editor, uri)
}

#[test]
fn a_hover_is_markdown_only_for_a_client_that_takes_it() {
    for (format, start) in [("markdown", "```tbsl\ntill"), ("plaintext", "till")] {
        let (mut editor, uri) = with_document(
            json!({"hover": {"contentFormat": [format]}}),
            "m.tbsl",
            CALLS,
        );
        let hover = editor.client.ask_about("hover", &uri, at(CALLS, "till"));
        assert_eq!(
            (&hover["contents"]["kind"], &hover["range"]),
            (&json!(format), &range(CALLS, "till"))
        );
        assert!(
            hover["contents"]["value"]
                .as_str()
                .unwrap()
                .starts_with(start),
            "{hover}"
        );
    }
}

#[test]
fn snippets_go_only_to_a_client_that_takes_them() {
    for takes in [true, false] {
        let (mut editor, uri) = with_document(
            json!({"completion": {"completionItem": {"snippetSupport": takes}}}),
            "m.tbsl",
            "Whi",
        );
        let list = editor.client.ask_about(
            "completion",
            &uri,
            json!({"position": range("Whi", "Whi")["end"]}),
        );
        let first = &list["items"][0];
        assert_eq!(
            (&first["label"], &first["textEdit"]["range"]),
            (&json!("While"), &range("Whi", "Whi"))
        );
        assert_eq!(first["insertTextFormat"] == 2, takes);
        assert_eq!(list.to_string().contains('$'), takes);
    }
}

#[test]
fn signature_help_marks_the_parameter() {
    let offsets = json!({"signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}}});
    let (mut editor, uri) = with_document(offsets, "m.tbsl", CALLS);
    let help = editor
        .client
        .ask_about("signatureHelp", &uri, at(CALLS, "2)"));
    assert_eq!(help["activeParameter"], 1);
    let signature = &help["signatures"][0];
    let [start, end] =
        [0, 1].map(|edge| signature["parameters"][1]["label"][edge].as_u64().unwrap() as usize);
    assert!(
        signature["label"].as_str().unwrap()[start..end].starts_with("sum"),
        "{help}"
    );
}

#[test]
fn the_outline_is_a_tree_or_a_list() {
    let text = "resource rock = def mass = 1 end; end;";
    let (mut editor, uri) = with_document(
        json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}),
        "m.sem",
        text,
    );
    let tree = editor.client.ask_about("documentSymbol", &uri, json!({}));
    assert_eq!(
        each(&tree, "/children/0/selectionRange"),
        [range(text, "mass")]
    );
    let (mut editor, uri) = with_document(json!({}), "m.sem", text);
    let list = editor.client.ask_about("documentSymbol", &uri, json!({}));
    assert_eq!(each(&list, "/containerName"), [Value::Null, json!("rock")]);
}

#[test]
fn a_rename_names_the_version_that_it_is_for_or_says_why_not() {
    let mut editor = Editor::with(
        json!({"workspace": {"workspaceEdit": {"documentChanges": true}}}),
        &[],
    );
    let uri = editor.open("m.tbsl", CALLS);
    assert_eq!(
        editor
            .client
            .ask_about("prepareRename", &uri, at(CALLS, "till"))["placeholder"],
        "till"
    );
    let params = |name| json!({"textDocument": {"uri": uri}, "position": range(CALLS, "till")["start"], "newName": name});
    let change = &editor.client.ask("textDocument/rename", params("bank"))["documentChanges"][0];
    assert_eq!(change["textDocument"], json!({"uri": uri, "version": 1}));
    assert_eq!(each(&change["edits"], "/newText"), ["bank"; 2]);
    assert_says(
        &editor
            .client
            .refusal("textDocument/rename", params("While"))["message"],
        "While",
    );
}

#[test]
fn a_fix_is_offered_and_the_safe_ones_can_be_applied_together() {
    let text = format!("{FAULTY}Print(2 – 1);\n");
    let literals = json!({"codeAction": {"codeActionLiteralSupport": {}}});
    let (mut editor, uri) = with_document(literals, "m.tbsl", &text);
    let mut actions = |only: Value| {
        let params =
            json!({"range": range(&text, "flok"), "context": {"diagnostics": [], "only": only}});
        let found = editor.client.ask_about("codeAction", &uri, params);
        each(&found, "/edit/changes")
            .iter()
            .map(|changes| changes[&uri][0]["newText"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(actions(Value::Null), ["flock"]);
    assert_eq!(actions(json!(["source.fixAll"])), ["-"]);
    assert!(actions(json!(["refactor"])).is_empty());
}

#[test]
fn formatting_keeps_the_line_ends() {
    let text = "List a;\r\nList b; List  c;\r\n";
    let (mut editor, uri) = with_document(json!({}), "m.tbsl", text);
    let options = json!({"tabSize": 4, "insertSpaces": true});
    let mut format = |method, mut params: Value| {
        params["options"] = options.clone();
        each(&editor.client.ask_about(method, &uri, params), "/newText")
    };
    assert_eq!(format("formatting", json!({})), ["\r\n", " "]);
    assert!(format("rangeFormatting", json!({"range": range(text, "List a")})).is_empty());
    assert_eq!(
        format(
            "onTypeFormatting",
            json!({"position": range(text, "c;")["end"], "ch": ";"})
        ),
        [" "]
    );
}

#[test]
fn a_delta_turns_the_old_tokens_into_the_new() {
    let (mut editor, uri) = with_document(json!({}), "m.tbsl", CLEAN);
    let old = editor
        .client
        .ask_about("semanticTokens/full", &uri, json!({}));
    assert_eq!(old["data"].as_array().unwrap()[..3], [0, 5, 5]);
    editor
        .client
        .change(&uri, range(CLEAN, "Print"), "List herd;\nPrint");
    let delta = editor.client.ask_about(
        "semanticTokens/full/delta",
        &uri,
        json!({"previousResultId": old["resultId"]}),
    );
    let (edit, mut data) = (&delta["edits"][0], old["data"].as_array().unwrap().clone());
    let [start, count] =
        ["start", "deleteCount"].map(|field| edit[field].as_u64().unwrap() as usize);
    data.splice(
        start..start + count,
        edit["data"].as_array().unwrap().clone(),
    );
    let whole = editor.client.ask_about(
        "semanticTokens/full/delta",
        &uri,
        json!({"previousResultId": "forgotten"}),
    );
    assert_eq!(whole["data"], json!(data));
    let part = editor.client.ask_about(
        "semanticTokens/range",
        &uri,
        json!({"range": range(CLEAN, "List flock")}),
    );
    assert_eq!(part["data"], json!(data[..5]));
}

#[test]
fn the_call_hierarchy_can_be_walked_both_ways() {
    let (mut editor, uri) = with_document(json!({}), "m.tbsl", CALLS);
    let item = editor
        .client
        .ask_about("prepareCallHierarchy", &uri, at(CALLS, "Pay"))[0]
        .take();
    let caller = editor
        .client
        .ask("callHierarchy/incomingCalls", json!({"item": item}))[0]["from"]
        .take();
    assert_eq!(caller["name"], "m.tbsl");
    assert_eq!(
        each(
            &editor
                .client
                .ask("callHierarchy/outgoingCalls", json!({"item": caller})),
            "/to"
        ),
        [item]
    );
}

#[test]
fn the_type_hierarchy_can_be_walked_both_ways() {
    let text = "feature heavy = end; resource rock = use heavy; end;";
    let (mut editor, uri) = with_document(json!({}), "m.sem", text);
    assert_eq!(editor.client.capabilities["typeHierarchyProvider"], true);
    let item = editor
        .client
        .ask_about("prepareTypeHierarchy", &uri, at(text, "rock"))[0]
        .take();
    let above = editor
        .client
        .ask("typeHierarchy/supertypes", json!({"item": item}))[0]
        .take();
    assert_eq!(
        editor
            .client
            .ask("typeHierarchy/subtypes", json!({"item": above})),
        json!([item])
    );
}

#[test]
fn an_include_is_a_link_and_a_colour_has_a_swatch() {
    let text = "include \"lib.sem\"; resource rock(color:red) = end;";
    let mut editor = Editor::new(&[("lib.sem", "")]);
    let uri = editor.open("m.sem", text);
    let link = json!({"range": range(text, "lib.sem"), "target": editor.uri("lib.sem")});
    assert_eq!(
        editor.client.ask_about("documentLink", &uri, json!({})),
        json!([link])
    );
    let swatch = editor.client.ask_about("documentColor", &uri, json!({}))[0].take();
    assert_eq!(
        (&swatch["range"], &swatch["color"]["red"]),
        (&range(text, "red"), &json!(1.0))
    );
    assert_eq!(
        editor.client.ask_about("colorPresentation", &uri, swatch)[0]["label"],
        "red"
    );
}
