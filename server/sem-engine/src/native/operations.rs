//! The common case of each operation, as machine code. `Operation::perform` is its definition.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::support;
use super::translate::Translator;
use crate::code::{Comparison, Operation, Register};
use crate::ir::OwnerId;
use crate::runtime::heap::{List, WORD_BYTES};
use crate::runtime::object::{INITIALISING, REMOVED, STATUS};
use crate::runtime::space::Axis;
use crate::runtime::{State, Word};

const STAGE_OFFSET: usize = STATUS * WORD_BYTES + 4;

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
            | Not => {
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
                let mut arguments =
                    vec![self.word((helper as *const ()).expose_provenance() as Word)];
                arguments.extend(operands.map(|operand| self.read(operand, I64)));
                self.call_support(support::help as *const (), &arguments)
            }
            Global(_) | FixedGlobal(_) | Current | World | Time | IsRecording | Load(_) | Stage
            | IsAlive | Length | Element => self.fetch(*operation, [a, b], ty),
            SetGlobal(_) | SetCurrent | Store(_) | SetStage | SetElement | Push | Clear => {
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

    fn fetch(&mut self, operation: Operation, [a, b]: [Register; 2], ty: Type) -> Value {
        let a = self.read(a, I64);
        let (address, offset) = match operation {
            Operation::Global(global) => (self.globals(), global.index() * WORD_BYTES),
            Operation::FixedGlobal(global) => return self.fixed_global(ty, global),
            Operation::Current => (self.state, offset_of!(State, current)),
            Operation::World => (self.state, offset_of!(State, world)),
            Operation::Time => (self.state, offset_of!(State, time)),
            Operation::IsRecording => return self.field(I8, offset_of!(State, space.is_recording)),
            Operation::Load(offset) => (self.block_address(a), offset as usize * WORD_BYTES),
            Operation::Stage => {
                let address = self.block_address(a);
                let stage = self.load(I32, address, STAGE_OFFSET);
                return self.builder.ins().uextend(I64, stage);
            }
            Operation::IsAlive => return self.lacks_flag(a, REMOVED),
            Operation::Length => (self.list_address(a), offset_of!(List, length)),
            Operation::Element => {
                let index = self.read(b, I64);
                (self.element_address(a, index), 0)
            }
            _ => unreachable!("{operation:?} fetches nothing"),
        };
        self.load(ty, address, offset)
    }

    fn change(&mut self, operation: &Operation, operands: [Register; 3]) {
        let [a, b, c] = operands.map(|operand| self.read_as_is(operand));
        let (value, address, offset) = match *operation {
            Operation::SetGlobal(global) => (a, self.globals(), global.index() * WORD_BYTES),
            Operation::SetCurrent => (a, self.state, offset_of!(State, current)),
            Operation::Store(offset) => (b, self.block_address(a), offset as usize * WORD_BYTES),
            Operation::SetStage => (
                self.builder.ins().ireduce(I32, b),
                self.block_address(a),
                STAGE_OFFSET,
            ),
            Operation::SetElement => (c, self.element_address(a, b), 0),
            Operation::Clear => (self.word(0), self.list_address(a), offset_of!(List, length)),
            Operation::Push => return self.push(operation, a, b),
            _ => unreachable!("{operation:?} changes nothing"),
        };
        self.store(value, address, offset);
    }

    fn push(&mut self, operation: &Operation, list: Value, value: Value) {
        let address = self.list_address(list);
        let length = self.load(I64, address, offset_of!(List, length));
        let room = self.load(I64, address, offset_of!(List, room));
        let has_room = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, length, room);
        self.unless(has_room, operation, [list, value], |translator| {
            let first = translator.load(I64, address, offset_of!(List, address));
            let slot = translator.word_address(first, length);
            translator.store(value, slot, 0);
            let longer = translator.builder.ins().iadd_imm_u(length, 1);
            translator.store(longer, address, offset_of!(List, length));
        });
    }

    fn check(&mut self, operation: &Operation, object: Register) {
        let object = self.read(object, I64);
        let is_ordinary = match *operation {
            Operation::Poll => return self.poll(),
            Operation::CheckGlobal(global) => {
                let ready = self.fixed_field(offset_of!(State, ready_globals));
                let is_ready = self.builder.ins().icmp_imm_u(
                    IntCC::UnsignedGreaterThan,
                    ready,
                    i64::from(global.0),
                );
                return self.require(is_ready, &[]);
            }
            Operation::CheckMember(_) => self.lacks_flag(object, INITIALISING),
            Operation::CheckUsable => self.lacks_flag(object, REMOVED),
            Operation::CheckOwner(owner) => self.surely_has_owner(object, owner),
            _ => unreachable!("{operation:?} checks nothing"),
        };
        let nothing = self.word(0);
        self.unless(is_ordinary, operation, [object, nothing], |_| {});
    }

    fn lacks_flag(&mut self, object: Value, flag: Word) -> Value {
        let status = self.status(object);
        let flag = self.builder.ins().band_imm_u(status, flag as i64);
        self.builder.ins().icmp_imm_u(IntCC::Equal, flag, 0)
    }

    /// Whether the object has no flag, and one of the first classes that have the owner.
    fn surely_has_owner(&mut self, object: Value, owner: OwnerId) -> Value {
        let classes = self.shared.schema.classes_with(owner);
        let status = self.status(object);
        let first = classes.first().map_or(0, |class| class.0);
        if classes.len() == 1 {
            return self
                .builder
                .ins()
                .icmp_imm_u(IntCC::Equal, status, i64::from(first));
        }
        let bits = classes
            .iter()
            .filter_map(|class| Word::checked_shl(1, class.0 - first));
        let bits = self.word(bits.sum());
        let distance = self.builder.ins().iadd_imm_s(status, -i64::from(first));
        let is_near = self
            .builder
            .ins()
            .icmp_imm_u(IntCC::UnsignedLessThan, distance, 64);
        let shifted = self.builder.ins().ushr(bits, distance);
        let bit = self.builder.ins().ireduce(I8, shifted);
        self.builder.ins().band(bit, is_near)
    }

    /// Emits the common case, and for the others a detour through `Operation::perform`.
    fn unless(
        &mut self,
        is_common: Value,
        operation: &Operation,
        operands: [Value; 2],
        common: impl FnOnce(&mut Self),
    ) {
        let [usual, rare, end] = [(); 3].map(|()| self.builder.create_block());
        self.builder.ins().brif(is_common, usual, &[], rare, &[]);
        self.builder.set_cold_block(rare);
        self.enter(rare);
        let operation = self.word(std::ptr::from_ref(operation).expose_provenance() as Word);
        let [a, b] = operands.map(|operand| self.convert(operand, I64));
        let detour = self.function(self.shared.detour);
        self.builder
            .ins()
            .call(detour, &[self.state, operation, a, b]);
        self.leave_if_failed();
        self.builder
            .set_cold_block(self.builder.current_block().expect("the detour goes on"));
        self.builder.ins().jump(end, &[]);
        self.enter(usual);
        common(self);
        self.builder.ins().jump(end, &[]);
        self.enter(end);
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
