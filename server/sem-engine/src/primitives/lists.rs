use super::Pattern::*;
use super::Primitive;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::manual(
        "GetNth",
        &[("i", Integer), ("list", Sequence(&A))],
        A,
        "The element at an index, counted from 0.",
    ),
    Primitive::manual(
        "SetNth",
        &[("i", Integer), ("value", A), ("list", Sequence(&A))],
        Void,
        "Replaces the element at an index, counted from 0.",
    ),
    Primitive::manual(
        "GetFirst",
        &[("list", Sequence(&A))],
        A,
        "The first element. With none, it gives `null` for objects and is otherwise an error.",
    ),
    Primitive::manual(
        "Select",
        &[("test", Function(&[A], &Boolean)), ("list", Sequence(&A))],
        List(&A),
        "A new list of the elements that pass a test.",
    ),
    Primitive::manual(
        "ForElements",
        &[("action", Function(&[A], &B)), ("list", Sequence(&A))],
        Void,
        "Calls a function with each element.",
    ),
    Primitive::manual(
        "AsList",
        &[("elements", Sequence(&A))],
        List(&A),
        "A new list of the same elements.",
    ),
    Primitive::manual(
        "AsIterator",
        &[("elements", Sequence(&A))],
        Iterator(&A),
        "A new iterator over the same elements.",
    ),
    Primitive::added(
        "Size",
        &[("list", Sequence(&A))],
        Integer,
        "The number of elements.",
    ),
    Primitive::added(
        "Map",
        &[("change", Function(&[A], &B)), ("list", Sequence(&A))],
        List(&B),
        "A new list of what a function gives for each element.",
    ),
    Primitive::added(
        "Sum",
        &[("list", Sequence(&Number))],
        Number,
        "The sum of the elements; zero if there are none.",
    ),
    Primitive::added(
        "Contains",
        &[("value", Comparable), ("list", Sequence(&Comparable))],
        Boolean,
        "Whether an element equals the value.",
    ),
    Primitive::added(
        "SortBy",
        &[("key", Function(&[A], &Ordered)), ("list", Sequence(&A))],
        List(&A),
        "A new list that ascends by the number or string that `key` gives. Equal keys keep their order.",
    ),
    Primitive::added(
        "Copy",
        &[("list", Sequence(&A))],
        Sequence(&A),
        "A new list or array of the same elements. Lists within it stay shared.",
    ),
    Primitive::added(
        "CreateArray",
        &[("n", Integer), ("value", A)],
        Array(&A),
        "An array that holds one value `n` times. A list as the value is shared, not copied.",
    ),
];
