//! What the engines share. An engine turns a [`Program`] into a [`Simulation`]; the command
//! line, the run lens, sweeps, the run view and the debugger are all clients of those two traits.
//!
//! This crate knows no database and no syntax, and does no I/O.

mod agents;
mod body;
mod budget;
pub mod debug;
mod fault;
mod host;
mod model_test;
mod observe;
mod program;
mod random;
mod runner;
pub mod scene;
mod setting;
mod simulation;
mod stack;
mod tasks;
mod verified;
pub mod words;

pub use agents::{AgentColumn, AgentColumnKind, AgentValue};
pub use body::{Body, BodyClass, BodyVariable, Datum, DatumType};
pub use budget::{Budget, Interrupt, MAX_CALL_DEPTH};
pub use fault::{Fault, Site, SourceText, Stop};
pub use host::{Capture, Host, Message, MessageMark, MessageNote, Silent};
pub use model_test::{ModelTest, TestFailure, Verdict};
pub use observe::{Annotation, Column, Value};
pub use program::{
    ExportFormat, Override, Program, RunSettings, StepUnit, StrategyRequest, Verification,
    VerifySettings,
};
pub use random::Random;
pub use runner::{Ending, Observer, Outcome, run};
pub use setting::{Parameter, ParameterKind, Setting, SettingError};
pub use simulation::{Progress, Simulation};
pub use stack::deeper;
pub use tasks::{ActiveCall, AgentChange, AgentEvent};
pub use verified::{Sampling, Verified, VerifiedValue, VerifyOptions};
