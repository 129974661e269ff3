//! What an agent that follows rules tells the run view: the rules in force, and what it perceives.

use crate::Site;

/// A change in one agent. Engines send these only under `RunSettings::record`.
#[derive(Clone, Debug, PartialEq)]
pub struct AgentEvent {
    pub agent: String,
    /// The model's own clock, in seconds.
    pub time: f64,
    pub change: AgentChange,
}

#[derive(Clone, Debug, PartialEq)]
pub enum AgentChange {
    /// A task has a new stack, outermost call first. The stack of a task that has ended is empty.
    Stack {
        task: String,
        calls: Vec<ActiveCall>,
        actions: Vec<String>,
    },
    Percepts {
        removed: Vec<String>,
        added: Vec<String>,
    },
    /// The run has come this far. It closes the picture when nothing changes at the end.
    Clock,
}

/// A procedure call on a task's stack, with the rule that it follows.
#[derive(Clone, Debug, PartialEq)]
pub struct ActiveCall {
    pub call: String,
    /// The rule's number, from 1. A call that waits for its resources has none.
    pub rule: Option<u32>,
    /// The rule as it is written.
    pub text: String,
    pub site: Option<Site>,
    /// Whether the rule has fired with this change, and not merely continued.
    pub has_fired: bool,
}
