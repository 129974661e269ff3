use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize, nearest};
use simlens_sim::deeper;
use tree_sitter::Node;

use super::{Lowered, Lowering};
use crate::arena::Id;
use crate::codes;
use crate::syntax::ast::{Expression, ExpressionKind};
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
            Kind::Number => self.number(range),
            Kind::String => {
                let content = self.string_content(node);
                ExpressionKind::String(self.text[content].into())
            }
            Kind::Identifier => ExpressionKind::Variable(self.use_of(node)),
            Kind::Attribute => {
                let [object, name] = self.exactly(node)?;
                ExpressionKind::Attribute {
                    object: self.use_of(object),
                    attribute: self.word(name),
                }
            }
            Kind::Call => self.built_in(node)?,
            Kind::Method => self.size(node)?,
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

    fn number(&mut self, range: TextRange) -> ExpressionKind {
        match self.text[range].parse::<f64>() {
            Ok(number) if number.is_finite() => ExpressionKind::Number(number),
            _ => self.invalid(Diagnostic::new(
                &codes::SYNTAX,
                range,
                "this number is too large",
            )),
        }
    }

    /// The range within a string's quotes.
    pub(super) fn string_content(&mut self, node: Node<'_>) -> TextRange {
        let range = self.range(node);
        let mut characters = self.text[range].chars();
        let (Some(opening), Some(closing)) = (characters.next(), characters.next_back()) else {
            return range;
        };
        let start = range.start() + TextSize::of(opening);
        let content = TextRange::new(start, range.end() - TextSize::of(closing));
        if matches!(opening, '“' | '”') {
            let straight = format!("\"{}\"", &self.text[content]);
            let warning =
                Diagnostic::new(&codes::PASTED_TEXT, range, "this string has curly quotes")
                    .with_help(format!("it is read as `{straight}`"))
                    .with_fix(Fix::safe(
                        "Straighten the quotes",
                        [TextEdit::replace(range, straight)],
                    ));
            self.diagnostics.push(warning);
        }
        content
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
        if let dash @ ("–" | "—" | "−") = &self.text[range] {
            let warning =
                Diagnostic::new(&codes::PASTED_TEXT, range, format!("`{dash}` is a dash"))
                    .with_help("it is read as `-`")
                    .with_fix(Fix::safe("Change to `-`", [TextEdit::replace(range, "-")]));
            self.diagnostics.push(warning);
        }
    }

    fn built_in(&mut self, node: Node<'a>) -> Lowered<ExpressionKind> {
        let [function, arguments] = self.exactly(node)?;
        let range = self.range(function);
        let arguments = self.arguments(arguments)?;
        Ok(match (&self.text[range], &arguments[..]) {
            ("Turn", []) => ExpressionKind::Turn,
            ("Random", &[low, high]) => ExpressionKind::Random(low, high),
            ("Turn", _) => self.invalid(codes::argument_count("Turn", range, 0, arguments.len())),
            ("Random", _) => {
                self.invalid(codes::argument_count("Random", range, 2, arguments.len()))
            }
            (name, _) => self.invalid(
                Diagnostic::new(
                    &codes::UNKNOWN_NAME,
                    range,
                    format!("`{name}` gives no value"),
                )
                .with_help(
                    "only `Turn` and `Random` do; a function leaves its result in an attribute",
                )
                .with_suggestion(nearest(name, ["Turn", "Random"])),
            ),
        })
    }

    fn size(&mut self, node: Node<'a>) -> Lowered<ExpressionKind> {
        let [list, method, arguments] = self.exactly(node)?;
        let list = self.use_of(list);
        let range = self.range(method);
        Ok(
            match (&self.text[range], self.arguments(arguments)?.len()) {
                ("Size", 0) => ExpressionKind::Size(list),
                ("Size", given) => self.invalid(codes::argument_count("Size", range, 0, given)),
                (name, _) => self.invalid(
                    Diagnostic::new(
                        &codes::UNKNOWN_NAME,
                        range,
                        format!("`{name}` gives no value"),
                    )
                    .with_help("the only method of a list that does is `Size`")
                    .with_suggestion(nearest(name, ["Size"])),
                ),
            },
        )
    }

    fn invalid(&mut self, error: Diagnostic) -> ExpressionKind {
        self.diagnostics.push(error);
        ExpressionKind::Invalid
    }
}
