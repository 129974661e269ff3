//! Gives types to literals, arithmetic and functions, and works out what is constant in them.

use simlens_base::{Diagnostic, TextRange, nearest};
use simlens_sim::Budget;
use simlens_sim::words::counted;

use super::findings::Fact;
use super::typing::{Typing, all_checked};
use crate::codes;
use crate::model::big::{self, Big};
use crate::model::{Chain, Compound, Form, Function, Number, Operator, Scope, exact};
use crate::syntax::ast::{Expression, Name};

impl Typing<'_> {
    /// Checks a weight, a reward or the value of a constant, whose numbers may have any length.
    pub fn in_real<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_real, true);
        let result = check(self);
        self.is_real = outer;
        result
    }

    pub fn literal(&mut self, literal: &str, range: TextRange) -> Option<Number> {
        let is_int = literal.bytes().all(|byte| byte.is_ascii_digit());
        let number = match exact::parse(literal) {
            Some(value) if is_int => Some(Number::Int(value.to_integer())),
            Some(value) => Some(Number::Float(value)),
            None if self.is_real => {
                big::parse(literal).map(|value| Number::float(value, self.site(range)))
            }
            None => None,
        };
        if number.is_none() {
            self.report_unfit(range);
        }
        number
    }

    pub fn report_unfit(&mut self, range: TextRange) {
        let limit = if self.is_real {
            format!(
                "its digits and its exponent are each limited to {}",
                big::MAX_DIGITS
            )
        } else {
            "an exact value has 64 bits".into()
        };
        let message = format!(
            "the number {} is too large or too fine: {limit}",
            self.quote(range)
        );
        self.findings.report(&codes::NUMBER, range, message);
    }

    pub fn negative(&mut self, inner: &Expression, range: TextRange) -> Option<Number> {
        let operand = self.number(inner, "the operand of `-`")?;
        let rest = vec![(Operator::Subtract, operand, self.site(range))];
        Some(self.chain(Number::Int(0), rest, range))
    }

    pub fn arithmetic(
        &mut self,
        first: &Expression,
        rest: &[(Operator, Expression)],
        range: TextRange,
    ) -> Option<Number> {
        const ROLE: &str = "an operand of arithmetic";
        let start = self.number(first, ROLE);
        let (mut is_int, mut left) = (start.as_ref().is_none_or(Number::is_int), first.range);
        let link = |(operator, written): &(Operator, Expression)| {
            let before = left;
            left = left.cover(written.range);
            let operand = self.number(written, ROLE)?;
            if *operator == Operator::Remainder && !(is_int && operand.is_int()) {
                let float = if is_int { written.range } else { before };
                let message = format!("`%` takes ints, but {} is a float", self.quote(float));
                let error = Diagnostic::new(&codes::TYPE_MISMATCH, float, message);
                self.findings
                    .diagnostics
                    .push(error.with_help("`floor(…)` gives an int"));
                return None;
            }
            if operator.divides() && !operand.is_literal() && !self.bound.is_empty() {
                self.findings.facts.push(Fact::MayFailInQuantifier);
            }
            is_int &= *operator != Operator::Divide && operand.is_int();
            Some((*operator, operand, self.site(left)))
        };
        let links = all_checked(rest.iter().map(link));
        Some(self.chain(start?, links?, range))
    }

    fn chain(
        &self,
        first: Number,
        rest: Vec<(Operator, Number, TextRange)>,
        range: TextRange,
    ) -> Number {
        let operands = || std::iter::once(&first).chain(rest.iter().map(|(_, operand, _)| operand));
        let is_int = operands().all(Number::is_int)
            && rest
                .iter()
                .all(|(operator, ..)| *operator != Operator::Divide);
        let is_constant = operands().all(Number::is_literal);
        let has_long = operands().any(|operand| matches!(operand, Number::Long(_)));
        let chain = Number::Chain(Box::new(Chain {
            first,
            rest,
            is_int,
        }));
        if is_constant {
            self.folded(chain, has_long, range)
        } else {
            chain
        }
    }

    /// Works out a number that is made of literals, unless that fails: such a fault belongs to the run.
    fn folded(&self, number: Number, has_long: bool, range: TextRange) -> Number {
        let budget = Budget::default();
        let mut scope = Scope::alone(&[], &budget);
        let value = match scope.exact(&number) {
            Ok(value) => Some(big::from_exact(value)),
            Err(_) if self.is_real || has_long => scope.rational::<Big>(&number).ok(),
            Err(_) => None,
        };
        match value {
            Some(value) if number.is_int() => {
                big::to_exact(&value).map_or(number, |value| Number::Int(value.to_integer()))
            }
            Some(value) => Number::float(value, self.site(range)),
            None => number,
        }
    }

    pub fn compound(&self, form: Form, is_int: bool, range: TextRange) -> Number {
        Number::Compound(Box::new(Compound {
            form,
            is_int,
            range: self.site(range),
        }))
    }

    pub fn call(
        &mut self,
        name: &Name,
        arguments: &[Expression],
        range: TextRange,
    ) -> Option<Number> {
        let role = format!("an argument of `{}`", name.text);
        let numbers = all_checked(
            arguments
                .iter()
                .map(|argument| self.number(argument, &role)),
        );
        let Some(function) = Function::named(&name.text) else {
            let known = Function::ALL.map(Function::name);
            let error = Diagnostic::new(
                &codes::UNKNOWN_NAME,
                name.range,
                format!("unknown function `{}`", name.text),
            )
            .with_help("the functions are `min`, `max`, `abs`, `floor` and `ceil`")
            .with_suggestion(nearest(&name.text, known));
            self.findings.diagnostics.push(error);
            return None;
        };
        let wanted = function.parameters().len();
        if arguments.len() < wanted || (wanted == 1 && arguments.len() > 1) {
            let takes = if wanted == 1 {
                "one number"
            } else {
                "two or more numbers"
            };
            let given = counted(arguments.len(), "argument");
            let message = format!("`{}` takes {takes}, but is given {given}", name.text);
            self.findings.report(&codes::ARGUMENT_COUNT, range, message);
            return None;
        }
        let numbers = numbers?;
        let is_int = matches!(function, Function::Floor | Function::Ceil)
            || numbers.iter().all(Number::is_int);
        let is_constant = numbers.iter().all(Number::is_literal);
        let call = self.compound(Form::Call(function, numbers), is_int, range);
        Some(if is_constant {
            self.folded(call, true, range)
        } else {
            call
        })
    }
}
