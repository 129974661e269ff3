//! Typed expressions.

use simlens_base::TextRange;

use super::big::{self, Big, Scaled};
use super::exact::Exact;
use super::{Function, Grid, ModuleId, Operator, Relation, Type};

pub enum Term {
    Condition(Condition),
    Number(Number),
}

pub enum Condition {
    Constant(bool),
    Variable(Place),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// `forall c` is `not exists not c`.
    Exists(ModuleId, Box<Condition>),
    Same(Box<[Condition; 2]>),
    /// `c ? a : b`.
    Choose(Box<[Condition; 3]>),
    Compare(Relation, Box<[Number; 2]>),
}

pub enum Number {
    Int(i64),
    Float(Exact),
    IntVariable(Place),
    FloatVariable(Place, Box<Grid>, TextRange),
    Chain(Box<Chain>),
    Compound(Box<Compound>),
    /// A constant that does not fit in 64 bits. Its type is float.
    Long(Box<Long>),
}

pub struct Long {
    pub value: Big,
    pub scaled: Scaled,
    pub range: TextRange,
}

/// A number that is made of others, but not by arithmetic.
pub struct Compound {
    pub form: Form,
    pub is_int: bool,
    pub range: TextRange,
}

pub enum Form {
    /// It has at least one argument.
    Call(Function, Vec<Number>),
    Choose(Condition, [Number; 2]),
    Count(ModuleId, Condition),
    Sum(ModuleId, Number),
}

/// Arithmetic, worked out from left to right.
pub struct Chain {
    pub first: Number,
    /// Each with the text that a fault there points to.
    pub rest: Vec<(Operator, Number, TextRange)>,
    pub is_int: bool,
}

/// A variable of some instance.
#[derive(Clone, Copy)]
pub struct Place {
    pub holder: Holder,
    pub variable: u32,
}

/// Says which instance has the variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    /// The one that asks.
    Own,
    /// That of a binder, counted from the outermost.
    Bound(u32),
    /// The only one of this module.
    Sole(u32),
}

impl Term {
    pub fn kind(&self) -> Type {
        match self {
            Self::Condition(_) => Type::Bool,
            Self::Number(number) if number.is_int() => Type::Int,
            Self::Number(_) => Type::Float,
        }
    }
}

impl Condition {
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }
}

impl Number {
    #[inline]
    pub fn is_int(&self) -> bool {
        match self {
            Self::Int(_) | Self::IntVariable(_) => true,
            Self::Float(_) | Self::FloatVariable(..) | Self::Long(_) => false,
            Self::Chain(chain) => chain.is_int,
            Self::Compound(compound) => compound.is_int,
        }
    }

    /// A constant of type float, in the shortest form that holds it.
    pub fn float(value: Big, range: TextRange) -> Self {
        match big::to_exact(&value) {
            Some(value) => Self::Float(value),
            None => Self::Long(Box::new(Long {
                scaled: Scaled::of(&value),
                value,
                range,
            })),
        }
    }

    /// The checker has worked out all arithmetic on literals and constants.
    pub fn is_literal(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Float(_) | Self::Long(_))
    }

    pub fn literal(&self) -> Option<Big> {
        match self {
            Self::Int(value) => Some(big::from_exact((*value).into())),
            Self::Float(value) => Some(big::from_exact(*value)),
            Self::Long(long) => Some(long.value.clone()),
            _ => None,
        }
    }
}
