//! A compiled model, and the start of its runs.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use simlens_base::Language;
use simlens_sim::{Program, RunSettings, SettingError, Stop};

use crate::{Driver, Failure, NamedSources};

/// A model that has been checked and compiled. It holds no database, and can be shared by threads.
#[derive(Clone)]
pub struct Model {
    pub program: Arc<dyn Program>,
    pub language: &'static dyn Language,
    /// Renders the faults of the program's runs.
    pub sources: NamedSources,
}

/// Who makes the choices of a SEAL model's runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choices {
    #[default]
    Uniform,
    /// The subject solves its model or its view before each step.
    Adaptive,
    /// The runs follow this file, which `verify` wrote.
    Strategy(PathBuf),
}

/// Why a checked model could not be compiled, or its run could not start.
#[derive(Debug)]
pub enum SetupError {
    /// The rendered errors of a query.
    Query(String),
    Setting(SettingError),
    Stop {
        stop: Stop,
        sources: NamedSources,
    },
}

impl Model {
    /// The same model with runs that choose in this way.
    pub fn with_choices(&self, choices: &Choices) -> Result<Self, Failure> {
        let program = match choices {
            Choices::Uniform => Ok(self.program.clone()),
            Choices::Adaptive => self.program.adaptive(),
            Choices::Strategy(path) => {
                let file = File::open(path).map_err(|error| Failure::file("read", path, error));
                self.program.following(&mut file?)
            }
        };
        Ok(Self {
            program: program.map_err(|stop| self.sources.failure(stop))?,
            ..self.clone()
        })
    }

    /// Prepares a run. None of the model's code has run when this returns.
    pub fn start(&self, settings: &RunSettings) -> Result<Driver, SetupError> {
        match self.program.start(settings) {
            Ok(simulation) => Ok(Driver::new(self.program.clone(), settings, simulation)),
            // Settings can be costly to read, so only a refused run reads them a second time.
            Err(stop) => Err(match self.program.check_settings(settings) {
                Err(error) => SetupError::Setting(error),
                Ok(()) => SetupError::Stop {
                    stop,
                    sources: self.sources.clone(),
                },
            }),
        }
    }
}

impl From<SetupError> for Failure {
    fn from(error: SetupError) -> Self {
        match error {
            SetupError::Query(rendered) => Self::Call(rendered),
            SetupError::Setting(error) => Self::Setting(error),
            SetupError::Stop { stop, sources } => sources.failure(stop),
        }
    }
}
