//! A model that is ready to run, as the rest of simlens sees it.

use std::sync::{Arc, OnceLock};

use simlens_sim::debug::Point;
use simlens_sim::scene::StateChart;
use simlens_sim::{
    ExportFormat, Fault, ModelTest, Override, Parameter, Program, RunSettings, Setting,
    SettingError, Simulation, SourceText, StepUnit, Stop, Verdict,
};

use crate::chart;
use crate::code::{Code, Entries, RoutineId};
use crate::compile::{Style, compile};
use crate::debug::Watches;
use crate::ir::{Class, ClassId, ClassKind, Model};
use crate::native::{Native, Translation};
use crate::run::{self, AccessProfile, Observed, Run};
use crate::verify::verify;
use crate::watch::WatchCompiler;

pub(crate) const DEFAULT_ROUNDS: u64 = 1000;

/// How a model is to be run. The output is the same in each mode.
pub enum Mode {
    /// As machine code, wherever Cranelift runs, and otherwise by the interpreter. A run that
    /// falls back to the interpreter says so through [`simlens_sim::Host::print_aside`].
    Native,
    Interpreter,
    /// By the interpreter, passing the debugger's probe at each point.
    Debug(Box<dyn WatchCompiler>),
}

/// As [`try_program`], for a model that is known to be well typed.
///
/// # Panics
///
/// If it is not.
pub fn program(model: Model, mode: Mode) -> Arc<dyn Program> {
    try_program(model, mode).unwrap_or_else(|fault| panic!("{}", fault.message))
}

/// Makes a model runnable, or refuses one that is not well typed, as [`crate::ir`] describes.
pub fn try_program(mut model: Model, mode: Mode) -> Result<Arc<dyn Program>, Fault> {
    verify(&model)?;
    let populate = model.world.is_none() && model.queries.is_empty();
    if populate {
        model.world = Some(ClassId::new(model.classes.len()));
        model.classes.push(empty_world());
    }
    let (style, watch_compiler) = match mode {
        Mode::Native => (Style::Optimised, None),
        Mode::Interpreter => (Style::Plain, None),
        Mode::Debug(compiler) => (Style::Debug, Some(compiler)),
    };
    let model = Arc::new(model);
    let (code, entries) = compile(&model, style, populate);
    let profile = |turn: &Option<RoutineId>| {
        turn.map_or_else(AccessProfile::default, |turn| {
            AccessProfile::of(&code.routines[turn])
        })
    };
    Ok(Arc::new(SemProgram(Arc::new(Compiled {
        profiles: entries.turns.iter().map(profile).collect(),
        observed: Observed::new(&model),
        watches: watch_compiler.map(|compiler| Watches::new(compiler, &code)),
        translation: if style == Style::Optimised {
            OnceLock::new()
        } else {
            OnceLock::from(Translation::default())
        },
        model,
        code,
        entries,
    }))))
}

fn empty_world() -> Class {
    Class {
        name: "world".into(),
        kind: ClassKind::World,
        site: Default::default(),
        owners: Vec::new(),
        members: Vec::new(),
        has_tuple_space: true,
        shape: Default::default(),
        activities: Vec::new(),
        transitions: Vec::new(),
    }
}

/// What all runs of a model share.
pub(crate) struct Compiled {
    pub model: Arc<Model>,
    pub code: Code,
    pub entries: Entries,
    /// By class.
    pub profiles: Vec<AccessProfile>,
    pub observed: Observed,
    pub watches: Option<Watches>,
    translation: OnceLock<Translation>,
}

impl Compiled {
    /// The machine code is made when a run first needs it.
    pub fn translation(&self) -> &Translation {
        (self.translation).get_or_init(|| Translation::new(&self.code, &self.entries))
    }

    pub fn native(&self) -> Option<&Native> {
        self.translation().native.as_ref()
    }
}

struct SemProgram(Arc<Compiled>);

impl Program for SemProgram {
    fn sources(&self) -> &[SourceText] {
        &self.0.model.sources
    }

    fn step_unit(&self) -> StepUnit {
        StepUnit {
            name: "round",
            default_limit: Some(DEFAULT_ROUNDS),
        }
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        refuse_strategy(settings)?;
        Ok(Box::new(Run::new(self.0.clone(), settings)?))
    }

    fn check_settings(&self, settings: &RunSettings) -> Result<(), SettingError> {
        refuse_strategy(settings)?;
        run::Presets::new(&self.0.code.schema, &settings.overrides).map(drop)
    }

    fn parameters(&self) -> Vec<Parameter> {
        run::parameters(&self.0.code.schema)
    }

    fn check_change(&self, change: &Override) -> Result<(), SettingError> {
        run::Change::new(&self.0.code.schema, change).map(drop)
    }

    fn tests(&self) -> Vec<ModelTest> {
        let tests = self.0.model.tests.iter();
        tests
            .map(|test| ModelTest {
                name: test.name.clone(),
                site: test.site,
            })
            .collect()
    }

    fn run_test(&self, position: usize, settings: &RunSettings) -> Result<Verdict, Stop> {
        let model = &self.0.model;
        let test = (model.tests.get(position))
            .ok_or_else(|| Stop::Usage("the model has no such test".into()))?;
        if model.queries.is_empty() && test.world.or(model.world) == model.world {
            return run::run_test(&self.0, test, settings);
        }
        let for_test = Model {
            world: test.world,
            queries: Vec::new(),
            observations: Vec::new(),
            ..Model::clone(model)
        };
        program(for_test, Mode::Native).run_test(position, settings)
    }

    fn machine_code_bytes(&self) -> usize {
        self.0.native().map_or(0, Native::code_bytes)
    }

    fn points(&self) -> &[Point] {
        &self.0.code.points
    }

    fn state_charts(&self) -> Vec<StateChart> {
        chart::state_charts(&self.0.model)
    }

    fn export(&self, format: ExportFormat, settings: &RunSettings) -> Result<String, Stop> {
        if format != ExportFormat::Dot {
            return Err(format.unsupported());
        }
        run::Presets::new(&self.0.code.schema, &settings.overrides)?;
        Ok(chart::dot(&self.state_charts()))
    }
}

fn refuse_strategy(settings: &RunSettings) -> Result<(), SettingError> {
    settings.refuse(&[Setting::Strategy], "SEM has no strategies")
}
