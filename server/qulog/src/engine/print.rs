//! Writes values as text.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_sim::Budget;

use super::value::{Atom, Atoms, Overrun, Store, Value};
use crate::syntax::literal::{
    acts_as_operator, is_operator, write_atom, write_float, write_quoted,
};

/// The length of a value in a message, or on a line of the debugger.
const BRIEF: usize = 200;

pub struct Printer<'a> {
    store: &'a Store,
    atoms: &'a Atoms,
    budget: &'a Budget,
    /// The names of unbound variables. Others are numbered within each value.
    pub names: FxHashMap<Value, Arc<str>>,
    /// Whether the text must read back as the same value wherever it is put: floats keep all their
    /// digits, and operators are quoted.
    pub exact: bool,
    pub text: String,
}

enum Piece<'a> {
    Value(Value),
    Text(&'static str),
    /// What follows an element of a list.
    Rest(Value),
    /// What follows an argument.
    Arguments(&'a [Value]),
}

impl<'a> Printer<'a> {
    pub fn new(store: &'a Store, atoms: &'a Atoms, budget: &'a Budget) -> Self {
        Self {
            store,
            atoms,
            budget,
            names: FxHashMap::default(),
            exact: false,
            text: String::new(),
        }
    }

    pub fn write(&mut self, value: Value) -> Result<(), Overrun> {
        self.write_within(value, self.budget.max_memory / 8)
    }

    pub fn whole(mut self, value: Value) -> Result<String, Overrun> {
        self.write(value).map(|()| self.text)
    }

    pub fn brief(self, value: Value) -> String {
        self.within(value, BRIEF)
    }

    /// Cut after about `limit` bytes.
    pub fn within(mut self, value: Value, limit: usize) -> String {
        if self.write_within(value, limit).is_err() {
            self.text.truncate(self.text.floor_char_boundary(limit));
            self.text.push('…');
        }
        self.text
    }

    fn write_within(&mut self, value: Value, limit: usize) -> Result<(), Overrun> {
        let mut numbers = FxHashMap::default();
        let mut pending = vec![Piece::Value(value)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => self.text.push_str(text),
                Piece::Value(value) => {
                    self.open(self.store.resolve(value), &mut pending, &mut numbers)
                }
                Piece::Arguments([next, rest @ ..]) => pending.extend([
                    Piece::Arguments(rest),
                    Piece::Value(*next),
                    Piece::Text(", "),
                ]),
                Piece::Arguments([]) => {}
                Piece::Rest(rest) => match self.store.resolve(rest) {
                    Value::Nil => {}
                    Value::Cons(address) => {
                        pending.extend(self.element(address).into_iter().chain([Piece::Text(", ")]))
                    }
                    tail => pending.extend([Piece::Value(tail), Piece::Text(",..")]),
                },
            }
            // A brief text is also wanted of a run that has been interrupted.
            if self.text.len() > limit || (self.text.len() > BRIEF && self.budget.poll().is_err()) {
                return Err(Overrun);
            }
        }
        Ok(())
    }

    fn element(&self, address: usize) -> [Piece<'a>; 2] {
        [
            Piece::Rest(self.store.cells[address + 1]),
            Piece::Value(self.store.cells[address]),
        ]
    }

    /// Writes the start of a value, and leaves the rest in `pending`, last first.
    fn open(
        &mut self,
        value: Value,
        pending: &mut Vec<Piece<'a>>,
        numbers: &mut FxHashMap<Value, usize>,
    ) {
        let text = &mut self.text;
        match value {
            Value::Integer(integer) => _ = write!(text, "{integer}"),
            Value::Float(bits) if self.exact => _ = write!(text, "{:?}", f64::from_bits(bits)),
            Value::Float(bits) => write_float(text, f64::from_bits(bits)),
            Value::Atom(atom) if self.exact && acts_as_operator(self.atoms.name(atom)) => {
                write_quoted(text, self.atoms.name(atom), '\'')
            }
            Value::Atom(atom) => write_atom(text, self.atoms.name(atom)),
            Value::String(index) => write_quoted(text, &self.store.strings[index], '"'),
            Value::Variable(_) => {
                let next = numbers.len() + 1;
                match self.names.get(&value) {
                    Some(name) => text.push_str(name),
                    None => _ = write!(text, "_{}", numbers.entry(value).or_insert(next)),
                }
            }
            Value::Cons(address) => {
                text.push('[');
                pending.push(Piece::Text("]"));
                pending.extend(self.element(address));
            }
            Value::Compound(address) => {
                let (name, arguments) = self.store.parts(address);
                match self.store.set_elements(value) {
                    Some(elements) => {
                        text.push('{');
                        pending.push(Piece::Text("}"));
                        let pieces = elements
                            .into_iter()
                            .flat_map(|element| [Piece::Text(", "), Piece::Value(element)]);
                        pending.extend(pieces.skip(1).collect::<Vec<_>>().into_iter().rev());
                    }
                    None => self.open_compound(name, arguments, pending),
                }
            }
            Value::Nil | Value::Header(_) | Value::Link(_) => text.push_str("[]"),
        }
    }

    fn open_compound(&mut self, name: Atom, arguments: &'a [Value], pending: &mut Vec<Piece<'a>>) {
        let mut bracketed = |open, arguments: &'a [Value], close| {
            pending.push(Piece::Text(close));
            if let [first, rest @ ..] = arguments {
                pending.extend([Piece::Arguments(rest), Piece::Value(*first)]);
            }
            pending.push(Piece::Text(open));
        };
        let infix = |left: &Value, gap, right: &Value| {
            [
                Piece::Value(*right),
                Piece::Text(gap),
                Piece::Value(Value::Atom(name)),
                Piece::Text(gap),
                Piece::Value(*left),
            ]
        };
        match (name, arguments) {
            (Atoms::TUPLE, _) => bracketed("(", arguments, ")"),

            (Atoms::APPLY, [code, rest @ ..]) => {
                bracketed("(", rest, ")");
                pending.push(Piece::Value(*code));
            }
            (Atoms::AT | Atoms::COLON, [left, right]) => {
                pending.extend([
                    Piece::Value(*right),
                    Piece::Text(if name == Atoms::AT { "@" } else { ":" }),
                    Piece::Value(*left),
                ]);
            }
            (_, [left, right])
                if !self.exact
                    && (is_operator(self.atoms.name(name))
                        || &**self.atoms.name(name) == "mod") =>
            {
                pending.extend(infix(left, " ", right))
            }
            _ => {
                bracketed("(", arguments, ")");
                pending.push(Piece::Value(Value::Atom(name)));
            }
        }
    }
}
