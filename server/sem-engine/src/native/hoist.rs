//! Moves out of a loop the loads whose results it cannot change. Cranelift does that only up to the
//! loop's first way out, and each check is one.

use std::ops::Range;

use cranelift_codegen::ir::{Inst, Opcode, Value, ValueDef};
use rustc_hash::FxHashSet;

use super::translate::Translator;
use crate::code::{Instruction, Operation};
use crate::ir::GlobalId;
use crate::runtime::Column;

/// A loop in which no column or list moves or grows, and no object moves.
pub(super) struct HoistableLoop {
    pub end: usize,
    /// The jump into it.
    entrance: Inst,
    /// Values with lower numbers were made before it.
    first_value: usize,
    hoisted: FxHashSet<Value>,
    /// Those that it assigns, or that may not be initialised.
    unsteady_globals: Vec<GlobalId>,
    assigned_columns: Vec<Column>,
}

impl HoistableLoop {
    pub fn leaves_global(&self, global: GlobalId) -> bool {
        !self.unsteady_globals.contains(&global)
    }

    pub fn leaves_column(&self, column: Column) -> bool {
        !self.assigned_columns.contains(&column)
    }
}

impl Translator<'_> {
    pub fn prepare_loop(&mut self, body: Range<usize>, entrance: Inst) {
        let instructions = &self.routine.instructions[body.clone()];
        if self.hoistable_loop.is_some() || !instructions.iter().all(Instruction::allows_hoisting) {
            return;
        }
        let (mut unsteady_globals, mut assigned_columns) = (Vec::new(), Vec::new());
        for instruction in instructions {
            if let Instruction::Apply { operation, .. } = instruction {
                match *operation {
                    Operation::SetGlobal(global) | Operation::CheckGlobal(global) => {
                        unsteady_globals.push(global);
                    }
                    Operation::Set(column) => assigned_columns.push(column),
                    _ => {}
                }
            }
        }
        self.hoistable_loop = Some(HoistableLoop {
            end: body.end,
            entrance,
            first_value: self.builder.func.dfg.num_values(),
            hoisted: FxHashSet::default(),
            unsteady_globals,
            assigned_columns,
        });
    }

    /// Moves a load before the loop, if its address can be computed there. The loop must not change
    /// what it loads, and the address must be valid even if one of the loop's checks fails.
    pub fn steady(&mut self, loaded: Value) -> Value {
        self.hoist_definition(loaded);
        loaded
    }

    fn hoist_definition(&mut self, value: Value) -> bool {
        let dfg = &self.builder.func.dfg;
        let (Some(_), ValueDef::Result(inst, _)) = (&self.hoistable_loop, dfg.value_def(value))
        else {
            return false;
        };
        let operands = dfg.inst_args(inst).to_vec();
        let can_move = operands.into_iter().all(|operand| self.hoist(operand));
        if let Some(hoistable) = self.hoistable_loop.as_mut().filter(|_| can_move) {
            let layout = &mut self.builder.func.layout;
            layout.remove_inst(inst);
            layout.insert_inst(inst, hoistable.entrance);
            hoistable.hoisted.insert(value);
        }
        can_move
    }

    /// Tells whether an address, or a part of one, is now known before the loop.
    fn hoist(&mut self, value: Value) -> bool {
        let is_before = |hoistable: &HoistableLoop| {
            (value.as_u32() as usize) < hoistable.first_value || hoistable.hoisted.contains(&value)
        };
        if self.hoistable_loop.as_ref().is_some_and(is_before) {
            return true;
        }
        let dfg = &self.builder.func.dfg;
        let opcode = (dfg.value_def(value).inst()).map(|inst| dfg.insts[inst].opcode());
        let is_arithmetic = matches!(
            opcode,
            Some(Opcode::Iconst | Opcode::Iadd | Opcode::Imul | Opcode::Ireduce | Opcode::Uextend)
        );
        is_arithmetic && self.hoist_definition(value)
    }
}
