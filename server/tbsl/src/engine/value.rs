//! What a register or an attribute holds.

use super::heap::{List, Object, Text};
use crate::arena::Id;

#[derive(Clone, Copy)]
pub enum Value {
    /// Always finite.
    Number(f64),
    String(Id<Text>),
    Object(Id<Object>),
    List(Id<List>),
    /// In the register of a variable whose definition has not run.
    Unset,
}

/// A [`Value`] in the bits of one double. All that is no number is a NaN, with its kind in the
/// upper half and its place in the heap in the lower one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Packed(u64);

const STRING: u32 = 0xFFF9_0000;
const OBJECT: u32 = 0xFFFA_0000;
const LIST: u32 = 0xFFFB_0000;
const UNSET: u32 = 0xFFFC_0000;

impl Packed {
    pub const UNSET: Self = Self::tagged(UNSET, 0);

    const fn tagged(tag: u32, place: usize) -> Self {
        Self((tag as u64) << 32 | place as u64)
    }

    #[inline]
    fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    fn place<T>(self) -> Id<T> {
        Id::new(self.0 as u32 as usize)
    }

    /// NaN if it is no number, and so is all that is calculated from that.
    #[inline]
    pub fn raw_number(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline]
    pub fn number(self) -> Option<f64> {
        Some(self.raw_number()).filter(|number| !number.is_nan())
    }

    #[inline]
    pub fn object(self) -> Option<Id<Object>> {
        (self.tag() == OBJECT).then(|| self.place())
    }

    #[inline]
    pub fn list(self) -> Option<Id<List>> {
        (self.tag() == LIST).then(|| self.place())
    }

    #[inline]
    pub fn is_scalar(self) -> bool {
        self.tag() < OBJECT
    }

    #[inline]
    pub fn unpack(self) -> Value {
        match self.tag() {
            STRING => Value::String(self.place()),
            OBJECT => Value::Object(self.place()),
            LIST => Value::List(self.place()),
            UNSET => Value::Unset,
            _ => Value::Number(self.raw_number()),
        }
    }
}

impl Value {
    #[inline]
    pub fn pack(self) -> Packed {
        match self {
            Self::Number(number) => Packed(number.to_bits()),
            Self::String(id) => Packed::tagged(STRING, id.index()),
            Self::Object(id) => Packed::tagged(OBJECT, id.index()),
            Self::List(id) => Packed::tagged(LIST, id.index()),
            Self::Unset => Packed::UNSET,
        }
    }
}
