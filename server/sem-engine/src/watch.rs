//! How the debugger has an expression checked and lowered in the scope where a run stands.

use simlens_sim::Site;

use crate::ir::{Function, Model, OwnerId, Type};

/// The checker, as the debugger needs it. The engine keeps each result for the next time.
pub trait WatchCompiler: Send + Sync {
    /// Checks and lowers `text`, or says in one line what is wrong with it.
    fn compile(&self, model: &Model, scope: &WatchScope, text: &str) -> Result<Watch, String>;
}

/// What can be named where a run stands.
#[derive(Clone, Debug)]
pub struct WatchScope {
    /// Where the frame stands, unless it is outside all of the model's code.
    pub site: Option<Site>,
    /// The class or feature whose members are in scope, through [`crate::ir::ExprKind::This`].
    pub owner: Option<OwnerId>,
    /// The visible parameters and locals. No two have the same name.
    pub locals: Vec<(String, Type)>,
}

/// A lowered expression. The sites in its own text may be anything: they are never shown.
#[derive(Clone, Debug)]
pub struct Watch {
    /// Has the scope's `owner`, and one parameter for each of the scope's `locals`, in order.
    pub function: Function,
    /// Functions that it calls and the model lacks, numbered on from `Model::functions`.
    pub helpers: Vec<Function>,
}
