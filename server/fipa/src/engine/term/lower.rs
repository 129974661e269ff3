//! Lowers a checked expression to an interned term.

use simlens_sim::deeper;

use super::{Arguments, Head, Name, Record, Space, Term, Terms};
use crate::scope::{Scope, quantified_variable};
use crate::syntax::token::canonical_number;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Operator, Place};

struct Lowering<'a, 't> {
    terms: &'t mut Terms,
    /// For each variable, the number of binders outside its own, and its position in that.
    scope: Scope<'a, (u32, u32)>,
    binders: u32,
}

impl Terms {
    pub fn lower(&mut self, expr: &Expr, place: Place) -> Term {
        Lowering {
            terms: self,
            scope: Scope::default(),
            binders: 0,
        }
        .expr(expr, place)
    }
}

impl<'a> Lowering<'a, '_> {
    fn expr(&mut self, expr: &'a Expr, place: Place) -> Term {
        let head = match expr.kind {
            Kind::List => return deeper(|| self.list(expr, place)),
            Kind::Variable => self.variable(expr),
            Kind::Number => Head::Number(
                self.terms
                    .store(&canonical_number(&expr.text).unwrap_or_default()),
            ),
            Kind::Date => Head::Date(self.terms.store(&expr.text.to_ascii_uppercase())),
            _ if place == Place::Term => Head::Text(self.terms.store(&expr.text)),
            _ => expr
                .truth()
                .map_or_else(|| Head::Predicate(self.symbol(expr)), Head::Truth),
        };
        self.terms.make(head, [])
    }

    fn variable(&mut self, variable: &Expr) -> Head {
        let Some(position) = self.scope.position(&variable.text) else {
            return Head::Unknown;
        };
        let (outside, index) = *self.scope.at(position);
        Head::Bound {
            distance: self.binders - outside - 1,
            index,
        }
    }

    fn symbol(&mut self, symbol: &Expr) -> Name {
        self.terms.name(Space::Symbol, &symbol.text)
    }

    fn list(&mut self, list: &'a Expr, place: Place) -> Term {
        if let Some(operator) = list.operator().filter(|operator| operator.fits(place)) {
            return self.operation(list, operator);
        }
        let Some(symbol) = list.head().map(|head| self.symbol(head)) else {
            return self.terms.make(Head::Unknown, []);
        };
        if list.parameters().next().is_some() {
            return self.record(list, symbol);
        }
        let arguments: Arguments = list
            .operands()
            .iter()
            .map(|argument| self.expr(argument, Place::Term))
            .collect();
        let head = if place == Place::Term {
            Head::Function(symbol)
        } else {
            Head::Predicate(symbol)
        };
        self.terms.make(head, arguments)
    }

    fn operation(&mut self, list: &'a Expr, operator: Operator) -> Term {
        if let Some(variable) = quantified_variable(list) {
            let operands = self.binding(&[variable], list, operator);
            return self.terms.apply(operator, operands);
        }
        if operator.is_referential() {
            let described = self.scope.described(list.operands());
            let variables = [described.of_term, described.existential].concat();
            let operands = self.binding(&variables, list, operator);
            return self
                .terms
                .make(Head::Reference(operator, variables.len() as u32), operands);
        }
        let mut operands = self.operands(list, operator);
        match (operator, &mut operands[..]) {
            (Operator::Done | Operator::Feasible, [_]) => {
                operands.push(self.terms.make(Head::Truth(true), []))
            }
            (_, [_, formula]) if operator.is_modal() => {
                *formula = self.terms.make(Head::Quote, [*formula])
            }
            _ => {}
        }
        self.terms.apply(operator, operands)
    }

    fn binding(&mut self, variables: &[&'a Expr], list: &'a Expr, operator: Operator) -> Arguments {
        let outer = self.scope.len();
        for (index, variable) in variables.iter().enumerate() {
            self.scope
                .bind(&variable.text, (self.binders, index as u32));
        }
        self.binders += 1;
        let operands = self.operands(list, operator);
        self.binders -= 1;
        self.scope.leave(outer);
        operands
    }

    fn operands(&mut self, list: &'a Expr, operator: Operator) -> Arguments {
        let placed = list
            .operands()
            .iter()
            .enumerate()
            .map(|(position, operand)| (operand, operator.place(position)));
        placed
            .filter(|(_, place)| *place != Place::Binder)
            .map(|(operand, place)| self.expr(operand, place))
            .collect()
    }

    fn record(&mut self, list: &'a Expr, symbol: Name) -> Term {
        if let Some(name) = list
            .parameter("name")
            .filter(|_| list.has_head("agent-identifier"))
        {
            let name = self.expr(name, Place::Term);
            return self.terms.make(Head::Agent, [name]);
        }
        let mut fields = Vec::new();
        for (written, (name, value)) in list.parameters().enumerate() {
            fields.push((
                self.terms.name(Space::Parameter, &name.text),
                self.expr(value, Place::Term),
                written,
            ));
        }
        let terms = &mut *self.terms;
        fields.sort_by(|one, other| {
            terms
                .text(one.0)
                .cmp(terms.text(other.0))
                .then_with(|| terms.compare(one.1, other.1))
        });
        let record = Record {
            symbol,
            parameters: fields.iter().map(|field| field.0).collect(),
        };
        let entry = terms.records.entry(record);
        let head = Head::Record(entry.index() as u32);
        entry.or_insert_with(|| {
            let mut order: Box<[usize]> = (0..fields.len()).collect();
            order.sort_by_key(|position| fields[*position].2);
            order
        });
        terms.make(head, fields.iter().map(|field| field.1))
    }
}
