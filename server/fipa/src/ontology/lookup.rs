//! Finds the ontologies that the messages of a log name.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use simlens_base::{Db, FilePath, Link, SourceFile, TextRange, lookup};

use super::{LIBRARY, MANAGEMENT, Ontology, declarations};
use crate::items::{items, outline, syntax};
use crate::syntax::token::fold;
use crate::syntax::{Dialect, Expr};

/// The host looks on disk for each name, so a log may not name any number of them.
const MAX_NAMES: usize = 100;

/// The messages in a form that have a content in SL and an ontology, each with the ontology's name.
/// Those that a content describes are among them.
pub(crate) fn named_in(form: &Expr) -> Vec<(&Expr, &Expr)> {
    let (mut found, mut pending) = (Vec::new(), vec![form]);
    while let Some(expr) = pending.pop() {
        if expr.items.iter().any(|item| item.profile.is_some()) {
            let name = expr.parameter("ontology").filter(|name| name.is_text());
            found.extend(name.map(|name| (expr, name)));
        }
        pending.extend(expr.items.iter().filter(|item| !item.items.is_empty()));
    }
    found
}

/// Each spelling of an ontology that can be a file, at its first use.
#[salsa::tracked(returns(deref))]
fn names(db: &dyn Db, file: SourceFile) -> Vec<(Arc<str>, TextRange)> {
    if outline(db, file).dialect != Dialect::Acl {
        return Vec::new();
    }
    let mut names = IndexMap::<_, _, FxBuildHasher>::default();
    for placed in items(db, file) {
        for (name, range) in &syntax(db, placed.item).ontologies {
            names.entry(name).or_insert(*range + placed.start());
        }
    }
    let names = names.into_iter().filter(|(name, _)| can_be_file(name));
    (names
        .take(MAX_NAMES)
        .map(|(name, range)| (name.clone(), range)))
    .collect()
}

/// A log may come from anywhere, so a name must not lead out of its folder.
pub(super) fn can_be_file(name: &str) -> bool {
    let is_plain =
        |next: char| next.is_alphanumeric() || matches!(next, '-' | '_' | '.' | '+' | '@');
    let is_built_in = name.eq_ignore_ascii_case(MANAGEMENT);
    !is_built_in && (1..200).contains(&name.len()) && name.chars().all(is_plain)
}

/// The files that an ontology may be. Its letter case does not count, but a file system's does.
pub(super) fn paths(db: &dyn Db, log: SourceFile, name: &str) -> impl Iterator<Item = FilePath> {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at(word.ceil_char_boundary(1));
        first.to_uppercase() + rest
    };
    let lower = name.to_lowercase();
    let spellings = IndexSet::from([
        name.to_string(),
        lower.clone(),
        capitalised(&lower),
        lower.split_inclusive(['-', '_']).map(capitalised).collect(),
        name.to_uppercase(),
    ]);
    (spellings.into_iter()).map(move |stem| log.path(db).sibling(&format!("{stem}.sl")))
}

fn find<'db>(
    db: &'db dyn Db,
    log: SourceFile,
    name: &str,
) -> Option<(FilePath, &'db Arc<Ontology>)> {
    paths(db, log, name).find_map(|path| {
        let ontology = &declarations(db, lookup(db, &path)?).as_ref()?.ontology;
        (fold(&ontology.name) == fold(name)).then_some((path, ontology))
    })
}

/// The files of the ontologies that are found, and for the others, the files that are still to
/// be tried. A file that turns out to be no ontology has nothing to do with the log.
pub(crate) fn links(db: &dyn Db, log: SourceFile) -> Vec<Link> {
    let mut links = Vec::new();
    for &(ref name, range) in names(db, log) {
        let untried = || paths(db, log, name).filter(|path| lookup(db, path).is_none());
        match find(db, log, name) {
            Some((path, _)) => links.push(Link { range, path }),
            None => links.extend(untried().map(|path| Link { range, path })),
        }
    }
    links
}

/// The built-in ontology, and then those that a log names and that are found. The checks of its
/// messages depend on this alone, so they outlive edits that leave it as it is.
#[salsa::tracked(returns(deref))]
pub(crate) fn ontologies(db: &dyn Db, log: SourceFile) -> Vec<Arc<Ontology>> {
    let library = lookup(db, &FilePath::library(LIBRARY[0].0));
    let built_in = library.and_then(|file| Some(&declarations(db, file).as_ref()?.ontology));
    let named = names(db, log)
        .iter()
        .filter_map(|(name, _)| Some(find(db, log, name)?.1));
    let by_name: IndexMap<_, _> = (built_in.into_iter().chain(named))
        .map(|ontology| (fold(&ontology.name), ontology))
        .collect();
    by_name.into_values().cloned().collect()
}
