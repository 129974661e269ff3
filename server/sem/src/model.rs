//! Which files make up a model, and which models a file is part of.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::{Db, FilePath, Language, Link, SourceFile, files, lookup};

use crate::syntax::ast::Header;
use crate::syntax::{PlacedItem, file_syntax, outline};
use crate::{LIBRARY, Sem};

/// The workspace's includes are gathered in batches of this many files, so that after a keystroke
/// salsa has one batch to verify, and not every file.
const BATCH: usize = 32;

/// Reading the text is much cheaper than parsing it, and most files include nothing.
#[salsa::tracked(returns(copy))]
fn may_include(db: &dyn Db, file: SourceFile) -> bool {
    file.text(db).to_string().contains("include")
}

/// The includes of a file, where they stand in its text.
pub fn links(db: &dyn Db, file: SourceFile) -> Vec<Link> {
    if !may_include(db, file) {
        return Vec::new();
    }
    let link = |placed: &PlacedItem| match &*placed.item.header {
        Header::Include { path } => Some(Link {
            range: path.range + placed.range.start(),
            path: file.path(db).sibling(&path.text),
        }),
        _ => None,
    };
    file_syntax(db, file)
        .items
        .iter()
        .filter_map(link)
        .collect()
}

/// For each include of a file, in order, the file that it names.
#[salsa::tracked(returns(deref))]
pub fn included_files(db: &dyn Db, file: SourceFile) -> Vec<Option<SourceFile>> {
    if !may_include(db, file) {
        return Vec::new();
    }
    let included = |(header, _): &(Arc<Header>, _)| match &**header {
        Header::Include { path } => Some(lookup(db, &file.path(db).sibling(&path.text))),
        _ => None,
    };
    outline(db, file)
        .iter()
        .filter_map(included)
        .map(|found| found.filter(|found| is_sem(db, *found)))
        .collect()
}

fn is_sem(db: &dyn Db, file: SourceFile) -> bool {
    file.language(db).id() == Sem.id()
}

#[salsa::tracked(returns(deref))]
pub fn library_files(db: &dyn Db) -> Vec<SourceFile> {
    LIBRARY
        .iter()
        .filter_map(|(name, _)| lookup(db, &FilePath::library(name)))
        .collect()
}

/// Whether it is a file of the library, or an exact copy of one, such as its source.
#[salsa::tracked(returns(copy))]
pub fn has_library_text(db: &dyn Db, file: SourceFile) -> bool {
    let text = file.text(db);
    let is_same = |library: &str| library.len() == text.len() && library == text.to_string();
    LIBRARY.iter().any(|(_, library)| is_same(library))
}

/// Pairs of a file and one that it includes.
#[salsa::tracked(returns(deref))]
fn include_batch(db: &dyn Db, _: (), batch: usize) -> Vec<(SourceFile, SourceFile)> {
    let batch = files(db).chunks(BATCH).nth(batch).unwrap_or_default();
    let pairs = |&file: &SourceFile| {
        included_files(db, file)
            .iter()
            .flatten()
            .map(move |included| (file, *included))
    };
    batch
        .iter()
        .filter(|file| is_sem(db, **file))
        .flat_map(pairs)
        .collect()
}

/// For each file that is included, the files that include it, in the order of their paths.
#[salsa::tracked]
fn includers(db: &dyn Db) -> FxHashMap<SourceFile, Vec<SourceFile>> {
    let mut includers = FxHashMap::<_, Vec<_>>::default();
    for batch in 0..files(db).len().div_ceil(BATCH) {
        for &(file, included) in include_batch(db, (), batch) {
            includers.entry(included).or_default().push(file);
        }
    }
    includers
}

/// The main files of the models that a file is part of; at least one. A file that nothing includes
/// is its own model, and so is one that includes, in a cycle, all that include it.
#[salsa::tracked(returns(deref))]
pub fn main_files(db: &dyn Db, file: SourceFile) -> Vec<SourceFile> {
    let includers = includers(db);
    let mut above = reachable(file, |file| {
        includers.get(&file).into_iter().flatten().copied()
    });
    if above.len() == 1 {
        return vec![file];
    }
    above.sort_by(|one, other| one.path(db).cmp(other.path(db)));
    let tops = above.iter().filter(|file| !includers.contains_key(file));
    let others = above.iter().filter(|file| includers.contains_key(file));

    // A candidate that includes an earlier one takes its place.
    let mut mains: Vec<SourceFile> = Vec::new();
    for &candidate in tops.chain([&file]).chain(others) {
        let covers = |main: &SourceFile| files_below(db, *main).contains(&candidate);
        if !mains.iter().any(covers) {
            mains.retain(|main| !files_below(db, candidate).contains(main));
            mains.push(candidate);
        }
    }
    mains
}

/// A file, and all that it includes, directly or not.
#[salsa::tracked]
pub fn files_below(db: &dyn Db, file: SourceFile) -> FxHashSet<SourceFile> {
    let included = |file| included_files(db, file).iter().flatten().copied();
    reachable(file, included).into_iter().collect()
}

/// The model in which the editor shows a file.
pub fn main_file(db: &dyn Db, file: SourceFile) -> SourceFile {
    main_files(db, file)[0]
}

fn reachable<Next: Iterator<Item = SourceFile>>(
    start: SourceFile,
    next: impl Fn(SourceFile) -> Next,
) -> IndexSet<SourceFile> {
    let mut found = IndexSet::from([start]);
    let mut position = 0;
    while let Some(&file) = found.get_index(position) {
        found.extend(next(file));
        position += 1;
    }
    found
}
