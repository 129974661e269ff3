//! SEM's types, as they are known outside the inference of one definition.

mod bound;
mod display;
pub mod primitive;
mod table;

use std::sync::Arc;

pub use bound::Bound;
pub use table::{Clash, Node, Table, TyId};

use crate::scope::ItemId;

/// A type may have this many parts, written out. A few lines can double a type again and again.
pub const MAX_TYPE_SIZE: usize = 5000;

/// The built-in types, and the kinds of container.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basic {
    Void,
    Integer,
    Double,
    Boolean,
    String,
    Activity,
    Color,
    Class,
    Template,
    Position,
    Object,
    SpatialInfo,
    Network,
    List,
    Iterator,
    Array,
    Field,
    /// Together with the type of the keys it makes a kind: see [`Ty::dict`].
    Dict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    /// Of something with an error. It fits everywhere, so that one mistake gives one error.
    Unknown,
    Basic(Basic),
    /// An enumeration or a record.
    Named(ItemId),
    /// Any container: its kind, and the type of its items. The kind may be a variable.
    Sequence(Arc<[Ty; 2]>),
    /// The parameters, and then the result.
    Function(Arc<[Ty]>),
    /// A position in [`Scheme::variables`].
    Variable(u32),
}

/// A type, for all the types that its variables may stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    pub ty: Ty,
    pub variables: Vec<Bound>,
    /// Whether it is a guess about a definition with an error, to which users are not held.
    pub doubtful: bool,
}

impl Basic {
    /// In the order of the variants.
    pub const ALL: [(Self, &str); 18] = [
        (Self::Void, "void"),
        (Self::Integer, "integer"),
        (Self::Double, "double"),
        (Self::Boolean, "boolean"),
        (Self::String, "string"),
        (Self::Activity, "activity"),
        (Self::Color, "color"),
        (Self::Class, "objclass"),
        (Self::Template, "objinstance"),
        (Self::Position, "position"),
        (Self::Object, "simobject"),
        (Self::SpatialInfo, "spatialinfo"),
        (Self::Network, "network"),
        (Self::List, "list"),
        (Self::Iterator, "iterator"),
        (Self::Array, "array"),
        (Self::Field, "field"),
        (Self::Dict, "dict"),
    ];

    /// Those that are types.
    pub fn types() -> impl Iterator<Item = Self> {
        Self::ALL[..Self::List as usize]
            .iter()
            .map(|(basic, _)| *basic)
    }

    /// The type to which `(x::name)` casts. `network` is none of them, because a model may have a
    /// list of that name and put `x` before it.
    pub fn named(name: &str) -> Option<Self> {
        Self::type_named(name).filter(|basic| *basic != Self::Network)
    }

    pub fn type_named(name: &str) -> Option<Self> {
        Self::types().find(|basic| basic.name() == name)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// A list is accepted for an iterator, and the reverse.
    pub fn fits(self, other: Self) -> bool {
        self == other
            || matches!(
                (self, other),
                (Self::List | Self::Iterator, Self::List | Self::Iterator)
            )
    }
}

impl Ty {
    pub fn sequence(kind: Self, element: Self) -> Self {
        Self::Sequence(Arc::new([kind, element]))
    }

    /// The type of the keys is a part of the kind. So whatever takes a container of any kind, as
    /// `Size` does, takes a dictionary too.
    pub fn dict(key: Self, value: Self) -> Self {
        Self::sequence(Self::sequence(Self::Basic(Basic::Dict), key), value)
    }

    pub fn function(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        Self::Function(parameters.into_iter().chain([result]).collect())
    }

    /// The parameters and the result, if this is a function.
    pub fn signature(&self) -> Option<(&[Self], &Self)> {
        let Self::Function(parts) = self else {
            return None;
        };
        parts
            .split_last()
            .map(|(result, parameters)| (parameters, result))
    }

    /// What remains without the sequences around it.
    pub fn innermost(&self) -> &Self {
        let mut ty = self;
        while let Self::Sequence(parts) = ty {
            ty = &parts[1];
        }
        ty
    }
}

impl Scheme {
    pub fn of(ty: Ty) -> Self {
        Self {
            ty,
            variables: Vec::new(),
            doubtful: false,
        }
    }
}
