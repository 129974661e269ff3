//! Compiles the forms that block: `wait`, `wait_case`, `receive` and `peek_messages`.

use simlens_base::TextRange;

use super::Compiler;
use super::assembler::Label;
use super::variables::{Known, Path};
use crate::engine::instruction::{MachineOp, Op, Operand, Sieve, Slot};
use crate::engine::mailbox::INDEXED_ARGUMENTS;
use crate::engine::natives::{Native, control, messages};
use crate::engine::value::Value;
use crate::syntax::ast::{Alternative, Constant, Expr, ExprKind, Reception, Timeout};

const BEFORE_ALL_MESSAGES: Operand = Operand::Constant(Value::Integer(0));

/// A search through the mailbox, which stands at one message.
#[derive(Clone, Copy)]
struct Search {
    start: Label,
    next: Label,
    exhausted: Label,
    mark: Slot,
    cursor: Slot,
    message: Operand,
    sender: Operand,
}

impl Compiler<'_> {
    fn timer(&mut self, timeout: Option<&Timeout>) -> Option<Operand> {
        let seconds = self.value(&timeout?.seconds);
        Some(self.native(control::start_timer, "timeout", &[seconds]))
    }

    pub fn cancel(&mut self, timer: Option<Operand>) {
        if let Some(timer) = timer {
            self.native(control::cancel_timer, "timeout", &[timer]);
        }
    }

    /// Blocks and goes back to `again`, or else, once the timer has fired, runs the timeout.
    fn block(
        &mut self,
        (wait, name): (Native, &str),
        again: Label,
        timer: Option<Operand>,
        timeout: Option<&Timeout>,
        is_last: bool,
    ) -> Option<Path> {
        let expired = self.out.label();
        self.failing_to(expired, |this| {
            this.native(
                wait,
                name,
                &[timer.unwrap_or(Operand::Constant(control::NO_TIMEOUT))],
            )
        });
        self.out.jump(again);
        self.out.place(expired);
        timeout.map(|timeout| self.path(|this| this.action(&timeout.body, is_last)))
    }

    pub fn wait(
        &mut self,
        alternatives: &[Alternative],
        timeout: Option<&Timeout>,
        range: TextRange,
        is_last: bool,
    ) {
        let timer = self.timer(timeout);
        let again = self.out.here();
        self.native(control::begin_test, "wait", &[]);
        let mut paths = self.alternatives(alternatives, timer, is_last);
        self.at(range);
        paths.extend(self.block(
            (control::wait_for_change, "$wait"),
            again,
            timer,
            timeout,
            is_last,
        ));
        self.join(paths, range);
    }

    /// A value that is at hand without any code: a constant, or a variable that has occurred before.
    fn at_hand(&mut self, value: &Expr) -> Option<Operand> {
        match &value.kind {
            ExprKind::Constant(Constant::String(_)) => None,
            ExprKind::Constant(constant) => Some(Operand::Constant(self.key_of(constant))),
            ExprKind::Variable(id) if self.variables.known(*id) != Known::Unset => {
                Some(Operand::Slot(self.slot_of(*id)))
            }
            _ => None,
        }
    }

    fn sieve(&mut self, reception: &Reception) -> Sieve {
        let pattern = &reception.handler.pattern;
        let parts = match &pattern.kind {
            ExprKind::Call(call) => &call.arguments[..],
            ExprKind::Tuple(parts) => parts,
            _ => &[],
        };
        let first = parts.iter().take(INDEXED_ARGUMENTS).enumerate();
        Sieve {
            key: self.key(pattern),
            arguments: first
                .filter_map(|(position, part)| Some((position, self.at_hand(part)?)))
                .collect(),
            sender: self
                .at_hand(&reception.sender)
                .filter(|_| !reception.from_thread),
        }
    }

    /// Backtracking goes on to the next message.
    fn open_search(&mut self, sieves: Box<[Sieve]>) -> Search {
        let (start, cursor) = (self.out.here(), self.copy(BEFORE_ALL_MESSAGES));
        let (next, exhausted, mark, to) = (
            self.out.here(),
            self.out.label(),
            self.out.slot(),
            self.out.slots(2),
        );
        self.out.emit(Op::Guard(mark), next);
        self.out.emit(
            Op::Machine(MachineOp::NextMessage { to, cursor, sieves }),
            exhausted,
        );
        Search {
            start,
            next,
            exhausted,
            mark,
            cursor,
            message: Operand::Slot(to),
            sender: Operand::Slot(to + 1),
        }
    }

    pub fn receive(
        &mut self,
        receptions: &[Reception],
        timeout: Option<&Timeout>,
        range: TextRange,
        is_last: bool,
    ) {
        let timer = self.timer(timeout);
        let sieves = receptions
            .iter()
            .map(|reception| self.sieve(reception))
            .collect();
        let search = self.open_search(sieves);
        let alternative = |reception: &Reception| {
            self.guarded(
                |this| this.reception(reception, search),
                |this| {
                    this.emit(Op::Cut(search.mark));
                    this.native(control::consume, "receive", &[Operand::Slot(search.cursor)]);
                    this.cancel(timer);
                    this.action(&reception.handler.body, is_last);
                },
            )
        };
        let mut paths: Vec<_> = receptions.iter().map(alternative).collect();
        self.emit(Op::Fail);
        self.out.place(search.exhausted);
        self.at(range);
        self.emit(Op::Cut(search.mark));
        // Conditions may hold later of a message that they have refused. Patterns alone never do.
        let again = if receptions
            .iter()
            .all(|reception| self.is_settled(reception))
        {
            search.next
        } else {
            search.start
        };
        paths.extend(self.block(
            (control::wait_for_message, "receive"),
            again,
            timer,
            timeout,
            is_last,
        ));
        self.join(paths, range);
    }

    /// Whether an alternative depends on nothing but the message and the rule's variables.
    fn is_settled(&self, reception: &Reception) -> bool {
        let scope = self.variables.scope;
        let handler = &reception.handler;
        let range = handler.pattern.range.cover(
            handler
                .guard
                .as_ref()
                .map_or(reception.sender.range, |guard| guard.range),
        );
        let before = scope
            .mentions
            .partition_point(|(name, _)| name.range.start() < range.start());
        let mut mentions = scope.mentions[before..]
            .iter()
            .take_while(|(name, _)| name.range.end() <= range.end());
        let is_constant = |name: &str| {
            name == "ground"
                || self
                    .environment
                    .code(name)
                    .is_none_or(|code| code.sort == crate::check::Sort::Constructor)
        };
        let calls_no_value = !scope
            .within(range)
            .iter()
            .any(|(place, _)| self.origin.text[place.end().into()..].starts_with('('));
        calls_no_value && mentions.all(|(name, _)| is_constant(&name.text))
    }

    fn reception(&mut self, reception: &Reception, search: Search) {
        let Reception {
            handler,
            sender,
            from_thread,
        } = reception;
        self.needs_undoing = true;
        self.at(handler.pattern.range);
        let pattern = self.value(&handler.pattern);
        self.native(control::match_one_way, "from", &[pattern, search.message]);
        let assumed = self
            .variables
            .assumed
            .iter()
            .filter(|(start, _)| *start == handler.pattern.range.start());
        let assumed: Vec<_> = assumed.map(|(_, id)| *id).collect();
        if !assumed.is_empty() {
            let slots: Vec<_> = assumed
                .into_iter()
                .map(|id| Operand::Slot(self.slot_of(id)))
                .collect();
            self.native(control::all_ground, "ground", &slots);
        }
        if !matches!(sender.kind, ExprKind::Variable(id) if self.variables.scope.variables[id].is_anonymous())
        {
            let handle = self.value(sender);
            self.native(
                if *from_thread {
                    messages::denotes_thread
                } else {
                    messages::denotes_agent
                },
                "from",
                &[search.sender, handle],
            );
            self.variables.ground(sender.range);
        }
        self.optional_condition(handler.guard.as_ref());
    }

    pub fn peek(&mut self, pattern: Operand, sender: Operand, seconds: Operand) {
        let timer = self.native(control::start_timer_if_any, "peek_messages", &[seconds]);
        let (search, found) = (
            self.open_search([Sieve::default()].into()),
            self.out.label(),
        );
        self.failing_to(Label::FAIL, |this| {
            this.native(
                control::match_one_way,
                "peek_messages",
                &[pattern, search.message],
            );
            this.native(
                messages::denotes_thread,
                "peek_messages",
                &[search.sender, sender],
            );
        });
        self.out.jump(found);
        self.out.place(search.exhausted);
        self.emit(Op::Cut(search.mark));
        self.block(
            (control::wait_for_message, "receive"),
            search.next,
            Some(timer),
            None,
            false,
        );
        self.emit(Op::Jump);
        self.out.place(found);
        self.emit(Op::Cut(search.mark));
        self.cancel(Some(timer));
    }
}
