//! The constraints on type variables, each a set of classes of types.

use super::Basic;

/// What a type variable may still become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    allowed: u16,
    /// A literal, arithmetic or `<` constrains it, so it is an integer unless something else does.
    pub is_arithmetic: bool,
    /// It met something with an error, which might have decided it.
    pub is_tainted: bool,
}

const INTEGER: u16 = 1;
const DOUBLE: u16 = 1 << 1;
const STRING: u16 = 1 << 2;
const BOOLEAN: u16 = 1 << 3;
const ENUMERATION: u16 = 1 << 4;
/// Records, and the built-in types that no other class has.
const OTHER_DATA: u16 = 1 << 5;
/// Containers, and positions, which hold doubles.
const CONTAINER: u16 = 1 << 6;
const FUNCTION: u16 = 1 << 7;
/// These three are the kinds of container, which are no types by themselves.
const SEQUENCE: u16 = 1 << 8;
const FIELD: u16 = 1 << 9;
const DICT: u16 = 1 << 10;
const KIND: u16 = SEQUENCE | FIELD | DICT;

impl Bound {
    pub const ANY: Self = Self::allowing(!KIND);
    pub const COMPARABLE: Self = Self::allowing(!(KIND | FUNCTION));
    pub const NUMBER: Self = Self::allowing(INTEGER | DOUBLE);
    pub const ORDERED: Self = Self::allowing(INTEGER | DOUBLE | STRING);
    pub const SCALAR: Self = Self::allowing(INTEGER | DOUBLE | STRING | BOOLEAN | ENUMERATION);
    pub const SYMBOL: Self = Self::allowing(ENUMERATION);
    pub const SUMMABLE: Self = Self::allowing(INTEGER | DOUBLE | BOOLEAN);
    /// What has an integer as its sum.
    pub const COUNTABLE: Self = Self::allowing(INTEGER | BOOLEAN);
    pub const CELL: Self = Self::allowing(INTEGER | DOUBLE | BOOLEAN | ENUMERATION);
    pub const KEY: Self = Self::allowing(!(KIND | FUNCTION | CONTAINER | DOUBLE));
    /// A list, an iterator or an array.
    pub const SEQUENCE_KIND: Self = Self::allowing(SEQUENCE);
    pub const COLLECTION_KIND: Self = Self::allowing(SEQUENCE | FIELD);
    pub const CONTAINER_KIND: Self = Self::allowing(KIND);

    const fn allowing(allowed: u16) -> Self {
        Self {
            allowed,
            is_arithmetic: false,
            is_tainted: false,
        }
    }

    pub fn arithmetic(self) -> Self {
        Self {
            is_arithmetic: true,
            ..self
        }
    }

    /// What both allow, unless that is nothing.
    pub fn meet(self, other: Self) -> Option<Self> {
        let allowed = self.allowed & other.allowed;
        (allowed != 0).then_some(Self {
            allowed,
            is_arithmetic: self.is_arithmetic || other.is_arithmetic,
            is_tainted: self.is_tainted || other.is_tainted,
        })
    }

    pub fn allows_basic(self, basic: Basic) -> bool {
        let class = match basic {
            Basic::Integer => INTEGER,
            Basic::Double => DOUBLE,
            Basic::String => STRING,
            Basic::Boolean => BOOLEAN,
            Basic::List | Basic::Iterator | Basic::Array => SEQUENCE,
            Basic::Field => FIELD,
            Basic::Dict => DICT,
            Basic::Position => CONTAINER,
            _ => OTHER_DATA,
        };
        self.allowed & class != 0
    }

    pub fn allows_enumerations(self) -> bool {
        self.allowed & ENUMERATION != 0
    }

    /// Records and sequences.
    pub fn allows_compounds(self) -> bool {
        self.allowed & OTHER_DATA != 0
    }

    /// Also within a record. A bound without them is that of a key, or one of scalars.
    pub fn allows_containers(self) -> bool {
        self.allowed & CONTAINER != 0
    }

    /// Also within a record or a sequence.
    pub fn allows_functions(self) -> bool {
        self.allowed & FUNCTION != 0
    }

    /// Whether it stands for a kind of container. Every such bound allows lists.
    pub fn is_sequence_kind(self) -> bool {
        self.allowed & KIND != 0
    }

    /// The name of a variable with this bound, and the bound in words; neither for any type.
    pub fn wording(self) -> Option<(&'static str, &'static str)> {
        let wordings = [
            (Self::NUMBER, "number", "an `integer` or a `double`"),
            (
                Self::ORDERED,
                "ordered",
                "an `integer`, a `double` or a `string`",
            ),
            (
                Self::SCALAR,
                "scalar",
                "a number, a `boolean`, a symbol or a `string`",
            ),
            (Self::SYMBOL, "symbol", "a symbol of an enumeration"),
            (Self::SUMMABLE, "summable", "a number or a `boolean`"),
            (Self::COUNTABLE, "countable", "an `integer` or a `boolean`"),
            (Self::CELL, "cell", "a number, a `boolean` or a symbol"),
            (
                Self::KEY,
                "key",
                "a key, which holds no `double` and no list",
            ),
        ];
        wordings
            .into_iter()
            .find(|(bound, ..)| bound.allowed == self.allowed)
            .map(|(_, name, words)| (name, words))
    }
}
