//! Compiles expressions. Each leaves its value in a register, and takes no other.

use simlens_base::TextRange;
use simlens_sim::deeper;

use super::{Compiler, Forward};
use crate::arena::Id;
use crate::engine::code::{Op, Operands, Register, Shared};
use crate::syntax::ast::{Expression, ExpressionKind, Member, Operator, Pair, Use};

impl Compiler<'_> {
    /// Gives the register that has the value: a variable, a constant, or the first free one.
    pub(super) fn value(&mut self, id: Id<Expression>) -> Register {
        let Expression { kind, range } = &self.ast.expressions[id];
        let to = Register::local(self.free);
        match *kind {
            ExpressionKind::Number(number) => return self.number(number),
            ExpressionKind::String(ref text) => return self.share(Shared::String(text.clone())),
            ExpressionKind::Variable(used) => return self.operand(used),
            _ => deeper(|| self.scoped(|this| this.operation(to, kind, *range))),
        }
        self.temporary()
    }

    /// Gives the register of a variable, or puts a member of a list in the first free one.
    pub(super) fn operand(&mut self, used: Id<Use>) -> Register {
        let Use { member, word, .. } = self.ast.uses[used];
        let Some(Member {
            list,
            index: Some(index),
        }) = member
        else {
            return self.register(used);
        };
        let right = deeper(|| self.scoped(|this| this.value(index)));
        let (to, left) = (self.temporary(), self.register(list));
        self.emit(Op::Member(Operands { to, left, right }), word.range);
        to
    }

    /// The value for `Attribute`, whose `Set` must come next. Most are worked out from the old one,
    /// and for those there is a shortcut.
    pub(super) fn new_value(&mut self, object: Id<Use>, pair: &Pair) -> Register {
        let (ast, name) = (self.ast, pair.attribute.name);
        let ExpressionKind::Binary(
            operator @ (Operator::Add | Operator::Subtract | Operator::Multiply),
            old,
            operand,
        ) = ast.expressions[pair.value].kind
        else {
            return self.value(pair.value);
        };
        if ast.read_access(&ast.expressions[old]) != ast.uses[object].variable.zip(Some(name)) {
            return self.value(pair.value);
        }
        let (object, operand, range) = (
            self.register(object),
            self.value(operand),
            self.range(pair.value),
        );
        self.emit(
            Op::Update {
                operator,
                object,
                name,
                operand,
            },
            range,
        );
        let to = self.value(old);
        let arithmetic = Op::binary(
            operator,
            Operands {
                to,
                left: to,
                right: operand,
            },
        );
        self.emit(arithmetic.expect("arithmetic has an op"), range);
        to
    }

    fn operation(&mut self, to: Register, kind: &ExpressionKind, range: TextRange) {
        let op = match *kind {
            ExpressionKind::Attribute { object, attribute } => Op::Get {
                to,
                object: self.operand(object),
                name: attribute.name,
            },
            ExpressionKind::Size(list) => Op::Size {
                to,
                list: self.register(list),
            },
            ExpressionKind::Turn => Op::Turn { to },
            ExpressionKind::Apply {
                primitive,
                arguments: [first, second],
                ..
            } => {
                let left = self.value(first);
                let right = if first == second {
                    left
                } else {
                    self.value(second)
                };
                Op::Apply(primitive, Operands { to, left, right })
            }
            ExpressionKind::Negate(operand) => Op::Negate {
                to,
                from: self.value(operand),
            },
            ExpressionKind::Not(operand) => Op::Test {
                wanted: false,
                to,
                from: self.value(operand),
            },
            ExpressionKind::Binary(Operator::And, left, right) => {
                return self.logic(to, false, left, right);
            }
            ExpressionKind::Binary(Operator::Or, left, right) => {
                return self.logic(to, true, left, right);
            }
            ExpressionKind::Binary(operator, left, right) => {
                Op::binary(operator, self.operands(to, left, right))
                    .expect("logic is handled above")
            }
            _ => unreachable!("a checked program has no invalid expression"),
        };
        self.emit(op, range);
    }

    fn operands(&mut self, to: Register, left: Id<Expression>, right: Id<Expression>) -> Operands {
        Operands {
            to,
            left: self.value(left),
            right: self.value(right),
        }
    }

    /// The right side is skipped if the left one's truth is `decisive`.
    fn logic(&mut self, to: Register, decisive: bool, left: Id<Expression>, right: Id<Expression>) {
        self.truth(to, left);
        let jump = Op::JumpIf {
            truth: decisive,
            condition: to,
            target: 0,
        };
        let decided = self.emit_forward(jump, self.range(left));
        self.truth(to, right);
        self.land(decided);
    }

    fn truth(&mut self, to: Register, operand: Id<Expression>) {
        let from = self.scoped(|this| this.value(operand));
        self.emit(
            Op::Test {
                wanted: true,
                to,
                from,
            },
            self.range(operand),
        );
    }

    /// Puts the value in the first free register, and takes that.
    pub(super) fn push(&mut self, id: Id<Expression>) -> Register {
        let from = self.scoped(|this| this.value(id));
        let to = self.temporary();
        if from != to {
            self.emit(Op::Move { to, from }, self.range(id));
        }
        to
    }

    pub(super) fn jump_unless(&mut self, condition: Id<Expression>) -> Forward {
        let jump = self.scoped(|this| match this.ast.expressions[condition].kind {
            ExpressionKind::Binary(Operator::Compare(comparison), left, right) => Op::JumpUnless {
                comparison,
                left: this.value(left),
                right: this.value(right),
                target: 0,
            },
            _ => Op::JumpIf {
                truth: false,
                condition: this.value(condition),
                target: 0,
            },
        });
        self.emit_forward(jump, self.range(condition))
    }

    pub(super) fn number(&mut self, number: f64) -> Register {
        if let Some(register) = self.numbers.get(&number.to_bits()) {
            return *register;
        }
        let register = self.share(Shared::Number(number));
        self.numbers.insert(number.to_bits(), register);
        register
    }

    pub(super) fn range(&self, id: Id<Expression>) -> TextRange {
        self.ast.expressions[id].range
    }
}
