//! Checks the grammar of SL. The parser sees only lists, so what may stand where is decided here.

use rustc_hash::FxHashMap;
use simlens_base::{Diagnostic, Fix, SymbolKind, TextEdit, TextRange};
use simlens_sim::deeper;
use simlens_sim::words::counted;

use super::profile::Prefix;
use super::variables::Variables;
use super::{Checker, Meaning, codes, surround};
use crate::syntax::token::fold;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Operator, Parameter, Performative, Place, Profile};

/// Longer chains of `and` or `or` are nested as a balanced tree, to stay within the limit.
const LONGEST_CHAIN: usize = 64;

/// What holds within one content expression.
pub(super) struct State<'a> {
    pub profile: Profile,
    pub variables: Variables<'a>,
    /// The first operator that the profile lacks.
    pub outside_profile: Option<Diagnostic>,
}

impl State<'_> {
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            variables: Variables::default(),
            outside_profile: None,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn content_expression(&mut self, expr: &'a Expr, profile: Profile) {
        let outer = std::mem::replace(&mut self.expression, State::new(profile));
        self.expr(expr, Place::Expression, Prefix::Any);
        let state = std::mem::replace(&mut self.expression, outer);
        self.report_free_variables(expr, &state.variables);
        if let Some(error) = state.outside_profile {
            self.report(error);
        }
    }

    pub(super) fn expr(&mut self, expr: &'a Expr, place: Place, prefix: Prefix) {
        if self.is_broken(
            expr,
            matches!(place, Place::Expression | Place::Formula | Place::Term),
        ) {
            return;
        }
        match (expr.kind, place) {
            (Kind::List, Place::Binder) => self.misplaced(expr, place),
            (Kind::List, _) => deeper(|| self.list(expr, place, prefix)),
            (Kind::Variable, Place::Term | Place::Binder) => self.variable(expr),
            (Kind::Number, Place::Term) => self.number(expr),
            (Kind::Date, Place::Term) => self.date(expr),
            (_, Place::Term) if expr.is_text() => {
                self.pasted_character(expr);
                self.mention_constant(expr);
            }
            (_, Place::Expression | Place::Formula) if expr.truth().is_some() => {
                self.mention(expr, Meaning::Truth)
            }
            (_, Place::Expression | Place::Formula) if expr.is_text() => self.predicate(expr, expr),
            _ => self.misplaced(expr, place),
        }
    }

    fn misplaced(&mut self, expr: &'a Expr, place: Place) {
        let message = format!("expected {}, found {}", expectation(place), self.name(expr));
        self.error(expr.range, message);
        self.skim(std::slice::from_ref(expr));
    }

    /// Notes the names in what has had its error, and finds no more.
    fn skim(&mut self, items: &'a [Expr]) {
        self.muted_unless(false, |checker| {
            for item in items {
                match item.kind {
                    Kind::List if item.operator().is_some_and(Operator::is_formula) => {
                        checker.expr(item, Place::Formula, Prefix::Any);
                    }
                    Kind::ParameterName => {}
                    _ => checker.expr(item, Place::Term, Prefix::Any),
                }
            }
        });
    }

    fn list(&mut self, list: &'a Expr, place: Place, prefix: Prefix) {
        let Some(head) = list.head() else {
            return self.error(
                list.range,
                format!("expected {}, found `()`", expectation(place)),
            );
        };
        match list
            .operator()
            .filter(|operator| !(place == Place::Term && operator.is_plain_in_terms()))
        {
            Some(operator) if operator.fits(place) => self.operation(list, operator, prefix),
            Some(operator) => self.misplaced_operator(list, operator, place),
            None if place == Place::Action => self.misplaced(list, place),
            None if place == Place::Term && head.kind == Kind::Malformed && &*head.text == "-" => {
                self.report(self.about(
                    &codes::NON_STANDARD,
                    head,
                    "is a function symbol only in JADE",
                ));
                self.arguments(list);
            }
            None if !head.is_text() || head.truth().is_some() => self.bad_head(list, place),
            None if place == Place::Term => self.function(list),
            None => self.atom(list),
        }
    }

    fn misplaced_operator(&mut self, list: &'a Expr, operator: Operator, place: Place) {
        let makes = match operator {
            _ if operator.is_formula() => "a formula",
            _ if operator.is_action() => "an action",
            _ => "a term",
        };
        let rest = format!("makes {makes}, but {} belongs here", expectation(place));
        self.report(self.about(&codes::SYNTAX, &list.items[0], &rest));
        self.muted_unless(false, |checker| {
            checker.operation(list, operator, Prefix::Any)
        });
    }

    fn bad_head(&mut self, list: &'a Expr, place: Place) {
        let head = &list.items[0];
        if !self.is_broken(head, true) {
            let symbol = if place == Place::Term {
                "a function symbol"
            } else {
                "a predicate"
            };
            let message = format!(
                "expected an operator or {symbol} after `(`, found {}",
                self.name(head)
            );
            self.error(head.range, message);
        }
        // Most often the operator is what is missing, so lists are formulas, and a variable binds.
        if place == Place::Term {
            return self.skim(&list.items);
        }
        self.bind_if_free(head);
        self.muted_unless(false, |checker| {
            for item in &list.items {
                let is_formula = item.kind == Kind::List;
                let place = if is_formula {
                    Place::Formula
                } else {
                    Place::Term
                };
                checker.expr(item, place, Prefix::Any);
            }
        });
    }

    fn operation(&mut self, list: &'a Expr, operator: Operator, prefix: Prefix) {
        let (head, operands) = (&list.items[0], list.operands());
        self.mention(head, Meaning::Operator(operator));
        if let Some(error) = self.list_left_open(list) {
            self.report(error);
            return self.skim(operands);
        }
        if operator == Operator::Action {
            self.bind_open_actor(list);
        }
        let is_well_formed = self.operand_count(list, operator);
        if is_well_formed {
            self.operator_in_profile(list, operator, prefix);
        }
        let operands_are_clear = is_well_formed || matches!(operator, Operator::And | Operator::Or);
        self.muted_unless(operands_are_clear, |checker| match operator {
            // The variable or the agent is missing, and what is left is the formula.
            _ if operands.len() == 1
                && operands[0].kind == Kind::List
                && (operator.is_quantifier()
                    || operator.is_referential()
                    || operator.is_modal()) =>
            {
                checker.expr(&operands[0], Place::Formula, Prefix::Any)
            }
            _ if operator.is_quantifier() => checker.quantifier(list, operator),
            _ if operator.is_referential() => checker.identifying_expression(list, operator),
            _ if operator.is_modal() => checker.modal(list),
            _ => checker.operands(list, operator),
        });
    }

    pub(super) fn operands(&mut self, list: &'a Expr, operator: Operator) {
        for (position, operand) in list.operands().iter().enumerate() {
            let place = operator.place(position);
            let is_action = operand.operator().is_some_and(Operator::is_action);
            if place == Place::Action && operator.is_formula() && !is_action {
                self.no_action(&list.items[0], operand);
            } else {
                self.expr(operand, place, Prefix::within(operator));
            }
        }
    }

    fn no_action(&mut self, operator: &Expr, operand: &'a Expr) {
        let rest = format!("takes an action, and {} is none", self.name(operand));
        let error = self.about(&codes::SYNTAX, operator, &rest);
        self.report(error.with_help("an action names its agent: `(action agent act)`"));
        self.skim(std::slice::from_ref(operand));
    }

    fn operand_count(&mut self, list: &Expr, operator: Operator) -> bool {
        let (arity, operands) = (operator.arity(), list.operands());
        if arity.contains(&operands.len()) {
            return true;
        }
        let least = if arity.start() < arity.end() {
            format!("{} or ", arity.start())
        } else {
            String::new()
        };
        let rest = format!(
            "takes {least}{}, but has {}",
            counted(*arity.end(), "operand"),
            operands.len()
        );
        let mut error = self
            .about(&codes::ARGUMENT_COUNT, &list.items[0], &rest)
            .with_help(format!(
                "the {} is written `{}`",
                operator.description().category,
                operator.signature()
            ));
        if matches!(operator, Operator::And | Operator::Or) && operands.len() > 2 {
            error = error.with_fix(Fix::safe(
                "Nest the operands",
                nesting(&list.items[0].text, operands),
            ));
        }
        self.report(error);
        false
    }

    fn atom(&mut self, atom: &'a Expr) {
        let (head, arguments) = (&atom.items[0], atom.operands());
        let error = if arguments.is_empty() {
            let brackets = [
                (atom.range.start(), head.range.start()),
                (head.range.end(), atom.range.end()),
            ];
            let edits = brackets.map(|(start, end)| TextEdit::delete(TextRange::new(start, end)));
            self.about(&codes::SYNTAX, head, "is a predicate with no argument")
                .with_help("a proposition symbol stands without brackets")
                .with_fix(Fix::new("Remove the brackets", edits))
        } else if arguments
            .iter()
            .any(|argument| argument.kind == Kind::ParameterName)
        {
            self.about(
                &codes::SYNTAX,
                head,
                "is a predicate, and takes no named parameters",
            )
            .with_help("only terms have them")
        } else {
            self.predicate(head, atom);
            return self.arguments(atom);
        };
        self.report(error);
        self.muted_unless(false, |checker| {
            checker.predicate(head, atom);
            checker.arguments(atom);
        });
    }

    fn function(&mut self, term: &'a Expr) {
        let head = &term.items[0];
        self.pasted_character(head);
        let meaning = match Performative::of_term(term) {
            Some(performative) => Meaning::Performative(performative),
            None if term.has_head("agent-identifier") => Meaning::Plain(SymbolKind::Type),
            None => Meaning::Function,
        };
        self.mention(head, meaning);
        self.arguments(term);
    }

    fn arguments(&mut self, term: &'a Expr) {
        let arguments = term.operands();
        if !arguments
            .iter()
            .any(|argument| argument.kind == Kind::ParameterName)
        {
            return arguments
                .iter()
                .for_each(|argument| self.expr(argument, Place::Term, Prefix::None));
        }
        let mut given = FxHashMap::default();
        let mut is_mixed = false;
        let mut arguments = arguments.iter().peekable();
        while let Some(argument) = arguments.next() {
            if argument.kind == Kind::ParameterName {
                let first = given.entry(fold(&argument.text)).or_insert(argument.range);
                self.repeated_parameter(argument, *first);
                let value = arguments.next_if(|value| value.kind != Kind::ParameterName);
                self.term_parameter(term, argument, value);
                continue;
            }
            if !std::mem::replace(&mut is_mixed, true) {
                let (symbol, argument_name) = (self.name(&term.items[0]), self.name(argument));
                let message = format!(
                    "{symbol} mixes named and positional arguments: {argument_name} has no name"
                );
                self.error(argument.range, message);
            }
            self.skim(std::slice::from_ref(argument));
        }
    }

    fn repeated_parameter(&mut self, name: &Expr, first: TextRange) {
        if name.range != first {
            let warning = self.about(
                &codes::REPEATED_PARAMETER,
                name,
                "is given twice in this term",
            );
            self.report(self.with_related(warning, first, "first given here"));
        }
    }

    fn term_parameter(&mut self, term: &'a Expr, name: &'a Expr, value: Option<&'a Expr>) {
        let known = match Performative::of_term(term) {
            Some(_) => Parameter::named(Parameter::OF_MESSAGE, &name.text),
            None if term.has_head("agent-identifier") => {
                Parameter::named(Parameter::OF_AGENT, &name.text)
            }
            None => None,
        };
        self.mention(
            name,
            known.map_or(Meaning::Plain(SymbolKind::Field), Meaning::Parameter),
        );
        let Some(value) = value else {
            return self.report(self.about(&codes::SYNTAX, name, "has no value"));
        };
        match known.and_then(|known| Meaning::of_value(known, value)) {
            _ if value.profile.is_some() => self.content(term, name, value),
            Some(meaning) if value.is_text() => {
                self.mention(value, meaning);
                self.near_miss(value, meaning);
            }
            _ => self.expr(value, Place::Term, Prefix::None),
        }
    }
}

fn expectation(place: Place) -> &'static str {
    match place {
        Place::Expression => "a proposition, an action or an identifying expression",
        Place::Formula => "a formula",
        Place::Term => "a term",
        Place::Action => "an action",
        Place::Binder => "a variable",
    }
}

/// The insertions that leave each `and` or `or` with two operands.
fn nesting(operator: &str, operands: &[Expr]) -> Vec<TextEdit> {
    let (left, right) = operands.split_at(if operands.len() > LONGEST_CHAIN {
        operands.len() / 2
    } else {
        1
    });
    let mut edits = Vec::new();
    for part in [left, right] {
        if let [first, .., last] = part {
            edits.extend(surround(
                first.range.cover(last.range),
                &format!("({operator} "),
                ")",
            ));
            edits.extend(nesting(operator, part));
        }
    }
    edits
}
