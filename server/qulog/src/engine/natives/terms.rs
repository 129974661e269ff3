//! Looking at terms, and making them.

use super::{Answer, Call, Native, holds};
use crate::check::Sort;
use crate::engine::Comparison;
use crate::engine::machine::Trap;
use crate::engine::value::{Atoms, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "var" => |call| holds(call.arguments[0].is_unbound()),
        "nonvar" => |call| holds(!call.arguments[0].is_unbound()),
        "ground" => super::control::all_ground,
        "template" => |call| holds(named_parts(call).is_some()),
        "@<" | "@=<" | "@>" | "@>=" => |call| {
            let order = call.machine.compare(call.arguments[0], call.arguments[1]);
            holds(
                Comparison::named(&call.name[1..])
                    .is_some_and(|comparison| comparison.accepts(order)),
            )
        },
        "str" => |call| call.give_string(call.printed(0)?),
        "term2string" => |call| call.unify_string(1, call.printed(0)?),
        "term2list" => term_to_list,
        "copy_term" => |call| {
            let saved = call.saved(0)?;
            let copy = call.heap().load(&saved);
            call.unify(1, copy)
        },
        "raise" => |call| Err(Trap::Raise(call.arguments[0])),
        _ => return None,
    })
}

/// The name and the arguments, if the first argument is a compound.
fn named_parts(call: &Call<'_>) -> Option<Vec<Value>> {
    let Value::Compound(address) = call.arguments[0] else {
        return None;
    };
    match call.machine.core.heap.parts(address) {
        (Atoms::TUPLE | Atoms::SET, _) => None,
        (Atoms::APPLY, parts) => Some(parts.to_vec()),
        (name, arguments) => Some([&[Value::Atom(name)], arguments].concat()),
    }
}

fn term_to_list(call: &mut Call<'_>) -> Answer {
    let term = call.arguments[0];
    if !term.is_unbound() {
        let parts = named_parts(call).unwrap_or_else(|| vec![term]);
        let list = call.heap().list(&parts);
        return call.unify(1, list);
    }
    let parts = call.list(1)?;
    let image = &call.machine.image;
    let builds = |name, arity| {
        let callable = image
            .callables
            .get(name)
            .filter(|callable| callable.sort != Sort::Function || callable.lists > 1);
        let code =
            callable.and_then(|callable| image.environment.definitions[callable.definition].code());
        code.is_some_and(|code| code.signatures[0].parameters.len() == arity)
    };
    let term = match &parts[..] {
        [Value::Atom(name), arguments @ ..] if builds(name, arguments.len()) => {
            call.heap().compound(*name, arguments)
        }
        [only] => *only,
        _ => return Ok(None),
    };
    call.unify(0, term)
}
