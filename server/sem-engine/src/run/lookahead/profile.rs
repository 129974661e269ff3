//! What the code of a class's turn reads, as far as that can be fetched before the turn.

use crate::code::{Instruction, Operation, Register, Routine};
use crate::ir::GlobalId;
use crate::runtime::Column;

const MOST_COLUMNS: usize = 6;
const MOST_LISTS: usize = 2;

/// The first few things of each kind that a turn reads.
#[derive(Default)]
pub(crate) struct AccessProfile {
    /// The object's own variables.
    pub(super) columns: Vec<Column>,
    /// Those of them that hold lists whose elements it reads.
    pub(super) lists: Vec<Column>,
    /// The top-level fields and lists that it indexes by its own position.
    pub(super) layers: Vec<GlobalId>,
    pub(super) asks_cells: bool,
}

/// Where the value of a register comes from.
#[derive(Clone, Copy, PartialEq)]
enum Provenance {
    Other,
    Global(GlobalId),
    OwnVariable(Column),
    /// It is computed from the position of the object whose turn it is.
    OwnPosition,
}

fn add<T: PartialEq>(items: &mut Vec<T>, item: T, most: usize) {
    if items.len() < most && !items.contains(&item) {
        items.push(item);
    }
}

impl AccessProfile {
    /// Follows the values forwards through the instructions once, with no regard to jumps.
    pub fn of(turn: &Routine) -> Self {
        let mut profile = Self {
            asks_cells: turn.finds_objects,
            ..Self::default()
        };
        let mut registers = vec![Provenance::Other; turn.kinds.len()];
        for instruction in &turn.instructions {
            let provenance = match *instruction {
                Instruction::Copy { from, .. } => registers[from.index()],
                Instruction::Apply {
                    operation,
                    operands,
                    ..
                } => {
                    let given = operands.map(|operand| registers[operand.index()]);
                    profile.note(operation, given, turn.acting == Some(operands[0]))
                }
                _ => Provenance::Other,
            };
            if instruction.written() != Register::NOTHING {
                registers[instruction.written().index()] = provenance;
            }
        }
        profile
    }

    /// Notes what an operation reads, and gives the provenance of its result.
    fn note(&mut self, operation: Operation, given: [Provenance; 4], is_own: bool) -> Provenance {
        use Operation::*;
        use Provenance::{OwnPosition, OwnVariable};
        match (operation, given) {
            (Global(global) | FixedGlobal(global), _) => return Provenance::Global(global),
            (Get(column), _) if is_own => {
                add(&mut self.columns, column, MOST_COLUMNS);
                return OwnVariable(column);
            }
            (Coordinate(_), _) if is_own => return OwnPosition,
            (Element | PresentElement, [OwnVariable(column), ..]) => {
                add(&mut self.lists, column, MOST_LISTS)
            }
            (Element | SetElement | CellIndex, [Provenance::Global(global), OwnPosition, ..]) => {
                add(&mut self.layers, global, usize::MAX)
            }
            (
                Cell(_) | Floor | Truncate | Add | Subtract | Multiply | Remainder | Advance
                | Choose,
                _,
            )
            | (AddDoubles | SubtractDoubles, _)
                if given.contains(&OwnPosition) =>
            {
                return OwnPosition;
            }
            _ => {}
        }
        Provenance::Other
    }
}
