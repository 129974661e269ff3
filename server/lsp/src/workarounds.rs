//! Workarounds for the places where tower-lsp 0.20 and real clients disagree.
//!
//! | tower-lsp | workaround |
//! |---|---|
//! | refuses `initialize` if any one field is odd | [`Workarounds`] hands the parameters past its types |
//! | refuses `"params": null`, and drops an `initialized` without any | [`Workarounds`] corrects the request |
//! | never answers an unknown `$/` request | [`Workarounds`] answers `MethodNotFound` |
//! | lacks the capability `typeHierarchyProvider` | [`Workarounds`] adds it |
//! | catches no panics | [`Workarounds`] answers `InternalError` |
//! | sends `"params": null` | [`without_null_params`] |
//! | sends a URI back in another spelling | [`Spellings`] |
//! | refuses half a surrogate pair | [`with_whole_characters`] |
//! | outlives an editor that has crashed | [`end_with_process`] |
//! | hangs on `exit`, ends at a malformed message, reorders edits | a `transport` of our own |
//! | panics at a late reply to a cancelled request | `Outbox::request` never cancels one |

use std::collections::VecDeque;
use std::convert::Infallible;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, PoisonError, RwLock};
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::BoxFuture;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};
use tower::Service;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::lsp_types::Url;

use super::backend::Backend;
use super::handle::internal_error;

pub struct Workarounds {
    inner: LspService<Backend>,
    spellings: Spellings,
    is_shut_down: bool,
}

impl Workarounds {
    pub fn new(inner: LspService<Backend>, spellings: Spellings) -> Self {
        Self {
            inner,
            spellings,
            is_shut_down: false,
        }
    }

    pub fn is_shut_down(&self) -> bool {
        self.is_shut_down
    }

    fn correct(&mut self, request: Request) -> Request {
        with_params(request, |method, params| match (method, params) {
            ("shutdown", _) => {
                self.is_shut_down = true;
                None
            }
            ("initialized", _) => Some(json!({})),
            // This is the one field that may hold any JSON. `Handshake` reads it.
            ("initialize", params) => {
                Some(json!({"capabilities": {}, "initializationOptions": params}))
            }
            ("textDocument/didOpen", Some(params)) => {
                params["textDocument"]["uri"]
                    .as_str()
                    .inspect(|uri| self.spellings.learn(uri));
                Some(params)
            }
            ("textDocument/didClose", Some(params)) => {
                params["textDocument"]["uri"]
                    .as_str()
                    .inspect(|uri| self.spellings.forget_later(uri));
                Some(params)
            }
            (_, params) => params,
        })
    }
}

impl Service<Request> for Workarounds {
    type Response = Option<Response>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Option<Response>, Infallible>>;

    /// tower-lsp is only ever busy during `initialize`, whose handler does not wait.
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let request = self.correct(request);
        let (id, is_initialize) = (request.id().cloned(), request.method() == "initialize");
        let answer = AssertUnwindSafe(self.inner.call(request)).catch_unwind();
        Box::pin(answer.map(move |answer| {
            Ok(match answer {
                Ok(Ok(response)) if is_initialize => response.map(with_type_hierarchy),
                Ok(Ok(None)) => id.map(|id| Response::from_error(id, Error::method_not_found())),
                Ok(response) => response.ok().flatten(),
                Err(panic) => id.map(|id| Response::from_error(id, internal_error(&*panic))),
            })
        }))
    }
}

pub fn without_null_params(request: Request) -> Request {
    with_params(request, |_, params| {
        params.filter(|params| !params.is_null())
    })
}

fn with_params(
    request: Request,
    change: impl FnOnce(&str, Option<Value>) -> Option<Value>,
) -> Request {
    let (method, id, params) = request.into_parts();
    let params = change(&method, params);
    let mut builder = Request::build(method);
    if let Some(id) = id {
        builder = builder.id(id);
    }
    if let Some(params) = params {
        builder = builder.params(params);
    }
    builder.finish()
}

fn with_type_hierarchy(response: Response) -> Response {
    let (id, mut result) = response.into_parts();
    if let Ok(result) = &mut result {
        result["capabilities"]["typeHierarchyProvider"] = true.into();
    }
    Response::from_parts(id, result)
}

/// Replaces each broken character in a message by U+FFFD. That is one UTF-16 unit, as half a
/// surrogate pair is, so the client's positions stay true.
pub fn with_whole_characters(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let unit = |escape: &str| u16::from_str_radix(escape.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut corrected = String::with_capacity(text.len());
    let mut rest = &*text;
    while let Some(backslash) = rest.find('\\') {
        corrected.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (length, is_broken) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        corrected.push_str(if is_broken {
            "\u{fffd}"
        } else {
            &rest[..length]
        });
        rest = &rest[length..];
    }
    corrected + rest
}

/// Remembers how the client spells those URIs that [`Url`] spells differently.
#[derive(Clone, Default)]
pub struct Spellings {
    known: Arc<RwLock<FxHashMap<String, String>>>,
    /// The normalised URIs of closed documents, the oldest first. Only [`Workarounds`] fills it.
    closed: VecDeque<String>,
}

impl Spellings {
    /// A document's diagnostics are withdrawn after it is closed, so its spelling is kept a while.
    const KEPT_AFTER_CLOSING: usize = 1000;

    fn learn(&mut self, written: &str) {
        let Ok(normal) = Url::parse(written) else {
            return;
        };
        self.closed.retain(|closed| closed != normal.as_str());
        let mut spellings = self.known.write().unwrap_or_else(PoisonError::into_inner);
        if normal.as_str() == written {
            spellings.remove(written);
        } else {
            spellings.insert(normal.into(), written.into());
        }
    }

    fn forget_later(&mut self, written: &str) {
        let normal = Url::parse(written).ok().map(String::from);
        self.closed
            .extend(normal.filter(|normal| normal != written));
        if self.closed.len() > Self::KEPT_AFTER_CLOSING
            && let Some(oldest) = self.closed.pop_front()
        {
            let mut spellings = self.known.write().unwrap_or_else(PoisonError::into_inner);
            spellings.remove(&oldest);
        }
    }

    /// The JSON of a message, with URIs as the client writes them.
    pub fn encode(&self, message: &impl Serialize) -> serde_json::Result<Vec<u8>> {
        let spellings = self.known.read().unwrap_or_else(PoisonError::into_inner);
        if spellings.is_empty() {
            return serde_json::to_vec(message);
        }
        let mut message = serde_json::to_value(message)?;
        respell(&mut message, &spellings);
        serde_json::to_vec(&message)
    }
}

fn respell(value: &mut Value, spellings: &FxHashMap<String, String>) {
    let spell = |text: String| spellings.get(&text).cloned().unwrap_or(text);
    match value {
        Value::String(text) => *text = spell(std::mem::take(text)),
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, spellings)),
        Value::Object(fields) => {
            fields
                .values_mut()
                .for_each(|field| respell(field, spellings));
            *fields = std::mem::take(fields)
                .into_iter()
                .map(|(key, field)| (spell(key), field))
                .collect();
        }
        _ => {}
    }
}

/// Ends the server once the editor's process has gone. Its pipes can outlive it.
#[cfg(unix)]
pub fn end_with_process(id: u32) {
    use rustix::process::{Pid, test_kill_process};
    let Some(process) = i32::try_from(id).ok().and_then(Pid::from_raw) else {
        return;
    };
    let is_gone = move || test_kill_process(process) == Err(rustix::io::Errno::SRCH);
    // An editor outside our container has a number that means nothing here.
    if is_gone() {
        return;
    }
    tokio::spawn(async move {
        while !is_gone() {
            tokio::time::sleep(std::time::Duration::from_secs(1)).await;
        }
        std::process::exit(1);
    });
}

#[cfg(not(unix))]
pub fn end_with_process(_id: u32) {}

#[cfg(test)]
mod tests {
    use super::with_whole_characters;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let corrected = with_whole_characters(br#""\ud83d\udc11 \ud83d \udc11 \\ud83d \u00e9\"#);
        assert_eq!(
            corrected,
            "\"\\ud83d\\udc11 \u{fffd} \u{fffd} \\\\ud83d \\u00e9\\"
        );
    }
}
