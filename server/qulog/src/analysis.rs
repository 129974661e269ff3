//! The queries of the database: a file's items, the program that it belongs to, and its diagnostics.
//!
//! A keystroke lowers the one item that it is in. If that is a rule, the declarations are the same
//! items as before, so the environment stays and no other item is checked again.

mod findings;
mod surroundings;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::syntax::{file_text, read_items};
use simlens_base::{Db, FilePath, Link, SourceFile, TextRange, TextSize, files, lookup};

use crate::LIBRARY;
use crate::check::{Environment, Findings, Model, RuleNotes, Session, Unit};
use crate::syntax::ast::{Item, ItemKind, Name, Query};
use crate::syntax::comments::Comments;
use crate::syntax::{FileItems, Lowered, PlacedItem, QulogSyntax, parse_query};
pub use findings::diagnostics;
pub use surroundings::named_surroundings;

/// An item that is compared by identity. It keeps its allocation for as long as its text stays.
#[derive(Clone, Debug)]
struct SameItem(Arc<Item>);

impl PartialEq for SameItem {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SameItem {}

impl Hash for SameItem {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

#[salsa::tracked(no_eq)]
pub fn file_items(db: &dyn Db, file: SourceFile) -> Arc<FileItems> {
    read_items(db, file, &QulogSyntax)
}

#[salsa::tracked]
pub fn comments(db: &dyn Db, file: SourceFile) -> Comments {
    crate::syntax::comments::comments(file_text(db, file))
}

/// The names after `consult` or `pconsult`, with their ranges in the file.
fn included_names(items: &FileItems, of_prolog: bool) -> impl Iterator<Item = Name> {
    items.items.iter().flat_map(move |placed| {
        let names = match &placed.item.kind {
            ItemKind::Include { files, prolog } if *prolog == of_prolog => &files[..],
            _ => &[],
        };
        names
            .iter()
            .filter(|name| !name.range.is_empty())
            .map(|name| Name {
                text: name.text.clone(),
                range: name.range + placed.range.start(),
            })
    })
}

#[salsa::tracked(returns(deref))]
pub fn links(db: &dyn Db, file: SourceFile) -> Vec<Link> {
    let text = file_text(db, file);
    if !text.contains("?-") {
        return Vec::new();
    }
    let link = |name: Name| {
        let extension = if name.text.to_lowercase().ends_with(".qlg") {
            ""
        } else {
            ".qlg"
        };
        let written = &text[name.range];
        let quotes = TextSize::new(
            (written.len() > 1
                && written.starts_with(['\'', '"'])
                && written.ends_with(['\'', '"']))
            .into(),
        );
        let range = TextRange::new(name.range.start() + quotes, name.range.end() - quotes);
        Link {
            range,
            path: file.path(db).sibling(&format!("{}{extension}", name.text)),
        }
    };
    included_names(file_items(db, file), false)
        .map(link)
        .collect()
}

fn included(db: &dyn Db, file: SourceFile, link: &Link) -> Option<SourceFile> {
    lookup(db, &link.path).filter(|other| other.language(db) == file.language(db))
}

/// The files of the program that starts at `root`, each once, and after those that it includes.
#[salsa::tracked(returns(deref))]
fn program_files(db: &dyn Db, root: SourceFile) -> Vec<SourceFile> {
    let (mut ordered, mut seen) = (Vec::new(), FxHashSet::from_iter([root]));
    let mut open = vec![(root, links(db, root).iter())];
    while let Some((file, rest)) = open.last_mut() {
        let file = *file;
        match rest.find_map(|link| included(db, file, link).filter(|other| seen.insert(*other))) {
            Some(other) => open.push((other, links(db, other).iter())),
            None => ordered.extend(open.pop().map(|(file, _)| file)),
        }
    }
    ordered
}

fn units(db: &dyn Db, root: SourceFile) -> Vec<Unit> {
    let library = lookup(db, &FilePath::library(LIBRARY));
    let own = program_files(db, root)
        .iter()
        .filter(|file| Some(**file) != library);
    let own = own.map(|file| Unit {
        file: Some(*file),
        syntax: file_items(db, *file).clone(),
    });
    [Unit::builtins(library)].into_iter().chain(own).collect()
}

/// The declaring items of a program, each with the position of its unit.
#[salsa::tracked(returns(deref))]
fn declarations(db: &dyn Db, root: SourceFile) -> Vec<(usize, SameItem)> {
    let mut all = Vec::new();
    for (position, unit) in units(db, root).iter().enumerate() {
        all.extend(
            unit.declarations()
                .map(|(_, item)| (position, SameItem(item.clone()))),
        );
    }
    all
}

#[salsa::tracked(no_eq)]
fn environment(db: &dyn Db, root: SourceFile) -> Arc<Environment> {
    let items = declarations(db, root)
        .iter()
        .map(|(unit, item)| (*unit, item.0.clone()));
    Arc::new(Environment::new(items.collect()))
}

#[salsa::tracked(no_eq)]
pub fn model(db: &dyn Db, root: SourceFile) -> Arc<Model> {
    Arc::new(Model::new(environment(db, root).clone(), units(db, root)))
}

/// Stands between the model, which every edit changes, and the checks of the items.
#[salsa::tracked]
fn rule_notes(db: &dyn Db, root: SourceFile) -> RuleNotes {
    model(db, root).notes_for_items()
}

/// How much is wanted of the check of an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    /// The diagnostics, without the search for near names, which reads all names.
    Errors,
    Suggestions,
    /// The types of variables and the names of arguments.
    Types,
}

#[salsa::tracked(no_eq)]
fn check_item(db: &dyn Db, root: SourceFile, item: SameItem, detail: Detail) -> Findings {
    let session =
        Session::new(environment(db, root), &item.0.text).with_notes(rule_notes(db, root));
    match detail {
        Detail::Errors => session.without_suggestions(),
        Detail::Suggestions => session,
        Detail::Types => session.without_suggestions().record_types(),
    }
    .item(&item.0)
}

/// A file, within the program that gives its names their meanings.
#[derive(Clone, Copy)]
pub struct Context<'db> {
    db: &'db dyn Db,
    pub file: SourceFile,
    root: SourceFile,
    pub model: &'db Model,
    pub environment: &'db Environment,
    /// The position of the file among the model's units.
    pub position: usize,
    pub text: &'db str,
    pub items: &'db [PlacedItem],
}

/// The file itself, unless it uses names that only a file which includes it can give.
#[salsa::tracked(returns(copy))]
fn root_of(db: &dyn Db, file: SourceFile) -> SourceFile {
    let siblings = files(db).iter().copied();
    let siblings =
        siblings.filter(|other| *other != file && other.language(db) == file.language(db));
    let mut includers = siblings
        .filter(|other| program_files(db, *other).contains(&file))
        .peekable();
    let is_enough = |root| environment(db, root).knows_all_names(file_items(db, file));
    match includers.peek().copied() {
        Some(first) if !is_enough(file) => includers.find(|root| is_enough(*root)).unwrap_or(first),
        _ => file,
    }
}

pub fn context(db: &dyn Db, file: SourceFile) -> Context<'_> {
    let root = root_of(db, file);
    let model = model(db, root);
    let position = model
        .units
        .iter()
        .rposition(|unit| unit.file == Some(file))
        .unwrap_or(0);
    let syntax = &model.units[position].syntax;
    Context {
        db,
        file,
        root,
        model,
        environment: &model.environment,
        position,
        text: &syntax.text,
        items: &syntax.items,
    }
}

impl<'db> Context<'db> {
    /// The findings about an item, with ranges that count from its start.
    pub fn check(self, item: &PlacedItem, detail: Detail) -> &'db Findings {
        check_item(self.db, self.root, SameItem(item.item.clone()), detail)
    }

    /// The item that holds the whole range.
    pub fn item_at(self, range: TextRange) -> Option<&'db PlacedItem> {
        let position = self
            .items
            .partition_point(|placed| placed.range.end() < range.end());
        self.items
            .get(position)
            .filter(|placed| placed.range.contains_range(range))
    }

    /// The ranges of the queries in the file's `% ??` lines.
    pub fn query_ranges(self) -> &'db [TextRange] {
        &comments(self.db, self.file).queries
    }

    /// Reads and checks the query at a range. The ranges in the results count from its start.
    pub fn query(self, range: TextRange) -> Lowered<(Query, Findings)> {
        let text = &self.text[range];
        let query = parse_query(
            text,
            Some(&|name, lists| self.environment.query_kind(name, lists)),
        )?;
        let session = Session::new(self.environment, text).with_notes(&self.model.notes);
        let findings = session.record_types().query(&query, &[]);
        Ok((query, findings))
    }
}
