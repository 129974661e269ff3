//! Lowers expressions, and reports what their own text shows to be wrong.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};
use simlens_sim::deeper;
use tree_sitter::Node;

use super::{Lowered, Lowering};
use crate::arena::Id;
use crate::codes;
use crate::primitive::Primitive;
use crate::syntax::ast::{Expression, ExpressionKind, Member, Use};
use crate::syntax::tree::{Kind, kind};

impl<'a> Lowering<'a> {
    pub(super) fn arguments(&mut self, node: Node<'a>) -> Lowered<Vec<Id<Expression>>> {
        let parts = self.parts(node);
        self.nested(node, |this| {
            parts
                .into_iter()
                .map(|part| this.expression(part))
                .collect()
        })
    }

    pub(super) fn expression(&mut self, node: Node<'a>) -> Lowered<Id<Expression>> {
        let range = self.range(node);
        let kind = match kind(node) {
            Kind::Number => self.number(node),
            Kind::String => ExpressionKind::String(self.string_content(node).0.into()),
            Kind::Identifier => ExpressionKind::Variable(self.use_of(node)),
            Kind::Attribute => {
                let [object, name] = self.exactly(node)?;
                ExpressionKind::Attribute {
                    object: self.object(object)?,
                    attribute: self.word(name),
                }
            }
            Kind::Call => self.built_in(node)?,
            Kind::Method => self.method(node)?,
            Kind::Parenthesized => {
                let [inner] = self.exactly(node)?;
                let inner = self.nested(node, |this| this.expression(inner))?;
                self.ast.expressions[inner].range = range;
                return Ok(inner);
            }
            Kind::Unary => deeper(|| self.unary(node))?,
            Kind::Binary => self.chain(node)?,
            _ => return Err(self.unreadable(node)),
        };
        Ok(self.ast.expressions.add(Expression { kind, range }))
    }

    fn number(&mut self, node: Node<'_>) -> ExpressionKind {
        let range = self.range(node);
        match self.text(node).parse::<f64>() {
            Ok(number) if number.is_finite() => ExpressionKind::Number(number),
            _ => self.invalid(Diagnostic::new(
                &codes::SYNTAX,
                range,
                "this number is too large",
            )),
        }
    }

    /// A name or `list.Get(index)`, where only an object can stand.
    pub(super) fn object(&mut self, node: Node<'a>) -> Lowered<Id<Use>> {
        if kind(node) == Kind::Identifier {
            return Ok(self.use_of(node));
        }
        let range = self.range(node);
        match self.method(node)? {
            ExpressionKind::Variable(member) => return Ok(member),
            ExpressionKind::Size(_) => {
                let message = "this needs an object, but `Size` gives a number";
                (self.diagnostics).push(Diagnostic::new(&codes::TYPE_MISMATCH, range, message));
            }
            _ => {}
        }
        // It has its error, and like a name that a repair made up, it gets no other.
        let word = self.word_at("", TextRange::empty(range.start()));
        Ok(self.ast.uses.add(Use {
            word,
            variable: None,
            in_function: false,
            member: None,
        }))
    }

    /// The text within a string's quotes, and its range.
    pub(super) fn string_content(&mut self, node: Node<'_>) -> (&'a str, TextRange) {
        let range = self.range(node);
        let mut characters = self.text(node).chars();
        let (Some(opening), Some(closing)) = (characters.next(), characters.next_back()) else {
            return ("", range);
        };
        let content = characters.as_str();
        let (start, end) = (
            node.start_byte() + opening.len_utf8(),
            node.end_byte() - closing.len_utf8(),
        );
        let within = self.parsed.map.range(start, end);
        if matches!(opening, '“' | '”') {
            let straight = format!("\"{content}\"");
            let warning =
                Diagnostic::new(&codes::PASTED_TEXT, range, "this string has curly quotes")
                    .with_help(format!("it is read as `{straight}`"))
                    .with_fix(Fix::safe(
                        "Straighten the quotes",
                        [TextEdit::replace(range, straight)],
                    ));
            self.diagnostics.push(warning);
        }
        match content {
            "" => (content, TextRange::empty(within.start())),
            _ => (content, within),
        }
    }

    fn unary(&mut self, node: Node<'a>) -> Lowered<ExpressionKind> {
        let [operator, operand] = self.exactly(node)?;
        self.warn_of_dash(operator);
        let operand = self.expression(operand)?;
        Ok(match kind(operator) {
            Kind::Not => ExpressionKind::Not(operand),
            _ => ExpressionKind::Negate(operand),
        })
    }

    /// A chain of operators leans to the left, so that side is followed in a loop.
    fn chain(&mut self, node: Node<'a>) -> Lowered<ExpressionKind> {
        let [mut leftmost, operator, right] = self.exactly(node)?;
        let mut links = Vec::new();
        while kind(leftmost) == Kind::Binary {
            let [left, operator, right] = self.exactly(leftmost)?;
            links.push((self.range(leftmost), operator, right));
            leftmost = left;
        }
        let mut left = self.expression(leftmost)?;
        for (range, operator, right) in links.into_iter().rev() {
            let kind = self.link(left, operator, right)?;
            left = self.ast.expressions.add(Expression { kind, range });
        }
        self.link(left, operator, right)
    }

    fn link(
        &mut self,
        left: Id<Expression>,
        sign: Node<'a>,
        right: Node<'a>,
    ) -> Lowered<ExpressionKind> {
        let Kind::Operator(operator) = kind(sign) else {
            return Err(self.unreadable(sign));
        };
        self.warn_of_dash(sign);
        Ok(ExpressionKind::Binary(
            operator,
            left,
            self.expression(right)?,
        ))
    }

    fn warn_of_dash(&mut self, operator: Node<'_>) {
        let range = self.range(operator);
        if let dash @ ("–" | "—" | "−") = self.text(operator) {
            let warning =
                Diagnostic::new(&codes::PASTED_TEXT, range, format!("`{dash}` is a dash"))
                    .with_help("it is read as `-`")
                    .with_fix(Fix::safe("Change to `-`", [TextEdit::replace(range, "-")]));
            self.diagnostics.push(warning);
        }
    }

    fn built_in(&mut self, node: Node<'a>) -> Lowered<ExpressionKind> {
        let [function, arguments] = self.exactly(node)?;
        let (name, word) = (self.text(function), self.word(function));
        let arguments = self.arguments(arguments)?;
        let miscount = |wanted| codes::argument_count(name, word.range, wanted, arguments.len());
        Ok(match (name, Primitive::named(name)) {
            ("Turn", _) if arguments.is_empty() => ExpressionKind::Turn,
            ("Turn", _) => self.invalid(miscount(0)),
            (_, Some(primitive)) if primitive.arity() == arguments.len() => ExpressionKind::Apply {
                primitive,
                word,
                arguments: [arguments[0], arguments[arguments.len() - 1]],
            },
            (_, Some(primitive)) => self.invalid(miscount(primitive.arity())),
            (_, None) => {
                let near = nearest(name, Primitive::names().chain(["Turn"]));
                self.invalid(codes::no_value(name, word.range).with_suggestion(near))
            }
        })
    }

    fn method(&mut self, node: Node<'a>) -> Lowered<ExpressionKind> {
        let [list, method, arguments] = self.exactly(node)?;
        let list = self.use_of(list);
        let (name, range) = (self.text(method), self.range(method));
        Ok(match (name, &self.arguments(arguments)?[..]) {
            ("Size", []) => ExpressionKind::Size(list),
            ("Get", &[index]) => {
                let index = Some(index);
                ExpressionKind::Variable(
                    self.use_of_member(Member { list, index }, self.range(node)),
                )
            }
            ("Size" | "Get", given) => {
                let wanted = usize::from(name == "Get");
                self.invalid(codes::argument_count(name, range, wanted, given.len()))
            }
            _ => self.invalid(
                codes::no_value(name, range)
                    .with_help("the methods of a list that do are `Size` and `Get`")
                    .with_suggestion(nearest(name, ["Size", "Get"])),
            ),
        })
    }

    fn invalid(&mut self, error: Diagnostic) -> ExpressionKind {
        self.diagnostics.push(error);
        ExpressionKind::Invalid
    }
}
