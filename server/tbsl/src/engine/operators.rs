//! What the operators mean, for the machine and for the debugger's expressions alike.

use std::rc::Rc;

use simlens_base::did_you_mean;
use simlens_sim::Random;

use super::heap::{Heap, List, Object, Text};
use super::print;
use super::value::{Packed, Value};
use crate::arena::Id;
use crate::primitive::{Primitive, remainder};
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

    /// The value in a table.
    pub fn observed(&self) -> simlens_sim::Value {
        match self {
            Self::Number(value) => simlens_sim::Value::Number {
                value: *value,
                text: print::number(*value),
            },
            Self::String(text) => simlens_sim::Value::Text(text.to_string()),
            Self::Object(_) | Self::List(_) => simlens_sim::Value::Missing,
        }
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

    pub fn string(&self, user: &str) -> Checked<&Text> {
        match self {
            Self::String(text) => Ok(text),
            _ => Err(self.unfit(user, "a string")),
        }
    }

    pub fn scalar(self, user: &str) -> Checked<Self> {
        match self {
            Self::Number(_) | Self::String(_) => Ok(self),
            _ => Err(self.unfit(user, "a number or a string")),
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
        Operator::Divide | Operator::Remainder if right == 0.0 => {
            return Err("division by zero".into());
        }
        Operator::Divide => left / right,
        Operator::Remainder => remainder(left, right),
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

/// A primitive with one argument is given it twice.
pub fn apply(
    primitive: Primitive,
    first: &Datum,
    second: &Datum,
    stream: &mut Random,
) -> Checked<Datum> {
    let name = primitive.name();
    if primitive == Primitive::Text {
        return Ok(match first.clone().scalar(name)? {
            Datum::Number(number) => Datum::String(Rc::new(print::number(number))),
            text => text,
        });
    }
    let (first, second) = (first.number(name)?, second.number(name)?);
    let result = primitive.compute(first, second, stream);
    if result.is_finite() {
        return Ok(Datum::Number(result));
    }
    let [a, b] = [first, second].map(print::number);
    Err(match primitive {
        Primitive::Random => format!("`Random` needs its low end first, but {a} is above {b}"),
        Primitive::Normal if second < 0.0 => {
            format!("`Normal` needs a standard deviation from 0, but is given {b}")
        }
        Primitive::Sqrt => format!("`Sqrt` needs a number from 0, but is given {a}"),
        Primitive::Ln => format!("`Ln` needs a number above 0, but is given {a}"),
        Primitive::Pow if result.is_nan() || first == 0.0 => {
            format!("{a} to the power {b} is not a number")
        }
        _ => format!("the result of `{name}` is too large for a number"),
    })
}

/// `list.Get(index)`.
pub fn member(heap: &Heap, list: &Datum, index: &Datum) -> Checked<Datum> {
    let (objects, index) = (&heap.lists[list.list("Get")?].objects, index.number("Get")?);
    let is_whole = index >= 0.0 && index.fract() == 0.0;
    let found = objects.get(index as usize).filter(|_| is_whole);
    found.map(|object| Datum::Object(*object)).ok_or_else(|| {
        let index = print::number(index);
        match objects.len().checked_sub(1) {
            Some(last) => {
                format!("`Get` needs a whole number from 0 to {last}, but is given {index}")
            }
            None => format!("`Get` is given {index}, but the list is empty"),
        }
    })
}

/// Refuses a bound of a range from which counting would skip or stand still.
pub fn check_bound(bound: &Datum) -> Checked<()> {
    const LARGEST: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let bound = bound.number("..")?;
    let problem = match () {
        _ if bound.fract() != 0.0 => "whole numbers",
        _ if bound.abs() >= LARGEST => "numbers of at most 15 digits",
        _ => return Ok(()),
    };
    Err(format!(
        "`..` needs {problem}, but is given {}",
        print::number(bound)
    ))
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
