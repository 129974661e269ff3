//! Checks conditions, and follows which variables they give a value.

use simlens_base::Diagnostic;

use super::call::Position;
use super::expression::Fit;
use super::flow::{Binding, Enclosure};
use super::pattern::Moding;
use super::resolve::Resolver;
use super::{Checker, Sort, Type};
use crate::codes;
use crate::syntax::ast::{
    Call, Condition, ConditionKind, Constant, Expr, ExprKind, Mode, Part, Selection, TypeExpr,
};

impl Checker<'_> {
    pub fn condition(&mut self, condition: &Condition) {
        let range = condition.range;
        match &condition.kind {
            ConditionKind::Truth(_) => {}
            ConditionKind::Call(call) => self.run(call, Position::Condition),
            ConditionKind::Unify(left, right) => self.unify(left, right, true),
            ConditionKind::Match(pattern, value) => self.unify(pattern, value, false),
            ConditionKind::Member(element, collection) => self.member(element, collection),
            ConditionKind::And(conditions) => conditions
                .iter()
                .for_each(|condition| self.condition(condition)),
            ConditionKind::Once(body) | ConditionKind::Exists(body) => self.condition(body),
            ConditionKind::Not(body) => {
                self.enclosed(
                    Some(Enclosure {
                        range,
                        first: body.range,
                        second: None,
                    }),
                    |this| this.condition(body),
                );
            }
            ConditionKind::Forall(premise, conclusion) => {
                let enclosure = Enclosure {
                    range,
                    first: premise.range,
                    second: Some(conclusion.range),
                };
                self.enclosed(Some(enclosure), |this| {
                    [premise, conclusion]
                        .into_iter()
                        .for_each(|side| this.condition(side))
                });
            }
            ConditionKind::Type {
                value,
                ty,
                generates,
            } => self.type_test(value, ty, *generates),
            ConditionKind::Split {
                whole,
                parts,
                of_string,
            } => self.split(whole, parts, *of_string),
            ConditionKind::Remote { selection, agent } => {
                self.expect(
                    agent,
                    &self.environment.named("handle"),
                    "the agent that is asked",
                );
                self.selection(selection);
            }
        }
        self.spread_types();
    }

    pub fn optional_condition(&mut self, condition: Option<&Condition>) {
        condition
            .into_iter()
            .for_each(|condition| self.condition(condition));
    }

    pub fn selection(&mut self, selection: &Selection) {
        if let Some(count) = &selection.count {
            self.expect(count, &Type::Int, "the number of solutions");
        }
        let ((), mut changes) = self.branch(|this| this.condition(&selection.condition));
        if let Some(shown) = &selection.shown {
            changes.retain(|id, _| shown.iter().any(|(_, other)| other == id));
        }
        changes
            .into_iter()
            .for_each(|(id, knowledge)| self.flow.set(id, knowledge));
    }

    /// A call that runs, with what some built-ins tell about their argument.
    pub fn run(&mut self, call: &Call, position: Position) {
        let (Some(name), [argument]) = (call.name(), &call.arguments[..]) else {
            self.call(call, position);
            return;
        };
        let runs_argument = matches!(
            (&*name.text, position),
            ("call", Position::Condition) | ("do", Position::Action)
        );
        if let ExprKind::Call(inner) = &argument.kind
            && runs_argument
            && inner
                .name()
                .and_then(|name| self.environment.code(&name.text))
                .is_some_and(|code| code.sort != Sort::Function)
        {
            return self.run(inner, position);
        }
        self.call(call, position);
        let grounds = match (&*name.text, &argument.kind) {
            ("nonvar", ExprKind::Variable(id)) => self
                .environment
                .is_below(&self.flow.get(*id).ty, &Type::Atomic),
            (name, _) => name == "ground" || runs_argument,
        };
        if grounds {
            self.bind(argument, &Type::Unknown, Moding::GROUND, None);
        }
    }

    fn is_ground(&self, value: &Expr) -> bool {
        self.variables_of(value)
            .into_iter()
            .all(|id| self.flow.get(id).binding == Binding::Ground || self.excused[id])
    }

    fn unify(&mut self, left: &Expr, right: &Expr, both_ways: bool) {
        // What is unified with a new variable is being built.
        let fit = |other: &Expr| match other.kind {
            ExprKind::Variable(id) if self.flow.get(id).binding == Binding::Free => Fit::Below,
            _ => Fit::Overlap,
        };
        let (left_fit, right_fit) = (fit(right), fit(left));
        let (left_type, right_type) = (self.infer(left, left_fit), self.infer(right, right_fit));
        if !self.environment.overlap(&left_type, &right_type) {
            return self.report_disjoint((left, &left_type), (right, &right_type));
        }
        let moding = |is_ground| {
            if is_ground {
                Moding::GROUND
            } else {
                Moding::OPEN
            }
        };
        let (left_ground, right_ground) = (self.is_ground(left), self.is_ground(right));
        self.bind(left, &right_type, moding(right_ground), Some(right.range));
        if both_ways {
            self.bind(right, &left_type, moding(left_ground), Some(left.range));
        }
        if !left_ground && !right_ground {
            self.add_equation([left, right]);
            for side in [left, right] {
                if let ExprKind::Variable(id) = side.kind
                    && self.flow.get(id).binding == Binding::Free
                {
                    self.flow.set_binding(id, Binding::Partial);
                }
            }
        }
    }

    fn report_disjoint(&mut self, left: (&Expr, &Type), right: (&Expr, &Type)) {
        let blames_left = matches!(right.0.kind, ExprKind::Variable(_))
            && !matches!(left.0.kind, ExprKind::Variable(_));
        let ((value, ty), (other, wanted)) = if blames_left {
            (left, right)
        } else {
            (right, left)
        };
        let place = format!("what is unified with `{}`", self.quote(other.range));
        let error = self.mismatch(value, ty, wanted, Fit::Overlap, &place);
        self.excuse(value.range.cover(other.range));
        self.report(error);
    }

    fn member(&mut self, element: &Expr, collection: &Expr) {
        let environment = self.environment;
        let ty = self.infer(element, Fit::Overlap);
        let whole = self.infer(collection, Fit::Below);
        // The elements of a list may be unbound, and then the pattern is not ground afterwards.
        let is_open =
            |id| self.flow.get(id).binding == Binding::Partial && !self.counts_as_ground(id);
        let is_partial = self.variables_of(collection).into_iter().any(is_open);
        if !is_partial {
            self.require_ground(collection, &Type::Term, Moding::GROUND, &|name| {
                format!("`{name}` has no value here, but `in` needs one")
            });
        }
        let collections = Type::union([
            Type::list(Type::Term),
            Type::Set(Type::Term.into()),
            Type::String,
        ]);
        let fits = self.require_fit(collection, &whole, &collections, Fit::Below, &|| {
            "the right side of `in`".into()
        });
        let wanted =
            environment.project(
                if fits { &whole } else { &Type::Unknown },
                |member| match member {
                    Type::List(element) | Type::Set(element) => Some(Type::clone(element)),
                    _ => Some(Type::String),
                },
            );
        self.require_fit(element, &ty, &wanted, Fit::Overlap, &|| {
            "an element of this collection".into()
        });
        self.bind(
            element,
            &wanted,
            if is_partial {
                Moding::OPEN
            } else {
                Moding::GROUND
            },
            None,
        );
    }

    fn type_test(&mut self, value: &Expr, written: &TypeExpr, generates: bool) {
        self.infer(value, Fit::Overlap);
        let mut resolver = Resolver::new(self.environment, self.may_suggest());
        let ty = resolver.resolve(written);
        self.findings.diagnostics.extend(resolver.diagnostics);
        if generates && !self.environment.is_finite(&ty) {
            let message = format!(
                "`isa` lists the values of a finite type, but `{}` has no end",
                self.quote(written.range)
            );
            self.report(
                Diagnostic::new(&codes::TYPE_MISMATCH, written.range, message)
                    .with_help("`type` tests a value that is known"),
            );
        }
        if let ExprKind::Variable(id) = value.kind
            && !self.environment.is_below(&self.flow.get(id).ty, &ty)
        {
            let known = self.flow.get(id).clone();
            self.flow.set(
                id,
                super::flow::Knowledge {
                    ty: Type::Unknown,
                    ..known
                },
            );
        }
        self.bind(
            value,
            &ty,
            Moding {
                mode: Mode::In,
                promised: Mode::Out,
            },
            None,
        );
    }

    fn split(&mut self, whole: &Expr, parts: &[Part], of_string: Option<bool>) {
        let mut ty = self.ground_value(whole, "what is split");
        let wanted = match of_string {
            _ if of_string != Some(false) && parts.iter().any(|part| part.regex.is_some()) => {
                Type::String
            }
            Some(true) => Type::String,
            Some(false) => Type::list(Type::Term),
            None => Type::Term,
        };
        if !self.require_fit(whole, &ty, &wanted, Fit::Below, &|| "what is split".into()) {
            ty = Type::Unknown;
        } else if wanted == Type::String {
            ty = Type::String;
        }
        for part in parts {
            let own = self.infer(&part.value, Fit::Overlap);
            self.require_fit(&part.value, &own, &ty, Fit::Overlap, &|| "a part".into());
            if let Some(regex) = &part.regex {
                self.regex(regex, of_string);
            }
            self.bind(&part.value, &ty, Moding::GROUND, None);
            self.optional_condition(part.guard.as_ref());
        }
    }

    fn regex(&mut self, regex: &Expr, of_string: Option<bool>) {
        self.expect(regex, &Type::String, "a regular expression");
        let fault = match &regex.kind {
            _ if of_string == Some(false) => {
                Some("only a string can be split by a regular expression".into())
            }
            ExprKind::Constant(Constant::String(pattern)) => {
                crate::regex::compile_regex(pattern).err()
            }
            _ => None,
        };
        if let Some(message) = fault {
            self.report(Diagnostic::new(&codes::BAD_REGEX, regex.range, message));
        }
    }
}
