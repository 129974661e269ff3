//! The built-ins that have no rules in `builtins.qlg`, and the steps that compiled forms are made of.

pub mod collections;
pub mod control;
mod input;
pub mod knowledge;
pub mod messages;
mod numbers;
pub mod output;
mod terms;
pub mod text;
mod threads;

use std::sync::Arc;

use simlens_sim::Host;

use super::execute::Arguments;
use super::heap::Heap;
use super::machine::{Machine, Outcome, Trap};
pub use super::remote::answers;
use super::value::{Atom, Stored, Value};
use super::{pedro, remote, teleor};

/// A function's value, or `None` for a relation that fails.
pub type Answer = Outcome<Option<Value>>;

pub type Native = fn(&mut Call<'_>) -> Answer;

pub const DONE: Answer = Ok(Some(Value::Nil));

pub struct Call<'a> {
    pub machine: &'a mut Machine,
    pub host: &'a mut dyn Host,
    pub name: &'a str,
    /// Resolved.
    pub arguments: Arguments,
}

/// The code behind a declaration in `builtins.qlg`.
pub fn find(name: &str) -> Option<Native> {
    let remote = || -> Option<Native> {
        Some(match name {
            "$load" => remote::load,
            "$reply" => remote::reply,
            "$refuse" => remote::refuse,
            _ => return None,
        })
    };
    let tables = [
        numbers::find,
        collections::find,
        text::find,
        terms::find,
        input::find,
        output::find,
        knowledge::find,
        threads::find,
        pedro::find,
        teleor::find,
    ];
    tables.iter().find_map(|find| find(name)).or_else(remote)
}

pub fn holds(truth: bool) -> Answer {
    Ok(truth.then_some(Value::Nil))
}

impl Call<'_> {
    pub fn heap(&mut self) -> &mut Heap {
        &mut self.machine.core.heap
    }

    pub fn wrong(&self, position: usize, wanted: &str) -> Trap {
        self.machine
            .wrong_value(self.name, wanted, self.arguments[position])
    }

    pub fn integer(&self, position: usize) -> Outcome<i64> {
        match self.arguments[position] {
            Value::Integer(integer) => Ok(integer),
            _ => Err(self.wrong(position, "an integer")),
        }
    }

    pub fn natural(&self, position: usize) -> Outcome<usize> {
        self.integer(position)?
            .try_into()
            .map_err(|_| self.wrong(position, "an integer from 0 up"))
    }

    pub fn number(&self, position: usize) -> Outcome<f64> {
        self.arguments[position]
            .number()
            .ok_or_else(|| self.wrong(position, "a number"))
    }

    pub fn atom(&self, position: usize) -> Outcome<Atom> {
        match self.arguments[position] {
            Value::Atom(atom) => Ok(atom),
            _ => Err(self.wrong(position, "an atom")),
        }
    }

    pub fn string(&self, position: usize) -> Outcome<Arc<str>> {
        match self.arguments[position] {
            Value::String(index) => Ok(self.machine.core.heap.strings[index].clone()),
            _ => Err(self.wrong(position, "a string")),
        }
    }

    pub fn list(&self, position: usize) -> Outcome<Vec<Value>> {
        self.machine
            .core
            .heap
            .elements(self.arguments[position])
            .ok_or_else(|| self.wrong(position, "a list"))
    }

    /// The number of elements of an argument that must be a set.
    pub fn set_size(&self, position: usize) -> Outcome<usize> {
        let size = self.machine.core.heap.set_size(self.arguments[position]);
        size.ok_or_else(|| self.wrong(position, "a set"))
    }

    pub fn saved(&self, position: usize) -> Outcome<Stored> {
        Ok(self.machine.core.heap.save(self.arguments[position])?)
    }

    pub fn printed(&self, position: usize) -> Outcome<String> {
        Ok(self
            .machine
            .printer(&self.machine.core.heap)
            .whole(self.arguments[position])?)
    }

    pub fn give_string(&mut self, text: impl Into<Arc<str>>) -> Answer {
        Ok(Some(self.heap().string(text)))
    }

    pub fn give_list(&mut self, elements: &[Value]) -> Answer {
        self.machine.reserve(2 * size_of_val(elements))?;
        Ok(Some(self.heap().list(elements)))
    }

    /// Gives an output its value.
    pub fn unify(&mut self, position: usize, value: Value) -> Answer {
        let output = self.arguments[position];
        holds(self.heap().unify(output, value))
    }

    pub fn unify_string(&mut self, position: usize, text: impl Into<Arc<str>>) -> Answer {
        let string = self.heap().string(text);
        self.unify(position, string)
    }

    /// The trap that raises `name(text)`.
    pub fn raise(&mut self, name: &str, text: impl Into<Arc<str>>) -> Trap {
        let text = self.heap().string(text);
        self.machine.exception(name, &[text])
    }

    pub fn domain_error(&mut self) -> Trap {
        self.machine.domain_error(self.name, &self.arguments)
    }
}
