//! Works out constants, and the expressions that must be constant.

use simlens_base::TextRange;
use simlens_sim::{Budget, Stop};

use super::names::Context;
use super::outline::select;
use super::typing::Typing;
use super::{Checker, ConstantValues};
use crate::codes;
use crate::model::big::{self, Big};
use crate::model::exact::Exact;
use crate::model::{Scope, Term, Type};
use crate::syntax::ast::Expression;

impl Checker<'_> {
    /// In the order of the text, so that later constants follow one that is replaced.
    pub(super) fn evaluate_constants(&mut self, replaced: &ConstantValues) {
        for written in select!(self.syntax.items, Constant) {
            let (name, kind) = (&written.name.text, written.kind);
            let is_this = |(_, _, first): &(usize, &String, &crate::model::Constant)| {
                first.name_range == written.place(written.name.range)
            };
            let Some((index, ..)) = self.model.constants.get_full(name).filter(is_this) else {
                continue;
            };
            let context = Context::Constant("the value of a constant");
            let value = self.typed(written.placed, context, |typing| {
                typing.known_constants = index;
                let term = typing.in_real(|typing| typing.value(&written.value, name, kind))?;
                if let Some(value) = replaced.get(name) {
                    return Some(value.clone());
                }
                let value = typing.evaluate(&term, written.value.range)?;
                if kind == Type::Int {
                    typing.narrow(&value, written.value.range)?;
                }
                Some(value)
            });
            let value = value.filter(|_| !written.is_broken());
            self.declarations.constants[index].1 = value.clone();
            self.model.constants[index].value = value;
        }
    }
}

impl Typing<'_> {
    /// The value of a term without variables. A bool is 0 or 1.
    fn evaluate(&mut self, term: &Term, range: TextRange) -> Option<Big> {
        let budget = Budget::default();
        let mut scope = Scope::alone(&[], &budget);
        let value = match term {
            Term::Condition(condition) => {
                (scope.truth(condition)).map(|truth| big::from_exact(i64::from(truth).into()))
            }
            Term::Number(number) => scope.rational(number),
        };
        if let Err(Stop::Fault(fault)) = &value {
            let message = format!("{} in {}", fault.message, self.quote(range));
            self.findings.report(&codes::NUMBER, range, message);
        }
        value.ok()
    }

    fn narrow(&mut self, value: &Big, range: TextRange) -> Option<Exact> {
        let narrow = big::to_exact(value);
        if narrow.is_none() {
            self.report_unfit(range);
        }
        narrow
    }

    /// The value of an expression that must be a constant number, and whether its type is int.
    /// `role` is what it stands for, as in `the end of a range`.
    pub fn constant(&mut self, expression: &Expression, role: &'static str) -> Option<(Big, bool)> {
        let context = std::mem::replace(&mut self.context, Context::Constant(role));
        let number = self.number(expression, role);
        self.context = context;
        let number = number?;
        let is_int = number.is_int();
        Some((
            self.evaluate(&Term::Number(number), expression.range)?,
            is_int,
        ))
    }

    /// As [`Self::constant`], for a value that fits in 64 bits.
    pub fn exact_constant(&mut self, expression: &Expression, role: &'static str) -> Option<Exact> {
        let (value, _) = self.constant(expression, role)?;
        self.narrow(&value, expression.range)
    }

    pub fn int_constant(&mut self, expression: &Expression, role: &'static str) -> Option<i64> {
        let (value, is_int) = self.constant(expression, role)?;
        if !is_int {
            let message = format!(
                "{role} must be an int, but {} is a float",
                self.quote(expression.range)
            );
            self.findings
                .report(&codes::NUMBER, expression.range, message);
            return None;
        }
        Some(self.narrow(&value, expression.range)?.to_integer())
    }
}
