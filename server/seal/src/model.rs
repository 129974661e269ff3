//! A checked model: numbers in place of names, and a type for each term.

mod evaluate;
pub mod exact;
mod term;
mod variable;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::text::plain_name;
use simlens_base::{TextRange, site};
use simlens_sim::Fault;

pub use crate::syntax::ast::{Operator, Relation, TargetKind, Type};
pub use evaluate::{Member, Scope};
pub use term::{Chain, Condition, Number, Place, Term};
pub use variable::{Grid, Range, Variable};

pub type Named<T> = IndexMap<String, T, FxBuildHasher>;
pub type ActionId = usize;
pub type ModuleId = usize;

/// A target looks this far ahead unless it says otherwise.
pub const DEFAULT_STEPS: u64 = 10;

/// A model with errors has harmless stand-ins for its faulty parts, and serves the editor only.
#[derive(Default)]
pub struct Model {
    /// Each with its entry in `actions`, or else its first use.
    pub actions: Named<TextRange>,
    pub modules: Vec<Module>,
    pub module_ids: FxHashMap<String, ModuleId>,
    pub subject: Option<ModuleId>,
    pub environment: Vec<Part<Creation>>,
    /// In the order of the text.
    pub targets: Vec<Target>,
}

pub struct Module {
    pub name: String,
    pub name_range: TextRange,
    pub range: TextRange,
    pub variables: Named<Variable>,
    pub rules: Vec<Rule>,
    /// The actions of its rules, sorted, each once.
    pub mentions: Vec<ActionId>,
    /// The variables that its rules read in other instances, sorted, each once.
    pub reads: Vec<(ModuleId, usize)>,
    /// Whether an `env.add` or `env.remove` names it.
    pub is_dynamic: bool,
}

pub struct Rule {
    pub range: TextRange,
    pub condition: Condition,
    pub action: ActionId,
    pub groups: Vec<Group>,
}

pub struct Group {
    /// Its number in the module, from 1.
    pub number: usize,
    pub branches: Vec<Branch>,
}

pub struct Branch {
    pub weight: Number,
    pub weight_range: TextRange,
    pub guard: Option<Condition>,
    pub updates: Vec<Update>,
}

pub struct Update {
    pub range: TextRange,
    pub effect: Effect,
}

pub enum Effect {
    Assign(usize, Term),
    Add(Vec<Part<Creation>>),
    Remove(ModuleId, Condition),
}

/// A system is a list of these, in postfix order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part<T> {
    Instance(T),
    Join(Join),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Join {
    /// `||`: on the actions that both sides mention.
    Shared,
    /// Sorted, each once.
    On(Arc<[ActionId]>),
}

/// A module's name in a system, with its arguments.
pub struct Creation {
    pub module: ModuleId,
    pub arguments: Vec<(Term, TextRange)>,
}

pub struct Target {
    pub range: TextRange,
    pub kind: TargetKind,
    pub kind_range: TextRange,
    /// From its kind to the end of its condition, with single spaces.
    pub text: String,
    /// True in the states that settle it: those that `reach` looks for, and those in which the
    /// others fail.
    pub decided: Condition,
    /// `None` is unbounded.
    pub steps: Option<u64>,
}

impl Model {
    /// The module of a name as it is written.
    pub fn module_named(&self, written: &str) -> Option<ModuleId> {
        self.module_ids.get(&*plain_name(written)).copied()
    }

    pub fn action_name(&self, action: ActionId) -> &str {
        self.actions.get_index(action).map_or("", |(name, _)| name)
    }

    /// Whether instances can come and go.
    pub fn is_dynamic(&self) -> bool {
        self.modules.iter().any(|module| module.is_dynamic)
    }

    /// The modules of the instances at the start, the subject's first.
    pub fn initial_modules(&self) -> impl Iterator<Item = ModuleId> {
        self.subject
            .into_iter()
            .chain(instances(&self.environment).map(|creation| creation.module))
    }
}

impl Module {
    pub fn branches(&self) -> impl Iterator<Item = &Branch> {
        self.rules
            .iter()
            .flat_map(|rule| &rule.groups)
            .flat_map(|group| &group.branches)
    }

    pub fn updates(&self) -> impl Iterator<Item = &Update> {
        self.branches().flat_map(|branch| &branch.updates)
    }
}

impl<T> Part<T> {
    pub fn map<U>(&self, convert: impl FnOnce(&T) -> U) -> Part<U> {
        match self {
            Self::Instance(instance) => Part::Instance(convert(instance)),
            Self::Join(join) => Part::Join(join.clone()),
        }
    }
}

impl Target {
    /// Whether it holds on a path that is decided, or that never is.
    pub fn holds(&self, decided: bool) -> bool {
        decided == (self.kind == TargetKind::Reach)
    }

    /// Its text with its number of steps.
    pub fn title(&self) -> String {
        match self.steps {
            Some(steps) => format!("{} within {steps}", self.text),
            None => format!("{} unbounded", self.text),
        }
    }
}

/// The instances of a system, from left to right.
pub fn instances<T>(parts: &[Part<T>]) -> impl Iterator<Item = &T> {
    parts.iter().filter_map(|part| match part {
        Part::Instance(instance) => Some(instance),
        Part::Join(_) => None,
    })
}

pub fn fault(range: TextRange, message: impl Into<String>) -> Fault {
    Fault::new(site(0, range), message)
}
