//! A loaded model, and all that can be done with it.

use std::collections::BTreeSet;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use simlens_model::{BuildOptions, Bundle, Checked, Failure};
use simlens_sim::{Budget, Override, ParameterKind, Silent, VerifySettings};
use simlens_sweep::{Axis, Listener, Plan};

use crate::errors::{check_exception, exception};
use crate::recording::{self, Run, Settings};
use crate::simulation::Simulation;
use crate::worker::in_background;

#[pyclass(frozen, module = "simlens._native")]
pub struct Model {
    checked: Mutex<Checked>,
    /// Made when it is first needed, since a file that is only queried may have nothing to run.
    compiled: Mutex<Option<Compiled>>,
    options: BuildOptions,
    data_parameters: BTreeSet<String>,
}

struct Compiled {
    model: simlens_model::Model,
    /// The values of overrides that name data files which the program holds.
    data_paths: BTreeSet<String>,
}

/// A parameter's name, kind, value, range and symbols.
type Parameter = (
    String,
    &'static str,
    Option<String>,
    Option<[f64; 2]>,
    Vec<String>,
);

struct Quiet;

impl Listener for Quiet {
    fn tell(&self, _line: &str) {}

    fn progress(&self, _done: u64, _total: u64) {}
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Model {
    fn new(
        py: Python<'_>,
        world: Option<String>,
        read: impl FnOnce() -> Result<Bundle, Failure> + Send,
    ) -> PyResult<Self> {
        let check = || {
            let bundle = read()?;
            Ok::<_, Failure>((bundle.data_parameters(), bundle.check()))
        };
        let (data_parameters, checked) =
            in_background(py, &Budget::default(), check)?.map_err(exception)?;
        let mut options = BuildOptions::default();
        options.world = world;
        Ok(Self {
            checked: Mutex::new(checked.map_err(|error| check_exception(py, &error))?),
            compiled: Mutex::new(None),
            options,
            data_parameters,
        })
    }

    /// The program for runs with these overrides. It is compiled again only for a new data file.
    fn compiled(&self, overrides: &[Override]) -> Result<simlens_model::Model, Failure> {
        let paths = overrides
            .iter()
            .filter(|one| self.data_parameters.contains(&one.name));
        let paths: Vec<_> = paths.cloned().collect();
        let mut compiled = locked(&self.compiled);
        let holds = |known: &&Compiled| {
            paths
                .iter()
                .all(|path| known.data_paths.contains(&path.value))
        };
        if let Some(known) = compiled.as_ref().filter(holds) {
            return Ok(known.model.clone());
        }
        let mut checked = locked(&self.checked);
        checked.read_override_data(&paths, Path::new(""))?;
        let model = checked.compile(&self.options)?;
        let mut data_paths = compiled
            .take()
            .map(|known| known.data_paths)
            .unwrap_or_default();
        data_paths.extend(paths.into_iter().map(|path| path.value));
        Ok(compiled
            .insert(Compiled { model, data_paths })
            .model
            .clone())
    }

    fn run_in_background(
        &self,
        py: Python<'_>,
        given: &Settings,
        agents_every: Option<NonZeroU64>,
        compile: impl FnOnce() -> Result<simlens_model::Model, Failure> + Send,
    ) -> PyResult<Run> {
        let settings = given.for_run();
        let work = || recording::run(&compile()?, given, &settings, agents_every);
        let (kept, steps, reason) =
            in_background(py, &settings.budget, work)?.map_err(exception)?;
        Ok(Run {
            table: Py::new(py, kept.table)?,
            agents: kept
                .agents
                .map(|(_, frame)| Py::new(py, frame))
                .transpose()?,
            output: kept.output,
            steps,
            reason,
        })
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(
        py: Python<'_>,
        path: PathBuf,
        language: Option<&str>,
        world: Option<String>,
    ) -> PyResult<Self> {
        let find = |id| {
            simlens_ide::language_by_id(id)
                .ok_or_else(|| PyValueError::new_err(format!("unknown language `{id}`")))
        };
        let language = language.map(find).transpose()?;
        Self::new(py, world, || Bundle::from_disk(&path, language))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, mut bytes: &[u8], world: Option<String>) -> PyResult<Self> {
        let read = move || {
            Bundle::read_from(&mut bytes).map_err(|error| Failure::usage(error.to_string()))
        };
        Self::new(py, world, read)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let mut bytes = Vec::new();
        py.detach(|| locked(&self.checked).bundle().write_to(&mut bytes))?;
        Ok(PyBytes::new(py, &bytes))
    }

    /// The warnings and hints, as JSON.
    fn findings(&self, py: Python<'_>) -> String {
        let findings = py.detach(|| locked(&self.checked).findings());
        serde_json::to_string(&findings).expect("findings are plain data")
    }

    fn parameters(&self, py: Python<'_>) -> PyResult<Vec<Parameter>> {
        let work = || self.compiled(&[]).map(|model| model.program.parameters());
        let parameters = in_background(py, &Budget::default(), work)?.map_err(exception)?;
        let describe = |one: simlens_sim::Parameter| {
            let (kind, symbols) = match one.kind {
                ParameterKind::Integer => ("integer", Vec::new()),
                ParameterKind::Real => ("real", Vec::new()),
                ParameterKind::Boolean => ("boolean", Vec::new()),
                ParameterKind::Text => ("text", Vec::new()),
                ParameterKind::Choice(symbols) => ("choice", symbols),
                _ => ("other", Vec::new()),
            };
            (one.name, kind, one.value, one.range, symbols)
        };
        Ok(parameters.into_iter().map(describe).collect())
    }

    fn run(
        &self,
        py: Python<'_>,
        settings: &Settings,
        agents_every: Option<NonZeroU64>,
    ) -> PyResult<Run> {
        self.run_in_background(py, settings, agents_every, || {
            self.compiled(&settings.overrides)
        })
    }

    fn query(&self, py: Python<'_>, settings: &Settings, queries: Vec<String>) -> PyResult<Run> {
        let mut options = self.options.clone();
        options.queries = queries;
        self.run_in_background(py, settings, None, || {
            let mut checked = locked(&self.checked);
            checked.read_override_data(&settings.overrides, Path::new(""))?;
            Ok(checked.compile(&options)?)
        })
    }

    fn page(&self, py: Python<'_>, settings: &Settings) -> PyResult<String> {
        let mut run = settings.for_run();
        run.record = true;
        let work = || recording::page(&self.compiled(&run.overrides)?, settings, &run);
        in_background(py, &run.budget, work)?.map_err(exception)
    }

    fn start(&self, py: Python<'_>, settings: &Settings) -> PyResult<Simulation> {
        let mut run = settings.for_run();
        let model =
            in_background(py, &run.budget, || self.compiled(&run.overrides))?.map_err(exception)?;
        // Whoever steps a run decides how long it goes on.
        let default_limit = model.program.step_unit().default_limit;
        run.steps = run.steps.or(default_limit.and(Some(u64::MAX)));
        Simulation::start(py, model, run)
    }

    /// Writes the tables into `out`.
    fn sweep(
        &self,
        py: Python<'_>,
        settings: &Settings,
        design: Vec<(String, Vec<String>)>,
        seeds: NonZeroU64,
        jobs: Option<NonZeroUsize>,
        out: PathBuf,
    ) -> PyResult<()> {
        let mut overrides = settings.overrides.clone();
        for (name, values) in design
            .iter()
            .filter(|(name, _)| self.data_parameters.contains(name))
        {
            overrides.extend(values.iter().map(|value| Override::new(name, value)));
        }
        let mut plan = Plan::new(out);
        plan.build = self.options.clone();
        plan.vary = design
            .into_iter()
            .map(|(name, values)| Axis::column(name, values))
            .collect();
        (plan.seeds, plan.jobs, plan.steps) = (seeds, jobs, settings.steps);
        (plan.timeout, plan.max_memory) = (settings.timeout, settings.max_memory);
        plan.set = settings.overrides.clone();
        let stop = Budget::default();
        let work = || {
            let model = self.compiled(&overrides)?;
            simlens_sweep::run(&plan, locked(&self.checked).bundle(), &model, &stop, &Quiet)
        };
        in_background(py, &stop, work)?.map(drop).map_err(exception)
    }

    /// The result as JSON.
    fn verify(
        &self,
        py: Python<'_>,
        settings: &Settings,
        max_states: Option<u64>,
        jobs: Option<NonZeroUsize>,
    ) -> PyResult<String> {
        let run = settings.for_run();
        let verify = VerifySettings {
            overrides: run.overrides.clone(),
            max_states: max_states.unwrap_or(VerifySettings::DEFAULT_MAX_STATES),
            strategy: None,
            threads: jobs.map(usize::from),
            budget: run.budget.clone(),
        };
        let work = || {
            let model = self.compiled(&run.overrides)?;
            model.program.check_settings(&run)?;
            let _timeout = settings.start_timeout(&run.budget);
            let verified = model.program.verify(&verify, &mut Silent);
            verified.map_err(|stop| model.sources.failure(stop))
        };
        Ok(in_background(py, &run.budget, work)?
            .map_err(exception)?
            .json)
    }
}
