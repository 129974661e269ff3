//! The hidden primitives on which the library features are built.

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::Register;
use crate::compile::{Builder, PrimitiveCall, Use};
use crate::ir::{ClassId, Type};
use crate::runtime::word::{NULL, double};
use crate::runtime::{self, Arguments, Outcome, State, Word, fault, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "__OldestOverlapping",
        &[("class", Class), ("here", SpatialInfo)],
        Object,
        "The oldest object of a class whose `Distance` from `here` is negative, or `null`.",
        Expansion(oldest_overlapping),
    )
    .with(Effect::Internal),
    Primitive::added(
        "__Signal",
        &[("obj", Object), ("signal", Symbol), ("n", Integer)],
        Void,
        "Gives an object a signal at once.",
        Helper(helper!(signal)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "__SetTimer",
        &[("delay", Double), ("signal", Symbol)],
        Void,
        "Signals the current object, with 0, once the delay is over.",
        Helper(helper!(set_timer)),
    )
    .with(Effect::ChangesState)
    .on_current_object(),
    Primitive::added(
        "__HasSignal",
        &[("signal", Symbol)],
        Boolean,
        "Whether the current object has such a signal.",
        Helper(helper!(has_signal)),
    )
    .on_current_object(),
    Primitive::added(
        "__TakeSignal",
        &[("signal", Symbol)],
        Integer,
        "Removes the current object's oldest such signal, and gives its integer.",
        Helper(helper!(take_signal)),
    )
    .with(Effect::ChangesState)
    .on_current_object(),
    Primitive::added(
        "__TupleOut",
        &[
            ("server", Object),
            ("key", Symbol),
            ("values", List(&Integer)),
        ],
        Void,
        "Adds a tuple to a server's space. Here and below, `null` stands for the world.",
        Helper(helper!(add_tuple)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "__TupleCount",
        &[("server", Object), ("key", Symbol)],
        Integer,
        "The number of tuples with a key.",
        Helper(helper!(count_tuples)),
    ),
    Primitive::added(
        "__TupleRead",
        &[("server", Object), ("key", Symbol)],
        List(&Integer),
        "A new list of the integers of the oldest tuple with a key.",
        Filler(helper!(read_tuple)),
    ),
    Primitive::added(
        "__TupleTake",
        &[("server", Object), ("key", Symbol)],
        List(&Integer),
        "Removes the oldest tuple with a key, and gives its integers.",
        Helper(helper!(take_tuple)),
    )
    .with(Effect::ChangesState),
];

fn oldest_overlapping(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let operands = [
        &[builder.list_to_fill(Use::Borrowed)],
        &call.registers()[..],
    ]
    .concat();
    builder.note_harmless();
    builder.help(&Type::Object, helper!(find_overlapping), &operands)
}

fn find_overlapping(state: &mut State, [scratch, class, here, _]: Arguments) -> Outcome {
    Ok(state
        .oldest_overlapping(scratch, ClassId(class as u32), state.usable(here)?)?
        .0)
}

fn signal(state: &mut State, [object, symbol, n, _]: Arguments) -> Outcome {
    let object = state.usable(object)?;
    state
        .mailboxes
        .signals
        .push(&mut state.heap, object, symbol, n)
        .map(|()| 0)
}

fn set_timer(state: &mut State, [delay, symbol, ..]: Arguments) -> Outcome {
    let (object, due) = (state.current_object()?, (state.time + double(delay)).ceil());
    if due.is_nan() {
        return fault("a timer's delay cannot be NaN");
    }
    state
        .mailboxes
        .set_timer(&mut state.heap, due as u64, object, symbol)
        .map(|()| 0)
}

fn has_signal(state: &mut State, [symbol, ..]: Arguments) -> Outcome {
    Ok((state
        .mailboxes
        .signals
        .count(state.current_object()?, symbol)
        > 0)
    .into())
}

fn take_signal(state: &mut State, [symbol, ..]: Arguments) -> Outcome {
    match state
        .mailboxes
        .signals
        .take(state.current_object()?, symbol)
    {
        Some(n) => Ok(n),
        None => fault(format!(
            "there is no signal `{}` to take",
            state.schema.symbol_name(symbol)
        )),
    }
}

fn space_of(state: &State, server: Word) -> Outcome<runtime::Object> {
    let server = if server == NULL {
        state.world.0
    } else {
        server
    };
    if server == NULL {
        return fault("there is no world, so there is no tuple space");
    }
    let object = state.usable(server)?;
    let class = &state.schema.model.classes[object.class().index()];
    if object == state.world || class.has_tuple_space {
        return Ok(object);
    }
    fault(format!(
        "{} has no tuple space: its class does not use `ts_server`",
        state.name_of(object)
    ))
}

fn add_tuple(state: &mut State, [server, key, values, _]: Arguments) -> Outcome {
    let server = space_of(state, server)?;
    let tuple = state.heap.copy_of_list(values)?;
    state
        .mailboxes
        .tuples
        .push(&mut state.heap, server, key, tuple)
        .map(|()| 0)
}

fn count_tuples(state: &mut State, [server, key, ..]: Arguments) -> Outcome {
    Ok(state.mailboxes.tuples.count(space_of(state, server)?, key) as Word)
}

fn read_tuple(state: &mut State, [list, server, key, _]: Arguments) -> Outcome {
    let oldest = state.mailboxes.tuples.oldest(space_of(state, server)?, key);
    let tuple = oldest.map_or_else(|| no_tuple(state, key), Ok)?;
    state.heap.list_mut(list).clear();
    state.heap.append(list, tuple).map(|()| 0)
}

fn take_tuple(state: &mut State, [server, key, ..]: Arguments) -> Outcome {
    let oldest = state.mailboxes.tuples.take(space_of(state, server)?, key);
    oldest.map_or_else(|| no_tuple(state, key), Ok)
}

fn no_tuple(state: &State, key: Word) -> Outcome {
    fault(format!(
        "the tuple space holds no tuple `{}`",
        state.schema.symbol_name(key)
    ))
}
