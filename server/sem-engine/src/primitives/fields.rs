//! The primitives on fields.

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Operation as Op, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::Type;
use crate::runtime::fields::{HEIGHT, ShownField, WIDTH};
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, helper};

/// A model that shows a new field or network in each round would otherwise keep them all alive.
pub(super) const MOST_SHOWN: usize = 16;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "CreateField",
        &[("width", Integer), ("height", Integer), ("value", Cell)],
        Field(&Cell),
        "A field that has one value in all its cells.",
        Helper(helper!(create)),
    ),
    Primitive::added(
        "FieldWidth",
        &[("f", Field(&Cell))],
        Integer,
        "The number of columns.",
        Operation(Op::Load(WIDTH)),
    ),
    Primitive::added(
        "FieldHeight",
        &[("f", Field(&Cell))],
        Integer,
        "The number of rows.",
        Operation(Op::Load(HEIGHT)),
    ),
    Primitive::added(
        "Diffuse",
        &[("f", Field(&Double)), ("share", Double)],
        Void,
        "Each cell gives an eighth of `share` of its value to each of its 8 neighbours, all at once. It keeps the eighths of missing neighbours, so the sum stays.",
        Helper(helper!(|state, [field, share, ..]| state.diffuse(field, double(share)).map(|()| 0))),
    ).with(Effect::ChangesState).changing(0),
    Primitive::added(
        "Scale",
        &[("f", Field(&Number)), ("factor", Number)],
        Void,
        "Multiplies each cell by a factor.",
        Expansion(scale),
    ).with(Effect::ChangesState).changing(0),
    Primitive::added(
        "UpdateField",
        &[("f", Field(&Cell)), ("rule", Function(&[Integer, Integer], &Cell))],
        Void,
        "Sets each cell to `rule(i, j)`, row by row. Until it is done, reads of `f` see the old values.",
        Expansion(|builder, call| builder.update_field(call.arguments[0].register, &call.arguments[1])),
    ).with(Effect::ChangesState).changing(0),
    Primitive::added(
        "NeighborSum",
        &[("f", Field(&Summable)), ("i", Integer), ("j", Integer)],
        Total,
        "The sum of the 8 cells around a cell; for booleans, how many of them are true.",
        Expansion(neighbor_sum),
    ),
    Primitive::added(
        "ShowField",
        &[("f", Field(&Cell)), ("color", Color)],
        Void,
        "From now on the run view draws the field under the objects, from its lowest to its highest value. It draws the 16 fields that were shown last.",
        Expansion(show),
    ).with(Effect::ChangesState),
];

fn create(state: &mut State, [width, height, value, _]: Arguments) -> Outcome {
    let field = state.new_field(width as i64, height as i64)?;
    state.heap.field_cells_mut(field).fill(value);
    Ok(field)
}

fn scale(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let helper = match call.arguments[1].ty {
        Type::Double => helper!(scale_doubles),
        _ => helper!(scale_integers),
    };
    builder.help(&Type::Void, helper, &call.registers())
}

fn scale_doubles(state: &mut State, [field, factor, ..]: Arguments) -> Outcome {
    for cell in state.heap.field_cells_mut(field) {
        *cell = (double(*cell) * double(factor)).to_bits();
    }
    Ok(0)
}

fn scale_integers(state: &mut State, [field, factor, ..]: Arguments) -> Outcome {
    for position in 0..state.heap.field_cells(field).len() {
        let cell = state.heap.field_cells(field)[position];
        state.heap.field_cells_mut(field)[position] =
            Op::Multiply.perform(state, [cell, factor, 0, 0])?;
    }
    Ok(0)
}

fn neighbor_sum(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let cell = [1, 2].map(|position| call.arguments[position].register);
    builder.neighbor_sum(&call.arguments[0], cell, call.result)
}

fn show(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let cell_type = builder.type_number(call.arguments[0].ty.item().unwrap_or(&Type::Void));
    let operands = [&call.registers()[..], &[cell_type]].concat();
    builder.help(&Type::Void, helper!(add_to_shown), &operands)
}

fn add_to_shown(state: &mut State, [field, color, cell_type, _]: Arguments) -> Outcome {
    let (shown, color) = (&mut state.shown_fields, color as u32);
    match shown.iter_mut().find(|shown| shown.field == field) {
        Some(known) => known.color = color,
        None => shown.push(ShownField {
            field,
            cell_type: state.schema.types[cell_type as usize].clone(),
            color,
        }),
    }
    shown.drain(..shown.len().saturating_sub(MOST_SHOWN));
    Ok(0)
}
