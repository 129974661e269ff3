//! Records. They never change, so one that is only taken apart again need not be made at all.

use super::Builder;
use crate::code::{Instruction, Kind, Operation, Register};
use crate::ir::ExprId;

impl Builder<'_, '_> {
    pub(super) fn record(&mut self, fields: &[(usize, ExprId)]) -> Register {
        let mut values = vec![Register::NOTHING; fields.len()];
        fields
            .iter()
            .for_each(|&(field, value)| values[field] = self.value(value));
        let record = self.block(&values);
        if self.is_optimising() {
            self.records.insert(record, values);
        }
        record
    }

    pub(super) fn field(&mut self, record: Register, field: usize, kind: Kind) -> Register {
        match self.records.get(&record) {
            Some(values) => values[field],
            None => self.apply(kind, Operation::Load(field as u32), &[record]),
        }
    }

    /// Removes the making of each record that nothing reads.
    pub(super) fn drop_unread_records(&mut self) {
        let routine = &mut self.routine;
        let mut is_read = vec![false; routine.kinds.len()];
        let mut is_kept = vec![true; routine.instructions.len()];
        // A record's register is read only after it is made, so one pass backwards sees all.
        for (instruction, is_kept) in routine.instructions.iter().zip(&mut is_kept).rev() {
            let made = match instruction {
                Instruction::Apply {
                    operation: Operation::Store(_),
                    operands,
                    ..
                } => operands[0],
                _ => instruction.written(),
            };
            *is_kept = is_read[made.index()] || !self.records.contains_key(&made);
            if *is_kept {
                instruction
                    .read()
                    .iter()
                    .for_each(|register| is_read[register.index()] = true);
            }
        }
        routine.retain(&is_kept);
    }
}
