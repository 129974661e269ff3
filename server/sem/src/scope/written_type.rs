//! The meaning of a type as it is written.

use std::sync::Arc;

use simlens_base::{Diagnostic, nearest};
use simlens_sim::deeper;

use super::{Place, Scope};
use crate::finding::unknown;
use crate::syntax::ast::{BaseType, Header, Name, TypeRef};
use crate::types::{Basic, Bound, MAX_TYPE_SIZE, Ty};
use crate::{codes, type_too_large};

/// What reading a type has turned up.
#[derive(Default)]
pub struct Reading {
    /// The names of the type variables. A [`Ty::Variable`] counts into this.
    pub variables: Vec<Arc<str>>,
    pub errors: Vec<Diagnostic>,
    size: usize,
}

impl Scope {
    /// `variables` are the type variables that have been named so far.
    pub fn read_type(
        &self,
        written: &TypeRef,
        place: Place,
        variables: Vec<Arc<str>>,
    ) -> (Ty, Reading) {
        let mut reading = Reading {
            variables,
            ..Reading::default()
        };
        let ty = self.read_part(written, place, &mut reading);
        if reading.size > MAX_TYPE_SIZE {
            reading.errors = vec![type_too_large(written.range)];
            return (Ty::Unknown, reading);
        }
        (ty, reading)
    }

    fn read_part(&self, written: &TypeRef, place: Place, reading: &mut Reading) -> Ty {
        reading.size += 1 + 2 * written.sequences.len();
        if reading.size > MAX_TYPE_SIZE {
            return Ty::Unknown;
        }
        let base = match &written.base {
            BaseType::Name(name) => self.named_type(name, place, reading),
            BaseType::Variable(name) => {
                let known = reading.variables.iter().position(|known| known == name);
                Ty::Variable(known.unwrap_or_else(|| {
                    reading.variables.push(name.clone());
                    reading.variables.len() - 1
                }) as u32)
            }
            BaseType::Function { parameters, result } => {
                let mut read = |part| deeper(|| self.read_part(part, place, reading));
                let mut parameters: Vec<_> = parameters.iter().map(&mut read).collect();
                if parameters == [Ty::Basic(Basic::Void)] {
                    parameters.clear();
                }
                Ty::function(parameters, read(result))
            }
            BaseType::Field(cell) => {
                reading.size += 1;
                let rule = "a field holds numbers, booleans or symbols";
                let cell = self.read_fit(cell, place, reading, Self::is_cell, rule);
                Ty::sequence(Ty::Basic(Basic::Field), cell)
            }
            BaseType::Dict { key, value } => {
                reading.size += 2;
                let rule = "a key cannot be or hold a double, a list or a function";
                let key = self.read_fit(key, place, reading, Self::is_key, rule);
                Ty::dict(key, deeper(|| self.read_part(value, place, reading)))
            }
        };
        written.sequences.iter().fold(base, |element, kind| {
            Ty::sequence(Ty::Basic(*kind), element)
        })
    }

    /// Reads a type of which only some may stand in its place.
    fn read_fit(
        &self,
        written: &TypeRef,
        place: Place,
        reading: &mut Reading,
        is_fit: fn(&Self, &Ty) -> bool,
        rule: &str,
    ) -> Ty {
        let ty = deeper(|| self.read_part(written, place, reading));
        if is_fit(self, &ty) {
            return ty;
        }
        (reading.errors).push(Diagnostic::new(&codes::TYPE_MISMATCH, written.range, rule));
        Ty::Unknown
    }

    fn is_cell(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Basic(basic) => Bound::CELL.allows_basic(*basic),
            Ty::Named(id) => matches!(*self[*id].header, Header::Enumeration { .. }),
            Ty::Sequence(_) | Ty::Function(_) => false,
            Ty::Unknown | Ty::Variable(_) => true,
        }
    }

    fn named_type(&self, name: &Name, place: Place, reading: &mut Reading) -> Ty {
        let found = self
            .find_type(place, &name.text)
            .map(Ty::Named)
            .or_else(|| Basic::type_named(&name.text).map(Ty::Basic));
        found.unwrap_or_else(|| {
            reading
                .errors
                .extend((!name.is_missing()).then(|| self.unknown_type(name, place)));
            Ty::Unknown
        })
    }

    fn unknown_type(&self, name: &Name, place: Place) -> Diagnostic {
        let own = self
            .names(place)
            .flat_map(|names| names.type_speller.candidates(&names.types, &name.text));
        let suggestion = match &*name.text {
            "int" => Some("integer"),
            "float" | "real" => Some("double"),
            "bool" => Some("boolean"),
            "dict" => {
                let help = "say what it holds, as in `(string, integer) dict`";
                return unknown("type", name, None).with_help(help);
            }
            "list" | "array" | "iterator" | "field" => {
                let help = format!("say what it holds, as in `integer {}`", name.text);
                return unknown("type", name, None).with_help(help);
            }
            _ if self.find_owner(place, &name.text).is_some() => Some("simobject"),
            _ => nearest(
                &name.text,
                own.chain(Basic::types().map(|basic| -> &str { basic.name() })),
            ),
        };
        unknown("type", name, suggestion)
    }
}
