use std::ops::Range;
use std::sync::Arc;

use crate::Interrupt;

/// Why an engine gave up.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The model is at fault, or reached a limit.
    Fault(Box<Fault>),
    /// The caller is at fault: an unknown name in a setting, say.
    Usage(String),
    Interrupted(Interrupt),
}

/// A run-time error of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub message: String,
    pub site: Option<Site>,
    /// Who was acting and when, as in `in step 3, in sheep#7`; a path to the state; advice.
    pub notes: Vec<String>,
}

/// A range of bytes in one of [`crate::Program::sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

/// A text that a program was made from, as it was then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceText {
    /// The file's path as the database knows it, or a name such as `<query>`.
    pub path: Arc<str>,
    pub text: Arc<str>,
}

impl Fault {
    pub fn new(site: impl Into<Option<Site>>, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            site: site.into(),
            notes: Vec::new(),
        }
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

impl Site {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
