//! A client of the language server. Its positions count UTF-16 units.

use std::collections::{HashMap, VecDeque};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::Wire;

/// Only a hang takes this long, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

/// The server is killed when this is dropped.
pub struct Client {
    pub wire: Wire,
    /// What has come and has not been waited for, but for diagnostics.
    pub unread: VecDeque<Value>,
    /// The last `publishDiagnostics` for each URI.
    pub published: HashMap<String, Value>,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    pub capabilities: Value,
    last_id: u64,
    /// The last one given to any document.
    pub version: u64,
}

impl Client {
    /// Starts `simlens lsp`, and says nothing yet.
    pub fn spawn(mut command: Command) -> Self {
        Self {
            wire: Wire::start(&mut command),
            unread: VecDeque::new(),
            published: HashMap::new(),
            settings: Value::Null,
            capabilities: Value::Null,
            last_id: 0,
            version: 0,
        }
    }

    /// Starts the server, and greets it with the parameters of `initialize`.
    #[track_caller]
    pub fn start(command: Command, greeting: Value) -> Self {
        let mut client = Self::spawn(command);
        client.capabilities = client.ask("initialize", greeting)["capabilities"].take();
        client.tell("initialized", json!({}));
        client
    }

    /// Sends a message that need not be JSON.
    pub fn send_bytes(&mut self, body: &[u8]) {
        let framed = [
            format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(),
            body,
        ]
        .concat();
        self.wire.send_bytes(&framed);
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.wire.send(&message);
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// Sends a request, and gives its id.
    pub fn request(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}));
        self.last_id
    }

    /// The whole response.
    #[track_caller]
    pub fn response(&mut self, id: u64) -> Value {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.request(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    /// The error of a request that must fail.
    #[track_caller]
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.request(method, params);
        let response = self.response(id);
        response
            .get("error")
            .cloned()
            .unwrap_or_else(|| panic!("{method} is not refused: {response}"))
    }

    /// Asks `textDocument/METHOD` about a document.
    #[track_caller]
    pub fn ask_about(&mut self, method: &str, uri: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": uri});
        self.ask(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn command(&mut self, name: &str, argument: Value) -> Value {
        self.ask(
            "workspace/executeCommand",
            json!({"command": name, "arguments": [argument]}),
        )
    }

    /// The server goes by the extension if `language` is empty.
    pub fn open(&mut self, uri: &str, language: &str, text: &str) {
        self.version += 1;
        let document =
            json!({"uri": uri, "languageId": language, "version": self.version, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// With a null `range`, the whole text.
    pub fn change(&mut self, uri: &str, range: Value, text: &str) {
        self.version += 1;
        let document = json!({"uri": uri, "version": self.version});
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]}),
        );
    }

    pub fn close(&mut self, uri: &str) {
        self.tell(
            "textDocument/didClose",
            json!({"textDocument": {"uri": uri}}),
        );
    }

    /// Takes the first unread message that is wanted.
    #[track_caller]
    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let mut seen = 0;
        self.wait_until(|client| {
            seen = (seen..client.unread.len())
                .find(|at| wanted(&client.unread[*at]))
                .unwrap_or(client.unread.len());
            client.unread.remove(seen)
        })
    }

    /// The parameters of the next notification or request of one kind.
    #[track_caller]
    pub fn next(&mut self, method: &str) -> Value {
        self.wait(|message| message["method"] == method)["params"].take()
    }

    /// The parameters of all that has come of one kind.
    pub fn take_all(&mut self, method: &str) -> Vec<Value> {
        let (taken, rest): (VecDeque<_>, _) = self
            .unread
            .drain(..)
            .partition(|message| message["method"] == method);
        self.unread = rest;
        taken
            .into_iter()
            .map(|mut message| message["params"].take())
            .collect()
    }

    /// Waits until `count` errors stand for a file, and gives them.
    #[track_caller]
    pub fn errors(&mut self, uri: &str, count: usize) -> Vec<Value> {
        self.wait_until(|client| {
            Some(errors_in(client.published.get(uri)?)).filter(|errors| errors.len() == count)
        })
    }

    /// Waits for the diagnostics of the latest version of the latest document, and gives the errors.
    #[track_caller]
    pub fn checked(&mut self, uri: &str) -> Vec<Value> {
        self.wait_until(|client| {
            client
                .published
                .get(uri)
                .filter(|last| last["version"] == client.version)
                .map(errors_in)
        })
    }

    /// Runs to the end, and gives `simlens/runFinished` with the `output` added.
    #[track_caller]
    pub fn run(&mut self, argument: Value) -> Value {
        let id = self.command("simlens.run", argument)["id"].take();
        self.finish(&id)
    }

    #[track_caller]
    pub fn finish(&mut self, run: &Value) -> Value {
        let is_end = |message: &Value| {
            message["method"] == "simlens/runFinished" && message["params"]["id"] == *run
        };
        let mut end = self.wait(is_end)["params"].take();
        let pieces = self.take_all("simlens/runOutput");
        end["output"] = pieces
            .iter()
            .filter(|piece| piece["id"] == *run)
            .filter_map(|piece| piece["text"].as_str())
            .collect::<String>()
            .into();
        end
    }

    #[track_caller]
    fn wait_until<T>(&mut self, mut found: impl FnMut(&mut Self) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(found) = found(self) {
                return found;
            }
            match self
                .wire
                .receive_within(deadline.saturating_duration_since(Instant::now()))
            {
                Some(message) => self.receive(message),
                None => panic!(
                    "it does not come; published: {:.2000}; unread: {:.2000}",
                    json!(self.published).to_string(),
                    json!(self.unread).to_string()
                ),
            }
        }
    }

    fn receive(&mut self, mut message: Value) {
        if message["method"] == "textDocument/publishDiagnostics" {
            let uri = message["params"]["uri"].as_str().unwrap().to_owned();
            self.published.insert(uri, message["params"].take());
            return;
        }
        if let (Some(method), Some(id)) = (message["method"].as_str(), message.get("id")) {
            let result = match method {
                "workspace/configuration" => json!([self.settings]),
                "window/showDocument" => json!({"success": true}),
                _ => Value::Null,
            };
            self.send(json!({"id": id, "result": result}));
        }
        self.unread.push_back(message);
    }
}

fn errors_in(published: &Value) -> Vec<Value> {
    published["diagnostics"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|found| found["severity"] == 1)
        .cloned()
        .collect()
}

/// For a path with no characters that a URI must escape.
pub fn uri(path: &Path) -> String {
    format!(
        "file:///{}",
        path.to_string_lossy()
            .replace('\\', "/")
            .trim_start_matches('/')
    )
}

pub fn position(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
    let line = before.rsplit('\n').next().unwrap_or_default();
    json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
}

/// Where `piece` first stands in `text`.
#[track_caller]
pub fn range(text: &str, piece: &str) -> Value {
    let start = text
        .find(piece)
        .unwrap_or_else(|| panic!("no {piece:?} in the text"));
    json!({"start": position(text, start), "end": position(text, start + piece.len())})
}
