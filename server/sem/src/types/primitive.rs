//! The types of the primitives.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use simlens_sem_engine::primitives::{self, Pattern, Primitive};

use super::{Basic, Bound, Scheme, Ty};

/// `Print` counts as a function of one parameter here.
pub fn scheme(primitive: &Primitive) -> Cow<'static, Scheme> {
    static SCHEMES: LazyLock<FxHashMap<&str, Scheme>> = LazyLock::new(|| {
        primitives::all()
            .map(|primitive| (primitive.name, convert(primitive)))
            .collect()
    });
    SCHEMES
        .get(primitive.name)
        .map_or_else(|| Cow::Owned(convert(primitive)), Cow::Borrowed)
}

fn convert(primitive: &Primitive) -> Scheme {
    let mut variables = Variables {
        is_total: primitive.result == Pattern::Total,
        known: Vec::new(),
    };
    let parameters: Vec<_> = primitive
        .parameters
        .iter()
        .map(|(_, pattern)| variables.convert(*pattern))
        .collect();
    let ty = match variables.convert(primitive.result) {
        value if primitive.is_constant() => value,
        result => Ty::function(parameters, result),
    };
    Scheme {
        ty,
        variables: variables
            .known
            .into_iter()
            .map(|(_, bound)| bound)
            .collect(),
        doubtful: false,
    }
}

struct Variables {
    /// Whether the primitive gives a sum. No scheme can say that booleans add up to an integer, so
    /// this one takes numbers alone, and a direct call is checked by a rule of its own.
    is_total: bool,
    known: Vec<(Pattern, Bound)>,
}

impl Variables {
    fn convert(&mut self, pattern: Pattern) -> Ty {
        let basic = match pattern {
            Pattern::Void => Basic::Void,
            Pattern::Integer => Basic::Integer,
            Pattern::Double => Basic::Double,
            Pattern::Boolean => Basic::Boolean,
            Pattern::String => Basic::String,
            Pattern::Activity => Basic::Activity,
            Pattern::Color => Basic::Color,
            Pattern::Class => Basic::Class,
            Pattern::Template => Basic::Template,
            Pattern::Position => Basic::Position,
            Pattern::Object => Basic::Object,
            Pattern::SpatialInfo => Basic::SpatialInfo,
            Pattern::Network => Basic::Network,
            Pattern::Summable if !self.is_total => return self.variable(pattern, Bound::SUMMABLE),
            Pattern::Summable | Pattern::Total => return self.convert(Pattern::Number),
            Pattern::Cell => return self.variable(pattern, Bound::CELL),
            Pattern::Key => return self.variable(pattern, Bound::KEY),
            Pattern::Field(cell) => return self.sequence(Ty::Basic(Basic::Field), cell),
            Pattern::Dict(key, value) => return Ty::dict(self.convert(*key), self.convert(*value)),
            Pattern::Collection(item) => {
                let kind = self.variable(pattern, Bound::COLLECTION_KIND);
                return self.sequence(kind, item);
            }
            Pattern::Container(item) => {
                let kind = self.variable(pattern, Bound::CONTAINER_KIND);
                return self.sequence(kind, item);
            }
            Pattern::A | Pattern::B | Pattern::Anything => {
                return self.variable(pattern, Bound::ANY);
            }
            Pattern::Comparable => return self.variable(pattern, Bound::COMPARABLE),
            Pattern::Number => return self.variable(pattern, Bound::NUMBER),
            Pattern::Ordered => return self.variable(pattern, Bound::ORDERED),
            Pattern::Scalar => return self.variable(pattern, Bound::SCALAR),
            Pattern::Symbol => return self.variable(pattern, Bound::SYMBOL),
            Pattern::List(element) => return self.sequence(Ty::Basic(Basic::List), element),
            Pattern::Iterator(element) => {
                return self.sequence(Ty::Basic(Basic::Iterator), element);
            }
            Pattern::Array(element) => return self.sequence(Ty::Basic(Basic::Array), element),
            Pattern::Sequence(element) => {
                let kind = self.variable(pattern, Bound::SEQUENCE_KIND);
                return self.sequence(kind, element);
            }
            Pattern::Function(parameters, result) => {
                return Ty::Function(
                    parameters
                        .iter()
                        .chain([result])
                        .map(|part| self.convert(*part))
                        .collect(),
                );
            }
        };
        Ty::Basic(basic)
    }

    fn sequence(&mut self, kind: Ty, element: &Pattern) -> Ty {
        Ty::sequence(kind, self.convert(*element))
    }

    fn variable(&mut self, pattern: Pattern, bound: Bound) -> Ty {
        let index = self
            .known
            .iter()
            .position(|(known, _)| *known == pattern)
            .unwrap_or_else(|| {
                self.known.push((pattern, bound));
                self.known.len() - 1
            });
        Ty::Variable(index as u32)
    }
}
