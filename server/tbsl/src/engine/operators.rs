//! What the operators mean, for the machine and for the debugger's expressions alike.

use std::rc::Rc;

use simlens_base::did_you_mean;
use simlens_sim::Random;

use super::heap::{Heap, List, Object, Text};
use super::print;
use super::value::{Packed, Value};
use crate::arena::Id;
use crate::syntax::ast::{Ast, Operator};

/// A value whose string need not be in the heap.
#[derive(Clone)]
pub enum Datum {
    Number(f64),
    String(Text),
    Object(Id<Object>),
    List(Id<List>),
}

/// The error is a message for the user.
pub type Checked<T> = Result<T, String>;

impl Datum {
    pub fn of(value: Packed, heap: &Heap) -> Option<Self> {
        Some(match value.unpack() {
            Value::Number(number) => Self::Number(number),
            Value::String(id) => Self::String(heap.strings[id].clone()),
            Value::Object(id) => Self::Object(id),
            Value::List(id) => Self::List(id),
            Value::Unset => return None,
        })
    }

    pub fn truth(holds: bool) -> Self {
        Self::Number(f64::from(u8::from(holds)))
    }

    pub fn in_prose(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::String(_) => "a string",
            Self::Object(_) => "an object",
            Self::List(_) => "a list",
        }
    }

    /// The bytes of its string.
    pub fn length(&self) -> usize {
        if let Self::String(text) = self {
            text.len()
        } else {
            0
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Number(_) | Self::String(_))
    }

    pub fn number(&self, user: &str) -> Checked<f64> {
        if let Self::Number(number) = self {
            Ok(*number)
        } else {
            Err(self.unfit(user, "a number"))
        }
    }

    pub fn object(&self, user: &str) -> Checked<Id<Object>> {
        if let Self::Object(object) = self {
            Ok(*object)
        } else {
            Err(self.unfit(user, "an object"))
        }
    }

    pub fn list(&self, user: &str) -> Checked<Id<List>> {
        if let Self::List(list) = self {
            Ok(*list)
        } else {
            Err(self.unfit(user, "a list"))
        }
    }

    pub fn condition(&self) -> Checked<bool> {
        match self {
            Self::Number(number) => Ok(*number != 0.0),
            _ => Err(format!(
                "a condition is a number, but this is {}",
                self.in_prose()
            )),
        }
    }

    fn unfit(&self, user: &str, wanted: &str) -> String {
        format!("`{user}` needs {wanted}, but is given {}", self.in_prose())
    }
}

pub fn binary(operator: Operator, left: &Datum, right: &Datum) -> Checked<Datum> {
    let symbol = operator.symbol();
    match (operator, left, right) {
        (_, Datum::Number(left), Datum::Number(right)) => arithmetic(operator, *left, *right),
        (Operator::Add, Datum::String(left), Datum::String(right)) => Ok(Datum::String(Rc::new(
            [left.as_str(), right.as_str()].concat(),
        ))),
        (Operator::Compare(comparison), Datum::String(left), Datum::String(right)) => {
            Ok(Datum::truth(comparison.holds(left.cmp(right))))
        }
        _ => Err(format!(
            "`{symbol}` takes two numbers{}, but is given {} and {}",
            if operator.takes_strings() {
                " or two strings"
            } else {
                ""
            },
            left.in_prose(),
            right.in_prose(),
        )),
    }
}

fn arithmetic(operator: Operator, left: f64, right: f64) -> Checked<Datum> {
    let result = match operator {
        Operator::Or => return Ok(Datum::truth(left != 0.0 || right != 0.0)),
        Operator::And => return Ok(Datum::truth(left != 0.0 && right != 0.0)),
        Operator::Compare(comparison) => {
            return Ok(Datum::truth(
                left.partial_cmp(&right)
                    .is_some_and(|order| comparison.holds(order)),
            ));
        }
        Operator::Divide if right == 0.0 => return Err("division by zero".into()),
        Operator::Divide => left / right,
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
    };
    if !result.is_finite() {
        return Err(format!(
            "the result of `{}` is too large for a number",
            operator.symbol()
        ));
    }
    Ok(Datum::Number(result))
}

pub fn random(stream: &mut Random, low: &Datum, high: &Datum) -> Checked<Datum> {
    let (low, high) = (low.number("Random")?, high.number("Random")?);
    if low > high {
        let (low, high) = (print::number(low), print::number(high));
        return Err(format!(
            "`Random` needs its low end first, but {low} is above {high}"
        ));
    }
    Ok(Datum::Number(stream.between(low, high)))
}

pub fn missing_attribute(ast: &Ast, object: &Object, name: &str) -> String {
    let present = object
        .attributes
        .iter()
        .map(|(name, _)| ast.names.text(*name));
    let owner = ast.variable_name(object.variable);
    format!(
        "`{owner}` has no attribute `{name}` at this point{}",
        did_you_mean(name, present)
    )
}

pub fn used_too_early(name: &str) -> String {
    format!("`{name}` is used before its definition has run")
}
