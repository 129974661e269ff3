//! The notation in which a primitive's type is declared.

use std::fmt;

/// The type of a primitive's parameter or result.
///
/// Those from `A` to `Symbol`, and from `Cell` to `Key`, are type variables: within one call, each stands for one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Void,
    Integer,
    Double,
    Boolean,
    String,
    Activity,
    Color,
    /// `objclass`
    Class,
    /// `objinstance`
    Template,
    Position,
    /// `simobject`
    Object,
    SpatialInfo,
    /// Any type.
    A,
    /// Any type.
    B,
    /// Any type that `=` can compare.
    Comparable,
    /// `integer` or `double`.
    Number,
    /// `integer`, `double` or `string`.
    Ordered,
    /// `integer`, `double`, `boolean`, `string` or an enumeration.
    Scalar,
    /// Any enumeration.
    Symbol,
    /// Any number of arguments, each of any type.
    Anything,
    List(&'static Pattern),
    Iterator(&'static Pattern),
    Array(&'static Pattern),
    /// A list, an iterator or an array; as a result, of the kind that the argument is.
    Sequence(&'static Pattern),
    Function(&'static [Pattern], &'static Pattern),
    Network,
    /// What a field can hold: a number, a `boolean` or a symbol.
    Cell,
    /// `integer`, `double` or `boolean`.
    Summable,
    /// Any type that `=` can compare and that holds no `double` and no container.
    Key,
    /// The type of a sum of `Summable`s: `integer` for booleans, and otherwise their own.
    Total,
    Field(&'static Pattern),
    /// The key and the value.
    Dict(&'static Pattern, &'static Pattern),
    /// A sequence or a field.
    Collection(&'static Pattern),
    /// A sequence, a field or a dictionary; as a result, of the kind that the argument is.
    Container(&'static Pattern),
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Void => "void",
            Self::Integer => "integer",
            Self::Double => "double",
            Self::Boolean => "boolean",
            Self::String => "string",
            Self::Activity => "activity",
            Self::Color => "color",
            Self::Class => "objclass",
            Self::Template => "objinstance",
            Self::Position => "position",
            Self::Object => "simobject",
            Self::SpatialInfo => "spatialinfo",
            Self::A | Self::Comparable => "'a",
            Self::B => "'b",
            Self::Number | Self::Total => "'number",
            Self::Network => "network",
            Self::Cell => "'cell",
            Self::Summable => "'summable",
            Self::Key => "'key",
            Self::Ordered => "'ordered",
            Self::Scalar => "'scalar",
            Self::Symbol => "'symbol",
            Self::Anything => "…",
            Self::List(element) => return write!(formatter, "{element} list"),
            Self::Iterator(element) => return write!(formatter, "{element} iterator"),
            Self::Array(element) => return write!(formatter, "{element} array"),
            Self::Sequence(element) => return write!(formatter, "{element} sequence"),
            Self::Field(cell) => return write!(formatter, "{cell} field"),
            Self::Dict(key, value) => return write!(formatter, "({key}, {value}) dict"),
            Self::Collection(item) => return write!(formatter, "{item} collection"),
            Self::Container(item) => return write!(formatter, "{item} container"),
            Self::Function(parameters, result) => {
                let parameters: Vec<_> = parameters.iter().map(Self::to_string).collect();
                return write!(formatter, "({} -> {result})", parameters.join(" * "));
            }
        })
    }
}
