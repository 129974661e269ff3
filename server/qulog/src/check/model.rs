//! A whole program: its files, its declarations, and the rules that belong to each declaration.
//!
//! This is the only part of checking that knows where items stand. It is rebuilt after every edit,
//! which takes a few steps for each item. The [`Environment`] and the findings about each item have
//! no places in them, and so outlive an edit elsewhere.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::{Diagnostic, FileRange, SourceFile, TextRange, TextSize};

use super::environment::DeclarationFinding;
use super::{Definition, DefinitionId, Environment};
use crate::syntax::ast::{Item, ItemKind, Role, Rule, Word};
use crate::syntax::{FileItems, QulogSyntax};

pub const BUILTINS: &str = include_str!("../builtins.qlg");

static BUILTIN_ITEMS: LazyLock<Arc<FileItems>> =
    LazyLock::new(|| Arc::new(FileItems::of_text(&QulogSyntax, BUILTINS)));

/// One file of a program.
#[derive(Clone, Debug)]
pub struct Unit {
    pub file: Option<SourceFile>,
    pub syntax: Arc<FileItems>,
}

/// An item, by the position of its unit and its position in that.
pub type ItemId = (usize, usize);

/// An item with its place.
#[derive(Clone, Copy)]
pub struct Located<'a> {
    pub item: &'a Item,
    pub unit: usize,
    /// Where the item starts in its file. The ranges within it count from here.
    pub start: TextSize,
}

#[derive(Debug)]
pub struct Model {
    pub environment: Arc<Environment>,
    /// The built-ins first, and each file after those that it includes.
    pub units: Vec<Unit>,
    /// The item of each of the environment's declarations.
    declarations: Vec<ItemId>,
    /// The rules or facts of each definition.
    pub(super) rules: Vec<Vec<ItemId>>,
    pub notes: RuleNotes,
    /// What is wrong between items, each with the position of its unit.
    pub diagnostics: Vec<(usize, Diagnostic)>,
}

/// The little that checking one rule needs to know about the other rules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleNotes {
    /// The names whose rules do not fit their declarations, or have none. Their uses are not checked.
    pub(super) misfits: FxHashSet<Word>,
    /// For each function that gives code, the number of argument lists of its first rule.
    pub(super) lists: FxHashMap<Word, usize>,
}

impl Unit {
    pub fn builtins(file: Option<SourceFile>) -> Self {
        Self {
            file,
            syntax: BUILTIN_ITEMS.clone(),
        }
    }

    /// The items that an [`Environment`] is made from, with their positions.
    pub fn declarations(&self) -> impl Iterator<Item = (usize, &Arc<Item>)> {
        let items = self.syntax.items.iter().map(|placed| &placed.item);
        items.enumerate().filter(|(_, item)| item.declares())
    }
}

impl Model {
    /// `environment` must have been made from the declarations of these units.
    pub fn new(environment: Arc<Environment>, units: Vec<Unit>) -> Self {
        let declarations = units.iter().enumerate().flat_map(|(position, unit)| {
            unit.declarations().map(move |(item, _)| (position, item))
        });
        let mut model = Self {
            declarations: declarations.collect(),
            rules: vec![Vec::new(); environment.definitions.len()],
            notes: RuleNotes::default(),
            diagnostics: Vec::new(),
            environment,
            units,
        };
        let findings = model.environment.findings.iter();
        model.diagnostics = findings.map(|finding| model.placed(finding)).collect();
        model.gather_rules();
        let errors = model.check_resource_use();
        model.diagnostics.extend(errors);
        model
    }

    /// The notes without the undeclared names that no item uses. A new rule's name is one of those
    /// after each letter, and must not have every item checked again.
    pub fn notes_for_items(&self) -> RuleNotes {
        let mut notes = self.notes.clone();
        if !notes.misfits.is_empty() {
            let mentions = self
                .items()
                .flat_map(|located| &located.item.scope.mentions);
            let used: FxHashSet<_> = mentions
                .filter(|(name, role)| *role != Role::Head && notes.misfits.contains(&name.text))
                .map(|(name, _)| &name.text)
                .collect();
            notes
                .misfits
                .retain(|name| used.contains(name) || self.environment.find(name).is_some());
        }
        notes
    }

    pub fn item(&self, (unit, position): ItemId) -> Located<'_> {
        let placed = &self.units[unit].syntax.items[position];
        Located {
            item: &placed.item,
            unit,
            start: placed.range.start(),
        }
    }

    /// Every item, in the order of the units.
    pub fn items(&self) -> impl Iterator<Item = Located<'_>> {
        let units = self.units.iter().enumerate();
        let ids =
            units.flat_map(|(at, unit)| (0..unit.syntax.items.len()).map(move |item| (at, item)));
        ids.map(|id| self.item(id))
    }

    /// The item that holds a definition.
    pub fn home(&self, definition: &Definition) -> Located<'_> {
        self.item(self.declarations[definition.declaration])
    }

    /// Where a range of a definition's item lies; `None` if its unit is no file.
    pub fn place(&self, definition: &Definition, range: TextRange) -> Option<FileRange> {
        self.file_range(self.home(definition), range)
    }

    fn file_range(&self, item: Located<'_>, range: TextRange) -> Option<FileRange> {
        Some(FileRange {
            file: self.units[item.unit].file?,
            range: range + item.start,
        })
    }

    pub fn has_rules(&self, id: DefinitionId) -> bool {
        !self.rules[id].is_empty()
    }

    pub fn rules_of(&self, id: DefinitionId) -> impl Iterator<Item = (Located<'_>, &Rule)> {
        self.rules[id].iter().filter_map(|id| {
            let located = self.item(*id);
            match &located.item.kind {
                ItemKind::Rule(rule) => Some((located, rule)),
                _ => None,
            }
        })
    }

    /// Adds a related place to a diagnostic, unless that lies in the built-ins.
    pub(super) fn with_place(
        &self,
        diagnostic: Diagnostic,
        item: Located<'_>,
        range: TextRange,
        message: &str,
    ) -> Diagnostic {
        match self.file_range(item, range) {
            Some(place) if item.unit > 0 => diagnostic.with_related(place, message),
            _ => diagnostic,
        }
    }

    fn placed(&self, finding: &DeclarationFinding) -> (usize, Diagnostic) {
        let item = self.item(self.declarations[finding.declaration]);
        let mut diagnostic = finding.diagnostic.clone().moved(item.start);
        if let Some((declaration, range, message)) = finding.related {
            diagnostic = self.with_place(
                diagnostic,
                self.item(self.declarations[declaration]),
                range,
                message,
            );
        }
        (item.unit, diagnostic)
    }
}
