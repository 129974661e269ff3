use std::io::Read;
use std::sync::Arc;

use crate::debug::{Point, Probe};
use crate::scene::{Curve, StateChart, TargetCurve};
use crate::{
    Budget, Host, ModelTest, Parameter, Setting, SettingError, Simulation, SourceText, Stop,
    Verdict, Verified, VerifyOptions,
};

/// A checked model. It owns its data, and can be run any number of times, on any threads.
pub trait Program: Send + Sync {
    /// The texts that every [`crate::Site`] points into. The first is the model's main file.
    fn sources(&self) -> &[SourceText];

    fn step_unit(&self) -> StepUnit;

    /// Whether runs have [`Simulation::columns`], without which tables and sweeps make no sense.
    fn has_values(&self) -> bool {
        true
    }

    /// Prepares a run, and refuses unfit settings with [`Stop::Usage`]. None of the model's code
    /// runs yet, so this is cheap, and sweeps use it to check their settings.
    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop>;

    /// Tells which setting [`Self::start`] refuses and why, in a form that a front end can word
    /// for its own users.
    fn check_settings(&self, _settings: &RunSettings) -> Result<(), SettingError> {
        Ok(())
    }

    /// What the user should know of overrides that are taken, such as that one is rounded.
    fn override_warnings(&self, _overrides: &[Override]) -> Vec<String> {
        Vec::new()
    }

    /// The same model with runs in which its agent solves a model before each step.
    fn adaptive(&self) -> Result<Arc<dyn Program>, Stop> {
        Err(Stop::Usage("only SEAL models can adapt".into()))
    }

    /// The same model with runs that follow a strategy. Unlike with [`RunSettings::strategy`], the
    /// file is read once for all runs, and is never in memory as a whole.
    fn following(&self, _strategy: &mut dyn Read) -> Result<Arc<dyn Program>, Stop> {
        Err(SettingError::not_applicable(Setting::Strategy, "only SEAL has strategies").into())
    }

    /// The values that overrides can replace, in the order of the model's text.
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Refuses, before any run, a change that [`Simulation::set`] would refuse.
    fn check_change(&self, _change: &Override) -> Result<(), SettingError> {
        Err(SettingError::not_applicable(
            Setting::Changes,
            "only SEM and TBSL models have values that can change during a run",
        ))
    }

    /// The tests that the model states about itself, in the order of its text.
    fn tests(&self) -> Vec<ModelTest> {
        Vec::new()
    }

    /// Runs the test at this position of [`Self::tests`]. Only `overrides` and `budget` of the
    /// settings apply, because a test names its own seeds and steps.
    fn run_test(&self, _test: usize, _settings: &RunSettings) -> Result<Verdict, Stop> {
        Err(Stop::Usage("the model has no such test".into()))
    }

    /// How many bytes of machine code the engine has made for the model, which it makes now if no
    /// run has needed them yet. It is 0 where the model is interpreted.
    fn machine_code_bytes(&self) -> usize {
        0
    }

    /// The places where a debugged run can stand, numbered by their position here.
    fn points(&self) -> &[Point] {
        &[]
    }

    fn state_charts(&self) -> Vec<StateChart> {
        Vec::new()
    }

    /// Plots about the model as a whole, for the run view; none if they would cost too much.
    fn curves(&self, _settings: &RunSettings) -> Vec<Curve> {
        Vec::new()
    }

    /// What is known of its messages before the run, for the sequence diagram.
    fn message_notes(&self) -> Vec<crate::MessageNote> {
        Vec::new()
    }

    /// One for each target of the model, with its own bound and result. The run view shows these.
    fn target_curves(&self, settings: &RunSettings) -> Vec<TargetCurve> {
        let without_result = |curve| TargetCurve {
            curve,
            bound: None,
            results: Vec::new(),
        };
        self.curves(settings)
            .into_iter()
            .map(without_result)
            .collect()
    }

    fn verify(
        &self,
        _settings: &VerifySettings,
        _host: &mut dyn Host,
    ) -> Result<Verification, Stop> {
        Err(Stop::Usage("only SEAL models can be verified".into()))
    }

    /// As [`Self::verify`], with more to ask and more in the answer.
    fn verify_with(
        &self,
        settings: &VerifySettings,
        _options: &VerifyOptions,
        host: &mut dyn Host,
    ) -> Result<Verified, Stop> {
        self.verify(settings, host).map(Verified::new)
    }

    /// Only `overrides` and `budget` of the settings apply.
    fn export(&self, format: ExportFormat, _settings: &RunSettings) -> Result<String, Stop> {
        Err(format.unsupported())
    }
}

/// What a step is in a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepUnit {
    /// In the singular: `round`.
    pub name: &'static str,
    /// The number of steps after which a run ends, unless the user gives another.
    pub default_limit: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct RunSettings {
    pub seed: u64,
    /// The engine itself finishes at this many steps; `None` is its `default_limit`.
    pub steps: Option<u64>,
    pub overrides: Vec<Override>,
    /// The text of a strategy file to follow.
    pub strategy: Option<Arc<str>>,
    /// Whether a run view is watching, so that painted cells and messages are wanted.
    pub record: bool,
    pub budget: Budget,
    /// Set by the debugger, for a program that was compiled for it.
    pub probe: Option<Arc<Probe>>,
}

/// One `--set NAME=VALUE`. Of two with one name, the later counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug)]
pub struct VerifySettings {
    pub overrides: Vec<Override>,
    pub max_states: u64,
    pub strategy: Option<StrategyRequest>,
    /// `None` is one for each core. Results do not depend on it.
    pub threads: Option<usize>,
    pub budget: Budget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StrategyRequest {
    /// Counted from 1.
    pub target: usize,
    pub minimise: bool,
}

/// The result of verifying, in each form that the user can ask for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    pub human: String,
    pub json: String,
    pub strategy: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    Prism,
    Dot,
}

impl Default for RunSettings {
    fn default() -> Self {
        Self {
            seed: 1,
            steps: None,
            overrides: Vec::new(),
            strategy: None,
            record: false,
            budget: Budget::default(),
            probe: None,
        }
    }
}

impl Override {
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
        }
    }
}

impl VerifySettings {
    pub const DEFAULT_MAX_STATES: u64 = 200_000_000;
}

impl Default for VerifySettings {
    fn default() -> Self {
        Self {
            overrides: Vec::new(),
            max_states: Self::DEFAULT_MAX_STATES,
            strategy: None,
            threads: None,
            budget: Budget::default(),
        }
    }
}

impl ExportFormat {
    /// The refusal of a language that has no such export.
    pub fn unsupported(self) -> Stop {
        Stop::Usage(match self {
            Self::Prism => "only SEAL models can be exported to PRISM".into(),
            Self::Dot => "only SEM and SEAL models can be exported to dot".into(),
        })
    }
}
