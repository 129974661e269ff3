//! The primitives about positions, cells and neighbours.

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Kind, Operation as Op, Register};
use crate::compile::{Builder, PrimitiveCall, Use};
use crate::ir::{ClassId, Type};
use crate::runtime::space::Map;
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, Word, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "GetSpatialInfo",
        &[("obj", Object)],
        SpatialInfo,
        "An object's position and shape, for `BeamTo`, `Distance` and `ChangeShapeColor`.",
        Expansion(usable),
    ),
    Primitive::manual(
        "CreatePos",
        &[("x", Double), ("y", Double)],
        Position,
        "A position, for `BeamTo`.",
        Expansion(|builder, call| builder.block(&call.registers())),
    ),
    Primitive::manual(
        "BeamTo",
        &[("info", SpatialInfo), ("position", Position)],
        Void,
        "Moves an object to a position.",
        Helper(helper!(beam_to)),
    ).with(Effect::ChangesState),
    Primitive::manual(
        "Distance",
        &[("first", SpatialInfo), ("second", SpatialInfo)],
        Double,
        "The gap between two shapes: 0.0 if they touch, -1.0 if they overlap or stand at one position. Any shape but a circle counts as its box.",
        Helper(helper!(distance)),
    ),
    Primitive::manual(
        "CreateColor",
        &[("r", Integer), ("g", Integer), ("b", Integer)],
        Color,
        "The colour with this much red, green and blue, each from 0 to 255.",
        Operation(Op::MixColor),
    ),
    Primitive::manual(
        "ChangeShapeColor",
        &[("info", SpatialInfo), ("color", Color)],
        Void,
        "Gives an object another colour.",
        Helper(helper!(change_color)),
    ).with(Effect::ChangesState),
    Primitive::added(
        "SetMap",
        &[("width", Double), ("height", Double), ("torus", Boolean)],
        Void,
        "Bounds the plane from 0 to `width` and `height`. A position outside wraps on a torus, and is otherwise moved to the nearest edge.",
        Helper(helper!(set_map)),
    ).with(Effect::ChangesState),
    Primitive::added(
        "GetX",
        &[("obj", Object)],
        Double,
        "An object's x coordinate.",
        Expansion(coordinate::<0>),
    ),
    Primitive::added(
        "GetY",
        &[("obj", Object)],
        Double,
        "An object's y coordinate, which grows downwards in the run view.",
        Expansion(coordinate::<1>),
    ),
    Primitive::added(
        "MoveTo",
        &[("x", Double), ("y", Double)],
        Void,
        "Moves the current object.",
        Helper(helper!(move_to, move_unwatched)),
    ).with(Effect::ChangesState).on_current_object(),
    Primitive::added(
        "Neighbors",
        &[("class", Class), ("radius", Double)],
        List(&Object),
        "The other objects of a class whose position is at most `radius` from the current object's.",
        Finder(helper!(neighbors)),
    ).with(Effect::Internal).on_current_object(),
    Primitive::added(
        "DeltaX",
        &[("obj", Object)],
        Double,
        "The shortest offset in x from the current object to another.",
        Expansion(delta::<0>),
    ).on_current_object(),
    Primitive::added(
        "DeltaY",
        &[("obj", Object)],
        Double,
        "The shortest offset in y from the current object to another.",
        Expansion(delta::<1>),
    ).on_current_object(),
    Primitive::added(
        "CellX",
        &[("obj", Object)],
        Integer,
        "The column of an object's cell: its x coordinate rounded down.",
        Expansion(cell::<0>),
    ),
    Primitive::added(
        "CellY",
        &[("obj", Object)],
        Integer,
        "The row of an object's cell: its y coordinate rounded down.",
        Expansion(cell::<1>),
    ),
    Primitive::added(
        "MoveToCell",
        &[("i", Integer), ("j", Integer)],
        Void,
        "Moves the current object to the middle of the cell in column `i` and row `j`.",
        Helper(helper!(move_to_cell, move_to_cell_unwatched)),
    ).with(Effect::ChangesState).on_current_object(),
    Primitive::added(
        "ObjectsAt",
        &[("class", Class), ("i", Integer), ("j", Integer)],
        List(&Object),
        "The objects of a class in a cell.",
        Finder(helper!(objects_at, objects_at_once)),
    ).with(Effect::Internal),
    Primitive::added(
        "GridNeighbors",
        &[("class", Class), ("r", Integer)],
        List(&Object),
        "The objects of a class in the other cells at most `r` columns and rows from the current object's.",
        Finder(helper!(grid_neighbors, grid_neighbors_at_once)),
    ).with(Effect::Internal).on_current_object(),
    Primitive::added(
        "SetCellColor",
        &[("i", Integer), ("j", Integer), ("color", Color)],
        Void,
        "Paints a cell of the map in the run view. It costs next to nothing when no view is recorded.",
        Expansion(paint_if_recording),
    ).with(Effect::ChangesState),
    Primitive::added(
        "MoveToFreeCell",
        &[],
        Void,
        "Moves the current object to a uniformly chosen cell of the map that holds no agent or resource, if there is one.",
        Helper(helper!(|state, _| state.move_to_free_cell().map(|()| 0))),
    ).with(Effect::ChangesState).drawing().on_current_object(),
    Primitive::added(
        "AdjacentNeighbors",
        &[("class", Class)],
        List(&Object),
        "The objects of a class in the 4 cells that share an edge with the current object's.",
        Finder(helper!(adjacent_neighbors)),
    ).with(Effect::Internal).on_current_object(),
    Primitive::added(
        "Nearest",
        &[("class", Class)],
        Object,
        "The other object of a class whose position is nearest to the current object's, and of several the oldest; `null` if there is none.",
        Expansion(nearest),
    ).with(Effect::Internal).on_current_object(),
];

/// Spatial information is the object itself.
fn usable(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.check_usable(call.arguments[0].register);
    call.arguments[0].register
}

fn load_coordinate(builder: &mut Builder, object: Register, axis: usize) -> Register {
    builder.apply(Kind::Double, Op::Coordinate(axis), &[object])
}

fn coordinate<const AXIS: usize>(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let object = usable(builder, call);
    load_coordinate(builder, object, AXIS)
}

fn cell<const AXIS: usize>(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let coordinate = coordinate::<AXIS>(builder, call);
    builder.apply(Kind::Plain, Op::Cell(AXIS), &[coordinate])
}

fn delta<const AXIS: usize>(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let to = coordinate::<AXIS>(builder, call);
    let current = builder.needed_current_object();
    let from = load_coordinate(builder, current, AXIS);
    builder.apply(Kind::Double, Op::Offset(AXIS), &[from, to])
}

fn paint_if_recording(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let is_recording = builder.apply(Kind::Plain, Op::IsRecording, &[]);
    builder.when(is_recording, |builder| {
        _ = builder.help(&Type::Void, helper!(paint), &call.registers())
    });
    Register::NOTHING
}

fn paint(state: &mut State, [column, row, color, _]: Arguments) -> Outcome {
    state
        .paint([column as i64, row as i64], color as u32)
        .map(|()| 0)
}

fn beam_to(state: &mut State, [object, position, ..]: Arguments) -> Outcome {
    let position = [0, 1].map(|axis| double(state.heap.load(position, axis)));
    state.move_to(state.usable(object)?, position).map(|()| 0)
}

#[inline]
fn move_to(state: &mut State, [x, y, ..]: Arguments) -> Outcome {
    state
        .move_to(state.current_object()?, [double(x), double(y)])
        .map(|()| 0)
}

#[inline]
fn move_to_cell(state: &mut State, [column, row, ..]: Arguments) -> Outcome {
    let middle = state.space.map.middle_of([column as i64, row as i64]);
    state.move_to(state.current_object()?, middle).map(|()| 0)
}

#[inline]
fn move_unwatched(state: &mut State, [x, y, ..]: Arguments) -> Option<Word> {
    let position = [double(x), double(y)];
    state.space.map.holds(position).then_some(())?;
    state.move_unwatched(position).map(|()| 0)
}

#[inline]
fn move_to_cell_unwatched(state: &mut State, [column, row, ..]: Arguments) -> Option<Word> {
    let middle = (state.space.map).middle_of_whole([column as i64, row as i64])?;
    state.move_unwatched(middle).map(|()| 0)
}

fn distance(state: &mut State, [first, second, ..]: Arguments) -> Outcome {
    let shape = |object| -> Outcome<_> {
        let object = state.usable(object)?;
        Ok((
            &state.appearances[object.class().index()],
            state.objects.position(object),
        ))
    };
    Ok(state
        .space
        .map
        .distance(shape(first)?, shape(second)?)
        .to_bits())
}

fn change_color(state: &mut State, [object, color, ..]: Arguments) -> Outcome {
    let object = state.usable(object)?;
    state.objects.table_mut(object.class()).colors[object.slot()] = color as u32;
    Ok(0)
}

fn set_map(state: &mut State, [width, height, is_torus, _]: Arguments) -> Outcome {
    state
        .set_map(Map::new([double(width), double(height)], is_torus != 0)?)
        .map(|()| 0)
}

fn neighbors(state: &mut State, [list, class, radius, _]: Arguments) -> Outcome {
    state
        .neighbors(list, ClassId(class as u32), double(radius))
        .map(|()| 0)
}

#[inline]
fn objects_at(state: &mut State, [list, class, column, row]: Arguments) -> Outcome {
    state
        .objects_at(list, ClassId(class as u32), [column as i64, row as i64])
        .map(|()| 0)
}

#[inline]
fn grid_neighbors(state: &mut State, [list, class, reach, _]: Arguments) -> Outcome {
    state
        .grid_neighbors(list, ClassId(class as u32), reach as i64)
        .map(|()| 0)
}

#[inline]
fn objects_at_once(state: &mut State, [list, class, column, row]: Arguments) -> Option<Word> {
    state
        .objects_at_once(list, ClassId(class as u32), [column as i64, row as i64])
        .map(|()| 0)
}

#[inline]
fn grid_neighbors_at_once(state: &mut State, [list, class, reach, _]: Arguments) -> Option<Word> {
    state
        .grid_neighbors_at_once(list, ClassId(class as u32), reach as i64)
        .map(|()| 0)
}

fn adjacent_neighbors(state: &mut State, [list, class, ..]: Arguments) -> Outcome {
    (state.adjacent_neighbors(list, ClassId(class as u32))).map(|()| 0)
}

fn nearest(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let operands = [
        builder.list_to_fill(Use::Borrowed),
        call.arguments[0].register,
    ];
    let helper =
        helper!(|state, [scratch, class, ..]| Ok(state.nearest(scratch, ClassId(class as u32))?.0));
    builder.note_harmless();
    builder.help(&Type::Object, helper, &operands)
}
