//! Texts, positions and URIs.

use serde_json::{Value, json};
use simlens_test_support::Sandbox;
use simlens_test_support::lsp::{Client, position, range};

use crate::editor::{CLEAN, Editor, FAULTY, assert_says, at, each, server};

const WIDE: &str = "Print(\"🐑é\"); Print(lost);";

#[test]
fn columns_count_utf16_units_unless_the_client_offers_utf8() {
    for (offered, chosen, column) in [
        (json!(["utf-16"]), "utf-16", 20),
        (json!(["utf-16", "utf-8"]), "utf-8", 23),
    ] {
        let mut editor = Editor::with(json!({"general": {"positionEncodings": offered}}), &[]);
        assert_eq!(editor.client.capabilities["positionEncoding"], chosen);
        let uri = editor.open("m.tbsl", WIDE);
        let place = editor.errors("m.tbsl", 1)[0]["range"].take();
        assert_eq!(place["start"]["character"], column);
        editor.client.change(&uri, place, "1");
        editor.errors("m.tbsl", 0);
    }
}

#[test]
fn an_edit_may_split_a_crlf_or_make_one() {
    let mut editor = Editor::new(&[]);
    let span = |from: [u32; 2], to: [u32; 2]| json!({"start": {"line": from[0], "character": from[1]}, "end": {"line": to[0], "character": to[1]}});
    let uri = editor.open("m.tbsl", "List a;\rList b;\nPrint(lost);\r\n");
    let mut line_after = |range, text| {
        editor.client.change(&uri, range, text);
        editor.client.checked(&uri)[0]["range"]["start"]["line"].take()
    };
    assert_eq!(line_after(span([1, 0], [1, 7]), ""), 1);
    // A column past the end of the line means its end, not a place within its CRLF.
    assert_eq!(line_after(span([0, 8], [0, 8]), " "), 1);
    assert_eq!(line_after(span([0, 99], [0, 99]), "\n"), 2);
}

#[test]
fn a_request_is_answered_for_the_text_that_it_was_made_for() {
    let mut editor = Editor::new(&[]);
    let mut text = CLEAN.to_owned();
    let uri = editor.open("m.tbsl", &text);
    let mut asked = Vec::new();
    for _ in 0..100 {
        editor.client.change(&uri, range(&text, ""), "Print(1);\n");
        text.insert_str(0, "Print(1);\n");
        let params =
            json!({"textDocument": {"uri": uri}, "position": range(&text, "flock.")["start"]});
        asked.push((
            editor.client.request("textDocument/definition", params),
            range(&text, "flock"),
        ));
    }
    let mut last_error = Value::Null;
    for (id, place) in asked {
        let mut response = editor.client.response(id);
        assert!(
            response["result"][0]["range"] == place || response["error"]["code"] == -32801,
            "{response}"
        );
        last_error = response["error"].take();
    }
    assert_eq!(last_error, Value::Null);
}

#[test]
fn a_uri_comes_back_as_it_was_spelt() {
    let mut editor = Editor::new(&[]);
    for name in [
        "Modèles%20[1]/m.tbsl",
        "Mod%c3%a8les%20%5B2%5D/m.tbsl",
        "a%3Ab/M.TBSL",
    ] {
        let uri = editor.open(name, CLEAN);
        editor.client.checked(&uri);
        assert_eq!(
            editor
                .client
                .ask_about("definition", &uri, at(CLEAN, "flock."))[0]["uri"],
            uri
        );
        let rename = json!({"position": position(CLEAN, 5), "newName": "herd"});
        assert!(editor.client.ask_about("rename", &uri, rename)["changes"][&uri].is_array());
    }
}

#[test]
fn drive_letters_work_in_any_spelling() {
    let folder = Sandbox::new();
    let mut client = Client::start(
        server(&folder),
        json!({"rootUri": "file:///q%3A/no%20such", "capabilities": {}}),
    );
    let text = r#"include "..\\lib\\a.sem"; def b = depth end;"#;
    for (main, library) in [
        (
            "file:///q%3A/no%20such/src/m.sem",
            "file:///Q:/no%20such/lib/a.sem",
        ),
        ("file:///R:/src/m.sem", "file:///r%3a/lib/a.sem"),
    ] {
        client.open(library, "sem", "def depth = 1 end;");
        client.open(main, "sem", text);
        assert_eq!(client.checked(main), [Value::Null; 0]);
        assert_eq!(
            each(
                &client.ask_about("definition", main, at(text, "depth")),
                "/uri"
            ),
            [library]
        );
    }
}

#[test]
fn an_untitled_document_works_without_a_folder() {
    let folder = Sandbox::new();
    let greeting =
        json!({"rootUri": null, "capabilities": {"experimental": {"simlensRuns": true}}});
    let mut client = Client::start(server(&folder), greeting);
    client.open("untitled:Untitled-1", "tbsl", CLEAN);
    let lenses = client.ask_about("codeLens", "untitled:Untitled-1", json!({}));
    assert_eq!(
        client.run(lenses[0]["command"]["arguments"][0].clone())["output"],
        "0\n"
    );
}

#[test]
fn the_language_id_counts_before_the_extension() {
    let mut editor = Editor::new(&[("m.sem", CLEAN)]);
    let uri = editor.uri("m.sem");
    editor.client.open(&uri, "tbsl", CLEAN);
    assert_eq!(editor.client.checked(&uri), [Value::Null; 0]);
    editor.client.close(&uri);
    let symbols = editor
        .client
        .ask("workspace/symbol", json!({"query": "flock"}));
    assert_eq!(symbols, json!([]));
}

#[test]
fn a_document_that_is_no_model_has_no_answers() {
    let mut editor = Editor::new(&[]);
    let uri = editor.open("notes.txt", FAULTY);
    assert_eq!(
        editor.client.ask_about("hover", &uri, at(FAULTY, "flock")),
        Value::Null
    );
    assert!(editor.client.published.is_empty());
}

#[test]
fn deep_nesting_is_one_diagnostic_and_harms_no_feature() {
    let mut editor = Editor::new(&[]);
    let text = format!("Print({}1{});", "(".repeat(30_000), ")".repeat(30_000));
    let uri = editor.open("m.tbsl", &text);
    assert_says(&editor.errors("m.tbsl", 1)[0]["message"], "1,000");
    for method in [
        "foldingRange",
        "documentSymbol",
        "semanticTokens/full",
        "codeLens",
    ] {
        editor.client.ask_about(method, &uri, json!({}));
    }
    editor.client.ask_about("completion", &uri, at(&text, "1"));
    editor.client.ask_about(
        "selectionRange",
        &uri,
        json!({"positions": [range(&text, "1")["start"]]}),
    );
}
