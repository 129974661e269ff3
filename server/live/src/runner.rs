//! Steps the run as the controls order, and records it.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use simlens_model::limits::Timeout;
use simlens_model::{Change, Driver, Halt, Model};
use simlens_record::Recorder;
use simlens_sim::{Ending, Interrupt, Observer, Outcome, Override, Progress, RunSettings};

use crate::host::Tee;
use crate::parameters;
use crate::shared::{Orders, Shared, Start};

/// A run in full flight shows its present step this often.
const GLIMPSE: Duration = Duration::from_millis(40);

/// The old run stays in the view for at most this long, while a new one hurries to its step.
const LONGEST_HOLD: Duration = Duration::from_millis(600);

/// The front end's ear. It hears each run's output, faults and steps, as the view does.
pub trait Listener: Observer {
    fn started(&mut self, _model: &Model, _settings: &RunSettings) {}

    /// Called after the view has been given the end. A run that another replaces has none.
    fn ended(
        &mut self,
        model: &Model,
        settings: &RunSettings,
        driver: &Driver,
        outcome: &Outcome,
        took: Duration,
    );
}

pub struct Runner(Arc<Shared>);

enum Task {
    Start(Start),
    Change(Override),
    Look(u64, Option<u64>),
    Step,
    /// Nothing is to be done for now, so the view should see where the run stands.
    Rest,
    Close,
}

struct Run {
    model: Model,
    settings: RunSettings,
    driver: Driver,
    has_ended: bool,
    /// Whether the view has been shown the last step.
    is_shown: bool,
    shown_at: Instant,
    /// The view is held back until this step is complete.
    first_shown: u64,
    last_step_at: Instant,
    /// The time that the run has worked, and the present stretch of it with its time-out.
    worked: Duration,
    working: Option<(Instant, Option<Timeout>)>,
}

impl Runner {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self(shared)
    }

    /// Returns when the controls are dropped. It needs the stack of `limits::spawn`.
    pub fn serve(&self, listener: &mut dyn Listener) {
        let mut run = None;
        loop {
            match (self.next_task(run.as_ref()), &mut run) {
                (Task::Close, _) => break,
                (Task::Start(start), _) => {
                    // The old run's memory is freed first.
                    drop(run.take());
                    run = self.start(start, listener);
                }
                (Task::Change(value), Some(run)) => self.change(run, value),
                (Task::Look(step, object), Some(run)) => self.look(run, step, object),
                (Task::Step, Some(run)) => self.step(run, listener),
                (Task::Rest, Some(run)) => {
                    run.stop_clock();
                    self.show(run);
                }
                (_, None) => {}
            }
        }
        // The process is about to end, and freeing a large model takes a while.
        std::mem::forget(run);
    }

    /// Waits until there is something to do.
    fn next_task(&self, run: Option<&Run>) -> Task {
        let mut orders = self.0.orders();
        loop {
            let is_under_way = run.is_some_and(|run| !run.has_ended);
            if orders.is_closed {
                // The run is interrupted, and one more step lets it tell of its end.
                return if is_under_way {
                    Task::Step
                } else {
                    Task::Close
                };
            }
            if let Some(start) = orders.start.take() {
                self.0.setup.base.budget.resume();
                return Task::Start(start);
            }
            if orders.is_stopped && is_under_way {
                // The order may have come before the run had started.
                self.0.setup.base.budget.interrupt(Interrupt::Stopped);
            }
            let mut delay = None;
            if let Some(run) = run {
                if !orders.changes.is_empty() && run.driver.last_step().is_some() {
                    return Task::Change(orders.changes.remove(0));
                }
                if let Some((step, object)) = orders.look.take() {
                    return Task::Look(step, object);
                }
                delay = run.delay(&orders);
                if delay == Some(Duration::ZERO) {
                    return Task::Step;
                }
                if !run.is_shown || run.working.is_some() {
                    return Task::Rest;
                }
            }
            let ordered = &self.0.ordered;
            orders = match delay {
                Some(delay) => {
                    ordered
                        .wait_timeout(orders, delay)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => ordered.wait(orders).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    fn start(
        &self,
        Start { model, is_steered }: Start,
        listener: &mut dyn Listener,
    ) -> Option<Run> {
        let setup = &self.0.setup;
        let (chosen, first_shown) = {
            let orders = self.0.orders();
            // Step 0 of most models is an empty map, which would make the view blink.
            (orders.settings.clone(), orders.hurry_to.max(1))
        };
        let settings = chosen.for_run(&setup.base);
        let driver = match chosen.start(&model, &setup.base) {
            Ok(driver) => driver,
            Err(failure) => {
                if setup.base.budget.poll().is_ok() {
                    self.0
                        .post(|board| board.problem = Some(failure.to_string()));
                }
                return None;
            }
        };
        let program = model.program.as_ref();
        let (all, has_steps) = (program.parameters(), program.has_values());
        let recorder = Recorder::new(program, &settings).for_live_view();
        listener.started(&model, &settings);
        self.0.post(|board| {
            board.run += 1;
            board.recorder = Some(recorder);
            board.held_until = (has_steps && board.run > 1).then(|| Instant::now() + LONGEST_HOLD);
            let live = &mut board.live;
            (live.has_steps, live.is_steered, live.is_at_limit) = (has_steps, is_steered, false);
            (live.parameters, live.parameters_left_out) = parameters::list(&all);
            live.edits = parameters::edits(&model, &all, &settings.overrides);
            live.show_settings(&chosen, setup);
        });
        Some(Run {
            driver: if has_steps {
                driver.with_history()
            } else {
                driver
            },
            model,
            settings,
            has_ended: false,
            is_shown: true,
            shown_at: Instant::now(),
            first_shown,
            last_step_at: Instant::now(),
            worked: Duration::ZERO,
            working: None,
        })
    }

    fn step(&self, run: &mut Run, listener: &mut dyn Listener) {
        let budget = &run.settings.budget;
        if let Err(stop) = budget.poll() {
            // The run rests between two steps, so its state is whole and may be shown.
            self.show(run);
            return self.end(run, Err(stop), listener);
        }
        run.working.get_or_insert_with(|| {
            let left = self
                .0
                .setup
                .timeout
                .map(|all| all.saturating_sub(run.worked));
            (
                Instant::now(),
                left.map(|left| Timeout::start(budget, left)),
            )
        });
        run.last_step_at = Instant::now();
        let shared = &self.0;
        if let Halt::Ended(ending) = run.driver.step(&mut Tee { shared, listener }) {
            return self.end(run, ending, listener);
        }
        let step = run.driver.last_step().unwrap_or(0);
        run.is_shown = false;
        {
            let mut orders = self.0.orders();
            if orders.start.is_none() {
                orders.front = step;
            }
        }
        if step == run.first_shown || (step > run.first_shown && run.shown_at.elapsed() > GLIMPSE) {
            self.show(run);
        }
    }

    fn show(&self, run: &mut Run) {
        if run.is_shown {
            return;
        }
        self.0.post(|board| {
            board.held_until = None;
            if let Some(recorder) = &mut board.recorder {
                recorder.glimpse(run.driver.simulation());
            }
        });
        (run.is_shown, run.shown_at) = (true, Instant::now());
    }

    fn end(&self, run: &mut Run, ending: Ending, listener: &mut dyn Listener) {
        run.stop_clock();
        (run.has_ended, run.is_shown) = (true, true);
        {
            let mut orders = self.0.orders();
            if orders.start.is_some() {
                return;
            }
            orders.has_ended = true;
            if !orders.is_closed {
                // Looking at past steps runs the model again, with the same budget.
                run.settings.budget.resume();
            }
        }
        let is_at_limit = ending.clone().map(Progress::Finished) == Ok(Progress::step_limit());
        let simulation = run.driver.simulation();
        let outcome = Outcome {
            steps: simulation.steps(),
            ending,
        };
        self.0.post(|board| {
            (board.held_until, board.live.is_at_limit) = (None, is_at_limit);
            if let Some(recorder) = &mut board.recorder {
                recorder.finish(simulation, &outcome);
            }
        });
        listener.ended(&run.model, &run.settings, &run.driver, &outcome, run.worked);
    }

    fn change(&self, run: &mut Run, value: Override) {
        let step = run.driver.last_step().unwrap_or(0);
        // After the end a change has no effect, until the run is taken further and makes it.
        let refused = (!run.has_ended)
            .then(|| run.driver.set(value.clone()).err())
            .flatten();
        let mut orders = self.0.orders();
        match refused {
            Some(error) => self
                .0
                .post(|board| board.refuse(&value.name, &value.value, error.reason())),
            None => {
                orders.settings.add(&Change { step, value });
                self.0
                    .post(|board| board.live.show_settings(&orders.settings, &self.0.setup));
            }
        }
    }

    fn look(&self, run: &mut Run, step: u64, object: Option<u64>) {
        // A view may ask for a step of the run before, which this one has not reached.
        if Some(step) > run.driver.last_step() {
            return;
        }
        let simulation = match run.has_ended || Some(step) != run.driver.last_step() {
            true => run.driver.visit(step).ok().map(|simulation| &*simulation),
            false => Some(run.driver.simulation()),
        };
        self.0.post(|board| {
            if let Some((recorder, simulation)) = board.recorder.as_mut().zip(simulation) {
                recorder.look(simulation, object);
            }
        });
    }
}

impl Run {
    /// How long until the next step is due; `None` if none is.
    fn delay(&self, orders: &Orders) -> Option<Duration> {
        let is_stopped = self.settings.budget.poll().is_err();
        if self.has_ended {
            None
        } else if is_stopped || self.driver.last_step() < Some(orders.hurry_to) {
            Some(Duration::ZERO)
        } else if orders.is_paused {
            None
        } else {
            let interval = orders
                .pace
                .map_or(Duration::ZERO, |pace| Duration::from_secs_f64(1.0 / pace));
            Some(interval.saturating_sub(self.last_step_at.elapsed()))
        }
    }

    fn stop_clock(&mut self) {
        if let Some((since, _timeout)) = self.working.take() {
            self.worked += since.elapsed();
        }
    }
}
