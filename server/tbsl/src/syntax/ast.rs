//! A program, with each use of a name bound to its variable.
//!
//! Parts come before their whole in the arenas, so all that lies within a statement or an
//! expression is one span of them.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{TextRange, TextSize};

use super::names::{Name, Names};
use crate::arena::{Arena, Id};
use crate::primitive::Primitive;

#[derive(Default)]
pub struct Ast {
    pub names: Names,
    pub top_level: Vec<Id<Statement>>,
    pub functions: Arena<Function>,
    /// The first function of each name.
    pub function_named: FxHashMap<Name, Id<Function>>,
    pub statements: Arena<Statement>,
    pub expressions: Arena<Expression>,
    pub variables: Arena<Variable>,
    pub uses: Arena<Use>,
}

/// A name where it is written. The range is empty if a syntax error left it out.
#[derive(Clone, Copy)]
pub struct Word {
    pub name: Name,
    pub range: TextRange,
}

pub struct Function {
    pub word: Word,
    pub range: TextRange,
    pub parameters: Vec<Id<Variable>>,
    pub body: Vec<Id<Statement>>,
    /// Every statement within it.
    pub statements: Range<usize>,
}

pub struct Variable {
    pub word: Word,
    pub kind: VariableKind,
    pub definition: TextRange,
    /// From the end of its definition to the end of its block.
    pub visible: TextRange,
    pub function: Option<Id<Function>>,
    pub top_level: bool,
    /// An earlier definition of the name in the same block.
    pub repeats: Option<Id<Variable>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VariableKind {
    Object,
    List,
    Parameter,
    /// The variable of a `For` over a list, or the nameless one of a [`Member`].
    Element,
    /// The variable of a `For` over a range.
    Counter,
}

/// A place that names a variable, or a member of a list.
pub struct Use {
    pub word: Word,
    pub variable: Option<Id<Variable>>,
    pub in_function: bool,
    pub member: Option<Member>,
}

/// `list.Get(index)`. It has a nameless variable of its own, so that the checker follows objects
/// through it just as through the variable of a `For`.
#[derive(Clone, Copy)]
pub struct Member {
    pub list: Id<Use>,
    /// `None` stands for each member in turn, whose attribute `Sort` reads.
    pub index: Option<Id<Expression>>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub range: TextRange,
}

pub enum StatementKind {
    Init {
        variable: Id<Variable>,
        pairs: Vec<Pair>,
    },
    List(Id<Variable>),
    Attribute {
        object: Id<Use>,
        pair: Pair,
    },
    Change {
        list: Id<Use>,
        change: Change,
        object: Id<Use>,
    },
    Sort {
        list: Id<Use>,
        key: Id<Expression>,
    },
    If {
        condition: Id<Expression>,
        then: Id<Statement>,
        otherwise: Option<Id<Statement>>,
    },
    While(While),
    For {
        element: Id<Variable>,
        list: Id<Use>,
        body: Id<Statement>,
    },
    /// A `For` over a range.
    Count {
        counter: Id<Variable>,
        bounds: [Id<Expression>; 2],
        body: Id<Statement>,
    },
    Call(Call),
    Turns(Option<Id<Expression>>),
    Block(Vec<Id<Statement>>),
}

pub struct While {
    pub condition: Id<Expression>,
    pub body: Id<Statement>,
    /// Every expression within the condition.
    pub expressions: Range<usize>,
    /// Every statement within the body.
    pub statements: Range<usize>,
}

pub struct Call {
    pub callee: Word,
    pub arguments: Vec<Id<Expression>>,
    /// Whether it is a `Relation`, which is called at each turn and not at once.
    pub relation: bool,
}

#[derive(Clone, Copy)]
pub struct Pair {
    /// Without its quotes.
    pub attribute: Word,
    pub value: Id<Expression>,
    pub range: TextRange,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Append,
    Prepend,
    Remove,
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub range: TextRange,
}

#[derive(Clone)]
pub enum ExpressionKind {
    Number(f64),
    String(Arc<str>),
    Variable(Id<Use>),
    Attribute {
        object: Id<Use>,
        attribute: Word,
    },
    Size(Id<Use>),
    Turn,
    Apply {
        primitive: Primitive,
        word: Word,
        /// A single argument stands here twice.
        arguments: [Id<Expression>; 2],
    },
    Negate(Id<Expression>),
    Not(Id<Expression>),
    Binary(Operator, Id<Expression>, Id<Expression>),
    /// Something that has been reported as an error.
    Invalid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// Its bits say whether it holds for a left side that is greater, equal and less.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Less = 0b001,
    Equal = 0b010,
    AtMost = 0b011,
    Greater = 0b100,
    Unequal = 0b101,
    AtLeast = 0b110,
}

impl Ast {
    pub fn text(&self, word: Word) -> &str {
        self.names.text(word.name)
    }

    pub fn variable_name(&self, variable: Id<Variable>) -> &str {
        self.text(self.variables[variable].word)
    }

    pub fn callee(&self, call: &Call) -> Option<Id<Function>> {
        self.function_named.get(&call.callee.name).copied()
    }

    /// Whether the call is of the built-in statement `name`, and of no function of the program.
    pub fn calls_built_in(&self, call: &Call, name: &str) -> bool {
        self.text(call.callee) == name && self.callee(call).is_none()
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.statements
            .iter()
            .filter_map(|statement| match &statement.kind {
                StatementKind::Call(call) => Some(call),
                _ => None,
            })
    }

    /// Each argument of a call, with the parameter that takes it.
    pub fn bindings(&self, call: &Call) -> impl Iterator<Item = (Id<Expression>, Id<Variable>)> {
        let parameters = self
            .callee(call)
            .map_or(&[][..], |id| &self.functions[id].parameters);
        call.arguments
            .iter()
            .copied()
            .zip(parameters.iter().copied())
    }

    /// Each pair with the variable of its object: first those of each `Init`, then the others.
    pub fn writes(&self) -> impl Iterator<Item = (Id<Variable>, &Pair)> {
        let initial = self
            .statements
            .iter()
            .filter_map(|statement| match &statement.kind {
                StatementKind::Init { variable, pairs } => {
                    Some(pairs.iter().map(|pair| (*variable, pair)))
                }
                _ => None,
            });
        let later = self
            .statements
            .iter()
            .filter_map(|statement| match &statement.kind {
                StatementKind::Attribute { object, pair } => {
                    Some((self.uses[*object].variable?, pair))
                }
                _ => None,
            });
        initial.flatten().chain(later)
    }

    /// The variable and the attribute of `variable->attribute`.
    pub fn read_access(&self, expression: &Expression) -> Option<(Id<Variable>, Name)> {
        let ExpressionKind::Attribute { object, attribute } = expression.kind else {
            return None;
        };
        Some((self.uses[object].variable?, attribute.name))
    }

    /// The variables that can be named at `offset`. One that hides another comes before it.
    pub fn visible_at(&self, offset: TextSize) -> impl Iterator<Item = Id<Variable>> {
        let in_function = self
            .functions
            .iter()
            .any(|function| function.range.contains(offset));
        let variables = || self.variables.entries().rev();
        let local = variables()
            .filter(move |(_, variable)| !variable.top_level && variable.visible.contains(offset));
        let top_level = variables().filter(move |(_, variable)| {
            variable.top_level && (in_function || variable.visible.start() <= offset)
        });
        local.chain(top_level).map(|(id, _)| id)
    }
}

impl Change {
    pub const ALL: [Self; 3] = [Self::Append, Self::Prepend, Self::Remove];

    pub fn name(self) -> &'static str {
        match self {
            Self::Append => "Append",
            Self::Prepend => "Prepend",
            Self::Remove => "Remove",
        }
    }
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "|",
            Self::And => "&",
            Self::Compare(Comparison::Equal) => "==",
            Self::Compare(Comparison::Unequal) => "!=",
            Self::Compare(Comparison::Less) => "<",
            Self::Compare(Comparison::AtMost) => "<=",
            Self::Compare(Comparison::Greater) => ">",
            Self::Compare(Comparison::AtLeast) => ">=",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }

    pub fn takes_strings(self) -> bool {
        matches!(self, Self::Add | Self::Compare(_))
    }
}

impl Comparison {
    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        self as u8 >> (order as i8 + 1) & 1 == 1
    }
}
