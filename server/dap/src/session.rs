//! A debugged run, from its start to its end.

mod host;
mod serving;

use std::time::{Duration, Instant};

use simlens_sim::{Fault, Interrupt, Observer, Outcome, Progress, Simulation, Stop};

use super::breakpoints::Breakpoints;
use super::client::Client;
use super::evaluator::Evaluator;
use super::inbox::Inbox;
use super::inspection::References;
use super::launch::Launched;
use super::requests::{Goal, Reason};
use super::rewind::Search;
use crate::messages::{Category, Event};
use simlens_model::{Driver, report};
use simlens_record::Recorder;
use simlens_record::summary;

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
            stop_on_entry,
            ..
        } = &launched;
        Self {
            client,
            inbox,
            breakpoints,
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
            partly_failed: false,
            launched,
        }
    }

    pub fn run(mut self, mut driver: Driver) {
        let began = Instant::now();
        self.set_probe();
        let ending = loop {
            let progress = driver.advance(&mut self);
            if let (Ok(progress), false) = (&progress, self.is_abandoned()) {
                self.stand_off_point(&mut driver, progress);
            }
            match (&self.course, progress) {
                (&Course::Backward { goal, now }, _) => self.go_back(&mut driver, goal, now),
                (Course::Terminating, _) => break Err(ABANDON),
                (_, Ok(Progress::Finished(reason))) => break Ok(reason),
                (_, Ok(progress)) => self.rest(driver.simulation(), progress == Progress::Step),
                (_, Err(stop)) => break Err(stop),
            }
        };
        self.finish(
            driver.simulation(),
            &Outcome {
                steps: driver.simulation().steps(),
                ending,
            },
            began.elapsed(),
        );
    }

    /// Stops where no point would come in time: for a change by the last statement, or a pause.
    fn stand_off_point(&mut self, driver: &mut Driver, progress: &Progress) {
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
        let Some(mut state) = driver.inspect() else {
            return;
        };
        let changes = self.check_data(self.launched.probe.tick() + 1, state.as_mut());
        if let Some(reason) = pause.or(Reason::joined(changes)) {
            self.off_point = Some(off_point);
            self.stand(&reason, state.as_mut());
            self.off_point = self.off_point.filter(|_| self.is_abandoned());
        }
    }

    /// Finds the moment that was asked for, and sets the run on its way there from a checkpoint.
    fn go_back(&mut self, driver: &mut Driver, goal: Goal, now: u64) {
        let probe = &*self.launched.probe;
        self.breakpoints.arm(probe, true);
        let search = Search {
            driver,
            breakpoints: &mut self.breakpoints,
            evaluator: &mut self.evaluator,
            probe,
            inbox: self.inbox,
            sources: &self.launched.sources,
            ends_at_rest: self.off_point.take() == Some(OffPoint::Paused),
        };
        let (tick, reason) = search.find(goal, now);
        driver.rewind_before_tick(tick);
        self.breakpoints.forget_values();
        self.course = Course::Seeking(tick, reason);
        self.set_probe();
    }

    fn rest(&mut self, simulation: &dyn Simulation, step_is_complete: bool) {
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
        self.client.output(Category::Console, &format!("{text}\n"));
        let status = match outcome.ending {
            Ok(_) => u8::from(self.partly_failed),
            Err(Stop::Interrupted(_)) => 130,
            Err(_) => 1,
        };
        self.client.event(Event::Exited { exit_code: status });
        self.client.event(Event::Terminated);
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
        self.client.output(
            Category::Stderr,
            &report::plain(&self.launched.model.sources.render(fault)),
        );
    }

    fn update_view(&mut self) {
        self.view_sent = Instant::now();
        if let Some(update) = self.recorder.as_mut().and_then(Recorder::take_update) {
            self.client.event(Event::View { update });
        }
    }

    fn is_abandoned(&self) -> bool {
        matches!(self.course, Course::Backward { .. } | Course::Terminating)
    }
}
