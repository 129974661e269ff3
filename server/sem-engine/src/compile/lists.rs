//! Making, changing and walking lists.

use super::{Argument, Builder, Use};
use crate::code::{Comparison, Kind, Operation, Register};
use crate::ir::BinaryOp::{Concatenate, Prepend};
use crate::ir::{End, ExprId, ExprKind, LocalId, Type};
use crate::runtime::word::Tag;
use crate::runtime::{Arguments, Outcome, State, dictionaries, fault, helper};

/// A literal of constants that is longer than this is copied from a table.
const SHORT_LITERAL: usize = 8;

impl Builder<'_, '_> {
    /// A list to fill, which may hold anything. A borrowed one is the same list each time, so
    /// that a query which is only counted or walked allocates nothing.
    pub fn list_to_fill(&mut self, usage: Use) -> Register {
        let list = if usage == Use::Borrowed && self.is_optimising() && !self.is_reentrant {
            self.unit.schema.scratch_lists += 1;
            let slot = self.unit.schema.scratch_lists - 1;
            self.constant(Kind::Plain, Tag::List.with(slot))
        } else {
            self.note_harmless();
            let helper = helper!(|state, _| state.heap.new_list());
            self.apply(Kind::Reference, Operation::Helper(helper), &[])
        };
        self.notes.own_lists.insert(list);
        list
    }

    pub fn empty_list(&mut self, usage: Use) -> Register {
        let list = self.list_to_fill(usage);
        if self.known(list).is_some() {
            self.perform(Operation::Clear, &[list]);
        }
        list
    }

    pub fn copy_list(&mut self, source: Register, usage: Use) -> Register {
        let list = self.empty_list(usage);
        self.perform(Operation::Helper(helper!(append)), &[list, source]);
        list
    }

    pub(super) fn list_literal(&mut self, elements: &[ExprId], usage: Use) -> Register {
        let list = self.empty_list(usage);
        let constant = |&element: &ExprId| match &self.expr(element).kind {
            ExprKind::Constant(constant) => Some(constant),
            _ => None,
        };
        let constants: Option<Vec<_>> = elements.iter().map(constant).collect();
        if let Some(constants) = constants.filter(|constants| constants.len() > SHORT_LITERAL) {
            let table = constants
                .into_iter()
                .map(|constant| self.word_of(constant))
                .collect();
            self.unit.schema.tables.push(table);
            let table = self.integer(self.unit.schema.tables.len() as i64 - 1);
            self.perform(Operation::Helper(helper!(copy_table)), &[list, table]);
            return list;
        }
        for &element in elements {
            let value = self.value(element);
            self.perform(Operation::Push, &[list, value]);
        }
        list
    }

    /// A whole chain of `::` and `@` makes one list, once all its operands are evaluated.
    pub(super) fn joined(&mut self, mut chain: ExprId, usage: Use) -> Register {
        let mut steps = Vec::new();
        while let ExprKind::Binary(operator @ (Prepend | Concatenate), left, rest) =
            self.expr(chain).kind
        {
            steps.push(match operator {
                Prepend => (Operation::Push, self.value(left)),
                _ => (
                    Operation::Helper(helper!(append)),
                    self.value_for(left, Use::Borrowed),
                ),
            });
            chain = rest;
        }
        steps.push((
            Operation::Helper(helper!(append)),
            self.value_for(chain, Use::Borrowed),
        ));
        let list = self.empty_list(usage);
        for (operation, operand) in steps {
            self.perform(operation, &[list, operand]);
        }
        list
    }

    pub(super) fn push(&mut self, list: ExprId, end: End, value: ExprId) -> Register {
        let operands = [self.value_for(list, Use::Borrowed), self.value(value)];
        let operation = match end {
            End::Head => Operation::Helper(helper!(push_head)),
            End::Tail => Operation::Push,
        };
        self.perform(operation, &operands)
    }

    pub(super) fn take(&mut self, list: ExprId, end: End, ty: &Type) -> Register {
        let operands = [
            self.value_for(list, Use::Borrowed),
            self.integer((end == End::Head).into()),
        ];
        self.help(ty, helper!(take), &operands)
    }

    pub(super) fn list_loop(&mut self, local: LocalId, list: ExprId, body: ExprId) -> Register {
        let elements = self.value_for(list, Use::Borrowed);
        self.walk(
            list,
            elements,
            self.facts().may_change_lists(body),
            |builder, element| {
                builder.pass(local, element, body);
            },
        );
        Register::NOTHING
    }

    /// Emits a loop that gives `visit` each element, and what a function makes of it.
    pub fn for_each_result(
        &mut self,
        function: &Argument,
        list: &Argument,
        visit: impl FnOnce(&mut Self, Register, Register),
    ) {
        let may_change = self.may_change_lists(function);
        self.walk(list.expr, list.register, may_change, |builder, element| {
            let result = builder.invoke(function, &[element]);
            visit(builder, element, result);
        });
    }

    /// The list that holds the items of a sequence or a field.
    pub fn items(&mut self, collection: &Argument) -> Register {
        match collection.ty {
            Type::Field(_) => self.cells(collection.register),
            _ => collection.register,
        }
    }

    /// The number of items in any container.
    pub(super) fn size(&mut self, container: &Argument) -> Register {
        if let Type::Dict(_) = container.ty {
            return self.load_word(Kind::Plain, container.register, dictionaries::COUNT);
        }
        let items = self.items(container);
        self.apply(Kind::Plain, Operation::Length, &[items])
    }

    /// Emits a loop over the integers from 0 up to, but not including, `count`.
    pub fn count_up_to(&mut self, count: Register, visit: impl FnOnce(&mut Self, Register)) {
        let (first, back) = (self.integer(0), self.integer(-1));
        let last = self.apply(Kind::Plain, Operation::Advance, &[count, back]);
        let has_any = self.compare(Comparison::Less, &Type::Integer, [first, count]);
        self.when(has_any, |builder| {
            builder.repeat([first, last], 1, true, visit)
        });
    }

    fn may_change_lists(&self, function: &Argument) -> bool {
        !self.source().is_lambda(function.expr) || self.facts().may_change_lists(function.expr)
    }

    /// The list, or a copy of it if the function could change it while it is walked.
    pub fn steady_list(&mut self, function: &Argument, list: &Argument) -> Register {
        if self.is_new_list(list.expr) || !self.may_change_lists(function) {
            list.register
        } else {
            self.copy_list(list.register, Use::Borrowed)
        }
    }

    /// Visits the elements that are there when the loop begins.
    fn walk(
        &mut self,
        expr: ExprId,
        list: Register,
        may_change: bool,
        visit: impl FnOnce(&mut Self, Register),
    ) {
        let needs_copy = may_change && !self.is_new_list(expr);
        let list = if needs_copy {
            self.copy_list(list, Use::Borrowed)
        } else {
            list
        };
        let (first, last) = (self.integer(0), self.last_index(list));
        let has_elements = self.compare(Comparison::LessOrEqual, &Type::Integer, [first, last]);
        let kind = Kind::of(self.expr(expr).ty.element());
        self.when(has_elements, |builder| {
            builder.repeat([first, last], 1, true, |builder, index| {
                let element = builder.apply(kind, Operation::PresentElement, &[list, index]);
                visit(builder, element);
            });
        });
    }

    fn is_new_list(&self, expr: ExprId) -> bool {
        match &self.expr(expr).kind {
            ExprKind::List(_) | ExprKind::Binary(Prepend | Concatenate, ..) => true,
            ExprKind::Primitive { primitive, .. } => primitive.makes_list(),
            _ => false,
        }
    }
}

fn append(state: &mut State, [list, source, ..]: Arguments) -> Outcome {
    state.heap.append(list, source).map(|()| 0)
}

fn copy_table(state: &mut State, [list, table, ..]: Arguments) -> Outcome {
    let table = &state.schema.tables[table as usize];
    state
        .heap
        .refill(list, table.len())?
        .extend(table.iter().copied());
    Ok(0)
}

fn push_head(state: &mut State, [list, value, ..]: Arguments) -> Outcome {
    state.heap.push_head(list, value).map(|()| 0)
}

fn take(state: &mut State, [list, at_head, ..]: Arguments) -> Outcome {
    let list = state.heap.list_mut(list);
    let taken = if at_head != 0 {
        list.take_head()
    } else {
        list.take_tail()
    };
    taken.map_or_else(
        || fault("there is no element to take: the list is empty"),
        Ok,
    )
}
