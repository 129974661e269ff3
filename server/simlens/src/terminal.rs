//! Standard error, and the exit status.

use std::io::Write;
use std::process::ExitCode;

use simlens_model::{Failure, report};

/// Writes rendered text to standard error, without colours where they are not wanted. If that
/// fails there is no one left to tell.
pub fn tell(text: &str) {
    _ = anstream::stderr().lock().write_all(text.as_bytes());
}

/// Tells the user of a failure in the command line's words, and gives the exit status.
pub fn fail(failure: Failure) -> ExitCode {
    let (text, status) = match failure {
        Failure::Model(text) => (text, 1),
        Failure::TimedOut => (
            report::error("the time limit of `--timeout` was reached"),
            1,
        ),
        Failure::Usage(message) => (report::error(&message), 2),
        Failure::Setting(error) => (report::error(&error.describe(error.setting().flag())), 2),
        Failure::Call(text) => (text, 2),
        Failure::Interrupted => (String::new(), 130),
        Failure::ClosedPipe => (String::new(), 0),
    };
    tell(&text);
    ExitCode::from(status)
}
