//! A server on a folder of its own.

use std::process::Command;

use serde_json::{Value, json};
use simlens_test_support::Sandbox;
use simlens_test_support::lsp::{self, Client};

pub const CLEAN: &str = "List flock;\nPrint(flock.Size());\n";
pub const FAULTY: &str = "List flock;\nPrint(flok.Size());\n";

pub struct Editor {
    pub client: Client,
    pub folder: Sandbox,
}

/// The cache is in a hidden folder, which is not searched for models.
pub fn server(folder: &Sandbox) -> Command {
    let mut command = folder.command(&["lsp"]);
    command.env("XDG_CACHE_HOME", folder.path(".cache"));
    command
}

impl Editor {
    /// A client that declares only that it takes the messages of runs.
    pub fn new(files: &[(&str, &str)]) -> Self {
        Self::with(json!({"experimental": {"simlensRuns": true}}), files)
    }

    pub fn with(capabilities: Value, files: &[(&str, &str)]) -> Self {
        let folder = files.iter().fold(Sandbox::new(), |folder, (name, text)| {
            folder.with_file(name, text)
        });
        let greeting = json!({"rootUri": lsp::uri(folder.root()), "capabilities": capabilities});
        Self {
            client: Client::start(server(&folder), greeting),
            folder,
        }
    }

    pub fn uri(&self, name: &str) -> String {
        lsp::uri(&self.folder.path(name))
    }

    /// Gives the URI.
    pub fn open(&mut self, name: &str, text: &str) -> String {
        let uri = self.uri(name);
        self.client.open(&uri, "", text);
        uri
    }

    /// Waits until `count` errors stand for a file.
    #[track_caller]
    pub fn errors(&mut self, name: &str, count: usize) -> Vec<Value> {
        self.client.errors(&self.uri(name), count)
    }
}

/// The parameters of a request about the start of `piece`.
#[track_caller]
pub fn at(text: &str, piece: &str) -> Value {
    json!({"position": lsp::range(text, piece)["start"]})
}

/// One field of each item of a list.
#[track_caller]
pub fn each(list: &Value, pointer: &str) -> Vec<Value> {
    let items = list.as_array().unwrap_or_else(|| panic!("no list: {list}"));
    items
        .iter()
        .map(|item| item.pointer(pointer).cloned().unwrap_or_default())
        .collect()
}

#[track_caller]
pub fn assert_says(text: &Value, piece: &str) {
    assert!(
        text.as_str().is_some_and(|text| text.contains(piece)),
        "no {piece:?} in {text}"
    );
}
