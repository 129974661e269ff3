//! The transitions on `Rate`. They are competing risks: with constant rates, the time to the first
//! event is exponential in their sum, and each is the first in proportion to its rate.

use super::{Builder, Setting, Use};
use crate::code::{Comparison, Kind, Label, Operation, Register};
use crate::ir::{FunctionId, Type};
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, helper};

impl Builder<'_, '_> {
    pub(super) fn is_rate(&self, condition: FunctionId) -> bool {
        let function = self.unit.functions[condition.index()];
        function[function.body].ty == Type::Double
    }

    /// Evaluates every rate, and jumps to the label of the one that fires in this round, if any does.
    pub(super) fn pick_rated(&mut self, rates: &[(FunctionId, Label)], object: Register) {
        let mut sums: Vec<Register> = Vec::new();
        for &(function, _) in rates {
            let rate = self.call(function, Setting::Turn, Some(object), &[], Use::Kept);
            sums.push(match sums.last() {
                Some(&sum) => self.apply(Kind::Double, Operation::AddDoubles, &[sum, rate]),
                None => rate,
            });
        }
        let Some(&total) = sums.last() else { return };
        self.note_harmless();
        let point = self.help(&Type::Double, helper!(draw_point), &[total]);
        for (&sum, &(_, label)) in sums.iter().zip(rates) {
            let fires = self.compare(Comparison::Less, &Type::Double, [point, sum]);
            self.jump_if(fires, true, label);
        }
    }
}

/// A uniform point below `total` if the object leaves, and otherwise `total`. One draw decides both,
/// since a draw that is below the chance of leaving is uniform below it.
fn draw_point(state: &mut State, [total, ..]: Arguments) -> Outcome {
    let sum = double(total);
    if sum == 0.0 {
        return Ok(total);
    }
    let draw = state.random.unit();
    // The chance is below the sum, which spares most turns the exponential.
    if draw >= sum {
        return Ok(total);
    }
    let chance = -libm::expm1(-sum);
    if draw >= chance {
        return Ok(total);
    }
    Ok((draw / chance * sum).min(sum.next_down()).to_bits())
}
