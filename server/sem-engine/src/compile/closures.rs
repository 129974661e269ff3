//! Function values. A closure is a block: its routine, its object, and what it captures.

use std::collections::BTreeSet;

use super::builder::InlineFrame;
use super::{Builder, Job, Style};
use crate::code::{Callee, Home, Kind, Operation, Register};
use crate::ir::{ExprId, ExprKind, FunctionId, LocalId, Type};

const THIS: u32 = 1;
const FIRST_CAPTURE: u32 = 2;

impl Builder<'_, '_> {
    pub(super) fn make_closure(&mut self, lambda: ExprId) -> Register {
        let captures = self.captures(lambda);
        let frame = self.frame();
        let (function, mut words) = (frame.function, vec![Register::NOTHING, frame.this]);
        words.extend(captures.iter().map(|local| match frame.homes[local] {
            Home::Register(register) | Home::Cell(register) => register,
        }));
        let routine = self.unit.routine(Job::Closure {
            function,
            lambda,
            captures,
        });
        words[0] = self.integer(routine as i64);
        self.block(&words)
    }

    fn captures(&self, lambda: ExprId) -> Vec<LocalId> {
        if self.unit.style == Style::Debug {
            return self.frame().visible.clone();
        }
        let (mut declared, mut free) = (BTreeSet::new(), BTreeSet::new());
        for expr in self.source().walk(lambda) {
            match &self.expr(expr).kind {
                ExprKind::Local(local) if !declared.contains(local) => _ = free.insert(*local),
                kind => declared.extend(kind.declared().iter().copied()),
            }
        }
        free.into_iter().collect()
    }

    /// The body of a closure's routine.
    pub(super) fn closure(
        &mut self,
        id: FunctionId,
        lambda: ExprId,
        captures: &[LocalId],
    ) -> Register {
        let function = self.unit.functions[id.index()];
        let ExprKind::Lambda { parameters, body } = &function[lambda].kind else {
            unreachable!("a closure is made of a lambda");
        };
        let kind_of = |local: &LocalId| Kind::of(&function.locals[local.index()].ty);
        let closure = self.parameter(Kind::Reference);
        let arguments: Vec<_> = parameters
            .iter()
            .map(|local| self.parameter(kind_of(local)))
            .collect();
        let this = self.apply(Kind::Reference, Operation::Load(THIS), &[closure]);
        self.is_reentrant = !self.unit.analysis[id].is_finite;
        self.routine.is_closure = true;
        self.routine.name = format!("fun in {}", function.name);
        self.routine.this = function.owner.map(|owner| (owner, this));
        function
            .owner
            .inspect(|&owner| self.note_owner(this, owner));
        self.frames.push(InlineFrame::new(id, this));

        for (offset, local) in (FIRST_CAPTURE..).zip(captures) {
            let home = if self.is_shared(*local) {
                Home::Cell(self.apply(Kind::Reference, Operation::Load(offset), &[closure]))
            } else {
                Home::Register(self.apply(kind_of(local), Operation::Load(offset), &[closure]))
            };
            self.bind(*local, home);
        }
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            self.declare(parameter, argument);
        }
        self.value(*body)
    }

    pub(super) fn call_closure(
        &mut self,
        closure: Register,
        arguments: &[Register],
        ty: &Type,
    ) -> Register {
        self.emit_call(
            Callee::Closure,
            [closure].iter().chain(arguments).copied().collect(),
            ty,
        )
    }
}
