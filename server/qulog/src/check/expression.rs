//! Values and patterns: their types, what they need of their variables, and what they give them.

use std::sync::Arc;

use simlens_base::{Diagnostic, TextRange, nearest};

use super::call::Position;
use super::flow::{Binding, Knowledge};
use super::{Checker, Shape, Sort, Type};
use crate::codes;
use crate::syntax::ast::{Call, Constant, Expr, ExprKind, Mode, Name, VariableId};

/// What is asked of the arguments of the constructors in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// The value is being built: they must have the declared types.
    Below,
    /// The value is being matched: they must only be able to have them.
    Overlap,
}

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

impl Checker<'_> {
    /// Checks the calls within a value, and gives its type.
    pub fn infer(&mut self, value: &Expr, fit: Fit) -> Type {
        match &value.kind {
            ExprKind::Variable(id) => {
                self.require_quantified(*id, value.range);
                self.record(value.range, *id);
                self.flow.get(*id).ty.clone()
            }
            ExprKind::Constant(constant) => Type::Constant(constant.clone()),
            ExprKind::Call(call) => self.call(call, Position::Value(fit)),
            ExprKind::List(elements, tail) => {
                let mut types: Vec<_> = elements
                    .iter()
                    .map(|element| self.infer(element, fit))
                    .collect();
                if let Some(tail) = tail {
                    let rest = self.infer(tail, fit);
                    let fits = self.require_fit(
                        tail,
                        &rest,
                        &Type::list(Type::Term),
                        Fit::Overlap,
                        &|| "the rest of a list".into(),
                    );
                    types.push(if fits {
                        self.environment.element(&rest)
                    } else {
                        Type::Unknown
                    });
                }
                Type::list(Type::union(types))
            }
            ExprKind::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|part| self.infer(part, fit)).collect())
            }
            ExprKind::Set(elements) => {
                let types: Vec<_> = elements
                    .iter()
                    .map(|element| self.ground_value(element, "an element of a set"))
                    .collect();
                Type::Set(Arc::new(Type::union(types)))
            }
            _ if self.in_head => self.refuse_in_head(value.range),
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Global(name) => self.global(name),
            ExprKind::Comprehension {
                is_set,
                element,
                condition,
            } => self.enclosed(None, |this| {
                this.condition(condition);
                let element =
                    Arc::new(this.ground_value(element, "the element of a comprehension"));
                if *is_set {
                    Type::Set(element)
                } else {
                    Type::List(element)
                }
            }),
        }
    }

    pub fn refuse_in_head(&mut self, range: TextRange) -> Type {
        self.excuse(range);
        let message = format!(
            "`{}` computes a value, but a head holds only patterns",
            self.quote(range)
        );
        let help = "put a variable here, and compute in the guard or the body";
        self.report(Diagnostic::new(&codes::CALL_IN_HEAD, range, message).with_help(help));
        Type::Unknown
    }

    /// Spares the variables in `range` any further error.
    pub fn excuse(&mut self, range: TextRange) {
        self.scope
            .within(range)
            .iter()
            .for_each(|(_, id)| self.excused[*id] = true);
    }

    fn record(&mut self, range: TextRange, id: VariableId) {
        if self.session.record_types {
            self.findings
                .types
                .push((range, id, self.flow.get(id).ty.clone()));
        }
    }

    pub fn global(&mut self, name: &Name) -> Type {
        match self.resolve(name, "global", |sort| sort == Sort::Global) {
            Some(code) if code.sort == Sort::Global => {
                return code.signatures[0].parameters[0].ty.clone();
            }
            Some(code) => {
                let message = format!("`{}` is {}, not a global", name.text, code.sort.noun());
                self.report(Diagnostic::new(&codes::WRONG_KIND, name.range, message));
            }
            None => {}
        }
        Type::Unknown
    }

    /// `place` names where the value stands, as in `the result of …`.
    pub fn ground_value(&mut self, value: &Expr, place: &str) -> Type {
        let ty = self.infer(value, Fit::Below);
        self.require_ground(value, &Type::Term, Moding::GROUND, &|name| {
            format!("`{name}` has no value here, but {place} needs one")
        });
        ty
    }

    pub fn expect(&mut self, value: &Expr, wanted: &Type, place: &str) {
        let ty = self.ground_value(value, place);
        self.require_fit(value, &ty, wanted, Fit::Below, &|| place.into());
    }

    pub fn fits(&self, ty: &Type, wanted: &Type, fit: Fit) -> bool {
        match fit {
            Fit::Below => self.environment.is_below(ty, wanted),
            Fit::Overlap => self.environment.overlap(ty, wanted),
        }
    }

    pub fn require_fit(
        &mut self,
        value: &Expr,
        ty: &Type,
        wanted: &Type,
        fit: Fit,
        place: &dyn Fn() -> String,
    ) -> bool {
        let fits = self.fits(ty, wanted, fit);
        if !fits {
            let error = self.mismatch(value, ty, wanted, fit, &place());
            self.report(error);
        }
        fits
    }

    /// The type of a value that has been checked already.
    pub fn type_of(&mut self, value: &Expr) -> Type {
        let findings = std::mem::take(&mut self.findings);
        let ty = self.enclosed(None, |this| this.infer(value, Fit::Overlap));
        self.findings = findings;
        ty
    }

    /// The error for the smallest part of `value` that does not fit.
    pub fn mismatch(
        &mut self,
        value: &Expr,
        ty: &Type,
        wanted: &Type,
        fit: Fit,
        place: &str,
    ) -> Diagnostic {
        if self.environment.members(wanted).len() == 1 {
            for (part, wanted) in self.parts(value, wanted) {
                let ty = self.type_of(part);
                if !self.fits(&ty, &wanted, fit) {
                    let whole = place.trim_start_matches("this part of ");
                    return self.mismatch(
                        part,
                        &ty,
                        &wanted,
                        fit,
                        &format!("this part of {whole}"),
                    );
                }
            }
        }
        let error = self.type_error(value.range, ty, wanted, place);
        match &value.kind {
            ExprKind::Constant(Constant::Atom(atom)) => {
                error.with_suggestion(self.near_atom(atom, wanted).as_deref())
            }
            _ => error,
        }
    }

    pub fn type_error(
        &self,
        range: TextRange,
        ty: &Type,
        wanted: &Type,
        place: &str,
    ) -> Diagnostic {
        let environment = self.environment;
        let (text, found, shown) = (
            self.quote(range),
            environment.show(ty),
            environment.show(&wanted.without_modes()),
        );
        let message = match (ty, environment.expand(wanted)) {
            (Type::Call(_) | Type::Defined(..), Type::Call(super::CallTerm::Belief)) => {
                format!("`{text}` is not a belief, but {place} must be one")
            }
            (Type::Constant(Constant::Atom(name)), Type::Code(..))
                if let Some(code) = environment.code(name) =>
            {
                let own = environment.show(&Type::Code(code.sort, code.signatures[0].clone()));
                format!("`{text}` has type `{own}`, but {place} must have type `{shown}`")
            }
            _ => format!("`{text}` has type `{found}`, but {place} must have type `{shown}`"),
        };
        let error = Diagnostic::new(&codes::TYPE_MISMATCH, range, message);
        if !matches!(ty, Type::Constant(_)) && environment.is_below(wanted, ty) {
            return error.with_help(format!(
                "a test such as `type(X, {shown})` narrows the type of a variable"
            ));
        }
        error
    }

    fn near_atom(&self, atom: &str, wanted: &Type) -> Option<String> {
        let environment = self.environment;
        self.may_suggest().then_some(())?;
        let mut known: Vec<&str> = Vec::new();
        for member in environment.members(wanted) {
            match member {
                Type::Defined(id, _) => {
                    let Some(Shape::Constants { members, .. }) = environment.shape(id) else {
                        continue;
                    };
                    known.extend(members.iter().filter_map(|member| {
                        if let Constant::Atom(atom) = member {
                            Some(&**atom)
                        } else {
                            None
                        }
                    }));
                }
                Type::Code(..) if environment.code(atom).is_none() => {
                    known.extend(environment.visible().map(|definition| &*definition.name))
                }
                _ => {}
            }
        }
        nearest(atom, known).map(|near| Constant::Atom(near.into()).to_string())
    }

    /// The patterns directly within a pattern of type `ty`, each with its type.
    fn parts<'value>(&self, value: &'value Expr, ty: &Type) -> Vec<(&'value Expr, Type)> {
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
            ExprKind::Tuple(parts) => {
                let part_type = |position: usize| {
                    environment.project(ty, |member| match member {
                        Type::Tuple(types) if types.len() == parts.len() => {
                            Some(types[position].clone())
                        }
                        _ => None,
                    })
                };
                parts
                    .iter()
                    .enumerate()
                    .map(|(position, part)| (part, part_type(position)))
                    .collect()
            }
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
        let arguments = environment.members(ty).into_iter().filter_map(|member| {
            match (member, &code.signatures[0].result) {
                (Type::Defined(id, arguments), Some(Type::Defined(owner, _))) if id == *owner => {
                    Some(arguments)
                }
                _ => None,
            }
        });
        let arguments = arguments.reduce(|all, more| {
            all.iter()
                .zip(&*more)
                .map(|(one, other)| Type::union([one.clone(), other.clone()]))
                .collect()
        });
        match code.sort {
            Sort::Function => Vec::new(),
            _ if code.signatures.len() > 1 => unknown(),
            _ if environment.is_short_request(call) => vec![Type::String],
            _ if !code.signatures[0].takes(call.arguments.len()) => unknown(),
            _ => environment
                .fields(id, &arguments.unwrap_or_default())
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
