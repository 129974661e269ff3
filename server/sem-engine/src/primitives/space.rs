use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "GetSpatialInfo",
        &[("obj", Object)],
        SpatialInfo,
        "An object's position and shape, for `BeamTo`, `Distance` and `ChangeShapeColor`.",
    ),
    Primitive::manual(
        "CreatePos",
        &[("x", Double), ("y", Double)],
        Position,
        "A position, for `BeamTo`.",
    ),
    Primitive::manual(
        "BeamTo",
        &[("info", SpatialInfo), ("position", Position)],
        Void,
        "Moves an object to a position.",
    ),
    Primitive::manual(
        "Distance",
        &[("first", SpatialInfo), ("second", SpatialInfo)],
        Double,
        "The gap between two shapes: 0.0 if they touch, -1.0 if they overlap or stand at one position. Any shape but a circle counts as its box.",
    ),
    Primitive::manual(
        "CreateColor",
        &[("r", Integer), ("g", Integer), ("b", Integer)],
        Color,
        "The colour with this much red, green and blue, each from 0 to 255.",
    ),
    Primitive::manual(
        "ChangeShapeColor",
        &[("info", SpatialInfo), ("color", Color)],
        Void,
        "Gives an object another colour.",
    ),
    Primitive::added(
        "SetMap",
        &[("width", Double), ("height", Double), ("torus", Boolean)],
        Void,
        "Bounds the plane from 0 to `width` and `height`. A position outside wraps on a torus, and is otherwise moved to the nearest edge.",
    ),
    Primitive::added(
        "GetX",
        &[("obj", Object)],
        Double,
        "An object's x coordinate.",
    ),
    Primitive::added(
        "GetY",
        &[("obj", Object)],
        Double,
        "An object's y coordinate, which grows downwards in the run view.",
    ),
    Primitive::added(
        "MoveTo",
        &[("x", Double), ("y", Double)],
        Void,
        "Moves the current object.",
    ),
    Primitive::added(
        "Neighbors",
        &[("class", Class), ("radius", Double)],
        List(&Object),
        "The other objects of a class whose position is at most `radius` from the current object's.",
    ),
    Primitive::added(
        "DeltaX",
        &[("obj", Object)],
        Double,
        "The shortest offset in x from the current object to another.",
    ),
    Primitive::added(
        "DeltaY",
        &[("obj", Object)],
        Double,
        "The shortest offset in y from the current object to another.",
    ),
    Primitive::added(
        "CellX",
        &[("obj", Object)],
        Integer,
        "The column of an object's cell: its x coordinate rounded down.",
    ),
    Primitive::added(
        "CellY",
        &[("obj", Object)],
        Integer,
        "The row of an object's cell: its y coordinate rounded down.",
    ),
    Primitive::added(
        "MoveToCell",
        &[("i", Integer), ("j", Integer)],
        Void,
        "Moves the current object to the middle of the cell in column `i` and row `j`.",
    ),
    Primitive::added(
        "ObjectsAt",
        &[("class", Class), ("i", Integer), ("j", Integer)],
        List(&Object),
        "The objects of a class in a cell.",
    ),
    Primitive::added(
        "GridNeighbors",
        &[("class", Class), ("r", Integer)],
        List(&Object),
        "The objects of a class in the other cells at most `r` columns and rows from the current object's.",
    ),
    Primitive::added(
        "SetCellColor",
        &[("i", Integer), ("j", Integer), ("color", Color)],
        Void,
        "Paints a cell of the map in the run view. It costs next to nothing when no view is recorded.",
    ),
    Primitive::added(
        "MoveToFreeCell",
        &[],
        Void,
        "Moves the current object to a uniformly chosen cell of the map that holds no agent or resource, if there is one.",
    ),
];
