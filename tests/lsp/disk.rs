//! The workspace follows the disk.

use std::fs;

use serde_json::{Value, json};
use simlens_test_support::Sandbox;
use simlens_test_support::lsp::{self, Client, range};

use crate::editor::{CLEAN, Editor, FAULTY, at, each, server};

fn symbol_files(editor: &mut Editor) -> Vec<Value> {
    each(
        &editor
            .client
            .ask("workspace/symbol", json!({"query": "flock"})),
        "/location/uri",
    )
}

#[test]
fn changes_are_found_for_a_client_that_reports_none() {
    let mut editor = Editor::new(&[
        ("old/a.tbsl", FAULTY),
        ("b.tbsl", FAULTY),
        ("c.tbsl", FAULTY),
    ]);
    for name in ["old/a.tbsl", "b.tbsl", "c.tbsl"] {
        editor.errors(name, 1);
    }
    fs::rename(editor.folder.path("old"), editor.folder.path("new")).unwrap();
    fs::remove_file(editor.folder.path("b.tbsl")).unwrap();
    editor.folder.write("c.tbsl", CLEAN);
    editor.folder.write("d.tbsl", FAULTY);
    for (name, count) in [
        ("old/a.tbsl", 0),
        ("new/a.tbsl", 1),
        ("b.tbsl", 0),
        ("c.tbsl", 0),
        ("d.tbsl", 1),
    ] {
        editor.errors(name, count);
    }
}

#[test]
fn a_reported_change_counts_for_the_next_request() {
    let mut editor = Editor::with(
        json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}),
        &[],
    );
    let registration = editor.client.next("client/registerCapability");
    assert_eq!(
        registration["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );
    let (old, new) = (editor.uri("old/m.tbsl"), editor.uri("new/m.tbsl"));
    editor.folder.write("old/m.tbsl", CLEAN);
    editor.client.tell(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": old, "type": 1}]}),
    );
    assert_eq!(symbol_files(&mut editor), [&*old]);
    fs::rename(editor.folder.path("old"), editor.folder.path("new")).unwrap();
    let files = json!([{"oldUri": editor.uri("old"), "newUri": editor.uri("new")}]);
    editor
        .client
        .tell("workspace/didRenameFiles", json!({"files": files}));
    assert_eq!(symbol_files(&mut editor), [&*new]);
    fs::remove_file(editor.folder.path("new/m.tbsl")).unwrap();
    editor.client.tell(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": new, "type": 3}]}),
    );
    assert!(symbol_files(&mut editor).is_empty());
}

#[test]
fn an_open_document_keeps_its_text_whatever_the_disk_does() {
    let mut editor = Editor::new(&[("m.tbsl", "")]);
    let uri = editor.open("m.tbsl", CLEAN);
    editor.client.checked(&uri);
    fs::remove_file(editor.folder.path("m.tbsl")).unwrap();
    editor
        .client
        .tell("workspace/didDeleteFiles", json!({"files": [{"uri": uri}]}));
    assert_eq!(symbol_files(&mut editor), [&*uri]);
}

#[test]
fn workspace_folders_come_and_go() {
    let mut editor = Editor::new(&[]);
    let other = Sandbox::new().with_file("m.tbsl", FAULTY);
    let (folders, uri) = (
        json!([{"uri": lsp::uri(other.root()), "name": "other"}]),
        lsp::uri(&other.path("m.tbsl")),
    );
    editor.client.tell(
        "workspace/didChangeWorkspaceFolders",
        json!({"event": {"added": folders, "removed": []}}),
    );
    editor.client.errors(&uri, 1);
    editor.client.tell(
        "workspace/didChangeWorkspaceFolders",
        json!({"event": {"added": [], "removed": folders}}),
    );
    editor.client.errors(&uri, 0);
}

#[test]
fn an_include_outside_the_workspace_is_followed_from_before_it_exists() {
    let mut editor = Editor::new(&[]);
    let outside = Sandbox::new();
    let library = outside.path("lib.sem");
    editor.open(
        "m.sem",
        &format!("include {:?};", library.to_string_lossy()),
    );
    assert_eq!(editor.errors("m.sem", 1)[0]["code"], "missing-file");
    fs::write(&library, "def a = lost end;").unwrap();
    editor.errors("m.sem", 0);
    editor.client.errors(&lsp::uri(&library), 1);
    editor.client.change(&editor.uri("m.sem"), Value::Null, "");
    editor.client.errors(&lsp::uri(&library), 0);
}

#[test]
fn renaming_a_file_mends_the_includes() {
    let text = "include \"lib.sem\";";
    let mut editor = Editor::new(&[("m.sem", text), ("lib.sem", "")]);
    let files = json!([{"oldUri": editor.uri("lib.sem"), "newUri": editor.uri("parts/base.sem")}]);
    let edit = editor
        .client
        .ask("workspace/willRenameFiles", json!({"files": files}));
    assert_eq!(
        edit["changes"][editor.uri("m.sem")],
        json!([{"range": range(text, "lib.sem"), "newText": "parts/base.sem"}])
    );
}

#[test]
fn a_data_file_is_a_link_and_is_followed() {
    let text = "type Row = (age = integer); def rows:Row list = ReadTable(\"data/a.csv\") end;";
    let mut editor = Editor::new(&[("m.sem", text)]);
    editor.errors("m.sem", 1);
    editor.folder.write("data/a.csv", "age\n3\n");
    editor.errors("m.sem", 0);
    let (uri, place) = (editor.uri("m.sem"), range(text, "data/a.csv"));
    let links = editor.client.ask_about("documentLink", &uri, json!({}));
    assert_eq!(
        links,
        json!([{"range": place, "target": editor.uri("data/a.csv")}])
    );
    let files = json!([{"oldUri": editor.uri("data"), "newUri": editor.uri("raw")}]);
    let edit = editor
        .client
        .ask("workspace/willRenameFiles", json!({"files": files}));
    assert_eq!(
        edit["changes"][&uri],
        json!([{"range": place, "newText": "raw/a.csv"}])
    );
    editor.folder.write("data/a.csv", "age\nthree\n");
    editor.errors("m.sem", 1);
}

#[test]
fn a_definition_in_the_library_opens_as_a_read_only_file() {
    let mut editor = Editor::new(&[]);
    let text = "resource r = use env; end;";
    let uri = editor.open("m.sem", text);
    let found = editor.client.ask_about("definition", &uri, at(text, "env"))[0].take();
    let copy = found["uri"].as_str().unwrap();
    let path = editor
        .folder
        .path(copy.strip_prefix(&editor.uri("")).unwrap());
    assert!(fs::metadata(&path).unwrap().permissions().readonly());
    editor
        .client
        .open(copy, "sem", &fs::read_to_string(path).unwrap());
    let inside =
        json!({"position": found["range"]["start"], "context": {"includeDeclaration": false}});
    assert!(
        each(&editor.client.ask_about("references", copy, inside), "/uri").contains(&json!(uri))
    );
}

#[cfg(unix)]
#[test]
fn a_workspace_behind_a_link_keeps_the_clients_names() {
    let text = "include \"lib.sem\"; def b = depth end;";
    let folder = Sandbox::new()
        .with_file("real/lib.sem", "def depth = 1 end;")
        .with_file("real/m.sem", text);
    std::os::unix::fs::symlink("real", folder.path("link")).unwrap();
    std::os::unix::fs::symlink("..", folder.path("real/loop")).unwrap();
    let uri = |name| lsp::uri(&folder.path(name));
    let mut client = Client::start(
        server(&folder),
        json!({"rootUri": uri("link"), "capabilities": {}}),
    );
    client.open(&uri("link/m.sem"), "sem", text);
    let found = client.ask_about("definition", &uri("link/m.sem"), at(text, "depth"));
    assert_eq!(each(&found, "/uri"), [uri("link/lib.sem")]);
}

#[cfg(unix)]
#[test]
fn one_file_can_be_open_under_two_names() {
    let mut editor = Editor::new(&[("m.tbsl", CLEAN)]);
    std::os::unix::fs::symlink("m.tbsl", editor.folder.path("link.tbsl")).unwrap();
    let (link, real) = (
        editor.open("link.tbsl", CLEAN),
        editor.open("m.tbsl", CLEAN),
    );
    editor.client.change(&link, range(CLEAN, "flock."), "flok.");
    assert_eq!(editor.client.checked(&link).len(), 1);
    editor.client.change(&real, range(CLEAN, ""), " ");
    assert_eq!(editor.client.checked(&real).len(), 0);
    editor.client.close(&link);
    editor.client.close(&real);
    editor.errors("link.tbsl", 0);
    assert_eq!(symbol_files(&mut editor).len(), 1);
}

#[test]
fn a_rename_sees_a_change_on_disk_that_no_one_has_reported() {
    let text = "include \"lib.sem\"; def b = depth end;";
    let mut editor = Editor::new(&[("lib.sem", "def depth = 1 end;")]);
    let uri = editor.open("m.sem", text);
    editor.client.checked(&uri);
    let library = "\n\ndef depth = 1 end;";
    editor.folder.write("lib.sem", library);
    let edit = editor.client.ask_about(
        "rename",
        &uri,
        json!({"position": range(text, "depth")["start"], "newName": "deep"}),
    );
    assert_eq!(
        each(&edit["changes"][editor.uri("lib.sem")], "/range"),
        [range(library, "depth")]
    );
}

#[test]
fn no_include_can_unload_the_library() {
    let mut editor = Editor::new(&[]);
    editor
        .client
        .open("untitled:1", "sem", "include \"<library>/env.sem\";");
    editor.client.checked("untitled:1");
    let uri = editor.open("m.sem", "resource r = use env; end;");
    assert_eq!(editor.client.checked(&uri), [Value::Null; 0]);
}
