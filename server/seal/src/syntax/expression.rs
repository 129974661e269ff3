//! Lowers expressions, and keeps their depth within the limit.

use simlens_base::syntax::{MAX_NESTING, nesting_error};
use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;

use super::ast::{Expression, ExpressionKind, Operator, Owner, Path, Relation, Selection};
use super::lower::Lowering;
use super::tree::{Kind, Node};

#[derive(Default)]
pub struct Nesting {
    /// For each [`Nest`].
    depths: [usize; 2],
    reported: bool,
}

/// Counted apart, so that `not (` is one level.
#[derive(Clone, Copy)]
pub enum Nest {
    Bracket,
    Prefix,
}

impl Lowering<'_> {
    pub fn expression(&mut self, node: Node) -> Expression {
        let kind = match node.kind() {
            Kind::Number => Some(ExpressionKind::Number(node.text().into())),
            Kind::Boolean => Some(ExpressionKind::Boolean(node.text().starts_with('t'))),
            Kind::Parenthesized => self
                .operand(Nest::Bracket, node)
                .map(ExpressionKind::Bracket),
            Kind::Negation => self.operand(Nest::Prefix, node).map(ExpressionKind::Not),
            Kind::Negative => self
                .operand(Nest::Prefix, node)
                .map(ExpressionKind::Negative),
            Kind::Conjunction => Some(ExpressionKind::And(self.operands(node))),
            Kind::Disjunction => Some(ExpressionKind::Or(self.operands(node))),
            Kind::Sum | Kind::Product => Some(self.arithmetic(node)),
            Kind::Comparison => Some(self.comparison(node)),
            Kind::Quantifier | Kind::Aggregate => {
                self.nested(Nest::Prefix, node, |this| this.quantifier(node))
            }
            Kind::Conditional => self.nested(Nest::Prefix, node, |this| {
                let parts = node.named_parts().map(|part| this.expression(part));
                ExpressionKind::Conditional(Box::new(parts))
            }),
            Kind::Call => self.nested(Nest::Bracket, node, |this| {
                let [name, arguments] = node.named_parts();
                let name = this.name(name);
                let arguments = arguments.named().map(|argument| this.expression(argument));
                ExpressionKind::Call(name, arguments.collect())
            }),
            _ => Some(ExpressionKind::Path(self.path(node))),
        };
        Expression {
            range: self.range(node),
            kind: kind.unwrap_or(ExpressionKind::Broken),
        }
    }

    /// Lowers what `node` holds, unless that would be too deep.
    pub fn nested<T>(
        &mut self,
        nest: Nest,
        node: Node,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if self.nesting.depths[nest as usize] == MAX_NESTING {
            if !std::mem::replace(&mut self.nesting.reported, true) {
                let first = node.text().chars().next().map_or(0, char::len_utf8);
                let start = node.range().start();
                let place = self.place(TextRange::at(start, TextSize::new(first as u32)));
                self.errors.push(nesting_error(place));
            }
            return None;
        }
        self.nesting.depths[nest as usize] += 1;
        let lowered = deeper(|| lower(self));
        self.nesting.depths[nest as usize] -= 1;
        Some(lowered)
    }

    fn operand(&mut self, nest: Nest, node: Node) -> Option<Box<Expression>> {
        let [operand] = node.named_parts();
        self.nested(nest, node, |this| Box::new(this.expression(operand)))
    }

    fn operands(&mut self, node: Node) -> Vec<Expression> {
        let (first, links) = node.chain(&[node.kind()]);
        let rest = links.into_iter().map(|(_, operand)| operand);
        std::iter::once(first)
            .chain(rest)
            .map(|operand| self.expression(operand))
            .collect()
    }

    fn arithmetic(&mut self, node: Node) -> ExpressionKind {
        let (first, links) = node.chain(&[Kind::Sum, Kind::Product]);
        let first = Box::new(self.expression(first));
        let link = |(sign, operand): (Node, Node)| {
            let operator = match sign.text() {
                "+" => Operator::Add,
                "-" => Operator::Subtract,
                "*" => Operator::Multiply,
                "%" => Operator::Remainder,
                _ => Operator::Divide,
            };
            (operator, self.expression(operand))
        };
        ExpressionKind::Arithmetic(first, links.into_iter().map(link).collect())
    }

    fn comparison(&mut self, node: Node) -> ExpressionKind {
        let [left, sign, right] = node.parts();
        ExpressionKind::Comparison(
            relation(sign.text()),
            Box::new([self.expression(left), self.expression(right)]),
        )
    }

    fn quantifier(&mut self, node: Node) -> ExpressionKind {
        let [keyword] = node.parts();
        let selection = Box::new(self.selection(node));
        match keyword.text() {
            "forall" | "∀" => ExpressionKind::Forall(selection),
            "count" => ExpressionKind::Count(selection),
            "sum" => ExpressionKind::Sum(selection),
            _ => ExpressionKind::Exists(selection),
        }
    }

    pub fn selection(&mut self, node: Node) -> Selection {
        let [binder, body] = node.named_parts();
        let [first, second] = binder.named_parts().map(|name| self.name(name));
        let [_, middle] = binder.parts();
        let reversible = middle.kind() == Kind::Token;
        let (name, module) = if reversible {
            (first, second)
        } else {
            (second, first)
        };
        Selection {
            name,
            module,
            reversible,
            body: self.expression(body),
        }
    }

    pub fn path(&mut self, node: Node) -> Path {
        if node.kind() != Kind::Member {
            return Path {
                owner: Owner::Implicit,
                variable: self.name(node),
            };
        }
        let [owner, variable] = node.named_parts();
        let owner = if owner.kind() == Kind::This {
            Owner::This
        } else {
            Owner::Named(self.name(owner))
        };
        Path {
            owner,
            variable: self.name(variable),
        }
    }
}

pub fn relation(sign: &str) -> Relation {
    match sign {
        "==" | "=" => Relation::Equal,
        "!=" | "≠" => Relation::Unequal,
        "<" => Relation::Less,
        "<=" | "≤" => Relation::AtMost,
        ">" => Relation::Greater,
        _ => Relation::AtLeast,
    }
}
