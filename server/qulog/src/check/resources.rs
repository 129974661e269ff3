//! Checks that tasks which share resources act only within `tel_atomic` procedures, and there only
//! with the resources that they hold. None of this applies to a program without a `tel_atomic`.

use indexmap::IndexSet;
use simlens_base::{Diagnostic, TextRange};

use super::{Code, DefinitionId, Environment, Located, Model, Sort};
use crate::codes::RESOURCE_USE;
use crate::syntax::ast::{Body, Call, Expr, ExprKind, Reaction, Rule};

type Errors = Vec<(usize, Diagnostic)>;

impl Environment {
    /// The positions of the arguments whose types are below the program's `resource`.
    pub fn resource_positions(&self, code: &Code) -> Vec<usize> {
        if self.is_builtin("resource") || self.doubtful.contains("resource") {
            return Vec::new();
        }
        let (resource, parameters) = (self.named("resource"), &code.signatures[0].parameters);
        let is_resource = |at: &usize| {
            !parameters[*at].ty.has_unknown() && self.is_below(&parameters[*at].ty, &resource)
        };
        (0..parameters.len()).filter(is_resource).collect()
    }

    fn declared_with(&self, keyword: &'static str) -> impl Iterator<Item = DefinitionId> + '_ {
        (0..self.definitions.len()).filter(move |id| self.is_declared_with(*id, keyword))
    }

    fn is_declared_with(&self, id: DefinitionId, keyword: &str) -> bool {
        self.definitions[id]
            .code()
            .is_some_and(|code| &*code.keyword == keyword)
    }

    /// The calls by name among a rule's actions, each with what it calls.
    fn calls_of<'a>(
        &'a self,
        reaction: &'a Reaction,
    ) -> impl Iterator<Item = (&'a Call, DefinitionId, &'a Code)> {
        reaction
            .steps
            .iter()
            .flat_map(|step| &step.calls)
            .filter_map(|value| {
                let ExprKind::Call(call) = &value.kind else {
                    return None;
                };
                let id = self.find(&call.name()?.text)?;
                Some((&**call, id, self.definitions[id].code()?))
            })
    }
}

impl Model {
    pub(super) fn check_resource_use(&self) -> Errors {
        let (environment, mut errors) = (&*self.environment, Errors::new());
        let Some(first) = environment.declared_with("tel_atomic").next() else {
            return errors;
        };
        let starts: Vec<_> = environment.declared_with("tel_start").collect();
        let may_be_start = |item: Located<'_>| {
            item.item
                .damage
                .as_ref()
                .is_some_and(|damage| !damage.declares.is_empty())
        };
        if starts.is_empty() && !self.items().any(may_be_start) {
            let atomic = &environment.definitions[first];
            let message = format!(
                "`{}` is `tel_atomic`, but no procedure is `tel_start`",
                atomic.name
            );
            let help = "where tasks share resources, each starts with a procedure that is declared by `tel_start`";
            report(
                &mut errors,
                self.home(atomic),
                atomic.name_range,
                message,
                help,
            );
        }
        for id in self.reachable(starts, |id| !environment.is_declared_with(id, "tel_atomic")) {
            for (item, rule, reactions) in self.procedure_rules(id) {
                reactions.iter().for_each(|reaction| {
                    self.check_outside_atomic(item, rule, reaction, &mut errors)
                });
            }
        }
        for id in environment.declared_with("tel_atomic") {
            self.procedure_rules(id)
                .for_each(|(item, rule, reactions)| check_goal(item, rule, reactions, &mut errors));
        }
        // A call without resources among its arguments holds them all.
        let is_limited = |id: &DefinitionId| {
            environment.definitions[*id]
                .code()
                .is_some_and(|code| !environment.resource_positions(code).is_empty())
        };
        let limited = environment
            .declared_with("tel_atomic")
            .filter(is_limited)
            .collect();
        for id in self.reachable(limited, |_| true) {
            self.check_resources_held(id, &mut errors);
        }
        errors
    }

    fn procedure_rules(
        &self,
        id: DefinitionId,
    ) -> impl Iterator<Item = (Located<'_>, &Rule, &[Reaction])> {
        self.rules_of(id)
            .filter_map(|(item, rule)| match &rule.body {
                Body::Procedure(reactions) => Some((item, rule, &reactions[..])),
                _ => None,
            })
    }

    /// The roots, and the procedures that they lead to through those which `follows` accepts.
    fn reachable(
        &self,
        roots: Vec<DefinitionId>,
        follows: impl Fn(DefinitionId) -> bool,
    ) -> IndexSet<DefinitionId> {
        let (mut found, mut next) = (IndexSet::from_iter(roots), 0);
        while let Some(&id) = found.get_index(next) {
            let reactions = self
                .procedure_rules(id)
                .flat_map(|(.., reactions)| reactions);
            let calls = reactions.flat_map(|reaction| self.environment.calls_of(reaction));
            let procedures =
                calls.filter(|(_, id, code)| code.sort == Sort::Procedure && follows(*id));
            found.extend(procedures.map(|(_, id, _)| id));
            next += 1;
        }
        found
    }

    fn check_outside_atomic(
        &self,
        item: Located<'_>,
        rule: &Rule,
        reaction: &Reaction,
        errors: &mut Errors,
    ) {
        let mut calls = self.environment.calls_of(reaction);
        let action = calls.find(|(.., code)| code.sort == Sort::RobotAction);
        let min_time = reaction.hold.iter().flat_map(|hold| &hold.min_time);
        let time = min_time
            .chain(reaction.steps.iter().flat_map(|step| &step.time))
            .next();
        let attached = reaction
            .action
            .as_ref()
            .filter(|_| !reaction.does_nothing());
        let (range, what) = match (action, time, attached) {
            (Some((call, ..)), ..) => (call.range, "a robot action"),
            (_, Some(time), _) => (time.range, "a time"),
            (.., Some(attached)) => (attached.range, "`++` on anything but `()`"),
            _ => return,
        };
        let message = format!(
            "`{}` runs outside any `tel_atomic` procedure, so it cannot have {what}",
            rule.name.text
        );
        report(
            errors,
            item,
            range,
            message,
            "move it into a `tel_atomic` procedure, whose task holds the resources",
        );
    }

    fn check_resources_held(&self, id: DefinitionId, errors: &mut Errors) {
        let environment = &*self.environment;
        let own = environment.definitions[id]
            .code()
            .map(|code| environment.resource_positions(code));
        for (item, rule, reactions) in self.procedure_rules(id) {
            let held: Vec<_> = own
                .iter()
                .flatten()
                .filter_map(|at| rule.lists[0].get(*at))
                .collect();
            for (call, _, code) in reactions
                .iter()
                .flat_map(|reaction| environment.calls_of(reaction))
            {
                let positions = environment.resource_positions(code).into_iter();
                let mut used = positions.filter_map(|at| call.arguments.get(at));
                let text = |value: &Expr| {
                    item.item.text[value.range]
                        .split_whitespace()
                        .collect::<String>()
                };
                if let Some(lacking) =
                    used.find(|value| held.iter().all(|own| text(own) != text(value)))
                {
                    let shown = crate::excerpt(&item.item.text[lacking.range]);
                    let message = format!(
                        "`{shown}` is a resource, but not one that `{}` is given",
                        rule.name.text
                    );
                    let help = "a `tel_atomic` call holds only the resources among its arguments; pass this one down from there";
                    report(errors, item, lacking.range, message, help);
                }
            }
        }
    }
}

fn check_goal(item: Located<'_>, rule: &Rule, reactions: &[Reaction], errors: &mut Errors) {
    let is_plain =
        |first: &Reaction| first.does_nothing() && first.hold.is_none() && first.action.is_none();
    if let Some(first) = reactions.first().filter(|first| !is_plain(first)) {
        let message = format!(
            "the first rule of the `tel_atomic` procedure `{}` must be its goal: `Conditions ~> ()`",
            rule.name.text
        );
        report(
            errors,
            item,
            first.range,
            message,
            "the task gives up its resources when that rule fires",
        );
    }
}

fn report(errors: &mut Errors, item: Located<'_>, range: TextRange, message: String, help: &str) {
    let error = Diagnostic::new(&RESOURCE_USE, range + item.start, message);
    errors.push((item.unit, error.with_help(help)));
}
