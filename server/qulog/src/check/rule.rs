//! Checks whole items and queries. A rule is checked once against each signature of its name.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sim::words::counted;

use super::expression::Fit;
use super::flow::Binding;
use super::gather::rule_sort;
use super::pattern::Moding;
use super::resolve::Resolver;
use super::{Checker, Parameter, Signature, Sort, Type};
use crate::codes;
use crate::syntax::ast::{
    self, Body, Expr, Item, ItemKind, Mode, Query, QueryBody, Rule, TypeBody, VariableId,
};

/// What the declaration says about a rule, with all its argument lists as one.
struct Expectation {
    parameters: Vec<Parameter>,
    result: Type,
}

impl Checker<'_> {
    pub(super) fn item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Rule(rule) => self.rule(rule),
            ItemKind::Global(global) => {
                let ty = if global.is_integer {
                    Type::Int
                } else {
                    Type::Num
                };
                self.expect(
                    &global.value,
                    &ty,
                    &format!("the value for `{}`", global.name.text),
                );
            }
            ItemKind::Declaration(declaration) => self.defaults(&declaration.signatures),
            ItemKind::Type(ast::TypeDefinition {
                body: TypeBody::Constructors(signatures),
                ..
            }) => self.defaults(signatures),
            _ => {}
        }
    }

    pub(super) fn query(&mut self, query: &Query, given: &[VariableId]) {
        given
            .iter()
            .for_each(|id| self.flow.set_binding(*id, Binding::Ground));
        match &query.body {
            QueryBody::Solutions(selection) => self.selection(selection),
            QueryBody::Action(action) => _ = self.action(action),
            QueryBody::Value(value) => _ = self.infer(value, Fit::Below),
        }
    }

    fn defaults(&mut self, signatures: &[ast::Signature]) {
        for parameter in signatures
            .iter()
            .flat_map(|signature| &signature.parameters)
        {
            let Some(default) = &parameter.default else {
                continue;
            };
            let ty = Resolver::new(self.environment, false).resolve(&parameter.ty);
            let ty =
                ty.rewrite(&|part| matches!(part, Type::Parameter(_)).then_some(Type::Unknown));
            self.expect(default, &ty, "the default");
        }
    }

    fn rule(&mut self, rule: &Rule) {
        let environment = self.environment;
        let code = environment
            .code(&rule.name.text)
            .filter(|_| !self.is_doubtful(&rule.name.text));
        let mut expectations = Vec::new();
        if let Some(code) = code {
            let notes = self.session.notes;
            let lists = notes.map_or(rule.lists.len(), |notes| {
                notes.lists.get(&rule.name.text).copied().unwrap_or(1)
            });
            match code
                .signatures
                .iter()
                .map(|signature| self.expectation(rule, code.sort, signature, lists))
                .collect()
            {
                Ok(all) => expectations = all,
                Err(error) => self.report(*error),
            }
        }
        if expectations.is_empty() {
            self.excuse(rule.head);
            let unknown = Parameter {
                name: None,
                mode: Mode::In,
                ty: Type::Unknown,
                default: None,
            };
            expectations.push(Expectation {
                parameters: vec![unknown; rule.arguments().count()],
                result: Type::Unknown,
            });
        }
        for expectation in &expectations {
            self.branch(|this| this.rule_against(rule, expectation));
        }
        if expectations.len() > 1 {
            let mut places = FxHashSet::default();
            self.findings
                .diagnostics
                .retain(|diagnostic| places.insert((diagnostic.range, diagnostic.code.name)));
        }
        self.warn_of_lone_variables();
    }

    fn expectation(
        &self,
        rule: &Rule,
        sort: Sort,
        declared: &Arc<Signature>,
        lists: usize,
    ) -> Result<Expectation, Box<Diagnostic>> {
        let name = &rule.name.text;
        let error =
            |code, message: String| Err(Box::new(Diagnostic::new(code, rule.head, message)));
        let (mut sort, mut signature) = (sort, declared.clone());
        let mut parameters = Vec::new();
        for (position, list) in rule.lists.iter().enumerate() {
            if position > 0 {
                let result = signature
                    .result
                    .as_ref()
                    .map(|result| self.environment.expand(result));
                let Some(Type::Code(next_sort, next)) = result else {
                    return error(
                        &codes::ARGUMENT_COUNT,
                        format!("this head has more argument lists than the type of `{name}`"),
                    );
                };
                (sort, signature) = (next_sort, next);
            }
            if list.len() != signature.parameters.len() {
                let wanted = counted(signature.parameters.len(), "argument");
                return error(
                    &codes::ARGUMENT_COUNT,
                    format!("`{name}` takes {wanted}, but this head has {}", list.len()),
                );
            }
            parameters.extend(signature.parameters.iter().cloned());
        }
        if !sort.serves_as(rule_sort(rule)) {
            let message = format!(
                "this head of `{name}` calls {}, but the rule is of {}",
                sort.noun(),
                rule_sort(rule).noun()
            );
            return error(&codes::WRONG_KIND, message);
        }
        if lists != rule.lists.len() {
            return error(
                &codes::ARGUMENT_COUNT,
                format!(
                    "the first rule of `{name}` has {}, and so must this",
                    counted(lists, "argument list")
                ),
            );
        }
        Ok(Expectation {
            parameters,
            result: signature.result.clone().unwrap_or(Type::Unknown),
        })
    }

    fn rule_against(&mut self, rule: &Rule, expectation: &Expectation) {
        let name = &rule.name.text;
        let place = |position: usize| format!("argument {} of `{name}`", position + 1);
        let arguments = || rule.arguments().zip(&expectation.parameters).enumerate();
        let is_belief = self
            .environment
            .code(name)
            .is_some_and(|code| code.sort.is_belief());
        self.in_head = true;
        let mut outputs = Vec::new();
        for (position, (pattern, parameter)) in arguments() {
            let errors = self.findings.diagnostics.len();
            let ty = self.infer(pattern, Fit::Below);
            self.require_fit(pattern, &ty, &parameter.ty, Fit::Below, &|| place(position));
            if errors == self.findings.diagnostics.len() && parameter.loosest() != Mode::In {
                outputs.push((position, pattern, parameter));
            }
        }
        self.in_head = false;
        for (_, (pattern, parameter)) in
            arguments().filter(|(_, (_, parameter))| parameter.mode != Mode::Out)
        {
            self.bind(
                pattern,
                &parameter.ty,
                Moding {
                    mode: parameter.mode,
                    promised: Mode::In,
                },
                None,
            );
        }
        self.optional_condition(rule.guard.as_ref());
        if self.body(rule, &expectation.result) {
            outputs
                .into_iter()
                .for_each(|(position, pattern, parameter)| {
                    self.output(pattern, parameter, &place(position), is_belief)
                });
        }
    }

    /// Whether the body can end other than by an exception.
    fn body(&mut self, rule: &Rule, result: &Type) -> bool {
        match &rule.body {
            Body::Relation(condition) => self.optional_condition(condition.as_ref()),
            Body::Function(value) => self.expect(
                value,
                result,
                &format!("the result of `{}`", rule.name.text),
            ),
            Body::Action(action) => return self.action(action),
            Body::Procedure(reactions) => reactions
                .iter()
                .for_each(|reaction| _ = self.branch(|this| this.reaction(reaction))),
        }
        true
    }

    fn output(&mut self, pattern: &Expr, parameter: &Parameter, place: &str, is_belief: bool) {
        let message = |name: &str| {
            if is_belief {
                format!("`{name}` is a variable, but the facts of a belief must be ground")
            } else {
                format!("`{name}` has no value at the end of the rule, but {place} is an output")
            }
        };
        self.require_ground(
            pattern,
            &parameter.ty,
            Moding {
                mode: parameter.mode,
                promised: Mode::Out,
            },
            &message,
        );
        let mut wrong = None;
        self.each_variable(
            pattern,
            &parameter.ty,
            Moding::GROUND,
            &mut |id, range, wanted, _| {
                if !self.excused[id] && !self.environment.is_below(&self.flow.get(id).ty, wanted) {
                    wrong.get_or_insert((id, range, wanted.clone()));
                }
            },
        );
        if let Some((id, range, wanted)) = wrong {
            let known = self.flow.get(id);
            let place = format!("the output `{}`", self.scope.variables[id].name);
            self.report(self.type_error(known.origin.unwrap_or(range), &known.ty, &wanted, &place));
        } else {
            self.bind(pattern, &parameter.ty, Moding::OPEN, None);
        }
    }

    fn warn_of_lone_variables(&mut self) {
        for (id, variable) in self.scope.variables.iter().enumerate() {
            if variable.count == 1 && !variable.name.starts_with('_') && !self.excused[id] {
                let name = &variable.name;
                let fix = Fix::new(
                    format!("Change to `_{name}`"),
                    [TextEdit::replace(
                        TextRange::empty(variable.first.start()),
                        "_",
                    )],
                );
                let warning = Diagnostic::new(
                    &codes::LONE_VARIABLE,
                    variable.first,
                    format!("`{name}` occurs only once"),
                );
                self.report(
                    warning
                        .with_help(format!("if that is meant, write `_{name}`"))
                        .with_fix(fix),
                );
            }
        }
    }
}
