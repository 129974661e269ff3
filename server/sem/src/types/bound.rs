use super::Basic;

/// What a type variable may still become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    allowed: u8,
    /// A literal, arithmetic or `<` constrains it, so it is an integer unless something else does.
    pub is_arithmetic: bool,
    /// It met something with an error, which might have decided it.
    pub is_tainted: bool,
}

const INTEGER: u8 = 1;
const DOUBLE: u8 = 1 << 1;
const STRING: u8 = 1 << 2;
const BOOLEAN: u8 = 1 << 3;
const ENUMERATION: u8 = 1 << 4;
const OTHER_DATA: u8 = 1 << 5;
const FUNCTION: u8 = 1 << 6;
const KIND: u8 = 1 << 7;

impl Bound {
    pub const ANY: Self = Self::allowing(!KIND);
    pub const COMPARABLE: Self = Self::allowing(!(KIND | FUNCTION));
    pub const NUMBER: Self = Self::allowing(INTEGER | DOUBLE);
    pub const ORDERED: Self = Self::allowing(INTEGER | DOUBLE | STRING);
    pub const SCALAR: Self = Self::allowing(INTEGER | DOUBLE | STRING | BOOLEAN | ENUMERATION);
    pub const SYMBOL: Self = Self::allowing(ENUMERATION);
    /// A list, an iterator or an array.
    pub const SEQUENCE_KIND: Self = Self::allowing(KIND);

    const fn allowing(allowed: u8) -> Self {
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
            Basic::List | Basic::Iterator | Basic::Array => KIND,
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

    /// Also within a record or a sequence.
    pub fn allows_functions(self) -> bool {
        self.allowed & FUNCTION != 0
    }

    pub fn is_sequence_kind(self) -> bool {
        self.allowed == KIND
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
        ];
        wordings
            .into_iter()
            .find(|(bound, ..)| bound.allowed == self.allowed)
            .map(|(_, name, words)| (name, words))
    }
}
