//! The built-in functions that make a value of one or two others, and what they compute.

use simlens_sim::Random;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Random,
    Normal,
    Min,
    Max,
    Pow,
    Abs,
    Round,
    Floor,
    Sqrt,
    Exp,
    Ln,
    Text,
}

/// Each with its name and its number of arguments, in the order of the enumeration.
const PRIMITIVES: [(Primitive, &str, usize); 12] = [
    (Primitive::Random, "Random", 2),
    (Primitive::Normal, "Normal", 2),
    (Primitive::Min, "Min", 2),
    (Primitive::Max, "Max", 2),
    (Primitive::Pow, "Pow", 2),
    (Primitive::Abs, "Abs", 1),
    (Primitive::Round, "Round", 1),
    (Primitive::Floor, "Floor", 1),
    (Primitive::Sqrt, "Sqrt", 1),
    (Primitive::Exp, "Exp", 1),
    (Primitive::Ln, "Ln", 1),
    (Primitive::Text, "Text", 1),
];

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        let found = PRIMITIVES.iter().find(|(_, own, _)| *own == name);
        found.map(|(primitive, ..)| *primitive)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        PRIMITIVES.iter().map(|(_, name, _)| *name)
    }

    pub fn name(self) -> &'static str {
        PRIMITIVES[self as usize].1
    }

    pub fn arity(self) -> usize {
        PRIMITIVES[self as usize].2
    }

    pub fn is_random(self) -> bool {
        matches!(self, Self::Random | Self::Normal)
    }

    /// The result of one that takes and gives numbers, which is not finite if there is none. One
    /// with a single argument ignores `second`.
    pub fn compute(self, first: f64, second: f64, stream: &mut Random) -> f64 {
        match self {
            Self::Random if first <= second => stream.between(first, second),
            Self::Normal if second >= 0.0 => first + second * stream.normal(),
            Self::Min => first.min(second),
            Self::Max => first.max(second),
            Self::Pow => libm::pow(first, second),
            Self::Abs => first.abs(),
            Self::Round => (first + 0.5).floor(),
            Self::Floor => first.floor(),
            Self::Sqrt => first.sqrt(),
            Self::Exp => libm::exp(first),
            Self::Ln => libm::log(first),
            Self::Random | Self::Normal | Self::Text => f64::NAN,
        }
    }
}

/// `left % right`, with the sign of `right`.
pub fn remainder(left: f64, right: f64) -> f64 {
    let truncated = left % right;
    if truncated != 0.0 && (truncated < 0.0) != (right < 0.0) {
        truncated + right
    } else {
        truncated
    }
}
