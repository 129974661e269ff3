//! Prints terms and expressions on one line.

use simlens_sim::deeper;
use simlens_sim::words::shortened;

use super::{Head, Space, Term, Terms};
use crate::syntax::token::{self, constant};
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Operator, Place};

/// The length of a term in a message or in the debugger.
const BRIEF: usize = 300;

struct Printer<'a> {
    terms: &'a Terms,
    text: String,
    limit: usize,
    /// For each binder around the place, the number of variables bound outside it.
    binders: Vec<u32>,
    variables: u32,
}

impl Terms {
    pub fn print(&self, term: Term) -> String {
        self.print_up_to(term, usize::MAX)
    }

    pub fn print_briefly(&self, term: Term) -> String {
        shortened(&self.print_up_to(term, 4 * BRIEF), BRIEF).into_owned()
    }

    fn print_up_to(&self, term: Term, limit: usize) -> String {
        let mut printer = Printer {
            terms: self,
            text: String::new(),
            limit,
            binders: Vec::new(),
            variables: 0,
        };
        printer.term(term);
        printer.text
    }

    /// A checked expression, with the names that it gives its variables.
    pub fn print_expr(&mut self, expr: &Expr, place: Place) -> String {
        let is_closed_set = || {
            expr.operator() == Some(Operator::Set)
                && expr.descendants().all(|part| part.kind != Kind::Variable)
        };
        match expr.kind {
            Kind::Variable => format!("?{}", constant(&expr.text)),
            Kind::ParameterName => format!(":{}", constant(self.respelt(Space::Parameter, expr))),
            Kind::List if !is_closed_set() => deeper(|| self.print_list(expr, place)),
            _ => {
                let term = self.lower(expr, place);
                self.print(term)
            }
        }
    }

    fn print_list(&mut self, list: &Expr, place: Place) -> String {
        if let Some(name) = list.agent_name().filter(|_| place == Place::Term) {
            return format!(
                "(agent-identifier :name {})",
                constant(self.respelt(Space::Agent, name))
            );
        }
        let operator = list.operator().filter(|operator| operator.fits(place));
        let mut text = String::from("(");
        match (operator, list.head()) {
            (Some(operator), _) => text += operator.name(),
            (None, Some(head)) if place == Place::Term => {
                text += &token::function(self.respelt(Space::Symbol, head))
            }
            (None, Some(head)) => text += &token::predicate(self.respelt(Space::Symbol, head)),
            (None, None) => {}
        }
        for (position, operand) in list.operands().iter().enumerate() {
            text.push(' ');
            text += &self.print_expr(
                operand,
                operator.map_or(Place::Term, |operator| operator.place(position)),
            );
        }
        text + ")"
    }

    fn respelt(&mut self, space: Space, token: &Expr) -> &str {
        let name = self.name(space, &token.text);
        self.spelling(space, name)
    }
}

impl Printer<'_> {
    fn term(&mut self, term: Term) {
        let (terms, arguments) = (self.terms, self.terms.arguments(term));
        let symbol = |name| terms.spelling(Space::Symbol, name);
        match terms.head(term) {
            Head::Number(name) | Head::Date(name) => self.text += terms.text(name),
            Head::Text(name) => self.text += &constant(terms.text(name)),
            Head::Truth(truth) => self.text += if truth { "true" } else { "false" },
            Head::Predicate(name) if arguments.is_empty() => {
                self.text += &token::predicate(symbol(name))
            }
            Head::Predicate(name) => self.list(&token::predicate(symbol(name)), arguments),
            Head::Function(name) => self.list(&token::function(symbol(name)), arguments),
            Head::Record(record) => self.record(record, arguments),
            Head::Agent => self.list("agent-identifier :name", arguments),
            Head::Quote => self.term(arguments[0]),
            Head::Operator(operator) if operator.is_quantifier() => {
                self.binder(
                    &format!("{} ?x{}", operator.name(), self.variables + 1),
                    1,
                    arguments,
                );
            }
            Head::Operator(operator @ (Operator::Done | Operator::Feasible))
                if terms.head(arguments[1]) == Head::Truth(true) =>
            {
                self.list(operator.name(), &arguments[..1]);
            }
            Head::Operator(operator) => self.list(operator.name(), arguments),
            Head::Reference(operator, variables) => {
                self.binder(operator.name(), variables, arguments)
            }
            Head::Bound { distance, index } => {
                let outside = self
                    .binders
                    .iter()
                    .rev()
                    .nth(distance as usize)
                    .copied()
                    .unwrap_or(0);
                self.text += &format!("?x{}", outside + index + 1);
            }
            Head::Variable(number) => self.text += &format!("?v{}", number + 1),
            Head::Unknown => self.text += "unknown",
        }
    }

    fn list(&mut self, head: &str, arguments: &[Term]) {
        self.text.push('(');
        self.text += head;
        arguments.iter().for_each(|argument| self.item(*argument));
        self.text.push(')');
    }

    fn item(&mut self, item: Term) {
        if self.text.len() < self.limit {
            self.text.push(' ');
            deeper(|| self.term(item));
        }
    }

    fn binder(&mut self, head: &str, variables: u32, operands: &[Term]) {
        self.binders.push(self.variables);
        self.variables += variables;
        self.list(head, operands);
        self.variables -= variables;
        self.binders.pop();
    }

    fn record(&mut self, record: u32, values: &[Term]) {
        let (record, order) = self.terms.record(record);
        self.text.push('(');
        self.text += &token::function(self.terms.spelling(Space::Symbol, record.symbol));
        for &position in order {
            self.text += " :";
            self.text += &constant(
                self.terms
                    .spelling(Space::Parameter, record.parameters[position]),
            );
            self.item(values[position]);
        }
        self.text.push(')');
    }
}
