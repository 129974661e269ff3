//! What a debugged model's output, points and faults lead to.

use simlens_sim::debug::Inspect;
use simlens_sim::{Fault, Host, Message, Stop};

use super::{ABANDON, Course, Session};
use crate::messages::Category;
use crate::requests::Reason;

impl Host for Session<'_> {
    fn print(&mut self, text: &str) {
        self.client.output(Category::Stdout, text);
        if let Some(recorder) = &mut self.recorder {
            recorder.print(text);
        }
    }

    fn print_aside(&mut self, text: &str) {
        self.client.output(Category::Stderr, text);
    }

    fn agent_event(&mut self, event: simlens_sim::AgentEvent) {
        if let Some(recorder) = &mut self.recorder {
            recorder.agent_event(event);
        }
    }

    fn message(&mut self, message: Message) {
        if let Some(recorder) = &mut self.recorder {
            recorder.message(message);
        }
    }

    fn report(&mut self, fault: &Fault) {
        self.partly_failed = true;
        self.show_fault(fault);
        if let Some(recorder) = &mut self.recorder {
            recorder.report(fault);
        }
    }

    fn at_point(&mut self, point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        let tick = self.launched.probe.tick();
        let reason = match self.course.clone() {
            Course::Backward { .. } | Course::Terminating => return Err(ABANDON),
            Course::Seeking(target, _) if tick < target => return Ok(()),
            Course::Seeking(_, reason) => Some(reason),
            Course::Halting(reason) => {
                self.check_breakpoints(point, state);
                Some(reason)
            }
            Course::Forward(_) if self.launched.no_debug => None,
            Course::Forward(goal) => self.check_breakpoints(point, state).or_else(|| {
                let has_arrived = self.launched.sources.is_start(point) && goal.is_met(state);
                has_arrived.then(|| Reason::new("step"))
            }),
        };
        if let Some(reason) = reason {
            self.stand(&reason, state);
        }
        while self.inbox.has_request() && !self.is_abandoned() {
            self.serve(&self.inbox.next(), Some(state), false);
            self.go_on(state);
            if let Course::Halting(reason) = self.course.clone() {
                self.stand(&reason, state);
            }
        }
        if self.is_abandoned() {
            Err(ABANDON)
        } else {
            Ok(())
        }
    }

    fn at_fault(&mut self, fault: &Fault, state: &mut dyn Inspect) {
        if matches!(self.course, Course::Forward(_) | Course::Halting(_)) && !self.launched.no_debug
        {
            self.fault = Some(fault.clone());
            self.stand(
                &Reason::new("exception").with_text(fault.message.clone()),
                state,
            );
            self.fault = None;
        }
    }
}

impl Session<'_> {
    /// Logs and counts the breakpoints that are hit here, and gives the reason if one stops the run.
    fn check_breakpoints(&mut self, point: u32, state: &mut dyn Inspect) -> Option<Reason> {
        let tick = self.launched.probe.tick();
        let mut reasons = self.check_data(tick, state);
        for line in self
            .breakpoints
            .lines
            .iter_mut()
            .filter(|line| line.points.contains(&point))
        {
            let holds = line.filter.test(state, &mut self.evaluator);
            if holds == Ok(false) || !line.filter.count(tick) {
                continue;
            }
            match (holds, line.log_message()) {
                (Err(trouble), _) => {
                    reasons.push(Reason::hit("breakpoint", line.filter.id).with_text(trouble))
                }
                (Ok(_), None) => reasons.push(Reason::hit("breakpoint", line.filter.id)),
                (Ok(_), Some(message)) if tick > line.logged_until => {
                    self.client.output(
                        Category::Console,
                        &(self.evaluator.interpolate(state, message) + "\n"),
                    );
                    line.logged_until = tick;
                }
                (Ok(_), Some(_)) => {}
            }
        }
        Reason::joined(reasons)
    }

    /// Counts the data breakpoints that are hit at `tick`, and gives those that stop the run.
    pub(super) fn check_data(&mut self, tick: u64, state: &mut dyn Inspect) -> Vec<Reason> {
        let (probe, sources) = (&self.launched.probe, &self.launched.sources);
        let mut reasons = Vec::new();
        for data in &mut self.breakpoints.data {
            if let Some(change) = data.hit(state, probe, &mut self.evaluator)
                && data.filter.count(tick)
            {
                let place = sources.describe(sources.site(change.made_at.point));
                reasons.push(change.reason(&format!("at {place}")));
            }
        }
        reasons
    }
}
