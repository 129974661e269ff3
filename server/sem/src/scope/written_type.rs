//! The meaning of a type as it is written.

use std::sync::Arc;

use simlens_base::{Diagnostic, nearest};
use simlens_sim::deeper;

use super::{Place, Scope};
use crate::finding::unknown;
use crate::syntax::ast::{BaseType, Name, TypeRef};
use crate::type_too_large;
use crate::types::{Basic, MAX_TYPE_SIZE, Ty};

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
            BaseType::Field(_) | BaseType::Dict { .. } => {
                let code = &crate::codes::UNKNOWN_NAME;
                (reading.errors).push(Diagnostic::new(code, written.range, "unknown type"));
                Ty::Unknown
            }
        };
        written.sequences.iter().fold(base, |element, kind| {
            Ty::sequence(Ty::Basic(*kind), element)
        })
    }

    fn named_type(&self, name: &Name, place: Place, reading: &mut Reading) -> Ty {
        let found = self
            .find_type(place, &name.text)
            .map(Ty::Named)
            .or_else(|| Basic::named(&name.text).map(Ty::Basic));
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
            "list" | "array" | "iterator" => {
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
