//! The primitives on dictionaries.

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::Register;
use crate::compile::{Builder, PrimitiveCall};
use crate::runtime::{self, Arguments, Outcome, State, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "CreateDict",
        &[],
        Dict(&Key, &A),
        "A dictionary without keys. Like `{}`, it needs a declared type.",
        Helper(helper!(|state, _| state.heap.new_dict())),
    ),
    Primitive::added(
        "HasKey",
        &[("key", Key), ("d", Dict(&Key, &A))],
        Boolean,
        "Whether a dictionary has a key.",
        Expansion(|builder, call| with_key_type(builder, call, helper!(has_key))),
    ),
    Primitive::added(
        "RemoveKey",
        &[("key", Key), ("d", Dict(&Key, &A))],
        Void,
        "Removes a key and its value, if the dictionary has it.",
        Expansion(|builder, call| with_key_type(builder, call, helper!(remove_key))),
    )
    .with(Effect::ChangesState)
    .changing(1),
    Primitive::added(
        "Keys",
        &[("d", Dict(&Key, &A))],
        List(&Key),
        "A new list of the keys, in the order of their first insertion.",
        Filler(helper!(keys)),
    ),
    Primitive::added(
        "Values",
        &[("d", Dict(&Key, &A))],
        List(&A),
        "A new list of the values, in the order of their keys.",
        Filler(helper!(values)),
    ),
];

fn with_key_type(
    builder: &mut Builder,
    call: &PrimitiveCall,
    helper: &'static runtime::Helper,
) -> Register {
    let (key, dict) = (call.arguments[0], call.arguments[1]);
    let operands = [dict.register, key.register, builder.type_number(key.ty)];
    builder.note_harmless();
    builder.help(call.result, helper, &operands)
}

fn has_key(state: &mut State, [dict, key, ty, _]: Arguments) -> Outcome {
    let search = state.find_key(dict, &state.schema.types[ty as usize], key)?;
    Ok(search.entry.is_some().into())
}

fn remove_key(state: &mut State, [dict, key, ty, _]: Arguments) -> Outcome {
    if let Some(entry) = state
        .find_key(dict, &state.schema.types[ty as usize], key)?
        .entry
    {
        state.heap.remove_entry(dict, entry)?;
    }
    Ok(0)
}

fn keys(state: &mut State, [list, dict, ..]: Arguments) -> Outcome {
    (state.heap.list_entries(list, dict, |entry| entry.key)).map(|()| 0)
}

fn values(state: &mut State, [list, dict, ..]: Arguments) -> Outcome {
    (state.heap.list_entries(list, dict, |entry| entry.value)).map(|()| 0)
}
