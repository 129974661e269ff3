//! Calls, relations and `Print`.

use std::ops::Range;

use simlens_sim::{Host, MAX_CALL_DEPTH};

use super::{Next, Performed};
use crate::engine::code::{Address, Call, Callee, Code, Register};

use crate::engine::machine::{Frame, Machine, RELATION_BYTES, Relation, Trouble, values_bytes};
use crate::engine::print::Printer;
use crate::engine::value::Packed;

impl Machine {
    fn arguments(&self, call: Call) -> Range<usize> {
        let first = call.first.at(self.frame.base);
        first..first + call.count as usize
    }

    #[inline]
    pub(super) fn call(&mut self, code: &Code, call: Call, host: &mut dyn Host) -> Performed {
        let arguments = self.arguments(call);
        if call.callee == Callee::PRINT {
            check_printable(&self.stack[arguments.clone()])?;
            Printer::new(&code.ast, &self.heap, &self.budget, host)
                .print(&self.stack[arguments])?;
            return Ok(Next::Following);
        }
        self.enter(code, call.callee, arguments.start)
    }

    #[inline]
    fn enter(&mut self, code: &Code, callee: Callee, base: usize) -> Performed {
        let routine = &code.routines[callee.0 as usize];
        if self.callers.len() == MAX_CALL_DEPTH || self.stack.len() < base + routine.registers {
            self.grow_stack(code, base + routine.registers)?;
        }
        self.callers.push(self.frame);
        self.frame = Frame {
            address: routine.entry,
            base,
        };
        self.fuel -= routine.length as isize;
        Ok(if self.fuel > 0 {
            Next::Jump(routine.entry)
        } else {
            self.rest_a_while(routine.entry)
        })
    }

    #[cold]
    fn grow_stack(&mut self, code: &Code, length: usize) -> Result<(), Trouble> {
        if self.callers.len() == MAX_CALL_DEPTH {
            return Err(format!("calls nest deeper than the limit of {MAX_CALL_DEPTH}").into());
        }
        self.reserve(code, values_bytes(length - self.stack.len()))?;
        self.stack.resize(length, Packed::UNSET);
        Ok(())
    }

    pub(super) fn relate(&mut self, code: &Code, call: Call) -> Result<(), Trouble> {
        let arguments = self.arguments(call);
        if call.callee == Callee::PRINT {
            check_printable(&self.stack[arguments.clone()])?;
        }
        self.reserve(code, RELATION_BYTES + values_bytes(arguments.len()))?;
        let start = self.related.len();
        self.related.extend(&self.stack[arguments]);
        let arguments = start..self.related.len();
        self.relations.push(Relation {
            callee: call.callee,
            arguments,
        });
        Ok(())
    }

    #[inline]
    pub(super) fn next_relation(
        &mut self,
        code: &Code,
        free: Register,
        exit: Address,
        host: &mut dyn Host,
    ) -> Performed {
        let Some(next) = self.clock.playing.as_mut().and_then(Iterator::next) else {
            return Ok(Next::Jump(exit as usize));
        };
        let Relation { callee, arguments } = self.relations[next].clone();
        if callee == Callee::PRINT {
            Printer::new(&code.ast, &self.heap, &self.budget, host)
                .print(&self.related[arguments])?;
            return Ok(Next::Following);
        }
        let base = free.at(self.frame.base);
        let next = self.enter(code, callee, base)?;
        self.stack[base..base + arguments.len()].copy_from_slice(&self.related[arguments]);
        Ok(next)
    }
}

fn check_printable(values: &[Packed]) -> Result<(), String> {
    if values.len() > 1 && values.iter().any(|value| !value.is_scalar()) {
        return Err(
            "`Print` joins only numbers and strings; an object or a list must be its only argument"
                .into(),
        );
    }
    Ok(())
}
