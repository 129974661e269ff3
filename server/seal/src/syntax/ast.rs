//! The syntax tree of one item. Its ranges count from the item's start, so that it stays valid while
//! the text around it changes. Chains of operators are lists, so its depth is that of the brackets.

use simlens_base::{Diagnostic, TextRange};

/// What a repair writes for a missing name or value.
pub const HOLE: &str = "_";

pub struct Item {
    /// As the user wrote it. For a block, only its head.
    pub text: Box<str>,
    /// One, unless a repair has made several of the text, or none.
    pub definitions: Vec<Definition>,
    /// Its syntax errors. If it has any, the checker reports nothing else in it.
    pub errors: Vec<Diagnostic>,
}

pub enum Definition {
    Actions(Actions),
    Constant(Variable),
    Formula(Formula),
    Environment(Environment),
    Target(Box<Target>),
    Head(Head),
    Variable(Variable),
    Rule(Rule),
    Range(Box<Range>),
    RewardItem(RewardItem),
    ViewSetting(ViewSetting),
}

/// The sections whose members are items of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Block {
    Module,
    Ranges,
    Reward,
    View,
}

/// In its plain form, however it is written.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub range: TextRange,
}

pub struct Actions {
    pub keyword: TextRange,
    pub names: Vec<Name>,
}

pub struct Head {
    pub block: Block,
    pub keyword: TextRange,
    /// For a view, the path without its quotes.
    pub name: Option<Name>,
    pub is_subject: bool,
}

pub struct Formula {
    pub name: Name,
    pub value: Expression,
}

pub struct RewardItem {
    pub action: Option<Name>,
    pub condition: Expression,
    pub value: Expression,
}

/// As in `Cell[2].busy = true;`.
pub struct ViewSetting {
    pub range: TextRange,
    pub module: Name,
    pub number: Option<Expression>,
    pub variable: Name,
    pub value: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Float,
}

/// A variable or a constant.
pub struct Variable {
    pub range: TextRange,
    pub kind: Type,
    /// Whether a repair has made up its type.
    pub is_guessed: bool,
    pub name: Name,
    pub value: Expression,
}

pub struct Rule {
    pub range: TextRange,
    pub condition: Expression,
    pub action: Name,
    pub groups: Vec<Vec<Branch>>,
}

pub struct Branch {
    pub weight: Expression,
    pub guard: Option<Expression>,
    pub updates: Vec<Update>,
}

pub enum Update {
    Assign(TextRange, Path, Expression),
    Add(TextRange, Vec<Part>),
    Remove(TextRange, Selection),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetKind {
    Never,
    Always,
    Reach,
    Expect,
}

pub struct Target {
    pub range: TextRange,
    pub kind: TargetKind,
    pub kind_range: TextRange,
    /// The name after `expect`.
    pub reward: Option<Name>,
    /// For `expect`, the one after `until`.
    pub condition: Option<Expression>,
    /// The condition after `while`.
    pub safe: Option<Expression>,
    pub horizon: Horizon,
    pub is_game: bool,
    pub requirement: Option<Requirement>,
}

pub struct Requirement {
    /// Without the word `require`.
    pub range: TextRange,
    pub is_max: bool,
    pub relation: Relation,
    pub threshold: Expression,
}

pub enum Horizon {
    Default,
    Within(Expression),
    Unbounded,
}

pub struct Environment {
    pub keyword: TextRange,
    pub parts: Vec<Part>,
}

/// A system is a list of these, in postfix order.
pub enum Part {
    Instance(Name, Vec<Expression>),
    /// With the actions that it lists; `None` is `||`.
    Join(Option<Vec<Name>>),
    Copies(Box<Copies>),
}

/// As in `|{a}| i in 0..3 : M(i)`.
pub struct Copies {
    pub range: TextRange,
    /// Those of its operator; `None` is `||`.
    pub actions: Option<Vec<Name>>,
    pub index: Name,
    pub ends: [Expression; 2],
    pub body: Vec<Part>,
}

pub struct Range {
    pub range: TextRange,
    pub module: Name,
    pub variable: Name,
    pub low: Expression,
    pub high: Expression,
    pub delta: Option<Expression>,
}

pub struct Expression {
    pub range: TextRange,
    pub kind: ExpressionKind,
}

pub enum ExpressionKind {
    Number(Box<str>),
    Boolean(bool),
    Path(Path),
    Bracket(Box<Expression>),
    Not(Box<Expression>),
    Negative(Box<Expression>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    /// Worked out from left to right.
    Arithmetic(Box<Expression>, Vec<(Operator, Expression)>),
    Comparison(Relation, Box<[Expression; 2]>),
    Exists(Box<Selection>),
    Forall(Box<Selection>),
    Count(Box<Selection>),
    Sum(Box<Selection>),
    /// `c ? a : b`.
    Conditional(Box<[Expression; 3]>),
    Call(Name, Vec<Expression>),
    /// Stands for text about which an error has been reported.
    Broken,
}

pub struct Path {
    pub owner: Owner,
    pub variable: Name,
}

pub enum Owner {
    Implicit,
    This,
    Named(Name),
}

/// A binder with its body.
pub struct Selection {
    pub name: Name,
    pub module: Name,
    /// Whether it has the form `a : b`, in which the module may also come first.
    pub reversible: bool,
    pub body: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Min,
    Max,
    Abs,
    Floor,
    Ceil,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Type {
    pub fn from_keyword(word: &str) -> Option<Self> {
        [Self::Bool, Self::Int, Self::Float]
            .into_iter()
            .find(|kind| kind.keyword() == word)
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
        }
    }

    pub fn with_article(self) -> &'static str {
        match self {
            Self::Bool => "a bool",
            Self::Int => "an int",
            Self::Float => "a float",
        }
    }
}

impl Relation {
    #[inline]
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

impl Item {
    pub fn is_broken(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether a repair has made up this name, which the user has left out.
    pub fn is_hole(&self, name: &Name) -> bool {
        self.is_broken() && name.text == HOLE
    }
}

impl Block {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Module => "module",
            Self::Ranges => "ranges",
            Self::Reward => "reward",
            Self::View => "view",
        }
    }
}

impl Rule {
    /// What each of its `env.add` adds.
    pub fn systems(&self) -> impl Iterator<Item = &[Part]> {
        let branches = self.groups.iter().flatten();
        branches
            .flat_map(|branch| &branch.updates)
            .filter_map(|update| match update {
                Update::Add(_, parts) => Some(parts.as_slice()),
                _ => None,
            })
    }
}

impl Operator {
    /// Whether its right operand must not be 0.
    pub fn divides(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder)
    }
}

impl Function {
    pub const ALL: [Self; 5] = [Self::Min, Self::Max, Self::Abs, Self::Floor, Self::Ceil];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|function| function.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Abs => "abs",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
        }
    }

    /// `min` and `max` also take more.
    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Min | Self::Max => &["a", "b"],
            Self::Abs | Self::Floor | Self::Ceil => &["a"],
        }
    }

    pub fn documentation(self) -> &'static str {
        match self {
            Self::Min => "The least of two or more numbers.",
            Self::Max => "The greatest of two or more numbers.",
            Self::Abs => "A number without its sign.",
            Self::Floor => "The greatest int that is not above a number.",
            Self::Ceil => "The least int that is not below a number.",
        }
    }
}
