//! The shapes of objects, and the distance between two of them.

use super::Map;
use crate::ir::Outline;
use crate::primitives::GREY;

/// The shape of a class's objects.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Appearance {
    pub outline: Outline,
    /// The colour that a new object starts with.
    pub color: u32,
    pub filled: bool,
    pub size: [f64; 2],
    /// The point of the shape that stands on the position, if that is not its middle.
    pub center: Option<[f64; 2]>,
}

impl Appearance {
    pub fn new(outline: Outline) -> Self {
        Self {
            outline,
            color: GREY,
            filled: true,
            size: [1.0; 2],
            center: None,
        }
    }

    /// A circle is as high as it is wide.
    pub fn extent(&self) -> [f64; 2] {
        if self.outline == Outline::Circle {
            [self.size[0]; 2]
        } else {
            self.size
        }
    }

    /// The way from an object's position to the middle of its shape.
    pub fn shift(&self) -> [f64; 2] {
        let extent = self.extent();
        self.center.map_or([0.0; 2], |center| {
            [0, 1].map(|axis| extent[axis] / 2.0 - center[axis])
        })
    }

    /// As a box with round corners: the half sides of what is left without the rounding, and the
    /// radius of that.
    fn core(&self) -> ([f64; 2], f64) {
        match self.outline {
            Outline::Circle => ([0.0; 2], self.size[0] / 2.0),
            _ => (self.size.map(|side| side / 2.0), 0.0),
        }
    }
}

impl Map {
    /// The gap between two shapes at their positions, or -1.0 if they overlap.
    pub fn distance(&self, first: (&Appearance, [f64; 2]), second: (&Appearance, [f64; 2])) -> f64 {
        let ((first, first_at), (second, second_at)) = (first, second);
        if first_at == second_at {
            return -1.0;
        }
        let ((first_core, first_radius), (second_core, second_radius)) =
            (first.core(), second.core());
        let (first_shift, second_shift) = (first.shift(), second.shift());
        let [across, down] = [0, 1].map(|axis| {
            let shift = second_shift[axis] - first_shift[axis];
            let mut apart = (second_at[axis] - first_at[axis] + shift).abs();
            if apart > self.axes[axis].period {
                apart %= self.axes[axis].period;
            }
            self.axes[axis].gap(0.0, apart) - (first_core[axis] + second_core[axis])
        });
        if across < 0.0 && down < 0.0 {
            return -1.0;
        }
        let (across, down) = (across.max(0.0), down.max(0.0));
        let gap = (across * across + down * down).sqrt() - (first_radius + second_radius);
        if gap < 0.0 { -1.0 } else { gap }
    }
}
