//! Refuses what can never fit. What may fit is left to the run.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};

use super::{Checker, Kinds};
use crate::arena::Id;
use crate::codes;
use crate::primitive::Primitive;
use crate::syntax::Name;
use crate::syntax::ast::{
    Call, Expression, ExpressionKind, Operator, Pair, Statement, StatementKind, Use, Variable,
    VariableKind, Word,
};

/// The attributes that may be missing only because of another error.
#[derive(Default)]
struct Excuses {
    set_anywhere: FxHashSet<Name>,
    /// Set through a name that is unknown, or that a call or a list must fill.
    set_indirectly: FxHashSet<Name>,
    /// Whether a syntax error has cost a pair its name, which may be any.
    has_nameless: bool,
}

impl Checker<'_> {
    pub(super) fn check_types(&mut self, complete: bool) {
        let ast = self.ast;
        let excuses = if complete {
            Excuses::default()
        } else {
            self.excuses()
        };
        ast.statements
            .iter()
            .for_each(|statement| self.check_statement(statement));
        ast.expressions
            .iter()
            .for_each(|expression| self.check_expression(expression, &excuses));
        for member in ast.uses.iter().filter_map(|used| used.member) {
            if let Some(index) = member.index {
                _ = self.need_variable(member.list, Kinds::LIST, "Get")
                    && self.need(index, Kinds::NUMBER, "Get");
            }
        }
    }

    fn excuses(&self) -> Excuses {
        let mut excuses = Excuses {
            has_nameless: self
                .ast
                .writes()
                .any(|(_, pair)| pair.attribute.range.is_empty() && self.damage.covers(pair.range)),
            ..Excuses::default()
        };
        excuses
            .set_anywhere
            .extend(self.ast.writes().map(|(_, pair)| pair.attribute.name));
        for statement in self.ast.statements.iter() {
            if let StatementKind::Attribute { object, pair } = &statement.kind
                && !self.ast.uses[*object]
                    .variable
                    .is_some_and(|variable| self.is_direct(variable))
            {
                excuses.set_indirectly.insert(pair.attribute.name);
            }
        }
        excuses
    }

    fn is_direct(&self, variable: Id<Variable>) -> bool {
        self.ast.variables[variable].kind == VariableKind::Object
    }

    fn check_statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Init { pairs, .. } => {
                pairs.iter().for_each(|pair| self.check_pair(pair))
            }
            StatementKind::Attribute { object, pair } => {
                self.need_variable(*object, Kinds::OBJECT, "Attribute");
                self.check_pair(pair);
            }
            StatementKind::Change {
                list,
                change,
                object,
            } => {
                _ = self.need_variable(*list, Kinds::LIST, change.name())
                    && self.need_variable(*object, Kinds::OBJECT, change.name());
            }
            StatementKind::If { condition, .. } => _ = self.need(*condition, Kinds::NUMBER, "If"),
            StatementKind::While(repeat) => _ = self.need(repeat.condition, Kinds::NUMBER, "While"),
            StatementKind::For { list, .. } => _ = self.need_variable(*list, Kinds::LIST, "For"),
            StatementKind::Count { bounds, .. } => {
                _ = bounds
                    .iter()
                    .all(|bound| self.need(*bound, Kinds::NUMBER, ".."));
            }
            StatementKind::Sort { list, key } => {
                _ = self.need_variable(*list, Kinds::LIST, "Sort")
                    && self.need(*key, Kinds::STRING, "Sort");
            }
            StatementKind::Call(call) if self.ast.calls_built_in(call, "Record") => {
                if let [name, value] = call.arguments[..] {
                    _ = self.need(name, Kinds::STRING, "Record")
                        && self.need(value, Kinds::SCALAR, "Record");
                }
            }
            StatementKind::Turns(Some(count)) => _ = self.need(*count, Kinds::NUMBER, "Turns"),
            StatementKind::Call(call) if self.ast.text(call.callee) == "Print" => {
                self.check_print(call)
            }
            _ => {}
        }
    }

    fn check_pair(&mut self, pair: &Pair) {
        let kinds = self.flow.of_expression(pair.value);
        if !kinds.may_be(Kinds::SCALAR) {
            self.report(self.mismatch(
                "an attribute is a number or a string",
                self.range(pair.value),
                kinds,
            ));
        }
    }

    fn check_print(&mut self, call: &Call) {
        let unfit = call
            .arguments
            .iter()
            .find(|argument| !self.flow.of_expression(**argument).may_be(Kinds::SCALAR));
        if let (Some(&unfit), 2..) = (unfit, call.arguments.len()) {
            let kinds = self.flow.of_expression(unfit);
            let error = self.mismatch(
                "`Print` joins only numbers and strings",
                self.range(unfit),
                kinds,
            );
            self.report(error.with_help("give it a `Print` of its own"));
        }
    }

    fn check_expression(&mut self, expression: &Expression, excuses: &Excuses) {
        match expression.kind {
            ExpressionKind::Attribute { object, attribute } => {
                self.need_variable(object, Kinds::OBJECT, "->");
                self.check_attribute(&self.ast.uses[object], attribute, excuses);
            }
            ExpressionKind::Size(list) => _ = self.need_variable(list, Kinds::LIST, "Size"),
            ExpressionKind::Apply {
                primitive,
                arguments,
                ..
            } => {
                let wanted = match primitive {
                    Primitive::Text => Kinds::SCALAR,
                    _ => Kinds::NUMBER,
                };
                _ = (arguments.iter())
                    .all(|argument| self.need(*argument, wanted, primitive.name()));
            }
            ExpressionKind::Negate(operand) => _ = self.need(operand, Kinds::NUMBER, "-"),
            ExpressionKind::Not(operand) => _ = self.need(operand, Kinds::NUMBER, "!"),
            ExpressionKind::Binary(operator, left, right) => {
                self.check_binary(operator, left, right)
            }
            _ => {}
        }
    }

    fn check_binary(&mut self, operator: Operator, left: Id<Expression>, right: Id<Expression>) {
        let wanted = if operator.takes_strings() {
            Kinds::SCALAR
        } else {
            Kinds::NUMBER
        };
        let symbol = operator.symbol();
        if !self.need(left, wanted, symbol) || !self.need(right, wanted, symbol) {
            return;
        }
        let [left_kinds, right_kinds] = [left, right].map(|side| self.flow.of_expression(side));
        if left_kinds.is_empty()
            || right_kinds.is_empty()
            || !left_kinds.sum(right_kinds).is_empty()
        {
            return;
        }
        let message = format!(
            "`{symbol}` takes two numbers or two strings, but {} is {} and {} is {}",
            self.quote(self.range(left)),
            left_kinds.in_prose(),
            self.quote(self.range(right)),
            right_kinds.in_prose(),
        );
        let help = match operator {
            Operator::Add => {
                "TBSL converts nothing by itself; `Text(x)` makes a string of a number"
            }
            _ => "TBSL converts nothing",
        };
        let range = self.range(left).cover(self.range(right));
        self.report(Diagnostic::new(&codes::TYPE_MISMATCH, range, message).with_help(help));
    }

    fn check_attribute(&mut self, object: &Use, attribute: Word, excuses: &Excuses) {
        let Some(variable) = object.variable else {
            return;
        };
        let (ast, name) = (self.ast, self.ast.text(attribute));
        let kinds = self.flow.of_variable(variable);
        let excused = excuses.set_indirectly.contains(&attribute.name)
            || (!self.is_direct(variable) && excuses.set_anywhere.contains(&attribute.name))
            || excuses.has_nameless
            || self.damage.mentions(name);
        let is_set = !self.flow.slots((variable, attribute.name)).is_empty();
        if is_set || excused || !kinds.overlaps(Kinds::OBJECT) {
            return;
        }
        let message = match object.member {
            Some(member) => {
                let list = ast.text(ast.uses[member.list].word);
                format!("nothing sets the attribute `{name}` on the members of `{list}`")
            }
            None => format!(
                "nothing sets the attribute `{name}` on `{}`",
                ast.text(object.word)
            ),
        };
        let mut error = Diagnostic::new(&codes::UNKNOWN_ATTRIBUTE, attribute.range, message);
        if self.may_suggest() {
            error = self.explain_unknown_attribute(error, variable, name);
        }
        self.report(error);
    }

    fn explain_unknown_attribute(
        &self,
        error: Diagnostic,
        variable: Id<Variable>,
        name: &str,
    ) -> Diagnostic {
        let ast = self.ast;
        let origins = self.flow.origins(variable);
        let attributes = origins
            .iter()
            .flat_map(|origin| self.flow.attributes(*origin));
        let known: indexmap::IndexSet<_> =
            attributes.map(|(known, _)| ast.names.text(known)).collect();
        let error = match known.len() {
            0 => error.with_help("it has no attributes"),
            1..=8 => error.with_help(format!(
                "it has `{}`",
                Vec::from_iter(known.iter().copied()).join("`, `")
            )),
            _ => error,
        };
        let error = error.with_suggestion(nearest(name, known));
        let [origin] = origins else { return error };
        let related = format!("`{}` is made here", ast.variable_name(*origin));
        let error = error.with_related(self.place(ast.variables[*origin].word.range), related);
        self.add_to_init(*origin, name)
            .into_iter()
            .fold(error, Diagnostic::with_fix)
    }

    fn add_to_init(&self, origin: Id<Variable>, name: &str) -> Option<Fix> {
        let definition = self.ast.variables[origin].definition;
        let pairs = self
            .ast
            .writes()
            .filter(|(_, pair)| definition.contains_range(pair.range));
        let end = pairs.last().map(|(_, pair)| pair.range.end());
        let title = format!("Add `{name}` to `{}`", self.ast.variable_name(origin));
        Some(Fix::new(
            title,
            [TextEdit::insert(end?, format!(", (\"{name}\", 0)"))],
        ))
    }

    fn need(&mut self, expression: Id<Expression>, wanted: Kinds, user: &str) -> bool {
        self.need_kinds(
            self.range(expression),
            self.flow.of_expression(expression),
            wanted,
            user,
        )
    }

    fn need_variable(&mut self, used: Id<Use>, wanted: Kinds, user: &str) -> bool {
        let used = &self.ast.uses[used];
        self.need_kinds(used.word.range, self.flow.of_use(used), wanted, user)
    }

    /// Gives whether it may fit.
    fn need_kinds(&mut self, range: TextRange, kinds: Kinds, wanted: Kinds, user: &str) -> bool {
        let fits = kinds.may_be(wanted);
        if !fits {
            self.report(self.mismatch(
                &format!("`{user}` needs {}", wanted.in_prose()),
                range,
                kinds,
            ));
        }
        fits
    }

    fn mismatch(&self, rule: &str, range: TextRange, kinds: Kinds) -> Diagnostic {
        let message = format!("{rule}, but {} is {}", self.quote(range), kinds.in_prose());
        Diagnostic::new(&codes::TYPE_MISMATCH, range, message)
    }

    fn range(&self, expression: Id<Expression>) -> TextRange {
        self.ast.expressions[expression].range
    }

    fn quote(&self, range: TextRange) -> String {
        const LONGEST: usize = 60;
        let text = &self.text[range];
        let shown = &text[..text.floor_char_boundary(LONGEST)];
        let shown = shown.split(['\n', '\r']).next().unwrap_or_default();
        format!(
            "`{shown}{}`",
            if shown.len() < text.len() { "…" } else { "" }
        )
    }
}
