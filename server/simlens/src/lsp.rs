//! The language server.

use std::process::ExitCode;

pub fn serve() -> ExitCode {
    ExitCode::FAILURE
}

pub fn work() -> ExitCode {
    ExitCode::FAILURE
}
