//! Lowers values and patterns.

use simlens_base::TextRange;

use super::{Lowered, Lowering, Node, error, misplaced, name, refuse};
use crate::syntax::ast::*;
use crate::syntax::literal;

pub(super) fn constant(node: Node<'_>) -> Lowered<Constant> {
    let signed = node.named().next();
    let (number, negative) = (signed.unwrap_or(node), signed.is_some());
    let read = match number.kind() {
        "integer" => literal::integer(number.text(), negative).map(Constant::Integer),
        "float" => {
            literal::float(number.text(), negative).map(|value| Constant::Float(value.to_bits()))
        }
        "string" => Ok(Constant::String(name(node)?.text)),
        _ => Ok(Constant::Atom(name(node)?.text)),
    };
    read.or_else(|reason| refuse(node, reason))
}

/// The operator of an infix expression or test.
pub(super) fn operator_of(node: Node<'_>) -> Option<&str> {
    matches!(node.kind(), "binary_expression" | "test").then(|| node.field("operator").text())
}

impl<'text> Lowering<'text> {
    pub(super) fn expression(&mut self, node: Node<'text>) -> Lowered<Expr> {
        self.expression_form(node).or_else(|error| {
            let kind = ExprKind::Variable(self.new_variable(
                "_",
                TextRange::empty(node.range().start()),
                false,
            ));
            Ok(self.stand_in(
                *error,
                Expr {
                    kind,
                    range: node.range(),
                },
            ))
        })
    }

    fn expression_form(&mut self, node: Node<'text>) -> Lowered<Expr> {
        let kind = match node.kind() {
            "variable" => ExprKind::Variable(self.variable(node)),
            "identifier" | "quoted_atom" | "symbol" => {
                ExprKind::Constant(Constant::Atom(self.mention(node, Role::Atom)?.text))
            }
            "integer" | "float" | "string" | "operator" => ExprKind::Constant(constant(node)?),
            "call" => ExprKind::Call(Box::new(self.call(node)?)),
            "list" => self.list(node)?,
            "tuple" if node.named().next().is_some() => {
                ExprKind::Tuple(self.expressions(node.named())?)
            }
            "braces" => ExprKind::Set(self.expressions(node.named())?),
            "parenthesized" => self.expression(node.field("body"))?.kind,
            "list_comprehension" | "set_comprehension" => self.comprehension(node)?,
            "unary_expression" => self.unary(node)?,
            "binary_expression" if matches!(operator_of(node), Some("@" | ":")) => {
                refuse_repeated(node)?;
                ExprKind::Call(Box::new(self.infix_call(node)?))
            }
            "binary_expression" => self.chain(node)?,
            "concatenation" => self.concatenation(node)?,
            "test" if operator_of(node) != Some("in") => {
                ExprKind::Call(Box::new(self.infix_call(node)?))
            }
            _ => return misplaced(node, "an expression"),
        };
        // A variable in brackets keeps its own range, so that it is found where it occurs.
        let range = match (node.optional("body"), &kind) {
            (Some(inner), ExprKind::Variable(_)) => inner.range(),
            _ => node.range(),
        };
        Ok(Expr { kind, range })
    }

    pub(super) fn expressions(
        &mut self,
        nodes: impl Iterator<Item = Node<'text>>,
    ) -> Lowered<Vec<Expr>> {
        nodes.map(|node| self.expression(node)).collect()
    }

    pub(super) fn call(&mut self, node: Node<'text>) -> Lowered<Call> {
        let callee = node.field("callee");
        let callee = match callee.kind() {
            "identifier" | "quoted_atom" | "symbol" => {
                Callee::Name(self.mention(callee, Role::Call)?)
            }
            _ => Callee::Value(self.nested(node, |this| this.expression(callee))?),
        };
        let arguments = self.expressions(node.field("arguments").named())?;
        Ok(Call {
            callee,
            arguments,
            range: node.range(),
        })
    }

    pub(super) fn infix_call(&mut self, node: Node<'text>) -> Lowered<Call> {
        let arguments = self.expressions([node.field("left"), node.field("right")].into_iter())?;
        Ok(Call {
            callee: Callee::Name(name(node.field("operator"))?),
            arguments,
            range: node.range(),
        })
    }

    fn list(&mut self, node: Node<'text>) -> Lowered<ExprKind> {
        let elements = self.expressions(node.named().filter(|part| part.kind() != "tail"))?;
        let tail = node.optional("tail").map(|tail| match tail.named().next() {
            Some(rest) => self.expression(rest),
            None => {
                let kind = ExprKind::Variable(self.new_variable("_", tail.range(), false));
                Ok(Expr {
                    kind,
                    range: tail.range(),
                })
            }
        });
        Ok(ExprKind::List(elements, tail.transpose()?.map(Box::new)))
    }

    fn comprehension(&mut self, node: Node<'text>) -> Lowered<ExprKind> {
        let before = self.scope.occurrences.len();
        let element = Box::new(self.expression(node.field("value"))?);
        let listed: Vec<_> = self.scope.occurrences[before..]
            .iter()
            .map(|(_, id)| *id)
            .collect();
        let condition = Box::new(self.condition_listing(node.field("guard"), &listed)?);
        Ok(ExprKind::Comprehension {
            is_set: node.kind() == "set_comprehension",
            element,
            condition,
        })
    }

    fn unary(&mut self, node: Node<'text>) -> Lowered<ExprKind> {
        let (operator, operand) = (node.field("operator"), node.field("value"));
        Ok(match (operator.text(), operand.kind()) {
            ("-", "integer" | "float") => ExprKind::Constant(constant(node)?),
            ("$", "identifier" | "quoted_atom") => {
                ExprKind::Global(self.mention(operand, Role::Read)?)
            }
            ("$", _) => return misplaced(operand, "the name of a global"),
            _ => {
                let arguments = vec![self.nested(node, |this| this.expression(operand))?];
                ExprKind::Call(Box::new(Call {
                    callee: Callee::Name(name(operator)?),
                    arguments,
                    range: node.range(),
                }))
            }
        })
    }

    fn chain(&mut self, node: Node<'text>) -> Lowered<ExprKind> {
        let mut links = Vec::new();
        let mut first = node;
        while operator_of(first).is_some_and(|operator| !matches!(operator, "@" | ":")) {
            links.push(first);
            first = first.field("left");
        }
        links
            .iter()
            .filter(|link| operator_of(**link) == Some("**"))
            .try_for_each(|link| refuse_repeated(*link))?;
        let first = Box::new(self.expression(first)?);
        let link = |link: Node<'text>| {
            Ok((
                name(link.field("operator"))?,
                self.expression(link.field("right"))?,
            ))
        };
        Ok(ExprKind::Chain(
            first,
            links.into_iter().rev().map(link).collect::<Lowered<_>>()?,
        ))
    }

    fn concatenation(&mut self, node: Node<'text>) -> Lowered<ExprKind> {
        let mut operands = self.expressions(node.named())?;
        let first = Box::new(operands.remove(0));
        let operators = node
            .children()
            .filter(|child| child.field_name() == "operator");
        let links = operators
            .zip(operands)
            .map(|(operator, operand)| Ok((name(operator)?, operand)));
        Ok(ExprKind::Chain(first, links.collect::<Lowered<_>>()?))
    }
}

/// `**`, `@` and `:` do not group.
fn refuse_repeated(node: Node<'_>) -> Lowered<()> {
    let operator = node.field("operator");
    if operator_of(node.field("left")) != Some(operator.text()) {
        return Ok(());
    }
    let error = error(
        operator,
        format!(
            "expected brackets, since `{}` does not chain",
            operator.text()
        ),
    );
    Err(Box::new(error))
}
