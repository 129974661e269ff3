//! A simulation together with where it stands in its run.

use simlens_sim::debug::Inspect;
use simlens_sim::{
    Ending, Fault, Host, Message, Observer, Outcome, Progress, SettingError, Simulation, Stop,
};

use super::Change;

pub struct Cursor {
    pub simulation: Box<dyn Simulation>,
    pub last_step: Option<u64>,
    /// Whether nothing has run since `last_step` was complete.
    is_resting: bool,
    pub ending: Option<Ending>,
    /// How many of the driver's changes this simulation has had.
    pub changes_made: usize,
    /// How many times it has printed, sent or reported something.
    pub effects: u64,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub last_step: Option<u64>,
    is_resting: bool,
}

impl Place {
    /// Whether `step` can be reached from here without going back.
    pub fn leads_to(self, step: u64) -> bool {
        self.last_step < Some(step) || (self.last_step == Some(step) && self.is_resting)
    }
}

impl Cursor {
    pub fn new(simulation: Box<dyn Simulation>) -> Self {
        Self {
            simulation,
            last_step: None,
            is_resting: false,
            ending: None,
            changes_made: 0,
            effects: 0,
        }
    }

    pub fn snapshot(&self) -> Self {
        Self {
            simulation: self.simulation.snapshot(),
            ending: self.ending.clone(),
            ..*self
        }
    }

    /// A copy that goes no further.
    pub fn stopped(&self, stop: Stop) -> Self {
        Self {
            is_resting: false,
            ending: Some(Err(stop)),
            ..self.snapshot()
        }
    }

    pub fn place(&self) -> Place {
        Place {
            last_step: self.last_step,
            is_resting: self.is_resting,
        }
    }

    /// The step whose state the simulation holds, unless it has begun another.
    pub fn resting_step(&self) -> Option<u64> {
        self.last_step.filter(|_| self.is_resting)
    }

    /// Makes the changes that are due after the step at which the simulation rests.
    pub fn make_changes(&mut self, changes: &[Change]) -> Result<(), SettingError> {
        let step = self.resting_step();
        let due = changes[self.changes_made..].iter();
        for change in due.take_while(|change| Some(change.step) <= step) {
            self.simulation.set(&change.value)?;
            self.changes_made += 1;
        }
        Ok(())
    }

    /// Runs to the next point of rest. The first `heard` effects of the run are kept from the host.
    pub fn advance(
        &mut self,
        changes: &[Change],
        heard: &mut u64,
        host: &mut dyn Host,
    ) -> Result<Progress, Stop> {
        if let Some(ending) = &self.ending {
            return ending.clone().map(Progress::Finished);
        }
        let progress = self
            .make_changes(changes)
            .map_err(Stop::from)
            .and_then(|()| {
                let effects = &mut self.effects;
                self.simulation.advance(&mut Replay {
                    host,
                    effects,
                    heard,
                })
            });
        self.is_resting = matches!(progress, Ok(Progress::Step));
        match &progress {
            Ok(Progress::Step) => self.last_step = Some(self.simulation.steps()),
            Ok(Progress::Working) => {}
            Ok(Progress::Finished(reason)) => self.ending = Some(Ok(reason.clone())),
            Err(stop) => self.ending = Some(Err(stop.clone())),
        }
        progress
    }

    /// Runs from a complete step to the end, and shows the observer every step on the way.
    pub fn run_to_end(&mut self, heard: &mut u64, host: &mut dyn Observer) -> Outcome {
        let effects = &mut self.effects;
        let outcome = simlens_sim::run(
            self.simulation.as_mut(),
            &mut Replay {
                host,
                effects,
                heard,
            },
        );
        (self.last_step, self.is_resting) = (Some(outcome.steps), false);
        self.ending = Some(outcome.ending.clone());
        outcome
    }
}

/// Passes on to a host only what it has not heard before.
struct Replay<'a, H: ?Sized> {
    host: &'a mut H,
    effects: &'a mut u64,
    heard: &'a mut u64,
}

impl<H: ?Sized> Replay<'_, H> {
    fn is_new(&mut self) -> bool {
        *self.effects += 1;
        let is_new = *self.effects > *self.heard;
        *self.heard = (*self.heard).max(*self.effects);
        is_new
    }
}

impl<H: Observer + ?Sized> Observer for Replay<'_, H> {
    fn observe(&mut self, simulation: &dyn Simulation) {
        self.host.observe(simulation);
    }
}

impl<H: Host + ?Sized> Host for Replay<'_, H> {
    fn print(&mut self, text: &str) {
        if self.is_new() {
            self.host.print(text);
        }
    }

    fn print_aside(&mut self, text: &str) {
        if self.is_new() {
            self.host.print_aside(text);
        }
    }

    fn message(&mut self, message: Message) {
        if self.is_new() {
            self.host.message(message);
        }
    }

    fn agent_event(&mut self, event: simlens_sim::AgentEvent) {
        if self.is_new() {
            self.host.agent_event(event);
        }
    }

    fn report(&mut self, fault: &Fault) {
        if self.is_new() {
            self.host.report(fault);
        }
    }

    fn records_values(&self) -> bool {
        self.host.records_values()
    }

    fn read_line(&mut self) -> Option<String> {
        self.host.read_line()
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        self.host.progress(activity, done, total);
    }

    fn at_point(&mut self, point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        self.host.at_point(point, state)
    }

    fn at_fault(&mut self, fault: &Fault, state: &mut dyn Inspect) {
        self.host.at_fault(fault, state);
    }
}
