//! Register code: what the interpreter runs, and what Cranelift translates.
//!
//! Both engines start from the same instructions and call the same run time, so they cannot differ
//! in the order of evaluation, in a message or in the place of a fault.

mod operation;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_sim::debug::Point;
use simlens_sim::{MAX_CALL_DEPTH, Site};

pub(crate) use operation::{Comparison, Operation};

use crate::ir::{ClassId, FunctionId, OwnerId, Type};
use crate::runtime::{Outcome, Schema, Word, fault};

#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub schema: Arc<Schema>,
    pub routines: Vec<Arc<Routine>>,
    pub points: Vec<Point>,
}

/// The routines that a run starts. Each takes one argument: an object, or nothing of meaning.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entries {
    pub globals: Vec<RoutineId>,
    /// By class: the colour, fill, size and center.
    pub shapes: Vec<[Option<RoutineId>; 4]>,
    /// The classes whose size and center a top-level initialiser may need, and can be evaluated an
    /// extra time for it.
    pub measured_early: Vec<ClassId>,
    /// One initialiser for each of the world's variables.
    pub world: Vec<RoutineId>,
    /// Creates one object of each agent class, in a model that has no world.
    pub populate: Option<RoutineId>,
    /// By class, for those whose objects take turns.
    pub turns: Vec<Option<RoutineId>>,
    pub queries: Vec<RoutineId>,
    pub observations: Vec<RoutineId>,
    /// Whether an observation may ask for neighbours, and so build a spatial index.
    pub observations_may_search: bool,
    /// The routines of the tests' functions. They run once, so they are left to the interpreter.
    pub test_parts: FxHashMap<FunctionId, RoutineId>,
    /// Calls the closure that it is given, in a model that uses `Schedule`.
    pub action: Option<RoutineId>,
}

pub(crate) type RoutineId = usize;

#[derive(Clone, Debug, Default)]
pub(crate) struct Routine {
    /// They arrive in the registers from 1.
    pub parameters: usize,
    /// By register.
    pub kinds: Vec<Kind>,
    /// The registers whose objects are known to be of one class.
    pub classes: FxHashMap<Register, ClassId>,
    pub instructions: Vec<Instruction>,
    /// By instruction.
    pub origins: Vec<SourceOrigin>,
    /// By label, the instruction that it stands before.
    pub labels: Vec<usize>,
    /// Whether it is the code of a function value, which it then takes as its first argument.
    pub is_closure: bool,
    pub name: String,
    /// The class or feature that it belongs to, and where that object is.
    pub this: Option<(OwnerId, Register)>,
    /// The object whose turn it is, in a routine that is known to run as a part of that turn.
    pub acting: Option<Register>,
    /// Whether it asks for the objects of a class.
    pub finds_objects: bool,
    /// Filled only for the debugger.
    pub variables: Vec<NamedVariable>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Register(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub u32);

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    Double,
    Reference,
}

#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Constant {
        to: Register,
        word: Word,
    },
    Copy {
        to: Register,
        from: Register,
    },
    Apply {
        to: Register,
        operation: Operation,
        operands: [Register; 4],
    },
    Jump(Label),
    /// Jumps if the condition is `when`.
    Branch {
        condition: Register,
        when: bool,
        target: Label,
    },
    /// The arms ascend.
    Switch {
        subject: Register,
        arms: Box<[(Word, Label)]>,
        otherwise: Label,
    },
    /// `nesting` is how much deeper the callee is. It counts the inlined calls around this one.
    Call {
        to: Register,
        callee: Callee,
        arguments: Box<[Register]>,
        nesting: u32,
    },
    /// Stands for an inlined call, which must fail just where a real one would.
    CheckDepth {
        nesting: u32,
    },
    Return(Register),
    /// Hands the state's line to the host.
    Emit,
    /// Passes the debugger's probe.
    Point(u32),
    /// Passes `point`, unless the last one passed is still `start`, that of the same statement.
    Resume {
        start: u32,
        point: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    Routine(RoutineId),
    /// The first argument is a closure, whose first word is its routine.
    Closure,
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SourceOrigin {
    /// `None` in the library and in generated code: the caller's site then stands in.
    pub site: Option<Site>,
    /// The innermost variable in scope, in [`Routine::variables`].
    pub scope: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct NamedVariable {
    pub name: String,
    pub ty: Type,
    pub home: Home,
    /// The one that was innermost before it.
    pub outer: Option<u32>,
}

/// Where a local variable is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Home {
    Register(Register),
    /// In the block that the register refers to, so that closures can share it.
    Cell(Register),
}

impl Register {
    /// Takes what is dropped, and stands for `void` and for absent operands.
    pub const NOTHING: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Kind {
    pub fn of(ty: &Type) -> Self {
        match ty {
            Type::Double => Self::Double,
            _ if ty.is_reference() => Self::Reference,
            _ => Self::Plain,
        }
    }
}

impl Instruction {
    pub fn written(&self) -> Register {
        match self {
            Self::Constant { to, .. }
            | Self::Copy { to, .. }
            | Self::Apply { to, .. }
            | Self::Call { to, .. } => *to,
            _ => Register::NOTHING,
        }
    }

    pub fn read(&self) -> &[Register] {
        match self {
            Self::Apply { operands, .. } => operands,
            Self::Call { arguments, .. } => arguments,
            Self::Copy { from: read, .. }
            | Self::Branch {
                condition: read, ..
            }
            | Self::Switch { subject: read, .. }
            | Self::Return(read) => std::slice::from_ref(read),
            _ => &[],
        }
    }

    /// Whether the garbage may be collected while it runs. Its own operands need no roots for that,
    /// because a helper and a callee each keep what they are given.
    pub fn may_collect(&self) -> bool {
        matches!(
            self,
            Self::Call { .. }
                | Self::Apply {
                    operation: Operation::Push | Operation::Helper(_),
                    ..
                }
        )
    }

    /// Whether it takes little time, allocates nothing and leaves each list as long as it is.
    pub fn allows_hoisting(&self) -> bool {
        !self.may_collect()
            && !matches!(
                self,
                Self::Emit
                    | Self::Point(_)
                    | Self::Resume { .. }
                    | Self::Apply {
                        operation: Operation::Clear,
                        ..
                    }
            )
    }
}

impl Routine {
    #[inline]
    pub fn target(&self, label: Label) -> usize {
        self.labels[label.0 as usize]
    }

    /// From each target of a backward jump to that jump.
    pub fn loops(&self) -> Vec<Range<usize>> {
        let body = |(position, instruction): (usize, &Instruction)| match *instruction {
            Instruction::Jump(target) | Instruction::Branch { target, .. } => {
                Some(self.target(target)..position).filter(|body| body.start <= position)
            }
            _ => None,
        };
        let instructions = self.instructions.iter().enumerate();
        instructions.filter_map(body).collect()
    }

    /// Keeps the instructions that are marked.
    pub fn retain(&mut self, is_kept: &[bool]) {
        let mut positions = vec![0];
        for (old, &is_kept) in is_kept.iter().enumerate() {
            positions.push(positions[old] + usize::from(is_kept));
        }
        self.labels
            .iter_mut()
            .for_each(|label| *label = positions[*label]);
        let (mut instructions, mut origins) = (is_kept.iter(), is_kept.iter());
        self.instructions
            .retain(|_| instructions.next() == Some(&true));
        self.origins.retain(|_| origins.next() == Some(&true));
    }
}

impl Entries {
    pub fn all(&self) -> impl Iterator<Item = RoutineId> {
        let optional = self
            .shapes
            .iter()
            .flatten()
            .chain(&self.turns)
            .chain([&self.populate]);
        (self.globals.iter().chain(&self.world).chain(&self.queries))
            .chain(&self.observations)
            .chain(optional.flatten())
            .copied()
    }
}

#[inline]
pub(crate) fn check_depth(depth: usize) -> Outcome<()> {
    if depth > MAX_CALL_DEPTH {
        too_deep()
    } else {
        Ok(())
    }
}

#[cold]
pub(crate) fn too_deep<T>() -> Outcome<T> {
    fault(format!(
        "calls are nested deeper than the limit of {MAX_CALL_DEPTH}: does a recursion never end?"
    ))
}
