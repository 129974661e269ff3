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
#[cfg(test)]
mod tests;
mod transport;
mod workspace;

use std::io;
use std::process::ExitCode;

use tower_lsp::{ClientSocket, LspService};

use backend::Backend;
use guards::Guarded;
use outbox::Outbox;
use session::Session;
use transport::Writer;

pub use run::work;

/// Serves one client on standard input and output, and gives the exit status that LSP asks for.
pub fn serve() -> io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()?;
    let writer = Writer::start()?;
    let (service, socket) = start_session(&writer, runtime.handle())?;
    runtime.block_on(transport::serve(
        Guarded::new(service, writer.spellings()),
        socket,
        writer,
    ))
}

fn start_session(
    writer: &Writer,
    runtime: &tokio::runtime::Handle,
) -> io::Result<(LspService<Backend>, ClientSocket)> {
    let (session, tasks) = handle::channel();
    let backend = |client| {
        Backend::new(
            session.clone(),
            Outbox::new(writer.clone(), client, runtime.clone()),
        )
    };
    let (service, socket) = LspService::build(backend)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .finish();
    Session::start(session, tasks, service.inner().outbox.clone())?;
    Ok((service, socket))
}
