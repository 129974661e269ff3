//! Checks calls: what is called, whether it may stand there, and which of its signatures fits.

use std::borrow::Cow;
use std::sync::Arc;

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};
use simlens_sim::words::counted;

use super::expression::Fit;
use super::pattern::Moding;
use super::{Checker, Code, Environment, Parameter, Signature, Sort, Type};
use crate::codes;
use crate::syntax::ast::{Call, Callee, Expr, Mode, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Value(Fit),
    Condition,
    Action,
}

struct Target<'a> {
    /// Where it is named.
    range: TextRange,
    sort: Sort,
    signatures: Cow<'a, [Arc<Signature>]>,
    /// How the arguments must fit if the call only builds a term; `None` if it runs.
    as_data: Option<Fit>,
}

struct Argument<'value> {
    /// `None` for what a chain of operators has computed so far.
    value: Option<&'value Expr>,
    range: TextRange,
    ty: Type,
}

impl Environment {
    /// Whether this is `remote_query(Text)`, which stands for `remote_query(_, Text)`.
    pub fn is_short_request(&self, call: &Call) -> bool {
        call.arguments.len() == 1
            && call
                .name()
                .is_some_and(|name| &*name.text == "remote_query")
    }
}

impl Position {
    fn takes(self, sort: Sort) -> bool {
        match self {
            Self::Value(_) => true,
            Self::Condition => sort.is_condition(),
            Self::Action => matches!(sort, Sort::Action | Sort::Procedure),
        }
    }
}

impl Target<'_> {
    fn fit(&self, parameter: &Parameter) -> Fit {
        self.as_data.unwrap_or(if parameter.mode == Mode::In {
            Fit::Below
        } else {
            Fit::Overlap
        })
    }

    /// What is asked of the constructors within the argument at `position`.
    fn inner_fit(&self, position: usize) -> Fit {
        let mut parameters = self
            .signatures
            .iter()
            .filter_map(|signature| signature.parameters.get(position));
        let is_input = parameters.all(|parameter| parameter.loosest() == Mode::In);
        self.as_data
            .unwrap_or(if is_input { Fit::Below } else { Fit::Overlap })
    }
}

impl<'a> Checker<'a> {
    pub fn call(&mut self, call: &Call, position: Position) -> Type {
        if position == Position::Action && self.refuse_old_start_task(call) {
            return Type::Unknown;
        }
        // The mark on a key within `u_` leaves the type of the argument as it is.
        if let (Position::Value(fit), Some(name), [key]) =
            (position, call.name(), &call.arguments[..])
            && &*name.text == "!"
            && self.environment.is_builtin("!")
        {
            return self.infer(key, fit);
        }
        let Some(target) = self.target(call, position) else {
            self.excuse(call.range);
            call.arguments
                .iter()
                .for_each(|argument| _ = self.infer(argument, Fit::Overlap));
            return Type::Unknown;
        };
        if self.in_head && target.sort == Sort::Function {
            return self.refuse_in_head(call.range);
        }
        if self.environment.is_short_request(call) {
            self.infer(&call.arguments[0], Fit::Overlap);
            return self.environment.named("$request");
        }
        let infer =
            |(position, value): (usize, &'_ Expr)| self.infer(value, target.inner_fit(position));
        let types: Vec<_> = call.arguments.iter().enumerate().map(infer).collect();
        let arguments = call
            .arguments
            .iter()
            .zip(types)
            .map(|(value, ty)| Argument {
                value: Some(value),
                range: value.range,
                ty,
            });
        self.apply(&target, &arguments.collect::<Vec<_>>(), call.range)
    }

    pub fn chain(&mut self, first: &Expr, links: &[(Name, Expr)]) -> Type {
        let mut left = Argument {
            value: Some(first),
            range: first.range,
            ty: self.infer(first, Fit::Below),
        };
        for (operator, operand) in links {
            let right = Argument {
                value: Some(operand),
                range: operand.range,
                ty: self.infer(operand, Fit::Below),
            };
            let range = left.range.cover(operand.range);
            let ty = self
                .environment
                .code(&operator.text)
                .map_or(Type::Unknown, |code| {
                    let target = Target {
                        range: operator.range,
                        sort: code.sort,
                        signatures: Cow::Borrowed(&code.signatures),
                        as_data: None,
                    };
                    self.apply(&target, &[left, right], range)
                });
            left = Argument {
                value: None,
                range,
                ty,
            };
        }
        left.ty
    }

    pub fn may_suggest(&self) -> bool {
        let left = &self.session.suggestions_left;
        left.replace(left.get().saturating_sub(1)) > 0
    }

    /// The code of this name. `noun` and `suits` say what is wanted, should there be none.
    pub fn resolve(
        &mut self,
        name: &Name,
        noun: &str,
        suits: impl Fn(Sort) -> bool,
    ) -> Option<&'a Code> {
        let (environment, text) = (self.environment, &*name.text);
        if self.is_doubtful(text) {
            return None;
        }
        let error = match environment
            .definition(text)
            .filter(|definition| !definition.is_private())
        {
            Some(definition) if definition.code().is_some() => return definition.code(),
            Some(_) => Diagnostic::new(
                &codes::WRONG_KIND,
                name.range,
                format!("`{text}` is a type, and cannot be called"),
            ),
            None => {
                let suitable = environment
                    .visible()
                    .filter(|definition| definition.code().is_some_and(|code| suits(code.sort)));
                let near = self
                    .may_suggest()
                    .then(|| nearest(text, suitable.map(|definition| &*definition.name)));
                Diagnostic::new(
                    &codes::UNKNOWN_NAME,
                    name.range,
                    format!("unknown {noun} `{text}`"),
                )
                .with_suggestion(near.flatten())
            }
        };
        self.report(error);
        None
    }

    fn target(&mut self, call: &Call, position: Position) -> Option<Target<'a>> {
        let (range, sort, signatures) = match &call.callee {
            Callee::Name(name) => {
                let noun = match position {
                    Position::Value(_) => "name",
                    Position::Condition => "relation",
                    Position::Action => "action",
                };
                let code = self.resolve(name, noun, |sort| position.takes(sort))?;
                (name.range, code.sort, Cow::Borrowed(&code.signatures[..]))
            }
            Callee::Value(_) if self.in_head => {
                self.refuse_in_head(call.range);
                return None;
            }
            Callee::Value(value) => {
                let (sort, signatures) = self.called_value(value)?;
                (value.range, sort, signatures)
            }
        };
        if !position.takes(sort) {
            self.report(self.misplaced(call, range, sort, position));
            return None;
        }
        let as_data = match position {
            Position::Value(fit) if sort != Sort::Function => Some(fit),
            _ => None,
        };
        Some(Target {
            range,
            sort,
            signatures,
            as_data,
        })
    }

    fn called_value(&mut self, value: &Expr) -> Option<(Sort, Cow<'a, [Arc<Signature>]>)> {
        let environment = self.environment;
        let ty = self.ground_value(value, "what is called");
        let members = environment.members(&ty);
        if let [only] = &members[..]
            && let Some(callable) = environment.callable(only)
        {
            return Some(callable);
        }
        if !members.is_empty()
            && members
                .iter()
                .all(|member| *member != Type::Unknown && environment.callable(member).is_none())
        {
            let message = format!(
                "`{}` has type `{}`, and cannot be called",
                self.quote(value.range),
                environment.show(&ty)
            );
            self.report(Diagnostic::new(&codes::TYPE_MISMATCH, value.range, message));
        }
        None
    }

    fn misplaced(
        &self,
        call: &Call,
        name: TextRange,
        sort: Sort,
        position: Position,
    ) -> Diagnostic {
        let wanted = if position == Position::Action {
            "an action"
        } else {
            "a condition"
        };
        let message = format!(
            "`{}` is {}, but {wanted} is expected here",
            self.quote(name),
            sort.noun()
        );
        let error = Diagnostic::new(&codes::WRONG_KIND, call.range, message);
        match sort {
            _ if sort.is_condition() => {
                let (before, after) = (
                    TextRange::empty(call.range.start()),
                    TextRange::empty(call.range.end()),
                );
                let fix = Fix::new(
                    "Put `?(…)` round it",
                    [
                        TextEdit::replace(before, "?("),
                        TextEdit::replace(after, ")"),
                    ],
                );
                error
                    .with_help(format!(
                        "an action asks a question with `?({})`",
                        self.quote(call.range)
                    ))
                    .with_fix(fix)
            }
            Sort::Function => error.with_help(format!(
                "its value can be used, as in `X = {}`",
                self.quote(call.range)
            )),
            Sort::Action => {
                error.with_help("conditions have no effects; call it in the body of an action")
            }
            _ => error,
        }
    }

    fn apply(&mut self, target: &Target<'_>, arguments: &[Argument<'_>], range: TextRange) -> Type {
        let types: Vec<_> = arguments
            .iter()
            .map(|argument| argument.ty.clone())
            .collect();
        let open = if target.sort == Sort::Constructor {
            Type::Never
        } else {
            Type::Unknown
        };
        let candidates = target
            .signatures
            .iter()
            .filter(|signature| signature.takes(arguments.len()));
        let candidates: Vec<_> = candidates
            .map(|signature| self.environment.instantiate(signature, &types, &open))
            .collect();
        if candidates.is_empty() {
            self.excuse(range);
            self.report(self.count_error(target, arguments.len(), range));
            return Type::Unknown;
        }
        let typed = || {
            candidates
                .iter()
                .filter(|signature| self.misfit(target, signature, arguments).is_none())
        };
        let is_moded = |signature: &&Arc<Signature>| {
            candidates.len() == 1
                || target.as_data.is_some()
                || self.modes_fit(signature, arguments)
        };
        let Some(signature) = typed().find(is_moded).or_else(|| typed().next()) else {
            self.report_misfit(target, &candidates, arguments);
            self.excuse(range);
            return Type::Unknown;
        };
        if self.session.record_types && arguments.len() > 1 && target.range.start() == range.start()
        {
            let names =
                arguments
                    .iter()
                    .zip(&signature.parameters)
                    .filter_map(|(argument, parameter)| {
                        Some((argument.range, parameter.name.clone()?))
                    });
            self.findings.named_arguments.extend(names);
        }
        if target.as_data.is_none() {
            self.pass_arguments(target, signature, arguments);
        }
        match (&signature.result, target.sort.call_term()) {
            (_, Some(term)) => Type::Call(term),
            (_, None) if candidates.len() > 1 && types.contains(&Type::Unknown) => Type::Unknown,
            (result, None) => result.clone().map_or(Type::Unknown, Type::bounded),
        }
    }

    /// The position of the first argument whose type does not fit.
    fn misfit(
        &self,
        target: &Target<'_>,
        signature: &Signature,
        arguments: &[Argument<'_>],
    ) -> Option<usize> {
        let mut pairs = arguments.iter().zip(&signature.parameters);
        pairs.position(|(argument, parameter)| {
            !self.fits(&argument.ty, &parameter.ty, target.fit(parameter))
        })
    }

    fn modes_fit(&self, signature: &Signature, arguments: &[Argument<'_>]) -> bool {
        let mut pairs = arguments.iter().zip(&signature.parameters);
        pairs.all(|(argument, parameter)| {
            let moding = Moding {
                mode: parameter.mode,
                promised: Mode::In,
            };
            let lacking = argument
                .value
                .map(|value| self.lacking(value, &parameter.ty, moding))
                .unwrap_or_default();
            lacking.into_iter().all(|(id, _)| self.counts_as_ground(id))
        })
    }

    fn pass_arguments(
        &mut self,
        target: &Target<'_>,
        signature: &Signature,
        arguments: &[Argument<'_>],
    ) {
        let pairs = || {
            arguments
                .iter()
                .zip(&signature.parameters)
                .filter_map(|(argument, parameter)| Some((argument.value?, parameter)))
        };
        let callee = &self.session.text[target.range];
        for (value, parameter) in pairs().filter(|(_, parameter)| parameter.mode == Mode::In) {
            let message = |name: &str| {
                format!(
                    "`{name}` has no value here, but `{}` needs one",
                    crate::excerpt(callee)
                )
            };
            self.require_ground(value, &parameter.ty, Moding::GROUND, &message);
        }
        for (value, parameter) in pairs().filter(|(_, parameter)| parameter.loosest() != Mode::In) {
            // Being passed for any term says nothing about a variable that is still unbound.
            let says_nothing = parameter.loosest() == Mode::Any
                && matches!(
                    self.environment.element(&parameter.ty).without_modes(),
                    Type::Term
                );
            if !says_nothing {
                self.bind(
                    value,
                    &parameter.ty,
                    Moding {
                        mode: parameter.mode,
                        promised: Mode::Out,
                    },
                    None,
                );
            }
        }
    }

    fn report_misfit(
        &mut self,
        target: &Target<'_>,
        candidates: &[Arc<Signature>],
        arguments: &[Argument<'_>],
    ) {
        let reached: Vec<_> = candidates
            .iter()
            .map(|signature| self.misfit(target, signature, arguments).unwrap_or(0))
            .collect();
        let position = reached.iter().copied().max().unwrap_or(0);
        let furthest = candidates
            .iter()
            .zip(reached)
            .filter(|(_, reached)| *reached == position);
        let parameters: Vec<_> = furthest
            .map(|(signature, _)| &signature.parameters[position])
            .collect();
        let wanted = Type::union(parameters.iter().map(|parameter| parameter.ty.clone()));
        let callee = self.quote(target.range);
        let place = match arguments.len() {
            1 => format!("the argument of `{callee}`"),
            _ => format!("argument {} of `{callee}`", position + 1),
        };
        let Argument { value, range, ty } = &arguments[position];
        let error = match value {
            Some(value) => self.mismatch(value, ty, &wanted, target.fit(parameters[0]), &place),
            None => self.type_error(*range, ty, &wanted, &place),
        };
        self.report(error);
    }

    fn count_error(&self, target: &Target<'_>, given: usize, range: TextRange) -> Diagnostic {
        let signature = &target.signatures[0];
        let most = counted(signature.parameters.len(), "argument");
        let wanted = if signature.required() < signature.parameters.len() {
            format!("{} to {most}", signature.required())
        } else {
            most
        };
        Diagnostic::new(
            &codes::ARGUMENT_COUNT,
            range,
            format!(
                "`{}` takes {wanted}, but is given {given}",
                self.quote(target.range)
            ),
        )
    }
}
