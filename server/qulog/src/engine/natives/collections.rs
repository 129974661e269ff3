//! Lists, sets and ranges, and the bags in which comprehensions gather their elements.

use super::{Answer, Call, DONE, Native, holds};
use crate::engine::core::Bag;
use crate::engine::machine::Outcome;
use crate::engine::sets::SetOperation;
use crate::engine::value::Value;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "#" => size,
        "<>" => concatenate,
        "union" => |call| combine(call, SetOperation::Union),
        "inter" => |call| combine(call, SetOperation::Intersection),
        "diff" => |call| combine(call, SetOperation::Difference),
        "tolist" => |call| {
            let elements = contents(call)?;
            call.give_list(&elements)
        },
        "toset" => to_set,
        "$is_list" => |call| holds(call.list(0).is_ok()),
        "$reversed" => |call| {
            let mut elements = call.list(0)?;
            elements.reverse();
            call.give_list(&elements)
        },
        _ => return None,
    })
}

/// The elements of the list or set, or the characters of the string, that is the first argument.
fn contents(call: &mut Call<'_>) -> Outcome<Vec<Value>> {
    match call.arguments[0] {
        Value::String(_) => {
            let text = call.string(0)?;
            call.machine.reserve(text.len().saturating_mul(128))?;
            Ok(text
                .chars()
                .map(|character| call.heap().string(character.to_string()))
                .collect())
        }
        Value::Cons(_) | Value::Nil => call.list(0),
        other => {
            let elements = call.heap().set_elements(other);
            elements.ok_or_else(|| call.wrong(0, "a list, a set or a string"))
        }
    }
}

fn size(call: &mut Call<'_>) -> Answer {
    Ok(Some(Value::count(match call.arguments[0] {
        Value::String(_) => call.string(0)?.chars().count(),
        Value::Compound(_) => call.set_size(0)?,
        _ => contents(call)?.len(),
    })))
}

/// Takes any number of lists. The last is shared, not copied.
fn concatenate(call: &mut Call<'_>) -> Answer {
    let mut joined = call.arguments[call.arguments.len() - 1];
    for position in (0..call.arguments.len() - 1).rev() {
        let elements = call.list(position)?;
        call.machine.reserve(2 * size_of_val(&elements[..]))?;
        joined = call.heap().list_onto(&elements, joined);
    }
    Ok(Some(joined))
}

fn combine(call: &mut Call<'_>, operation: SetOperation) -> Answer {
    call.set_size(0).and(call.set_size(1))?;
    Ok(Some(call.machine.combine_sets(
        operation,
        call.arguments[0],
        call.arguments[1],
    )))
}

pub fn to_set(call: &mut Call<'_>) -> Answer {
    let elements = contents(call)?;
    Ok(Some(call.machine.set(elements)))
}

/// The list that `in` walks. A second argument is the ground element that is sought.
pub fn elements(call: &mut Call<'_>) -> Answer {
    let elements = match call.arguments[..] {
        [list @ (Value::Cons(_) | Value::Nil), ..] => return Ok(Some(list)),
        [set @ Value::Compound(_), sought] => {
            call.set_size(0)?;
            Vec::from_iter(call.machine.set_contains(set, sought).then_some(sought))
        }
        _ => contents(call)?,
    };
    call.give_list(&elements)
}

/// Takes what is sought, the start, the end and the step, and gives the last integer to try.
/// The end is included for `between`.
pub fn last_of_range(call: &mut Call<'_>) -> Answer {
    let [start, end, step] = [call.integer(1)?, call.integer(2)?, call.integer(3)?].map(i128::from);
    if step == 0 {
        return Err(call.wrong(3, "a step other than 0"));
    }
    let end = if call.name == "between" {
        end
    } else {
        end - step.signum()
    };
    let lies_within =
        |value: i128| (value - start) * step.signum() >= 0 && (end - value) * step.signum() >= 0;
    let last = match call.arguments[0] {
        Value::Variable(_) => start + (end - start) / step * step,
        Value::Integer(sought) if (i128::from(sought) - start) % step == 0 => sought.into(),
        _ => return Ok(None),
    };
    Ok(lies_within(last).then_some(Value::Integer(last as i64)))
}

pub fn open_bag(call: &mut Call<'_>) -> Answer {
    call.machine.core.bags.push(Bag::default());
    DONE
}

pub fn collect(call: &mut Call<'_>) -> Answer {
    call.machine.reserve(0)?;
    let core = &mut *call.machine.core;
    let Some(bag) = core.bags.last_mut() else {
        return DONE;
    };
    let element = bag
        .store
        .import(&core.heap, call.arguments[0], &core.heap.budget)?;
    bag.elements.push(element);
    DONE
}

pub fn close_bag(call: &mut Call<'_>) -> Answer {
    let Bag {
        store,
        mut elements,
    } = call.machine.core.bags.pop().unwrap_or_default();
    let moved = call.heap().append(&store);
    elements
        .iter_mut()
        .for_each(|element| *element = moved(*element));
    call.give_list(&elements)
}
