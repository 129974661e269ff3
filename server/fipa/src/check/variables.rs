//! Binds variables to their quantifiers, and reports those that are free or unused.

use indexmap::IndexMap;
use simlens_base::{Fix, TextEdit, nearest};

use super::profile::Prefix;
use super::{Checker, Meaning, codes, surround};
use crate::scope::{Scope, quantified_variable};
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Operator, Place, Sort};

/// Of the variables in scope, this many are compared with a free one.
const MAX_CANDIDATES: usize = 50;

#[derive(Default)]
pub(super) struct Variables<'a> {
    scope: Scope<'a, Binding<'a>>,
    /// Each with its first use, and the bound variable that may have been meant.
    free: IndexMap<&'a str, (&'a Expr, Option<&'a str>), rustc_hash::FxBuildHasher>,
    /// The outermost binding that has been used, by its position in the scope.
    outermost_use: Option<usize>,
}

struct Binding<'a> {
    variable: &'a Expr,
    operator: Option<Operator>,
    is_used: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn variable(&mut self, variable: &'a Expr) {
        let variables = &mut self.expression.variables;
        let Some(position) = variables.scope.position(&variable.text) else {
            if !self.muted && !variables.free.contains_key(&*variable.text) {
                let bound = variables.scope.values().take(MAX_CANDIDATES);
                let near = nearest(&variable.text, bound.map(|binding| &*binding.variable.text));
                variables.free.insert(&variable.text, (variable, near));
            }
            return;
        };
        variables.outermost_use = Some(
            variables
                .outermost_use
                .map_or(position, |known| known.min(position)),
        );
        let binding = variables.scope.at(position);
        binding.is_used = true;
        let meaning = Meaning::Variable {
            binder: binding.variable.range,
            operator: binding.operator,
        };
        self.mention(variable, meaning);
    }

    /// The agent that is to perform a carried act is not known until the broker has found one.
    pub(super) fn bind_open_actor(&mut self, action: &'a Expr) {
        let actor = action.operands().first().filter(|_| self.is_in_carried_act);
        actor.into_iter().for_each(|actor| self.bind_if_free(actor));
    }

    pub(super) fn bind_if_free(&mut self, token: &'a Expr) {
        let scope = &self.expression.variables.scope;
        if token.kind == Kind::Variable && scope.position(&token.text).is_none() {
            self.bind(token, None);
        }
    }

    pub(super) fn quantifier(&mut self, list: &'a Expr, operator: Operator) {
        let outer = self.expression.variables.scope.len();
        let Some(variable) = quantified_variable(list) else {
            // Whatever was meant for the variable would be free in the formula.
            self.muted_unless(false, |checker| checker.operands(list, operator));
            return list
                .operands()
                .iter()
                .take(1)
                .for_each(|first| self.expr(first, Place::Binder, Prefix::None));
        };
        self.bind(variable, Some(operator));
        self.mention(
            variable,
            Meaning::Variable {
                binder: variable.range,
                operator: Some(operator),
            },
        );
        for formula in &list.operands()[1..] {
            self.expr(formula, Place::Formula, Prefix::within(operator));
        }
        self.leave_scope(outer);
    }

    pub(super) fn identifying_expression(&mut self, list: &'a Expr, operator: Operator) {
        let Some((term, formulas)) = list.operands().split_first() else {
            return;
        };
        let outer = self.expression.variables.scope.len();
        let described = self.expression.variables.scope.described(list.operands());
        described
            .of_term
            .iter()
            .for_each(|variable| self.bind(variable, Some(operator)));
        described
            .existential
            .iter()
            .for_each(|variable| self.bind(variable, None));
        if !term
            .descendants()
            .any(|part| matches!(part.kind, Kind::Variable | Kind::Malformed))
        {
            let rest = format!("has no variable in its term {}", self.name(term));
            let warning = self.about(&codes::CONSTANT_TERM, &list.items[0], &rest);
            self.report(warning.with_help("a variable begins with `?`"));
        }
        self.expr(term, Place::Term, Prefix::None);
        for position in outer..outer + described.of_term.len() {
            self.expression.variables.scope.at(position).is_used = false;
        }
        formulas
            .iter()
            .for_each(|formula| self.expr(formula, Place::Formula, Prefix::None));
        self.leave_scope(outer);
    }

    pub(super) fn modal(&mut self, list: &'a Expr) {
        let Some((agent, formulas)) = list.operands().split_first() else {
            return;
        };
        self.expr(agent, Place::Term, Prefix::None);
        let before = self.expression.variables.outermost_use.take();
        formulas
            .iter()
            .for_each(|formula| self.expr(formula, Place::Formula, Prefix::Any));
        let variables = &mut self.expression.variables;
        let within = variables.outermost_use;
        variables.outermost_use = before.into_iter().chain(within).min();
        if let Some(position) = within.filter(|position| *position < variables.scope.len()) {
            let variable = variables.scope.at(position).variable;
            self.open_modal_formula(&list.items[0], variable);
        }
    }

    fn bind(&mut self, variable: &'a Expr, operator: Option<Operator>) {
        let binding = Binding {
            variable,
            operator,
            is_used: false,
        };
        self.expression
            .variables
            .scope
            .bind(&variable.text, binding);
    }

    fn leave_scope(&mut self, outer: usize) {
        for binding in self.expression.variables.scope.leave(outer) {
            if let (Some(operator), false) = (binding.operator, binding.is_used) {
                let rest = format!("is never used in the formula of its `{}`", operator.name());
                self.report(self.about(&codes::UNUSED_VARIABLE, binding.variable, &rest));
            }
        }
    }

    pub(super) fn report_free_variables(&mut self, expression: &Expr, variables: &Variables<'a>) {
        for &(variable, near) in variables.free.values() {
            let mut error = self.about(&codes::FREE_VARIABLE, variable, "is a free variable");
            error.help = Some("bind it with `forall`, `exists`, `iota`, `any` or `all`".into());
            if let Some(near) = near {
                let fix = Fix::new(
                    format!("Change to `?{near}`"),
                    [TextEdit::replace(variable.range, format!("?{near}"))],
                );
                error = error
                    .with_help(format!("did you mean `?{near}`?"))
                    .with_fix(fix);
            }
            if Sort::of(expression) == Sort::Proposition {
                let name = crate::message::written(variable);
                for quantifier in ["forall", "exists"] {
                    let edits = surround(expression.range, &format!("({quantifier} {name} "), ")");
                    error = error.with_fix(Fix::new(
                        format!("Bind `{name}` with `{quantifier}`"),
                        edits,
                    ));
                }
            }
            self.report(error);
        }
    }
}
