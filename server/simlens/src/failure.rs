//! How a command fails, and with which exit status.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use crate::report;

#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// The model is at fault. The text is rendered, and may be empty if all has been said.
    Model(String),
    /// The call is at fault, and this is how.
    Usage(String),
    /// The call is at fault, as by a faulty query. The text is rendered, and may be empty.
    Call(String),
    Interrupted,
    /// Whoever read standard output has gone, which is no error.
    ClosedPipe,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// The model is at fault, and the user has been told how.
    pub fn reported() -> Self {
        Self::Model(String::new())
    }

    /// As in ``cannot read `a.sem`: permission denied``.
    pub fn file(verb: &str, path: &Path, error: impl Display) -> Self {
        let error = error.to_string();
        let cause = error.split(" (os error").next().unwrap_or_default();
        let mut letters = cause.chars();
        let cause: String = letters
            .next()
            .into_iter()
            .flat_map(char::to_lowercase)
            .chain(letters)
            .collect();
        Self::Usage(format!("cannot {verb} `{}`: {cause}", path.display()))
    }

    pub fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::file("write", Path::new("standard output"), error),
        }
    }

    /// Tells the user, and gives the exit status.
    pub fn exit(self) -> ExitCode {
        ExitCode::from(match self {
            Self::Model(text) => {
                report::tell(&text);
                1
            }
            Self::Usage(message) => {
                report::tell(&report::error(&message));
                2
            }
            Self::Call(text) => {
                report::tell(&text);
                2
            }
            Self::Interrupted => 130,
            Self::ClosedPipe => 0,
        })
    }
}
