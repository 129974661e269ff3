//! The primitives on lists and arrays.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Kind, Operation as Op, Register};
use crate::compile::{Argument, Builder, PrimitiveCall, Use};
use crate::ir::Type;
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::word::{NULL, double};
use crate::runtime::{self, Arguments, Outcome, State, Word, equal, fault, hash, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "GetNth",
        &[("i", Integer), ("list", Sequence(&A))],
        A,
        "The element at an index, counted from 0.",
        Expansion(nth),
    ),
    Primitive::manual(
        "SetNth",
        &[("i", Integer), ("value", A), ("list", Sequence(&A))],
        Void,
        "Replaces the element at an index, counted from 0.",
        Expansion(set_nth),
    )
    .with(Effect::ChangesList).changing(2),
    Primitive::manual(
        "GetFirst",
        &[("list", Sequence(&A))],
        A,
        "The first element. With none, it gives `null` for objects and is otherwise an error.",
        Expansion(first),
    ),
    Primitive::manual(
        "Select",
        &[("test", Function(&[A], &Boolean)), ("list", Sequence(&A))],
        List(&A),
        "A new list of the elements that pass a test.",
        Expansion(select),
    )
    .counted_by(count_selected),
    Primitive::manual(
        "ForElements",
        &[("action", Function(&[A], &B)), ("list", Sequence(&A))],
        Void,
        "Calls a function with each element.",
        Expansion(for_elements),
    ),
    Primitive::manual(
        "AsList",
        &[("elements", Sequence(&A))],
        List(&A),
        "A new list of the same elements.",
        Expansion(copy),
    ),
    Primitive::manual(
        "AsIterator",
        &[("elements", Sequence(&A))],
        Iterator(&A),
        "A new iterator over the same elements.",
        Expansion(copy),
    ),
    Primitive::added(
        "Size",
        &[("list", Container(&A))],
        Integer,
        "The number of elements, of cells or of keys.",
        Length,
    ),
    Primitive::added(
        "Map",
        &[("change", Function(&[A], &B)), ("list", Sequence(&A))],
        List(&B),
        "A new list of what a function gives for each element.",
        Expansion(|builder, call| map(builder, &call.arguments[0], &call.arguments[1], call.usage)),
    ),
    Primitive::added(
        "Contains",
        &[("value", Comparable), ("list", Sequence(&Comparable))],
        Boolean,
        "Whether an element equals the value.",
        Expansion(contains),
    ),
    Primitive::added(
        "SortBy",
        &[("key", Function(&[A], &Ordered)), ("list", Sequence(&A))],
        List(&A),
        "A new list that ascends by the number or string that `key` gives. Equal keys keep their order.",
        Expansion(sort_by),
    ),
    Primitive::added(
        "Copy",
        &[("list", Container(&A))],
        Container(&A),
        "A new list, array, field or dictionary with the same contents. Lists within it stay shared.",
        Expansion(copy),
    ),
    Primitive::added(
        "CreateArray",
        &[("n", Integer), ("value", A)],
        Array(&A),
        "An array that holds one value `n` times. A list as the value is shared, not copied.",
        Filler(helper!(create_array)),
    ),
    Primitive::added(
        "BuildArray",
        &[("n", Integer), ("make", Function(&[Integer], &A))],
        Array(&A),
        "An array of `make(i)` for each `i` from 0 to `n - 1`.",
        Expansion(build_array),
    ),
    Primitive::added(
        "Range",
        &[("a", Integer), ("b", Integer)],
        List(&Integer),
        "The integers from `a` to `b`, both included; `{}` if `b` is less than `a`.",
        Filler(helper!(range)),
    ),
    Primitive::added(
        "CountIf",
        &[("test", Function(&[A], &Boolean)), ("list", Sequence(&A))],
        Integer,
        "The number of elements that pass a test.",
        Expansion(count_selected),
    ),
    Primitive::added(
        "Distinct",
        &[("list", Sequence(&Comparable))],
        List(&Comparable),
        "A new list of the first occurrence of each element.",
        Expansion(distinct),
    ),
    Primitive::added(
        "MaxBy",
        &[("key", Function(&[A], &Ordered)), ("list", Sequence(&A))],
        A,
        "An element with the largest key. Ties are broken at random, and a key that is NaN loses. With no elements, it gives `null` for objects and is otherwise an error.",
        Expansion(|builder, call| extreme_by(builder, call, helper!(pick_extreme::<true>))),
    ).drawing(),
    Primitive::added(
        "MinBy",
        &[("key", Function(&[A], &Ordered)), ("list", Sequence(&A))],
        A,
        "As `MaxBy`, for the smallest key.",
        Expansion(|builder, call| extreme_by(builder, call, helper!(pick_extreme::<false>))),
    ).drawing(),
];

fn nth(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let arguments = call.registers();
    builder.apply(
        Kind::of(call.result),
        Op::Element,
        &[arguments[1], arguments[0]],
    )
}

fn set_nth(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let arguments = call.registers();
    builder.perform(Op::SetElement, &[arguments[2], arguments[0], arguments[1]])
}

fn first(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let may_be_null = builder.integer((*call.result == Type::Object).into());
    builder.help(
        call.result,
        helper!(first_element),
        &[call.arguments[0].register, may_be_null],
    )
}

fn first_element(state: &mut State, [list, may_be_null, ..]: Arguments) -> Outcome {
    match state.heap.list(list).first() {
        Some(&first) => Ok(first),
        None if may_be_null != 0 => Ok(NULL),
        None => fault("`GetFirst` was given an empty list"),
    }
}

fn select(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let selected = builder.empty_list(call.usage);
    builder.for_each_result(
        &call.arguments[0],
        &call.arguments[1],
        |builder, element, passes| {
            builder.when(passes, |builder| {
                _ = builder.perform(Op::Push, &[selected, element])
            });
        },
    );
    selected
}

fn count_selected(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let zero = builder.integer(0);
    let count = builder.duplicate(zero);
    builder.for_each_result(
        &call.arguments[0],
        &call.arguments[1],
        |builder, _, passes| {
            builder.apply_to(count, Op::Advance, &[count, passes]);
        },
    );
    count
}

fn for_elements(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.for_each_result(&call.arguments[0], &call.arguments[1], |_, _, _| {});
    Register::NOTHING
}

fn map(builder: &mut Builder, function: &Argument, list: &Argument, usage: Use) -> Register {
    let results = builder.empty_list(usage);
    builder.for_each_result(function, list, |builder, _, result| {
        builder.perform(Op::Push, &[results, result]);
    });
    results
}

fn copy(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let helper = match call.result {
        Type::Field(_) => helper!(|state, [field, ..]| state.heap.copy_of_field(field)),
        Type::Dict(_) => helper!(|state, [dict, ..]| state.heap.copy_of_dict(dict)),
        _ => return builder.copy_list(call.arguments[0].register, call.usage),
    };
    builder.help(call.result, helper, &call.registers())
}

fn contains(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let (arguments, ty) = (call.registers(), builder.type_number(call.arguments[0].ty));
    builder.help(
        call.result,
        helper!(search),
        &[arguments[0], arguments[1], ty],
    )
}

fn search(state: &mut State, [value, list, ty, _]: Arguments) -> Outcome {
    let (ty, elements) = (&state.schema.types[ty as usize], state.heap.list(list));
    if !ty.has_content() && !matches!(ty, Type::Double | Type::Void) {
        return Ok(elements.contains(&value).into());
    }
    for &element in elements {
        if equal(state, ty, value, element)? {
            return Ok(1);
        }
    }
    Ok(0)
}

/// For a call with a function and a list: the list, what the function makes of each element, and
/// the number of that type.
pub(super) fn with_keys(builder: &mut Builder, call: &PrimitiveCall) -> [Register; 3] {
    let (key, mut list) = (call.arguments[0], call.arguments[1]);
    list.register = builder.steady_list(&key, &list);
    let keys = map(builder, &key, &list, Use::Borrowed);
    [list.register, keys, builder.type_number(key.result())]
}

fn sort_by(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let [list, keys, ty] = with_keys(builder, call);
    let sorted = builder.list_to_fill(call.usage);
    builder.help(&Type::Void, helper!(sort), &[sorted, list, keys, ty]);
    sorted
}

fn sort(state: &mut State, [sorted, list, keys, ty]: Arguments) -> Outcome {
    let length = state.heap.list(list).len();
    state.heap.refill(sorted, length)?;
    state.heap.admit(length * 3 * WORD_BYTES)?;
    let elements = state.heap.list(list).iter().copied();
    let mut pairs: Vec<_> = state
        .heap
        .list(keys)
        .iter()
        .copied()
        .zip(elements)
        .collect();
    match state.schema.types[ty as usize] {
        Type::String => pairs.sort_by_key(|&(key, _)| state.text(key)),
        Type::Double => {
            pairs
                .iter_mut()
                .for_each(|(key, _)| *key = rank(double(*key)));
            pairs.sort_by_key(|&(key, _)| key);
        }
        _ => pairs.sort_by_key(|&(key, _)| key as i64),
    }
    state
        .heap
        .list_mut(sorted)
        .extend(pairs.into_iter().map(|(_, element)| element));
    Ok(0)
}

/// A word that orders as the number does, with both zeros alike and NaN last.
fn rank(number: f64) -> Word {
    let bits = (number + 0.0).to_bits();
    match number {
        _ if number.is_nan() => Word::MAX,
        _ if number < 0.0 => !bits,
        _ => bits | 1 << 63,
    }
}

fn create_array(state: &mut State, [array, size, value, _]: Arguments) -> Outcome {
    let size = array_size(size)?;
    state
        .heap
        .refill(array, size)?
        .extend(std::iter::repeat_n(value, size));
    Ok(0)
}

fn array_size(size: Word) -> Outcome<usize> {
    usize::try_from(size as i64)
        .or_else(|_| fault(format!("an array cannot have {} elements", size as i64)))
}

fn build_array(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let (array, size) = (builder.list_to_fill(call.usage), call.arguments[0].register);
    let reserve =
        helper!(|state, [array, size, ..]| state.heap.refill(array, array_size(size)?).map(|_| 0));
    builder.help(&Type::Void, reserve, &[array, size]);
    builder.count_up_to(size, |builder, index| {
        let element = builder.invoke(&call.arguments[1], &[index]);
        builder.perform(Op::Push, &[array, element]);
    });
    array
}

fn range(state: &mut State, [list, first, last, _]: Arguments) -> Outcome {
    let (first, last) = (first as i64, last as i64);
    let count = (i128::from(last) - i128::from(first) + 1).clamp(0, usize::MAX as i128);
    (state.heap.refill(list, count as usize)?)
        .extend((first..=last).map(|integer| integer as Word));
    Ok(0)
}

fn distinct(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let (kept, ty) = (
        builder.list_to_fill(call.usage),
        builder.type_number(call.result.element()),
    );
    builder.help(
        &Type::Void,
        helper!(keep_distinct),
        &[kept, call.arguments[0].register, ty],
    );
    kept
}

fn keep_distinct(state: &mut State, [kept, list, ty, _]: Arguments) -> Outcome {
    let (ty, elements) = (&state.schema.types[ty as usize], state.heap.list(list));
    state.heap.admit(elements.len() * 4 * WORD_BYTES)?;
    // Each first occurrence comes with the position of the one before it that has the same hash.
    let mut firsts: Vec<(Word, Option<usize>)> = Vec::new();
    let mut latest_by_hash = FxHashMap::default();
    'elements: for &element in elements {
        state.poll()?;
        let hash = hash(state, ty, element);
        let latest = latest_by_hash.get(&hash).copied();
        for earlier in std::iter::successors(latest, |&position: &usize| firsts[position].1) {
            if equal(state, ty, firsts[earlier].0, element)? {
                continue 'elements;
            }
        }
        // NaN equals nothing, so remembering it would only make the chains long.
        if equal(state, ty, element, element)? {
            latest_by_hash.insert(hash, firsts.len());
        }
        firsts.push((element, latest));
    }
    (state.heap.refill(kept, firsts.len())?).extend(firsts.into_iter().map(|first| first.0));
    Ok(0)
}

fn extreme_by(
    builder: &mut Builder,
    call: &PrimitiveCall,
    pick: &'static runtime::Helper,
) -> Register {
    let [list, keys, ty] = with_keys(builder, call);
    let may_be_null = builder.integer((*call.result == Type::Object).into());
    builder.note_harmless();
    builder.help(call.result, pick, &[list, keys, ty, may_be_null])
}

fn pick_extreme<const IS_MAX: bool>(
    state: &mut State,
    [list, keys, ty, may_be_null]: Arguments,
) -> Outcome {
    let (ty, keys) = (&state.schema.types[ty as usize], state.heap.list(keys));
    let directed = |order: Ordering| if IS_MAX { order } else { order.reverse() };
    // The better of two keys is the greater in this order.
    let compare = |a: &Word, b: &Word| match ty {
        Type::String => directed(state.text(*a).cmp(state.text(*b))),
        Type::Double => {
            let (a, b) = (double(*a), double(*b));
            (a.partial_cmp(&b)).map_or_else(|| b.is_nan().cmp(&a.is_nan()), directed)
        }
        _ => directed((*a as i64).cmp(&(*b as i64))),
    };
    let Some(best) = keys.iter().copied().max_by(compare) else {
        let name = if IS_MAX { "MaxBy" } else { "MinBy" };
        return match may_be_null {
            0 => fault(format!("`{name}` was given an empty list")),
            _ => Ok(NULL),
        };
    };
    let is_tied = |key: &Word| compare(key, &best).is_eq();
    let tied: Vec<_> = (keys.iter().zip(state.heap.list(list)))
        .filter_map(|(key, &element)| is_tied(key).then_some(element))
        .collect();
    Ok(match tied[..] {
        [only] => only,
        _ => tied[state.random.index(tied.len())],
    })
}
