use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "__Signal",
        &[("obj", Object), ("signal", Symbol), ("n", Integer)],
        Void,
        "Gives an object a signal at once.",
    ),
    Primitive::added(
        "__SetTimer",
        &[("delay", Double), ("signal", Symbol)],
        Void,
        "Signals the current object, with 0, once the delay is over.",
    ),
    Primitive::added(
        "__HasSignal",
        &[("signal", Symbol)],
        Boolean,
        "Whether the current object has such a signal.",
    ),
    Primitive::added(
        "__TakeSignal",
        &[("signal", Symbol)],
        Integer,
        "Removes the current object's oldest such signal, and gives its integer.",
    ),
    Primitive::added(
        "__TupleOut",
        &[
            ("server", Object),
            ("key", Symbol),
            ("values", List(&Integer)),
        ],
        Void,
        "Adds a tuple to a server's space. Here and below, `null` stands for the world.",
    ),
    Primitive::added(
        "__TupleCount",
        &[("server", Object), ("key", Symbol)],
        Integer,
        "The number of tuples with a key.",
    ),
    Primitive::added(
        "__TupleRead",
        &[("server", Object), ("key", Symbol)],
        List(&Integer),
        "A new list of the integers of the oldest tuple with a key.",
    ),
    Primitive::added(
        "__TupleTake",
        &[("server", Object), ("key", Symbol)],
        List(&Integer),
        "Removes the oldest tuple with a key, and gives its integers.",
    ),
];
