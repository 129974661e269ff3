/// A span of numbers, with round ones in it to label.
#[derive(Clone, Copy)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
}

impl Scale {
    /// The smallest that holds all finite `values`, and is more than a point.
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let finite = values.filter(|value| value.is_finite());
        let ends = finite
            .map(|value| (value, value))
            .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)));
        let (low, high) = ends.unwrap_or_default();
        let margin = if high - low > low.abs() * 1e-9 {
            0.0
        } else {
            (low.abs() / 10.0).max(1.0)
        };
        Self {
            low: low - margin,
            high: high + margin,
        }
    }

    /// With some room at both ends.
    pub fn padded(self) -> Self {
        let room = (self.high - self.low) / 20.0;
        Self {
            low: self.low - room,
            high: self.high + room,
        }
    }

    /// From 0 at the low end to 1 at the high one.
    pub fn share(self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The multiples of 1, 2 or 5 times a power of ten; at most seven.
    pub fn ticks(self) -> impl Iterator<Item = f64> {
        let least = (self.high - self.low) / 6.0;
        let power = libm::pow(10.0, libm::log10(least).floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|step| *step >= least)
            .unwrap_or(10.0 * power);
        let first = (self.low / step).ceil();
        (0..7)
            .map(move |index| (first + f64::from(index)) * step)
            .take_while(move |tick| *tick <= self.high)
    }
}
