//! The `simlens` command. All of the product's I/O is in this crate.

mod browser;
mod cli;
mod dap;
mod disk;
mod failure;
mod limits;
mod lsp;
mod model;
mod report;
mod summary;
mod sweep;
mod table;
mod view;
mod workspace;

use std::process::ExitCode;

fn main() -> ExitCode {
    match limits::spawn("main", cli::run).map(|thread| thread.join()) {
        Ok(Ok(status)) => status,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => failure::Failure::usage(format!("cannot start a thread: {error}")).exit(),
    }
}
