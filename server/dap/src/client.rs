//! Messages to the client.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use serde::Serialize;

use super::inbox::Request;
use crate::messages::{Body, Category, Event, Message, Reply, Response};
use simlens_protocol::framing;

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
    category: Category,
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
        let (body, message) = match reply {
            Ok(body) => (body, None),
            Err(message) => (Body::Error {}, Some(message)),
        };
        self.outbox().send_after_output(Message::Response(Response {
            request_seq: request.seq,
            command: request.command.clone(),
            success: message.is_none(),
            message,
            body,
        }));
    }

    pub fn event(&self, event: Event) {
        self.outbox().send_after_output(Message::Event(event));
    }

    /// Sends text to the debug console.
    pub fn output(&self, category: Category, text: &str) {
        self.outbox().add_output(category, text);
    }

    fn outbox(&self) -> MutexGuard<'_, Outbox> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Outbox {
    fn add_output(&mut self, category: Category, text: &str) {
        if category != Category::Console {
            let before = self.output_bytes;
            self.output_bytes += text.len();
            if before > MAX_OUTPUT_BYTES {
                return;
            }
            if self.output_bytes > MAX_OUTPUT_BYTES {
                return self.add_output(
                    Category::Console,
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
            let (category, output) = (self.category, std::mem::take(&mut self.pending));
            self.send(Message::Event(Event::Output { category, output }));
        }
    }

    fn send_after_output(&mut self, message: Message) {
        self.flush_output();
        self.send(message);
    }

    fn send(&mut self, message: Message) {
        #[derive(Serialize)]
        struct Numbered {
            seq: u64,
            #[serde(flatten)]
            message: Message,
        }
        self.sequence += 1;
        let seq = self.sequence;
        let json = serde_json::to_vec(&Numbered { seq, message });
        if framing::write_body(&json.expect("messages have only text for keys")).is_err() {
            // The client has gone.
            std::process::exit(0);
        }
    }
}
