//! The seam through which a controller written in one language drives an object of a world written
//! in another. The controller reads the object's variables after each step and sets them before
//! the next, and neither language needs to know the other.

use std::sync::Arc;

use crate::Site;

/// A running world whose objects can serve as bodies. A class stands for its oldest living object.
pub trait Body {
    /// The classes whose objects can be bodies. They are known before the first step.
    fn classes(&self) -> Vec<BodyClass>;

    /// Whether the class has a living object.
    fn has_object(&self, class: &str) -> bool;

    /// The value of a variable that [`Self::classes`] lists, if there is an object.
    fn read(&self, class: &str, variable: &str) -> Option<Datum>;

    /// Sets a variable between two steps. The error says why the value does not fit.
    fn write(&mut self, class: &str, variable: &str, value: &Datum) -> Result<(), String>;
}

/// A class whose objects can serve as bodies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BodyClass {
    pub name: String,
    pub variables: Vec<BodyVariable>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BodyVariable {
    pub name: String,
    pub ty: DatumType,
    pub is_mutable: bool,
    pub site: Option<Site>,
}

/// A value in a form that belongs to no language.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(Arc<str>),
    /// A member of an enumeration, by its name.
    Symbol(Arc<str>),
    /// The fields in the order of their declaration.
    Record(Vec<Datum>),
    List(Vec<Datum>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DatumType {
    Boolean,
    Integer,
    Real,
    Text,
    /// The names of the enumeration's members.
    Symbol(Vec<Arc<str>>),
    Record(Vec<DatumType>),
    List(Box<DatumType>),
    /// A type whose values cannot leave their language, with its name there.
    Opaque(String),
}
