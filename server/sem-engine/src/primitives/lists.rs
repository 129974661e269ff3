use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::code::{Kind, Operation as Op, Register};
use crate::compile::{Argument, Builder, PrimitiveCall, Use};
use crate::ir::Type;
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::word::{NULL, double};
use crate::runtime::{Arguments, Outcome, State, Word, equal, fault, helper};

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
    .with(Effect::ChangesList),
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
        &[("list", Sequence(&A))],
        Integer,
        "The number of elements.",
        Operation(Op::Length),
    ),
    Primitive::added(
        "Map",
        &[("change", Function(&[A], &B)), ("list", Sequence(&A))],
        List(&B),
        "A new list of what a function gives for each element.",
        Expansion(|builder, call| map(builder, &call.arguments[0], &call.arguments[1], call.usage)),
    ),
    Primitive::added(
        "Sum",
        &[("list", Sequence(&Number))],
        Number,
        "The sum of the elements; zero if there are none.",
        Expansion(sum),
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
        &[("list", Sequence(&A))],
        Sequence(&A),
        "A new list or array of the same elements. Lists within it stay shared.",
        Expansion(copy),
    ),
    Primitive::added(
        "CreateArray",
        &[("n", Integer), ("value", A)],
        Array(&A),
        "An array that holds one value `n` times. A list as the value is shared, not copied.",
        Filler(helper!(create_array)),
    ),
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
    builder.copy_list(call.arguments[0].register, call.usage)
}

fn sum(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let helper = if *call.result == Type::Double {
        helper!(sum_doubles)
    } else {
        helper!(sum_integers)
    };
    builder.help(call.result, helper, &call.registers())
}

fn sum_doubles(state: &mut State, [list, ..]: Arguments) -> Outcome {
    Ok(state
        .heap
        .list(list)
        .iter()
        .fold(0.0, |sum, &term| sum + double(term))
        .to_bits())
}

fn sum_integers(state: &mut State, [list, ..]: Arguments) -> Outcome {
    match state
        .heap
        .list(list)
        .iter()
        .try_fold(0_i64, |sum, &term| sum.checked_add(term as i64))
    {
        Some(sum) => Ok(sum as Word),
        None => fault("integer overflow: the sum does not fit in 64 bits"),
    }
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

fn sort_by(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let (key, mut list) = (call.arguments[0], call.arguments[1]);
    list.register = builder.steady_list(&list);
    let keys = map(builder, &key, &list, Use::Borrowed);
    let Type::Function(signature) = key.ty else {
        unreachable!("the key is a function")
    };
    let (sorted, ty) = (
        builder.list_to_fill(call.usage),
        builder.type_number(&signature.result),
    );
    builder.help(
        &Type::Void,
        helper!(sort),
        &[sorted, list.register, keys, ty],
    );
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
    let Ok(size) = usize::try_from(size as i64) else {
        return fault(format!("an array cannot have {} elements", size as i64));
    };
    state
        .heap
        .refill(array, size)?
        .extend(std::iter::repeat_n(value, size));
    Ok(0)
}
