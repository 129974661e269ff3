//! The primitives that summarise a sequence or a field.

use super::Implementation::*;
use super::Pattern::*;
use super::Primitive;
use crate::code::Register;
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::Type;
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::statistics::{self, as_doubles};
use crate::runtime::word::double;
use crate::runtime::{self, Arguments, Outcome, State, fault, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "Sum",
        &[("values", Collection(&Summable))],
        Total,
        "The sum of the values, which is zero if there are none; for booleans, how many are true.",
        Expansion(|builder, call| summarise(builder, call, helper!(sum))),
    ),
    Primitive::added(
        "Mean",
        &[("values", Collection(&Summable))],
        Double,
        "The mean of the values; for booleans, the share that is true. With none, it is NaN.",
        Expansion(|builder, call| summarise(builder, call, helper!(mean))),
    ),
    Primitive::added(
        "Sd",
        &[("values", Collection(&Summable))],
        Double,
        "The sample's standard deviation. With fewer than two values, it is NaN.",
        Expansion(|builder, call| summarise(builder, call, helper!(deviation))),
    ),
    Primitive::added(
        "Quantile",
        &[("q", Double), ("values", Collection(&Summable))],
        Double,
        "The value below which the share `q` of the values lies, linear between ranks: 0.5 gives the median. With no values, or with NaN among them, it is NaN.",
        Expansion(|builder, call| summarise(builder, call, helper!(quantile))),
    ),
];

/// The helper gets the list of the last argument's items, whether they are doubles, and then the
/// other arguments.
fn summarise(
    builder: &mut Builder,
    call: &PrimitiveCall,
    helper: &'static runtime::Helper,
) -> Register {
    let (values, others) = call.arguments.split_last().expect("it is given values");
    let are_doubles = values.ty.item() == Some(&Type::Double);
    let mut operands = vec![builder.items(values), builder.integer(are_doubles.into())];
    operands.extend(others.iter().map(|argument| argument.register));
    builder.note_harmless();
    builder.help(call.result, helper, &operands)
}

fn sum(state: &mut State, [list, are_doubles, ..]: Arguments) -> Outcome {
    statistics::sum(state.heap.list(list).iter().copied(), are_doubles != 0)
}

fn mean(state: &mut State, [list, are_doubles, ..]: Arguments) -> Outcome {
    Ok(statistics::mean(as_doubles(state.heap.list(list), are_doubles != 0)).to_bits())
}

fn deviation(state: &mut State, [list, are_doubles, ..]: Arguments) -> Outcome {
    Ok(statistics::deviation(as_doubles(state.heap.list(list), are_doubles != 0)).to_bits())
}

fn quantile(state: &mut State, [list, are_doubles, share, _]: Arguments) -> Outcome {
    let (values, share) = (state.heap.list(list), double(share));
    if !(0.0..=1.0).contains(&share) {
        return fault(format!("a quantile must be from 0.0 to 1.0, not {share:?}"));
    }
    state.heap.admit(values.len() * WORD_BYTES)?;
    Ok(statistics::quantile(as_doubles(values, are_doubles != 0).collect(), share).to_bits())
}
