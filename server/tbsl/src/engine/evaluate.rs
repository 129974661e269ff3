//! The debugger's expressions. They read the machine and cannot change it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use simlens_base::{Diagnostic, did_you_mean};
use simlens_sim::{Budget, Random, deeper};

use super::code::Code;
use super::machine::{Frame, Machine};
use super::operators::{self, Checked, Datum};
use crate::arena::Id;
use crate::syntax::ast::{Ast, Expression, ExpressionKind, Member, Operator, StatementKind, Use};
use crate::syntax::{self, FileItems, TbslSyntax};

/// An expression by itself.
pub struct Watch {
    ast: Ast,
    root: Id<Expression>,
}

/// A condition is asked for again and again, and is read only once.
#[derive(Clone, Default)]
pub struct Watches(RefCell<FxHashMap<String, Rc<Watch>>>);

struct Evaluator<'a> {
    code: &'a Code,
    machine: &'a Machine,
    watch: &'a Ast,
    /// For each use in the watch its value, unless it is a member of a list.
    variables: Vec<Option<Datum>>,
    /// A copy of the run's stream.
    random: Option<Random>,
    budget: &'a Budget,
}

pub fn evaluate(
    code: &Code,
    machine: &Machine,
    frame: Frame,
    text: &str,
    budget: &Budget,
) -> Checked<Datum> {
    let watch = machine.watches.read(text)?;
    let value = |used: &Use| {
        let name = used.member.is_none().then(|| watch.ast.text(used.word));
        name.map(|name| look_up(code, machine, frame, name))
            .transpose()
    };
    let variables = watch.ast.uses.iter().map(value).collect::<Checked<_>>()?;
    Evaluator {
        code,
        machine,
        watch: &watch.ast,
        variables,
        random: None,
        budget,
    }
    .value(watch.root)
}

fn look_up(code: &Code, machine: &Machine, frame: Frame, name: &str) -> Checked<Datum> {
    let ast = &code.ast;
    let visible = || ast.visible_at(code.ranges[frame.address].start());
    let Some(variable) = visible().find(|variable| ast.variable_name(*variable) == name) else {
        let advice = did_you_mean(name, visible().map(|variable| ast.variable_name(variable)));
        return Err(format!("unknown name `{name}`{advice}"));
    };
    let value = machine.stack[code.registers[variable.index()].at(frame.base)];
    Datum::of(value, &machine.heap).ok_or_else(|| operators::used_too_early(name))
}

impl Watches {
    const MOST: usize = 64;

    fn read(&self, text: &str) -> Checked<Rc<Watch>> {
        let mut known = self.0.borrow_mut();
        if let Some(watch) = known.get(text) {
            return Ok(watch.clone());
        }
        if known.len() == Self::MOST {
            known.clear();
        }
        let watch = Rc::new(Watch::read(text)?);
        known.insert(text.to_owned(), watch.clone());
        Ok(watch)
    }
}

impl Watch {
    fn read(text: &str) -> Checked<Self> {
        let items = FileItems::of_text(&TbslSyntax, &format!("Turns({text});"));
        if let Some(error) = syntax::diagnostics(&items).find(Diagnostic::is_error) {
            return Err(error.message);
        }
        let ast = syntax::link(&items);
        match ast.statements.first().map(|statement| &statement.kind) {
            Some(&StatementKind::Turns(Some(root))) if ast.statements.len() == 1 => {
                Ok(Self { ast, root })
            }
            _ => Err("expected one expression".into()),
        }
    }
}

impl Evaluator<'_> {
    fn value(&mut self, id: Id<Expression>) -> Checked<Datum> {
        self.budget
            .poll()
            .map_err(|_| "the expression takes too long")?;
        let heap = &self.machine.heap;
        Ok(match self.watch.expressions[id].kind {
            ExpressionKind::Number(number) => Datum::Number(number),
            ExpressionKind::String(ref text) => Datum::String(Rc::new(text.to_string())),
            ExpressionKind::Variable(used) => self.variable(used)?,
            ExpressionKind::Attribute { object, attribute } => {
                let (ast, name) = (&self.code.ast, self.watch.text(attribute));
                let object = &heap.objects[self.variable(object)?.object("->")?];
                let value = ast
                    .names
                    .find(name)
                    .and_then(|name| Datum::of(object.get(name)?, heap));
                value.ok_or_else(|| operators::missing_attribute(ast, object, name))?
            }
            ExpressionKind::Size(list) => {
                Datum::Number(heap.lists[self.variable(list)?.list("Size")?].objects.len() as f64)
            }
            ExpressionKind::Turn => Datum::Number(self.machine.clock.turns_begun as f64),
            ExpressionKind::Apply {
                primitive,
                arguments: [first, second],
                ..
            } => {
                let left = self.operand(first)?;
                let right = if first == second {
                    left.clone()
                } else {
                    self.operand(second)?
                };
                let stream = self
                    .random
                    .get_or_insert_with(|| self.machine.random.clone());
                operators::apply(primitive, &left, &right, stream)?
            }
            ExpressionKind::Negate(operand) => Datum::Number(-self.operand(operand)?.number("-")?),
            ExpressionKind::Not(operand) => Datum::truth(!self.operand(operand)?.condition()?),
            ExpressionKind::Binary(operator, left, right) => self.binary(operator, left, right)?,
            ExpressionKind::Invalid => return Err("expected one expression".into()),
        })
    }

    fn operand(&mut self, id: Id<Expression>) -> Checked<Datum> {
        deeper(|| self.value(id))
    }

    fn variable(&mut self, used: Id<Use>) -> Checked<Datum> {
        let Some(Member {
            list,
            index: Some(index),
        }) = self.watch.uses[used].member
        else {
            let value = self.variables[used.index()].clone();
            return value.ok_or_else(|| "expected one expression".into());
        };
        let (list, index) = (self.variable(list)?, self.operand(index)?);
        operators::member(&self.machine.heap, &list, &index)
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: Id<Expression>,
        right: Id<Expression>,
    ) -> Checked<Datum> {
        let left = self.operand(left)?;
        match operator {
            Operator::And if !left.condition()? => return Ok(Datum::truth(false)),
            Operator::Or if left.condition()? => return Ok(Datum::truth(true)),
            _ => {}
        }
        let right = self.operand(right)?;
        if operator == Operator::Add && left.length() + right.length() > self.budget.max_memory {
            return Err(self.budget.memory_message());
        }
        operators::binary(operator, &left, &right)
    }
}
