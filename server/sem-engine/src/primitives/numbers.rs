use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "float",
        &[("x", Scalar)],
        Double,
        "Converts a number, a boolean, a symbol (its index from 0) or a numeric string to a double.",
    ),
    Primitive::manual(
        "int",
        &[("x", Scalar)],
        Integer,
        "Converts a number (towards zero), a boolean, a symbol (its index from 0) or a numeric string to an integer.",
    ),
    Primitive::manual(
        "round",
        &[("x", Double)],
        Integer,
        "The nearest integer: `floor(x + 0.5)`.",
    ),
    Primitive::manual("trunc", &[("x", Double)], Integer, "Rounds towards zero."),
    Primitive::manual("floor", &[("x", Double)], Integer, "Rounds down."),
    Primitive::manual("ceiling", &[("x", Double)], Integer, "Rounds up."),
    Primitive::manual("Abs", &[("x", Double)], Double, "The absolute value."),
    Primitive::added(
        "Min",
        &[("a", Number), ("b", Number)],
        Number,
        "The smaller of two integers or two doubles.",
    ),
    Primitive::added(
        "Max",
        &[("a", Number), ("b", Number)],
        Number,
        "The larger of two integers or two doubles.",
    ),
    Primitive::added("Sqrt", &[("x", Double)], Double, "The square root."),
    Primitive::added(
        "Pow",
        &[("base", Double), ("exponent", Double)],
        Double,
        "`base` to the power of `exponent`.",
    ),
    Primitive::added("Exp", &[("x", Double)], Double, "e to the power of `x`."),
    Primitive::added("Ln", &[("x", Double)], Double, "The natural logarithm."),
    Primitive::added(
        "Sin",
        &[("angle", Double)],
        Double,
        "The sine of an angle in radians.",
    ),
    Primitive::added(
        "Cos",
        &[("angle", Double)],
        Double,
        "The cosine of an angle in radians.",
    ),
    Primitive::added(
        "Atan2",
        &[("y", Double), ("x", Double)],
        Double,
        "The angle of the direction (`x`, `y`), in radians from -π to π.",
    ),
];
