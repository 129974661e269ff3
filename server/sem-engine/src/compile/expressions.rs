//! The code of an expression. The register that it gives keeps its value until it runs again.

use super::{Builder, Use};
use crate::code::{Comparison, Kind, Operation, Register};
use crate::ir::{BinaryOp, Constant, Expr, ExprId, ExprKind, Type, UnaryOp};
use crate::runtime::word::{NULL, Tag};
use crate::runtime::{self, Arguments, Outcome, State, Word, helper};

impl<'a> Builder<'_, 'a> {
    pub(super) fn value(&mut self, id: ExprId) -> Register {
        self.value_for(id, Use::Kept)
    }

    pub(super) fn value_for(&mut self, id: ExprId, usage: Use) -> Register {
        let expr = self.expr(id);
        let first = self.routine.instructions.len();
        let result = self.at(expr.site, |builder| builder.expression(id, expr, usage));
        self.resume_after(id, first);
        if expr.ty == Type::Void {
            Register::NOTHING
        } else {
            result
        }
    }

    fn expression(&mut self, id: ExprId, expr: &'a Expr, usage: Use) -> Register {
        let ty = &expr.ty;
        match &expr.kind {
            ExprKind::Constant(constant) => self.literal(constant),
            ExprKind::This => self.frame().this,
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Member { .. }
            | ExprKind::Element { .. } => self.read(id),
            ExprKind::Through { object, owner } => self.through(*object, *owner),
            ExprKind::Field { record, field } => {
                let record = self.value(*record);
                self.field(record, *field, Kind::of(ty))
            }
            ExprKind::List(elements) => self.list_literal(elements, usage),
            ExprKind::Record(fields) => self.record(fields),
            ExprKind::Lambda { .. } => self.make_closure(id),
            ExprKind::Unary(operator, operand) => self.unary(*operator, *operand, ty),
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => self.truth(id),
            ExprKind::Binary(BinaryOp::Prepend | BinaryOp::Concatenate, ..) => {
                self.joined(id, usage)
            }
            ExprKind::Binary(operator, left, right) => {
                let (ty, operands) = (
                    &self.expr(*left).ty,
                    [self.value(*left), self.value(*right)],
                );
                self.binary(*operator, ty, operands)
            }
            ExprKind::Call {
                function,
                receiver,
                arguments,
            } => self.call_function(*function, *receiver, arguments, usage),
            ExprKind::CallValue { callee, arguments } => {
                let closure = self.value(*callee);
                let arguments: Vec<_> = arguments
                    .iter()
                    .map(|&argument| self.value(argument))
                    .collect();
                self.call_closure(closure, &arguments, ty)
            }
            ExprKind::Primitive {
                primitive,
                arguments,
            } => self.primitive(primitive, arguments, ty, usage),
            ExprKind::Block(parts) => self.sequence(parts, usage),
            ExprKind::Statement(inner) => self.statement(*inner, usage),
            ExprKind::Let { local, value } => self.define(*local, *value),
            ExprKind::Assign { place, value } => self.assign(*place, *value),
            ExprKind::Push { list, end, value } => self.push(*list, *end, *value),
            ExprKind::Take { list, end } => self.take(*list, *end, ty),
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => self.choice(*condition, *then, *otherwise, ty, usage),
            ExprKind::Case { subject, arms } => self.case(*subject, arms, ty),
            ExprKind::While { condition, body } => self.while_loop(*condition, *body),
            ExprKind::ForRange {
                local,
                from,
                limit,
                downward,
                body,
            } => self.counting_loop(*local, [*from, *limit], *downward, *body),
            ExprKind::ForEach { local, list, body } => self.list_loop(*local, *list, *body),
        }
    }

    pub(super) fn literal(&mut self, constant: &Constant) -> Register {
        let word = self.word_of(constant);
        self.constant(
            if let Constant::Double(_) = constant {
                Kind::Double
            } else {
                Kind::Plain
            },
            word,
        )
    }

    pub(super) fn word_of(&mut self, constant: &Constant) -> Word {
        let schema = &mut self.unit.schema;
        match constant {
            Constant::Integer(value) => *value as Word,
            Constant::Double(value) => value.to_bits(),
            Constant::Boolean(value) => Word::from(*value),
            Constant::String(text) => {
                schema.literals.push(text.as_str().into());
                Tag::Literal.with(schema.literals.len() - 1)
            }
            Constant::Symbol(enumeration, position) => schema.symbol(*enumeration, *position),
            Constant::Color(color) => Word::from(*color),
            Constant::Class(class) => Word::from(class.0),
            Constant::Activity(activity) => activity.map_or(0, |name| Word::from(name.0) + 1),
            Constant::Null => NULL,
        }
    }

    fn unary(&mut self, operator: UnaryOp, operand: ExprId, ty: &Type) -> Register {
        let operation = match (operator, ty) {
            (UnaryOp::Not, _) => Operation::Not,
            (UnaryOp::Negate, Type::Double) => Operation::NegateDouble,
            (UnaryOp::Negate, _) => Operation::Negate,
        };
        let operand = self.value(operand);
        self.apply(Kind::of(ty), operation, &[operand])
    }

    /// Arithmetic or a comparison, on operands of type `ty`.
    fn binary(&mut self, operator: BinaryOp, ty: &Type, operands: [Register; 2]) -> Register {
        let (on_integers, on_doubles) = match operator {
            BinaryOp::Equal => return self.compare(Comparison::Equal, ty, operands),
            BinaryOp::NotEqual => return self.compare(Comparison::NotEqual, ty, operands),
            BinaryOp::Less => return self.compare(Comparison::Less, ty, operands),
            BinaryOp::LessOrEqual => return self.compare(Comparison::LessOrEqual, ty, operands),
            BinaryOp::Greater => return self.compare(Comparison::Greater, ty, operands),
            BinaryOp::GreaterOrEqual => {
                return self.compare(Comparison::GreaterOrEqual, ty, operands);
            }
            BinaryOp::Add if *ty == Type::String => {
                return self.help(ty, helper!(join_strings), &operands);
            }
            BinaryOp::Add => (Operation::Add, Operation::AddDoubles),
            BinaryOp::Subtract => (Operation::Subtract, Operation::SubtractDoubles),
            BinaryOp::Multiply => (Operation::Multiply, Operation::MultiplyDoubles),
            BinaryOp::Divide => (Operation::Divide, Operation::DivideDoubles),
            BinaryOp::Remainder => (
                Operation::Remainder,
                Operation::Helper(helper!(double_remainder)),
            ),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Prepend | BinaryOp::Concatenate => {
                unreachable!("these evaluate their own operands")
            }
        };
        self.apply(
            Kind::of(ty),
            if *ty == Type::Double {
                on_doubles
            } else {
                on_integers
            },
            &operands,
        )
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        ty: &Type,
        [left, right]: [Register; 2],
    ) -> Register {
        let operands = match ty {
            Type::Double => {
                return self.apply(
                    Kind::Plain,
                    Operation::CompareDoubles(comparison),
                    &[left, right],
                );
            }
            Type::Void => [self.integer(0); 2],
            Type::String => [
                self.help(&Type::Integer, helper!(order_strings), &[left, right]),
                self.integer(0),
            ],
            _ if ty.has_content() => {
                let ty = self.type_number(ty);
                [
                    self.help(&Type::Boolean, helper!(equal_contents), &[left, right, ty]),
                    self.integer(1),
                ]
            }
            _ => [left, right],
        };
        self.apply(Kind::Plain, Operation::Compare(comparison), &operands)
    }
}

fn join_strings(state: &mut State, [left, right, ..]: Arguments) -> Outcome {
    state.join_strings(left, right)
}

fn order_strings(state: &mut State, [left, right, ..]: Arguments) -> Outcome {
    Ok(state.text(left).cmp(state.text(right)) as i64 as Word)
}

fn equal_contents(state: &mut State, [left, right, ty, _]: Arguments) -> Outcome {
    runtime::equal(state, &state.schema.types[ty as usize], left, right).map(Word::from)
}

fn double_remainder(_: &mut State, [left, right, ..]: Arguments) -> Outcome {
    Ok((f64::from_bits(left) % f64::from_bits(right)).to_bits())
}
