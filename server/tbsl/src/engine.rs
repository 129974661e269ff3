//! A register machine. All of a run's state is plain data, so it can rest anywhere and be copied.

mod code;
mod compile;
mod evaluate;
mod fast;
mod heap;
mod inspect;
mod machine;
mod members;
mod operators;
mod perform;
mod print;
mod run;
mod settings;
mod value;

use std::sync::Arc;

use simlens_sim::debug::Point;
use simlens_sim::{
    Override, Parameter, Program, RunSettings, Setting, SettingError, Simulation, SourceText,
    StepUnit, Stop,
};

use self::code::Code;
use crate::check::Flow;
use crate::syntax::ast::Ast;

pub struct Executable(Arc<Code>);

impl Executable {
    /// `ast` must have no error. Only with `debug` does the code pass the debugger's probe.
    pub fn new(ast: Arc<Ast>, flow: Arc<Flow>, source: SourceText, debug: bool) -> Self {
        Self(Arc::new(compile::compile(ast, flow, source, debug)))
    }
}

impl Program for Executable {
    fn sources(&self) -> &[SourceText] {
        std::slice::from_ref(&self.0.source)
    }

    fn step_unit(&self) -> StepUnit {
        StepUnit {
            name: "turn",
            default_limit: None,
        }
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        self.check_settings(settings)?;
        Ok(Box::new(run::Run::new(self.0.clone(), settings)?))
    }

    fn check_settings(&self, settings: &RunSettings) -> Result<(), SettingError> {
        settings.refuse(&[Setting::Strategy], "TBSL has no strategies")?;
        settings::resolve(&self.0, &settings.overrides).map(drop)
    }

    fn parameters(&self) -> Vec<Parameter> {
        settings::parameters(&self.0)
    }

    fn check_change(&self, change: &Override) -> Result<(), SettingError> {
        settings::changed_attribute(&self.0, change).map(drop)
    }

    fn points(&self) -> &[Point] {
        &self.0.points
    }
}
