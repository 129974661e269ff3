//! The instructions of the register machine, and a program made of them.

use std::sync::Arc;

use indexmap::IndexMap;
use simlens_base::TextRange;
use simlens_sim::SourceText;
use simlens_sim::debug::Point;

use super::members::Schema;
use crate::arena::Id;
use crate::check::Flow;
use crate::primitive::Primitive;
use crate::syntax::Name;
use crate::syntax::ast::{Ast, Change, Comparison, Expression, Function, Operator, Variable};

pub struct Code {
    pub ast: Arc<Ast>,
    pub source: SourceText,
    pub ops: Vec<Op>,
    /// For each op, the text that an error in it points to.
    pub ranges: Vec<TextRange>,
    pub points: Vec<Point>,
    /// The top level, and then each function.
    pub routines: Vec<Routine>,
    /// What the bottom of the stack holds.
    pub shared: Vec<Shared>,
    /// For each variable.
    pub registers: Vec<Register>,
    /// The pairs of top-level objects, whose values `--set` can replace.
    pub settable: IndexMap<TopLevelAttribute, Id<Expression>>,
    pub members: Schema,
    /// Tells the attributes that each object may have, and their kinds.
    pub flow: Arc<Flow>,
}

pub type TopLevelAttribute = (Id<Variable>, Name);

#[derive(Clone, Copy)]
pub struct Routine {
    pub function: Option<Id<Function>>,
    pub entry: usize,
    pub length: usize,
    /// How many registers its frame has.
    pub registers: usize,
}

pub enum Shared {
    Number(f64),
    String(Arc<str>),
    TopLevel(Id<Variable>),
}

/// A place on the stack: at its bottom if the lowest bit is 0, and else in the running frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Register(u32);

/// A position in [`Code::ops`].
pub type Address = u32;

#[derive(Clone, Copy)]
pub enum Op {
    Move {
        to: Register,
        from: Register,
    },
    Get {
        to: Register,
        object: Register,
        name: Name,
    },
    Set {
        object: Register,
        name: Name,
        from: Register,
    },
    /// Does the three ops that follow at once, if it can: `Get`, the arithmetic, and `Set`.
    Update {
        operator: Operator,
        object: Register,
        name: Name,
        operand: Register,
    },
    Add(Operands),
    Subtract(Operands),
    Multiply(Operands),
    Divide(Operands),
    Remainder(Operands),
    Compare {
        comparison: Comparison,
        to: Register,
        left: Register,
        right: Register,
    },
    Negate {
        to: Register,
        from: Register,
    },
    /// Gives 1 if the operand's truth is `wanted`, and else 0.
    Test {
        wanted: bool,
        to: Register,
        from: Register,
    },
    Size {
        to: Register,
        list: Register,
    },
    Turn {
        to: Register,
    },
    /// A primitive with one argument has it on both sides.
    Apply(Primitive, Operands),
    /// `list.Get(index)`, with the list on the left.
    Member(Operands),

    Jump(Address),
    JumpIf {
        truth: bool,
        condition: Register,
        target: Address,
    },
    JumpUnless {
        comparison: Comparison,
        left: Register,
        right: Register,
        target: Address,
    },
    /// A jump backwards, at which the run may rest.
    Repeat(Address),
    Call(Call),
    Return,
    End,

    NewObject {
        variable: Id<Variable>,
        capacity: u32,
    },
    /// Takes the value from `--set`, if there is one, and skips the code that works it out.
    Setting {
        index: u32,
        to: Register,
        skip: Address,
    },
    NewList {
        to: Register,
    },
    Change {
        change: Change,
        list: Register,
        object: Register,
    },
    Sort {
        list: Register,
        key: Register,
    },
    /// Refuses a bound of a range that is no whole number.
    CheckBound(Register),
    Record {
        name: Register,
        value: Register,
    },
    CopyList {
        to: Register,
        list: Register,
    },
    /// Takes the first object out of a copied list.
    Next {
        to: Register,
        copy: Register,
        exit: Address,
    },

    Relate(Call),
    CountTurns {
        to: Register,
        from: Register,
    },
    BeginTurn {
        count: Register,
        exit: Address,
    },
    /// Calls the turn's next relation, with a frame that starts at `free`.
    NextRelation {
        free: Register,
        exit: Address,
    },
    /// Begins a pass of a `While` that counts as a step.
    BeginPass,
    EndStep {
        next: Address,
    },

    /// Follows a row of steps, before other statements can change what the last one left.
    KeepRow,

    Point(u32),
}

#[derive(Clone, Copy)]
pub struct Operands {
    pub to: Register,
    pub left: Register,
    pub right: Register,
}

/// The arguments stand in a row from `first`, and become the start of the callee's frame.
#[derive(Clone, Copy)]
pub struct Call {
    pub callee: Callee,
    pub first: Register,
    pub count: u32,
}

/// A position in [`Code::routines`]. The top level cannot be called, so its place means `Print`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Callee(pub u32);

impl Callee {
    pub const PRINT: Self = Self(0);
}

impl Code {
    pub fn routine_at(&self, address: usize) -> &Routine {
        &self.routines[self
            .routines
            .partition_point(|routine| routine.entry <= address)
            - 1]
    }

    pub fn name_of(&self, routine: &Routine) -> Option<&str> {
        routine
            .function
            .map(|function| self.ast.text(self.ast.functions[function].word))
    }
}

impl Register {
    pub fn shared(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    pub fn local(index: usize) -> Self {
        Self((index as u32) << 1 | 1)
    }

    /// Its position on the stack, while the running frame starts at `base`.
    #[inline]
    pub fn at(self, base: usize) -> usize {
        (self.0 >> 1) as usize + base * (self.0 & 1) as usize
    }
}

impl Op {
    /// `&` and `|` are jumps, and have no op.
    pub fn binary(operator: Operator, operands: Operands) -> Option<Self> {
        let Operands { to, left, right } = operands;
        Some(match operator {
            Operator::Add => Self::Add(operands),
            Operator::Subtract => Self::Subtract(operands),
            Operator::Multiply => Self::Multiply(operands),
            Operator::Divide => Self::Divide(operands),
            Operator::Remainder => Self::Remainder(operands),
            Operator::Compare(comparison) => Self::Compare {
                comparison,
                to,
                left,
                right,
            },
            Operator::And | Operator::Or => return None,
        })
    }

    /// Where a jump forwards goes, to be filled in once that is known.
    pub fn target(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump(target)
            | Self::JumpIf { target, .. }
            | Self::JumpUnless { target, .. }
            | Self::Setting { skip: target, .. }
            | Self::Next { exit: target, .. }
            | Self::BeginTurn { exit: target, .. }
            | Self::NextRelation { exit: target, .. } => Some(target),
            _ => None,
        }
    }
}
