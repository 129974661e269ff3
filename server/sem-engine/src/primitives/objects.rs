use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Comparison, Operation as Op, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::{ClassId, Type};
use crate::runtime::word::NULL;
use crate::runtime::{self, Arguments, Outcome, State, Word, helper};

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
        Finder(helper!(all_of_class)),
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
        Helper(helper!(kill)),
    ).with(Effect::Removes),
    Primitive::added(
        "Suicide",
        &[],
        Void,
        "Removes the current object, which still finishes its turn.",
        Helper(helper!(suicide)),
    ).with(Effect::Removes),
    Primitive::added(
        "IsAlive",
        &[("obj", Object)],
        Boolean,
        "Whether an object has not been removed; false for `null`.",
        Expansion(is_alive),
    ),
    Primitive::added(
        "Count",
        &[("class", Class)],
        Integer,
        "The number of living objects of a class.",
        Helper(helper!(count)),
    ),
    Primitive::added(
        "GetActivity",
        &[("obj", Object)],
        Activity,
        "The activity that an object is in; `entry` before its first transition.",
        Helper(helper!(activity)),
    ),
    Primitive::added(
        "StopSimulation",
        &[],
        Void,
        "Ends the run after the present turn.",
        Helper(helper!(stop)),
    ).with(Effect::ChangesState),
    Primitive::added(
        "SetUpdateOrder",
        &[("classes", Sequence(&Class))],
        Void,
        "From the next round, these classes take their turns one after the other, each in random order, and all others after them.",
        Helper(helper!(set_update_order)),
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

fn is_alive(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let operands = [call.arguments[0].register, builder.integer(0)];
    let exists = builder.compare(Comparison::NotEqual, &Type::Object, operands);
    let is_alive = builder.duplicate(exists);
    builder.when(exists, |builder| {
        _ = builder.apply_to(is_alive, Op::IsAlive, &operands[..1])
    });
    is_alive
}

fn all_of_class(state: &mut State, [list, class, ..]: Arguments) -> Outcome {
    let class = ClassId(class as u32);
    let slots = state.objects.table_mut(class).tidy();
    state.heap.refill(list, slots.len())?.extend(
        slots
            .iter()
            .map(|&slot| runtime::Object::new(class, slot).0),
    );
    Ok(0)
}

fn count_of_class(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.help(&Type::Integer, helper!(count), &call.registers())
}

fn count(state: &mut State, [class, ..]: Arguments) -> Outcome {
    Ok(state.objects.tables[class as usize].living as Word)
}

fn kill(state: &mut State, [object, ..]: Arguments) -> Outcome {
    if object == NULL {
        state.usable(object)?;
    }
    state.remove(runtime::Object(object));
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
    let mut is_listed = vec![false; state.objects.tables.len()];
    let classes = state
        .heap
        .list(classes)
        .iter()
        .map(|&class| ClassId(class as u32));
    let is_new = |class: &ClassId| !std::mem::replace(&mut is_listed[class.index()], true);
    state.class_order = classes.filter(is_new).collect();
    Ok(0)
}
