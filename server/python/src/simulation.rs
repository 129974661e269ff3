//! A run that Python steps. A driver cannot leave its thread, so it keeps one and is sent closures.

use std::sync::{Mutex, PoisonError, mpsc};

use pyo3::prelude::*;
use simlens_model::{Driver, Failure, Halt, Model, limits};
use simlens_sim::{Budget, Override, RunSettings, Stop};

use crate::errors::{RunError, exception};
use crate::frame::Frame;
use crate::recording::{Collector, present_row};
use crate::worker::wait;

type Request = Box<dyn FnOnce(&mut State) + Send>;

#[pyclass(frozen, module = "simlens._native")]
pub struct Simulation {
    /// The lock also keeps two Python threads from waiting on one budget.
    requests: Mutex<mpsc::Sender<Request>>,
    budget: Budget,
    /// A process that was forked from this one does not have the thread.
    process: u32,
}

struct State {
    model: Model,
    driver: Driver,
    collector: Collector,
}

impl Simulation {
    /// Starts the run, and makes its initial state.
    pub fn start(py: Python<'_>, model: Model, settings: RunSettings) -> PyResult<Self> {
        let budget = settings.budget.clone();
        let (requests, received) = mpsc::channel::<Request>();
        let (sender, started) = mpsc::channel();
        limits::spawn("simulation", move || {
            let driver = match model.start(&settings) {
                Ok(driver) => driver,
                Err(error) => return drop(sender.send(Err(error))),
            };
            _ = sender.send(Ok(()));
            let collector = Collector::new(&settings.budget);
            let mut state = State {
                model,
                driver,
                collector,
            };
            received.into_iter().for_each(|request| request(&mut state));
        })?;
        let waiting = budget.clone();
        py.detach(move || wait(&waiting, &started))?
            .map_err(exception)?;
        let simulation = Self {
            requests: Mutex::new(requests),
            budget,
            process: std::process::id(),
        };
        simulation
            .ask(py, |state| state.go_to(0))?
            .map_err(exception)?;
        Ok(simulation)
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut State) -> T + Send + 'static,
    ) -> PyResult<T> {
        if self.process != std::process::id() {
            return Err(RunError::new_err(
                "a simulation can be used only in the process that started it",
            ));
        }
        py.detach(|| {
            let requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
            let (sender, result) = mpsc::channel();
            self.budget.resume();
            _ = requests.send(Box::new(move |state| _ = sender.send(work(state))));
            wait(&self.budget, &result)
        })
    }
}

impl State {
    fn go_to(&mut self, step: u64) -> Result<(), Failure> {
        let ending = match self.driver.go_to(step, &mut self.collector) {
            Halt::Ended(ending) => ending,
            Halt::Arrived | Halt::Paused => Ok(String::new()),
        };
        // Only the present row is shown, so the earlier ones need no room.
        self.collector.table = Frame::default();
        self.collector.judge(&self.model, ending).map(drop)
    }

    /// After Ctrl-C the state is within a step, so the run is taken back to the last whole one.
    fn recover(&mut self) -> Result<(), Failure> {
        match self.driver.ending() {
            Some(Err(Stop::Interrupted(_))) => self.go_to(self.step()),
            _ => Ok(()),
        }
    }

    fn step(&self) -> u64 {
        self.driver.last_step().unwrap_or(0)
    }

    fn row(&mut self) -> Result<Frame, Failure> {
        self.recover()?;
        if !matches!(self.driver.ending(), Some(Err(_))) {
            return Ok(present_row(self.driver.simulation()));
        }
        // A run that has failed is within a step too, but must stay there.
        let visited = self.driver.visit(self.step());
        visited
            .map(|last| present_row(last))
            .map_err(|_| Failure::Interrupted)
    }
}

#[pymethods]
impl Simulation {
    fn step(&self, py: Python<'_>, count: u64) -> PyResult<()> {
        let work = move |state: &mut State| {
            state.recover()?;
            match count {
                0 => Ok(()),
                _ => state.go_to(state.step().saturating_add(count)),
            }
        };
        self.ask(py, work)?.map_err(exception)
    }

    fn set(&self, py: Python<'_>, name: String, value: String) -> PyResult<()> {
        let work = |state: &mut State| -> Result<(), Failure> {
            state.recover()?;
            Ok(state.driver.set(Override::new(name, value))?)
        };
        self.ask(py, work)?.map_err(exception)
    }

    fn row(&self, py: Python<'_>) -> PyResult<Frame> {
        self.ask(py, State::row)?.map_err(exception)
    }

    fn steps(&self, py: Python<'_>) -> PyResult<u64> {
        self.ask(py, |state| state.step())
    }

    fn is_finished(&self, py: Python<'_>) -> PyResult<bool> {
        self.ask(py, |state| {
            !matches!(
                state.driver.ending(),
                None | Some(Err(Stop::Interrupted(_)))
            )
        })
    }

    fn output(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |state| state.collector.output.clone())
    }
}
