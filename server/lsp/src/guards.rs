//! What stands between real clients and tower-lsp 0.20, where the two do not get on.
//!
//! | fault | guard |
//! |---|---|
//! | refuses `"params": null`, and drops an `initialized` without any | [`Guarded`] mends the request |
//! | sends `"params": null` | [`without_null_params`] |
//! | misspells the capability `workspace.diagnostics`, and lacks `typeHierarchyProvider` | [`Guarded`] mends both |
//! | catches no panics | [`Guarded`] answers `InternalError` |
//! | sends a URI back in another spelling | [`Spellings`] |
//! | refuses half a surrogate pair | [`with_whole_characters`] |
//! | outlives an editor that has crashed | [`end_with_process`] |
//! | hangs on `exit`, ends at a malformed message, reorders edits | a `transport` of our own |
//! | panics at a late reply to a request that was given up | `Outbox::request` never gives one up |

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
use tower_lsp::jsonrpc::{Request, Response};
use tower_lsp::lsp_types::Url;

use super::backend::Backend;
use super::handle::internal_error;

pub struct Guarded {
    inner: LspService<Backend>,
    spellings: Spellings,
    is_shut_down: bool,
}

impl Guarded {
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

    fn mend(&mut self, request: Request) -> Request {
        with_params(request, |method, params| match (method, params) {
            ("shutdown", _) => {
                self.is_shut_down = true;
                None
            }
            ("initialized", _) => Some(json!({})),
            ("initialize", Some(params)) => Some(with_misspelt_capability(params)),
            ("textDocument/didOpen", Some(params)) => {
                params["textDocument"]["uri"]
                    .as_str()
                    .inspect(|uri| self.spellings.learn(uri));
                Some(params)
            }
            (_, params) => params,
        })
    }
}

impl Service<Request> for Guarded {
    type Response = Option<Response>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Option<Response>, Infallible>>;

    /// tower-lsp is only ever busy during `initialize`, whose handler does not wait.
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let request = self.mend(request);
        let (id, is_initialize) = (request.id().cloned(), request.method() == "initialize");
        let answer = AssertUnwindSafe(self.inner.call(request)).catch_unwind();
        Box::pin(answer.map(move |answer| {
            Ok(match answer {
                Ok(Ok(response)) if is_initialize => response.map(with_type_hierarchy),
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

fn with_misspelt_capability(mut params: Value) -> Value {
    if let Some(Value::Object(workspace)) = params.pointer_mut("/capabilities/workspace")
        && let Some(diagnostics) = workspace.remove("diagnostics")
    {
        workspace.insert("diagnostic".into(), diagnostics);
    }
    params
}

fn with_type_hierarchy(response: Response) -> Response {
    let (id, mut result) = response.into_parts();
    if let Ok(result) = &mut result {
        result["capabilities"]["typeHierarchyProvider"] = true.into();
    }
    Response::from_parts(id, result)
}

/// JSON with U+FFFD in place of each broken character. That is one UTF-16 unit, as half a
/// surrogate pair is, so the client's positions stay true.
pub fn with_whole_characters(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let unit = |escape: &str| u16::from_str_radix(escape.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(text.len());
    let mut rest = &*text;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (length, is_broken) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended.push_str(if is_broken {
            "\u{fffd}"
        } else {
            &rest[..length]
        });
        rest = &rest[length..];
    }
    mended + rest
}

/// How the client writes the URIs that [`Url`] writes otherwise.
#[derive(Clone, Default)]
pub struct Spellings(Arc<RwLock<FxHashMap<String, String>>>);

impl Spellings {
    fn learn(&self, written: &str) {
        let Ok(normal) = Url::parse(written) else {
            return;
        };
        let mut spellings = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if normal.as_str() == written {
            spellings.remove(written);
        } else {
            spellings.insert(normal.into(), written.into());
        }
    }

    /// The JSON of a message, with URIs as the client writes them.
    pub fn encode(&self, message: &impl Serialize) -> serde_json::Result<Vec<u8>> {
        let spellings = self.0.read().unwrap_or_else(PoisonError::into_inner);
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
        let mended = with_whole_characters(br#""\ud83d\udc11 \ud83d \udc11 \\ud83d \u00e9\"#);
        assert_eq!(
            mended,
            "\"\\ud83d\\udc11 \u{fffd} \u{fffd} \\\\ud83d \\u00e9\\"
        );
    }
}
