//! Drives one run: steps it, pauses it, changes its values, and goes to any of its steps.
//!
//! Runs are deterministic, so going back means restoring a checkpoint and running forward again,
//! with the same changes at the same steps. The host hears each line of output and sees each step
//! only once, however often it is replayed.

mod cursor;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use simlens_sim::debug::Inspect;
use simlens_sim::{
    Ending, Host, Observer, Outcome, Override, Program, Progress, RunSettings, Setting,
    SettingError, Silent, Simulation, Stop,
};

use self::cursor::Cursor;
use crate::checkpoints::{Checkpoints, Spacing};

/// Reaching any step replays at most this share of the run, while memory lasts.
const STEP_SPACING: Spacing = Spacing {
    least: 1,
    share_of_run: 256,
    bytes_per_unit: u64::MAX,
};

/// A debugged run is measured in ticks of the probe, of which a step can have millions.
const TICK_SPACING: Spacing = Spacing {
    least: 500,
    share_of_run: 1000,
    bytes_per_unit: 16,
};

/// One run of a model. It stays on the thread that started it.
pub struct Driver {
    program: Arc<dyn Program>,
    settings: RunSettings,
    cursor: Cursor,
    /// A second copy of the run, which looks at past steps while the first stays where it is.
    visitor: Option<Cursor>,
    /// In the order of their steps.
    changes: Vec<Change>,
    checkpoints: Option<Checkpoints<Cursor>>,
    /// How many lines, messages and faults the host has heard.
    heard: u64,
    /// The furthest step that the observer has seen.
    observed: Option<u64>,
    pause: PauseHandle,
}

/// A value that changes once `step` has been observed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub step: u64,
    pub value: Override,
}

/// Why [`Driver::go_to`] returned.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    Arrived,
    Paused,
    /// The run finished or failed before that step.
    Ended(Ending),
}

/// Pauses a run from any thread.
#[derive(Clone, Debug, Default)]
pub struct PauseHandle(Arc<AtomicBool>);

impl PauseHandle {
    /// Makes [`Driver::go_to`] return once the step under way is complete.
    pub fn pause(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Driver {
    pub(crate) fn new(
        program: Arc<dyn Program>,
        settings: &RunSettings,
        simulation: Box<dyn Simulation>,
    ) -> Self {
        Self {
            program,
            settings: settings.clone(),
            cursor: Cursor::new(simulation),
            visitor: None,
            changes: Vec::new(),
            checkpoints: None,
            heard: 0,
            observed: None,
            pause: PauseHandle::default(),
        }
    }

    /// Keeps checkpoints, in up to 512 MiB. Without them, going back replays from the start.
    pub fn with_history(mut self) -> Self {
        self.checkpoints = Some(Checkpoints::new(match self.settings.probe {
            Some(_) => TICK_SPACING,
            None => STEP_SPACING,
        }));
        self
    }

    pub fn simulation(&self) -> &dyn Simulation {
        self.cursor.simulation.as_ref()
    }

    /// What a debugger sees of the run where it rests.
    pub fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        self.cursor.simulation.inspect()
    }

    /// The last step that is complete. There is none until the model has made its initial state.
    pub fn last_step(&self) -> Option<u64> {
        self.cursor.last_step
    }

    /// How the run ended, if it stands at its end.
    pub fn ending(&self) -> Option<&Ending> {
        self.cursor.ending.as_ref()
    }

    pub fn pause_handle(&self) -> PauseHandle {
        self.pause.clone()
    }

    /// Every change, past and to come, in the order of their steps.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The changes that the run has yet to make.
    pub fn pending_changes(&self) -> &[Change] {
        &self.changes[self.cursor.changes_made..]
    }

    /// Completes one more step. The first is step 0, the initial state.
    pub fn step(&mut self, observer: &mut dyn Observer) -> Halt {
        self.go_to(self.last_step().map_or(0, |step| step + 1), observer)
    }

    /// Runs to the end, through any pauses.
    pub fn finish(&mut self, observer: &mut dyn Observer) -> Outcome {
        loop {
            // A step can be a few dozen instructions, so one that needs nothing of the driver skips it.
            let is_at_front =
                self.observed.is_some() && self.cursor.resting_step() == self.observed;
            if is_at_front && self.checkpoints.is_none() && self.pending_changes().is_empty() {
                let outcome = self.cursor.run_to_end(&mut self.heard, observer);
                self.observed = self.last_step();
                return outcome;
            }
            if let Halt::Ended(ending) = self.step(observer) {
                let steps = self.simulation().steps();
                return Outcome { steps, ending };
            }
        }
    }

    /// Goes forward or back until `step` is complete.
    pub fn go_to(&mut self, step: u64, observer: &mut dyn Observer) -> Halt {
        if let Some(nearer) = self.nearer_cursor(step, Some(self.cursor.place())) {
            self.cursor = nearer;
        }
        while self.cursor.resting_step() != Some(step) {
            match self.advance(observer) {
                Ok(Progress::Working) => continue,
                Ok(Progress::Step) => {}
                Ok(Progress::Finished(reason)) => return Halt::Ended(Ok(reason)),
                Err(stop) => return Halt::Ended(Err(stop)),
            }
            if self.last_step() > self.observed {
                self.observed = self.last_step();
                observer.observe(self.simulation());
            }
            let pause = &self.pause.0;
            if pause.load(Ordering::Relaxed) && pause.swap(false, Ordering::Relaxed) {
                return Halt::Paused;
            }
        }
        Halt::Arrived
    }

    /// The state at `step`, without moving the run itself. An error says how the run ends before it.
    pub fn visit(&mut self, step: u64) -> Result<&mut dyn Simulation, Ending> {
        let last = self.visitor.take();
        let nearer = self.nearer_cursor(step, last.as_ref().map(Cursor::place));
        let cursor = nearer.or(last).expect("with no cursor, any is nearer");
        let visitor = self.visitor.insert(cursor);
        while visitor.resting_step() != Some(step) {
            let mut all_heard = u64::MAX;
            match visitor.advance(&self.changes, &mut all_heard, &mut Silent) {
                Ok(Progress::Finished(reason)) => return Err(Ok(reason)),
                Err(stop) => return Err(Err(stop)),
                Ok(Progress::Step | Progress::Working) => {}
            }
        }
        Ok(visitor.simulation.as_mut())
    }

    /// Changes a value at once, for the steps that follow. If the run had been further, that
    /// future is forgotten, and the host hears of the new one.
    pub fn set(&mut self, value: Override) -> Result<(), SettingError> {
        self.program.check_change(&value)?;
        let Some(step) = self.cursor.resting_step() else {
            let reason = match self.ending() {
                Some(_) => "the run is over",
                None => "a value can change only when a step is complete",
            };
            return Err(SettingError::unfit(Setting::Changes, reason));
        };
        self.cursor.make_changes(&self.changes)?;
        self.cursor.simulation.set(&value)?;
        self.changes
            .insert(self.cursor.changes_made, Change { step, value });
        self.cursor.changes_made += 1;
        self.forget_future();
        Ok(())
    }

    /// Plans a change for a step that the run has not left behind. Of two changes to one value at
    /// one step, the later counts.
    pub fn schedule(&mut self, change: Change) -> Result<(), SettingError> {
        self.program.check_change(&change.value)?;
        let step = Some(change.step);
        if step <= self.last_step() && step != self.cursor.resting_step() {
            let reason = format!("the run has passed step {}", change.step);
            return Err(SettingError::unfit(Setting::Changes, reason));
        }
        let index = self
            .changes
            .partition_point(|other| other.step <= change.step);
        self.changes.insert(index, change);
        self.forget_future();
        Ok(())
    }

    /// Runs on to the next point of rest, which can be within a step. A debugger's host stops the
    /// run between these, so it calls this in place of [`Self::go_to`].
    pub fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let progress = self.cursor.advance(&self.changes, &mut self.heard, host)?;
        if let Some(checkpoints) = &mut self.checkpoints {
            let position = match (&self.settings.probe, &progress) {
                (_, Progress::Finished(_)) => None,
                (Some(probe), _) => Some(probe.tick()),
                (None, _) => self.cursor.resting_step().map(position_of),
            };
            if let Some(position) = position {
                let cursor = &self.cursor;
                checkpoints.offer(
                    position,
                    || cursor.simulation.footprint(),
                    || cursor.snapshot(),
                );
            }
        }
        Ok(progress)
    }

    /// Takes a debugged run back to its latest checkpoint before `tick`, and sets the probe to it.
    pub fn rewind_before_tick(&mut self, tick: u64) {
        self.cursor = self.cursor_before_tick(tick);
    }

    /// As [`Self::rewind_before_tick`], but gives a copy to search in, and leaves the run alone.
    pub fn copy_before_tick(&mut self, tick: u64) -> Box<dyn Simulation> {
        self.cursor_before_tick(tick).simulation
    }

    fn cursor_before_tick(&mut self, tick: u64) -> Cursor {
        let checkpoint = self.checkpoints.as_mut().and_then(|kept| kept.before(tick));
        let checkpoint = checkpoint.map(|(tick, cursor)| (tick, cursor.snapshot()));
        let (tick, cursor) = checkpoint.unwrap_or_else(|| (0, self.restart()));
        if let Some(probe) = &self.settings.probe {
            probe.set_tick(tick);
        }
        cursor
    }

    /// A cursor from which `step` is reached sooner than from `place`, if there is one.
    fn nearer_cursor(&mut self, step: u64, place: Option<cursor::Place>) -> Option<Cursor> {
        let usable = place.filter(|place| place.leads_to(step));
        // A checkpoint beyond what the observer has seen would skip steps, but none is ever kept.
        let by_steps = self
            .checkpoints
            .as_mut()
            .filter(|_| self.settings.probe.is_none());
        let checkpoint = by_steps.and_then(|kept| kept.before(position_of(step).saturating_add(1)));
        match (checkpoint, usable) {
            (Some((_, cursor)), Some(place)) if cursor.last_step <= place.last_step => None,
            (Some((_, cursor)), _) => Some(cursor.snapshot()),
            (None, Some(_)) => None,
            (None, None) => Some(self.restart()),
        }
    }

    fn restart(&self) -> Cursor {
        match self.program.start(&self.settings) {
            Ok(simulation) => Cursor::new(simulation),
            // The same settings were taken before, so the budget has been interrupted.
            Err(stop) => self.cursor.stopped(stop),
        }
    }

    fn forget_future(&mut self) {
        if let Some(checkpoints) = &mut self.checkpoints {
            checkpoints.forget_after(self.cursor.last_step.map_or(0, position_of));
        }
        self.visitor = None;
        (self.heard, self.observed) = (self.cursor.effects, self.cursor.last_step);
    }
}

/// Position 0 is the start, which comes before step 0.
fn position_of(step: u64) -> u64 {
    step.saturating_add(1)
}
