//! Messages on standard input and output.
//!
//! tower-lsp has a transport of its own. That one ends at the first malformed message, hangs on
//! `exit` while its input is open, and works on four requests at a time.

use std::io;
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tower::Service;
use tower_lsp::ClientSocket;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

use super::workarounds::{self, Spellings, Workarounds};
use simlens_protocol::framing::{read_body, write_body};

/// How long the server waits for unfinished requests before it exits.
const GRACE: Duration = Duration::from_secs(2);

enum Incoming {
    Request(Request),
    Response(Response),
    Malformed(Id, Error),
}

/// Serves until `exit` or the end of the input.
pub async fn serve(
    mut service: Workarounds,
    socket: ClientSocket,
    writer: Writer,
) -> io::Result<ExitCode> {
    let mut incoming = start_reader()?;
    let (requests, mut responses) = socket.split();
    let sender = writer.clone();
    tokio::spawn(requests.for_each(move |request| {
        sender.send(&workarounds::without_null_params(request));
        std::future::ready(())
    }));
    let mut under_way = JoinSet::new();
    while let Some(message) = incoming.recv().await {
        match message {
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => {
                let writer = writer.clone();
                let mut answer = service
                    .call(request)
                    .map(move |Ok(response)| response.map(|response| writer.send(&response)));
                // Each handler starts before the next message is looked at, which keeps their order.
                if (&mut answer).now_or_never().is_none() {
                    under_way.spawn(answer);
                }
            }
            Incoming::Response(response) => _ = responses.send(response).await,
            Incoming::Malformed(id, error) => writer.send(&Response::from_error(id, error)),
        }
        while under_way.try_join_next().is_some() {}
    }
    _ = tokio::time::timeout(GRACE, under_way.join_all()).await;
    _ = tokio::time::timeout(GRACE, writer.written()).await;
    Ok(if service.is_shut_down() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn start_reader() -> io::Result<tokio::sync::mpsc::Receiver<Incoming>> {
    let (sender, receiver) = tokio::sync::mpsc::channel(64);
    std::thread::Builder::new()
        .name("input".into())
        .spawn(move || {
            let mut input = io::stdin().lock();
            while let Ok(Some(body)) = read_body(&mut input) {
                if sender.blocking_send(decode(body)).is_err() {
                    break;
                }
            }
        })?;
    Ok(receiver)
}

fn decode(body: Vec<u8>) -> Incoming {
    let parsed = serde_json::from_slice(&body)
        .or_else(|_| serde_json::from_str(&workarounds::with_whole_characters(&body)));
    let Ok(message): Result<Value, _> = parsed else {
        return Incoming::Malformed(Id::Null, Error::parse_error());
    };
    let id = message
        .get("id")
        .and_then(|id| serde_json::from_value(id.clone()).ok());
    match (message.get("method"), id) {
        (Some(_), id) => serde_json::from_value(message).map_or_else(
            |_| Incoming::Malformed(id.unwrap_or(Id::Null), Error::invalid_request()),
            Incoming::Request,
        ),
        // Some clients leave out a result that is null.
        (None, Some(id)) => Incoming::Response(
            serde_json::from_value(message).unwrap_or(Response::from_ok(id, Value::Null)),
        ),
        (None, None) => Incoming::Malformed(Id::Null, Error::invalid_request()),
    }
}

/// Writes messages in the order in which they are given, without making anyone wait.
#[derive(Clone)]
pub struct Writer {
    queue: mpsc::Sender<Outgoing>,
    spellings: Spellings,
}

enum Outgoing {
    Message(Vec<u8>),
    Receipt(oneshot::Sender<()>),
}

impl Writer {
    pub fn start() -> io::Result<Self> {
        let (queue, outgoing) = mpsc::channel();
        std::thread::Builder::new()
            .name("output".into())
            .spawn(move || {
                for item in outgoing {
                    match item {
                        Outgoing::Receipt(receipt) => _ = receipt.send(()),
                        // If the output is closed, the client has gone.
                        Outgoing::Message(body) => {
                            write_body(&body).unwrap_or_else(|_| std::process::exit(1))
                        }
                    }
                }
            })?;
        Ok(Self {
            queue,
            spellings: Spellings::default(),
        })
    }

    pub fn spellings(&self) -> Spellings {
        self.spellings.clone()
    }

    pub fn send(&self, message: &impl Serialize) {
        let body = self
            .spellings
            .encode(message)
            .expect("messages have only text for keys");
        _ = self.queue.send(Outgoing::Message(body));
    }

    /// The receiver completes once all earlier messages have been written.
    pub fn written(&self) -> oneshot::Receiver<()> {
        let (receipt, written) = oneshot::channel();
        _ = self.queue.send(Outgoing::Receipt(receipt));
        written
    }
}
