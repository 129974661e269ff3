//! Where the machine code finds things in the state.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use super::translate::Translator;
use crate::code::Register;
use crate::ir::{ClassId, GlobalId};
use crate::runtime::heap::{Buffer, List, WORD_BYTES};
use crate::runtime::objects::{FIRST_CLASS_TAG, Table};
use crate::runtime::space::Axis;
use crate::runtime::{Column, State};

/// For a load that Cranelift may share, and move to wherever its address is known.
const MOVABLE: MemFlagsData = MemFlagsData::trusted().with_readonly().with_can_move();

/// The arrays that the state points to. Only that of the lists ever moves.
#[derive(Clone, Copy)]
enum Array {
    Globals,
    Tables,
    Words,
    Bytes,
    Lists,
}

const ARRAY_OFFSETS: [usize; 5] = [
    offset_of!(State, globals.address),
    offset_of!(State, objects.tables.address),
    offset_of!(State, objects.words.address),
    offset_of!(State, objects.bytes.address),
    offset_of!(State, heap.lists.address),
];

impl Translator<'_> {
    fn array(&mut self, array: Array) -> Value {
        let offset = ARRAY_OFFSETS[array as usize];
        match array {
            Array::Lists => self.load_steady(I64, self.state, offset),
            _ => self.fixed_field(offset),
        }
    }

    pub fn load(&mut self, ty: Type, address: Value, offset: usize) -> Value {
        self.builder
            .ins()
            .load(ty, MemFlagsData::trusted(), address, offset as i32)
    }

    /// See [`Self::steady`].
    pub fn load_steady(&mut self, ty: Type, address: Value, offset: usize) -> Value {
        let loaded = self.load(ty, address, offset);
        self.steady(loaded)
    }

    pub fn store(&mut self, value: Value, address: Value, offset: usize) {
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), value, address, offset as i32);
    }

    /// A field of the state.
    pub fn field(&mut self, ty: Type, offset: usize) -> Value {
        self.load(ty, self.state, offset)
    }

    /// One that cannot change during a call from the engine.
    pub fn fixed_field(&mut self, offset: usize) -> Value {
        let (state, offset) = (self.state, offset as i32);
        let loaded = self.builder.ins().load(I64, MOVABLE, state, offset);
        self.steady(loaded)
    }

    pub fn axis_field(&mut self, ty: Type, axis: usize, offset: usize) -> Value {
        let axis = offset_of!(State, space.map.axes) + axis * size_of::<Axis>();
        self.load_steady(ty, self.state, axis + offset)
    }

    pub fn globals(&mut self) -> Value {
        self.array(Array::Globals)
    }

    pub fn global(&mut self, ty: Type, global: GlobalId, is_fixed: bool) -> Value {
        let (globals, offset) = (self.globals(), global.index() * WORD_BYTES);
        if is_fixed {
            let loaded = self.builder.ins().load(ty, MOVABLE, globals, offset as i32);
            return self.steady(loaded);
        }
        match &self.hoistable_loop {
            Some(hoistable) if hoistable.leaves_global(global) => {
                self.load_steady(ty, globals, offset)
            }
            _ => self.load(ty, globals, offset),
        }
    }

    pub fn item_address(&mut self, first: Value, index: Value, item_bytes: usize) -> Value {
        let offset = self.builder.ins().imul_imm_u(index, item_bytes as i64);
        self.builder.ins().iadd(first, offset)
    }

    /// The index in a reference, or an object's slot.
    fn lower_half(&mut self, reference: Value) -> Value {
        let lower = self.builder.ins().ireduce(I32, reference);
        self.builder.ins().uextend(I64, lower)
    }

    /// It holds only until the next allocation, as do the addresses below.
    pub fn block_address(&mut self, block: Value) -> Value {
        let (blocks, index) = (
            self.field(I64, offset_of!(State, heap.blocks.address)),
            self.lower_half(block),
        );
        self.item_address(blocks, index, WORD_BYTES)
    }

    pub fn list_address(&mut self, list: Value) -> Value {
        let (lists, index) = (self.array(Array::Lists), self.lower_half(list));
        self.item_address(lists, index, size_of::<List>())
    }

    /// Out of range for `null`.
    pub fn class_of(&mut self, object: Value) -> Value {
        let tag = self.builder.ins().ushr_imm_u(object, 32);
        self.builder
            .ins()
            .iadd_imm_s(tag, -i64::from(FIRST_CLASS_TAG))
    }

    /// The address of an object's item in one of the columns of [`Table`].
    pub fn table_item(
        &mut self,
        object: Subject,
        column_offset: usize,
        item_bytes: usize,
    ) -> Value {
        let column = self.table_buffer(object, column_offset);
        self.item_in_column(object, column, item_bytes)
    }

    /// The address of the first item of one of the buffers in an object's [`Table`].
    pub fn table_buffer(&mut self, object: Subject, offset: usize) -> Value {
        let tables = self.array(Array::Tables);
        self.column_address(object, tables, (size_of::<Table>(), offset as i64))
    }

    /// The address of an object's variable.
    pub fn variable(&mut self, object: Subject, column: Column) -> Value {
        let (array, item_bytes) = if column.is_narrow {
            (Array::Bytes, 1)
        } else {
            (Array::Words, WORD_BYTES)
        };
        const _: () = assert!(size_of::<Buffer<u8>>() == size_of::<Buffer<u64>>());
        let stride = size_of::<Buffer<u8>>();
        let address = if column.is_narrow {
            offset_of!(Buffer<u8>, address)
        } else {
            offset_of!(Buffer<u64>, address)
        };
        let (columns, offset) = (
            self.array(array),
            i64::from(column.origin) * stride as i64 + address as i64,
        );
        let column = self.column_address(object, columns, (stride, offset));
        self.item_in_column(object, column, item_bytes)
    }

    /// The address of a column, which is stored at `array + class * stride + offset`.
    fn column_address(
        &mut self,
        object: Subject,
        array: Value,
        (stride, offset): (usize, i64),
    ) -> Value {
        match object.class {
            Some(class) => {
                let address = self
                    .builder
                    .ins()
                    .iadd_imm_s(array, (class.index() * stride) as i64 + offset);
                self.load_steady(I64, address, 0)
            }
            None => {
                let class = self.class_of(object.value);
                let address = self.item_address(array, class, stride);
                let address = self.builder.ins().iadd_imm_s(address, offset);
                self.load(I64, address, 0)
            }
        }
    }

    fn item_in_column(&mut self, object: Subject, column: Value, item_bytes: usize) -> Value {
        let slot = self.lower_half(object.value);
        self.item_address(column, slot, item_bytes)
    }

    pub fn subject(&mut self, object: Register) -> Subject {
        Subject {
            value: self.read(object, I64),
            class: self.routine.classes.get(&object).copied(),
        }
    }
}

/// An object that is not `null`, and its class if that is known.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub value: Value,
    pub class: Option<ClassId>,
}
