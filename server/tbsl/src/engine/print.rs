//! Values as `Print` writes them.

use simlens_sim::{Budget, Host, Stop};

use super::heap::{Heap, Object};
use super::value::{Packed, Value};
use crate::syntax::ast::Ast;

/// Output is handed over in pieces of about this many bytes, however long a line or a list is.
const PIECE: usize = 1 << 16;

pub struct Printer<'a> {
    ast: &'a Ast,
    heap: &'a Heap,
    budget: &'a Budget,
    host: &'a mut dyn Host,
    pending: String,
}

impl<'a> Printer<'a> {
    pub fn new(ast: &'a Ast, heap: &'a Heap, budget: &'a Budget, host: &'a mut dyn Host) -> Self {
        Self {
            ast,
            heap,
            budget,
            host,
            pending: String::new(),
        }
    }

    /// An object or a list must be the only value.
    pub fn print(mut self, values: &[Packed]) -> Result<(), Stop> {
        let heap = self.heap;
        match values.first().map(|first| first.unpack()) {
            Some(Value::Object(object)) => self.object(&heap.objects[object])?,
            Some(Value::List(list)) => {
                heap.lists[list]
                    .objects
                    .iter()
                    .try_for_each(|object| self.object(&heap.objects[*object]))?;
            }
            _ => {
                values
                    .iter()
                    .try_for_each(|value| self.scalar(*value, ""))?;
                self.pending.push('\n');
            }
        }
        if !self.pending.is_empty() {
            self.host.print(&self.pending);
        }
        Ok(())
    }

    fn object(&mut self, object: &Object) -> Result<(), Stop> {
        self.write(&[self.ast.variable_name(object.variable), ":"])?;
        for (position, (name, value)) in object.attributes.iter().enumerate() {
            self.write(&[
                if position == 0 { " " } else { ", " },
                self.ast.names.text(*name),
                "=",
            ])?;
            self.scalar(*value, "\"")?;
        }
        self.write(&["\n"])
    }

    fn scalar(&mut self, value: Packed, quote: &str) -> Result<(), Stop> {
        match value.unpack() {
            Value::Number(value) => self.write(&[&number(value)]),
            Value::String(text) => self.write(&[quote, &self.heap.strings[text], quote]),
            Value::Object(_) | Value::List(_) | Value::Unset => Ok(()),
        }
    }

    fn write(&mut self, parts: &[&str]) -> Result<(), Stop> {
        for part in parts {
            if self.pending.len() + part.len() <= PIECE {
                self.pending.push_str(part);
                continue;
            }
            self.host.print(&std::mem::take(&mut self.pending));
            self.host.print(part);
            self.budget.poll()?;
        }
        Ok(())
    }
}

/// At most 15 significant digits, no exponent, no trailing zeros, and no sign on 0.
pub fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return (value as i64).to_string();
    }
    let scientific = format!("{:.14e}", value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let digits = mantissa.replace('.', "");
    let digits = digits.trim_end_matches('0');
    let sign = if value < 0.0 { "-" } else { "" };
    let before_point = exponent.parse::<isize>().unwrap_or(0) + 1;
    match usize::try_from(before_point) {
        Ok(0) | Err(_) => format!(
            "{sign}0.{}{digits}",
            "0".repeat(before_point.unsigned_abs())
        ),
        Ok(whole) if whole >= digits.len() => format!("{sign}{digits:0<whole$}"),
        Ok(whole) => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
    }
}
