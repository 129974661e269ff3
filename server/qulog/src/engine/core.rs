//! The stacks of one thread: its frames, its choice points and its exception handlers.

mod run;

use std::sync::Arc;

use simlens_sim::{Budget, Site};

use super::beliefs::Cursor;
use super::heap::Heap;
use super::instruction::{
    Address, Code, FAIL, FIRST_ARGUMENT, Instruction, Loaded, Operand, Routine, Slot, Tail,
};
use super::value::{CELL_BYTES, Store, Value};
use super::waiters::{Reads, topics};

/// The stack is deep from this many slots on.
const DEEP: usize = 2000;

#[derive(Clone, Debug)]
pub struct Core {
    /// The position among the run's images of the one whose code this runs.
    pub program: usize,
    pub heap: Heap,
    /// Slots are not cleared, so those that are not in use hold junk.
    pub stack: Vec<Value>,
    pub choices: Vec<Choice>,
    pub frame: usize,
    pub address: Address,
    pub result: Value,
    /// The end of the frames that the newest choice needs.
    protected: usize,
    /// Each with the position of its choice.
    pub cursors: Vec<(usize, Cursor)>,
    pub handlers: Vec<Handler>,
    pub bags: Vec<Bag>,
    pub loaded: Option<Arc<Loaded>>,
    pub ticks: u32,
    /// How many `atomic_action`s are under way.
    pub atomic: u32,
    /// How many actions are under way, in a debugged run.
    pub depth: i64,
    pub raised_at: Option<Site>,
    /// What the test of a `wait` has read so far.
    pub reads: Reads,
    /// The size in bytes at which the heap is next collected.
    pub threshold: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub alternative: Address,
    pub frame: u32,
    pub protected: u32,
    pub cells: usize,
    pub trail: usize,
}

/// A `try` that is under way, and what to go back to.
#[derive(Clone, Copy, Debug)]
pub struct Handler {
    pub choice: usize,
    pub bags: usize,
    pub atomic: u32,
}

/// The solutions of a comprehension so far.
#[derive(Clone, Debug, Default)]
pub struct Bag {
    pub store: Store,
    pub elements: Vec<Value>,
}

/// Why [`Core::run`] has stopped.
pub enum Exit {
    /// The instruction at the address is for the machine.
    Instruction,
    /// The fuel is used up, or the heap or the stack has grown.
    Upkeep,
    TurnOver,
}

impl Core {
    pub const FIRST_THRESHOLD: usize = 256 << 10;

    pub fn new(budget: Budget, program: usize) -> Self {
        Self {
            program,
            heap: Heap::new(budget),
            stack: Vec::new(),
            choices: Vec::new(),
            frame: 0,
            address: FAIL,
            result: Value::Nil,
            protected: 0,
            cursors: Vec::new(),
            handlers: Vec::new(),
            bags: Vec::new(),
            loaded: None,
            ticks: 0,
            atomic: 0,
            depth: 0,
            raised_at: None,
            reads: Reads::default(),
            threshold: Self::FIRST_THRESHOLD,
        }
    }

    /// Makes `routine`, which ends with a halt, the bottom of a new thread's stack.
    pub fn start(&mut self, routine: Routine, arguments: &[Value]) {
        self.stack.clear();
        self.stack.resize(routine.frame as usize, Value::Nil);
        self.stack[FIRST_ARGUMENT as usize..][..arguments.len()].copy_from_slice(arguments);
        self.address = routine.address;
    }

    /// Empties the core for another use, and keeps its allocations.
    pub fn reset(&mut self, program: usize) {
        self.cut(0);
        self.heap.trail.clear();
        self.heap.cells.clear();
        self.heap.keep_strings(|_| false);
        self.bags.clear();
        (self.program, self.frame, self.result, self.depth) = (program, 0, Value::Nil, 0);
    }

    /// Notes that the facts are read which may match the compound at `goal`.
    pub fn note_read(&mut self, goal: usize) {
        self.reads
            .note(|| topics(&self.heap, goal, &self.heap.budget).next());
    }

    pub fn stack_bytes(&self) -> usize {
        self.stack.len() * CELL_BYTES
            + self.choices.len() * size_of::<Choice>()
            + self.cursors.len() * size_of::<(usize, Cursor)>()
    }

    pub fn bytes(&self) -> usize {
        let bags = self
            .bags
            .last()
            .map_or(0, |bag| bag.store.bytes() + bag.elements.len() * CELL_BYTES);
        size_of::<Self>()
            + self.heap.bytes()
            + self.heap.trail.len() * size_of::<usize>()
            + self.stack_bytes()
            + bags
    }

    #[inline(always)]
    pub fn slot(&self, slot: Slot) -> Value {
        let value = self.stack[self.frame + slot as usize];
        if !value.is_unbound() {
            return value;
        }
        std::hint::cold_path();
        self.heap.resolve(value)
    }

    #[inline(always)]
    pub fn get(&self, operand: &Operand) -> Value {
        match operand {
            Operand::Slot(slot) => self.slot(*slot),
            Operand::Constant(value) => *value,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: Value) {
        self.stack[self.frame + slot as usize] = value;
    }

    /// The end of all frames that are in use, while an instruction of this routine runs.
    #[inline(always)]
    pub fn top(&self, instruction: &Instruction) -> usize {
        self.protected.max(self.frame + instruction.frame as usize)
    }

    #[inline(always)]
    pub fn push_choice(&mut self, alternative: Address, instruction: &Instruction) {
        self.protected = self.top(instruction);
        self.heap.boundary = self.heap.cells.len();
        self.choices.push(Choice {
            alternative,
            frame: self.frame as u32,
            protected: self.protected as u32,
            cells: self.heap.boundary,
            trail: self.heap.trail.len(),
        });
    }

    #[inline(always)]
    pub fn adopt_newest_choice(&mut self) {
        (self.protected, self.heap.boundary) = self
            .choices
            .last()
            .map_or((0, 0), |choice| (choice.protected as usize, choice.cells));
    }

    /// Keeps the oldest `count` choices.
    #[inline]
    pub fn cut(&mut self, count: usize) {
        self.choices.truncate(count);
        while self
            .cursors
            .pop_if(|(choice, _)| *choice >= count)
            .is_some()
        {}
        self.adopt_newest_choice();
    }

    /// Goes back to the newest choice, and gives the address of its alternative.
    #[inline(always)]
    pub fn backtrack(&mut self) -> Address {
        let choice = self
            .choices
            .pop()
            .expect("what can fail runs under a choice");
        self.heap.undo(choice.trail, choice.cells);
        self.frame = choice.frame as usize;
        self.adopt_newest_choice();
        choice.alternative
    }

    /// Makes room for a frame, and tells whether the stack had to grow.
    #[inline(always)]
    pub fn make_room(&mut self, top: usize, routine: Routine) -> bool {
        let end = top + routine.frame as usize;
        let grows = end > self.stack.len();
        if grows {
            self.stack.resize(end + end / 4, Value::Nil);
        }
        grows
    }

    /// Enters the frame at `top`, whose `arity` arguments are in place, from the call at `from`.
    pub fn enter(&mut self, top: usize, arity: usize, tail: Tail, from: Address) {
        self.link_frame(top, tail, from);
        let arguments = top + FIRST_ARGUMENT as usize;
        let place = self.frame + FIRST_ARGUMENT as usize;
        self.stack.copy_within(arguments..arguments + arity, place);
    }

    /// Goes on to the callee's frame, which is at `top` unless it takes over its caller's.
    #[inline(always)]
    fn link_frame(&mut self, top: usize, tail: Tail, from: Address) {
        if tail == Tail::No || (tail == Tail::WhenDeep && top < DEEP) {
            self.stack[top] = Value::Link((self.frame as u64) << 32 | u64::from(from + 1));
            self.frame = top;
        } else if self.frame < self.protected {
            self.stack[top] = self.stack[self.frame];
            self.frame = top;
        }
        self.stack[self.frame + 1] = Value::Link(from.into());
    }

    /// The frame that `frame` returns to, and the address there.
    #[inline(always)]
    pub fn caller(&self, frame: usize) -> Option<(usize, Address)> {
        let Value::Link(link) = self.stack[frame] else {
            return None;
        };
        Some(((link >> 32) as usize, link as Address))
    }

    /// Each frame from the innermost, with the address of the instruction that is under way in it.
    pub fn frames(&self, address: Address) -> impl Iterator<Item = (usize, Address)> + '_ {
        std::iter::successors(Some((self.frame, address)), |(frame, _)| {
            self.caller(*frame).map(|(frame, back)| (frame, back - 1))
        })
    }

    /// The innermost place in the program's own text that has led to the instruction at `address`.
    pub fn site(&self, code: Code<'_>, address: Address) -> Option<Site> {
        self.frames(address)
            .find_map(|(frame, address)| match self.stack[frame + 1] {
                Value::Link(call) => code.at(address).site.or(code.at(call as Address).site),
                _ => code.at(address).site,
            })
    }
}
