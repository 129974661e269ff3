use serde::Serialize;

use crate::debug::Inspect;
use crate::{Fault, Site, Stop};

/// The world outside a running model. Every method but `print` may be left out.
pub trait Host {
    /// Text that the model prints, line ends included. A host that cannot take it interrupts
    /// the run through the budget.
    fn print(&mut self, text: &str);

    /// Text for standard error, which is no part of the result and does not fail the run.
    fn print_aside(&mut self, _text: &str) {}

    /// A line of standard input without its line end, or `None` at the end.
    fn read_line(&mut self) -> Option<String> {
        None
    }

    /// Whether anything will ask for the run's values. If not, an engine may leave out the work
    /// that serves only them. The answer must stay the same for the whole run.
    fn records_values(&self) -> bool {
        true
    }

    /// A message between agents. Engines send it only under `RunSettings::record`.
    fn message(&mut self, _message: Message) {}

    /// A change in the rules that an agent follows, or in what it perceives.
    fn agent_event(&mut self, _event: crate::AgentEvent) {}

    /// A fault that ends a part of the model while the run goes on. The run then counts as failed.
    fn report(&mut self, _fault: &Fault) {}

    /// How far a long computation within one step has come, as in `building states`.
    fn progress(&mut self, _activity: &str, _done: u64, _total: Option<u64>) {}

    /// Called before the point `point` runs, when [`crate::debug::Probe::pass`] asks for it.
    /// The model stands still until this returns; the engine passes an error up unchanged.
    fn at_point(&mut self, _point: u32, _state: &mut dyn Inspect) -> Result<(), Stop> {
        Ok(())
    }

    /// Called in a debugged run at a fault, before anything is unwound.
    fn at_fault(&mut self, _fault: &Fault, _state: &mut dyn Inspect) {}
}

/// One arrow of a sequence diagram.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Message {
    pub from: String,
    pub to: String,
    /// A few words for the arrow.
    pub label: String,
    /// The whole message.
    pub detail: String,
    /// The model's own clock, if it has one.
    pub time: Option<f64>,
    #[serde(skip)]
    pub site: Option<Site>,
}

/// What a sequence diagram shows of the messages that are written at one site, beside their arrows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MessageNote {
    pub site: Site,
    /// The conversation that they belong to, which the diagram can show alone.
    pub conversation: Option<String>,
    pub marks: Vec<MessageMark>,
}

/// Something that is wrong with the arrow to one receiver.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MessageMark {
    /// The receiver, in any letter case.
    pub to: String,
    /// Whether it breaks a protocol. Otherwise it is left without an answer.
    pub is_violation: bool,
    pub text: String,
}

/// A host that drops everything.
#[derive(Debug, Default)]
pub struct Silent;

impl Host for Silent {
    fn print(&mut self, _text: &str) {}
}

/// A host that keeps everything.
#[derive(Debug, Default)]
pub struct Capture {
    pub output: String,
    pub aside: String,
    pub messages: Vec<Message>,
    pub faults: Vec<Fault>,
}

impl Host for Capture {
    fn print(&mut self, text: &str) {
        self.output.push_str(text);
    }

    fn print_aside(&mut self, text: &str) {
        self.aside.push_str(text);
    }

    fn message(&mut self, message: Message) {
        self.messages.push(message);
    }

    fn report(&mut self, fault: &Fault) {
        self.faults.push(fault.clone());
    }
}
