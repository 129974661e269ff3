//! Finds the types of values, and reports those that do not fit their place.

use std::sync::Arc;

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};

use super::call::Position;
use super::pattern::Moding;
use super::{Checker, Shape, Sort, Type};
use crate::codes;
use crate::syntax::ast::{Constant, Expr, ExprKind, Name, VariableId};

/// What is asked of the arguments of the constructors in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// The value is being built: they must have the declared types.
    Below,
    /// The value is being matched: they must only be able to have them.
    Overlap,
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
            ExprKind::Constant(Constant::Atom(name))
                if self
                    .session
                    .notes
                    .is_some_and(|notes| notes.misfits.contains(name)) =>
            {
                Type::Unknown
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

    pub fn record(&mut self, range: TextRange, id: VariableId) {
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
        if let Some(error) = self.unread_global(range, ty, wanted, place) {
            return error;
        }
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

    /// The error for the name of a global where its value was meant.
    fn unread_global(
        &self,
        range: TextRange,
        ty: &Type,
        wanted: &Type,
        place: &str,
    ) -> Option<Diagnostic> {
        let (environment, text) = (self.environment, self.quote(range));
        let Type::Constant(Constant::Atom(name)) = ty else {
            return None;
        };
        let is_global = environment.code(name)?.sort == Sort::Global;
        let is_named_here = self.scope.within(range).is_empty();
        (is_global && is_named_here && environment.overlap(&Type::Num, wanted)).then(|| {
            let message = format!("`{text}` is the name of a global, but {place} must be a number");
            let fix = Fix::new(
                format!("Change to `${text}`"),
                [TextEdit::insert(range.start(), "$")],
            );
            Diagnostic::new(&codes::TYPE_MISMATCH, range, message)
                .with_help(format!("its value is `${text}`"))
                .with_fix(fix)
        })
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
}
