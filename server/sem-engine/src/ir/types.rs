use std::sync::Arc;

use super::{EnumId, RecordId};

/// A type without variables. One that nothing constrains, as in `Size({})`, may be `Void`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Type {
    #[default]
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
    Enumeration(EnumId),
    Record(RecordId),
    /// A list or an iterator, which are the same at run time.
    List(Arc<Type>),
    Array(Arc<Type>),
    Function(Arc<Signature>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    pub name: String,
    pub symbols: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub name: String,
    pub fields: Vec<(String, Type)>,
}

impl Type {
    pub fn list(element: Type) -> Self {
        Self::List(Arc::new(element))
    }

    pub fn array(element: Type) -> Self {
        Self::Array(Arc::new(element))
    }

    pub fn function(parameters: Vec<Type>, result: Type) -> Self {
        Self::Function(Arc::new(Signature { parameters, result }))
    }
}
