//! The primitives that draw random numbers.

use std::num::NonZero;

use rustc_hash::FxHashMap;

use super::Implementation::*;
use super::Pattern::*;
use super::Primitive;
use super::lists::with_keys;
use crate::code::Register;
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::Type;
use crate::runtime::statistics::as_doubles;
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, Word, distributions, fault, helper};

/// Up to here, a draw of the Poisson distribution is sure to fit an integer.
const LARGEST_POISSON_MEAN: f64 = 1e18;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "RandomInteger",
        &[("low", Integer), ("high", Integer)],
        Integer,
        "A uniformly chosen integer from `low` to `high`, both included.",
        Helper(helper!(integer, integer_at_once)),
    )
    .drawing(),
    Primitive::added(
        "RandomDouble",
        &[("low", Double), ("high", Double)],
        Double,
        "A uniformly chosen double from `low` up to, but not including, `high`.",
        Helper(helper!(between)),
    )
    .drawing(),
    Primitive::added(
        "RandomNormal",
        &[("mean", Double), ("sd", Double)],
        Double,
        "A draw from the normal distribution with this mean and standard deviation.",
        Helper(helper!(normal)),
    )
    .drawing(),
    Primitive::added(
        "Chance",
        &[("p", Double)],
        Boolean,
        "True with probability `p`.",
        Helper(helper!(chance, chance_at_once)),
    )
    .drawing(),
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
    .drawing(),
    Primitive::added(
        "Shuffle",
        &[("list", Sequence(&A))],
        List(&A),
        "A new list of the same elements in random order.",
        Filler(helper!(shuffle)),
    )
    .drawing(),
    Primitive::added(
        "Sample",
        &[("n", Integer), ("list", Sequence(&A))],
        List(&A),
        "A new list of `n` of the elements, chosen without replacement and in random order. With too few elements, it is an error.",
        Filler(helper!(sample)),
    ).drawing(),
    Primitive::added(
        "WeightedElement",
        &[("weight", Function(&[A], &Number)), ("list", Sequence(&A))],
        A,
        "An element chosen in proportion to `weight(x)`. No weight may be negative, and one must be above zero.",
        Expansion(weighted_element),
    ).drawing(),
    Primitive::added(
        "RandomExponential",
        &[("mean", Double)],
        Double,
        "A draw from the exponential distribution with this mean.",
        Helper(helper!(exponential)),
    ).drawing(),
    Primitive::added(
        "RandomPoisson",
        &[("mean", Double)],
        Integer,
        "A draw from the Poisson distribution with this mean.",
        Helper(helper!(poisson)),
    ).drawing(),
    Primitive::added(
        "RandomBinomial",
        &[("n", Integer), ("p", Double)],
        Integer,
        "The number of successes in `n` trials that each succeed with the chance `p`.",
        Helper(helper!(binomial)),
    ).drawing(),
    Primitive::added(
        "RandomGamma",
        &[("shape", Double), ("scale", Double)],
        Double,
        "A draw from the gamma distribution, whose mean is `shape * scale`.",
        Helper(helper!(gamma)),
    ).drawing(),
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
        [] => no_element(),
        elements => Ok(elements[state.random.index(elements.len())]),
    }
}

#[cold]
pub(super) fn no_element() -> Outcome {
    fault("`RandomElement` was given an empty list")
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

/// Makes the first swaps of a shuffle in a map, so that its cost follows the size of the sample.
fn sample(state: &mut State, [chosen, count, list, _]: Arguments) -> Outcome {
    let length = state.heap.list(list).len();
    if count > length as Word {
        let count = count as i64;
        return fault(format!(
            "`Sample` cannot choose {count} of {length} elements"
        ));
    }
    state.heap.refill(chosen, count as usize)?;
    let mut swapped = FxHashMap::default();
    for next in 0..count as usize {
        let drawn = next + state.random.index(length - next);
        let displaced = swapped.remove(&next).unwrap_or(next);
        let position = match drawn == next {
            true => displaced,
            false => swapped.insert(drawn, displaced).unwrap_or(drawn),
        };
        let element = state.heap.list(list)[position];
        state.heap.list_mut(chosen).push(element);
    }
    Ok(0)
}

fn weighted_element(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    let operands = with_keys(builder, call);
    builder.note_harmless();
    builder.help(call.result, helper!(pick_by_weight), &operands)
}

fn pick_by_weight(state: &mut State, [list, weights, ty, _]: Arguments) -> Outcome {
    let are_doubles = state.schema.types[ty as usize] == Type::Double;
    let weights = as_doubles(state.heap.list(weights), are_doubles);
    if let Some(unfit) = weights
        .clone()
        .find(|weight| !(0.0..=f64::MAX).contains(weight))
    {
        return fault(format!(
            "a weight must be finite and 0 or more, not {unfit:?}"
        ));
    }
    let total = weights.clone().fold(0.0, |total, weight| total + weight);
    if total == 0.0 || total.is_infinite() {
        return fault(format!(
            "`WeightedElement` needs weights whose sum is finite and above 0, not {total:?}"
        ));
    }
    // The running sum ends at the total exactly, and the draw is below that.
    let (drawn, mut sum) = (state.random.between(0.0, total), 0.0);
    let passed = weights.take_while(|weight| {
        sum += weight;
        sum <= drawn
    });
    Ok(state.heap.list(list)[passed.count()])
}

/// A parameter of a distribution, which must be from 0.0 to `most`.
fn parameter(word: Word, name: &str, most: f64) -> Outcome<f64> {
    match double(word) {
        value if (0.0..=most).contains(&value) => Ok(value),
        value if most == f64::MAX => fault(format!(
            "{name} must be finite and 0.0 or more, not {value:?}"
        )),
        value => fault(format!(
            "{name} must be from 0.0 to {most:?}, not {value:?}"
        )),
    }
}

fn exponential(state: &mut State, [mean, ..]: Arguments) -> Outcome {
    let mean = parameter(mean, "a mean", f64::MAX)?;
    Ok((mean * distributions::exponential(&mut state.random)).to_bits())
}

fn poisson(state: &mut State, [mean, ..]: Arguments) -> Outcome {
    let mean = parameter(mean, "a mean", LARGEST_POISSON_MEAN)?;
    Ok(distributions::poisson(&mut state.random, mean))
}

fn binomial(state: &mut State, [trials, p, ..]: Arguments) -> Outcome {
    let p = parameter(p, "a chance", 1.0)?;
    if (trials as i64) < 0 {
        return fault(format!("a number of trials cannot be {}", trials as i64));
    }
    Ok(distributions::binomial(&mut state.random, trials, p))
}

fn gamma(state: &mut State, [shape, scale, ..]: Arguments) -> Outcome {
    let (shape, scale) = (
        parameter(shape, "a shape", f64::MAX)?,
        parameter(scale, "a scale", f64::MAX)?,
    );
    if shape == 0.0 {
        return fault("a shape must be above 0.0");
    }
    Ok((scale * distributions::gamma(&mut state.random, shape)).to_bits())
}
