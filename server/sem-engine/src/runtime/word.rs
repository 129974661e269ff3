//! How values are written as words.
//!
//! | type | word |
//! |---|---|
//! | `integer`, `double` | its bits |
//! | `boolean` | 0 or 1 |
//! | a symbol | its number among the symbols of all enumerations |
//! | `color` | `0xRRGGBB` |
//! | `objclass`, `objinstance` | the class's id |
//! | `activity` | 0 for `entry`, else the name's id plus 1 |
//! | `simobject`, `spatialinfo` | an [`Object`](super::Object); `null` is 0 |
//! | anything on the heap | a [`Tag`] above an index |

pub(crate) type Word = u64;

pub(crate) const NULL: Word = 0;

/// The upper half of a reference. These are patterns that numbers hardly ever have, so the
/// collector needs no types: it follows whatever looks like a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Tag {
    Network = 0xFFF5_A000,
    /// A record, a position, a closure, a variable that a closure shares, a field or a dictionary.
    Block = 0xFFF5_A001,
    List = 0xFFF5_A002,
    String = 0xFFF5_A003,
    /// A string in the model's text, which the schema holds.
    Literal = 0xFFF5_A004,
}

impl Tag {
    #[inline]
    pub const fn with(self, index: usize) -> Word {
        (self as Word) << 32 | index as Word
    }

    /// Whether a word has the tag of something that the collector frees.
    #[inline]
    pub fn is_heap_reference(word: Word) -> bool {
        (Self::Network as u32..=Self::String as u32).contains(&((word >> 32) as u32))
    }

    #[inline]
    pub fn is_on(self, word: Word) -> bool {
        word >> 32 == self as Word
    }
}

/// The index in a reference.
#[inline]
pub(crate) fn index(word: Word) -> usize {
    word as u32 as usize
}

#[inline]
pub(crate) fn double(word: Word) -> f64 {
    f64::from_bits(word)
}

/// `value.floor() as i64`, without the call that `floor` is on processors of unknown age.
#[inline]
pub(crate) fn floor(value: f64) -> i64 {
    let truncated = value as i64;
    truncated.saturating_sub(i64::from(truncated as f64 > value))
}
