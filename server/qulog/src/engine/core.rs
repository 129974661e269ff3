//! One thread's stacks, and the loop for the instructions that need nothing else.

use std::sync::Arc;

use simlens_sim::{Budget, Site};

use super::beliefs::Cursor;
use super::heap::{Care, Heap};
use super::instruction::{
    Address, Code, FAIL, FIRST_ARGUMENT, Instruction, Loaded, Op, Operand, Routine, Slot, Tail,
};
use super::value::{CELL_BYTES, Store, Value};

/// A thread's turn ends after so many `repeat` passes and calls of the program's actions.
const TURN: u32 = 10_000;

/// The stack is deep from this many slots on.
const DEEP: usize = 2000;

#[derive(Clone, Debug)]
pub struct Core {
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

    pub fn new(budget: Budget) -> Self {
        Self {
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
            threshold: Self::FIRST_THRESHOLD,
        }
    }

    /// Makes `routine`, which ends with a halt, the bottom of a new thread's stack.
    pub fn start(&mut self, routine: Routine, arguments: &[Value]) {
        self.stack = vec![Value::Nil; routine.frame as usize];
        self.stack[FIRST_ARGUMENT as usize..][..arguments.len()].copy_from_slice(arguments);
        self.address = routine.address;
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
        self.heap.resolve(self.stack[self.frame + slot as usize])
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
    #[inline(always)]
    pub fn enter(&mut self, top: usize, arity: usize, tail: Tail, from: Address) {
        let first = FIRST_ARGUMENT as usize;
        if tail == Tail::No || (tail == Tail::WhenDeep && top < DEEP) {
            self.stack[top] = Value::Link((self.frame as u64) << 32 | u64::from(from + 1));
            self.frame = top;
        } else if self.frame < self.protected {
            self.stack[top] = self.stack[self.frame];
            self.frame = top;
        } else {
            for slot in first..first + arity {
                self.stack[self.frame + slot] = self.stack[top + slot];
            }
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

    /// Each call and each backtrack takes one of `fuel`.
    pub fn run(&mut self, code: Code<'_>, fuel: &mut u32) -> Exit {
        let mut address = self.address;
        let exit = loop {
            let instruction = code.at(address);
            let succeeds = match &instruction.op {
                Op::Fail => {
                    address = self.backtrack();
                    *fuel = fuel.saturating_sub(1);
                    if *fuel == 0 {
                        break Exit::Upkeep;
                    }
                    continue;
                }
                Op::Call {
                    routine,
                    arguments,
                    tail,
                } => {
                    let (routine, top) = (code.image.routines[*routine], self.top(instruction));
                    let has_grown = self.make_room(top, routine);
                    for (position, argument) in arguments.iter().enumerate() {
                        self.stack[top + FIRST_ARGUMENT as usize + position] = self.get(argument);
                    }
                    self.enter(top, arguments.len(), *tail, address);
                    address = routine.address;
                    *fuel = fuel.saturating_sub(1);
                    if *fuel == 0 || has_grown || self.heap.bytes() > self.threshold {
                        break Exit::Upkeep;
                    }
                    continue;
                }
                Op::Return(value) => {
                    self.result = self.get(value);
                    (self.frame, address) = self
                        .caller(self.frame)
                        .expect("the bottom frame ends with a halt");
                    continue;
                }
                Op::Switch {
                    from,
                    cases,
                    unbound,
                } => {
                    let value = self.slot(*from);
                    let skipped = if value.is_unbound() {
                        Some(unbound)
                    } else {
                        cases.get(&self.heap.key(value))
                    };
                    address += skipped.unwrap_or(&0);
                    skipped.is_some()
                }
                Op::Arithmetic {
                    operator,
                    to,
                    left,
                    right,
                } => match operator.apply(self.get(left), self.get(right)) {
                    Some(value) => self.keep(*to, value),
                    None => break Exit::Instruction,
                },
                Op::Compare {
                    comparison,
                    left,
                    right,
                } => match comparison.holds(self.get(left), self.get(right)) {
                    Some(holds) => holds,
                    None => break Exit::Instruction,
                },
                Op::Tick if self.ticks >= TURN && self.atomic == 0 => break Exit::TurnOver,
                Op::Machine(_) => break Exit::Instruction,
                _ => self.step(instruction, address),
            };
            address = if succeeds {
                address + 1
            } else {
                instruction.target
            };
        };
        self.address = address;
        exit
    }

    #[inline(always)]
    fn keep(&mut self, slot: Slot, value: Value) -> bool {
        self.set(slot, value);
        true
    }

    /// Runs an instruction that either goes on to the next, or fails and goes to its target.
    #[inline(always)]
    fn step(&mut self, instruction: &Instruction, address: Address) -> bool {
        match &instruction.op {
            Op::Move { to, from } => self.set(*to, self.get(from)),
            Op::Result(to) => self.set(*to, self.result),
            Op::NewVariable(to) => {
                let variable = self.heap.variable();
                self.set(*to, variable);
            }
            Op::String { to, text } => {
                let string = self.heap.string(text.clone());
                self.set(*to, string);
            }
            Op::Cons { to, head, tail } => {
                let (head, tail) = (self.get(head), self.get(tail));
                let list = self.heap.cons(head, tail);
                self.set(*to, list);
            }
            Op::Compound {
                to,
                name,
                arguments,
            } => self.build(*to, *name, arguments),
            Op::TakeCons { from, to } => {
                let Value::Cons(cell) = self.slot(*from) else {
                    return false;
                };
                self.set(*to, self.heap.cells[cell]);
                self.set(*to + 1, self.heap.cells[cell + 1]);
            }
            Op::TakeCompound { from, header, to } => return self.take_apart(*from, *header, *to),
            Op::Select { from, key } => {
                let value = self.slot(*from);
                return value.is_unbound() || self.heap.key(value) == *key;
            }
            Op::IsBound(slot) => return !self.slot(*slot).is_unbound(),
            Op::Unify {
                left,
                right,
                may_cycle,
            } => {
                let care = if *may_cycle { Care::Occurs } else { Care::None };
                return self
                    .heap
                    .unify_resolved(self.get(left), self.get(right), care);
            }
            Op::Differ { left, right } => return self.differ(self.get(left), self.get(right)),
            Op::Try => self.push_choice(instruction.target, instruction),
            Op::Guard(mark) => {
                self.set(*mark, Value::count(self.choices.len()));
                self.push_choice(instruction.target, instruction);
            }
            Op::Cut(mark) => {
                if let Value::Integer(count) = self.slot(*mark) {
                    self.cut(count as usize);
                }
            }
            Op::Count {
                to,
                next,
                last,
                step,
            } => {
                let value = self.slot(*next);
                self.set(*to, value);
                if let (Value::Integer(now), Value::Integer(step), false) =
                    (value, self.get(step), value == self.slot(*last))
                {
                    self.set(*next, Value::Integer(now + step));
                    self.push_choice(address, instruction);
                }
            }
            Op::NextElement { to, list } => {
                let Value::Cons(cell) = self.slot(*list) else {
                    return false;
                };
                self.set(*to, self.heap.cells[cell]);
                self.set(*list, self.heap.cells[cell + 1]);
                if self.slot(*list) != Value::Nil {
                    self.push_choice(address, instruction);
                }
            }
            Op::Tick => self.ticks = self.ticks.saturating_add(1),
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn differ(&mut self, left: Value, right: Value) -> bool {
        if left.is_immediate() && right.is_immediate() {
            left != right
        } else {
            !self.heap.trial(|heap| heap.unify(left, right))
        }
    }

    fn build(&mut self, to: Slot, name: usize, arguments: &[Operand]) {
        let compound = Value::Compound(self.heap.cells.len());
        self.heap.cells.push(Value::header(name, arguments.len()));
        for argument in arguments {
            let value = self.get(argument);
            self.heap.cells.push(value);
        }
        self.set(to, compound);
    }

    fn take_apart(&mut self, from: Slot, header: Value, to: Slot) -> bool {
        let Value::Compound(cell) = self.slot(from) else {
            return false;
        };
        if self.heap.cells[cell] != header {
            return false;
        }
        let (_, arguments) = self.heap.store.parts(cell);
        self.stack[self.frame + to as usize..][..arguments.len()].copy_from_slice(arguments);
        true
    }
}
