//! The values that overrides give, written as SEM's literals.

use crate::ir::{RecordId, Type};
use crate::primitives::{self, COLORS};
use crate::runtime::word::NULL;
use crate::runtime::{Outcome, Schema, State, Word};

/// A record may hold a list of its own kind, so its type does not limit the nesting.
const MAX_DEPTH: usize = 100;

/// A value that is not on any run's heap yet.
#[derive(Clone)]
pub(super) enum Literal {
    Word(Word),
    Text(String),
    List(Vec<Literal>),
    Record(Vec<Literal>),
}

/// The part of a text that does not fit, and what should have stood there.
pub(super) struct Misfit<'a> {
    pub expected: String,
    pub found: &'a str,
}

impl Literal {
    /// A string that stands alone needs no quotes, since shells take them away.
    pub fn parse<'a>(schema: &Schema, ty: &Type, text: &'a str) -> Result<Self, Misfit<'a>> {
        let mut reader = Reader { schema, rest: text };
        match ty {
            Type::String => {
                let quoted = reader.quoted().filter(|_| reader.rest.trim().is_empty());
                Ok(Self::Text(quoted.unwrap_or_else(|| text.into())))
            }
            Type::List(_) | Type::Array(_) | Type::Record(_) => {
                let literal = reader.value(ty, 0)?;
                match reader.rest.trim() {
                    "" => Ok(literal),
                    _ => Err(reader.misfit("nothing more")),
                }
            }
            _ => plain(schema, ty, text.trim()),
        }
    }

    /// Nothing is collected meanwhile, so after a failure the caller collects and starts again.
    pub fn build(&self, state: &mut State) -> Outcome {
        match self {
            Self::Word(word) => Ok(*word),
            Self::Text(text) => state.heap.new_string(text.clone()),
            Self::List(elements) => {
                let list = state.heap.new_list()?;
                state.heap.refill(list, elements.len())?;
                for element in elements {
                    let element = element.build(state)?;
                    state.heap.list_mut(list).push(element);
                }
                Ok(list)
            }
            Self::Record(fields) => {
                let record = state.heap.new_block(fields.len())?;
                for (offset, field) in fields.iter().enumerate() {
                    let field = field.build(state)?;
                    state.heap.store(record, offset, field);
                }
                Ok(record)
            }
        }
    }
}

/// Whether the type has literals.
pub(super) fn can_be_written(ty: &Type) -> bool {
    match ty {
        Type::List(element) | Type::Array(element) => can_be_written(element),
        _ => ty.is_scalar() || matches!(ty, Type::Color | Type::Object | Type::Record(_)),
    }
}

/// A value that is one word of text, and one word in a run.
fn plain<'a>(schema: &Schema, ty: &Type, text: &'a str) -> Result<Literal, Misfit<'a>> {
    let (word, expected) = match ty {
        Type::Integer => (
            text.parse::<i64>().ok().map(|integer| integer as Word),
            "an integer".into(),
        ),
        Type::Double => {
            let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
            (number.map(f64::to_bits), "a double".into())
        }
        Type::Boolean => (
            text.parse::<bool>().ok().map(Word::from),
            one_of(["true", "false"]),
        ),
        Type::Object => ((text == "null").then_some(NULL), "`null`".into()),
        Type::Color => (
            primitives::color(text).map(Word::from),
            one_of(COLORS.iter().map(|color| color.0)),
        ),
        Type::Enumeration(id) => {
            let symbols = &schema.model.enumerations[id.index()].symbols;
            let position = symbols.iter().position(|symbol| symbol == text);
            (
                position.map(|position| schema.symbol(*id, position)),
                one_of(symbols.iter().map(String::as_str)),
            )
        }
        _ => (
            None,
            format!(
                "a value of type {}, which has no literals",
                ty.name(&schema.model)
            ),
        ),
    };
    word.map(Literal::Word).ok_or(Misfit {
        expected,
        found: text,
    })
}

fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().collect();
    format!("one of `{}`", names.join("`, `"))
}

struct Reader<'s, 'a> {
    schema: &'s Schema,
    rest: &'a str,
}

impl<'a> Reader<'_, 'a> {
    fn value(&mut self, ty: &Type, depth: usize) -> Result<Literal, Misfit<'a>> {
        match ty {
            _ if depth > MAX_DEPTH => Err(self.misfit("a value that nests less deeply")),
            Type::List(element) => self.sequence(["{", "}"], element, depth),
            Type::Array(element) => self.sequence(["[|", "|]"], element, depth),
            Type::Record(record) => self.record(*record, depth),
            Type::String => {
                (self.quoted().map(Literal::Text)).ok_or_else(|| self.misfit("a string in quotes"))
            }
            // A program that writes a list cannot tell its symbols from its strings.
            Type::Enumeration(_) | Type::Color => {
                let (is_quoted, word) = (self.take("\""), self.word());
                if is_quoted && !self.take("\"") {
                    return Err(self.misfit("a closing quote"));
                }
                plain(self.schema, ty, word)
            }
            _ => {
                let word = self.word();
                plain(self.schema, ty, word)
            }
        }
    }

    fn sequence(
        &mut self,
        [open, close]: [&str; 2],
        element: &Type,
        depth: usize,
    ) -> Result<Literal, Misfit<'a>> {
        if !self.take(open) {
            return Err(self.misfit(format!("`{open}…{close}`")));
        }
        let mut elements = Vec::new();
        while !self.take(close) {
            if !elements.is_empty() && !self.take(",") {
                return Err(self.misfit(format!("`,` or `{close}`")));
            }
            elements.push(self.value(element, depth + 1)?);
        }
        Ok(Literal::List(elements))
    }

    /// The fields come in order, or each with its label. The type's name may be left out.
    fn record(&mut self, id: RecordId, depth: usize) -> Result<Literal, Misfit<'a>> {
        let schema = self.schema;
        let record = &schema.model.records[id.index()];
        let names = || record.fields.iter().map(|(name, _)| name.as_str());
        let whole = self.misfit(format!(
            "`{}({})`",
            record.name,
            Vec::from_iter(names()).join(", ")
        ));
        self.take(&record.name);
        if !self.take("(") {
            return Err(whole);
        }
        let mut fields = vec![None; record.fields.len()];
        for position in 0..fields.len() {
            if position > 0 && !self.take(",") {
                return Err(whole);
            }
            let start = self.rest;
            let label = Some(self.word()).filter(|_| self.take(":"));
            let field = match label {
                Some(label) => names()
                    .position(|name| name == label)
                    .ok_or_else(|| Misfit {
                        expected: one_of(names()),
                        found: label,
                    })?,
                None => {
                    self.rest = start;
                    position
                }
            };
            fields[field] = Some(self.value(&record.fields[field].1, depth + 1)?);
        }
        let fields: Option<_> = fields.into_iter().collect();
        fields
            .filter(|_| self.take(")"))
            .map(Literal::Record)
            .ok_or(whole)
    }

    fn quoted(&mut self) -> Option<String> {
        let mut characters = self.rest.trim_start().strip_prefix('"')?.chars();
        let mut text = String::new();
        loop {
            text.push(match characters.next()? {
                '"' => break,
                '\\' => match characters.next()? {
                    'n' => '\n',
                    't' => '\t',
                    escaped @ ('"' | '\\') => escaped,
                    _ => return None,
                },
                character => character,
            });
        }
        self.rest = characters.as_str();
        Some(text)
    }

    fn word(&mut self) -> &'a str {
        let end = self.rest.find([',', ':', '(', ')', '{', '}', '|', '"']);
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        word.trim()
    }

    fn take(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn misfit(&self, expected: impl Into<String>) -> Misfit<'a> {
        Misfit {
            expected: expected.into(),
            found: self.rest.trim(),
        }
    }
}
