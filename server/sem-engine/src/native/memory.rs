//! How the machine code reaches the state and the heap.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use super::translate::Translator;
use crate::ir::GlobalId;
use crate::runtime::State;
use crate::runtime::heap::{List, WORD_BYTES};
use crate::runtime::object::STATUS;
use crate::runtime::space::Axis;

/// For what cannot change during a call from the engine: the load may be moved or shared.
const FIXED: MemFlagsData = MemFlagsData::trusted().with_readonly().with_can_move();

impl Translator<'_> {
    pub fn load(&mut self, ty: Type, address: Value, offset: usize) -> Value {
        self.builder
            .ins()
            .load(ty, MemFlagsData::trusted(), address, offset as i32)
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

    pub fn fixed_field(&mut self, offset: usize) -> Value {
        self.builder
            .ins()
            .load(I64, FIXED, self.state, offset as i32)
    }

    pub fn axis_field(&mut self, ty: Type, axis: usize, offset: usize) -> Value {
        self.field(
            ty,
            offset_of!(State, space.map.axes) + axis * size_of::<Axis>() + offset,
        )
    }

    pub fn globals(&mut self) -> Value {
        self.fixed_field(offset_of!(State, globals.address))
    }

    pub fn fixed_global(&mut self, ty: Type, global: GlobalId) -> Value {
        let globals = self.globals();
        self.builder
            .ins()
            .load(ty, FIXED, globals, (global.index() * WORD_BYTES) as i32)
    }

    pub fn word_address(&mut self, first: Value, index: Value) -> Value {
        let offset = self
            .builder
            .ins()
            .ishl_imm_u(index, i64::from(WORD_BYTES.ilog2()));
        self.builder.ins().iadd(first, offset)
    }

    /// A reference without its tag.
    fn index(&mut self, reference: Value) -> Value {
        let lower = self.builder.ins().ireduce(I32, reference);
        self.builder.ins().uextend(I64, lower)
    }

    /// It holds only until the next allocation, as does a list's.
    pub fn block_address(&mut self, block: Value) -> Value {
        let (blocks, index) = (
            self.field(I64, offset_of!(State, heap.blocks.address)),
            self.index(block),
        );
        self.word_address(blocks, index)
    }

    /// The lower half of an object's status: its class and its flags.
    pub fn status(&mut self, object: Value) -> Value {
        let address = self.block_address(object);
        self.load(I32, address, STATUS * WORD_BYTES)
    }

    pub fn list_address(&mut self, list: Value) -> Value {
        let (lists, index) = (
            self.field(I64, offset_of!(State, heap.lists.address)),
            self.index(list),
        );
        let offset = self
            .builder
            .ins()
            .imul_imm_u(index, size_of::<List>() as i64);
        self.builder.ins().iadd(lists, offset)
    }

    /// The address of an element, once the index is known to be in range.
    pub fn element_address(&mut self, list: Value, index: Value) -> Value {
        let address = self.list_address(list);
        let length = self.load(I64, address, offset_of!(List, length));
        let is_in_range = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, index, length);
        self.require(is_in_range, &[list, index]);
        let first = self.load(I64, address, offset_of!(List, address));
        self.word_address(first, index)
    }
}
