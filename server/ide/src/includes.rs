//! The include graph: which files make up a model, which models a file belongs to, and how includes
//! must change when files are moved.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use simlens_base::{Db, FilePath, Link, SourceFile, TextEdit, files, lookup};

use crate::FileEdits;

/// Which file includes which. It can be kept after the database has changed.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct IncludeGraph {
    included: Edges,
    includers: Edges,
}

type Edges = FxHashMap<SourceFile, Vec<SourceFile>>;

#[salsa::tracked]
pub fn include_graph(db: &dyn Db) -> Arc<IncludeGraph> {
    let mut graph = IncludeGraph::default();
    for &file in files(db) {
        for &target in included(db, file) {
            graph.included.entry(file).or_default().push(target);
            graph.includers.entry(target).or_default().push(file);
        }
    }
    Arc::new(graph)
}

impl IncludeGraph {
    /// The files of every model that `file` is a part of, starting with itself. No other file can
    /// refer to it, unless it belongs to the library.
    pub fn related(&self, file: SourceFile) -> Vec<SourceFile> {
        let models = reachable([file], |file| neighbours(&self.includers, file));
        reachable(models, |file| neighbours(&self.included, file))
    }
}

fn neighbours(edges: &Edges, file: SourceFile) -> &[SourceFile] {
    edges.get(&file).map_or(&[], Vec::as_slice)
}

/// This is a separate query, so that an edit which only moves an include does not rebuild the graph.
#[salsa::tracked(returns(deref))]
fn included(db: &dyn Db, file: SourceFile) -> Vec<SourceFile> {
    let links = file.language(db).includes(db, file);
    links
        .iter()
        .filter_map(|link| lookup(db, &link.path))
        .collect()
}

/// A file and all that it includes, directly or not, as far as they are loaded.
pub fn model_files(db: &dyn Db, file: SourceFile) -> Vec<SourceFile> {
    reachable([file], |file| included(db, file))
}

/// The main files of the models that `file` is part of; there is at least one. Running a file means
/// running the first of them.
///
/// A main file is one that no other file of its language includes. Where files include each other
/// in a cycle, one of them stands for all: `file` itself if it is in the cycle.
pub fn main_files(db: &dyn Db, file: SourceFile) -> Vec<SourceFile> {
    if !file.language(db).merges_includes() {
        return vec![file];
    }
    let graph = include_graph(db);
    let ancestors = |of: SourceFile| {
        let mut found = reachable([of], |file| neighbours(&graph.includers, file));
        found.retain(|other| other.language(db) == of.language(db));
        found
    };
    let mut candidates = ancestors(file);
    candidates.sort_by_key(|candidate| {
        let is_included = graph.includers.contains_key(candidate);
        (is_included, *candidate != file, candidate.path(db))
    });
    let mut mains = Vec::new();
    for candidate in candidates {
        let above = ancestors(candidate);
        if above.iter().any(|other| mains.contains(other)) {
            continue;
        }
        let below = model_files(db, candidate);
        if above.iter().all(|other| below.contains(other)) {
            mains.push(candidate);
        }
    }
    mains
}

fn reachable<'a>(
    start: impl IntoIterator<Item = SourceFile>,
    neighbours: impl Fn(SourceFile) -> &'a [SourceFile],
) -> Vec<SourceFile> {
    let mut found: IndexSet<_> = start.into_iter().collect();
    let mut next = 0;
    while let Some(&file) = found.get_index(next) {
        found.extend(neighbours(file));
        next += 1;
    }
    found.into_iter().collect()
}

/// The edits that keep all includes and paths of data valid when files or folders move. Each move is
/// a pair of the old path and the new one.
pub fn update_includes(db: &dyn Db, moves: &[(FilePath, FilePath)]) -> Vec<FileEdits> {
    let update_file = |&file: &SourceFile| {
        let mut links = file.language(db).includes(db, file);
        let data = file.language(db).data_links(db, file);
        links.extend(data.into_iter().map(|data| data.link));
        let edits: Vec<_> = links
            .iter()
            .filter_map(|link| update_link(db, file, link, moves))
            .collect();
        (!edits.is_empty()).then_some(FileEdits { file, edits })
    };
    files(db).iter().filter_map(update_file).collect()
}

fn update_link(
    db: &dyn Db,
    file: SourceFile,
    link: &Link,
    moves: &[(FilePath, FilePath)],
) -> Option<TextEdit> {
    let (old_path, new_path) = (file.path(db), after_moves(file.path(db), moves));
    let target = after_moves(&link.path, moves);
    let is_absolute = FilePath::new(&file.text(db).slice(link.range)).is_absolute();
    let (old_route, new_route) = if is_absolute {
        (link.path.to_string(), target.to_string())
    } else {
        (old_path.route_to(&link.path), new_path.route_to(&target))
    };
    if old_route == new_route {
        return None;
    }
    file.language(db).respell_link(db, file, link, &new_route)
}

fn after_moves(path: &FilePath, moves: &[(FilePath, FilePath)]) -> FilePath {
    match moves.iter().find(|(from, _)| path.is_within(from)) {
        Some((from, to)) => {
            FilePath::new(&format!("{to}{}", &path.as_str()[from.as_str().len()..]))
        }
        None => path.clone(),
    }
}
