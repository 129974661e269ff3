//! Sends tasks to the session's thread, and runs requests on snapshots with retries and without
//! letting a panic escape.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use simlens_base::SourceFile;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::Url;

use super::session::Session;
use super::snapshot::Snapshot;

pub type Task = Box<dyn FnOnce(&mut Session) + Send>;

/// The session runs its tasks in the order in which they are sent.
#[derive(Clone)]
pub struct Handle(mpsc::Sender<Task>);

pub fn channel() -> (Handle, mpsc::Receiver<Task>) {
    let (sender, tasks) = mpsc::channel();
    (Handle(sender), tasks)
}

/// How work on a snapshot ended.
pub enum Attempt<T> {
    Done(T),
    /// The workspace changed meanwhile.
    Cancelled,
    Panicked(Error),
}

impl Handle {
    pub fn tell(&self, task: impl FnOnce(&mut Session) + Send + 'static) {
        _ = self.0.send(Box::new(task));
    }

    pub async fn ask<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Session) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        self.tell(move |session| _ = reply.send(task(session)));
        answer.await.map_err(|_| Error::internal_error())?
    }

    /// Works on a snapshot, and starts again whenever a change cancels the work.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&Snapshot) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let work = Arc::new(work);
        loop {
            let (mut reply, answer) = oneshot::channel();
            let work = work.clone();
            self.tell(move |session| {
                session.analyse(move |snapshot| {
                    // The client may have given up while this waited for a thread.
                    if futures::FutureExt::now_or_never(reply.closed()).is_none() {
                        _ = reply.send(attempt(|| work(&snapshot)));
                    }
                });
            });
            match answer.await.map_err(|_| Error::internal_error())? {
                Attempt::Done(result) => return result,
                Attempt::Panicked(error) => return Err(error),
                Attempt::Cancelled => {}
            }
        }
    }

    /// Like [`Self::read`], for a request about one document. An edit of that document ends it, since
    /// its positions are then out of date. For a document that is no model, the result is
    /// the default value.
    pub async fn read_file<T: Default + Send + 'static>(
        &self,
        uri: Url,
        work: impl Fn(&Snapshot, SourceFile) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let first_seen = std::sync::OnceLock::new();
        self.read(move |snapshot| {
            let Some(file) = snapshot.file(&uri) else {
                return Ok(T::default());
            };
            let seen = snapshot.files.revision(file);
            if *first_seen.get_or_init(|| seen) != seen {
                return Err(Error::content_modified());
            }
            snapshot.set_viewpoint(&uri, file);
            work(snapshot, file)
        })
        .await
    }
}

pub fn attempt<T>(work: impl FnOnce() -> T) -> Attempt<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Attempt::Done(result),
        Err(panic) if panic.is::<salsa::Cancelled>() => Attempt::Cancelled,
        Err(panic) => Attempt::Panicked(internal_error(&*panic)),
    }
}

pub fn internal_error(panic: &(dyn Any + Send)) -> Error {
    let cause = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    let message = format!("a fault in simlens itself: {}", cause.unwrap_or("unknown"));
    Error {
        code: ErrorCode::InternalError,
        message: message.into(),
        data: None,
    }
}

/// LSP's `RequestFailed`: the request was sound, and the message tells the user why it cannot be met.
pub fn refusal(message: impl Into<String>) -> Error {
    Error {
        code: ErrorCode::ServerError(-32803),
        message: message.into().into(),
        data: None,
    }
}
