//! Constructors that several types list. QuLog allows that where one type is a subset of the
//! other, and the constructor then builds a value of the narrowest.

use std::sync::Arc;

use simlens_base::Diagnostic;

use super::declare::Declaring;
use super::resolve::Resolver;
use super::{DefinitionId, Environment, Meaning, Shape, Signature, Sort, Type};
use crate::codes;
use crate::syntax::ast;

/// A constructor, where a type other than its first lists it.
pub(super) struct Relisting<'a> {
    pub constructor: DefinitionId,
    pub owner: DefinitionId,
    pub written: &'a ast::Signature,
}

impl Environment {
    pub fn has_constructor(&self, ty: DefinitionId, constructor: DefinitionId) -> bool {
        matches!(self.shape(ty), Some(Shape::Constructors(all)) if all.contains(&constructor))
    }

    /// The type whose values the constructor builds.
    fn owner_of(&self, constructor: DefinitionId) -> Option<DefinitionId> {
        match self.definitions[constructor].code()?.signatures[0].result {
            Some(Type::Defined(owner, _)) => Some(owner),
            _ => None,
        }
    }
}

impl Declaring<'_> {
    /// All types must have been resolved.
    pub fn check_relistings(&mut self) {
        let mut owners: Vec<(DefinitionId, DefinitionId)> = Vec::new();
        for Relisting {
            constructor,
            owner,
            written,
        } in std::mem::take(&mut self.relistings)
        {
            let environment = &self.environment;
            let (Some(code), Some(narrowest)) = (
                environment.definitions[constructor].code(),
                environment.owner_of(constructor),
            ) else {
                continue;
            };
            let (first, name) = (code.signatures[0].clone(), &written.name.text);
            let again = Resolver::new(environment, false).signature(
                Sort::Constructor,
                &written.parameters,
                None,
            );
            let earlier = owners
                .iter()
                .filter(|(other, _)| *other == constructor)
                .map(|(_, owner)| *owner);
            let rival = earlier
                .chain([narrowest])
                .find(|other| environment.overlap_in_part(owner, *other));
            let is_narrower = !environment.is_below(
                &Type::Defined(narrowest, Arc::default()),
                &Type::Defined(owner, Arc::default()),
            );
            owners.extend([(constructor, owner), (constructor, narrowest)]);
            let reason = match rival {
                _ if again.parameters != first.parameters => "with other argument types".into(),
                Some(rival) => format!(
                    "of `{}`, and neither type holds all constructors of the other",
                    environment.definitions[rival].name
                ),
                None => {
                    if is_narrower
                        && let Meaning::Code(code) =
                            &mut self.environment.definitions[constructor].meaning
                    {
                        let result = Some(Type::Defined(owner, Arc::default()));
                        code.signatures[0] = Arc::new(Signature {
                            result,
                            ..Signature::clone(&first)
                        });
                    }
                    continue;
                }
            };
            let message = format!("`{name}` is already declared, as a constructor {reason}");
            let (first, error) = (
                &self.environment.definitions[constructor],
                Diagnostic::new(&codes::DUPLICATE, written.name.range, message),
            );
            let related = (first.declaration, first.name_range, "first declared here");
            self.declaration = self.environment.definitions[owner].declaration;
            self.environment.doubtful.insert(name.clone());
            self.report_with(error, Some(related));
        }
    }
}
