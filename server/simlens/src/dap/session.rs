//! A debugged run, from its start to its end.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use simlens_sim::debug::Inspect;
use simlens_sim::{Fault, Host, Interrupt, Message, Observer, Outcome, Progress, Simulation, Stop};

use super::breakpoints::Breakpoints;
use super::checkpoints::Checkpoints;
use super::client::{Client, Reply};
use super::evaluator::Evaluator;
use super::inbox::{Inbox, Request};
use super::inspection::{Inspection, References};
use super::launch::Launched;
use super::requests::{self, Goal, Move, Reason};
use super::rewind::Search;
use super::sources::SourceName;
use crate::report;
use crate::summary::summary;
use crate::view::Recorder;

/// How often a run view hears from a model that is running.
const VIEW_INTERVAL: Duration = Duration::from_millis(150);

/// What makes the engine let go of a run that is to be replaced or ended.
const ABANDON: Stop = Stop::Interrupted(Interrupt::Stopped);

pub struct Session<'a> {
    client: &'a Client,
    inbox: &'a Inbox,
    launched: Launched,
    breakpoints: Breakpoints,
    checkpoints: Checkpoints,
    evaluator: Evaluator,
    references: References,
    recorder: Option<Recorder>,
    view_sent: Instant,
    course: Course,
    /// The point that was last called at.
    point: Option<u32>,
    /// The run-time error at which the run stands.
    fault: Option<Fault>,
    /// How many times the model has printed, sent or reported something, up to the present
    /// moment and up to the furthest that it has ever been. A replay does not repeat them.
    effects: u64,
    effects_shown: u64,
    partly_failed: bool,
}

/// What the run is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Course {
    Forward(Goal),
    /// To stop at the next point.
    Halting(Reason),
    /// To be abandoned, for a moment before the tick `now`.
    Backward {
        goal: Goal,
        now: u64,
    },
    /// Replaying, blind to breakpoints, up to a tick.
    Seeking(u64, Reason),
    Terminating,
}

impl<'a> Session<'a> {
    pub fn new(
        client: &'a Client,
        inbox: &'a Inbox,
        launched: Launched,
        breakpoints: Breakpoints,
    ) -> Self {
        inbox.connect(launched.probe.clone());
        let Launched {
            model,
            settings,
            start,
            stop_on_entry,
            ..
        } = &launched;
        Self {
            client,
            inbox,
            breakpoints,
            checkpoints: Checkpoints::new(start.as_ref()),
            evaluator: Evaluator::start(),
            references: References::default(),
            recorder: settings
                .record
                .then(|| Recorder::new(model.program.as_ref(), settings)),
            view_sent: Instant::now(),
            course: match stop_on_entry {
                true => Course::Halting(Reason::new("entry")),
                false => Course::Forward(Goal::Breakpoint),
            },
            point: None,
            fault: None,
            effects: 0,
            effects_shown: 0,
            partly_failed: false,
            launched,
        }
    }

    pub fn run(mut self) {
        let began = Instant::now();
        let mut simulation = self.launched.start.snapshot();
        self.set_probe();
        let ending = loop {
            let progress = simulation.advance(&mut self);
            match (&self.course, progress) {
                (&Course::Backward { goal, now }, _) => {
                    drop(simulation);
                    simulation = self.go_back(goal, now);
                }
                (Course::Terminating, _) => break Err(ABANDON),
                (_, Ok(Progress::Finished(reason))) => break Ok(reason),
                (_, Ok(progress)) => self.rest(simulation.as_ref(), progress == Progress::Step),
                (_, Err(stop)) => break Err(stop),
            }
        };
        self.finish(
            simulation.as_ref(),
            &Outcome {
                steps: simulation.steps(),
                ending,
            },
            began.elapsed(),
        );
    }

    /// Gives the run to go on with, which is on its way to the moment that was asked for.
    fn go_back(&mut self, goal: Goal, now: u64) -> Box<dyn Simulation> {
        let probe = &*self.launched.probe;
        self.breakpoints.arm(probe, true);
        let search = Search {
            checkpoints: &mut self.checkpoints,
            breakpoints: &mut self.breakpoints,
            evaluator: &mut self.evaluator,
            probe,
            inbox: self.inbox,
        };
        let (tick, reason) = search.find(goal, now);
        let checkpoint = self.checkpoints.before(tick);
        probe.set_tick(checkpoint.tick);
        self.effects = checkpoint.effects;
        let simulation = checkpoint.simulation.snapshot();
        self.breakpoints.forget_values();
        self.course = Course::Seeking(tick, reason);
        self.set_probe();
        simulation
    }

    fn rest(&mut self, simulation: &dyn Simulation, step_is_complete: bool) {
        self.checkpoints
            .offer(simulation, self.launched.probe.tick(), self.effects);
        if matches!(self.course, Course::Seeking(..)) {
            return;
        }
        if let Some(recorder) = self.recorder.as_mut().filter(|_| step_is_complete) {
            recorder.observe(simulation);
            if self.view_sent.elapsed() > VIEW_INTERVAL {
                self.update_view();
            }
        }
        // A model may rest many times without passing a point.
        while self.inbox.has_request() {
            self.serve(&self.inbox.next(), None, false);
            self.set_probe();
        }
    }

    fn finish(&mut self, simulation: &dyn Simulation, outcome: &Outcome, time: Duration) {
        if let Some(recorder) = &mut self.recorder {
            recorder.finish(simulation, outcome);
        }
        self.update_view();
        if let Err(Stop::Fault(fault)) = &outcome.ending {
            self.show_fault(fault);
        }
        let Launched {
            model, settings, ..
        } = &self.launched;
        let text = summary(
            outcome,
            model.program.step_unit(),
            settings.seed,
            time,
            &simulation.remarks(),
        );
        self.client.output("console", &format!("{text}\n"));
        let status = match outcome.ending {
            Ok(_) => u8::from(self.partly_failed),
            Err(Stop::Interrupted(_)) => 130,
            Err(_) => 1,
        };
        self.client.event("exited", json!({ "exitCode": status }));
        self.client.event("terminated", Value::Null);
    }

    /// Asks the probe for the calls that the course needs.
    fn set_probe(&mut self) {
        let probe = &*self.launched.probe;
        let is_seeking = matches!(self.course, Course::Seeking(..));
        self.breakpoints
            .arm(probe, !is_seeking && !self.launched.no_debug);
        match self.course {
            Course::Seeking(tick, _) => probe.wake_at(tick),
            Course::Forward(Goal::Breakpoint) if self.breakpoints.data.is_empty() => {
                self.inbox.wake_at(probe, u64::MAX)
            }
            _ => probe.wake_at(0),
        }
    }

    /// Logs and counts the breakpoints that are hit here, and gives the reason if one stops the run.
    fn check_breakpoints(&mut self, point: u32, state: &mut dyn Inspect) -> Option<Reason> {
        let tick = self.launched.probe.tick();
        let mut reasons = Vec::new();
        for data in &mut self.breakpoints.data {
            if let Some(change) = data.change(state)
                && data.filter.test(state, &mut self.evaluator) != Ok(false)
                && data.filter.count(tick)
            {
                let sources = &self.launched.sources;
                let place = self
                    .point
                    .map(|point| format!(" at {}", sources.describe(sources.site(point))));
                reasons.push(
                    Reason::hit("data breakpoint", data.filter.id)
                        .with_text(change + &place.unwrap_or_default()),
                );
            }
        }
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
                        "console",
                        &(self.evaluator.interpolate(state, message) + "\n"),
                    );
                    line.logged_until = tick;
                }
                (Ok(_), Some(_)) => {}
            }
        }
        reasons.into_iter().reduce(|mut first, other| {
            first.breakpoints.extend(other.breakpoints);
            first
        })
    }

    /// Stands still and serves the client, until it asks for a move.
    fn stand(&mut self, reason: &Reason, state: &mut dyn Inspect) {
        if let Some(text) = reason.text.as_ref().filter(|_| self.fault.is_none()) {
            self.client
                .output("console", &format!("{}: {text}\n", reason.name));
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.stand_at(state);
        }
        self.update_view();
        self.client.event("stopped", reason.event(state.thread()));
        while !self.serve(&self.inbox.next(), Some(state), true) {}
        self.go_on(state);
    }

    fn go_on(&mut self, state: &mut dyn Inspect) {
        self.references.expire();
        for data in &mut self.breakpoints.data {
            data.change(state);
        }
        self.set_probe();
    }

    /// Gives true if the request has set a new course.
    fn serve(
        &mut self,
        request: &Request,
        mut state: Option<&mut (dyn Inspect + '_)>,
        standing: bool,
    ) -> bool {
        let course = match state
            .as_deref_mut()
            .and_then(|state| Move::of(request, state))
        {
            Some(Move::Forward(goal)) => Some(Course::Forward(goal)),
            Some(Move::Backward(goal)) => Some(Course::Backward {
                goal,
                now: self.now(),
            }),
            None if request.command == "terminate" => Some(Course::Terminating),
            None if request.command == "pause" && !standing => {
                Some(Course::Halting(Reason::new("pause")))
            }
            None => None,
        };
        let Some(course) = course else {
            let reply = self.answer(request, state);
            self.client.respond(request, reply);
            return false;
        };
        self.course = course;
        let body = if request.command == "continue" {
            json!({ "allThreadsContinued": true })
        } else {
            Value::Null
        };
        self.client.respond(request, Ok(body));
        true
    }

    fn answer(&mut self, request: &Request, state: Option<&mut (dyn Inspect + '_)>) -> Reply {
        let (sources, tick) = (&self.launched.sources, self.launched.probe.tick());
        let (references, evaluator) = (&mut self.references, &self.evaluator);
        if let Some(reply) = state.and_then(|state| {
            Inspection {
                state,
                references,
                sources,
                evaluator,
            }
            .serve(request)
        }) {
            return reply;
        }
        match request.command.as_str() {
            "setBreakpoints" | "breakpointLocations" => {
                self.breakpoints.serve(request, sources, tick)
            }
            "setDataBreakpoints" => self.breakpoints.set_data(request, tick),
            "source" => {
                let source = sources
                    .find(&request.arguments::<SourceName>()?)
                    .ok_or("there is no such source")?;
                Ok(json!({ "content": sources.text(source).to_string() }))
            }
            "exceptionInfo" => {
                let fault = self
                    .fault
                    .as_ref()
                    .ok_or("the run does not stand at an error")?;
                let description = [std::slice::from_ref(&fault.message), &fault.notes]
                    .concat()
                    .join("\n");
                Ok(
                    json!({ "exceptionId": "run-time error", "description": description, "breakMode": "always" }),
                )
            }
            _ => requests::serve_without_state(request, &mut self.breakpoints),
        }
    }

    /// The tick to go back from. A fault comes after the last point, unless it lies in that very
    /// statement, where a step back to it would look like no step at all.
    fn now(&self) -> u64 {
        let probe = &self.launched.probe;
        let Some(fault) = &self.fault else {
            return probe.tick();
        };
        let within = fault
            .site
            .filter(|_| probe.tick() > 0)
            .is_some_and(|fault| {
                let statement = self.launched.sources.site(probe.point());
                statement.source == fault.source && statement.range().contains(&fault.range().start)
            });
        probe.tick() + u64::from(!within)
    }

    /// Whether the model does this for the first time, and not in a replay.
    fn is_new_effect(&mut self) -> bool {
        self.effects += 1;
        let is_new = self.effects > self.effects_shown;
        self.effects_shown = self.effects_shown.max(self.effects);
        is_new
    }

    fn show_fault(&self, fault: &Fault) {
        self.client
            .output("stderr", &report::plain(&self.launched.model.render(fault)));
    }

    fn update_view(&mut self) {
        self.view_sent = Instant::now();
        if let Some(update) = self.recorder.as_mut().and_then(Recorder::take_update) {
            self.client
                .event("simlens/view", json!({ "update": update }));
        }
    }

    fn is_abandoned(&self) -> bool {
        matches!(self.course, Course::Backward { .. } | Course::Terminating)
    }
}

impl Host for Session<'_> {
    fn print(&mut self, text: &str) {
        if self.is_new_effect() {
            self.client.output("stdout", text);
            self.recorder
                .iter_mut()
                .for_each(|recorder| recorder.print(text));
        }
    }

    fn print_aside(&mut self, text: &str) {
        if self.is_new_effect() {
            self.client.output("stderr", text);
        }
    }

    fn message(&mut self, message: Message) {
        if let (true, Some(recorder)) = (self.is_new_effect(), &mut self.recorder) {
            recorder.message(message);
        }
    }

    fn report(&mut self, fault: &Fault) {
        if self.is_new_effect() {
            self.partly_failed = true;
            self.show_fault(fault);
            self.recorder
                .iter_mut()
                .for_each(|recorder| recorder.report(fault));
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
            Course::Forward(goal) => self
                .check_breakpoints(point, state)
                .or_else(|| goal.is_met(state).then(|| Reason::new("step"))),
        };
        self.point = Some(point);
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
