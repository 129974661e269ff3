//! The primitives for arithmetic and conversions.

use super::Implementation::*;
use super::Pattern::*;
use super::Primitive;
use crate::code::{Comparison, Kind, Operation as Op, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::Type;
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, Word, fault, helper, show};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "float",
        &[("x", Scalar)],
        Double,
        "Converts a number, a boolean, a symbol (its index from 0) or a numeric string to a double.",
        Expansion(to_double),
    ),
    Primitive::manual(
        "int",
        &[("x", Scalar)],
        Integer,
        "Converts a number (towards zero), a boolean, a symbol (its index from 0) or a numeric string to an integer.",
        Expansion(to_integer),
    ),
    Primitive::manual(
        "round",
        &[("x", Double)],
        Integer,
        "The nearest integer: `floor(x + 0.5)`.",
        Expansion(round),
    ),
    Primitive::manual(
        "trunc",
        &[("x", Double)],
        Integer,
        "Rounds towards zero.",
        Operation(Op::Truncate),
    ),
    Primitive::manual(
        "floor",
        &[("x", Double)],
        Integer,
        "Rounds down.",
        Expansion(|builder, call| whole(builder, Op::Floor, call.arguments[0].register)),
    ),
    Primitive::manual(
        "ceiling",
        &[("x", Double)],
        Integer,
        "Rounds up.",
        Expansion(|builder, call| whole(builder, Op::Ceiling, call.arguments[0].register)),
    ),
    Primitive::manual(
        "Abs",
        &[("x", Double)],
        Double,
        "The absolute value.",
        Operation(Op::Absolute),
    ),
    Primitive::added(
        "Min",
        &[("a", Number), ("b", Number)],
        Number,
        "The smaller of two integers or two doubles; NaN if either is.",
        Expansion(|builder, call| extreme(builder, call, Comparison::Less)),
    ),
    Primitive::added(
        "Max",
        &[("a", Number), ("b", Number)],
        Number,
        "The larger of two integers or two doubles; NaN if either is.",
        Expansion(|builder, call| extreme(builder, call, Comparison::Greater)),
    ),
    Primitive::added(
        "Sqrt",
        &[("x", Double)],
        Double,
        "The square root.",
        Operation(Op::SquareRoot),
    ),
    Primitive::added(
        "Pow",
        &[("base", Double), ("exponent", Double)],
        Double,
        "`base` to the power of `exponent`.",
        Helper(helper!(|_, [a, b, ..]| Ok(
            libm::pow(double(a), double(b)).to_bits()
        ))),
    ),
    Primitive::added(
        "Exp",
        &[("x", Double)],
        Double,
        "e to the power of `x`.",
        Helper(helper!(|_, [x, ..]| Ok(libm::exp(double(x)).to_bits()))),
    ),
    Primitive::added(
        "Ln",
        &[("x", Double)],
        Double,
        "The natural logarithm.",
        Helper(helper!(|_, [x, ..]| Ok(libm::log(double(x)).to_bits()))),
    ),
    Primitive::added(
        "Sin",
        &[("angle", Double)],
        Double,
        "The sine of an angle in radians.",
        Helper(helper!(|_, [x, ..]| Ok(libm::sin(double(x)).to_bits()))),
    ),
    Primitive::added(
        "Cos",
        &[("angle", Double)],
        Double,
        "The cosine of an angle in radians.",
        Helper(helper!(|_, [x, ..]| Ok(libm::cos(double(x)).to_bits()))),
    ),
    Primitive::added(
        "Atan2",
        &[("y", Double), ("x", Double)],
        Double,
        "The angle of the direction (`x`, `y`), in radians from -π to π.",
        Helper(helper!(|_, [a, b, ..]| Ok(libm::atan2(
            double(a),
            double(b)
        )
        .to_bits()))),
    ),
    Primitive::added(
        "Mod",
        &[("a", Number), ("b", Number)],
        Number,
        "The remainder of `a` divided by `b`, with the sign of `b`: `Mod(-1, 5)` is 4.",
        Expansion(modulo),
    ),
    Primitive::added(
        "IsNaN",
        &[("x", Double)],
        Boolean,
        "Whether a double is not a number, as an empty cell of a table or `0.0 / 0.0` is.",
        Expansion(|builder, call| is_nan(builder, call.arguments[0].register)),
    ),
    Primitive::added(
        "Pi",
        &[],
        Double,
        "Half a turn, in radians.",
        Expansion(|builder, _| builder.double(std::f64::consts::PI)),
    )
    .constant(),
];

fn to_double(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    match call.arguments[0].ty {
        Type::Double => call.arguments[0].register,
        Type::String => builder.help(&Type::Double, helper!(parse_double), &call.registers()),
        _ => {
            let integer = to_integer(builder, call);
            builder.apply(Kind::Double, Op::ToDouble, &[integer])
        }
    }
}

fn to_integer(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let value = call.arguments[0].register;
    match call.arguments[0].ty {
        Type::Double => builder.apply(Kind::Plain, Op::Truncate, &[value]),
        Type::String => builder.help(&Type::Integer, helper!(parse_integer), &[value]),
        Type::Enumeration(enumeration) => {
            let back = builder.integer(-(builder.schema().symbol(*enumeration, 0) as i64));
            builder.apply(Kind::Plain, Op::Advance, &[value, back])
        }
        _ => value,
    }
}

fn parse_double(state: &mut State, [string, ..]: Arguments) -> Outcome {
    let text = state.text(string).trim();
    match text.parse::<f64>() {
        // Rust would also take `inf` and `nan`.
        Ok(number) if text.bytes().any(|byte| byte.is_ascii_digit()) => Ok(number.to_bits()),
        _ => fault(format!(
            "{} is not a number",
            show::brief(state, &Type::String, string, 60)
        )),
    }
}

fn parse_integer(state: &mut State, arguments: Arguments) -> Outcome {
    if let Ok(integer) = state.text(arguments[0]).trim().parse::<i64>() {
        return Ok(integer as Word);
    }
    let number = parse_double(state, arguments)?;
    Op::Truncate.perform(state, [number, 0, 0, 0])
}

fn round(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let half = builder.double(0.5);
    let raised = builder.apply(
        Kind::Double,
        Op::AddDoubles,
        &[call.arguments[0].register, half],
    );
    whole(builder, Op::Floor, raised)
}

fn whole(builder: &mut Builder, rounding: Op, number: Register) -> Register {
    let rounded = builder.apply(Kind::Double, rounding, &[number]);
    builder.apply(Kind::Plain, Op::Truncate, &[rounded])
}

/// The second argument if it compares so with the first or is NaN, and otherwise the first.
fn extreme(builder: &mut Builder, call: &PrimitiveCall, comparison: Comparison) -> Register {
    let (first, second) = (call.arguments[0].register, call.arguments[1].register);
    let mut second_wins = builder.compare(comparison, call.result, [second, first]);
    if *call.result == Type::Double {
        let operands = [second_wins, is_nan(builder, second)];
        second_wins = builder.apply(Kind::Plain, Op::Either, &operands);
    }
    builder.apply(
        Kind::of(call.result),
        Op::Choose,
        &[second_wins, second, first],
    )
}

fn is_nan(builder: &mut Builder, number: Register) -> Register {
    builder.compare(Comparison::NotEqual, &Type::Double, [number; 2])
}

fn modulo(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let operands = call.registers();
    if *call.result == Type::Double {
        builder.note_harmless();
        return builder.help(call.result, helper!(modulo_of_doubles), &operands);
    }
    let (divisor, zero) = (operands[1], builder.integer(0));
    let remainder = builder.apply(Kind::Plain, Op::Remainder, &operands);
    let signs = [
        (Comparison::Less, divisor),
        (Comparison::Greater, remainder),
        (Comparison::Less, remainder),
    ];
    let signs = signs.map(|(sign, number)| builder.compare(sign, &Type::Integer, [number, zero]));
    let has_wrong_sign = builder.apply(Kind::Plain, Op::Choose, &signs);
    let corrected = builder.apply(Kind::Plain, Op::Advance, &[remainder, divisor]);
    builder.apply(
        Kind::Plain,
        Op::Choose,
        &[has_wrong_sign, corrected, remainder],
    )
}

fn modulo_of_doubles(_: &mut State, [a, b, ..]: Arguments) -> Outcome {
    let (remainder, divisor) = (double(a) % double(b), double(b));
    let result = if remainder == 0.0 || (remainder < 0.0) == (divisor < 0.0) {
        remainder
    } else {
        remainder + divisor
    };
    // Rounding can give the divisor itself, which is no remainder.
    let is_zero = result == 0.0 || result == divisor;
    Ok(if is_zero { 0.0 } else { result }.to_bits())
}
