//! Blocks, branches and loops.

use std::collections::BTreeMap;

use super::{Builder, Setting, Use};
use crate::code::{Comparison, Instruction, Kind, Label, Operation, Register};
use crate::ir::{BinaryOp, Constant, ExprId, ExprKind, LocalId, Type, UnaryOp};
use crate::runtime::Word;

/// Enough for four comparisons joined by `and`.
const CHEAP_CONDITION_DEPTH: usize = 5;

impl Builder<'_, '_> {
    pub(super) fn sequence(&mut self, parts: &[ExprId], usage: Use) -> Register {
        let Some((&last, earlier)) = parts.split_last() else {
            return Register::NOTHING;
        };
        self.scoped(|builder| {
            earlier
                .iter()
                .for_each(|&part| _ = builder.value_for(part, Use::Borrowed));
            builder.value_for(last, usage)
        })
    }

    /// Jumps if the condition is `when`.
    pub(super) fn branch(&mut self, condition: ExprId, when: bool, target: Label) {
        let expr = self.expr(condition);
        self.at(expr.site, |builder| match expr.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => builder.branch(operand, !when, target),
            ExprKind::Binary(operator @ (BinaryOp::And | BinaryOp::Or), left, right)
                if !builder.is_cheap_condition(condition, CHEAP_CONDITION_DEPTH) =>
            {
                // The value of the left operand that makes the right one needless.
                let decisive = operator == BinaryOp::Or;
                let end = builder.label();
                builder.branch(left, decisive, if decisive == when { target } else { end });
                builder.branch(right, when, target);
                builder.place(end);
            }
            _ => {
                let value = builder.value(condition);
                builder.jump_if(value, when, target);
            }
        });
    }

    /// The value of an `and` or an `or`.
    pub(super) fn truth(&mut self, condition: ExprId) -> Register {
        if let ExprKind::Binary(operator, left, right) = self.expr(condition).kind
            && self.is_cheap_condition(condition, CHEAP_CONDITION_DEPTH)
        {
            let operation = match operator {
                BinaryOp::And => Operation::Both,
                _ => Operation::Either,
            };
            let operands = [self.value(left), self.value(right)];
            return self.apply(Kind::Plain, operation, &operands);
        }
        let (to, end) = (self.register(Kind::Plain), self.label());
        self.emit(Instruction::Constant { to, word: 0 });
        self.branch(condition, false, end);
        self.emit(Instruction::Constant { to, word: 1 });
        self.place(end);
        to
    }

    /// Whether a condition cannot fail, and costs less than a branch that is guessed wrongly.
    fn is_cheap_condition(&self, id: ExprId, depth: usize) -> bool {
        use BinaryOp::{And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
        let expr = self.expr(id);
        if depth == 0 || !self.is_optimising() || expr.ty.has_content() {
            return false;
        }
        let is_settled = self.setting == Setting::Turn;
        match expr.kind {
            ExprKind::Constant(_) | ExprKind::Local(_) | ExprKind::This => true,
            ExprKind::Global(_) => is_settled,
            ExprKind::Member { object, .. } => {
                is_settled && self.is_cheap_condition(object, depth - 1)
            }
            ExprKind::Unary(UnaryOp::Not, operand) => self.is_cheap_condition(operand, depth - 1),
            ExprKind::Binary(
                And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual,
                left,
                right,
            ) => {
                self.is_cheap_condition(left, depth - 1)
                    && self.is_cheap_condition(right, depth - 1)
            }
            _ => false,
        }
    }

    pub(super) fn choice(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        ty: &Type,
        usage: Use,
    ) -> Register {
        let (result, second, end) = (self.register_for(ty), self.label(), self.label());
        self.branch(condition, false, second);
        self.arm(result, then, usage);
        if otherwise.is_some() {
            self.jump(end);
        }
        self.place(second);
        if let Some(otherwise) = otherwise {
            self.arm(result, otherwise, usage);
        }
        self.place(end);
        result
    }

    fn arm(&mut self, result: Register, body: ExprId, usage: Use) {
        let value = self.scoped(|builder| builder.value_for(body, usage));
        self.copy(result, value);
    }

    pub(super) fn case(
        &mut self,
        subject: ExprId,
        arms: &[(Constant, ExprId)],
        ty: &Type,
    ) -> Register {
        let (subject_type, subject) = (&self.expr(subject).ty, self.value(subject));
        let (result, end) = (self.register_for(ty), self.label());
        let labels: Vec<_> = arms.iter().map(|_| self.label()).collect();
        let otherwise = labels
            .last()
            .copied()
            .filter(|_| *ty != Type::Void)
            .unwrap_or(end);
        let tests = arms.iter().map(|arm| &arm.0).zip(labels.iter().copied());
        if matches!(subject_type, Type::Double | Type::String) {
            for (constant, label) in tests {
                let operands = [subject, self.literal(constant)];
                let is_equal = self.compare(Comparison::Equal, subject_type, operands);
                self.jump_if(is_equal, true, label);
            }
            self.jump(otherwise);
        } else {
            let tests: Vec<_> = tests
                .map(|(constant, label)| (self.word_of(constant), label))
                .collect();
            self.switch(subject, tests, otherwise);
        }
        for (&(_, body), label) in arms.iter().zip(labels) {
            self.place(label);
            self.arm(result, body, Use::Kept);
            self.jump(end);
        }
        self.place(end);
        result
    }

    /// Of two arms with one value, the first counts.
    pub(super) fn switch(&mut self, subject: Register, arms: Vec<(Word, Label)>, otherwise: Label) {
        let mut sorted = BTreeMap::new();
        arms.into_iter()
            .for_each(|(word, label)| _ = sorted.entry(word).or_insert(label));
        self.emit(Instruction::Switch {
            subject,
            arms: sorted.into_iter().collect(),
            otherwise,
        });
    }

    pub(super) fn while_loop(&mut self, condition: ExprId, body: ExprId) -> Register {
        let (start, end) = (self.label(), self.label());
        self.place(start);
        self.branch(condition, false, end);
        self.loop_body(|builder| builder.arm(Register::NOTHING, body, Use::Borrowed));
        self.perform(Operation::Poll, &[]);
        self.latest_unbounded = Some(self.routine.instructions.len());
        self.jump(start);
        self.place(end);
        Register::NOTHING
    }

    pub(super) fn counting_loop(
        &mut self,
        local: LocalId,
        bounds: [ExprId; 2],
        downward: bool,
        body: ExprId,
    ) -> Register {
        let [from, limit] = bounds.map(|bound| self.value(bound));
        let (past, step) = if downward {
            (Comparison::Less, -1)
        } else {
            (Comparison::Greater, 1)
        };
        let end = self.label();
        let is_empty = self.compare(past, &Type::Integer, [from, limit]);
        self.jump_if(is_empty, true, end);
        self.repeat([from, limit], step, false, |builder, counter| {
            builder.pass(local, counter, body)
        });
        self.place(end);
        Register::NOTHING
    }

    /// Emits a loop that runs at least once, and for the last time with its counter at `last`.
    /// One that is short, and whose passes are too, need not look for an interrupt.
    pub(super) fn repeat(
        &mut self,
        [first, last]: [Register; 2],
        step: i64,
        is_short: bool,
        body: impl FnOnce(&mut Self, Register),
    ) {
        let (counter, step, start) = (self.duplicate(first), self.integer(step), self.label());
        // Both wrap alike, so this holds even at the ends of the integers.
        let past = self.apply(Kind::Plain, Operation::Advance, &[last, step]);
        self.place(start);
        let first_instruction = self.routine.instructions.len();
        body(self, counter);
        if !is_short || self.latest_unbounded >= Some(first_instruction) {
            self.perform(Operation::Poll, &[]);
        }
        self.latest_unbounded = Some(self.routine.instructions.len());
        self.apply_to(counter, Operation::Advance, &[counter, step]);
        let goes_on = self.compare(Comparison::NotEqual, &Type::Integer, [counter, past]);
        self.jump_if(goes_on, true, start);
    }

    /// One pass of a `for` loop.
    pub(super) fn pass(&mut self, local: LocalId, value: Register, body: ExprId) {
        self.scoped(|builder| {
            builder.declare(local, value);
            builder.loop_body(|builder| _ = builder.value_for(body, Use::Borrowed));
        });
    }
}
