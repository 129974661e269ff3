//! The inner loop. It does the common cases of the common ops, and leaves all else to `perform`.

use super::code::{Code, Op, Operands};
use super::heap::Value;
use super::machine::Machine;

impl Machine {
    /// Runs up to the first op that needs more, and changes nothing for that one.
    #[inline]
    pub fn run_simple_ops(&mut self, code: &Code) {
        while let Some(next) = self.try_op(code.ops[self.frame.address]) {
            self.frame.address = next;
        }
    }

    /// Gives the address of the next op.
    #[inline(always)]
    fn try_op(&mut self, op: Op) -> Option<usize> {
        let (address, base) = (self.frame.address, self.frame.base);
        let (stack, heap) = (&mut self.stack[..], &mut self.heap);
        let jump_if =
            |jumps: bool, target: u32| Some(if jumps { target as usize } else { address + 1 });
        match op {
            Op::Move { to, from } => stack[to.at(base)] = set(stack[from.at(base)])?,
            Op::Get { to, object, name } => {
                let Value::Object(object) = stack[object.at(base)] else {
                    return None;
                };
                stack[to.at(base)] = heap.objects[object].get(name)?;
            }
            Op::Set { object, name, from } => {
                let Value::Object(object) = stack[object.at(base)] else {
                    return None;
                };
                let object = &mut heap.objects[object];
                let position = object.position(name)?;
                object.attributes[position].1 = scalar(stack[from.at(base)])?;
            }
            Op::Add(operands) => calculate(stack, base, operands, |left, right| left + right)?,
            Op::Subtract(operands) => calculate(stack, base, operands, |left, right| left - right)?,
            Op::Multiply(operands) => calculate(stack, base, operands, |left, right| left * right)?,
            // Division by zero gives nothing finite either.
            Op::Divide(operands) => calculate(stack, base, operands, |left, right| left / right)?,
            Op::Compare {
                comparison,
                to,
                left,
                right,
            } => {
                let holds = comparison.holds(
                    &number(stack[left.at(base)])?,
                    &number(stack[right.at(base)])?,
                );
                stack[to.at(base)] = truth(holds);
            }
            Op::Test { wanted, to, from } => {
                stack[to.at(base)] = truth((number(stack[from.at(base)])? != 0.0) == wanted);
            }
            Op::Jump(target) => return Some(target as usize),
            Op::JumpIf {
                truth,
                condition,
                target,
            } => {
                return jump_if((number(stack[condition.at(base)])? != 0.0) == truth, target);
            }
            Op::JumpUnless {
                comparison,
                left,
                right,
                target,
            } => {
                let holds = comparison.holds(
                    &number(stack[left.at(base)])?,
                    &number(stack[right.at(base)])?,
                );
                return jump_if(!holds, target);
            }
            Op::Repeat(target) if self.fuel > 0 => {
                self.fuel -= (address - target as usize) as isize;
                return Some(target as usize);
            }
            Op::Next { to, copy, .. } => {
                let Value::List(copy) = stack[copy.at(base)] else {
                    return None;
                };
                stack[to.at(base)] = Value::Object(heap.lists[copy].objects.pop_front()?);
            }
            Op::Point(point) if self.probe.as_ref().is_some_and(|probe| probe.pass(point)) => {
                return None;
            }
            Op::Point(_) => {}
            _ => return None,
        }
        Some(address + 1)
    }
}

#[inline(always)]
fn calculate(
    stack: &mut [Value],
    base: usize,
    operands: Operands,
    operation: impl Fn(f64, f64) -> f64,
) -> Option<()> {
    let result = operation(
        number(stack[operands.left.at(base)])?,
        number(stack[operands.right.at(base)])?,
    );
    result
        .is_finite()
        .then(|| stack[operands.to.at(base)] = Value::Number(result))
}

#[inline(always)]
fn number(value: Value) -> Option<f64> {
    if let Value::Number(number) = value {
        Some(number)
    } else {
        None
    }
}

#[inline(always)]
fn scalar(value: Value) -> Option<Value> {
    matches!(value, Value::Number(_) | Value::String(_)).then_some(value)
}

#[inline(always)]
fn set(value: Value) -> Option<Value> {
    (!matches!(value, Value::Unset)).then_some(value)
}

#[inline(always)]
fn truth(holds: bool) -> Value {
    Value::Number(f64::from(u8::from(holds)))
}
