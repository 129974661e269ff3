//! A debugged run, from its start to its end.

mod host;
mod serving;

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use simlens_sim::{Fault, Interrupt, Observer, Outcome, Progress, Simulation, Stop};

use super::breakpoints::Breakpoints;
use super::checkpoints::Checkpoints;
use super::client::Client;
use super::evaluator::Evaluator;
use super::inbox::Inbox;
use super::inspection::References;
use super::launch::Launched;
use super::requests::{Goal, Reason};
use super::rewind::Search;
use crate::report;
use crate::summary::summary;
use crate::view::Recorder;

/// How often a run view hears from a model that is running.
const VIEW_INTERVAL: Duration = Duration::from_millis(150);

/// How long a pause waits for a point, before it takes the run where it rests.
const PAUSE_PATIENCE: Duration = Duration::from_millis(200);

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
    course_set: Instant,
    /// Why the run stands past its last point, or did when it was told to go back.
    off_point: Option<OffPoint>,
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum OffPoint {
    /// In a computation that passes no points, and may never end.
    Paused,
    Finished,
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
            course_set: Instant::now(),
            off_point: None,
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
            if let (Ok(progress), false) = (&progress, self.is_abandoned()) {
                self.stand_off_point(simulation.as_mut(), progress);
            }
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

    /// Stops where no point would come in time: for a change by the last statement, or a pause.
    fn stand_off_point(&mut self, simulation: &mut dyn Simulation, progress: &Progress) {
        let (off_point, pause) = match (&self.course, progress) {
            (Course::Seeking(..), _) => return,
            (_, Progress::Finished(_)) if !self.launched.no_debug => (OffPoint::Finished, None),
            (Course::Halting(reason), _)
                if reason.name == "pause" && self.course_set.elapsed() > PAUSE_PATIENCE =>
            {
                (OffPoint::Paused, Some(reason.clone()))
            }
            _ => return,
        };
        let Some(mut state) = simulation.inspect() else {
            return;
        };
        let changes = self.check_data(self.launched.probe.tick() + 1, state.as_mut());
        if let Some(reason) = pause.or(Reason::joined(changes)) {
            self.off_point = Some(off_point);
            self.stand(&reason, state.as_mut());
            self.off_point = self.off_point.filter(|_| self.is_abandoned());
        }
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
            sources: &self.launched.sources,
            ends_at_rest: self.off_point.take() == Some(OffPoint::Paused),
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
