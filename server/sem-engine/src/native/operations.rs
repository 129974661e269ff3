//! The operations as machine code, and here the arithmetic. `Operation::perform` defines each.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::translate::Translator;
use crate::code::{Comparison, Operation, Register};
use crate::runtime::space::Axis;

impl Translator<'_> {
    /// `ty` is that of the result, if there is one.
    pub fn operation(
        &mut self,
        operation: &Operation,
        operands: [Register; 4],
        ty: Type,
    ) -> Option<Value> {
        use Operation::*;
        let [a, b, c, _] = operands;
        Some(match *operation {
            Add | Subtract | Multiply | Divide | Remainder | Negate | Advance | Compare(_)
            | Not | Both | Either => {
                let (m, n) = (self.read(a, I64), self.read(b, I64));
                self.on_integers(*operation, m, n)
            }
            AddDoubles | SubtractDoubles | MultiplyDoubles | DivideDoubles | CompareDoubles(_)
            | Offset(_) => {
                let (x, y) = (self.read(a, F64), self.read(b, F64));
                self.on_doubles(*operation, x, y)
            }
            NegateDouble | Absolute | SquareRoot | Floor | Ceiling | Truncate | Cell(_) => {
                let x = self.read(a, F64);
                self.on_double(*operation, x)
            }
            ToDouble => {
                let m = self.read(a, I64);
                self.builder.ins().fcvt_from_sint(F64, m)
            }
            Choose => {
                let (condition, yes, no) = (self.read(a, I64), self.read(b, ty), self.read(c, ty));
                self.builder.ins().select(condition, yes, no)
            }
            MixColor => {
                let parts = [a, b, c].map(|part| self.read(part, I64));
                self.mix_color(parts)
            }
            Helper(helper) => {
                let arguments = operands.map(|operand| self.read(operand, I64));
                self.call_support(helper.direct as *const (), &arguments)
            }
            CellIndex => self.cell_index([a, b, c]),
            Transit { from, to } => {
                self.transit(a, from, to);
                return None;
            }
            Get(_) | Coordinate(_) | Stage | Activity | IsAlive => {
                self.fetch_from_object(*operation, a, ty)
            }
            Global(_) | FixedGlobal(_) | Current | World | Time | IsRecording | Load(_)
            | Length | Element | PresentElement => self.fetch(*operation, [a, b], ty),
            SetGlobal(_) | SetCurrent | Store(_) | Set(_) | SetStage | SetElement | Push
            | Clear => {
                self.change(operation, [a, b, c]);
                return None;
            }
            CheckGlobal(_) | CheckMember(_) | CheckOwner(_) | CheckUsable | Poll => {
                self.check(operation, a);
                return None;
            }
        })
    }

    fn on_integers(&mut self, operation: Operation, m: Value, n: Value) -> Value {
        let zero = self.word(0);
        let ins = self.builder.ins();
        let (result, overflows) = match operation {
            Operation::Add => ins.sadd_overflow(m, n),
            Operation::Subtract => ins.ssub_overflow(m, n),
            Operation::Multiply => ins.smul_overflow(m, n),
            Operation::Negate => ins.ssub_overflow(zero, m),
            Operation::Advance => return ins.iadd(m, n),
            Operation::Compare(comparison) => return ins.icmp(conditions(comparison).0, m, n),
            Operation::Both => return ins.band(m, n),
            Operation::Either => return ins.bor(m, n),
            Operation::Not => return ins.icmp(IntCC::Equal, m, zero),
            _ => return self.divide(operation, m, n),
        };
        self.refuse(overflows, &[m, n]);
        result
    }

    fn divide(&mut self, operation: Operation, m: Value, n: Value) -> Value {
        self.require(n, &[m, n]);
        if let Operation::Remainder = operation {
            return self.builder.ins().srem(m, n);
        }
        let is_least = self.builder.ins().icmp_imm_s(IntCC::Equal, m, i64::MIN);
        let negates = self.builder.ins().icmp_imm_s(IntCC::Equal, n, -1);
        let overflows = self.builder.ins().band(is_least, negates);
        self.refuse(overflows, &[m, n]);
        self.builder.ins().sdiv(m, n)
    }

    fn on_doubles(&mut self, operation: Operation, x: Value, y: Value) -> Value {
        match operation {
            Operation::AddDoubles => self.builder.ins().fadd(x, y),
            Operation::SubtractDoubles => self.builder.ins().fsub(x, y),
            Operation::MultiplyDoubles => self.builder.ins().fmul(x, y),
            Operation::DivideDoubles => self.builder.ins().fdiv(x, y),
            Operation::CompareDoubles(comparison) => {
                self.builder.ins().fcmp(conditions(comparison).1, x, y)
            }
            Operation::Offset(axis) => self.offset(axis, x, y),
            _ => unreachable!("{operation:?} does not take two doubles"),
        }
    }

    fn on_double(&mut self, operation: Operation, x: Value) -> Value {
        match operation {
            Operation::NegateDouble => self.builder.ins().fneg(x),
            Operation::Absolute => self.builder.ins().fabs(x),
            Operation::SquareRoot => self.builder.ins().sqrt(x),
            Operation::Floor => self.builder.ins().floor(x),
            Operation::Ceiling => self.builder.ins().ceil(x),
            Operation::Truncate => {
                for (condition, bound) in [
                    (FloatCC::GreaterThanOrEqual, i64::MIN),
                    (FloatCC::LessThan, i64::MAX),
                ] {
                    let bound = self.builder.ins().f64const(bound as f64);
                    let fits = self.builder.ins().fcmp(condition, x, bound);
                    self.require(fits, &[x]);
                }
                self.builder.ins().fcvt_to_sint_sat(I64, x)
            }
            Operation::Cell(axis) => {
                let whole = self.builder.ins().floor(x);
                let cell = self.builder.ins().fcvt_to_sint_sat(I64, whole);
                let last = self.axis_field(I64, axis, offset_of!(Axis, last_cell));
                self.builder.ins().smin(cell, last)
            }
            _ => unreachable!("{operation:?} does not take one double"),
        }
    }

    fn offset(&mut self, axis: usize, from: Value, to: Value) -> Value {
        let direct = self.builder.ins().fsub(to, from);
        let length = self.builder.ins().fabs(direct);
        let half_period = self.axis_field(F64, axis, offset_of!(Axis, half_period));
        let is_long = self
            .builder
            .ins()
            .fcmp(FloatCC::GreaterThan, length, half_period);
        let (around, end) = (self.builder.create_block(), self.builder.create_block());
        let offset = self.builder.append_block_param(end, F64);
        self.builder
            .ins()
            .brif(is_long, around, &[], end, &[direct.into()]);
        self.builder.set_cold_block(around);
        self.enter(around);
        let period = self.axis_field(F64, axis, offset_of!(Axis, period));
        let lap = self.builder.ins().fcopysign(period, direct);
        let shorter = self.builder.ins().fsub(direct, lap);
        self.builder.ins().jump(end, &[shorter.into()]);
        self.enter(end);
        offset
    }

    fn mix_color(&mut self, parts: [Value; 3]) -> Value {
        let (mut color, mut all) = (parts[0], parts[0]);
        for &part in &parts[1..] {
            let shifted = self.builder.ins().ishl_imm_u(color, 8);
            color = self.builder.ins().bor(shifted, part);
            all = self.builder.ins().bor(all, part);
        }
        let fits = self
            .builder
            .ins()
            .icmp_imm_u(IntCC::UnsignedLessThan, all, 256);
        self.require(fits, &parts);
        color
    }
}

fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::GreaterOrEqual => {
            (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
        }
    }
}
