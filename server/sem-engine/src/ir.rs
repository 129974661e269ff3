//! The typed, monomorphic form of a checked model.
//!
//! Names are resolved to ids, each a position in a list of the [`Model`]. A polymorphic function
//! is here once for each type at which it is used. Code is a tree of [`Expr`]s, close to the text.
//! The engine works out the rest: captures, inlining, the layout of objects and what is in scope.

mod code;
mod data;
mod types;
mod walk;

use simlens_sim::{Site, SourceText};

pub use code::{BinaryOp, Constant, End, Expr, ExprKind, Function, Local, Position, UnaryOp};
pub use data::{Cells, Dataset, Read};
pub use types::{Enumeration, Record, Signature, Type};

macro_rules! ids {
    ($($(#[$documentation:meta])* $name:ident),* $(,)?) => {$(
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A position in [`Model::enumerations`].
    EnumId,
    /// A position in [`Model::records`].
    RecordId,
    /// A position in [`Model::globals`].
    GlobalId,
    /// A position in [`Model::members`].
    MemberId,
    /// A position in [`Model::owners`]: a class or a feature.
    OwnerId,
    /// A position in [`Model::classes`].
    ClassId,
    /// A position in [`Model::activity_names`].
    ActivityId,
    /// A position in [`Model::functions`].
    FunctionId,
    /// A position in [`Function::locals`].
    LocalId,
    /// A position in [`Function::exprs`].
    ExprId,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The texts that sites point into, the main file first.
    pub sources: Vec<SourceText>,
    /// Which of `sources` ship with simlens. A fault in one is reported at the model's call, and
    /// the debugger does not stop in them.
    pub library_sources: Vec<u32>,
    pub enumerations: Vec<Enumeration>,
    pub records: Vec<Record>,
    /// The top-level variables, in the order in which they are initialised. A `def` of a `fun`
    /// that is not mutable is no variable but a [`Function`], here and in classes.
    pub globals: Vec<Variable>,
    /// The variables of all classes and features. A feature's are here once.
    pub members: Vec<Variable>,
    /// The names of all classes and features.
    pub owners: Vec<String>,
    /// In the order of the text.
    pub classes: Vec<Class>,
    /// Each name once, however many classes have an activity of that name; not `entry` or `exit`.
    pub activity_names: Vec<String>,
    pub functions: Vec<Function>,
    /// The world to run. Without one, the engine makes an empty one with one of each agent.
    pub world: Option<ClassId>,
    /// Functions without parameters or owner. If there are any, the top-level variables are
    /// initialised and each value that is not `void` is printed on a line, in place of a run.
    pub queries: Vec<FunctionId>,
    /// The lowest and the highest value of each constant that has a range, by its initialiser.
    pub ranges: Vec<(FunctionId, [f64; 2])>,
    /// The variables whose writes take effect when the round ends. Each is of a scalar type.
    pub synchronous: Vec<MemberId>,
    /// Those of the top level and of `world`, in the order of the text.
    pub observations: Vec<Observation>,
    pub tests: Vec<Test>,
    /// One for each call of `ReadTable` or `ReadGrid`.
    pub reads: Vec<Read>,
}

#[derive(Clone, Debug)]
pub struct Observation {
    pub name: String,
    /// Of the name.
    pub site: Site,
    /// Has no parameters, and no owner unless that is the world. It gives a scalar or a sequence
    /// of numbers, changes nothing and draws no random number.
    pub function: FunctionId,
}

/// Its functions have no parameters, and are owned by `world` if there is one.
#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// Of the name.
    pub site: Site,
    /// The world that it runs, which need not be the model's.
    pub world: Option<ClassId>,
    pub rounds: u64,
    pub seeds: u64,
    /// Gives a number if there are `bounds`, and otherwise a `boolean`.
    pub value: FunctionId,
    /// Each gives a number.
    pub bounds: Option<[FunctionId; 2]>,
    /// If `value` is a comparison, the text and the code of the operand to show when it fails.
    pub compared: Option<(String, FunctionId)>,
}

/// A top-level variable, or one that each object of some classes has.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub mutable: bool,
    /// Of the name in its definition.
    pub site: Site,
    /// Gives the first value. It has no parameters; a member's has the member's owner.
    pub initialiser: FunctionId,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    pub kind: ClassKind,
    /// Of the name in its definition.
    pub site: Site,
    /// The class itself, first, and then every feature that it imports, however indirectly.
    pub owners: Vec<OwnerId>,
    /// The variables of all `owners`, hidden ones too, each once, in the order of initialising.
    pub members: Vec<MemberId>,
    /// Whether it imports the library's `ts_server`. The world has a tuple space regardless.
    pub has_tuple_space: bool,
    pub shape: Shape,
    /// In the order of the text, as are the transitions.
    pub activities: Vec<Activity>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Agent,
    World,
    Resource,
}

/// Each attribute is a function without parameters or owner, which is called once, after the
/// top-level initialisers.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub outline: Outline,
    /// Gives a `color`.
    pub color: Option<FunctionId>,
    /// Gives a `boolean`.
    pub fill: Option<FunctionId>,
    /// Gives a `double list`, which the engine checks for two elements; so does `center`.
    pub size: Option<FunctionId>,
    pub center: Option<FunctionId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outline {
    #[default]
    Circle,
    Ellipse,
    Rectangle,
    Square,
}

/// Each block is a function without parameters, owned by the class. Its value is dropped.
#[derive(Clone, Debug)]
pub struct Activity {
    pub name: ActivityId,
    /// Of the name in its definition.
    pub site: Site,
    pub before: Vec<FunctionId>,
    pub main: Vec<FunctionId>,
    pub after: Vec<FunctionId>,
}

#[derive(Clone, Debug)]
pub struct Transition {
    /// A position in [`Class::activities`]; `None` is `entry`.
    pub from: Option<usize>,
    /// A position in [`Class::activities`]; `None` is `exit`.
    pub to: Option<usize>,
    pub condition: Option<Condition>,
    /// Of the whole `transition(…)`. The debugger stands here when the transition is taken.
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Condition {
    /// Has no parameters, is owned by the class and gives a `boolean`. For a transition on `Rate`
    /// it gives a `double`: the rate, or 0.0 if the rest of the condition does not hold.
    pub function: FunctionId,
    /// Of the expression, whose text labels the arrow in a state chart.
    pub site: Site,
}
