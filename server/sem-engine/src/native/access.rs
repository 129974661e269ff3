//! The operations that read, change and check the state, as machine code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use super::memory::Subject;
use super::translate::Translator;
use crate::code::{Operation, Register};
use crate::ir::OwnerId;
use crate::runtime::heap::{List, WORD_BYTES};
use crate::runtime::objects::{FIRST_CLASS_TAG, GONE, INITIALISING, REMOVED, Table};
use crate::runtime::{State, Word};

impl Translator<'_> {
    pub fn fetch(&mut self, operation: Operation, [a, b]: [Register; 2], ty: Type) -> Value {
        let a = self.read(a, I64);
        let (address, offset) = match operation {
            Operation::Global(global) => return self.global(ty, global, false),
            Operation::FixedGlobal(global) => return self.global(ty, global, true),
            Operation::Current => (self.state, offset_of!(State, current.0)),
            Operation::World => (self.state, offset_of!(State, world.0)),
            Operation::Time => (self.state, offset_of!(State, time)),
            Operation::IsRecording => return self.field(I8, offset_of!(State, space.is_recording)),
            Operation::Load(offset) => (self.block_address(a), offset as usize * WORD_BYTES),
            Operation::Length => return self.list_field(a, offset_of!(List, length)),
            Operation::Element | Operation::PresentElement => {
                let index = self.read(b, I64);
                (
                    self.element_address(a, index, matches!(operation, Operation::Element)),
                    0,
                )
            }
            _ => unreachable!("{operation:?} fetches nothing"),
        };
        self.load(ty, address, offset)
    }

    pub fn fetch_from_object(&mut self, operation: Operation, object: Register, ty: Type) -> Value {
        // Only this object is known to exist before the loop's own checks.
        let is_acting = self.routine.acting == Some(object);
        let object = self.subject(object);
        let (loaded, is_steady) = match operation {
            Operation::Get(column) => {
                let address = self.variable(object, column);
                let loaded = if column.is_narrow {
                    let flags = MemFlagsData::trusted();
                    self.builder.ins().uload8(I64, flags, address, 0)
                } else {
                    self.load(ty, address, 0)
                };
                let hoistable = self.hoistable_loop.as_ref();
                (
                    loaded,
                    hoistable.is_some_and(|hoistable| hoistable.leaves_column(column)),
                )
            }
            Operation::Coordinate(axis) => {
                let position = self.table_item(
                    object,
                    offset_of!(Table, positions.address),
                    size_of::<[f64; 2]>(),
                );
                (self.load(ty, position, axis * size_of::<f64>()), true)
            }
            Operation::Stage => {
                let address = self.stage_address(object);
                (self.load(I32, address, 0), false)
            }
            Operation::Activity => {
                let address = self.stage_address(object);
                let stage = self.load(I32, address, 0);
                // While an object is being initialised, its stage counts its variables instead.
                let is_complete = self.lacks_flag(object, INITIALISING);
                let (stage, entry) = (self.convert(stage, I64), self.word(0));
                let stage = self.builder.ins().select(is_complete, stage, entry);
                let values = self.table_buffer(object, offset_of!(Table, activity_values.address));
                let address = self.item_address(values, stage, WORD_BYTES);
                (self.load(I64, address, 0), false)
            }
            Operation::IsAlive => (self.lacks_flag(object, REMOVED), false),
            _ => unreachable!("{operation:?} fetches nothing from an object"),
        };
        if is_acting && is_steady {
            self.steady(loaded)
        } else {
            loaded
        }
    }

    pub fn change(&mut self, operation: &Operation, operands: [Register; 3]) {
        let ([a, b, c], object) = (
            operands.map(|operand| self.read_as_is(operand)),
            self.subject(operands[0]),
        );
        let (value, address, offset) = match *operation {
            Operation::SetGlobal(global) => (a, self.globals(), global.index() * WORD_BYTES),
            Operation::SetCurrent => (a, self.state, offset_of!(State, current.0)),
            Operation::Store(offset) => (b, self.block_address(a), offset as usize * WORD_BYTES),
            Operation::Set(column) => {
                let value = if column.is_narrow {
                    self.builder.ins().ireduce(I8, b)
                } else {
                    b
                };
                (value, self.variable(object, column), 0)
            }
            Operation::SetStage => (
                self.builder.ins().ireduce(I32, b),
                self.stage_address(object),
                0,
            ),
            Operation::SetElement => (c, self.element_address(a, b, true), 0),
            Operation::Clear => (self.word(0), self.list_address(a), offset_of!(List, length)),
            Operation::Push => return self.push(operation, a, b),
            _ => unreachable!("{operation:?} changes nothing"),
        };
        self.store(value, address, offset);
    }

    pub fn transit(&mut self, object: Register, from: u32, to: u32) {
        let object = self.subject(object);
        let address = self.stage_address(object);
        let stage = self.builder.ins().iconst(I32, i64::from(to));
        self.store(stage, address, 0);
        let is_alive = self.lacks_flag(object, REMOVED);
        let change = self.convert(is_alive, I64);
        let counts = self.table_buffer(object, offset_of!(Table, stage_counts.address));
        let [from, to] = [from, to].map(|stage| stage as usize * size_of::<i64>());
        let left = self.load(I64, counts, from);
        let left = self.builder.ins().isub(left, change);
        self.store(left, counts, from);
        let entered = self.load(I64, counts, to);
        let entered = self.builder.ins().iadd(entered, change);
        self.store(entered, counts, to);
    }

    fn stage_address(&mut self, object: Subject) -> Value {
        self.table_item(object, offset_of!(Table, stages.address), size_of::<u32>())
    }

    fn list_field(&mut self, list: Value, offset: usize) -> Value {
        let address = self.list_address(list);
        self.load_steady(I64, address, offset)
    }

    fn element_address(&mut self, list: Value, index: Value, is_checked: bool) -> Value {
        if is_checked {
            let length = self.list_field(list, offset_of!(List, length));
            let is_in_range = self
                .builder
                .ins()
                .icmp(IntCC::UnsignedLessThan, index, length);
            self.require(is_in_range, &[list, index]);
        }
        let first = self.list_field(list, offset_of!(List, address));
        self.item_address(first, index, WORD_BYTES)
    }

    fn push(&mut self, operation: &Operation, list: Value, value: Value) {
        let length = self.list_field(list, offset_of!(List, length));
        let room = self.list_field(list, offset_of!(List, room));
        let has_room = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, length, room);
        self.unless(has_room, operation, [list, value], |translator| {
            let (address, slot) = (
                translator.list_address(list),
                translator.element_address(list, length, false),
            );
            translator.store(value, slot, 0);
            let longer = translator.builder.ins().iadd_imm_u(length, 1);
            translator.store(longer, address, offset_of!(List, length));
        });
    }

    pub fn check(&mut self, operation: &Operation, object: Register) {
        let object = self.subject(object);
        match *operation {
            Operation::Poll => self.poll(),
            Operation::CheckGlobal(global) => {
                let ready = self.fixed_field(offset_of!(State, ready_globals));
                let is_ready = self.builder.ins().icmp_imm_u(
                    IntCC::UnsignedGreaterThan,
                    ready,
                    i64::from(global.0),
                );
                self.require(is_ready, &[]);
            }
            Operation::CheckMember(_) => {
                let is_complete = self.lacks_flag(object, INITIALISING);
                self.unless(is_complete, operation, [object.value; 2], |_| {});
            }
            Operation::CheckUsable => {
                self.require(object.value, &[object.value]);
                self.require_usable(object);
            }
            Operation::CheckOwner(owner) => self.check_owner(object, owner),
            _ => unreachable!("{operation:?} checks nothing"),
        }
    }

    fn check_owner(&mut self, object: Subject, owner: OwnerId) {
        let classes = self.shared.schema.classes_with(owner);
        if object.class.is_some_and(|class| classes.contains(class)) {
            return self.require_usable(object);
        }
        let tag = self.builder.ins().ushr_imm_u(object.value, 32);
        let first = i64::from(FIRST_CLASS_TAG + classes.first.0);
        let position = self.builder.ins().iadd_imm_s(tag, -first);
        let is_among = match classes.belongs.len() {
            1 => self.builder.ins().icmp_imm_u(IntCC::Equal, tag, first),
            count => self
                .builder
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, position, count as i64),
        };
        self.require(is_among, &[object.value]);
        if classes.belongs.contains(&false) {
            let table = self.word(classes.belongs.as_ptr().expose_provenance() as Word);
            let address = self.item_address(table, position, 1);
            let belongs = self.load(I8, address, 0);
            self.require(belongs, &[object.value]);
        }
        self.require_usable(Subject {
            class: classes.only(),
            ..object
        });
    }

    fn require_usable(&mut self, object: Subject) {
        let is_usable = self.lacks_flag(object, GONE);
        self.require(is_usable, &[object.value]);
    }

    fn lacks_flag(&mut self, object: Subject, flag: u8) -> Value {
        let address = self.table_item(object, offset_of!(Table, flags.address), 1);
        let flags = self.load(I8, address, 0);
        let flag = self.builder.ins().band_imm_u(flags, i64::from(flag));
        self.builder.ins().icmp_imm_u(IntCC::Equal, flag, 0)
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
