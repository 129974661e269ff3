//! The primitives that make and print text.

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Instruction, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::Type;
use crate::runtime::{Arguments, Outcome, State, fault, helper, show};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "Print",
        &[("values", Anything)],
        Void,
        "Writes its arguments with nothing between them, and ends the line.",
        Expansion(print),
    )
    .with(Effect::Internal),
    Primitive::added(
        "ToString",
        &[("value", A)],
        String,
        "A value as `Print` writes it.",
        Expansion(to_string),
    ),
    Primitive::added(
        "Assert",
        &[("condition", Boolean), ("message", String)],
        Void,
        "Ends the run with an error that shows the message, unless the condition holds.",
        Helper(helper!(assert)),
    ),
    Primitive::manual(
        "char",
        &[("code", Integer)],
        String,
        "The string of one character with this Unicode number: `char(65)` is `\"A\"`.",
        Helper(helper!(character)),
    ),
];

fn print(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    for argument in &call.arguments {
        let ty = builder.type_number(argument.ty);
        builder.help(&Type::Void, helper!(add_to_line), &[argument.register, ty]);
    }
    builder.emit(Instruction::Emit);
    Register::NOTHING
}

fn add_to_line(state: &mut State, [value, ty, ..]: Arguments) -> Outcome {
    let ty = state.schema.types[ty as usize].clone();
    state.add_to_line(&ty, value)
}

fn to_string(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let ty = builder.type_number(call.arguments[0].ty);
    builder.help(
        call.result,
        helper!(new_text),
        &[call.arguments[0].register, ty],
    )
}

fn new_text(state: &mut State, [value, ty, ..]: Arguments) -> Outcome {
    let mut text = std::string::String::new();
    show::append(state, &state.schema.types[ty as usize], value, &mut text)?;
    state.heap.new_string(text)
}

fn assert(state: &mut State, [holds, message, ..]: Arguments) -> Outcome {
    if holds != 0 {
        Ok(0)
    } else {
        fault(format!("assertion failed: {}", state.text(message)))
    }
}

fn character(state: &mut State, [code, ..]: Arguments) -> Outcome {
    match u32::try_from(code).ok().and_then(char::from_u32) {
        Some(character) => state.heap.new_string(character.into()),
        None => fault(format!("no character has the number {}", code as i64)),
    }
}
