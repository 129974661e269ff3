//! The web server of `simlens watch`. It has three addresses under a secret one, and no file.
//!
//! | request | does |
//! |---|---|
//! | `GET /TOKEN/` | gives the page |
//! | `POST /TOKEN/update` | takes what the page has, and answers when there is more |
//! | `POST /TOKEN/request` | takes a request of the page |
//!
//! The token keeps out the machine's other users. `Host` and `Origin` keep out the other pages in
//! the user's browser, even one whose name has been made to stand for 127.0.0.1.

use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use simlens_live::{Command, Have, Viewer};
use simlens_model::Failure;
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;

/// Each connection holds at most one answer, so these two bound the memory that browsers can take.
const MOST_CONNECTIONS: usize = 32;
const LONGEST_CONNECTION: Duration = Duration::from_secs(60);

const LONGEST_SILENCE: Duration = Duration::from_secs(5);
const MOST_BODY_BYTES: usize = 1 << 20;

/// A page that has waited this long is told that nothing is new, and asks again.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Request {
    Steer {
        command: Command,
    },
    /// Writes the parameters' values into the source.
    Write,
}

pub struct Server {
    runtime: Runtime,
    listener: tokio::net::TcpListener,
    site: Arc<Site>,
}

struct Site {
    port: u16,
    token: String,
    page: Bytes,
    viewer: Viewer,
    requests: SyncSender<Request>,
}

type Answer = Result<(&'static str, Bytes), StatusCode>;

impl Server {
    /// With port 0, the system picks a free one.
    pub fn bind(port: u16, viewer: Viewer, requests: SyncSender<Request>) -> Result<Self, Failure> {
        let bind = || {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .build()?;
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
            listener.set_nonblocking(true)?;
            let mut secret = [0; 16];
            getrandom::fill(&mut secret)
                .map_err(|error| std::io::Error::other(error.to_string()))?;
            // A saved page may connect to nothing, and this one only to its server.
            let page = simlens_record::page_holding(&"watch");
            let page = page.replacen(
                "default-src 'none';",
                "default-src 'none'; connect-src 'self';",
                1,
            );
            let site = Site {
                port: listener.local_addr()?.port(),
                token: format!("{:032x}", u128::from_le_bytes(secret)),
                page: page.into(),
                viewer,
                requests,
            };
            let listener = {
                let _context = runtime.enter();
                tokio::net::TcpListener::from_std(listener)?
            };
            let site = Arc::new(site);
            Ok(Self {
                runtime,
                listener,
                site,
            })
        };
        let address = format!("127.0.0.1:{port}");
        bind().map_err(|error: std::io::Error| Failure::file("listen on", address.as_ref(), error))
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.site.port, self.site.token)
    }

    /// Runs until the process ends.
    pub fn serve(self) {
        let room = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        self.runtime.block_on(async {
            while let Ok(place) = room.clone().acquire_owned().await {
                let Ok((stream, _)) = self.listener.accept().await else {
                    // The process may be out of file descriptors for now.
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                };
                _ = stream.set_nodelay(true);
                let site = self.site.clone();
                let service = service_fn(move |request| site.clone().respond(request));
                let connection = http1::Builder::new()
                    .timer(TokioTimer::new())
                    .header_read_timeout(LONGEST_SILENCE)
                    .keep_alive(false)
                    .serve_connection(TokioIo::new(stream), service);
                tokio::spawn(async move {
                    _ = tokio::time::timeout(LONGEST_CONNECTION, connection).await;
                    drop(place);
                });
            }
        });
    }
}

impl Site {
    async fn respond(
        self: Arc<Self>,
        request: hyper::Request<Incoming>,
    ) -> Result<Response<Full<Bytes>>, Infallible> {
        let (status, kind, body) = match self.answer(request).await {
            Ok((kind, body)) => (StatusCode::OK, kind, body),
            Err(status) => (status, "text/plain", status.to_string().into()),
        };
        let mut response = Response::new(Full::new(body));
        *response.status_mut() = status;
        for (name, value) in [
            (header::CONTENT_TYPE, kind),
            (header::CACHE_CONTROL, "no-store"),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::X_FRAME_OPTIONS, "DENY"),
            // The address holds the token. With `no-referrer`, the page's own `Origin` would be null.
            (header::REFERRER_POLICY, "same-origin"),
        ] {
            response
                .headers_mut()
                .insert(name, HeaderValue::from_static(value));
        }
        Ok(response)
    }

    async fn answer(self: Arc<Self>, request: hyper::Request<Incoming>) -> Answer {
        let rest = self.admit(&request).ok_or(StatusCode::FORBIDDEN)?;
        match (request.method().clone(), rest.as_str()) {
            (Method::GET, "") => Ok(("text/html; charset=utf-8", self.page.clone())),
            (Method::POST, "update") => {
                let have = read::<Option<Have>>(request).await?.unwrap_or_default();
                let update = tokio::task::spawn_blocking(move || self.update(have)).await;
                let update = update.ok().and_then(Result::ok);
                Ok((
                    "application/json",
                    update.ok_or(StatusCode::INTERNAL_SERVER_ERROR)?.into(),
                ))
            }
            (Method::POST, "request") => {
                let sent = self.requests.try_send(read(request).await?);
                sent.map_err(|_| StatusCode::TOO_MANY_REQUESTS)?;
                Ok(("application/json", "null".into()))
            }
            _ => Err(StatusCode::NOT_FOUND),
        }
    }

    /// The part of the path after the token, if the request may be answered.
    fn admit(&self, request: &hyper::Request<Incoming>) -> Option<String> {
        let is_ours = |scheme: &str, value: &HeaderValue| {
            let with_port = |name| format!("{scheme}{name}:{}", self.port);
            // Browsers leave out the usual port.
            let is_named = |name| {
                *value == with_port(name)
                    || (self.port == 80 && *value == format!("{scheme}{name}"))
            };
            ["127.0.0.1", "localhost"].into_iter().any(is_named)
        };
        let all = |name| request.headers().get_all(name).into_iter();
        let is_local = all(header::HOST).next().is_some()
            && all(header::HOST).all(|host| is_ours("", host))
            && all(header::ORIGIN).all(|origin| is_ours("http://", origin))
            && request.uri().authority().is_none();
        let (token, rest) = request.uri().path().strip_prefix('/')?.split_once('/')?;
        // Every byte is compared, so that the time taken tells nothing of the token.
        let difference = token
            .bytes()
            .zip(self.token.bytes())
            .fold(0, |sum, (one, other)| sum | (one ^ other));
        (is_local && token.len() == self.token.len() && difference == 0).then(|| rest.into())
    }

    fn update(&self, mut have: Have) -> serde_json::Result<Vec<u8>> {
        self.viewer.wait(have, PATIENCE);
        let mut body = br#"{"update":"#.to_vec();
        let written = self
            .viewer
            .take(&mut have, |update| serde_json::to_writer(&mut body, update));
        if written.transpose()?.is_none() {
            body.extend(b"null");
        }
        let problem = serde_json::to_string(&self.viewer.problem())?;
        let rest = format!(
            r#","have":{},"problem":{problem}}}"#,
            serde_json::to_string(&have)?
        );
        body.extend(rest.as_bytes());
        Ok(body)
    }
}

async fn read<T: DeserializeOwned>(request: hyper::Request<Incoming>) -> Result<T, StatusCode> {
    let body = Limited::new(request.into_body(), MOST_BODY_BYTES)
        .collect()
        .await;
    let body = body.map_err(|_| StatusCode::PAYLOAD_TOO_LARGE)?.to_bytes();
    serde_json::from_slice(&body).map_err(|_| StatusCode::BAD_REQUEST)
}
