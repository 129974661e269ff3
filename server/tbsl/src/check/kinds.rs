//! The types of TBSL, as sets: a name or an attribute may hold values of several kinds.

use std::ops::{BitAnd, BitOr};

/// The kinds of value that something may have. It is empty where nothing ever comes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const NUMBER: Self = Self(1);
    pub const STRING: Self = Self(2);
    pub const OBJECT: Self = Self(4);
    pub const LIST: Self = Self(8);
    /// What comes of an error. It fits everywhere.
    pub const UNKNOWN: Self = Self(16);
    pub const SCALAR: Self = Self(Self::NUMBER.0 | Self::STRING.0);

    const NAMES: [(Self, &str, &str); 4] = [
        (Self::NUMBER, "number", "a number"),
        (Self::STRING, "string", "a string"),
        (Self::OBJECT, "object", "an object"),
        (Self::LIST, "list", "a list"),
    ];

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn overlaps(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn may_be(self, wanted: Self) -> bool {
        self.is_empty() || self.overlaps(wanted | Self::UNKNOWN)
    }

    /// The kinds of `self + right`.
    pub fn sum(self, right: Self) -> Self {
        (self & right & Self::SCALAR) | ((self | right) & Self::UNKNOWN)
    }

    pub fn names<'a>(self) -> impl Iterator<Item = &'a str> {
        Self::NAMES
            .into_iter()
            .filter(move |(kind, ..)| self.overlaps(*kind))
            .map(|(_, name, _)| name)
    }

    /// As in `number | string`.
    pub fn as_type(self) -> String {
        let names: Vec<_> = self.names().collect();
        if names.is_empty() {
            "unknown".into()
        } else {
            names.join(" | ")
        }
    }

    /// As in `a number or a string`.
    pub fn in_prose(self) -> String {
        let present = Self::NAMES
            .into_iter()
            .filter(|(kind, ..)| self.overlaps(*kind));
        present
            .map(|(.., prose)| prose)
            .collect::<Vec<_>>()
            .join(" or ")
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
