//! Requests from the client, read on a thread of their own so that they reach a running model.

use std::io::{self, BufRead};
use std::sync::atomic::{AtomicUsize, Ordering, fence};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;
use std::{process, thread};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use simlens_sim::debug::Probe;

use super::client::Client;
use crate::messages::Body;
use simlens_protocol::framing;

/// How long earlier requests have to be answered once the client has said goodbye.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Deserialize)]
pub struct Request {
    pub seq: i64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

pub struct Inbox {
    /// `None` is the end of the input.
    requests: mpsc::Receiver<Option<Request>>,
    shared: Arc<Shared>,
    client: Client,
}

#[derive(Default)]
struct Shared {
    waiting: AtomicUsize,
    waiting_pauses: AtomicUsize,
    probe: OnceLock<Arc<Probe>>,
}

impl Request {
    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T, String> {
        let none = Value::Object(serde_json::Map::new());
        let given = if self.arguments.is_null() {
            &none
        } else {
            &self.arguments
        };
        T::deserialize(given)
            .map_err(|error| format!("the arguments of `{}` are wrong: {error}", self.command))
    }
}

impl Inbox {
    pub fn start(client: Client) -> Self {
        let (sender, requests) = mpsc::channel();
        let inbox = Self {
            requests,
            shared: Arc::default(),
            client: client.clone(),
        };
        let shared = inbox.shared.clone();
        thread::spawn(move || {
            let mut input = io::stdin().lock();
            loop {
                let request = read_request(&mut input);
                let last = is_goodbye(request.as_ref()).then(|| request.clone());
                shared.announce(request.as_ref());
                _ = sender.send(request);
                if let Some(last) = last {
                    // The model may be busy where it passes no point.
                    thread::sleep(GRACE);
                    leave(&client, last.as_ref());
                }
            }
        });
        inbox
    }

    /// From now on, a request wakes the debugger at the run's next point.
    pub fn connect(&self, probe: Arc<Probe>) {
        _ = self.shared.probe.set(probe);
    }

    /// Waits for a request. The process ends here when the client disconnects.
    pub fn next(&self) -> Request {
        let request = match self.requests.recv().ok().flatten() {
            Some(request) if !is_goodbye(Some(&request)) => request,
            last => leave(&self.client, last.as_ref()),
        };
        self.shared.waiting.fetch_sub(1, Ordering::SeqCst);
        self.shared
            .waiting_pauses
            .fetch_sub(usize::from(request.command == "pause"), Ordering::SeqCst);
        request
    }

    #[inline]
    pub fn has_request(&self) -> bool {
        self.shared.waiting.load(Ordering::SeqCst) > 0
    }

    pub fn has_pause(&self) -> bool {
        self.shared.waiting_pauses.load(Ordering::SeqCst) > 0
    }

    /// Sets the probe's alarm, without losing the call of a request that has just come.
    pub fn wake_at(&self, probe: &Probe, tick: u64) {
        probe.wake_at(tick);
        fence(Ordering::SeqCst);
        if self.has_request() {
            probe.wake_at(0);
        }
    }
}

impl Shared {
    fn announce(&self, request: Option<&Request>) {
        let pauses = request.is_some_and(|request| request.command == "pause");
        self.waiting_pauses
            .fetch_add(usize::from(pauses), Ordering::SeqCst);
        self.waiting.fetch_add(1, Ordering::SeqCst);
        fence(Ordering::SeqCst);
        if let Some(probe) = self.probe.get() {
            probe.wake_at(0);
        }
    }
}

fn is_goodbye(request: Option<&Request>) -> bool {
    request.is_none_or(|request| request.command == "disconnect")
}

fn leave(client: &Client, disconnect: Option<&Request>) -> ! {
    if let Some(request) = disconnect {
        client.respond(request, Ok(Body::None));
    }
    process::exit(0)
}

/// The next message that is a request; `None` at the end of the input.
fn read_request(input: &mut impl BufRead) -> Option<Request> {
    loop {
        let body = framing::read_body(input).ok()??;
        let message: Value = serde_json::from_slice(&body).unwrap_or_default();
        if let (true, Ok(request)) = (message["type"] == "request", Request::deserialize(&message))
        {
            return Some(request);
        }
    }
}
