//! Messages to the client.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::inbox::Request;
use simlens_protocol::framing;

/// The body of a response, or why there is none.
pub type Reply = Result<Value, String>;

/// The model's output is gathered for this long, or until there is this much.
const BATCH_TIME: Duration = Duration::from_millis(50);
const BATCH_BYTES: usize = 32 << 10;
/// A debug console keeps all that it is sent, so a model that prints without end is cut off.
const MAX_OUTPUT_BYTES: usize = 16 << 20;

#[derive(Clone)]
pub struct Client(Arc<Mutex<Outbox>>);

#[derive(Default)]
struct Outbox {
    sequence: u64,
    category: &'static str,
    pending: String,
    output_bytes: usize,
}

impl Client {
    pub fn start() -> Self {
        let client = Self(Arc::default());
        let ticking = client.clone();
        thread::spawn(move || {
            loop {
                thread::sleep(BATCH_TIME);
                ticking.outbox().flush_output();
            }
        });
        client
    }

    pub fn respond(&self, request: &Request, reply: Reply) {
        let mut response = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": reply.is_ok(),
        });
        let body = reply.unwrap_or_else(|message| {
            response["message"] = message.into();
            json!({})
        });
        self.outbox().send_after_output(response, body);
    }

    pub fn event(&self, name: &str, body: Value) {
        self.outbox()
            .send_after_output(json!({ "type": "event", "event": name }), body);
    }

    /// Text for the debug console, in the category `stdout`, `stderr` or `console`.
    pub fn output(&self, category: &'static str, text: &str) {
        self.outbox().add_output(category, text);
    }

    fn outbox(&self) -> MutexGuard<'_, Outbox> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Outbox {
    fn add_output(&mut self, category: &'static str, text: &str) {
        if category != "console" {
            let before = self.output_bytes;
            self.output_bytes += text.len();
            if before > MAX_OUTPUT_BYTES {
                return;
            }
            if self.output_bytes > MAX_OUTPUT_BYTES {
                return self.add_output(
                    "console",
                    "\nOutput past the limit of 16 MiB is left out.\n",
                );
            }
        }
        if category != self.category || self.pending.len() >= BATCH_BYTES {
            self.flush_output();
        }
        self.category = category;
        self.pending.push_str(text);
    }

    fn flush_output(&mut self) {
        if !self.pending.is_empty() {
            let body =
                json!({ "category": self.category, "output": std::mem::take(&mut self.pending) });
            self.send(json!({ "type": "event", "event": "output" }), body);
        }
    }

    fn send_after_output(&mut self, message: Value, body: Value) {
        self.flush_output();
        self.send(message, body);
    }

    fn send(&mut self, mut message: Value, body: Value) {
        self.sequence += 1;
        message["seq"] = self.sequence.into();
        if !body.is_null() {
            message["body"] = body;
        }
        if framing::write_body(message.to_string().as_bytes()).is_err() {
            // The client has gone.
            std::process::exit(0);
        }
    }
}
