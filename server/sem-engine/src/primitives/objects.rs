use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "GetTime",
        &[],
        Double,
        "The present time: 0.0 in the first round, and 1.0 more in each round after it.",
    ),
    Primitive::manual("GetWorld", &[], Object, "The world."),
    Primitive::manual(
        "GetCurrentSimObject",
        &[],
        Object,
        "The object whose turn it is, or whose variables are being initialised.",
    ),
    Primitive::manual(
        "CreateObjectAndRemember",
        &[("template", Template), ("then", Function(&[Object], &A))],
        Void,
        "Creates an object at (0, 0) and hands it to `then`. The creator stays the current object.",
    ),
    Primitive::manual(
        "GetAllObjectsOfType",
        &[
            ("class", Class),
            ("first_flag", Boolean),
            ("second_flag", Boolean),
        ],
        List(&Object),
        "The living objects of a class, oldest first, the caller included. The flags have no effect.",
    ),
    Primitive::added(
        "Spawn",
        &[("template", Template), ("x", Double), ("y", Double)],
        Object,
        "Creates an object at a position and returns it. Its first turn is in the next round.",
    ),
    Primitive::added(
        "Kill",
        &[("obj", Object)],
        Void,
        "Removes an object. Nothing happens if it is removed already.",
    ),
    Primitive::added(
        "Suicide",
        &[],
        Void,
        "Removes the current object, which still finishes its turn.",
    ),
    Primitive::added(
        "IsAlive",
        &[("obj", Object)],
        Boolean,
        "Whether an object has not been removed; false for `null`.",
    ),
    Primitive::added(
        "Count",
        &[("class", Class)],
        Integer,
        "The number of living objects of a class.",
    ),
    Primitive::added(
        "GetActivity",
        &[("obj", Object)],
        Activity,
        "The activity that an object is in; `entry` before its first transition.",
    ),
    Primitive::added(
        "StopSimulation",
        &[],
        Void,
        "Ends the run after the present turn.",
    ),
    Primitive::added(
        "SetUpdateOrder",
        &[("classes", Sequence(&Class))],
        Void,
        "From the next round, these classes take their turns one after the other, each in random order, and all others after them.",
    ),
];
