//! The types of the intermediate form.

use std::sync::Arc;

use super::{EnumId, Model, RecordId};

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
    /// A value for each cell of a grid.
    Field(Arc<Type>),
    Network,
    /// The type of the keys, and that of the values.
    Dict(Arc<[Type; 2]>),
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

    pub fn field(cell: Type) -> Self {
        Self::Field(Arc::new(cell))
    }

    pub fn dict(key: Type, value: Type) -> Self {
        Self::Dict(Arc::new([key, value]))
    }

    /// What indexing gives: an element of a sequence, a cell of a field or a value of a dictionary.
    pub fn item(&self) -> Option<&Type> {
        match self {
            Self::List(item) | Self::Array(item) | Self::Field(item) => Some(item),
            Self::Dict(parts) => Some(&parts[1]),
            _ => None,
        }
    }

    /// A container of the same kind that holds other items. A type that is no container gives a list.
    pub fn with_item(&self, item: Type) -> Self {
        match self {
            Self::Array(_) => Self::array(item),
            Self::Field(_) => Self::field(item),
            Self::Dict(parts) => Self::dict(parts[0].clone(), item),
            _ => Self::list(item),
        }
    }

    pub fn function(parameters: Vec<Type>, result: Type) -> Self {
        Self::Function(Arc::new(Signature { parameters, result }))
    }

    /// The type of the elements of a list or an array, and otherwise `Void`.
    pub(crate) fn element(&self) -> &Type {
        match self {
            Self::List(element) | Self::Array(element) => element,
            _ => &Self::Void,
        }
    }

    /// Whether one of its values fits a cell of a table.
    pub(crate) fn is_scalar(&self) -> bool {
        use Type::{Boolean, Double, Enumeration, Integer, String};
        matches!(self, Integer | Double | Boolean | String | Enumeration(_))
    }

    /// Whether its values live on the heap.
    pub(crate) fn is_reference(&self) -> bool {
        use Type::{Function, Network, Object, SpatialInfo};
        matches!(self, Object | SpatialInfo | Function(_) | Network) || self.has_content()
    }

    /// Whether two of its values can be equal without being the same word.
    pub(crate) fn has_content(&self) -> bool {
        matches!(self, Self::String | Self::Position | Self::Record(_)) || self.item().is_some()
    }

    /// In SEM's notation, with `…` for the parts of a type that is too large to read.
    pub(crate) fn name(&self, model: &Model) -> String {
        self.name_within(model, &mut 40)
    }

    fn name_within(&self, model: &Model, parts: &mut usize) -> String {
        let Some(left) = parts.checked_sub(1) else {
            return "…".into();
        };
        *parts = left;
        let name = match self {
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
            Self::Enumeration(id) => &model.enumerations[id.index()].name,
            Self::Record(id) => &model.records[id.index()].name,
            Self::List(element) => &format!("{} list", element.name_within(model, parts)),
            Self::Array(element) => &format!("{} array", element.name_within(model, parts)),
            Self::Field(cell) => &format!("{} field", cell.name_within(model, parts)),
            Self::Network => "network",
            Self::Dict(both) => {
                let [key, value] = both.each_ref().map(|ty| ty.name_within(model, parts));
                &format!("({key}, {value}) dict")
            }
            Self::Function(signature) => {
                let parameters = signature
                    .parameters
                    .iter()
                    .map(|ty| ty.name_within(model, parts));
                let parameters = parameters.collect::<Vec<_>>().join(" * ");
                let parameters = if parameters.is_empty() {
                    "void"
                } else {
                    &parameters
                };
                &format!(
                    "({parameters} -> {})",
                    signature.result.name_within(model, parts)
                )
            }
        };
        name.into()
    }
}
