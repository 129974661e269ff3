//! Variables and elements: declaring, reading and assigning them.

use super::{Builder, Setting, Style, Use};
use crate::code::{Home, Kind, Operation, Register};
use crate::ir::{
    End, ExprId, ExprKind, FunctionId, GlobalId, LocalId, MemberId, OwnerId, Position, Type,
};
use crate::runtime::{Arguments, Object, Outcome, State, helper};

/// A place whose operands have been evaluated.
#[derive(Clone, Copy)]
enum Location {
    Local(LocalId),
    Global(GlobalId),
    Member(Register, MemberId),
    Element(Register, Register),
    /// Which element that is shows only when it is used.
    Last(Register),
    /// A field, and a position among its cells.
    Cell(Register, Register),
    /// A dictionary, a key, and the number of the key's type.
    Entry([Register; 3]),
}

impl Builder<'_, '_> {
    /// What becomes of a list that a variable starts with.
    pub(super) fn use_of(&self, function: FunctionId, local: LocalId) -> Use {
        if self.unit.analysis[function].locals[local.index()].escapes {
            Use::Kept
        } else {
            Use::Borrowed
        }
    }

    /// Whether the variable lives in a block. Under the debugger, a closure takes all that is in
    /// scope with it.
    pub(super) fn is_shared(&self, local: LocalId) -> bool {
        let (facts, is_debugged) = (self.facts(), self.unit.style == Style::Debug);
        let local = facts.locals[local.index()];
        local.is_assigned && (local.is_captured || (is_debugged && facts.has_closures))
    }

    pub(super) fn define(&mut self, local: LocalId, value: ExprId) -> Register {
        if self.source().is_lambda(value) {
            // The function may call itself, so its variable must be there first.
            let empty = self.integer(0);
            self.declare(local, empty);
            let closure = self.value(value);
            self.store(Location::Local(local), closure);
        } else {
            let value = self.value_for(value, self.use_of(self.frame().function, local));
            self.declare(local, value);
        }
        Register::NOTHING
    }

    pub(super) fn declare(&mut self, local: LocalId, value: Register) {
        let home = if self.is_shared(local) {
            Home::Cell(self.block(&[value]))
        } else if self.facts().locals[local.index()].is_assigned {
            let register = self.register(Kind::of(&self.source().locals[local.index()].ty));
            self.copy(register, value);
            Home::Register(register)
        } else {
            Home::Register(value)
        };
        self.bind(local, home);
    }

    /// The head of a path. It gets a register of its own, since its class is known only from here.
    pub(super) fn through(&mut self, object: ExprId, owner: OwnerId) -> Register {
        let object = self.value(object);
        self.perform(Operation::CheckOwner(owner), &[object]);
        let known = self.routine.classes.get(&object);
        if !self.is_optimising()
            || known.is_some_and(|&class| self.schema().classes_with(owner).contains(class))
        {
            return object;
        }
        let checked = self.duplicate(object);
        self.note_owner(checked, owner);
        checked
    }

    pub(super) fn read(&mut self, place: ExprId) -> Register {
        let location = self.locate(place);
        self.load(location, Kind::of(&self.expr(place).ty))
    }

    /// A record never changes: assigning to a field makes a new one, at each level of the place.
    pub(super) fn assign(&mut self, place: ExprId, value: ExprId) -> Register {
        let mut fields = Vec::new();
        let mut root = place;
        while let ExprKind::Field { record, field } = self.expr(root).kind {
            fields.push((field as u32, &self.expr(record).ty));
            root = record;
        }
        let site = self.expr(root).site;
        let location = self.at(site, |builder| builder.locate(root));
        let mut value = self.value(value);
        self.at(site, |builder| {
            let mut records = Vec::new();
            if let Some((_, outer)) = fields.split_first() {
                records.push(builder.load(location, Kind::Reference));
                for &(field, _) in outer.iter().rev() {
                    let record = records[records.len() - 1];
                    records.push(builder.apply(Kind::Reference, Operation::Load(field), &[record]));
                }
            }
            for (&(field, ty), &record) in fields.iter().zip(records.iter().rev()) {
                let copy = builder.copy_record(record, ty);
                builder.perform(Operation::Store(field), &[copy, value]);
                value = copy;
            }
            builder.store(location, value);
        });
        Register::NOTHING
    }

    fn copy_record(&mut self, record: Register, ty: &Type) -> Register {
        let Type::Record(id) = ty else {
            unreachable!("only records have fields")
        };
        let words = self.integer(self.unit.model.records[id.index()].fields.len() as i64);
        self.help(ty, helper!(copy_block), &[record, words])
    }

    fn locate(&mut self, place: ExprId) -> Location {
        match self.expr(place).kind {
            ExprKind::Local(local) => Location::Local(local),
            ExprKind::Global(global) => Location::Global(global),
            ExprKind::Member { object, member } => Location::Member(self.value(object), member),
            ExprKind::Element { list, at } => {
                let container = self.value_for(list, Use::Borrowed);
                self.locate_item(container, &self.expr(list).ty, at)
            }
            _ => unreachable!("the verifier admits only places here"),
        }
    }

    fn locate_item(&mut self, container: Register, ty: &Type, at: Position) -> Location {
        match (at, ty) {
            (Position::Cell(column, row), _) => {
                let cell = [self.value(column), self.value(row)];
                Location::Cell(container, self.cell_index(container, cell))
            }
            (Position::Index(object), Type::Field(_)) => {
                let object = self.value(object);
                let cell = self.cell_of(object);
                Location::Cell(container, self.cell_index(container, cell))
            }
            (Position::Index(key), Type::Dict(parts)) => {
                Location::Entry([container, self.value(key), self.type_number(&parts[0])])
            }
            (Position::Index(index), _) => Location::Element(container, self.value(index)),
            (Position::End(End::Head), _) => Location::Element(container, self.integer(0)),
            (Position::End(End::Tail), _) => Location::Last(container),
        }
    }

    fn load(&mut self, location: Location, kind: Kind) -> Register {
        let is_settled = self.setting == Setting::Turn;
        match location {
            Location::Local(local) => match self.frame().homes[&local] {
                Home::Cell(cell) => self.apply(kind, Operation::Load(0), &[cell]),
                Home::Register(register) if self.facts().locals[local.index()].is_assigned => {
                    self.duplicate(register)
                }
                Home::Register(register) => register,
            },
            Location::Global(global)
                if is_settled && !self.unit.model.globals[global.index()].mutable =>
            {
                self.apply(kind, Operation::FixedGlobal(global), &[])
            }
            Location::Global(global) => {
                if !is_settled {
                    self.perform(Operation::CheckGlobal(global), &[]);
                }
                self.apply(kind, Operation::Global(global), &[])
            }
            Location::Member(object, member) => {
                if !is_settled {
                    self.perform(Operation::CheckMember(member), &[object]);
                }
                self.apply(
                    kind,
                    Operation::Get(self.schema().column(member)),
                    &[object],
                )
            }
            Location::Element(list, index) => self.apply(kind, Operation::Element, &[list, index]),
            Location::Last(list) => {
                let index = self.last_index(list);
                self.apply(kind, Operation::Element, &[list, index])
            }
            Location::Cell(field, index) => {
                let cells = self.cells(field);
                self.apply(kind, Operation::PresentElement, &[cells, index])
            }
            Location::Entry(operands) => {
                self.note_harmless();
                self.apply(kind, Operation::Helper(helper!(read_entry)), &operands)
            }
        }
    }

    fn store(&mut self, location: Location, value: Register) {
        let (operation, operands): (_, &[_]) = match location {
            Location::Local(local) => match self.frame().homes[&local] {
                Home::Register(register) => return self.copy(register, value),
                Home::Cell(cell) => (Operation::Store(0), &[cell, value]),
            },
            Location::Global(global) => (Operation::SetGlobal(global), &[value]),
            Location::Member(object, member) if self.schema().next_column(member).is_some() => {
                let member = self.integer(member.index() as i64);
                self.note_harmless();
                self.help(
                    &Type::Void,
                    helper!(write_synchronous),
                    &[object, member, value],
                );
                return;
            }
            Location::Member(object, member) => (
                Operation::Set(self.schema().column(member)),
                &[object, value],
            ),
            Location::Element(list, index) => (Operation::SetElement, &[list, index, value]),
            Location::Last(list) => (Operation::SetElement, &[list, self.last_index(list), value]),
            Location::Cell(field, index) => {
                let cells = self.cells(field);
                self.notes.own_lists.insert(cells);
                (Operation::SetElement, &[cells, index, value])
            }
            Location::Entry([dict, key, ty]) => {
                self.note_harmless();
                (
                    Operation::Helper(helper!(write_entry)),
                    &[dict, key, ty, value],
                )
            }
        };
        self.perform(operation, operands);
    }

    pub(super) fn last_index(&mut self, list: Register) -> Register {
        let operands = [
            self.apply(Kind::Plain, Operation::Length, &[list]),
            self.integer(-1),
        ];
        self.apply(Kind::Plain, Operation::Advance, &operands)
    }
}

fn read_entry(state: &mut State, [dict, key, ty, _]: Arguments) -> Outcome {
    state.value_at(dict, &state.schema.types[ty as usize], key)
}

fn write_entry(state: &mut State, [dict, key, ty, value]: Arguments) -> Outcome {
    let search = state.find_key(dict, &state.schema.types[ty as usize], key)?;
    state.heap.put_entry(dict, search, key, value).map(|()| 0)
}

fn copy_block(state: &mut State, [block, words, ..]: Arguments) -> Outcome {
    let copy = state.heap.new_block(words as usize)?;
    for offset in 0..words as usize {
        state
            .heap
            .store(copy, offset, state.heap.load(block, offset));
    }
    Ok(copy)
}

fn write_synchronous(state: &mut State, [object, member, value, _]: Arguments) -> Outcome {
    state.write_synchronous(Object(object), MemberId(member as u32), value);
    Ok(0)
}
