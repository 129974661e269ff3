//! Gives expressions their types. `None` means that an error has been reported.

use std::collections::BTreeMap;

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sim::deeper;

use super::Findings;
use super::names::Context;
use crate::codes;
use crate::model::{
    Chain, Condition, Model, ModuleId, Number, Operator, Relation, Term, Type, exact,
};
use crate::syntax::ast::{self, Expression, ExpressionKind, Lost, Selection};
use crate::syntax::tokens::quoted;

pub struct Typing<'a> {
    pub model: &'a Model,
    pub text: &'a str,
    /// For fixes, which the debugger's expressions do not need.
    pub syntax: Option<&'a ast::File<'a>>,
    pub lost: &'a Lost<'a>,
    pub findings: &'a mut Findings,
    pub context: Context,
    /// The names in scope, each with its position in [`Findings::binders`].
    pub bound: Vec<(&'a str, usize)>,
    /// The variables that an initial value reads, or that rules read in other instances.
    pub reads: Vec<(ModuleId, usize)>,
    /// The type with which a missing variable would be declared.
    pub wanted: Type,
    /// The last disjunction that was checked for brackets.
    warned: Option<TextRange>,
}

impl<'a> Typing<'a> {
    pub fn new(
        model: &'a Model,
        text: &'a str,
        lost: &'a Lost<'a>,
        findings: &'a mut Findings,
        context: Context,
    ) -> Self {
        Self {
            model,
            text,
            syntax: None,
            lost,
            findings,
            context,
            bound: Vec::new(),
            reads: Vec::new(),
            wanted: Type::Int,
            warned: None,
        }
    }

    pub fn quote(&self, range: TextRange) -> String {
        quoted(&self.text[range])
    }

    pub fn condition(&mut self, expression: &'a Expression<'a>) -> Option<Condition> {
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
    pub fn number(&mut self, expression: &'a Expression<'a>, role: &str) -> Option<Number> {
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
    pub fn value(
        &mut self,
        expression: &'a Expression<'a>,
        name: &str,
        kind: Type,
    ) -> Option<Term> {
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

    pub fn term(&mut self, expression: &'a Expression<'a>) -> Option<Term> {
        let range = expression.range;
        deeper(|| match &expression.kind {
            ExpressionKind::Number(literal) => self.literal(literal, range).map(Term::Number),
            ExpressionKind::Boolean(value) => Some(Term::Condition(Condition::Constant(*value))),
            ExpressionKind::Path(path) => self.path(path, range),
            ExpressionKind::Bracket(inner) => self.term(inner),
            ExpressionKind::Not(inner) => Some(Term::Condition(self.condition(inner)?.negated())),
            ExpressionKind::Negative(inner) => {
                let operand = self.number(inner, "the operand of `-`")?;
                Some(chain(
                    Number::Int(0),
                    vec![(Operator::Subtract, operand, range)],
                ))
            }
            ExpressionKind::And(operands) => {
                Some(Term::Condition(Condition::All(self.conditions(operands)?)))
            }
            ExpressionKind::Or(operands) => {
                self.warn_of_mixed_logic(expression, false);
                Some(Term::Condition(Condition::Any(self.conditions(operands)?)))
            }
            ExpressionKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExpressionKind::Comparison(relation, pair) => {
                self.comparison(*relation, pair).map(Term::Condition)
            }
            ExpressionKind::Exists(selection) => self.quantifier(selection, range, false),
            ExpressionKind::Forall(selection) => self.quantifier(selection, range, true),
            ExpressionKind::Broken => None,
        })
    }

    fn literal(&mut self, literal: &str, range: TextRange) -> Option<Number> {
        let Some(value) = exact::parse(literal) else {
            self.findings
                .diagnostics
                .push(unfit_literal(literal, range));
            return None;
        };
        let is_int = literal.bytes().all(|byte| byte.is_ascii_digit());
        Some(if is_int {
            Number::Int(value.to_integer())
        } else {
            Number::Float(value)
        })
    }

    fn conditions(&mut self, operands: &'a [Expression<'a>]) -> Option<Vec<Condition>> {
        all_checked(operands.iter().map(|operand| self.condition(operand)))
    }

    fn arithmetic(
        &mut self,
        first: &'a Expression<'a>,
        rest: &'a [(Operator, Expression<'a>)],
    ) -> Option<Term> {
        const ROLE: &str = "an operand of arithmetic";
        let start = self.number(first, ROLE);
        let link = |(operator, operand): &'a (Operator, Expression<'a>)| {
            Some((
                *operator,
                self.number(operand, ROLE)?,
                first.range.cover(operand.range),
            ))
        };
        let links = all_checked(rest.iter().map(link));
        Some(chain(start?, links?))
    }

    fn comparison(
        &mut self,
        relation: Relation,
        [left, right]: &'a [Expression<'a>; 2],
    ) -> Option<Condition> {
        if !matches!(relation, Relation::Equal | Relation::Unequal) {
            let [left, right] =
                [left, right].map(|side| self.number(side, "each side of this comparison"));
            return Some(Condition::Compare(relation, Box::new([left?, right?])));
        }
        self.wanted = if matches!(right.kind, ExpressionKind::Boolean(_)) {
            Type::Bool
        } else {
            Type::Int
        };
        let [first, second] = [left, right].map(|side| self.term(side));
        match (first?, second?) {
            (Term::Number(first), Term::Number(second)) => {
                Some(Condition::Compare(relation, Box::new([first, second])))
            }
            (Term::Condition(first), Term::Condition(second)) => {
                let same = Condition::Same(Box::new([first, second]));
                Some(if relation == Relation::Equal {
                    same
                } else {
                    same.negated()
                })
            }
            (first, second) => {
                let [one, other] = [(left, first), (right, second)].map(|(side, term)| {
                    format!("the {} {}", term.kind().keyword(), self.quote(side.range))
                });
                self.findings.report(
                    &codes::TYPE_MISMATCH,
                    left.range.cover(right.range),
                    format!("cannot compare {one} with {other}"),
                );
                None
            }
        }
    }

    fn quantifier(
        &mut self,
        selection: &'a Selection<'a>,
        range: TextRange,
        is_universal: bool,
    ) -> Option<Term> {
        if matches!(self.context, Context::InitialValue(..) | Context::Argument) {
            return self.refuse_variable_part(range, "depends on other instances");
        }
        let (module, body) = self.selection(selection)?;
        let flip = |condition: Condition| {
            if is_universal {
                condition.negated()
            } else {
                condition
            }
        };
        Some(Term::Condition(flip(Condition::Exists(
            module,
            Box::new(flip(body)),
        ))))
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

pub fn unfit_literal(literal: &str, range: TextRange) -> Diagnostic {
    let message = format!(
        "the number {} is too large or too fine: an exact value has 64 bits",
        quoted(literal)
    );
    Diagnostic::new(&codes::NUMBER, range, message)
}

/// Works out a chain of constants, unless that fails: such a fault belongs to the run.
fn chain(first: Number, rest: Vec<(Operator, Number, TextRange)>) -> Term {
    let is_int = first.is_int()
        && rest
            .iter()
            .all(|(operator, operand, _)| *operator != Operator::Divide && operand.is_int());
    let constant = first.constant().and_then(|first| {
        rest.iter()
            .try_fold(first, |value, (operator, operand, _)| {
                exact::apply(value, *operator, operand.constant()?)
            })
    });
    Term::Number(match constant {
        Some(value) if is_int => Number::Int(value.to_integer()),
        Some(value) => Number::Float(value),
        None => Number::Chain(Box::new(Chain {
            first,
            rest,
            is_int,
        })),
    })
}
