//! Compiled code.
//!
//! All rules of a name share one frame, whose first slots hold the arguments and keep them. So a
//! choice saves no arguments, and a rule whose head or tests fail just jumps to the next.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_sim::Site;

use super::natives::Native;
use super::teleor::Procedure;
use super::value::{Atom, Atoms, Value};
use super::{Comparison, Operator};
use crate::check::{DefinitionId, Environment, Sort, Type};
use crate::syntax::ast::Word;

pub type Address = u32;
pub type Slot = u32;
pub type RoutineId = usize;

/// The address of a [`Op::Fail`].
pub const FAIL: Address = 0;

/// The slots before it hold the way back, and the address of the call.
pub const FIRST_ARGUMENT: Slot = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Slot(Slot),
    Constant(Value),
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    /// Where a jump goes, a test that fails, or a choice that is taken back.
    pub target: Address,
    /// The number of slots in the routine's frame.
    pub frame: u32,
    /// The last of the notes that hold here.
    pub note: u32,
    /// `None` in built-in code.
    pub site: Option<Site>,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Op {
    /// Takes the newest choice.
    Fail,
    Jump,
    Move {
        to: Slot,
        from: Operand,
    },
    NewVariable(Slot),
    String {
        to: Slot,
        text: Arc<str>,
    },
    Cons {
        to: Slot,
        head: Operand,
        tail: Operand,
    },
    Compound {
        to: Slot,
        name: Atom,
        arguments: Box<[Operand]>,
    },
    /// Takes a ground value apart, into the slots from `to` on.
    TakeCons {
        from: Slot,
        to: Slot,
    },
    TakeCompound {
        from: Slot,
        header: Value,
        to: Slot,
    },
    /// Fails if the slot is bound and has another key.
    Select {
        from: Slot,
        key: Value,
    },
    /// Skips as many instructions as the key's entry says, or `unbound`.
    Switch {
        from: Slot,
        cases: Box<FxHashMap<Value, u32>>,
        unbound: u32,
    },
    IsBound(Slot),
    Unify {
        left: Operand,
        right: Operand,
        may_cycle: bool,
    },
    Differ {
        left: Operand,
        right: Operand,
    },
    Arithmetic {
        operator: Operator,
        to: Slot,
        left: Operand,
        right: Operand,
    },
    Compare {
        comparison: Comparison,
        left: Operand,
        right: Operand,
    },
    Call {
        routine: RoutineId,
        arguments: Box<[Operand]>,
        tail: Tail,
    },
    /// Keeps the result of the last call.
    Result(Slot),
    Return(Operand),
    /// Leaves a choice.
    Try,
    /// Leaves a choice, and notes how many there were before, for `Cut`.
    Guard(Slot),
    Cut(Slot),
    /// Gives `next` and steps it, with a choice to come back unless it is `last`.
    Count {
        to: Slot,
        next: Slot,
        last: Slot,
        step: Operand,
    },
    /// Gives the head of `list` and steps it, with a choice to come back if there is more.
    NextElement {
        to: Slot,
        list: Slot,
    },
    /// Counts toward the end of the thread's turn.
    Tick,
    /// All that needs more than the running thread.
    Machine(MachineOp),
}

#[derive(Clone, Debug)]
pub enum MachineOp {
    Native {
        function: Native,
        name: Arc<str>,
        to: Slot,
        arguments: Box<[Operand]>,
    },
    /// Calls code that is a value. With no `arguments`, the value is a whole call.
    Apply {
        callee: Operand,
        arguments: Option<Box<[Operand]>>,
        wanted: Sort,
        tail: Tail,
    },
    /// Calls the query that the thread has compiled last.
    CallLoaded(Box<[Operand]>),
    /// Calls the routine whose number is the first operand, with the others.
    CallNumbered(Box<[Operand]>),
    /// Leaves a choice that an exception takes, with the exception as the result.
    Catch,
    Uncatch,
    /// Opens a cursor over the facts that may match; `NextFact` follows.
    Facts(Slot),
    NextFact(Slot),
    HasType {
        value: Operand,
        ty: Type,
    },
    /// The list of the values of a finite type; only `sought`, if that is ground.
    Members {
        to: Slot,
        sought: Operand,
        ty: Type,
    },
    /// Gives the oldest message from `cursor` on and its sender, in two slots, and steps `cursor`.
    NextMessage {
        to: Slot,
        cursor: Slot,
        /// It may skip the messages that fit none of these.
        sieves: Box<[Sieve]>,
    },
    Ask {
        to: Slot,
        agent: Operand,
        request: Box<Request>,
    },
    /// In a debugged run: keeps the number of the actions under way.
    Enter(Slot),
    Point {
        point: u32,
        depth: Slot,
    },
    /// Ends the thread, or its query.
    Halt,
}

/// What is known beforehand of the messages that one alternative of a receive can take.
#[derive(Clone, Debug, Default)]
pub struct Sieve {
    /// The key of the pattern, unless that is a variable or is computed.
    pub key: Option<Value>,
    /// Arguments of the pattern that may have values already, by their positions.
    pub arguments: Vec<(usize, Operand)>,
    /// The handle after `from`.
    pub sender: Option<Operand>,
}

/// Whether a call can take over the frame of its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    No,
    Yes,
    /// Only once the stack is deep, so that the debugger shows who called.
    WhenDeep,
}

/// The text of a remote query, with gaps for the values of its variables.
#[derive(Clone, Debug)]
pub struct Request {
    pub count: Option<Operand>,
    pub shown: Option<Vec<Slot>>,
    /// Each text is followed by a variable, with its name.
    pub pieces: Vec<(String, Arc<str>, Slot)>,
    pub ending: String,
}

/// For the debugger: a variable that has a value, or with no slot, the start of a rule.
#[derive(Clone, Debug)]
pub struct Note {
    pub name: Arc<str>,
    pub slot: Option<Slot>,
    pub previous: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Routine {
    pub address: Address,
    pub frame: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub instructions: Vec<Instruction>,
    pub notes: Vec<Note>,
}

/// A query that was compiled while the program ran. Its addresses follow the program's.
#[derive(Debug)]
pub struct Loaded {
    pub listing: Listing,
    pub routine: Routine,
}

#[derive(Clone, Debug)]
pub struct LoadedQuery {
    /// Its routine takes the values of the given variables. It gives the value of an expression,
    /// or else a pair: the list of the variables' names, and a list of their values for each solution.
    pub loaded: Arc<Loaded>,
    /// The same routine, wrapped so that it can be the bottom of a thread.
    pub entry: Routine,
    pub has_solutions: bool,
}

/// Whether a type mismatch is a reason to refuse a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Typing {
    Checked,
    Trusted,
}

/// Compiles the text of a query in which the named variables have values. Remote queries,
/// subscriptions and watches come as text during a run. The compiler lies above the engine, so
/// the engine is handed this function and does not import it.
pub type QueryLoader = fn(&Image, &mut Atoms, &str, &[Word], Typing) -> Result<LoadedQuery, String>;

/// How to call a name.
#[derive(Debug)]
pub struct Callable {
    pub definition: DefinitionId,
    /// Where it is declared; `None` for a built-in.
    pub site: Option<Site>,
    /// Whether a call runs rules of its own. Facts and TeleoR rules do not count.
    pub has_rules: bool,
    /// What a call with all its argument lists is.
    pub sort: Sort,
    pub lists: usize,
    /// For each number of arguments, in all lists together.
    pub entries: Vec<(usize, RoutineId)>,
}

/// A compiled program, with its queries.
#[derive(Debug)]
pub struct Image {
    pub environment: Arc<Environment>,

    pub listing: Listing,
    pub routines: Vec<Routine>,
    pub callables: FxHashMap<Atom, Callable>,
    /// Gives an agent the beliefs and globals of the file. In the program of a further agent, it
    /// goes on to that agent's action.
    pub setup: Routine,
    /// Runs its argument, as a new thread does.
    pub spawn: Routine,
    pub queries: Vec<Routine>,
    pub procedures: Vec<Procedure>,
    /// The positions in `procedures` of the definitions of each name.
    pub procedures_by_name: FxHashMap<Atom, Range<usize>>,
    /// Whether some procedure is `tel_atomic`, so that tasks share resources.
    pub has_atomic: bool,
    /// Tests the program's `overlapping_resources`, if it has rules.
    pub overlapping: Option<Routine>,
    pub percepts: Vec<(Atom, Word)>,
    pub robot_actions: Vec<(Atom, Word)>,
    /// Each global, and where it is defined.
    pub globals: Vec<(Atom, Site)>,
}

impl Callable {
    pub fn entry(&self, arity: usize) -> Option<RoutineId> {
        self.entries
            .iter()
            .find(|entry| entry.0 == arity)
            .map(|entry| entry.1)
    }
}

/// All code that one thread can run.
#[derive(Clone, Copy)]
pub struct Code<'a> {
    pub image: &'a Image,
    pub loaded: Option<&'a Loaded>,
}

impl<'a> Code<'a> {
    #[inline]
    pub fn at(self, address: Address) -> &'a Instruction {
        self.image
            .listing
            .instructions
            .get(address as usize)
            .unwrap_or_else(|| self.loaded_at(address))
    }

    #[cold]
    fn loaded_at(self, address: Address) -> &'a Instruction {
        &self.listing(address).instructions
            [address as usize - self.image.listing.instructions.len()]
    }

    pub fn listing(self, address: Address) -> &'a Listing {
        match self.loaded {
            Some(loaded) if address as usize >= self.image.listing.instructions.len() => {
                &loaded.listing
            }
            _ => &self.image.listing,
        }
    }
}
