use std::num::NonZero;

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, Word, fault, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "RandomInteger",
        &[("low", Integer), ("high", Integer)],
        Integer,
        "A uniformly chosen integer from `low` to `high`, both included.",
        Helper(helper!(integer, integer_at_once)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "RandomDouble",
        &[("low", Double), ("high", Double)],
        Double,
        "A uniformly chosen double from `low` up to, but not including, `high`.",
        Helper(helper!(between)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "RandomNormal",
        &[("mean", Double), ("sd", Double)],
        Double,
        "A draw from the normal distribution with this mean and standard deviation.",
        Helper(helper!(normal)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "Chance",
        &[("p", Double)],
        Boolean,
        "True with probability `p`.",
        Helper(helper!(chance, chance_at_once)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "Rate",
        &[("r", Double)],
        Boolean,
        "As a transition's condition, or the last operand of its `and`: the transition happens `r` times a round on average, in competition with the activity's other rates.",
        Helper(helper!(rate)),
    ),
    Primitive::added(
        "RandomElement",
        &[("list", Sequence(&A))],
        A,
        "A uniformly chosen element. With none, it is an error.",
        Helper(helper!(element, element_at_once)),
    )
    .with(Effect::ChangesState),
    Primitive::added(
        "Shuffle",
        &[("list", Sequence(&A))],
        List(&A),
        "A new list of the same elements in random order.",
        Filler(helper!(shuffle)),
    )
    .with(Effect::ChangesState),
];

#[inline]
fn integer(state: &mut State, [low, high, ..]: Arguments) -> Outcome {
    let (low, high) = (low as i64, high as i64);
    if low > high {
        return no_range("RandomInteger", low, high);
    }
    Ok(state.random.integer(low, high) as Word)
}

#[inline]
fn integer_at_once(state: &mut State, [low, high, ..]: Arguments) -> Option<Word> {
    let width = u32::try_from((high as i64).checked_sub(low as i64)?).ok()?;
    Some(low.wrapping_add(state.random.below_at_once(u64::from(width) + 1)?))
}

fn chance(state: &mut State, [p, ..]: Arguments) -> Outcome {
    Ok((state.random.unit() < double(p)).into())
}

#[inline]
fn chance_at_once(state: &mut State, [p, ..]: Arguments) -> Option<Word> {
    Some((state.random.unit_at_once()? < double(p)).into())
}

#[inline]
fn between(state: &mut State, [low, high, ..]: Arguments) -> Outcome {
    let (low, high) = (double(low), double(high));
    if low > high || !low.is_finite() || !high.is_finite() {
        return no_range("RandomDouble", low, high);
    }
    Ok(state.random.between(low, high).to_bits())
}

#[cold]
fn no_range<T: std::fmt::Debug>(name: &str, low: T, high: T) -> Outcome {
    fault(format!("`{name}` cannot choose from {low:?} to {high:?}"))
}

/// The lowering gives the call the type `double`: see [`crate::ir::Condition`]. An endless rate is
/// cut down to one that is as sure to win, so that rates can be added.
fn rate(_: &mut State, [rate, ..]: Arguments) -> Outcome {
    match double(rate) {
        rate @ 0.0.. => Ok(rate.min(1e290).to_bits()),
        rate => fault(format!("a rate cannot be {rate:?}")),
    }
}

fn normal(state: &mut State, [mean, deviation, ..]: Arguments) -> Outcome {
    let deviation = double(deviation);
    if deviation < 0.0 {
        return fault(format!("a standard deviation cannot be {deviation:?}"));
    }
    Ok((double(mean) + deviation * state.random.normal()).to_bits())
}

fn element(state: &mut State, [list, ..]: Arguments) -> Outcome {
    match state.heap.list(list) {
        [] => fault("`RandomElement` was given an empty list"),
        elements => Ok(elements[state.random.index(elements.len())]),
    }
}

#[inline]
fn element_at_once(state: &mut State, [list, ..]: Arguments) -> Option<Word> {
    let elements = state.heap.list(list);
    let count = NonZero::new(elements.len() as u64)?;
    Some(elements[state.random.below_at_once(count.get())? as usize])
}

fn shuffle(state: &mut State, [shuffled, list, ..]: Arguments) -> Outcome {
    state.heap.list_mut(shuffled).clear();
    state.heap.append(shuffled, list)?;
    state
        .random
        .shuffle(state.heap.list_mut(shuffled).elements_mut());
    Ok(0)
}
