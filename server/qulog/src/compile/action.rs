//! Compiles actions. An action never fails, and leaves nothing to backtrack into.

use simlens_base::TextRange;
use simlens_sim::debug::Point;

use super::Compiler;
use super::assembler::Label;
use super::variables::Path;
use crate::check::Sort;
use crate::engine::instruction::{MachineOp, Op, Operand};
use crate::engine::natives::{control, knowledge, messages};
use crate::syntax::ast::{Action, ActionKind, Alternative, Condition, Expr, Handler, Name};

/// The length of a form's text in `action_failure`.
const LONGEST_FAILURE: usize = 200;

impl Compiler<'_> {
    /// `is_last` says that the routine does nothing more but return.
    pub fn action(&mut self, action: &Action, is_last: bool) {
        let range = action.range;
        if !matches!(&action.kind, ActionKind::Sequence(actions) if !actions.is_empty() || range.is_empty())
        {
            self.point(range);
        }
        match &action.kind {
            ActionKind::Call(call) => self.run(call, Sort::Action, is_last),
            ActionKind::Sequence(actions) => {
                for (position, action) in actions.iter().enumerate() {
                    self.action(action, is_last && position + 1 == actions.len());
                }
            }
            ActionKind::Query(condition) => self.must_succeed(&self.one_line(range), |this| {
                this.condition(condition, false)
            }),
            ActionKind::Forall(pass) => self.for_each_solution(|this, _| {
                this.condition(&pass.guard, false);
                this.action(&pass.body, false);
            }),
            ActionKind::Case(alternatives) => {
                let paths = self.alternatives(alternatives, None, is_last);
                self.at(range);
                self.fail_action(&self.one_line(range));
                self.join(paths, range);
            }
            ActionKind::Try(body, handlers) => self.attempt(body, handlers, range, is_last),
            ActionKind::Wait(alternatives, timeout) => {
                self.wait(alternatives, timeout.as_deref(), range, is_last)
            }
            ActionKind::Receive(receptions, timeout) => {
                self.receive(receptions, timeout.as_deref(), range, is_last)
            }
            ActionKind::Repeat(body, test) => self.repeat(body, test.as_deref()),
            ActionKind::Send {
                message,
                address,
                to_thread,
            } => {
                let arguments = [self.value(message), self.value(address)];
                self.at(range);
                self.native(
                    if *to_thread {
                        messages::send_to_thread
                    } else {
                        messages::send_to_agent
                    },
                    "to",
                    &arguments,
                );
            }
            ActionKind::Atomic(body) => {
                self.native(control::begin_atomic, "atomic_action", &[]);
                self.action(body, false);
                self.native(control::end_atomic, "atomic_action", &[]);
            }
            ActionKind::Assign {
                global,
                operator,
                value,
            } => self.assign_global(global, operator.as_ref(), value, range),
        }
    }

    /// Starts a routine in which the debugger can stop.
    pub fn enter(&mut self) {
        if self.points.is_some() {
            self.depth = self.out.slot();
            self.machine(MachineOp::Enter(self.depth));
        }
    }

    pub fn point(&mut self, range: TextRange) {
        self.at(range);
        if let (Some(points), Some(site)) = (&mut self.points, self.out.site) {
            points.push(Point::start(site));
            let point = points.len() as u32 - 1;
            self.machine(MachineOp::Point {
                point,
                depth: self.depth,
            });
        }
    }

    fn one_line(&self, range: TextRange) -> String {
        crate::shorten(&self.origin.text[range], LONGEST_FAILURE)
    }

    /// Falls through if no guard holds. `timer` is cancelled once one does.
    pub fn alternatives(
        &mut self,
        alternatives: &[Alternative],
        timer: Option<Operand>,
        is_last: bool,
    ) -> Vec<Path> {
        let compile = |Alternative { guard, body }: &Alternative| {
            self.guarded(
                |this| this.condition(guard, false),
                |this| {
                    this.cancel(timer);
                    this.action(body, is_last);
                },
            )
        };
        alternatives.iter().map(compile).collect()
    }

    /// One alternative. If its test fails, the code that follows runs.
    pub fn guarded(&mut self, test: impl FnOnce(&mut Self), body: impl FnOnce(&mut Self)) -> Path {
        let next = self.out.label();
        let path = self.path(|this| {
            this.first_solution(next, test);
            body(this);
        });
        self.out.place(next);
        path
    }

    fn attempt(&mut self, body: &Action, handlers: &[Handler], range: TextRange, is_last: bool) {
        let caught = self.out.label();
        self.out.emit(Op::Machine(MachineOp::Catch), caught);
        let mut paths = vec![self.path(|this| {
            this.action(body, false);
            this.machine(MachineOp::Uncatch);
        })];
        self.out.place(caught);
        let exception = self.make(Op::Result);
        for Handler {
            pattern,
            guard,
            body,
        } in handlers
        {
            let test = |this: &mut Self| {
                this.match_ground(pattern, exception);
                this.optional_condition(guard.as_ref());
            };
            paths.push(self.guarded(test, |this| this.action(body, is_last)));
        }
        self.at(range);
        self.native(control::reraise, "try", &[exception]);
        self.join(paths, range);
    }

    /// Each pass ends by backtracking, which gives its memory back.
    fn repeat(&mut self, body: &Action, test: Option<&Condition>) {
        let (again, mark) = (self.out.here(), self.out.slot());
        self.emit(Op::Tick);
        self.out.emit(Op::Guard(mark), again);
        self.action(body, false);
        match test {
            Some(test) => self.failing_to(Label::FAIL, |this| this.condition(test, false)),
            None => self.emit(Op::Fail),
        }
        self.emit(Op::Cut(mark));
    }

    fn assign_global(
        &mut self,
        global: &Name,
        operator: Option<&Name>,
        value: &Expr,
        range: TextRange,
    ) {
        let mut value = self.value(value);
        self.at(range);
        if let Some(operator) = operator {
            let old = self.global(&global.text);
            value = self.invoke(&operator.text, &[old, value], false);
        }
        let name = self.atom(&global.text);
        self.native(knowledge::set_global, ":=", &[name, value]);
    }
}
