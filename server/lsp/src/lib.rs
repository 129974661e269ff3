//! The language server.
//!
//! `transport` reads messages and hands them, through `workarounds`, to tower-lsp, which calls
//! `backend`. That passes each one to the `session`, a thread that owns the `workspace` and
//! applies changes in order. Requests are answered by `features` on a pool of threads, each from
//! a snapshot that the next change cancels. Models run in other processes, which `run` manages.

mod backend;
mod cache;
mod capabilities;
mod client;
mod commands;
mod extensions;
mod features;
mod handle;
mod outbox;
mod publisher;
mod run;
mod session;
mod snapshot;
#[cfg(test)]
mod tests;
mod transport;
mod workarounds;
mod workspace;

use std::io;
use std::process::ExitCode;

use tower_lsp::{ClientSocket, LspService};

use backend::Backend;
use outbox::Outbox;
use session::Session;
use transport::Writer;
use workarounds::Workarounds;

pub use run::work;

/// Serves one client on standard input and output, and gives the exit status that LSP asks for.
/// The server also ends when the process `editor` has gone.
pub fn serve(editor: Option<u32>) -> io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()?;
    if let Some(editor) = editor {
        let _context = runtime.enter();
        workarounds::end_with_process(editor);
    }
    let writer = Writer::start()?;
    let (service, socket) = start_session(&writer, runtime.handle())?;
    runtime.block_on(transport::serve(
        Workarounds::new(service, writer.spellings()),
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
