//! Finding the cell of a field, as machine code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{BlockArg, InstBuilder, Value};

use super::translate::Translator;
use crate::code::Register;
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::{State, fields};

impl Translator<'_> {
    /// Wrapping is done here too, without a call, so that loops over fields can hoist their loads.
    pub fn cell_index(&mut self, operands: [Register; 3]) -> Value {
        let [field, column, row] = operands.map(|operand| self.read(operand, I64));
        let block = self.block_address(field);
        let [width, height] = [fields::WIDTH, fields::HEIGHT]
            .map(|offset| self.load(I64, block, offset as usize * WORD_BYTES));
        let axes = [(column, width), (row, height)];
        let [has_column, has_row] = axes.map(|(index, size)| {
            self.builder
                .ins()
                .icmp(IntCC::UnsignedLessThan, index, size)
        });
        let is_inside = self.builder.ins().band(has_column, has_row);

        let (outside, end) = (self.builder.create_block(), self.builder.create_block());
        let found = [(); 2].map(|()| self.builder.append_block_param(end, I64));
        let given = [column, row].map(BlockArg::Value);
        self.builder
            .ins()
            .brif(is_inside, end, &given, outside, &[]);
        self.builder.set_cold_block(outside);
        self.enter(outside);
        let is_torus = self.field(I8, offset_of!(State, space.map.is_torus));
        self.require(is_torus, &[field, column, row]);
        let wrapping = self.builder.current_block().expect("the check goes on");
        self.builder.set_cold_block(wrapping);
        // A field has at least one column and one row, so neither division can trap.
        let wrapped = axes.map(|(index, size)| {
            let remainder = self.builder.ins().srem(index, size);
            let positive = self.builder.ins().iadd(remainder, size);
            BlockArg::Value(self.builder.ins().urem(positive, size))
        });
        self.builder.ins().jump(end, &wrapped);

        self.enter(end);
        let row_start = self.builder.ins().imul(found[1], width);
        self.builder.ins().iadd(row_start, found[0])
    }
}
