//! The language server.
//!
//! `transport` reads messages and hands them, through `guards`, to tower-lsp, which calls
//! `backend`. That passes each to the `session`, whose thread owns the workspace and applies
//! changes in order. Requests are answered by `features` from snapshots, on a pool of threads.
//! Models run in other processes, which `run` starts and watches.

mod abilities;
mod backend;
mod cache;
mod capabilities;
mod extensions;
mod features;
mod guards;
mod handle;
mod outbox;
mod publisher;
mod run;
mod session;
mod snapshot;
mod transport;
mod uri;
mod workspace;

use std::io;
use std::process::ExitCode;

use tower_lsp::LspService;

use crate::failure::Failure;
use backend::Backend;
use guards::Guarded;
use outbox::Outbox;
use session::Session;
use transport::Writer;

pub use run::work;

pub fn serve() -> ExitCode {
    try_serve().unwrap_or_else(|error| {
        Failure::usage(format!("cannot start the language server: {error}")).exit()
    })
}

fn try_serve() -> io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()?;
    let writer = Writer::start()?;
    let (session, tasks) = handle::channel();
    let (service, socket) = LspService::build(|client| {
        Backend::new(
            session.clone(),
            Outbox::new(writer.clone(), client, runtime.handle().clone()),
        )
    })
    .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
    .finish();
    Session::start(session, tasks, service.inner().outbox().clone())?;
    let service = Guarded::new(service, writer.spellings());
    runtime.block_on(transport::serve(service, socket, writer))
}
