use std::sync::Arc;

use simlens_sim::{Program, RunSettings, Simulation, SourceText, StepUnit, Stop};

use crate::ir::Model;
use crate::watch::WatchCompiler;

/// How a model is to be run. The output is the same in each mode.
pub enum Mode {
    /// As machine code, wherever Cranelift runs, and otherwise by the interpreter.
    Native,
    Interpreter,
    /// By the interpreter, passing the debugger's probe at each point.
    Debug(Box<dyn WatchCompiler>),
}

/// Makes a model runnable. It must be well typed, as [`crate::ir`] describes.
pub fn program(model: Model, _mode: Mode) -> Arc<dyn Program> {
    Arc::new(SemProgram { model })
}

struct SemProgram {
    model: Model,
}

impl Program for SemProgram {
    fn sources(&self) -> &[SourceText] {
        &self.model.sources
    }

    fn step_unit(&self) -> StepUnit {
        StepUnit {
            name: "round",
            default_limit: Some(1000),
        }
    }

    fn start(&self, _settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        Err(Stop::Usage("SEM models cannot be run yet".into()))
    }
}
