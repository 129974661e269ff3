//! Sends the notifications and requests that the server starts itself.

use serde::Serialize;
use tokio::sync::oneshot;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};

use super::transport::Writer;

/// Any thread may use it.
#[derive(Clone)]
pub struct Outbox {
    writer: Writer,
    client: Client,
    runtime: tokio::runtime::Handle,
}

#[derive(Serialize)]
struct Envelope<T> {
    jsonrpc: &'static str,
    method: &'static str,
    params: T,
}

impl Outbox {
    pub fn new(writer: Writer, client: Client, runtime: tokio::runtime::Handle) -> Self {
        Self {
            writer,
            client,
            runtime,
        }
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.writer.send(&Envelope {
            jsonrpc: "2.0",
            method: N::METHOD,
            params,
        });
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    /// The receiver gets the client's result, and is closed if the client refuses. It may be dropped.
    pub fn request<R>(&self, params: R::Params) -> oneshot::Receiver<R::Result>
    where
        R: Request<Params: Send, Result: Send> + 'static,
    {
        let (reply, result) = oneshot::channel();
        let client = self.client.clone();
        self.runtime.spawn(async move {
            if let Ok(result) = client.send_request::<R>(params).await {
                _ = reply.send(result);
            }
        });
        result
    }

    /// Blocks until the client has taken all that was sent, so that a run cannot get ahead of it.
    pub fn wait_for_client(&self) {
        _ = self.writer.written().blocking_recv();
    }
}
