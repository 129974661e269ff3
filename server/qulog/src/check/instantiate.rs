//! Chooses the type parameters of a signature from the arguments of a call.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Environment, Parameter, Signature, Sort, Type};
use crate::syntax::ast::{Constant, Mode};

/// Parameters deeper in a type than this stay open. Recursive aliases have no bottom.
const DEEPEST: usize = 12;

struct Choice<'a> {
    environment: &'a Environment,
    signature: &'a Signature,
    /// For each type parameter, the union of what it must hold.
    bounds: Vec<Option<Type>>,
}

impl Environment {
    /// The sort and the signatures of a value that can be called.
    pub fn callable(&self, ty: &Type) -> Option<(Sort, Cow<'_, [Arc<Signature>]>)> {
        match self.expand(ty) {
            Type::Code(sort, signature) => Some((sort, Cow::Owned(vec![signature]))),
            Type::Constant(Constant::Atom(name)) => self
                .code(&name)
                .map(|code| (code.sort, Cow::Borrowed(&code.signatures[..]))),
            _ => None,
        }
    }

    /// The signature for a call with `arguments`. A parameter that they leave open becomes `open`.
    pub fn instantiate(
        &self,
        signature: &Arc<Signature>,
        arguments: &[Type],
        open: &Type,
    ) -> Arc<Signature> {
        if signature.generics.is_empty() {
            return signature.clone();
        }
        let mut choice = Choice {
            environment: self,
            signature,
            bounds: vec![None; signature.generics.len()],
        };
        let inputs = || {
            signature
                .parameters
                .iter()
                .zip(arguments)
                .filter(|(parameter, _)| parameter.mode == Mode::In)
        };
        inputs().for_each(|(parameter, argument)| choice.gather(&parameter.ty, argument, 0));
        // What code gives depends on what it is given, and it may be given its own results.
        for (parameter, argument) in inputs().chain(inputs()) {
            if let Type::Code(_, wanted) = self.expand(&parameter.ty) {
                choice.gather_from_code(&wanted, argument);
            }
        }
        let chosen = choice.chosen(open);
        let apply = |ty: &Type| ty.substitute(&signature.generics, &chosen);
        let parameters = signature.parameters.iter().map(|old| Parameter {
            ty: apply(&old.ty),
            ..old.clone()
        });
        let result = signature.result.as_ref().map(apply);
        Arc::new(Signature {
            parameters: parameters.collect(),
            result,
            generics: Vec::new(),
        })
    }
}

impl Choice<'_> {
    fn chosen(&self, open: &Type) -> Vec<Type> {
        self.bounds
            .iter()
            .map(|bound| bound.clone().map_or_else(|| open.clone(), Type::bounded))
            .collect()
    }

    fn gather(&mut self, declared: &Type, given: &Type, depth: usize) {
        if depth == DEEPEST {
            return;
        }
        let declared = self.environment.expand(declared);
        if let Type::Parameter(name) = &declared {
            if let Some(position) = self
                .signature
                .generics
                .iter()
                .position(|generic| generic == name)
            {
                let bound = &mut self.bounds[position];
                *bound =
                    Some(Type::union(bound.take().into_iter().chain([given.clone()])).bounded());
            }
            return;
        }
        if let Type::Union(alternatives) = &declared {
            return alternatives
                .iter()
                .for_each(|alternative| self.gather(alternative, given, (depth + 4).min(DEEPEST)));
        }
        for member in self.environment.members(given) {
            let (declared_parts, given_parts): (&[Type], &[Type]) = match (&declared, &member) {
                (Type::List(declared), Type::List(given))
                | (Type::Set(declared), Type::Set(given)) => {
                    (std::slice::from_ref(declared), std::slice::from_ref(given))
                }
                (Type::Tuple(declared), Type::Tuple(given)) => (declared, given),
                (Type::Defined(id, declared), Type::Defined(other, given)) if id == other => {
                    (declared, given)
                }
                (Type::List(part) | Type::Set(part), Type::Unknown) => {
                    (std::slice::from_ref(part), &[])
                }
                (Type::Tuple(parts) | Type::Defined(_, parts), Type::Unknown) => (parts, &[]),
                _ => continue,
            };
            for (position, part) in declared_parts.iter().enumerate() {
                self.gather(
                    part,
                    given_parts.get(position).unwrap_or(&Type::Unknown),
                    depth + 1,
                );
            }
        }
    }

    fn gather_from_code(&mut self, wanted: &Signature, code: &Type) {
        let environment = self.environment;
        let chosen = self.chosen(&Type::Unknown);
        let given = wanted
            .parameters
            .iter()
            .map(|parameter| parameter.ty.substitute(&self.signature.generics, &chosen));
        let given: Vec<_> = given.collect();
        let takes = |own: &Arc<Signature>| {
            let mut inputs = own
                .parameters
                .iter()
                .zip(&given)
                .filter(|(own, _)| own.mode == Mode::In);
            own.takes(given.len())
                && inputs.all(|(own, given)| environment.is_below(given, &own.ty))
        };
        let signatures = environment
            .callable(code)
            .map(|(_, signatures)| signatures)
            .unwrap_or_default();
        let own = signatures
            .iter()
            .map(|own| environment.instantiate(own, &given, &Type::Unknown))
            .find(takes);
        if let Some(result) = &wanted.result {
            self.gather(
                result,
                own.as_ref()
                    .and_then(|own| own.result.as_ref())
                    .unwrap_or(&Type::Unknown),
                0,
            );
        }
        let parameters = wanted
            .parameters
            .iter()
            .zip(own.iter().flat_map(|own| &own.parameters));
        for (output, own) in parameters.filter(|(parameter, _)| parameter.mode == Mode::Out) {
            self.gather(&output.ty, &own.ty, 0);
        }
    }
}
