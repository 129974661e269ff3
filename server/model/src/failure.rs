//! Why a piece of work failed, and whose fault it was.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use simlens_sim::SettingError;

use crate::{disk, report};

/// The error into which all others of this crate convert.
#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// The model is at fault. The text is rendered, and may be empty if all has been said.
    Model(String),
    /// The caller is at fault, and this sentence says how.
    Usage(String),
    /// The caller gave a setting that the engine refuses.
    Setting(SettingError),
    /// The caller is at fault, as by a faulty query. The text is rendered, and may be empty.
    Call(String),
    TimedOut,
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
        let cause = disk::cause(error);
        Self::Usage(format!("cannot {verb} `{}`: {cause}", path.display()))
    }

    /// The failure of a write to standard output.
    pub fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::file("write", Path::new("standard output"), error),
        }
    }
}

impl From<SettingError> for Failure {
    fn from(error: SettingError) -> Self {
        Self::Setting(error)
    }
}

impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model(text) | Self::Call(text) => formatter.write_str(&report::plain(text)),
            Self::Usage(message) => formatter.write_str(message),
            Self::Setting(error) => formatter.write_str(error.reason()),
            Self::TimedOut => formatter.write_str("the time limit was reached"),
            Self::Interrupted => formatter.write_str("the work was interrupted"),
            Self::ClosedPipe => formatter.write_str("standard output was closed"),
        }
    }
}

impl std::error::Error for Failure {}
