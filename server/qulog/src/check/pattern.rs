//! Checks patterns: the types of their parts, what they need of their variables, and what they give
//! them.

use simlens_base::TextRange;

use super::flow::{Binding, Knowledge};
use super::{Checker, DefinitionId, Environment, Sort, Type};
use crate::syntax::ast::{Call, Expr, ExprKind, Mode, VariableId};

/// The parts of an argument whose modes are at most `promised` are ground.
#[derive(Clone, Copy)]
pub struct Moding {
    pub mode: Mode,
    pub promised: Mode,
}

impl Moding {
    pub const GROUND: Self = Self {
        mode: Mode::In,
        promised: Mode::In,
    };
    pub const OPEN: Self = Self {
        mode: Mode::Any,
        promised: Mode::In,
    };

    fn within(self, ty: &Type) -> Self {
        match ty {
            Type::Moded(inner, _) => Self {
                mode: self.mode.max(*inner),
                ..self
            },
            _ => self,
        }
    }

    fn binding(self, ty: &Type) -> Binding {
        match self.mode.max(ty.loosest()) {
            loosest if loosest <= self.promised => Binding::Ground,
            _ if self.mode <= self.promised => Binding::Partial,
            _ => Binding::Free,
        }
    }
}

impl Environment {
    /// The type at `position`, in those values of `ty` that are tuples of this length.
    pub fn tuple_part(&self, ty: &Type, position: usize, length: usize) -> Type {
        self.project(ty, |member| match member {
            Type::Tuple(types) if types.len() == length => Some(types[position].clone()),
            _ => None,
        })
    }

    /// The argument types of a constructor, in a value of type `ty`.
    pub fn fields_within(&self, constructor: DefinitionId, ty: &Type) -> Vec<Type> {
        let code = self.definitions[constructor].code();
        let result = code.and_then(|code| code.signatures[0].result.as_ref());
        let arguments = self
            .members(ty)
            .into_iter()
            .filter_map(|member| match (member, result) {
                (Type::Defined(id, arguments), Some(Type::Defined(owner, _))) if id == *owner => {
                    Some(arguments)
                }
                _ => None,
            });
        let arguments = arguments.reduce(|all, more| {
            all.iter()
                .zip(&*more)
                .map(|(one, other)| Type::union([one.clone(), other.clone()]))
                .collect()
        });
        self.fields(constructor, &arguments.unwrap_or_default())
    }
}

impl Checker<'_> {
    /// The patterns directly within a pattern of type `ty`, each with its type.
    pub fn parts<'value>(&self, value: &'value Expr, ty: &Type) -> Vec<(&'value Expr, Type)> {
        let environment = self.environment;
        match &value.kind {
            ExprKind::List(elements, tail) => {
                let element = environment.element(ty);
                let tail = tail
                    .as_deref()
                    .map(|tail| (tail, Type::list(element.clone())));
                elements
                    .iter()
                    .map(|part| (part, element.clone()))
                    .chain(tail)
                    .collect()
            }
            ExprKind::Tuple(parts) => parts
                .iter()
                .enumerate()
                .map(|(position, part)| (part, environment.tuple_part(ty, position, parts.len())))
                .collect(),
            ExprKind::Call(call) => call
                .arguments
                .iter()
                .zip(self.field_types(call, ty))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// None for a function, whose arguments are no patterns.
    fn field_types(&self, call: &Call, ty: &Type) -> Vec<Type> {
        let environment = self.environment;
        let unknown = || vec![Type::Unknown; call.arguments.len()];
        let Some(id) = call.name().and_then(|name| environment.find(&name.text)) else {
            return unknown();
        };
        let Some(code) = environment.definitions[id].code() else {
            return unknown();
        };
        match code.sort {
            Sort::Function => Vec::new(),
            _ if code.signatures.len() > 1 => unknown(),
            _ if environment.is_short_request(call) => vec![Type::String],
            _ if !code.signatures[0].takes(call.arguments.len()) => unknown(),
            _ => environment
                .fields_within(id, ty)
                .iter()
                .map(Type::without_modes)
                .collect(),
        }
    }

    /// Calls `visit` for each variable of a pattern, with its type and how ground it is there.
    pub fn each_variable(
        &self,
        value: &Expr,
        ty: &Type,
        moding: Moding,
        visit: &mut impl FnMut(VariableId, TextRange, &Type, Binding),
    ) {
        let moding = moding.within(ty);
        match value.kind {
            ExprKind::Variable(id) => visit(id, value.range, ty, moding.binding(ty)),
            ExprKind::List(..) | ExprKind::Tuple(_) | ExprKind::Call(_)
                if !self.scope.within(value.range).is_empty() =>
            {
                // A constructor's fields have no modes, so they take the loosest of the type's.
                let is_call = matches!(value.kind, ExprKind::Call(_));
                let moding = if is_call {
                    Moding {
                        mode: moding.mode.max(ty.loosest()),
                        ..moding
                    }
                } else {
                    moding
                };
                for (part, ty) in self.parts(value, ty) {
                    self.each_variable(part, &ty, moding, visit);
                }
            }
            _ => {}
        }
    }

    /// The variables that a value holds as a pattern: not those that it computes with.
    pub fn variables_of(&self, value: &Expr) -> Vec<VariableId> {
        let mut variables = Vec::new();
        self.each_variable(value, &Type::Unknown, Moding::GROUND, &mut |id, _, _, _| {
            variables.push(id)
        });
        variables
    }

    /// The variables of an argument that are less ground than its modes promise.
    pub fn lacking(&self, value: &Expr, ty: &Type, moding: Moding) -> Vec<(VariableId, TextRange)> {
        let mut lacking = Vec::new();
        self.each_variable(value, ty, moding, &mut |id, range, _, wanted| {
            let known = &self.flow.get(id).binding;
            if (wanted == Binding::Ground && *known != Binding::Ground)
                || (wanted == Binding::Partial && *known == Binding::Free)
            {
                lacking.push((id, range));
            }
        });
        lacking
    }

    pub fn require_ground(
        &mut self,
        value: &Expr,
        ty: &Type,
        moding: Moding,
        message: &dyn Fn(&str) -> String,
    ) {
        for (id, range) in self.lacking(value, ty, moding) {
            self.require_value(id, range, message);
        }
    }

    /// Unifies a pattern with a value of type `ty`, which is written at `origin`.
    pub fn bind(&mut self, pattern: &Expr, ty: &Type, moding: Moding, origin: Option<TextRange>) {
        let mut found = Vec::new();
        self.each_variable(pattern, ty, moding, &mut |id, range, ty, binding| {
            found.push((id, range, ty.without_modes(), binding))
        });
        for (id, range, ty, binding) in found {
            let known = self.flow.get(id);
            let ty = self.environment.meet(&known.ty, &ty.bounded());
            let keeps = binding == Binding::Free
                || (binding == Binding::Partial && known.binding != Binding::Free);
            let binding = if keeps {
                known.binding.clone()
            } else {
                binding
            };
            if ty != known.ty || binding != known.binding {
                let origin = if ty == known.ty {
                    known.origin
                } else {
                    origin.filter(|_| range == pattern.range).or(Some(range))
                };
                self.flow.set(
                    id,
                    Knowledge {
                        ty,
                        binding,
                        origin,
                    },
                );
            }
            self.record(range, id);
        }
    }
}
