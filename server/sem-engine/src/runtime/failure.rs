//! How an operation of the run time fails.

use simlens_sim::{Site, Stop};

use super::Word;

pub(crate) type Outcome<T = Word> = Result<T, Box<Failure>>;

/// Why the model's code could not go on.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub cause: Cause,
    /// The innermost place outside the library. The engines fill it in.
    pub site: Option<Site>,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Fault(String),
    /// The heap has no room. The engine collects the garbage and tries the operation once more,
    /// so an operation must allocate before it changes anything.
    Full,
    Stop(Stop),
}

#[cold]
pub(crate) fn fault<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Cause::Fault(message.into()).into())
}

impl From<Cause> for Box<Failure> {
    #[cold]
    fn from(cause: Cause) -> Self {
        Box::new(Failure { cause, site: None })
    }
}

impl From<Stop> for Box<Failure> {
    fn from(stop: Stop) -> Self {
        Cause::Stop(stop).into()
    }
}
