//! Checks the code of a whole model, one group of definitions at a time.
//!
//! A group is what calls each other. Its inputs are its own items, the scope, and the types of the
//! definitions that it names, and salsa checks it again only when one of those has changed. The
//! groups are taken in the order of their dependence, so no query waits on another group's.

use std::sync::Arc;

use simlens_base::{Db, FileRange, SourceFile, TextRange, TextSize};
use smallvec::SmallVec;

use crate::check::{Inference, Typed, check};
use crate::finding::Finding;
use crate::graph::Graph;
use crate::model::main_file;
use crate::scope::{ItemId, Place, Scope, Target, scope};
use crate::syntax::ast::{ExprId, ExprKind, Header, Item};
use crate::syntax::{FileSyntax, PlacedItem, file_syntax};
use crate::types::{Node, Scheme, Table};

/// All that is known of a model. It holds no database.
#[derive(Debug)]
pub struct Analysis {
    pub scope: Arc<Scope>,
    /// For each of [`Scope::files`].
    pub files: Vec<Arc<FileSyntax>>,
    /// For each item, its group and its position there.
    results: Vec<Option<(Arc<Inference>, usize)>>,
    /// For each item, whether another names it.
    named: Vec<bool>,
}

/// An item without a syntax error, with the types of its code.
#[derive(Clone, Copy)]
pub struct Checked<'a> {
    pub id: ItemId,
    pub item: &'a Item,
    pub table: &'a Table,
    pub typed: &'a Typed,
}

#[salsa::tracked]
struct Group<'db> {
    #[returns(copy)]
    main: SourceFile,
    #[returns(copy)]
    first: ItemId,
    #[tracked]
    input: GroupInput,
}

#[derive(Debug, PartialEq, Eq)]
struct GroupInput {
    members: SmallVec<[(ItemId, Arc<Item>); 1]>,
    /// Sorted.
    known: SmallVec<[(ItemId, Arc<Scheme>); 3]>,
}

#[salsa::tracked(no_eq)]
fn check_group<'db>(db: &'db dyn Db, group: Group<'db>) -> Arc<Inference> {
    let GroupInput { members, known } = group.input(db);
    let scope = scope(db, group.main(db));
    let members: Vec<_> = members
        .iter()
        .map(|(id, item)| (Some(*id), scope[*id].place, &**item))
        .collect();
    Arc::new(check(scope, &members, known, None))
}

/// Some items that follow each other. Finding what they name is a query for all of them at once,
/// because verifying one for each item would cost as much as finding it again.
#[salsa::tracked]
struct Section<'db> {
    #[returns(copy)]
    main: SourceFile,
    #[returns(copy)]
    first: u32,
    #[tracked]
    items: Vec<Arc<Item>>,
}

const SECTION_LENGTH: usize = 64;

/// What the items of a section name.
#[derive(Default)]
struct Mentions {
    /// For each item, the definitions whose code decides the types that it needs.
    needed: Graph,
    /// Also those whose annotation says all.
    named: Vec<ItemId>,
    with_code: Vec<u32>,
}

#[salsa::tracked(no_eq)]
fn section_mentions<'db>(db: &'db dyn Db, section: Section<'db>) -> Mentions {
    let scope = scope(db, section.main(db));
    let mut mentions = Mentions::default();
    for (item, id) in section
        .items(db)
        .iter()
        .zip((section.first(db)..).map(ItemId))
    {
        let earlier = mentions.named.len();
        mentions
            .named
            .extend(named_definitions(scope, item, scope[id].place).filter(|other| *other != id));
        let needed = mentions.named[earlier..]
            .iter()
            .filter(|other| scope[**other].declared.is_none());
        mentions.needed.add_node(needed.map(|other| other.0));
        let is_checked = matches!(
            *item.header,
            Header::Definition(_) | Header::Declaration { .. }
        );
        mentions
            .with_code
            .extend((is_checked || !item.code.exprs.is_empty()).then_some(id.0));
    }
    mentions
}

fn named_definitions(scope: &Scope, item: &Item, place: Place) -> impl Iterator<Item = ItemId> {
    let qualifiers = scope.qualifiers(&item.code, place);
    item.code
        .mentions
        .iter()
        .filter_map(move |mention| match &item.code[*mention].kind {
            ExprKind::Name(name) => match scope.find_value(place, name)? {
                Target::Definition(definition) => Some(definition),
                _ => None,
            },
            _ => scope.path_target(qualifiers.path(&item.code, *mention)?, place),
        })
}

/// The analysis of the model whose main file is `main`.
#[salsa::tracked(no_eq)]
pub fn model_analysis(db: &dyn Db, main: SourceFile) -> Arc<Analysis> {
    let scope = scope(db, main).clone();
    let files = scope
        .files
        .keys()
        .map(|file| file_syntax(db, *file).clone())
        .collect();
    let count = scope.entries.len();
    let mut analysis = Analysis {
        scope,
        files,
        results: vec![None; count],
        named: vec![false; count],
    };

    let (mut graph, mut with_code) = (Graph::default(), Vec::new());
    for first in (0..count as u32).step_by(SECTION_LENGTH) {
        let ids = (first..count as u32).take(SECTION_LENGTH);
        let items = ids.map(|id| analysis.item(ItemId(id)).clone()).collect();
        let mentions = section_mentions(db, Section::new(db, main, first, items));
        graph.append(&mentions.needed);
        with_code.extend(&mentions.with_code);
        mentions
            .named
            .iter()
            .for_each(|id| analysis.named[id.index()] = true);
    }

    graph.for_each_component(with_code.into_iter(), |component| {
        let input = analysis.group_input(component, &graph);
        let members: SmallVec<[_; 1]> = input.members.iter().map(|(id, _)| *id).collect();
        let inference = check_group(db, Group::new(db, main, members[0], input));
        for (position, id) in members.into_iter().enumerate() {
            analysis.results[id.index()] = Some((inference.clone(), position));
        }
    });
    Arc::new(analysis)
}

/// The analysis in which the editor shows a file.
pub fn analysis_of(db: &dyn Db, file: SourceFile) -> &Arc<Analysis> {
    model_analysis(db, main_file(db, file))
}

impl Analysis {
    fn group_input(&self, component: &[u32], graph: &Graph) -> GroupInput {
        let mut members: SmallVec<[_; 1]> = component
            .iter()
            .map(|id| (ItemId(*id), self.item(ItemId(*id)).clone()))
            .collect();
        // A variable's type is fixed by its definition, so variables go before the code that uses them.
        members.sort_by_key(|(id, item)| (item.function().is_some(), *id));
        let named = component
            .iter()
            .flat_map(|id| graph.successors(*id))
            .map(|id| ItemId(*id));
        GroupInput {
            members,
            known: self.schemes(named),
        }
    }

    fn schemes(&self, ids: impl Iterator<Item = ItemId>) -> SmallVec<[(ItemId, Arc<Scheme>); 3]> {
        let mut ids: SmallVec<[_; 8]> = ids.collect();
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter()
            .filter_map(|id| Some((id, self.scheme(id)?.clone())))
            .collect()
    }

    /// Checks code that stands in no file, as if it stood at `place`.
    pub fn check_apart(&self, item: &Item, place: Place, ty: Option<&Scheme>) -> Inference {
        check(
            &self.scope,
            &[(None, place, item)],
            &self.schemes(named_definitions(&self.scope, item, place)),
            ty,
        )
    }

    pub fn placed(&self, id: ItemId) -> &PlacedItem {
        let entry = &self.scope[id];
        &self.files[entry.file as usize].items[entry.index as usize]
    }

    pub fn item(&self, id: ItemId) -> &Arc<Item> {
        &self.placed(id).item
    }

    pub fn start(&self, id: ItemId) -> TextSize {
        self.placed(id).range.start()
    }

    /// The whole text of the item's file.
    pub fn file_text(&self, id: ItemId) -> &str {
        &self.files[self.scope[id].file as usize].text
    }

    /// Where a range of an item lies in its file.
    pub fn locate(&self, id: ItemId, range: TextRange) -> FileRange {
        FileRange {
            file: self.scope.file(id),
            range: range + self.start(id),
        }
    }

    /// The items of one of the model's files, and their syntax.
    pub fn file(&self, file: SourceFile) -> (&[ItemId], &FileSyntax) {
        let (position, _, ids) = self
            .scope
            .files
            .get_full(&file)
            .expect("the file is part of its model");
        (ids, &self.files[position])
    }

    pub fn typed(&self, id: ItemId) -> Option<(&Table, &Typed)> {
        let (inference, position) = self.results[id.index()].as_ref()?;
        Some((&inference.table, &inference.items[*position]))
    }

    pub fn checked(&self, id: ItemId) -> Option<Checked<'_>> {
        let ((table, typed), item) = (self.typed(id)?, &**self.item(id));
        (!item.broken).then_some(Checked {
            id,
            item,
            table,
            typed,
        })
    }

    /// The record of which an expression gives a list.
    pub fn listed_record(&self, checked: Checked<'_>, id: ExprId) -> Option<ItemId> {
        let element = *checked
            .table
            .node(checked.typed.type_of(id))
            .parts()
            .last()?;
        match *checked.table.node(element) {
            Node::Named(record) => self.scope.record(record).map(|_| record),
            _ => None,
        }
    }

    /// The named function that a name or a path in `user` stands for.
    pub fn named_function(&self, user: Checked<'_>, mention: ExprId) -> Option<Checked<'_>> {
        match user.typed.target(mention)? {
            Target::Definition(id) => self.checked(id).filter(|own| own.item.function().is_some()),
            _ => None,
        }
    }

    /// What checking its code has found.
    pub fn findings(&self, id: ItemId) -> &[Finding] {
        self.typed(id).map_or(&[], |(_, typed)| &typed.findings)
    }

    /// The type of a definition.
    pub fn scheme(&self, id: ItemId) -> Option<&Arc<Scheme>> {
        self.scope[id]
            .declared
            .as_ref()
            .or_else(|| self.typed(id)?.1.scheme.as_ref())
    }

    pub fn is_named(&self, id: ItemId) -> bool {
        self.named[id.index()]
    }
}
