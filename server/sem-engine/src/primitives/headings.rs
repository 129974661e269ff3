//! The primitives that turn an object and move it the way that it faces.

use super::Implementation::*;
use super::Pattern::*;
use super::{Effect, Primitive};
use crate::runtime::word::double;
use crate::runtime::{Arguments, Outcome, State, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "Heading",
        &[("obj", Object)],
        Double,
        "The direction in which an object faces, in radians from the x axis towards the y axis. It is 0.0 at first.",
        Helper(helper!(heading)),
    ),
    Primitive::added(
        "Turn",
        &[("angle", Double)],
        Void,
        "Adds an angle to the current object's heading. The sum is not brought back into any range.",
        Helper(helper!(turn)),
    ).with(Effect::ChangesState).on_current_object(),
    Primitive::added(
        "Face",
        &[("obj", Object)],
        Void,
        "Turns the current object towards another, by the shortest way. If both stand at one position, the heading stays.",
        Helper(helper!(face)),
    ).with(Effect::ChangesState).on_current_object(),
    Primitive::added(
        "Forward",
        &[("distance", Double)],
        Void,
        "Moves the current object along its heading, or backwards if the distance is negative.",
        Helper(helper!(forward)),
    ).with(Effect::ChangesState).on_current_object(),
];

fn heading(state: &mut State, [object, ..]: Arguments) -> Outcome {
    let heading = state.objects.heading(state.usable(object)?);
    Ok(heading.unwrap_or(0.0).to_bits())
}

fn turn(state: &mut State, [angle, ..]: Arguments) -> Outcome {
    let object = state.current_object()?;
    let heading = state.objects.heading(object).unwrap_or(0.0);
    state
        .set_heading(object, heading + double(angle))
        .map(|()| 0)
}

fn face(state: &mut State, [target, ..]: Arguments) -> Outcome {
    let (object, target) = (state.current_object()?, state.usable(target)?);
    let [from, to] = [object, target].map(|object| state.objects.position(object));
    let heading = match [0, 1].map(|axis| state.space.map.axes[axis].offset(from[axis], to[axis])) {
        [0.0, 0.0] => state.objects.heading(object).unwrap_or(0.0),
        [across, down] => libm::atan2(down, across),
    };
    state.set_heading(object, heading).map(|()| 0)
}

fn forward(state: &mut State, [distance, ..]: Arguments) -> Outcome {
    let (object, distance) = (state.current_object()?, double(distance));
    let heading = state.objects.heading(object).unwrap_or(0.0);
    // From now on the run view shows the heading, even if the object never turns.
    state.set_heading(object, heading)?;
    let ([x, y], (sine, cosine)) = (state.objects.position(object), libm::sincos(heading));
    (state.move_to(object, [x + distance * cosine, y + distance * sine])).map(|()| 0)
}
