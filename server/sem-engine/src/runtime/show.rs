//! Values as text, as `Print` writes them.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use simlens_sim::words::counted;

use super::heap::full;
use super::word::{NULL, Word, double};
use super::{Object, Outcome, State};
use crate::ir::{ClassId, Type};
use crate::primitives::PRINTED_COLORS;

/// How much text is written between two looks at the budget.
const CHUNK: usize = 1 << 16;

/// The text of every function.
pub(crate) const FUNCTION: &str = "<function>";

/// Appends a value, a string bare. A failure leaves `out` as it was.
pub(crate) fn append(state: &State, ty: &Type, value: Word, out: &mut String) -> Outcome<()> {
    let start = out.len();
    let outcome = if *ty == Type::String {
        let text = state.text(value);
        make_room(state, out, text.len()).map(|()| out.push_str(text))
    } else {
        let mut writer = Writer::new(state, out);
        writer.value(ty, value);
        writer.finish()
    };
    outcome.inspect_err(|_| out.truncate(start))
}

/// A value with its strings quoted, cut short with `…` past `length` bytes.
pub(crate) fn brief(state: &State, ty: &Type, value: Word, length: usize) -> String {
    let mut out = String::new();
    let mut writer = Writer::new(state, &mut out);
    writer.value(ty, value);
    if !writer.write_up_to(length) || out.len() > length {
        out.truncate(out.floor_char_boundary(length));
        out.push('…');
    }
    out
}

/// Makes room for more text, within the memory budget.
pub(crate) fn make_room(state: &State, out: &mut String, bytes: usize) -> Outcome<()> {
    state.heap.admit(out.len() + bytes)?;
    out.try_reserve(bytes).or_else(|_| full())
}

/// Works without recursion, since records can nest to any depth through lists.
struct Writer<'a> {
    state: &'a State,
    out: &'a mut String,
    /// The lists and records that are begun, each with the position of its next part.
    open: Vec<(&'a Type, Word, usize)>,
    open_lists: FxHashSet<Word>,
}

impl<'a> Writer<'a> {
    fn new(state: &'a State, out: &'a mut String) -> Self {
        Self {
            state,
            out,
            open: Vec::new(),
            open_lists: FxHashSet::default(),
        }
    }

    fn finish(&mut self) -> Outcome<()> {
        while !self.write_up_to(self.out.len() + CHUNK) {
            self.state.poll()?;
            make_room(self.state, self.out, 2 * CHUNK)?;
        }
        Ok(())
    }

    /// Tells whether all is written.
    fn write_up_to(&mut self, length: usize) -> bool {
        while self.out.len() <= length
            && let Some((ty, whole, done)) = self.open.pop()
        {
            match self.next_part(ty, whole, done) {
                Some((part_type, part, next)) => {
                    self.open.push((ty, whole, next));
                    self.out.push_str(match ty {
                        _ if done == 0 => "",
                        Type::Dict(_) if done % 2 == 1 => ":",
                        Type::Field(_) if done % self.state.heap.field_extent(whole)[0] == 0 => {
                            "},{"
                        }
                        _ => ",",
                    });
                    self.value(part_type, part);
                }
                None => {
                    self.open_lists.remove(&whole);
                    self.out.push_str(brackets(ty).1);
                }
            }
        }
        self.open.is_empty()
    }

    /// The part at a position, and the position after it. In a dictionary, the position of a key
    /// is twice the number of its entry, and its value comes next.
    fn next_part(&self, ty: &'a Type, whole: Word, at: usize) -> Option<(&'a Type, Word, usize)> {
        let Type::Dict(parts) = ty else {
            let (ty, part) = self.state.part(ty, whole, at)?;
            return Some((ty, part, at + 1));
        };
        let (entry, side) = (self.state.heap.entries(whole, at / 2).next()?, at % 2);
        let part = [entry.key, entry.value][side];
        Some((&parts[side], part, 2 * entry.number + side + 1))
    }

    /// Writes a plain value, or begins one with parts.
    fn value(&mut self, ty: &'a Type, value: Word) {
        let schema = &self.state.schema;
        let out = &mut *self.out;
        _ = match ty {
            Type::Void => write!(out, "void"),
            Type::Integer => write!(out, "{}", value as i64),
            Type::Double => write!(out, "{:?}", double(value)),
            Type::Boolean => write!(out, "{}", value != 0),
            Type::String => return quote(self.state.text(value), out),
            Type::Activity => match (value as usize).checked_sub(1) {
                Some(name) => write!(out, "{}", schema.model.activity_names[name]),
                None => write!(out, "entry"),
            },
            Type::Color => match PRINTED_COLORS
                .iter()
                .find(|&&(_, color)| Word::from(color) == value)
            {
                Some((name, _)) => write!(out, "{name}"),
                None => write!(
                    out,
                    "color({},{},{})",
                    value >> 16,
                    value >> 8 & 255,
                    value & 255
                ),
            },
            Type::Class => write!(out, "{}", schema.class_name(ClassId(value as u32))),
            Type::Template => write!(out, "^{}", schema.class_name(ClassId(value as u32))),
            Type::Object if value == NULL => write!(out, "null"),
            Type::Object => write!(out, "{}", self.state.name_of(Object(value))),
            Type::SpatialInfo => write!(out, "spatialinfo({})", self.state.name_of(Object(value))),
            Type::Enumeration(_) => write!(out, "{}", schema.symbol_name(value)),
            Type::Function(_) => write!(out, "{FUNCTION}"),
            Type::Network => {
                let links = self.state.networks.link_count(value);
                write!(out, "network({})", counted(links, "link"))
            }
            Type::List(_) | Type::Array(_) | Type::Dict(_) if !self.open_lists.insert(value) => {
                write!(out, "{}…{}", brackets(ty).0, brackets(ty).1)
            }
            Type::Position
            | Type::Record(_)
            | Type::List(_)
            | Type::Array(_)
            | Type::Field(_)
            | Type::Dict(_) => {
                self.open.push((ty, value, 0));
                let name = match ty {
                    Type::Position => "position",
                    Type::Record(record) => &schema.model.records[record.index()].name,
                    _ => "",
                };
                write!(out, "{name}{}", brackets(ty).0)
            }
        };
    }
}

fn brackets(ty: &Type) -> (&'static str, &'static str) {
    match ty {
        Type::List(_) => ("{", "}"),
        Type::Array(_) => ("[|", "|]"),
        Type::Field(_) => ("field({", "})"),
        Type::Dict(_) => ("dict(", ")"),
        _ => ("(", ")"),
    }
}

fn quote(text: &str, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            _ => out.push(character),
        }
    }
    out.push('"');
}
