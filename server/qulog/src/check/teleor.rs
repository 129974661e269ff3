//! Checks the rules of TeleoR procedures, one at a time.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::expression::Fit;
use super::{CallTerm, Checker, Environment, Sort, Type};
use crate::codes;
use crate::syntax::ast::{
    Action, ActionKind, Call, Callee, Expr, ExprKind, Reaction, Role, Scope, VariableId,
};

/// The built-in actions that may block, or that write.
const SLOW_BUILTINS: &[&str] = &[
    "write_list",
    "put_line",
    "get_line",
    "read_term",
    "flush_output",
    "thread_sleep",
];

impl Environment {
    /// The variables of a rule's guard whose change makes the rule fire again: those that the
    /// action holds as they are, and those that the while-part or the `++` part mentions at all.
    pub fn key_variables(&self, scope: &Scope, reaction: &Reaction) -> Vec<VariableId> {
        let computed = self.computed_parts(reaction);
        let later = scope.within(TextRange::new(
            reaction.guard.range.end(),
            reaction.range.end(),
        ));
        let is_plain = |place: &TextRange| {
            !computed
                .iter()
                .any(|part| part.range.contains_range(*place))
        };
        let mut key = reaction.carried_variables(scope);
        key.retain(|id| {
            later
                .iter()
                .any(|(place, other)| other == id && is_plain(place))
        });
        key
    }

    /// The outermost parts of a rule's actions and times that are computed when it fires.
    fn computed_parts<'a>(&self, reaction: &'a Reaction) -> Vec<&'a Expr> {
        let steps = reaction.steps.iter();
        let mut pending: Vec<_> = steps
            .flat_map(|step| step.calls.iter().chain(&step.time))
            .rev()
            .collect();
        let mut computed = Vec::new();
        let is_function = |call: &Call| {
            let sort = call.name().and_then(|name| self.classify(&name.text, 1));
            let gives_code = call
                .name()
                .and_then(|name| self.classify(&name.text, 2))
                .is_some();
            sort == Some(Sort::Function) && !gives_code
        };
        while let Some(value) = pending.pop() {
            match &value.kind {
                ExprKind::Variable(_) | ExprKind::Constant(_) => {}
                ExprKind::List(parts, tail) => {
                    pending.extend(parts.iter().chain(tail.as_deref()).rev())
                }
                ExprKind::Tuple(parts) | ExprKind::Set(parts) => pending.extend(parts.iter().rev()),
                ExprKind::Call(call) if !is_function(call) => {
                    pending.extend(call.arguments.iter().rev());
                    if let Callee::Value(callee) = &call.callee {
                        pending.push(callee);
                    }
                }
                _ => computed.push(value),
            }
        }
        computed
    }
}

impl Checker<'_> {
    pub fn reaction(&mut self, reaction: &Reaction) {
        let errors = self.findings.diagnostics.len();
        self.condition(&reaction.guard);
        if let Some(hold) = &reaction.hold {
            self.branch(|this| this.optional_condition(hold.condition.as_ref()));
        }
        let min_time = reaction.hold.iter().flat_map(|hold| &hold.min_time);
        for step in &reaction.steps {
            step.calls
                .iter()
                .for_each(|call| self.response(call, step.calls.len() == 1));
        }
        for time in min_time.chain(reaction.steps.iter().flat_map(|step| &step.time)) {
            self.expect(time, &Type::Num, "a time");
        }
        if errors == self.findings.diagnostics.len() {
            self.warn_of_stale_values(reaction);
        }
        if let Some(action) = &reaction.action {
            self.action(action);
            self.warn_of_slow_action(action);
        }
    }

    fn response(&mut self, call: &Expr, is_alone: bool) {
        if let ExprKind::Call(inner) = &call.kind
            && let Some(name) = inner.name()
        {
            let Some(code) = self.resolve(name, "procedure or robot action", |sort| {
                sort.keyword() == "tel"
            }) else {
                return self.excuse(call.range);
            };
            if code.sort == Sort::Procedure && !is_alone {
                let message = format!(
                    "`{}` is a procedure, and a call of one stands alone",
                    name.text
                );
                let error = Diagnostic::new(&codes::WRONG_KIND, call.range, message);
                self.report(error.with_help("only robot actions can be joined by commas"));
                return self.excuse(call.range);
            }
        }
        let robot_action = Type::Call(CallTerm::RobotAction);
        if is_alone {
            let either = Type::union([Type::Call(CallTerm::Procedure), robot_action]);
            self.expect(call, &either, "what a TeleoR rule does");
        } else {
            self.expect(
                call,
                &robot_action,
                "what a TeleoR rule does beside other things",
            );
        }
    }

    /// A computed value is no part of a rule's key, so the action keeps it while its inputs change.
    fn warn_of_stale_values(&mut self, reaction: &Reaction) {
        let (environment, scope) = (self.environment, self.scope);
        let (carried, key) = (
            reaction.carried_variables(scope),
            environment.key_variables(scope, reaction),
        );
        let mut fresh_names = (0..).map(|number| {
            format!(
                "Value{}",
                if number == 0 {
                    String::new()
                } else {
                    number.to_string()
                }
            )
        });
        for value in environment.computed_parts(reaction) {
            let mut variables = scope.within(value.range).iter().map(|(_, id)| id);
            let stale = variables.find(|id| carried.contains(id) && !key.contains(id));
            let is_global = |(name, role): &&(crate::syntax::ast::Name, Role)| {
                *role == Role::Read && value.range.contains_range(name.range)
            };
            let global = || {
                scope
                    .mentions
                    .iter()
                    .find(is_global)
                    .map(|(name, _)| format!("${}", name.text))
            };
            let Some(input) = stale
                .map(|id| scope.variables[*id].name.to_string())
                .or_else(global)
            else {
                continue;
            };
            let is_unused = |name: &String| {
                scope
                    .variables
                    .iter()
                    .all(|variable| *variable.name != **name)
            };
            let name = fresh_names.find(is_unused).unwrap_or_default();
            let (text, shown) = (&self.session.text[value.range], self.quote(value.range));
            let edits = [
                TextEdit::insert(reaction.guard.range.end(), format!(" & {name} = {text}")),
                TextEdit::replace(value.range, name.clone()),
            ];
            let message = format!(
                "`{shown}` is computed when the rule fires, and not again when `{input}` changes"
            );
            self.report(
                Diagnostic::new(&codes::NEVER_REFIRES, value.range, message)
                    .with_help(format!("to follow it, add `& {name} = {shown}` to the guard, and write `{name}` here"))
                    .with_fix(Fix::new("Compute it in the guard", edits)),
            );
        }
    }

    fn warn_of_slow_action(&mut self, action: &Action) {
        let what = match &action.kind {
            ActionKind::Sequence(actions) => {
                return actions
                    .iter()
                    .for_each(|action| self.warn_of_slow_action(action));
            }
            ActionKind::Case(alternatives) => {
                return alternatives
                    .iter()
                    .for_each(|one| self.warn_of_slow_action(&one.body));
            }
            ActionKind::Forall(pass) => return self.warn_of_slow_action(&pass.body),
            ActionKind::Try(body, _) | ActionKind::Repeat(body, _) | ActionKind::Atomic(body) => {
                return self.warn_of_slow_action(body);
            }
            ActionKind::Wait(..) => "waiting".into(),
            ActionKind::Receive(..) => "receiving".into(),
            ActionKind::Call(call) => match call.name() {
                Some(name) if SLOW_BUILTINS.contains(&&*name.text) => format!("`{}`", name.text),
                _ => return,
            },
            _ => return,
        };
        let message = format!("{what} may block, and no task reacts while an attached action runs");
        let help =
            "`log_list` writes without blocking, and `fork` gives slow work a thread of its own";
        self.report(
            Diagnostic::new(&codes::SLOW_ATTACHED_ACTION, action.range, message).with_help(help),
        );
    }

    /// Before QuLog 1.0, `start_task` took the task's name first. Tells whether this call does.
    pub fn refuse_old_start_task(&mut self, call: &Call) -> bool {
        let (Some(callee), [name, procedure]) = (call.name(), &call.arguments[..]) else {
            return false;
        };
        if &*callee.text != "start_task" {
            return false;
        }
        let environment = self.environment;
        let (atom, tel_term) = (Type::Atom, Type::Call(CallTerm::Procedure));
        let mut has = |value: &Expr, wanted: &Type| {
            let ty = self.type_of(value);
            ty != Type::Unknown && environment.is_below(&ty, wanted)
        };
        if !has(name, &atom) || !has(procedure, &tel_term) {
            return false;
        }
        self.expect(name, &atom, "the name of a task");
        self.infer(procedure, Fit::Below);
        let text = self.session.text;
        let new = format!(
            "start_named_task({}, {})",
            &text[procedure.range], &text[name.range]
        );
        let message =
            "since QuLog 1.0, `start_task(Name, Call)` is written `start_named_task(Call, Name)`";
        let fix = Fix::safe(
            format!("Change to `{}`", crate::excerpt(&new)),
            [TextEdit::replace(call.range, new)],
        );
        self.report(Diagnostic::new(&codes::OLD_SPELLING, call.range, message).with_fix(fix));
        true
    }
}
