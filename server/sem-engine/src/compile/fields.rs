//! The code that reads and updates fields. [`crate::runtime::fields`] describes their layout.

use super::{Argument, Builder};
use crate::code::{Comparison, Kind, Operation, Register};
use crate::ir::Type;
use crate::runtime::fields::{CELLS, HEIGHT, WIDTH};
use crate::runtime::{Arguments, Outcome, State, helper};

impl Builder<'_, '_> {
    /// The list of a field's cells. An update replaces it, so it is read anew for each use.
    pub(super) fn cells(&mut self, field: Register) -> Register {
        self.load_word(Kind::Reference, field, CELLS)
    }

    pub(super) fn cell_index(&mut self, field: Register, [column, row]: [Register; 2]) -> Register {
        self.apply(Kind::Plain, Operation::CellIndex, &[field, column, row])
    }

    /// The column and the row in which an object stands.
    pub(super) fn cell_of(&mut self, object: Register) -> [Register; 2] {
        self.check_usable(object);
        [0, 1].map(|axis| {
            let coordinate = self.apply(Kind::Double, Operation::Coordinate(axis), &[object]);
            self.apply(Kind::Plain, Operation::Cell(axis), &[coordinate])
        })
    }

    fn extent(&mut self, field: Register) -> [Register; 2] {
        [WIDTH, HEIGHT].map(|offset| self.load_word(Kind::Plain, field, offset))
    }

    fn advance(&mut self, value: Register, step: i64) -> Register {
        let step = self.integer(step);
        self.apply(Kind::Plain, Operation::Advance, &[value, step])
    }

    /// Fills a second list of cells by a rule, and then makes that the field's own.
    pub fn update_field(&mut self, field: Register, rule: &Argument) -> Register {
        let next = self.apply(
            Kind::Reference,
            Operation::Helper(helper!(|state, [field, ..]| state
                .heap
                .take_spare_cells(field))),
            &[field],
        );
        self.notes.own_lists.insert(next);
        let ([width, height], zero, one) = (self.extent(field), self.integer(0), self.integer(1));
        let index = self.duplicate(zero);
        self.count_up_to(height, |builder, row| {
            builder.count_up_to(width, |builder, column| {
                let value = builder.invoke(rule, &[column, row]);
                builder.perform(Operation::SetElement, &[next, index, value]);
                builder.apply_to(index, Operation::Advance, &[index, one]);
            });
        });
        self.help(&Type::Void, helper!(replace_cells), &[field, next])
    }

    /// The sum of the 8 cells around one. Only a cell on the field's edge needs a call.
    pub fn neighbor_sum(&mut self, field: &Argument, cell: [Register; 2], ty: &Type) -> Register {
        let (kind, index) = (Kind::of(ty), self.cell_index(field.register, cell));
        let (extent, zero) = (self.extent(field.register), self.integer(0));
        let (sum, at_edge, end) = (self.register(kind), self.label(), self.label());
        for (along, size) in cell.into_iter().zip(extent) {
            let last = self.advance(size, -1);
            for pair in [[zero, along], [along, last]] {
                let is_within = self.compare(Comparison::Less, &Type::Integer, pair);
                self.jump_if(is_within, false, at_edge);
            }
        }
        let add = match field.ty.item() {
            Some(Type::Double) => Operation::AddDoubles,
            Some(Type::Boolean) => Operation::Advance,
            _ => Operation::Add,
        };
        let cells = self.cells(field.register);
        let above = self.apply(Kind::Plain, Operation::Subtract, &[index, extent[0]]);
        let below = self.apply(Kind::Plain, Operation::Advance, &[index, extent[0]]);
        let mut terms = Vec::new();
        for (middle, steps) in [
            (above, &[-1, 0, 1][..]),
            (index, &[-1, 1]),
            (below, &[-1, 0, 1]),
        ] {
            for &step in steps {
                let neighbor = self.advance(middle, step);
                terms.push(self.apply(kind, Operation::PresentElement, &[cells, neighbor]));
            }
        }
        let total = (terms.into_iter()).reduce(|total, term| self.apply(kind, add, &[total, term]));
        self.copy(sum, total.expect("there are 8 terms"));
        self.jump(end);

        self.place(at_edge);
        let has_doubles = self.integer((*ty == Type::Double).into());
        self.note_harmless();
        let operands = [field.register, index, has_doubles];
        self.apply_to(sum, Operation::Helper(helper!(sum_at_edge)), &operands);
        self.place(end);
        sum
    }
}

fn replace_cells(state: &mut State, [field, cells, ..]: Arguments) -> Outcome {
    state.heap.replace_cells(field, cells);
    Ok(0)
}

fn sum_at_edge(state: &mut State, [field, index, has_doubles, _]: Arguments) -> Outcome {
    let cells = state.cells_around(field, index as usize);
    crate::runtime::statistics::sum(cells, has_doubles != 0)
}
