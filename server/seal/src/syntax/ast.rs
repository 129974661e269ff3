//! The syntax tree. Chains of operators are lists, so its depth is that of the brackets.

use rustc_hash::FxHashSet;
use simlens_base::{TextRange, TextSize};

use super::tokens::Token;

#[derive(Default)]
pub struct File<'a> {
    pub actions: Vec<Actions<'a>>,
    pub modules: Vec<Module<'a>>,
    /// Those outside any module.
    pub targets: Vec<Target<'a>>,
    pub environments: Vec<Environment<'a>>,
    pub ranges: Vec<Ranges<'a>>,
    pub lost: Lost<'a>,
}

/// What syntax errors have cost, so that the checker does not report their consequences.
#[derive(Default)]
pub struct Lost<'a> {
    /// The words of broken text that may have been a declaration.
    pub declarations: FxHashSet<&'a str>,
    /// The words of all broken text.
    pub uses: FxHashSet<&'a str>,
    /// Whether the heading of a module, or a whole section, is among it.
    pub section: bool,
    /// Whether the name of a module is among it, so that no module's name is sure to be wrong or unused.
    pub module: bool,
    /// Whether a comment has swallowed the rest of the file.
    pub rest: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub range: TextRange,
}

pub struct Actions<'a> {
    pub keyword: TextRange,
    pub names: Vec<Name<'a>>,
}

pub struct Module<'a> {
    pub name: Name<'a>,
    pub range: TextRange,
    pub is_subject: bool,
    /// Just past the `{`.
    pub body_start: TextSize,
    pub variables: Vec<Variable<'a>>,
    pub rules: Vec<Rule<'a>>,
    pub targets: Vec<Target<'a>>,
    /// The tokens of each member that has a syntax error.
    pub broken: Vec<Vec<Token<'a>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Float,
}

pub struct Variable<'a> {
    pub range: TextRange,
    pub kind: Type,
    pub name: Name<'a>,
    pub value: Expression<'a>,
}

pub struct Rule<'a> {
    pub range: TextRange,
    pub condition: Expression<'a>,
    pub action: Name<'a>,
    pub groups: Vec<Vec<Branch<'a>>>,
}

pub struct Branch<'a> {
    pub weight: Expression<'a>,
    pub guard: Option<Expression<'a>>,
    pub updates: Vec<Update<'a>>,
}

pub enum Update<'a> {
    Assign(TextRange, Path<'a>, Expression<'a>),
    Add(TextRange, Vec<Part<'a>>),
    Remove(TextRange, Selection<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetKind {
    Never,
    Always,
    Reach,
}

pub struct Target<'a> {
    pub range: TextRange,
    pub kind: TargetKind,
    pub kind_range: TextRange,
    pub condition: Expression<'a>,
    pub horizon: Horizon<'a>,
}

pub enum Horizon<'a> {
    Default,
    Within(Name<'a>),
    Unbounded,
}

pub struct Environment<'a> {
    pub keyword: TextRange,
    pub parts: Vec<Part<'a>>,
}

/// A system is a list of these, in postfix order.
pub enum Part<'a> {
    Instance(Name<'a>, Vec<Expression<'a>>),
    /// With the actions that it lists; `None` is `||`.
    Join(Option<Vec<Name<'a>>>),
}

pub struct Ranges<'a> {
    pub keyword: TextRange,
    /// Just past the `{`.
    pub body_start: TextSize,
    pub items: Vec<Range<'a>>,
}

pub struct Range<'a> {
    pub range: TextRange,
    pub module: Name<'a>,
    pub variable: Name<'a>,
    pub low: Limit<'a>,
    pub high: Limit<'a>,
    pub delta: Option<Limit<'a>>,
}

#[derive(Clone, Copy)]
pub struct Limit<'a> {
    pub range: TextRange,
    pub negative: bool,
    pub digits: &'a str,
}

pub struct Expression<'a> {
    pub range: TextRange,
    pub kind: ExpressionKind<'a>,
}

pub enum ExpressionKind<'a> {
    Number(&'a str),
    Boolean(bool),
    Path(Path<'a>),
    Bracket(Box<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Negative(Box<Expression<'a>>),
    And(Vec<Expression<'a>>),
    Or(Vec<Expression<'a>>),
    /// Worked out from left to right.
    Arithmetic(Box<Expression<'a>>, Vec<(Operator, Expression<'a>)>),
    Comparison(Relation, Box<[Expression<'a>; 2]>),
    Exists(Box<Selection<'a>>),
    Forall(Box<Selection<'a>>),
    /// Stands for text about which an error has been reported.
    Broken,
}

pub struct Path<'a> {
    pub owner: Owner<'a>,
    pub variable: Name<'a>,
}

pub enum Owner<'a> {
    Implicit,
    This,
    Named(Name<'a>),
}

/// A binder with its body.
pub struct Selection<'a> {
    pub name: Name<'a>,
    pub module: Name<'a>,
    /// Whether it has the form `a : b`, in which the module may also come first.
    pub reversible: bool,
    pub body: Expression<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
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

impl<'a> Module<'a> {
    pub fn new(name: Name<'a>, range: TextRange, is_subject: bool, body_start: TextSize) -> Self {
        Self {
            name,
            range,
            is_subject,
            body_start,
            variables: Vec::new(),
            rules: Vec::new(),
            broken: Vec::new(),
            targets: Vec::new(),
        }
    }
}
