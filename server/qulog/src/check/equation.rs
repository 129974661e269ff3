//! Carries what is learnt of a variable's type to those that it was unified with before.

use super::flow::Knowledge;
use super::{Checker, DefinitionId, Sort, Type};
use crate::syntax::ast::{Expr, ExprKind, VariableId};

/// A longer side, in bytes, passes on no types.
const LONGEST_SIDE: u32 = 1000;

/// So many changes are followed up after one condition or action.
const MOST_FOLLOWED: usize = 256;

/// A unification of which neither side was ground.
pub struct Equation {
    pub variables: [Vec<VariableId>; 2],
    patterns: [Pattern; 2],
}

/// How the type of one side is made of the types of its variables.
enum Pattern {
    Variable(VariableId),
    List(Vec<Self>, Option<Box<Self>>),
    Tuple(Vec<Self>),
    Constructor(DefinitionId, Vec<Self>),
    Fixed(Type),
}

impl Checker<'_> {
    pub fn add_equation(&mut self, sides: [&Expr; 2]) {
        let equation = Equation {
            variables: sides.map(|side| self.variables_of(side)),
            patterns: sides.map(|side| match u32::from(side.range.len()) {
                ..=LONGEST_SIDE => self.pattern(side),
                _ => Pattern::Fixed(Type::Unknown),
            }),
        };
        self.flow.equations.push(equation);
    }

    fn pattern(&mut self, value: &Expr) -> Pattern {
        let environment = self.environment;
        let is_constructor = |id: &DefinitionId| {
            let code = environment.definitions[*id].code();
            code.is_some_and(|code| code.sort == Sort::Constructor)
        };
        match &value.kind {
            ExprKind::Variable(id) => Pattern::Variable(*id),
            ExprKind::List(elements, tail) => Pattern::List(
                self.patterns_of(elements),
                tail.as_ref().map(|tail| self.pattern(tail).into()),
            ),
            ExprKind::Tuple(parts) => Pattern::Tuple(self.patterns_of(parts)),
            ExprKind::Call(call)
                if let Some(name) = call.name()
                    && let Some(id) = environment.find(&name.text).filter(is_constructor)
                    && !environment.is_short_request(call) =>
            {
                Pattern::Constructor(id, self.patterns_of(&call.arguments))
            }
            // Checking a comprehension again would double the work at each level of nesting.
            _ if self.session.text[value.range].contains("::") => Pattern::Fixed(Type::Unknown),
            _ => Pattern::Fixed(self.type_of(value)),
        }
    }

    fn patterns_of(&mut self, values: &[Expr]) -> Vec<Pattern> {
        values.iter().map(|value| self.pattern(value)).collect()
    }

    /// Follows up the changes of type since the last call.
    pub fn spread_types(&mut self) {
        for _ in 0..MOST_FOLLOWED {
            let Some(changed) = self.flow.next_retyped() else {
                break;
            };
            let mut learnt = Vec::new();
            for equation in self.flow.recent_equations() {
                for side in (0..2).filter(|side| equation.variables[*side].contains(&changed)) {
                    let ty = self.pattern_type(&equation.patterns[side]);
                    match &equation.patterns[1 - side] {
                        Pattern::Variable(id) => learnt.push((*id, ty)),
                        other => self.distribute(other, &self.without_mixtures(&ty), &mut learnt),
                    }
                }
            }
            learnt.iter().for_each(|(id, ty)| self.narrow(*id, ty));
        }
        self.flow.skip_retyped();
    }

    /// The type of `[1, a]` does not tell which element is which, so neither gets a type from it.
    fn without_mixtures(&self, ty: &Type) -> Type {
        ty.rewrite(&|part| match part {
            Type::Union(members) => {
                let mut shown = members.iter().map(|member| self.environment.show(member));
                let first = shown.next();
                shown
                    .any(|other| Some(other) != first)
                    .then_some(Type::Unknown)
            }
            _ => None,
        })
    }

    fn narrow(&mut self, id: VariableId, ty: &Type) {
        // The known members of a list with unknown ones say nothing about those.
        if ty.has_unknown() || *ty == Type::Never {
            return;
        }
        let known = self.flow.get(id);
        let ty = self.environment.meet(&known.ty, ty);
        if ty != known.ty {
            let binding = known.binding.clone();
            self.flow.set(
                id,
                Knowledge {
                    ty,
                    binding,
                    origin: None,
                },
            );
        }
    }

    fn pattern_type(&self, pattern: &Pattern) -> Type {
        let environment = self.environment;
        let types =
            |parts: &[Pattern]| Vec::from_iter(parts.iter().map(|part| self.pattern_type(part)));
        let ty = match pattern {
            Pattern::Variable(id) => self.flow.get(*id).ty.clone(),
            Pattern::Fixed(ty) => ty.clone(),
            Pattern::Tuple(parts) => Type::Tuple(types(parts).into()),
            Pattern::List(elements, tail) => {
                let rest = tail
                    .iter()
                    .map(|tail| environment.element(&self.pattern_type(tail)));
                Type::list(Type::union(types(elements).into_iter().chain(rest)))
            }
            Pattern::Constructor(id, arguments) => self
                .constructed(*id, &types(arguments))
                .unwrap_or(Type::Unknown),
        };
        ty.bounded()
    }

    fn constructed(&self, constructor: DefinitionId, arguments: &[Type]) -> Option<Type> {
        let signature = &self.environment.definitions[constructor].code()?.signatures[0];
        if !signature.takes(arguments.len()) || arguments.iter().any(Type::has_unknown) {
            return None;
        }
        self.environment
            .instantiate(signature, arguments, &Type::Never)
            .result
            .clone()
    }

    /// Lists the type that each variable has if the whole pattern has type `ty`.
    fn distribute(&self, pattern: &Pattern, ty: &Type, learnt: &mut Vec<(VariableId, Type)>) {
        let environment = self.environment;
        match pattern {
            Pattern::Variable(id) => learnt.push((*id, ty.without_modes().bounded())),
            Pattern::Fixed(_) => {}
            Pattern::List(elements, tail) => {
                let element = environment.element(ty);
                for part in elements {
                    self.distribute(part, &element, learnt);
                }
                if let Some(tail) = tail {
                    self.distribute(tail, &Type::list(element), learnt);
                }
            }
            Pattern::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.distribute(
                        part,
                        &environment.tuple_part(ty, position, parts.len()),
                        learnt,
                    );
                }
            }
            Pattern::Constructor(id, arguments) => {
                for (argument, field) in arguments.iter().zip(environment.fields_within(*id, ty)) {
                    self.distribute(argument, &field, learnt);
                }
            }
        }
    }
}
