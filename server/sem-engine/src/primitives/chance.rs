use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "RandomInteger",
        &[("low", Integer), ("high", Integer)],
        Integer,
        "A uniformly chosen integer from `low` to `high`, both included.",
    ),
    Primitive::added(
        "RandomDouble",
        &[("low", Double), ("high", Double)],
        Double,
        "A uniformly chosen double from `low` up to, but not including, `high`.",
    ),
    Primitive::added(
        "RandomNormal",
        &[("mean", Double), ("sd", Double)],
        Double,
        "A draw from the normal distribution with this mean and standard deviation.",
    ),
    Primitive::added(
        "Chance",
        &[("p", Double)],
        Boolean,
        "True with probability `p`.",
    ),
    Primitive::added(
        "RandomElement",
        &[("list", Sequence(&A))],
        A,
        "A uniformly chosen element. With none, it is an error.",
    ),
    Primitive::added(
        "Shuffle",
        &[("list", Sequence(&A))],
        List(&A),
        "A new list of the same elements in random order.",
    ),
];
