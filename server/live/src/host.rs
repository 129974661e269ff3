//! Passes what a run does to its recording and to the front end.

use simlens_sim::{AgentEvent, Fault, Host, Message, Observer, Simulation};

use crate::Listener;
use crate::shared::Shared;

pub struct Tee<'a> {
    pub shared: &'a Shared,
    pub listener: &'a mut dyn Listener,
}

impl Host for Tee<'_> {
    fn print(&mut self, text: &str) {
        self.shared.record(|recorder| recorder.print(text));
        self.listener.print(text);
    }

    fn print_aside(&mut self, text: &str) {
        self.shared.record(|recorder| recorder.print(text));
        self.listener.print_aside(text);
    }

    fn message(&mut self, message: Message) {
        self.shared.record(|recorder| recorder.message(message));
    }

    fn agent_event(&mut self, event: AgentEvent) {
        self.shared.record(|recorder| recorder.agent_event(event));
    }

    fn report(&mut self, fault: &Fault) {
        self.shared.record(|recorder| recorder.report(fault));
        self.listener.report(fault);
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        self.listener.progress(activity, done, total);
    }
}

impl Observer for Tee<'_> {
    fn observe(&mut self, simulation: &dyn Simulation) {
        self.shared.record(|recorder| recorder.observe(simulation));
        self.listener.observe(simulation);
    }
}
