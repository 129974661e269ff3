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
    let mut variables = Variables::default();
    let parameters: Vec<_> = primitive
        .parameters
        .iter()
        .map(|(_, pattern)| variables.convert(*pattern))
        .collect();
    let ty = Ty::function(parameters, variables.convert(primitive.result));
    Scheme {
        ty,
        variables: variables.0.into_iter().map(|(_, bound)| bound).collect(),
        doubtful: false,
    }
}

#[derive(Default)]
struct Variables(Vec<(Pattern, Bound)>);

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
            .0
            .iter()
            .position(|(known, _)| *known == pattern)
            .unwrap_or_else(|| {
                self.0.push((pattern, bound));
                self.0.len() - 1
            });
        Ty::Variable(index as u32)
    }
}
