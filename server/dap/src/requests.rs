//! What the requests that move a run mean, and those that need no run at all.

use serde::Deserialize;
use simlens_sim::debug::{Inspect, Thread};

use super::breakpoints::Breakpoints;
use super::inbox::Request;
use crate::messages::{self, Body, Event, Reply};

/// Where a run that moves is to stop, if no breakpoint stops it first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Breakpoint,
    AnyPoint,
    /// In this thread, with at most this many frames.
    Depth {
        thread: u32,
        depth: usize,
    },
    /// Where a round or turn begins; forward, one other than this.
    OtherStep(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Forward(Goal),
    Backward(Goal),
}

/// Why a run stands still.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub name: &'static str,
    pub text: Option<String>,
    pub breakpoints: Vec<u64>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct MoveArguments {
    thread_id: Option<u32>,
    granularity: Option<String>,
}

impl Move {
    /// `None` if the request does not move the run.
    pub fn of(request: &Request, state: &mut dyn Inspect) -> Option<Self> {
        let arguments: MoveArguments = request.arguments().unwrap_or_default();
        let mut within = |frames_up: usize| {
            let (thread, depth) = chosen_thread(arguments.thread_id, state);
            Goal::Depth {
                thread,
                depth: depth.saturating_sub(frames_up).max(1),
            }
        };
        Some(match request.command.as_str() {
            "continue" => Self::Forward(Goal::Breakpoint),
            "stepIn" => Self::Forward(Goal::AnyPoint),
            "next" => Self::Forward(within(0)),
            "stepOut" => Self::Forward(within(1)),
            "simlens/nextStep" => Self::Forward(Goal::OtherStep(state.step())),
            "reverseContinue" => Self::Backward(Goal::Breakpoint),
            "stepBack" if arguments.granularity.as_deref() == Some("instruction") => {
                Self::Backward(Goal::AnyPoint)
            }
            "stepBack" => Self::Backward(within(0)),
            "simlens/previousStep" => Self::Backward(Goal::OtherStep(state.step())),
            _ => return None,
        })
    }
}

/// The thread that a request names, or else the running one, with its depth.
fn chosen_thread(id: Option<u32>, state: &mut dyn Inspect) -> (u32, usize) {
    let named = state
        .threads()
        .into_iter()
        .find(|thread| id == Some(thread.id));
    match named.filter(|thread| thread.id != state.thread()) {
        Some(thread) => (thread.id, state.frames(thread.id).len()),
        None => (state.thread(), state.depth()),
    }
}

impl Goal {
    /// Whether a run that goes forward has arrived.
    pub fn is_met(self, state: &dyn Inspect) -> bool {
        match self {
            Self::Breakpoint => false,
            Self::AnyPoint => true,
            Self::Depth { thread, depth } if state.thread() == thread => state.depth() <= depth,
            Self::Depth { thread, .. } => state.threads().iter().all(|alive| alive.id != thread),
            Self::OtherStep(step) => state.step() != step,
        }
    }
}

impl Reason {
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            text: None,
            breakpoints: Vec::new(),
        }
    }

    pub fn hit(name: &'static str, breakpoint: u64) -> Self {
        Self {
            breakpoints: vec![breakpoint],
            ..Self::new(name)
        }
    }

    pub fn with_text(self, text: String) -> Self {
        Self {
            text: Some(text),
            ..self
        }
    }

    /// The first, with the breakpoints of all.
    pub fn joined(reasons: Vec<Self>) -> Option<Self> {
        reasons.into_iter().reduce(|mut first, other| {
            first.breakpoints.extend(other.breakpoints);
            first
        })
    }

    pub fn event(&self, thread_id: u32) -> Event {
        Event::Stopped {
            reason: self.name,
            thread_id,
            all_threads_stopped: true,
            text: self.text.clone(),
            description: self.text.clone(),
            hit_breakpoint_ids: self.breakpoints.clone(),
        }
    }
}

/// Serves a request when there is no state to look at: before the run, or between two points.
pub fn serve_without_state(request: &Request, breakpoints: &mut Breakpoints) -> Reply {
    match request.command.as_str() {
        "threads" => Ok(Body::Threads {
            threads: vec![messages::Thread {
                id: Thread::MAIN,
                name: "model".into(),
            }],
        }),
        "setDataBreakpoints" => breakpoints.set_data(request, 0),
        // A run-time error always stops the run.
        "setExceptionBreakpoints" => Ok(Body::Breakpoints {
            breakpoints: Vec::new(),
        }),
        "configurationDone" | "terminate" | "pause" => Ok(Body::None),
        other => Err(format!("`{other}` is not possible now, or not supported")),
    }
}
