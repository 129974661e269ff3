use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "Print",
        &[("values", Anything)],
        Void,
        "Writes its arguments with nothing between them, and ends the line.",
    ),
    Primitive::added(
        "ToString",
        &[("value", A)],
        String,
        "A value as `Print` writes it.",
    ),
    Primitive::added(
        "Assert",
        &[("condition", Boolean), ("message", String)],
        Void,
        "Ends the run with an error that shows the message, unless the condition holds.",
    ),
    Primitive::manual(
        "char",
        &[("code", Integer)],
        String,
        "The string of one character with this Unicode number: `char(65)` is `\"A\"`.",
    ),
];
