//! A checked model: numbers in place of names, and a type for each term.

pub mod big;
mod evaluate;
pub mod exact;
mod target;
mod term;
mod variable;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::text::plain_name;
use simlens_base::{TextRange, site};
use simlens_sim::Fault;

pub use crate::syntax::ast::{Function, Operator, Relation, TargetKind, Type};
pub use evaluate::{Member, Scope};
pub use target::{
    DEFAULT_STEPS, Extreme, Requirement, Reward, RewardItem, STEPS_REWARD, Status, Target,
};
pub use term::{Chain, Compound, Condition, Form, Holder, Number, Place, Term};
pub use variable::{Grid, Range, Variable};

pub type Named<T> = IndexMap<String, T, FxBuildHasher>;
pub type ActionId = usize;
pub type ModuleId = usize;

/// A model with errors has harmless stand-ins for its faulty parts, and serves the editor only.
/// The editor's model has no rules, because those are checked one by one.
#[derive(Default)]
pub struct Model {
    /// Each with its entry in `actions`, or else its first use.
    pub actions: Named<TextRange>,
    pub constants: Named<Constant>,
    pub modules: Vec<Module>,
    pub module_ids: FxHashMap<String, ModuleId>,
    pub subject: Option<ModuleId>,
    pub environment: Vec<Part<Creation>>,
    /// In the order of the text.
    pub targets: Vec<Target>,
    /// Whether the body of some quantifier divides by a variable. The order in which it looks at
    /// instances may then decide whether it fails, so they are not interchangeable.
    pub has_fallible_quantifier: bool,
}

pub struct Constant {
    pub kind: Type,
    pub name_range: TextRange,
    pub declaration: TextRange,
    pub value_range: TextRange,
    /// A bool is 0 or 1. It is `None` if the definition has an error.
    pub value: Option<big::Big>,
}

/// The smaller model that the subject thinks with, and how its initial state follows from the world.
pub struct View {
    pub model: Arc<Model>,
    pub settings: Vec<ViewSetting>,
}

pub struct ViewSetting {
    /// The position of an instance of the view.
    pub position: usize,
    pub variable: usize,
    /// The world's subject asks this.
    pub value: Arc<Term>,
    pub range: TextRange,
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

impl Constant {
    /// Its value as people read it.
    pub fn show(&self) -> Option<String> {
        let value = self.value.as_ref()?;
        Some(match self.kind {
            Type::Bool => (*value != big::Big::default()).to_string(),
            Type::Int | Type::Float => big::show(value),
        })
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
