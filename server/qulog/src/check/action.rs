//! Checks actions. Each check tells whether the action can end other than by an exception.

use super::call::Position;
use super::expression::Fit;
use super::flow::{Binding, Changes, Enclosure, MessagePattern};
use super::pattern::Moding;
use super::{Checker, Type};
use crate::syntax::ast::{Action, ActionKind, Alternative, ExprKind, Handler, Reception, Timeout};

/// Whether a path goes on, and what it has changed.
type Path = (bool, Changes);

impl Checker<'_> {
    pub fn action(&mut self, action: &Action) -> bool {
        let goes_on = self.action_form(action);
        self.spread_types();
        goes_on
    }

    fn action_form(&mut self, action: &Action) -> bool {
        match &action.kind {
            ActionKind::Call(call) => {
                self.run(call, Position::Action);
                return !call
                    .name()
                    .is_some_and(|name| matches!(&*name.text, "raise" | "exit"));
            }
            ActionKind::Sequence(actions) => {
                return actions
                    .iter()
                    .fold(true, |goes_on, action| self.action(action) & goes_on);
            }
            ActionKind::Query(condition) => self.condition(condition),
            ActionKind::Forall(pass) => {
                let enclosure = Enclosure {
                    range: action.range,
                    first: pass.guard.range,
                    second: Some(pass.body.range),
                };
                self.enclosed(Some(enclosure), |this| this.alternative(pass));
            }
            ActionKind::Case(alternatives) => {
                return self.choice(alternatives, Self::alternative, None);
            }
            ActionKind::Wait(alternatives, timeout) => {
                return self.choice(alternatives, Self::alternative, timeout.as_deref());
            }
            ActionKind::Receive(receptions, timeout) => {
                return self.choice(receptions, Self::reception, timeout.as_deref());
            }
            ActionKind::Try(body, handlers) => {
                let mut paths = vec![self.branch(|this| this.action(body))];
                paths.extend(
                    handlers
                        .iter()
                        .map(|handler| self.branch(|this| this.handler(handler))),
                );
                return self.join(paths);
            }
            ActionKind::Repeat(body, test) => {
                let goes_on = self.action(body);
                self.optional_condition(test.as_deref());
                return goes_on && test.is_some();
            }
            ActionKind::Send {
                message,
                address,
                to_thread,
            } => {
                self.infer(message, Fit::Below);
                let handle =
                    self.environment
                        .named(if *to_thread { "handle" } else { "agent_handle" });
                self.expect(address, &handle, "the address of a message");
            }
            ActionKind::Atomic(body) => return self.action(body),
            ActionKind::Assign { global, value, .. } => {
                let ty = self.global(global);
                self.expect(value, &ty, &format!("the value for `{}`", global.text));
            }
        }
        true
    }

    fn choice<T>(
        &mut self,
        alternatives: &[T],
        check: fn(&mut Self, &T) -> bool,
        timeout: Option<&Timeout>,
    ) -> bool {
        if let Some(timeout) = timeout {
            self.expect(&timeout.seconds, &Type::Num, "a timeout");
        }
        let mut paths: Vec<_> = alternatives
            .iter()
            .map(|alternative| self.branch(|this| check(this, alternative)))
            .collect();
        paths.extend(timeout.map(|timeout| self.branch(|this| this.action(&timeout.body))));
        self.join(paths)
    }

    fn join(&mut self, paths: Vec<Path>) -> bool {
        let goes_on = paths.iter().any(|(goes_on, _)| *goes_on);
        self.flow.merge(
            paths
                .into_iter()
                .filter(|path| path.0 == goes_on)
                .map(|(_, changes)| changes)
                .collect(),
        );
        goes_on
    }

    fn alternative(&mut self, alternative: &Alternative) -> bool {
        self.condition(&alternative.guard);
        self.action(&alternative.body)
    }

    fn handler(&mut self, handler: &Handler) -> bool {
        let exception = self.environment.named("exception");
        let ty = self.infer(&handler.pattern, Fit::Overlap);
        self.require_fit(&handler.pattern, &ty, &exception, Fit::Overlap, &|| {
            "the pattern of a handler".into()
        });
        self.bind(&handler.pattern, &exception, Moding::GROUND, None);
        self.optional_condition(handler.guard.as_ref());
        self.action(&handler.body)
    }

    fn reception(&mut self, reception: &Reception) -> bool {
        let Reception {
            handler:
                Handler {
                    pattern,
                    guard,
                    body,
                },
            sender,
            from_thread,
        } = reception;
        self.infer(pattern, Fit::Overlap);
        let is_request = matches!(&pattern.kind, ExprKind::Call(call) if call.name().is_some_and(|name| &*name.text == "remote_query"));
        self.bind(
            pattern,
            &Type::Term,
            if is_request {
                Moding::GROUND
            } else {
                Moding::OPEN
            },
            None,
        );
        for id in self.variables_of(pattern) {
            if self.flow.get(id).binding != Binding::Ground {
                self.flow
                    .set_binding(id, Binding::Received(vec![self.patterns.len()]));
            }
        }
        let guard_start = guard.as_ref().map(|guard| guard.range.start());
        self.patterns.push(MessagePattern {
            start: pattern.range.start(),
            sender_end: sender.range.end(),
            guard_start,
        });

        let ty = self.infer(sender, Fit::Overlap);
        self.require_fit(
            sender,
            &ty,
            &self.environment.named("handle"),
            Fit::Overlap,
            &|| "the sender of a message".into(),
        );
        let handle = if *from_thread {
            self.environment.named("thread_handle")
        } else {
            Type::Atom
        };
        let is_new = matches!(sender.kind, ExprKind::Variable(_)) && ty == Type::Unknown;
        self.bind(
            sender,
            if is_new { &handle } else { &Type::Unknown },
            Moding::GROUND,
            None,
        );
        self.optional_condition(guard.as_ref());
        self.action(body)
    }
}
