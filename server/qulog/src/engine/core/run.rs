//! The loop for the instructions that need nothing but their thread.

use super::{Core, Exit};
use crate::engine::heap::Care;
use crate::engine::instruction::{
    Address, Code, FAIL, FIRST_ARGUMENT, Instruction, Op, Operand, Slot, Tail,
};
use crate::engine::value::Value;

/// A thread's turn ends after so many `repeat` passes and calls of the program's actions.
const TURN: u32 = 10_000;

impl Core {
    /// Each call and each backtrack takes one of `fuel`.
    pub fn run(&mut self, code: Code<'_>, fuel: &mut u32) -> Exit {
        let mut address = self.address;
        // One flat `match` is one jump for each instruction.
        let exit = loop {
            let instruction = code.at(address);
            let succeeds = match &instruction.op {
                Op::Call {
                    routine,
                    arguments,
                    tail,
                } => {
                    let (routine, top) = (code.image.routines[*routine], self.top(instruction));
                    let has_grown = self.make_room(top, routine);
                    self.call(arguments, top, *tail, address);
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
                Op::Fail | Op::Jump => false,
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
                Op::Move { to, from } => self.keep(*to, self.get(from)),
                Op::Result(to) => self.keep(*to, self.result),
                Op::NewVariable(to) => {
                    let variable = self.heap.variable();
                    self.keep(*to, variable)
                }
                Op::String { to, text } => {
                    let string = self.heap.string(text.clone());
                    self.keep(*to, string)
                }
                Op::Cons { to, head, tail } => {
                    let (head, tail) = (self.get(head), self.get(tail));
                    let list = self.heap.cons(head, tail);
                    self.keep(*to, list)
                }
                Op::Compound {
                    to,
                    name,
                    arguments,
                } => self.build(*to, *name, arguments),
                Op::TakeCons { from, to } => self.take_cons(*from, *to, *to + 1),
                Op::TakeCompound { from, header, to } => self.take_apart(*from, *header, *to),
                Op::Select { from, key } => self.may_have_key(self.slot(*from), *key),
                Op::IsBound(slot) => !self.slot(*slot).is_unbound(),
                Op::Unify {
                    left,
                    right,
                    may_cycle,
                } => {
                    let care = if *may_cycle { Care::Occurs } else { Care::None };
                    let (left, right) = (self.get(left), self.get(right));
                    self.heap.unify_resolved(left, right, care)
                }
                Op::Differ { left, right } => self.differ(self.get(left), self.get(right)),
                Op::Try => self.leave_choice(instruction.target, instruction),
                Op::Guard(mark) => {
                    self.set(*mark, Value::count(self.choices.len()));
                    self.leave_choice(instruction.target, instruction)
                }
                Op::Cut(mark) => {
                    if let Value::Integer(count) = self.slot(*mark) {
                        self.cut(count as usize);
                    }
                    true
                }
                Op::Count {
                    to,
                    next,
                    last,
                    step,
                } => {
                    !self.count(*to, *next, *last, step) || self.leave_choice(address, instruction)
                }
                Op::NextElement { to, list } => {
                    self.take_cons(*list, *to, *list)
                        && (self.slot(*list) == Value::Nil
                            || self.leave_choice(address, instruction))
                }
                Op::Tick if self.ticks >= TURN && self.atomic == 0 => break Exit::TurnOver,
                Op::Tick => {
                    self.ticks = self.ticks.saturating_add(1);
                    true
                }
                Op::Machine(_) => break Exit::Instruction,
            };
            if succeeds {
                address += 1;
            } else if instruction.target != FAIL && !matches!(instruction.op, Op::Fail) {
                address = instruction.target;
            } else {
                address = self.backtrack();
                *fuel = fuel.saturating_sub(1);
                if *fuel == 0 {
                    break Exit::Upkeep;
                }
            }
        };
        self.address = address;
        exit
    }

    #[inline(always)]
    fn keep(&mut self, slot: Slot, value: Value) -> bool {
        self.set(slot, value);
        true
    }

    #[inline(always)]
    fn leave_choice(&mut self, alternative: Address, instruction: &Instruction) -> bool {
        self.push_choice(alternative, instruction);
        true
    }

    /// A few arguments go through registers, straight to where the callee's frame comes to be.
    #[inline(always)]
    fn call(&mut self, arguments: &[Operand], top: usize, tail: Tail, from: Address) {
        match arguments {
            [a] => {
                let a = self.get(a);
                *self.argument_slots(top, tail, from) = [a];
            }
            [a, b] => {
                let (a, b) = (self.get(a), self.get(b));
                *self.argument_slots(top, tail, from) = [a, b];
            }
            [a, b, c] => {
                let (a, b, c) = (self.get(a), self.get(b), self.get(c));
                *self.argument_slots(top, tail, from) = [a, b, c];
            }
            _ => {
                for (position, argument) in arguments.iter().enumerate() {
                    self.stack[top + FIRST_ARGUMENT as usize + position] = self.get(argument);
                }
                self.enter(top, arguments.len(), tail, from);
            }
        }
    }

    /// Enters the callee's frame.
    #[inline(always)]
    fn argument_slots<const N: usize>(
        &mut self,
        top: usize,
        tail: Tail,
        from: Address,
    ) -> &mut [Value; N] {
        self.link_frame(top, tail, from);
        let slots = &mut self.stack[self.frame + FIRST_ARGUMENT as usize..];
        slots.first_chunk_mut().expect("the frame has room")
    }

    #[inline(always)]
    fn take_cons(&mut self, from: Slot, head: Slot, tail: Slot) -> bool {
        let Value::Cons(cell) = self.slot(from) else {
            return false;
        };
        // Resolving here spares each later use the way.
        self.set(head, self.heap.resolve(self.heap.cells[cell]));
        self.keep(tail, self.heap.resolve(self.heap.cells[cell + 1]))
    }

    #[inline(always)]
    fn may_have_key(&self, value: Value, key: Value) -> bool {
        match value {
            Value::Variable(_) => true,
            Value::Cons(_) => matches!(key, Value::Cons(_)),
            Value::Nil => matches!(key, Value::Nil),
            _ => self.heap.key(value) == key,
        }
    }

    /// Tells whether more is to come.
    #[inline(always)]
    fn count(&mut self, to: Slot, next: Slot, last: Slot, step: &Operand) -> bool {
        let value = self.slot(next);
        self.set(to, value);
        match (value, self.get(step)) {
            (Value::Integer(now), Value::Integer(step)) if value != self.slot(last) => {
                self.keep(next, Value::Integer(now + step))
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn differ(&mut self, left: Value, right: Value) -> bool {
        match (left, right) {
            (Value::Integer(left), Value::Integer(right)) => left != right,
            _ if left.is_immediate() && right.is_immediate() => left != right,
            _ => !self.heap.trial(|heap| heap.unify(left, right)),
        }
    }

    fn build(&mut self, to: Slot, name: usize, arguments: &[Operand]) -> bool {
        let compound = Value::Compound(self.heap.cells.len());
        self.heap.cells.push(Value::header(name, arguments.len()));
        for argument in arguments {
            let value = self.get(argument);
            self.heap.cells.push(value);
        }
        self.keep(to, compound)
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
