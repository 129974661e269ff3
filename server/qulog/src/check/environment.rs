//! All that a program declares: in its file, in the files that it includes, and the built-ins.
//!
//! An environment is made from the declaring items alone, and does not know where they stand. So it
//! stays valid while the user edits rules, and so does all that was checked against it.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use simlens_base::{Diagnostic, TextRange};

use super::types::{APPLIED_TYPES, NAMED_TYPES};
use super::{Signature, Sort, Type};
use crate::syntax::ast::{Constant, Item, Role, Word};
use crate::syntax::{FileItems, QueryKind, RESERVED};

pub type DefinitionId = usize;

#[derive(Debug, Default)]
pub struct Environment {
    /// The declaring items, each with the position of its unit. The built-ins are unit 0.
    pub(super) declarations: Vec<(usize, Arc<Item>)>,
    pub definitions: Vec<Definition>,
    pub(super) findings: Vec<DeclarationFinding>,
    /// Whether a `pconsult` names a file of Prolog, which may be where missing rules are.
    pub skips_prolog: bool,
    pub(super) names: FxHashMap<Word, DefinitionId>,
    /// The enumerations that list a constant, and where.
    pub(super) listings: FxHashMap<Constant, Vec<(DefinitionId, TextRange)>>,
    /// Names whose declarations have errors. Their uses are not checked.
    pub(super) doubtful: FxHashSet<Word>,
}

/// A diagnostic whose ranges count into one of the environment's declarations.
#[derive(Debug)]
pub(super) struct DeclarationFinding {
    pub declaration: usize,
    pub diagnostic: Diagnostic,
    /// Another declaration, a range in it, and what to say of that.
    pub related: Option<(usize, TextRange, &'static str)>,
}

/// Its ranges count from the start of its declaration.
#[derive(Debug)]
pub struct Definition {
    pub name: Word,
    pub unit: usize,
    /// The position of its item among the environment's declarations.
    pub declaration: usize,
    pub name_range: TextRange,
    pub range: TextRange,
    pub documentation: Option<Word>,
    pub meaning: Meaning,
}

#[derive(Debug)]
pub enum Meaning {
    Type { parameters: Vec<Word>, shape: Shape },
    Code(Code),
}

#[derive(Debug)]
pub enum Shape {
    /// `base` is the narrowest built-in type of all members.
    Constants {
        members: IndexSet<Constant, FxBuildHasher>,
        base: Type,
    },
    Range(i64, i64),
    Constructors(Vec<DefinitionId>),
    Alias(Type),
}

/// Anything that is written with arguments.
#[derive(Debug)]
pub struct Code {
    pub sort: Sort,
    /// As declared: `mfun`, `int`. A constructor has none.
    pub keyword: Word,
    /// At least one.
    pub signatures: Vec<Arc<Signature>>,
    /// Where each signature is written.
    pub written: Vec<Written>,
}

#[derive(Debug)]
pub struct Written {
    pub range: TextRange,
    pub name: TextRange,
}

impl Definition {
    pub fn code(&self) -> Option<&Code> {
        match &self.meaning {
            Meaning::Code(code) => Some(code),
            Meaning::Type { .. } => None,
        }
    }

    pub fn is_builtin(&self) -> bool {
        self.unit == 0
    }

    pub fn is_private(&self) -> bool {
        self.is_builtin() && self.name.starts_with('$')
    }

    pub fn noun(&self) -> &'static str {
        self.code().map_or("a type", |code| code.sort.noun())
    }
}

impl Environment {
    pub fn find(&self, name: &str) -> Option<DefinitionId> {
        self.names.get(name).copied()
    }

    pub fn definition(&self, name: &str) -> Option<&Definition> {
        self.find(name).map(|id| &self.definitions[id])
    }

    pub fn code(&self, name: &str) -> Option<&Code> {
        self.definition(name)?.code()
    }

    pub fn is_builtin(&self, name: &str) -> bool {
        self.definition(name).is_some_and(Definition::is_builtin)
    }

    /// The definitions that a program can name, built-ins first.
    pub fn visible(&self) -> impl Iterator<Item = &Definition> {
        let current = self
            .definitions
            .iter()
            .enumerate()
            .filter(|(id, definition)| self.find(&definition.name) == Some(*id));
        current
            .map(|(_, definition)| definition)
            .filter(|definition| !definition.is_private())
    }

    /// The item that holds a definition.
    pub fn declaration_of(&self, definition: &Definition) -> &Item {
        &self.declarations[definition.declaration].1
    }

    /// The first signature of some code, as it is written.
    pub fn show_declaration(&self, id: DefinitionId) -> String {
        let definition = &self.definitions[id];
        let range = definition
            .code()
            .map_or(definition.range, |code| code.written[0].range);
        crate::excerpt(&self.declaration_of(definition).text[range])
    }

    pub fn shape(&self, id: DefinitionId) -> Option<&Shape> {
        match &self.definitions[id].meaning {
            Meaning::Type { shape, .. } => Some(shape),
            Meaning::Code(_) => None,
        }
    }

    /// A type that the built-ins define.
    pub fn named(&self, name: &str) -> Type {
        self.find(name)
            .map_or(Type::Unknown, |id| Type::Defined(id, Arc::default()))
    }

    /// The first enumeration that lists `constant`, and the place in it.
    pub fn enumeration_of(&self, constant: &Constant) -> Option<(DefinitionId, TextRange)> {
        let listings = self.listings.get(constant)?;
        listings
            .iter()
            .find(|(id, _)| !self.definitions[*id].is_builtin())
            .or(listings.first())
            .copied()
    }

    /// The names of the types that need no definition, each with what it means.
    pub fn primitive_types() -> impl Iterator<Item = (&'static str, &'static str)> {
        let named = NAMED_TYPES
            .iter()
            .map(|(name, _, meaning)| (*name, *meaning));
        named
            .chain(APPLIED_TYPES.iter().copied())
            .filter(|(name, _)| !name.starts_with('$'))
    }

    /// Whether the language itself gives `name` a meaning, so that nothing can be declared so.
    pub fn is_taken_by_language(name: &str) -> bool {
        Self::primitive_types().any(|(primitive, _)| primitive == name)
            || matches!(name, "true" | "false" | "type" | "isa" | "not" | "once")
            || RESERVED.contains(&name)
    }

    /// Whether all that a file calls or uses as a type is declared.
    pub fn knows_all_names(&self, file: &FileItems) -> bool {
        let sound = file
            .items
            .iter()
            .filter(|placed| placed.item.damage.is_none());
        let mut mentions = sound.flat_map(|placed| &placed.item.scope.mentions);
        mentions.all(|(name, role)| {
            *role == Role::Atom
                || self.names.contains_key(&name.text)
                || Self::is_taken_by_language(&name.text)
        })
    }

    pub fn query_kind(&self, name: &str, lists: usize) -> Option<QueryKind> {
        Some(match self.classify(name, lists)? {
            Sort::Relation => QueryKind::Condition,
            Sort::Action | Sort::Procedure => QueryKind::Action,
            _ => QueryKind::Value,
        })
    }

    /// What a call of `name` with `lists` pairs of brackets is, as a query.
    pub fn classify(&self, name: &str, lists: usize) -> Option<Sort> {
        let code = self.code(name)?;
        let (mut sort, mut signature) = (code.sort, code.signatures[0].clone());
        for _ in 1..lists {
            let Type::Code(next_sort, next) = self.expand(signature.result.as_ref()?) else {
                return None;
            };
            (sort, signature) = (next_sort, next);
        }
        Some(if sort.is_condition() {
            Sort::Relation
        } else {
            sort
        })
    }
}
