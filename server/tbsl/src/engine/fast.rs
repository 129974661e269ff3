//! The inner loop. It does the common cases of the common ops, and leaves all else to `perform`.

use simlens_sim::MAX_CALL_DEPTH;
use simlens_sim::debug::Probe;

use super::code::{Address, Call, Callee, Code, Op, Operands, Register};
use super::heap::{List, Object, Pool};
use super::machine::{Clock, Frame, Machine};
use super::value::{Packed, Value};
use crate::syntax::Name;
use crate::syntax::ast::{Comparison, Operator};

/// The parts of a machine that simple ops touch, borrowed apart so that they stay in the
/// processor's registers.
struct Core<'a> {
    code: &'a Code,
    frame: Frame,
    stack: &'a mut [Packed],
    objects: &'a mut [Object],
    lists: &'a mut Pool<List>,
    callers: &'a mut Vec<Frame>,
    fuel: &'a mut isize,
    clock: &'a mut Clock,
    probe: Option<&'a Probe>,
}

impl Machine {
    /// Runs up to the first op that needs more, and changes nothing for that one.
    #[inline(never)]
    pub fn run_simple_ops(&mut self, code: &Code) {
        let mut core = Core {
            code,
            frame: self.frame,
            stack: &mut self.stack,
            objects: self.heap.objects.as_mut_slice(),
            lists: &mut self.heap.lists,
            callers: &mut self.callers,
            fuel: &mut self.fuel,
            clock: &mut self.clock,
            probe: self.probe.as_deref(),
        };
        let ops = &code.ops[..];
        while let Some(next) = core.try_op(&ops[core.frame.address]) {
            core.frame.address = next;
        }
        self.frame = core.frame;
    }
}

impl Core<'_> {
    /// Gives the address of the next op.
    #[inline(always)]
    fn try_op(&mut self, op: &Op) -> Option<usize> {
        match *op {
            Op::Move { to, from } => self.put(
                to,
                Some(self.get(from)).filter(|value| *value != Packed::UNSET)?,
            ),
            Op::Get { to, object, name } => self.put(
                to,
                self.objects[self.get(object).object()?.index()].get(name)?,
            ),
            Op::Set { object, name, from } => {
                let value = Some(self.get(from)).filter(|value| value.is_scalar())?;
                *self.objects[self.get(object).object()?.index()].get_mut(name)? = value;
            }
            Op::Update {
                operator,
                object,
                name,
                operand,
            } => {
                let done = self.update(operator, object, name, operand).is_some();
                return Some(self.frame.address + if done { 4 } else { 1 });
            }
            Op::Add(operands) => self.calculate(operands, |left, right| left + right)?,
            Op::Subtract(operands) => self.calculate(operands, |left, right| left - right)?,
            Op::Multiply(operands) => self.calculate(operands, |left, right| left * right)?,
            Op::Divide(operands) => self.calculate(operands, |left, right| left / right)?,
            Op::Compare {
                comparison,
                to,
                left,
                right,
            } => self.put_truth(to, self.compare(comparison, left, right)?),
            Op::Test { wanted, to, from } => {
                self.put_truth(to, (self.get(from).number()? != 0.0) == wanted)
            }
            Op::Next { to, copy, .. } => {
                let list = self.get(copy).list()?;
                let next = self.lists[list].objects.pop_front()?;
                self.put(to, Value::Object(next).pack());
            }
            Op::Jump(target) => return Some(target as usize),
            Op::JumpIf {
                truth,
                condition,
                target,
            } => {
                return self.jump_if((self.get(condition).number()? != 0.0) == truth, target);
            }
            Op::JumpUnless {
                comparison,
                left,
                right,
                target,
            } => {
                return self.jump_if(!self.compare(comparison, left, right)?, target);
            }
            Op::Repeat(target) if *self.fuel > 0 => {
                *self.fuel -= (self.frame.address - target as usize) as isize;
                return Some(target as usize);
            }
            Op::Call(call) => return self.call(call),
            Op::Return => self.frame = self.callers.pop()?,
            Op::BeginPass if self.clock.may_begin_step() => self.clock.in_step = true,
            Op::Point(point) if self.probe.is_some_and(|probe| probe.pass(point)) => return None,
            Op::Point(_) => {}
            _ => return None,
        }
        Some(self.frame.address + 1)
    }

    #[inline(always)]
    fn get(&self, register: Register) -> Packed {
        self.stack[register.at(self.frame.base)]
    }

    #[inline(always)]
    fn put(&mut self, register: Register, value: Packed) {
        self.stack[register.at(self.frame.base)] = value;
    }

    #[inline(always)]
    fn put_truth(&mut self, register: Register, holds: bool) {
        self.put(register, Value::Number(f64::from(u8::from(holds))).pack());
    }

    /// One test finds an operand that is no number, an overflow and a division by zero.
    #[inline(always)]
    fn calculate(&mut self, operands: Operands, operation: impl Fn(f64, f64) -> f64) -> Option<()> {
        let result = operation(
            self.get(operands.left).raw_number(),
            self.get(operands.right).raw_number(),
        );
        result
            .is_finite()
            .then(|| self.put(operands.to, Value::Number(result).pack()))
    }

    #[inline(always)]
    fn update(
        &mut self,
        operator: Operator,
        object: Register,
        name: Name,
        operand: Register,
    ) -> Option<()> {
        let right = self.get(operand).raw_number();
        let attribute = self.objects[self.get(object).object()?.index()].get_mut(name)?;
        let result = match operator {
            Operator::Add => attribute.raw_number() + right,
            Operator::Subtract => attribute.raw_number() - right,
            Operator::Multiply => attribute.raw_number() * right,
            _ => return None,
        };
        result
            .is_finite()
            .then(|| *attribute = Value::Number(result).pack())
    }

    #[inline(always)]
    fn compare(&self, comparison: Comparison, left: Register, right: Register) -> Option<bool> {
        let order = self
            .get(left)
            .raw_number()
            .partial_cmp(&self.get(right).raw_number())?;
        Some(comparison.holds(order))
    }

    #[inline(always)]
    fn jump_if(&self, jumps: bool, target: Address) -> Option<usize> {
        Some(if jumps {
            target as usize
        } else {
            self.frame.address + 1
        })
    }

    #[inline(always)]
    fn call(&mut self, call: Call) -> Option<usize> {
        let (routine, base) = (
            &self.code.routines[call.callee.0 as usize],
            call.first.at(self.frame.base),
        );
        let has_room =
            base + routine.registers <= self.stack.len() && self.callers.len() < MAX_CALL_DEPTH;
        if call.callee == Callee::PRINT || !has_room || *self.fuel <= 0 {
            return None;
        }
        *self.fuel -= routine.length as isize;
        self.callers.push(self.frame);
        self.frame.base = base;
        Some(routine.entry)
    }
}
