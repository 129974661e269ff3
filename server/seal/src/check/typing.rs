//! Gives expressions their types. `None` means that an error has been reported.

use std::collections::BTreeMap;

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};
use simlens_sim::deeper;

use super::declarations::Declarations;
use super::findings::{Fact, Findings};
use super::formulas::Expansion;
use super::names::{Bound, Context};
use crate::codes;
use crate::model::{Condition, Form, ModuleId, Number, Relation, Term, Type};
use crate::syntax::ast::{Expression, ExpressionKind, Selection};
use crate::syntax::tokens::quoted;

/// Checks the expressions of one item.
pub struct Typing<'a> {
    pub declarations: &'a Declarations,
    /// The text of the item, which the ranges of the syntax and of the findings count into.
    pub text: &'a str,
    /// Where the item and each formula start in the file. Terms keep ranges in the file, for the
    /// faults of a run, so these matter only where the terms are kept.
    pub origin: TextSize,
    pub formula_starts: &'a [TextSize],
    pub findings: Findings,
    pub context: Context,
    /// The names in scope, the innermost last. Within a formula, the earlier ones are hidden.
    pub bound: Vec<Bound>,
    pub first_visible: usize,
    pub expansion: Expansion,
    /// Only so many of the constants have been worked out.
    pub known_constants: usize,
    /// Whether numbers may be longer than 64 bits here.
    pub is_real: bool,
    /// The type with which a missing variable would be declared.
    pub wanted: Type,
    /// The last disjunction that was checked for brackets.
    warned: Option<TextRange>,
}

impl<'a> Typing<'a> {
    pub fn new(declarations: &'a Declarations, text: &'a str, context: Context) -> Self {
        Self {
            declarations,
            text,
            origin: TextSize::default(),
            formula_starts: &[],
            findings: Findings::default(),
            context,
            bound: Vec::new(),
            first_visible: 0,
            expansion: Expansion::default(),
            known_constants: usize::MAX,
            is_real: false,
            wanted: Type::Int,
            warned: None,
        }
    }

    /// Where a range of the item lies in the file.
    pub fn site(&self, range: TextRange) -> TextRange {
        range + self.origin
    }

    pub fn quote(&self, range: TextRange) -> String {
        quoted(&self.text[range])
    }

    pub fn condition(&mut self, expression: &Expression) -> Option<Condition> {
        self.wanted = Type::Bool;
        match self.term(expression)? {
            Term::Condition(condition) => Some(condition),
            number => {
                let fix = Fix::new(
                    "Compare with 0",
                    [TextEdit::insert(expression.range.end(), " != 0")],
                );
                let error = self.mismatch("a condition must be a bool", expression, number.kind());
                self.findings.diagnostics.push(error.with_fix(fix));
                None
            }
        }
    }

    /// `role` is what must be a number, as in `a weight`.
    pub fn number(&mut self, expression: &Expression, role: &str) -> Option<Number> {
        self.wanted = Type::Int;
        match self.term(expression)? {
            Term::Number(number) => Some(number),
            Term::Condition(_) => {
                let error =
                    self.mismatch(&format!("{role} must be a number"), expression, Type::Bool);
                self.findings.diagnostics.push(error);
                None
            }
        }
    }

    /// A value for the variable `name`, whose type is `kind`.
    pub fn value(&mut self, expression: &Expression, name: &str, kind: Type) -> Option<Term> {
        self.wanted = kind;
        let term = self.term(expression)?;
        let found = term.kind();
        if found == kind || (found, kind) == (Type::Int, Type::Float) {
            return Some(term);
        }
        let mut error = self.mismatch(
            &format!("`{name}` is {}", kind.with_article()),
            expression,
            found,
        );
        if (found, kind) == (Type::Float, Type::Int) {
            error = error.with_help(format!(
                "`/` and any float operand give a float; declare `{name}` as a float to keep one"
            ));
        }
        self.findings.diagnostics.push(error);
        None
    }

    fn mismatch(&self, demand: &str, expression: &Expression, found: Type) -> Diagnostic {
        let message = format!(
            "{demand}, but {} is {}",
            self.quote(expression.range),
            found.with_article()
        );
        Diagnostic::new(&codes::TYPE_MISMATCH, expression.range, message)
    }

    pub fn term(&mut self, expression: &Expression) -> Option<Term> {
        let goes_on = self.expansion.enter();
        let term = goes_on.then(|| deeper(|| self.term_of_kind(expression)));
        self.expansion.leave();
        term?
    }

    fn term_of_kind(&mut self, expression: &Expression) -> Option<Term> {
        let range = expression.range;
        match &expression.kind {
            ExpressionKind::Number(literal) => self.literal(literal, range).map(Term::Number),
            ExpressionKind::Boolean(value) => Some(Term::Condition(Condition::Constant(*value))),
            ExpressionKind::Path(path) => self.path(path, range),
            ExpressionKind::Bracket(inner) => self.term(inner),
            ExpressionKind::Not(inner) => Some(Term::Condition(self.condition(inner)?.negated())),
            ExpressionKind::Negative(inner) => self.negative(inner, range).map(Term::Number),
            ExpressionKind::And(operands) => {
                Some(Term::Condition(Condition::All(self.conditions(operands)?)))
            }
            ExpressionKind::Or(operands) => {
                self.warn_of_mixed_logic(expression, false);
                Some(Term::Condition(Condition::Any(self.conditions(operands)?)))
            }
            ExpressionKind::Arithmetic(first, rest) => {
                self.arithmetic(first, rest, range).map(Term::Number)
            }
            ExpressionKind::Call(name, arguments) => {
                self.call(name, arguments, range).map(Term::Number)
            }
            ExpressionKind::Comparison(relation, pair) => {
                self.comparison(*relation, pair).map(Term::Condition)
            }
            ExpressionKind::Conditional(parts) => self.conditional(parts, range),
            ExpressionKind::Exists(selection) => {
                let (module, body) = self.quantified(selection, range, Self::condition)?;
                Some(Term::Condition(Condition::Exists(module, Box::new(body))))
            }
            ExpressionKind::Forall(selection) => {
                let (module, body) = self.quantified(selection, range, Self::condition)?;
                let counterexample = Condition::Exists(module, Box::new(body.negated()));
                Some(Term::Condition(counterexample.negated()))
            }
            ExpressionKind::Count(selection) => {
                let (module, body) = self.quantified(selection, range, Self::condition)?;
                Some(Term::Number(self.compound(
                    Form::Count(module, body),
                    true,
                    range,
                )))
            }
            ExpressionKind::Sum(selection) => {
                let term =
                    |typing: &mut Self, body: &Expression| typing.number(body, "what is summed");
                let (module, body) = self.quantified(selection, range, term)?;
                let is_int = body.is_int();
                Some(Term::Number(self.compound(
                    Form::Sum(module, body),
                    is_int,
                    range,
                )))
            }
            ExpressionKind::Broken => None,
        }
    }

    fn conditions(&mut self, operands: &[Expression]) -> Option<Vec<Condition>> {
        all_checked(operands.iter().map(|operand| self.condition(operand)))
    }

    fn conditional(
        &mut self,
        [test, then, otherwise]: &[Expression; 3],
        range: TextRange,
    ) -> Option<Term> {
        let wanted = self.wanted;
        let test = self.condition(test);
        self.wanted = wanted;
        let [first, second] = [then, otherwise].map(|side| self.term(side));
        match (test?, first?, second?) {
            (test, Term::Number(first), Term::Number(second)) => {
                let is_int = first.is_int() && second.is_int();
                Some(Term::Number(self.compound(
                    Form::Choose(test, [first, second]),
                    is_int,
                    range,
                )))
            }
            (test, Term::Condition(first), Term::Condition(second)) => {
                Some(Term::Condition(Condition::Choose(Box::new([
                    test, first, second,
                ]))))
            }
            (_, first, second) => {
                let [one, other] =
                    [(then, first), (otherwise, second)].map(|side| self.describe(side));
                let message =
                    format!("`? :` takes two numbers or two bools, not {one} and {other}");
                self.findings.report(
                    &codes::TYPE_MISMATCH,
                    then.range.cover(otherwise.range),
                    message,
                );
                None
            }
        }
    }

    /// As in "the bool `a`".
    fn describe(&self, (written, term): (&Expression, Term)) -> String {
        format!(
            "the {} {}",
            term.kind().keyword(),
            self.quote(written.range)
        )
    }

    fn comparison(
        &mut self,
        relation: Relation,
        [left, right]: &[Expression; 2],
    ) -> Option<Condition> {
        if !matches!(relation, Relation::Equal | Relation::Unequal) {
            let [left, right] =
                [left, right].map(|side| self.number(side, "each side of this comparison"));
            return Some(compare(relation, [left?, right?]));
        }
        self.wanted = if matches!(right.kind, ExpressionKind::Boolean(_)) {
            Type::Bool
        } else {
            Type::Int
        };
        let [first, second] = [left, right].map(|side| self.term(side));
        match (first?, second?) {
            (Term::Number(first), Term::Number(second)) => Some(compare(relation, [first, second])),
            (Term::Condition(first), Term::Condition(second)) => {
                let same = Condition::Same(Box::new([first, second]));
                Some(if relation == Relation::Equal {
                    same
                } else {
                    same.negated()
                })
            }
            (first, second) => {
                let [one, other] = [(left, first), (right, second)].map(|side| self.describe(side));
                self.findings.report(
                    &codes::TYPE_MISMATCH,
                    left.range.cover(right.range),
                    format!("cannot compare {one} with {other}"),
                );
                None
            }
        }
    }

    /// The module and the body of a quantifier, a count or a sum.
    fn quantified<T>(
        &mut self,
        selection: &Selection,
        range: TextRange,
        check: impl FnOnce(&mut Self, &Expression) -> Option<T>,
    ) -> Option<(ModuleId, T)> {
        if !self.context.sees_other_instances() {
            return self.refuse_variable_part(range, "depends on other instances");
        }
        let (module, body) = self.selection(selection, |typing| check(typing, &selection.body))?;
        let binder = selection.name.range.cover(selection.module.range);
        let place = TextRange::new(range.start(), binder.end());
        self.findings.facts.push(Fact::Quantifies(place, module));
        Some((module, body))
    }

    /// `is_body` says that it follows a binder, where a leading bracket would end the body.
    pub fn warn_of_mixed_logic(&mut self, expression: &Expression, is_body: bool) {
        let ExpressionKind::Or(operands) = &expression.kind else {
            return;
        };
        let is_conjunction = |operand: &&Expression| matches!(operand.kind, ExpressionKind::And(_));
        let mut bare: Vec<_> = operands
            .iter()
            .filter(is_conjunction)
            .map(|operand| operand.range)
            .collect();
        if self.warned.replace(expression.range) == Some(expression.range) || bare.is_empty() {
            return;
        }
        let first = bare[0];
        if is_body && first.start() == expression.range.start() {
            bare.push(expression.range);
        }
        let mut brackets = BTreeMap::<_, String>::new();
        for range in bare {
            brackets.entry(range.start()).or_default().push('(');
            brackets.entry(range.end()).or_default().push(')');
        }
        let edits = brackets
            .into_iter()
            .map(|(offset, text)| TextEdit::insert(offset, text));
        let warning = Diagnostic::new(
            &codes::MIXED_LOGIC,
            first,
            "`and` and `or` are mixed without brackets",
        )
        .with_help(
            "`and` binds tighter here, but the first tool for SEAL read them from left to right",
        )
        .with_fix(Fix::safe("Add brackets", edits));
        self.findings.diagnostics.push(warning);
    }
}

/// Checks every item, also after one has failed.
pub fn all_checked<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut failed = false;
    let checked = items
        .inspect(|item| failed |= item.is_none())
        .flatten()
        .collect();
    (!failed).then_some(checked)
}

/// Constants are compared at once, since they may be too long for a run to compare.
fn compare(relation: Relation, pair: [Number; 2]) -> Condition {
    if pair.iter().all(Number::is_literal) {
        return Condition::Constant(relation.holds(pair[0].literal().cmp(&pair[1].literal())));
    }
    Condition::Compare(relation, Box::new(pair))
}
