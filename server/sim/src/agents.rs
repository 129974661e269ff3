//! The table of single agents that a run can record at any step.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AgentColumn {
    pub name: String,
    /// `None` if the language cannot tell before the run, or the values are of several types.
    pub kind: Option<AgentColumnKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AgentColumnKind {
    Integer,
    Real,
    Boolean,
    Text,
}

/// One cell. It borrows its text, because a study records millions of rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AgentValue<'a> {
    Missing,
    Integer(i64),
    Real(f64),
    Boolean(bool),
    Text(&'a str),
}
