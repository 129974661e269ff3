//! Terms and formulas. Each is stored once, so two are the same if their numbers are.

mod logic;
mod lower;
mod order;
mod print;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_sim::deeper;
use smallvec::SmallVec;

use crate::syntax::token::fold;
use crate::vocabulary::Operator;
pub(crate) use logic::Literal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

/// A stored text. That of a symbol is in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(u32);

pub(crate) type Arguments = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Head {
    Number(Name),
    Date(Name),
    Text(Name),
    Function(Name),
    /// A term with named parameters, by its position among the records.
    Record(u32),
    /// An agent identifier. Its one argument is its name.
    Agent,
    Predicate(Name),
    Truth(bool),
    Operator(Operator),
    /// An identifying expression, with the number of variables that it binds.
    Reference(Operator, u32),
    /// Around the formula of a modal operator, where equal terms do not stand for each other.
    Quote,
    /// A variable that a search fills in.
    Variable(u32),
    /// The variable `index` of the binder that is `distance` binders further out. So formulas
    /// that differ only in the names of their variables are the same.
    Bound {
        distance: u32,
        index: u32,
    },
    /// The value of an identifying expression that the reasoner could not find.
    Unknown,
}

/// What is known of a term without looking into it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// One more than its highest [`Head::Variable`].
    pub variables: u32,
    /// How many binders it needs around it.
    pub missing_binders: u32,
    /// How deep its terms nest.
    pub depth: u32,
    /// About the length of its printed form.
    pub length: u32,
    /// Whether it holds an identifying expression, outside any [`Head::Quote`].
    pub has_reference: bool,
    pub has_unknown: bool,
    /// Whether it is a constant, an agent, or a set or sequence of such.
    pub is_value: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    head: Head,
    arguments: Arguments,
}

/// The symbol of a term with named parameters, and their names in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Record {
    symbol: Name,
    parameters: Box<[Name]>,
}

/// The kinds of name whose letter case does not matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Symbol,
    Parameter,
    Agent,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    nodes: IndexMap<Node, Traits, FxBuildHasher>,
    texts: IndexSet<Arc<str>, FxBuildHasher>,
    /// How each name was first written.
    spellings: FxHashMap<(Space, Name), Name>,
    /// Each with the order in which its parameters were first written.
    records: IndexMap<Record, Box<[usize]>, FxBuildHasher>,
    normal_forms: FxHashMap<(Term, bool), Term>,
    bytes: usize,
}

/// What an entry of a hash table costs beside itself, with the table's room to grow.
pub(crate) const fn entry_bytes<T>() -> usize {
    2 * (size_of::<T>() + 2 * size_of::<usize>())
}

impl Terms {
    pub fn make(&mut self, head: Head, arguments: impl IntoIterator<Item = Term>) -> Term {
        let mut arguments: Arguments = arguments.into_iter().collect();
        match head {
            Head::Operator(Operator::Set) => {
                arguments.sort_by(|one, other| self.compare(*one, *other));
                arguments.dedup();
            }
            Head::Agent => arguments
                .iter_mut()
                .for_each(|name| *name = self.agent_name(*name)),
            _ => {}
        }
        let node = Node { head, arguments };
        if let Some(position) = self.nodes.get_index_of(&node) {
            return Term(position as u32);
        }
        self.bytes += entry_bytes::<(Node, Traits)>() + size_of_val(&*node.arguments);
        let traits = self.traits_of(&node);
        Term(self.nodes.insert_full(node, traits).0 as u32)
    }

    pub fn apply(&mut self, operator: Operator, operands: impl IntoIterator<Item = Term>) -> Term {
        self.make(Head::Operator(operator), operands)
    }

    pub fn variable(&mut self, number: u32) -> Term {
        self.make(Head::Variable(number), [])
    }

    /// The term with the same head, and `change` applied to each argument.
    pub fn map(&mut self, term: Term, mut change: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let mut arguments = Arguments::from_slice(self.arguments(term));
        deeper(|| {
            arguments
                .iter_mut()
                .for_each(|argument| *argument = change(self, *argument))
        });
        self.make(self.head(term), arguments)
    }

    pub fn head(&self, term: Term) -> Head {
        self.node(term).0.head
    }

    pub fn arguments(&self, term: Term) -> &[Term] {
        &self.node(term).0.arguments
    }

    pub fn traits(&self, term: Term) -> Traits {
        *self.node(term).1
    }

    pub fn is_closed(&self, term: Term) -> bool {
        self.traits(term).variables == 0
    }

    pub fn operator(&self, term: Term) -> Option<Operator> {
        match self.head(term) {
            Head::Operator(operator) => Some(operator),
            _ => None,
        }
    }

    /// Whether it is a term of SL with a value of its own: no formula, and with no variable.
    pub fn is_ground_term(&self, term: Term) -> bool {
        let traits = self.traits(term);
        self.head(term).is_term()
            && traits.variables + traits.missing_binders == 0
            && !traits.has_reference
    }

    /// Whether equalities leave what is inside it alone.
    pub fn is_opaque(&self, term: Term) -> bool {
        self.arguments(term).is_empty() || matches!(self.head(term), Head::Quote | Head::Agent)
    }

    /// Visits a term and all within it, each once, in the order in which they are printed.
    pub fn walk(&self, term: Term, mut visit: impl FnMut(Term)) {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![term];
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                visit(next);
                if !(self.head(next) == Head::Agent && self.is_closed(next)) {
                    pending.extend(self.arguments(next).iter().rev());
                }
            }
        }
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.0 as usize]
    }

    /// A name whose letter case does not matter. Its first spelling is kept for printing.
    pub fn name(&mut self, space: Space, written: &str) -> Name {
        let name = self.store(&fold(written));
        if !self.spellings.contains_key(&(space, name)) {
            let spelling = self.store(written);
            self.spellings.insert((space, name), spelling);
        }
        name
    }

    /// As [`Self::name`], if that has been asked before.
    pub fn known_name(&self, written: &str) -> Option<Name> {
        self.texts
            .get_index_of(&*fold(written))
            .map(|position| Name(position as u32))
    }

    pub fn spelling(&self, space: Space, name: Name) -> &str {
        self.text(self.spellings.get(&(space, name)).copied().unwrap_or(name))
    }

    pub fn footprint(&self) -> usize {
        self.bytes
    }

    fn store(&mut self, text: &str) -> Name {
        let position = self.texts.get_index_of(text).unwrap_or_else(|| {
            self.bytes += entry_bytes::<Arc<str>>() + text.len();
            self.texts.insert_full(text.into()).0
        });
        Name(position as u32)
    }

    fn node(&self, term: Term) -> (&Node, &Traits) {
        self.nodes
            .get_index(term.0 as usize)
            .expect("a term is used with the store that made it")
    }

    fn agent_name(&mut self, name: Term) -> Term {
        let Head::Text(written) = self.head(name) else {
            return name;
        };
        let written = self.texts[written.0 as usize].clone();
        let folded = self.name(Space::Agent, &written);
        self.make(Head::Text(self.spellings[&(Space::Agent, folded)]), [])
    }

    fn traits_of(&self, node: &Node) -> Traits {
        let mut traits = Traits {
            is_value: true,
            length: self.head_length(node.head),
            ..Traits::default()
        };
        for inner in node.arguments.iter().map(|argument| self.traits(*argument)) {
            traits.variables = traits.variables.max(inner.variables);
            traits.missing_binders = traits.missing_binders.max(inner.missing_binders);
            traits.depth = traits.depth.max(inner.depth);
            traits.length = traits.length.saturating_add(inner.length);
            traits.has_reference |= inner.has_reference;
            traits.has_unknown |= inner.has_unknown;
            traits.is_value &= inner.is_value;
        }
        traits.depth += u32::from(node.head.is_term() && !node.head.is_constant());
        traits.is_value &= node.head.is_constant() || node.head.is_collection();
        traits.missing_binders = traits
            .missing_binders
            .saturating_sub(node.head.is_binder().into());
        match node.head {
            Head::Variable(number) => traits.variables = number + 1,
            Head::Bound { distance, .. } => traits.missing_binders = distance + 1,
            Head::Reference(..) => traits.has_reference = true,
            Head::Quote => traits.has_reference = false,
            Head::Unknown => traits.has_unknown = true,
            _ => {}
        }
        traits
    }

    fn head_length(&self, head: Head) -> u32 {
        let length = match head {
            Head::Number(name) | Head::Date(name) | Head::Text(name) => self.text(name).len(),
            Head::Function(name) | Head::Predicate(name) => self.text(name).len(),
            Head::Record(record) => {
                let (record, _) = self.record(record);
                record
                    .parameters
                    .iter()
                    .chain([&record.symbol])
                    .map(|name| self.text(*name).len() + 2)
                    .sum()
            }
            _ => "agent-identifier :name".len(),
        };
        length as u32 + 3
    }

    fn record(&self, record: u32) -> (&Record, &[usize]) {
        let (record, order) = self
            .records
            .get_index(record as usize)
            .expect("records are never removed");
        (record, order)
    }
}

impl Head {
    fn is_constant(self) -> bool {
        matches!(
            self,
            Self::Number(_) | Self::Date(_) | Self::Text(_) | Self::Agent
        )
    }

    pub fn is_collection(self) -> bool {
        matches!(self, Self::Operator(Operator::Set | Operator::Sequence))
    }

    pub fn is_term(self) -> bool {
        match self {
            Self::Function(_) | Self::Record(_) => true,
            Self::Operator(operator) => !operator.is_formula(),
            _ => self.is_constant(),
        }
    }

    fn is_binder(self) -> bool {
        matches!(
            self,
            Self::Reference(..) | Self::Operator(Operator::Forall | Operator::Exists)
        )
    }
}
