//! Typed expressions.

use simlens_base::TextRange;

use super::exact::Exact;
use super::{Grid, ModuleId, Operator, Relation, Type};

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
    Compare(Relation, Box<[Number; 2]>),
}

pub enum Number {
    Int(i64),
    Float(Exact),
    IntVariable(Place),
    FloatVariable(Place, Box<Grid>, TextRange),
    Chain(Box<Chain>),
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
    /// The binder that names the instance, counted from the outermost; `None` is the one that asks.
    pub binder: Option<u32>,
    pub variable: u32,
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
            Self::Float(_) | Self::FloatVariable(..) => false,
            Self::Chain(chain) => chain.is_int,
        }
    }

    /// The checker has worked out all arithmetic on literals.
    pub fn constant(&self) -> Option<Exact> {
        match self {
            Self::Int(value) => Some(Exact::from(*value)),
            Self::Float(value) => Some(*value),
            _ => None,
        }
    }
}
