use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Operation as Op, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::{ClassId, Type};
use crate::runtime::word::NULL;
use crate::runtime::{self, Arguments, Outcome, State, Word};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "GetTime",
        &[],
        Double,
        "The present time: 0.0 in the first round, and 1.0 more in each round after it.",
        Operation(Op::Time),
    ),
    Primitive::manual(
        "GetWorld",
        &[],
        Object,
        "The world.",
        Operation(Op::World),
    ),
    Primitive::manual(
        "GetCurrentSimObject",
        &[],
        Object,
        "The object whose turn it is, or whose variables are being initialised.",
        Expansion(|builder, _| builder.current_object()),
    ),
    Primitive::manual(
        "CreateObjectAndRemember",
        &[("template", Template), ("then", Function(&[Object], &A))],
        Void,
        "Creates an object at (0, 0) and hands it to `then`. The creator stays the current object.",
        Expansion(create_and_remember),
    ).with(Effect::Creates),
    Primitive::manual(
        "GetAllObjectsOfType",
        &[("class", Class), ("first_flag", Boolean), ("second_flag", Boolean)],
        List(&Object),
        "The living objects of a class, oldest first, the caller included. The flags have no effect.",
        Filler(all_of_class),
    ).counted_by(count_of_class),
    Primitive::added(
        "Spawn",
        &[("template", Template), ("x", Double), ("y", Double)],
        Object,
        "Creates an object at a position and returns it. Its first turn is in the next round.",
        Expansion(spawn),
    ).with(Effect::Creates),
    Primitive::added(
        "Kill",
        &[("obj", Object)],
        Void,
        "Removes an object. Nothing happens if it is removed already.",
        Helper(kill),
    ).with(Effect::ChangesState),
    Primitive::added(
        "Suicide",
        &[],
        Void,
        "Removes the current object, which still finishes its turn.",
        Helper(suicide),
    ).with(Effect::ChangesState),
    Primitive::added(
        "IsAlive",
        &[("obj", Object)],
        Boolean,
        "Whether an object has not been removed; false for `null`.",
        Operation(Op::IsAlive),
    ),
    Primitive::added(
        "Count",
        &[("class", Class)],
        Integer,
        "The number of living objects of a class.",
        Helper(count),
    ),
    Primitive::added(
        "GetActivity",
        &[("obj", Object)],
        Activity,
        "The activity that an object is in; `entry` before its first transition.",
        Helper(activity),
    ),
    Primitive::added(
        "StopSimulation",
        &[],
        Void,
        "Ends the run after the present turn.",
        Helper(stop),
    ).with(Effect::ChangesState),
    Primitive::added(
        "SetUpdateOrder",
        &[("classes", Sequence(&Class))],
        Void,
        "From the next round, these classes take their turns one after the other, each in random order, and all others after them.",
        Helper(set_update_order),
    ).with(Effect::ChangesState),
];

fn create_and_remember(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let zero = builder.double(0.0);
    let object = builder.create(call.arguments[0].register, [zero; 2]);
    builder.invoke(&call.arguments[1], object)
}

fn spawn(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let arguments = call.registers();
    builder.create(arguments[0], [arguments[1], arguments[2]])
}

fn all_of_class(state: &mut State, [list, class, ..]: Arguments) -> Outcome {
    let objects = state.rosters[class as usize].tidy(&state.heap);
    state
        .heap
        .refill(list, objects.len())?
        .extend(objects.iter().map(|object| object.word()));
    Ok(0)
}

fn count_of_class(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.help(&Type::Integer, count, &call.registers())
}

fn count(state: &mut State, [class, ..]: Arguments) -> Outcome {
    Ok(state.rosters[class as usize].living as Word)
}

fn kill(state: &mut State, [object, ..]: Arguments) -> Outcome {
    if object == NULL {
        state.usable(object)?;
    }
    state.remove(runtime::Object::of(object));
    Ok(0)
}

fn suicide(state: &mut State, _: Arguments) -> Outcome {
    state.remove(state.current_object()?);
    Ok(0)
}

fn activity(state: &mut State, [object, ..]: Arguments) -> Outcome {
    Ok(state.activity_of(state.usable(object)?))
}

fn stop(state: &mut State, _: Arguments) -> Outcome {
    state
        .ending
        .get_or_insert("the model called StopSimulation");
    Ok(0)
}

fn set_update_order(state: &mut State, [classes, ..]: Arguments) -> Outcome {
    let mut is_listed = vec![false; state.rosters.len()];
    let classes = state
        .heap
        .list(classes)
        .iter()
        .map(|&class| ClassId(class as u32));
    let is_new = |class: &ClassId| !std::mem::replace(&mut is_listed[class.index()], true);
    state.class_order = classes.filter(is_new).collect();
    Ok(0)
}
