//! Matches the types in a call of a primitive against the primitive's patterns.

use crate::ir::Type;
use crate::primitives::{Pattern, Primitive};

pub(super) fn accepts(primitive: &Primitive, arguments: &[&Type], result: &Type) -> bool {
    let mut bindings = Bindings::default();
    let mut pairs = primitive.parameters.iter().zip(arguments);
    let takes_arguments = primitive.is_variadic()
        || (primitive.parameters.len() == arguments.len()
            && pairs.all(|((_, pattern), ty)| bindings.fits(*pattern, ty)));
    // A model sees `Rate` as a condition, but here it gives its argument: see `ir::Condition`.
    let gives = match primitive.name {
        "Rate" => Pattern::Double,
        _ => primitive.result,
    };
    takes_arguments && bindings.fits(gives, result)
}

/// The type that each variable of a signature stands for in one call.
#[derive(Default)]
struct Bindings<'a>(Vec<(Pattern, &'a Type)>);

impl<'a> Bindings<'a> {
    fn fits(&mut self, pattern: Pattern, ty: &'a Type) -> bool {
        use Type as T;
        let is_number = matches!(ty, T::Integer | T::Double);
        let is_summable = is_number || *ty == T::Boolean;
        let is_cell = is_summable || matches!(ty, T::Enumeration(_));
        match (pattern, ty) {
            (Pattern::Void, T::Void)
            | (Pattern::Integer, T::Integer)
            | (Pattern::Double, T::Double)
            | (Pattern::Boolean, T::Boolean)
            | (Pattern::String, T::String)
            | (Pattern::Activity, T::Activity)
            | (Pattern::Color, T::Color)
            | (Pattern::Class, T::Class)
            | (Pattern::Template, T::Template)
            | (Pattern::Position, T::Position)
            | (Pattern::Object, T::Object)
            | (Pattern::SpatialInfo, T::SpatialInfo)
            | (Pattern::Network, T::Network) => true,
            // Comparing or hashing a value of any type is safe, even where it is of no use.
            (Pattern::A | Pattern::B | Pattern::Comparable | Pattern::Key, _)
            | (Pattern::Symbol, T::Enumeration(_)) => self.bind(pattern, ty),
            (Pattern::Number, _) => is_number && self.bind(pattern, ty),
            (Pattern::Summable, _) => is_summable && self.bind(pattern, ty),
            (Pattern::Cell, _) => is_cell && self.bind(pattern, ty),
            (Pattern::Ordered, _) => (is_number || *ty == T::String) && self.bind(pattern, ty),
            (Pattern::Scalar, _) => (is_cell || *ty == T::String) && self.bind(pattern, ty),
            (Pattern::Total, _) => match self.get(Pattern::Summable) {
                Some(T::Boolean) => *ty == T::Integer,
                terms => terms == Some(ty),
            },
            (Pattern::List(inner) | Pattern::Iterator(inner), T::List(item))
            | (Pattern::Array(inner), T::Array(item))
            | (Pattern::Field(inner), T::Field(item)) => self.fits(*inner, item),
            (Pattern::Dict(key, value), T::Dict(parts)) => {
                self.fits(*key, &parts[0]) && self.fits(*value, &parts[1])
            }
            (Pattern::Sequence(inner), T::List(_) | T::Array(_))
            | (Pattern::Collection(inner), T::List(_) | T::Array(_) | T::Field(_))
            | (Pattern::Container(inner), _) => {
                ty.item().is_some_and(|item| self.fits(*inner, item)) && self.bind(pattern, ty)
            }
            (Pattern::Function(parameters, result), T::Function(signature)) => {
                let mut pairs = parameters.iter().zip(&signature.parameters);
                parameters.len() == signature.parameters.len()
                    && pairs.all(|(pattern, ty)| self.fits(*pattern, ty))
                    && self.fits(*result, &signature.result)
            }
            _ => false,
        }
    }

    fn get(&self, variable: Pattern) -> Option<&'a Type> {
        let binding = self.0.iter().find(|(known, _)| *known == variable);
        binding.map(|&(_, ty)| ty)
    }

    fn bind(&mut self, variable: Pattern, ty: &'a Type) -> bool {
        match self.get(variable) {
            Some(known) => known == ty,
            None => {
                self.0.push((variable, ty));
                true
            }
        }
    }
}
