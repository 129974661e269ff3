//! The primitives that create, find and remove objects, and those about time.

use super::Implementation::*;
use super::Pattern::*;
use super::chance::no_element;
use super::{Effect, Primitive};
use crate::code::{Comparison, Kind, Operation as Op, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::{ClassId, Type};
use crate::runtime::word::{NULL, double};
use crate::runtime::{self, Arguments, Outcome, State, Word, fault, helper};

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
    ).on_current_object(),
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
    ).counted_by(count_of_class).picked_by(pick_of_class),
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
    ).with(Effect::Removes).on_current_object(),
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
        Expansion(activity),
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
    Primitive::added(
        "Self",
        &[],
        Object,
        "The current object.",
        Expansion(|builder, _| builder.current_object()),
    ).on_current_object(),
    Primitive::added(
        "Ask",
        &[("obj", Object), ("action", Function(&[], &A))],
        A,
        "Runs `action()` with `obj` as the current object, and gives its value. If that removes `obj`, it can still be used until the action ends.",
        Expansion(ask),
    ),
    Primitive::added(
        "All",
        &[("class", Class)],
        List(&Object),
        "The living objects of a class, oldest first, the caller included.",
        Finder(helper!(all_of_class)),
    ).counted_by(count_of_class).picked_by(pick_of_class),
    Primitive::added(
        "RandomObject",
        &[("class", Class)],
        Object,
        "A uniformly chosen living object of a class other than the current one, in constant time; `null` if there is none.",
        Helper(helper!(|state, [class, ..]| Ok(state.random_object(ClassId(class as u32))?.0))),
    ).drawing(),
    Primitive::added(
        "CountIn",
        &[("class", Class), ("activity", Activity)],
        Integer,
        "The number of living objects of a class that are in an activity, in constant time.",
        Helper(helper!(count_in)),
    ),
    Primitive::added(
        "Schedule",
        &[("delay", Double), ("action", Function(&[], &A))],
        Void,
        "Runs `action()` at exactly `GetTime() + delay`, after the turns of that round, with the same current object, unless that has been removed.",
        Helper(helper!(schedule)),
    ).with(Effect::Schedules).on_current_object(),
];

fn create_and_remember(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let zero = builder.double(0.0);
    let object = builder.create(call.arguments[0].register, [zero; 2]);
    builder.invoke(&call.arguments[1], &[object])
}

fn spawn(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let arguments = call.registers();
    builder.create(arguments[0], [arguments[1], arguments[2]])
}

fn ask(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.as_current(call.arguments[0].register, |builder| {
        builder.invoke(&call.arguments[1], &[])
    })
}

fn schedule(state: &mut State, [delay, action, ..]: Arguments) -> Outcome {
    let delay = double(delay);
    if delay < 0.0 || delay.is_nan() {
        return fault(format!("a delay must be 0.0 or more, not {delay:?}"));
    }
    let (time, object) = (state.time + delay, state.current);
    state
        .agenda
        .add(&mut state.heap, time, object, action)
        .map(|()| 0)
}

fn count_in(state: &mut State, [class, activity, ..]: Arguments) -> Outcome {
    let table = &state.objects.tables[class as usize];
    let Some(name) = activity.checked_sub(1) else {
        return Ok(table.count_in(None) as Word);
    };
    let mut activities = state.schema.model.classes[class as usize].activities.iter();
    let position = activities.position(|activity| Word::from(activity.name.0) == name);
    Ok(position.map_or(0, |position| table.count_in(Some(position))) as Word)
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

fn pick_of_class(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.note_harmless();
    builder.help(&Type::Object, helper!(pick), &call.registers())
}

fn pick(state: &mut State, [class, ..]: Arguments) -> Outcome {
    let class = ClassId(class as u32);
    let table = state.objects.table_mut(class);
    if table.living == 0 {
        return no_element();
    }
    let slot = table.slot_of_rank(state.random.index(table.living));
    Ok(runtime::Object::new(class, slot).0)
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

fn activity(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.check_usable(call.arguments[0].register);
    builder.apply(Kind::Plain, Op::Activity, &call.registers())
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
