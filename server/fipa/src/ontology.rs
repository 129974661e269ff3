//! Ontologies: the concepts, actions and predicates that the contents of messages may use.
//!
//! An ontology is an SL file whose first comment names it. `reader` reads such a file,
//! `lookup` finds those that a log names, and `draft` writes one from the messages of a log.

mod draft;
mod lookup;
mod reader;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use simlens_base::{FileRange, SourceFile, TextRange};
use simlens_sim::deeper;

use crate::syntax::token::fold;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Operator, Place};
pub(crate) use draft::drafts;
pub(crate) use lookup::{links, named_in, ontologies};
pub(crate) use reader::{KEYWORDS, declarations, is_declaration};

/// The ontology of the directory and the platform, which is built in.
pub(crate) const MANAGEMENT: &str = "fipa-agent-management";

pub(crate) const LIBRARY: &[(&str, &str)] = &[(
    "fipa-agent-management.sl",
    include_str!("ontology/fipa-agent-management.sl"),
)];

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Ontology {
    pub name: Arc<str>,
    pub file: SourceFile,
    /// Concepts and actions, by their names in lower case.
    pub terms: Schemas,
    pub predicates: Schemas,
}

pub(crate) type Schemas = IndexMap<String, Schema, FxBuildHasher>;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Schema {
    pub name: Arc<str>,
    pub range: TextRange,
    pub usage: Usage,
    /// Without the inherited ones. The arguments of a predicate are slots with empty names.
    pub slots: Vec<Slot>,
    /// Positions in [`Ontology::terms`]. They form no cycle.
    pub parents: Vec<usize>,
    /// Its declaration has a mistake, so anything is accepted for it.
    pub is_faulty: bool,
}

/// What a schema declares, or what a place in a content asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Concept,
    Action,
    Predicate,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub name: Arc<str>,
    pub range: TextRange,
    pub value: Type,
    pub is_optional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    String,
    Integer,
    Number,
    Boolean,
    Date,
    Agent,
    Term,
    /// A position in [`Ontology::terms`].
    Concept(usize),
    /// A `set` or a `sequence`.
    Collection(Operator, Box<Type>),
}

impl Ontology {
    pub fn is_named(&self, name: &str) -> bool {
        fold(&self.name) == fold(name)
    }

    pub fn is_built_in(&self) -> bool {
        self.is_named(MANAGEMENT)
    }

    pub fn schemas(&self, usage: Usage) -> &Schemas {
        match usage {
            Usage::Predicate => &self.predicates,
            Usage::Concept | Usage::Action => &self.terms,
        }
    }

    pub fn schema(&self, usage: Usage, name: &str) -> Option<&Schema> {
        self.schemas(usage).get(&*fold(name))
    }

    pub fn place(&self, range: TextRange) -> FileRange {
        FileRange {
            file: self.file,
            range,
        }
    }

    /// All that a schema extends, directly or not, the most general first, and then itself.
    pub fn lineage<'a>(&'a self, schema: &'a Schema) -> impl Iterator<Item = &'a Schema> + Clone {
        let mut ancestors = IndexSet::default();
        self.add_ancestors(schema, &mut ancestors);
        (ancestors.into_iter().map(|at| &self.terms[at])).chain([schema])
    }

    fn add_ancestors(&self, schema: &Schema, found: &mut IndexSet<usize, FxBuildHasher>) {
        for &parent in &schema.parents {
            if !found.contains(&parent) {
                deeper(|| self.add_ancestors(&self.terms[parent], found));
                found.insert(parent);
            }
        }
    }

    /// In the order in which unnamed arguments fill them. A slot that is declared again keeps its place.
    pub fn slots<'a>(&'a self, schema: &'a Schema) -> Vec<&'a Slot> {
        if schema.parents.is_empty() {
            return schema.slots.iter().collect();
        }
        let slots = self.lineage(schema).flat_map(|schema| &schema.slots);
        let by_name: IndexMap<_, _, FxBuildHasher> =
            slots.map(|slot| (fold(&slot.name), slot)).collect();
        by_name.into_values().collect()
    }

    /// As in `:due [date]`, where the brackets say that it is optional.
    pub fn spell_slot(&self, slot: &Slot) -> String {
        let value = self.spell(&slot.value);
        let value = if slot.is_optional {
            format!("[{value}]")
        } else {
            value
        };
        match &*slot.name {
            "" => value,
            name => format!(":{name} {value}"),
        }
    }

    /// As it is written in a declaration.
    pub fn spell(&self, value: &Type) -> String {
        match value {
            Type::Concept(at) => self.terms[*at].name.to_string(),
            Type::Collection(operator, member) => {
                format!("({} {})", operator.name(), deeper(|| self.spell(member)))
            }
            basic => basic.name().into(),
        }
    }
}

impl Usage {
    pub const ALL: [Self; 3] = [Self::Concept, Self::Action, Self::Predicate];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Concept => "concept",
            Self::Action => "agent-action",
            Self::Predicate => "predicate",
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Action => "action",
            _ => self.keyword(),
        }
    }
}

impl Type {
    /// The types that need no declaration, each with its name and what it takes.
    pub const BASIC: [(Self, &str, &str); 7] = [
        (Self::String, "string", "A word or a string."),
        (Self::Integer, "integer", "A whole number."),
        (Self::Number, "number", "Any number."),
        (Self::Boolean, "boolean", "`true` or `false`."),
        (Self::Date, "date", "A date, such as `20310704T093000000Z`."),
        (
            Self::Agent,
            "agent-identifier",
            "`(agent-identifier :name …)`.",
        ),
        (Self::Term, "term", "Anything."),
    ];

    pub fn named(name: &str) -> Option<Self> {
        let mut basic = Self::BASIC.into_iter();
        basic.find_map(|(basic, own, _)| own.eq_ignore_ascii_case(name).then_some(basic))
    }

    fn name(&self) -> &'static str {
        let mut basic = Self::BASIC.into_iter();
        (basic.find_map(|(basic, name, _)| (basic == *self).then_some(name))).unwrap_or("term")
    }

    /// The narrowest basic type of a value, if it has one.
    pub fn of(value: &Expr) -> Option<Self> {
        let is_whole = || value.text.contains(['x', 'X']) || !value.text.contains(['.', 'e', 'E']);
        Some(match value.kind {
            Kind::Number if is_whole() => Self::Integer,
            Kind::Number => Self::Number,
            Kind::Date => Self::Date,
            _ if value.truth().is_some() => Self::Boolean,
            _ if value.is_text() => Self::String,
            _ => return value.has_head("agent-identifier").then_some(Self::Agent),
        })
    }

    /// Whether this basic type takes all that `other` does.
    pub fn includes(&self, other: &Self) -> bool {
        self == other
            || matches!(
                (self, other),
                (Self::Number, Self::Integer) | (Self::String, Self::Boolean)
            )
    }
}

/// Visits the outermost atoms, acts and compound terms in `expr`, passing through SL's own operators.
pub(crate) fn each_use<'a>(expr: &'a Expr, place: Place, visit: &mut dyn FnMut(Usage, &'a Expr)) {
    let Some(operator) = expr.operator().filter(|operator| operator.fits(place)) else {
        match place {
            _ if symbol(expr).is_none() => {}
            Place::Expression | Place::Formula => visit(Usage::Predicate, expr),
            Place::Term if expr.kind == Kind::List => visit(Usage::Concept, expr),
            _ => {}
        }
        return;
    };
    for (position, operand) in expr.operands().iter().enumerate() {
        if (operator, position) == (Operator::Action, 1) && symbol(operand).is_some() {
            visit(Usage::Action, operand);
        } else {
            deeper(|| each_use(operand, operator.place(position), visit));
        }
    }
}

/// The name that an ontology would declare: the head of a list, or a word by itself.
pub(crate) fn symbol(expr: &Expr) -> Option<&Expr> {
    let symbol = expr.head().unwrap_or(expr);
    (symbol.is_text() && !symbol.is_keyword()).then_some(symbol)
}
