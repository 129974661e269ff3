//! One whole run, with all that Python keeps of it.

use std::num::NonZeroU64;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use simlens_model::limits::{self, Timeout};
use simlens_model::{Change, Driver, Failure, Model};
use simlens_record::table::column_order;
use simlens_record::{AgentSteps, Recorder};
use simlens_sim::{
    AgentValue, Budget, Ending, Fault, Host, Interrupt, Observer, Override, RunSettings,
    Simulation, Stop, Value,
};

use crate::frame::Frame;

/// What decides a run.
#[pyclass(frozen, module = "simlens._native")]
pub struct Settings {
    pub seed: u64,
    pub steps: Option<u64>,
    pub overrides: Vec<Override>,
    pub changes: Vec<Change>,
    pub timeout: Option<Duration>,
    pub max_memory: Option<usize>,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        seed: u64,
        steps: Option<u64>,
        overrides: Vec<(String, String)>,
        changes: Vec<(u64, String, String)>,
        timeout: Option<f64>,
        max_memory: Option<usize>,
    ) -> PyResult<Self> {
        let timeout =
            timeout.map(|seconds| simlens_model::parse::parse_seconds(&seconds.to_string()));
        let change = |(step, name, value)| Change {
            step,
            value: Override::new(name, value),
        };
        Ok(Self {
            seed,
            steps,
            overrides: overrides
                .into_iter()
                .map(|(name, value)| Override::new(name, value))
                .collect(),
            changes: changes.into_iter().map(change).collect(),
            timeout: timeout
                .transpose()
                .map_err(|expected| PyValueError::new_err(format!("`timeout`: {expected}")))?,
            max_memory,
        })
    }
}

impl Settings {
    /// The settings of one run, with a budget of its own.
    pub fn for_run(&self) -> RunSettings {
        RunSettings {
            seed: self.seed,
            steps: self.steps,
            overrides: self.overrides.clone(),
            budget: limits::budget(self.max_memory).with_memory_setting("`max_memory`"),
            ..RunSettings::default()
        }
    }

    pub fn start_timeout(&self, budget: &Budget) -> Option<Timeout> {
        self.timeout.map(|after| Timeout::start(budget, after))
    }

    pub fn start(&self, model: &Model, settings: &RunSettings) -> Result<Driver, Failure> {
        let mut driver = model.start(settings)?;
        for change in &self.changes {
            driver.schedule(change.clone())?;
        }
        Ok(driver)
    }
}

#[pyclass(frozen, get_all, module = "simlens._native")]
pub struct Run {
    pub table: Py<Frame>,
    pub agents: Option<Py<Frame>>,
    pub output: String,
    pub steps: u64,
    pub reason: String,
}

/// Keeps a run's tables and output. They count against its memory limit, since a model that never
/// ends would otherwise take the interpreter down with it.
pub struct Collector {
    pub table: Frame,
    pub agents: Option<(AgentSteps, Frame)>,
    pub output: String,
    /// The first that ended only a part of the model.
    fault: Option<Fault>,
    budget: Budget,
    is_full: bool,
}

/// Runs to the end, and gives what was kept, the number of steps and the reason why it ended.
pub fn run(
    model: &Model,
    given: &Settings,
    settings: &RunSettings,
    agents_every: Option<NonZeroU64>,
) -> Result<(Collector, u64, String), Failure> {
    let mut driver = given.start(model, settings)?;
    let mut collector = Collector::new(&settings.budget);
    if agents_every.is_some() {
        if driver.simulation().agent_columns().is_empty() {
            return Err(Failure::usage(
                "the model has no agents to record, so `agents` does not apply",
            ));
        }
        let steps = AgentSteps::new(agents_every, model.program.as_ref(), settings);
        collector.agents = Some((steps, Frame::default()));
    }
    let _timeout = given.start_timeout(&settings.budget);
    let outcome = driver.finish(&mut collector);
    let reason = collector.judge(model, outcome.ending)?;
    if let Some((steps, frame)) = &mut collector.agents {
        steps
            .last(&mut driver)
            .inspect(|last| add_agents(frame, *last));
    }
    note_columns(&mut collector.table, driver.simulation());
    Ok((collector, outcome.steps, reason))
}

/// Runs to the end, and gives the run view's page.
pub fn page(model: &Model, given: &Settings, settings: &RunSettings) -> Result<String, Failure> {
    let mut driver = given.start(model, settings)?;
    let mut recorder = Recorder::new(model.program.as_ref(), settings);
    let outcome = driver.finish(&mut recorder);
    recorder.finish(driver.simulation(), &outcome);
    Ok(recorder.page())
}

/// The table's row for the step that a run has completed.
pub fn present_row(simulation: &dyn Simulation) -> Frame {
    let mut frame = Frame::default();
    add_step(&mut frame, simulation);
    frame
}

fn note_columns(table: &mut Frame, simulation: &dyn Simulation) {
    let columns = simulation.columns();
    if table.width() <= columns.len() {
        let names =
            std::iter::once("step").chain(columns.iter().map(|column| column.name.as_str()));
        names
            .skip(table.width())
            .for_each(|name| table.add_column(name));
        let order = column_order(columns)
            .into_iter()
            .map(|position| position + 1);
        table.set_order(std::iter::once(0).chain(order).collect());
    }
}

fn add_step(table: &mut Frame, simulation: &dyn Simulation) {
    note_columns(table, simulation);
    let (step, values) = (
        AgentValue::Integer(simulation.steps() as i64),
        simulation.values(),
    );
    table.add_row(std::iter::once(step).chain(values.iter().map(typed)));
}

/// Gives a value the type that a reader of the CSV file would.
fn typed(value: &Value) -> AgentValue<'_> {
    match value {
        Value::Missing => AgentValue::Missing,
        Value::Text(text) => AgentValue::Text(text),
        Value::Number { value, text } => (text.parse().map(AgentValue::Integer))
            .or_else(|_| text.parse().map(AgentValue::Boolean))
            .unwrap_or(AgentValue::Real(*value)),
    }
}

fn add_agents(frame: &mut Frame, simulation: &dyn Simulation) {
    let columns = simulation.agent_columns();
    let names = std::iter::once("step").chain(columns.iter().map(|column| column.name.as_str()));
    names
        .skip(frame.width())
        .for_each(|name| frame.add_column(name));
    let step = AgentValue::Integer(simulation.steps() as i64);
    simulation.agents(&mut |row| frame.add_row(std::iter::once(step).chain(row.iter().copied())));
}

impl Collector {
    pub fn new(budget: &Budget) -> Self {
        Self {
            table: Frame::default(),
            agents: None,
            output: String::new(),
            fault: None,
            budget: budget.clone(),
            is_full: false,
        }
    }

    /// A run has failed if it was stopped, if what it gave did not fit, or if a part of it failed.
    pub fn judge(&mut self, model: &Model, ending: Ending) -> Result<String, Failure> {
        let full = self
            .is_full
            .then(|| Fault::new(None, self.budget.memory_message()));
        let full = full.map(|fault| fault.with_note("its tables and its output count too"));
        let ending = match (full, ending, self.fault.take()) {
            (Some(fault), ..) | (None, Ok(_), Some(fault)) => Err(Stop::from(fault)),
            (None, ending, _) => ending,
        };
        ending.map_err(|stop| model.sources.failure(stop))
    }

    fn check_memory(&mut self) {
        let agents = self.agents.as_ref().map_or(0, |(_, frame)| frame.bytes());
        if self.table.bytes() + agents + self.output.len() > self.budget.max_memory {
            self.is_full = true;
            self.budget.interrupt(Interrupt::Stopped);
        }
    }
}

impl Host for Collector {
    fn print(&mut self, text: &str) {
        if !self.is_full {
            self.output += text;
            self.check_memory();
        }
    }

    fn report(&mut self, fault: &Fault) {
        self.fault.get_or_insert_with(|| fault.clone());
    }
}

impl Observer for Collector {
    fn observe(&mut self, simulation: &dyn Simulation) {
        add_step(&mut self.table, simulation);
        if let Some((steps, frame)) = &mut self.agents
            && steps.wants(simulation.steps())
        {
            add_agents(frame, simulation);
        }
        self.check_memory();
    }
}
