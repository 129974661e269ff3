//! Warns of type definitions that leave open what their values are, and so turn checking off.

use simlens_base::Diagnostic;

use super::declare::Declaring;
use super::{DefinitionId, Environment, Meaning, Shape, Type};
use crate::codes::UNCHECKED_TYPE;
use crate::syntax::ast::{Signature, TypeBody, TypeDefinition};

/// An alias is followed through so many names and unions.
const MOST_FOLLOWED: usize = 200;

impl Declaring<'_> {
    /// All types must have been resolved.
    pub fn warn_of_unchecked_type(&mut self, id: DefinitionId, definition: &TypeDefinition) {
        let name = &definition.name;
        match &definition.body {
            TypeBody::Alias(_) if self.environment.is_circular(id) => {
                let message = format!(
                    "`{}` is defined as itself, so it takes any value",
                    name.text
                );
                let help = "a type can hold itself only within a list, set, tuple or constructor";
                self.report(Diagnostic::new(&UNCHECKED_TYPE, name.range, message).with_help(help));
            }
            TypeBody::Constructors(constructors) => constructors
                .iter()
                .for_each(|constructor| self.warn_of_free_parameters(definition, constructor)),
            _ => {}
        }
    }

    fn warn_of_free_parameters(&mut self, owner: &TypeDefinition, constructor: &Signature) {
        let (environment, name) = (&self.environment, &constructor.name.text);
        let Some(code) = environment
            .code(name)
            .filter(|_| !environment.doubtful.contains(name))
        else {
            return;
        };
        // A constructor's parameters begin with those of its type.
        let Some(free) = code.signatures[0].generics.get(owner.parameters.len()) else {
            return;
        };
        let owner = &owner.name.text;
        let message =
            format!("`{free}` is no parameter of `{owner}`, so `{name}` takes any value for it");
        let help = format!("list `{free}` in brackets after `def {owner}`, or write a type here");
        self.report(Diagnostic::new(&UNCHECKED_TYPE, constructor.range, message).with_help(help));
    }
}

impl Environment {
    /// Whether an alias leads back to itself through nothing but aliases and unions.
    fn is_circular(&self, alias: DefinitionId) -> bool {
        let mut pending = Vec::from_iter(self.aliased(alias, &[]));
        for _ in 0..MOST_FOLLOWED {
            match pending.pop() {
                None => break,
                Some(Type::Defined(id, _)) if id == alias => return true,
                Some(Type::Defined(id, arguments)) => pending.extend(self.aliased(id, &arguments)),
                Some(Type::Union(members)) => pending.extend(members.iter().cloned()),
                Some(_) => {}
            }
        }
        false
    }

    fn aliased(&self, id: DefinitionId, arguments: &[Type]) -> Option<Type> {
        match &self.definitions[id].meaning {
            Meaning::Type {
                shape: Shape::Alias(body),
                ..
            } if arguments.is_empty() => Some(body.clone()),
            Meaning::Type {
                shape: Shape::Alias(body),
                parameters,
            } => Some(body.substitute(parameters, arguments).bounded()),
            _ => None,
        }
    }
}
