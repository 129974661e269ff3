//! How files hang together.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use simlens_base::{Db, FilePath, Link, SourceFile, TextEdit, files, lookup};

use crate::FileEdits;

/// Which file includes which. It holds no database.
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

/// A query of its own, so that the graph outlives edits that only move an include.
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

/// The edits that keep all includes true when files or folders move, each from one path to another.
pub fn mend_includes(db: &dyn Db, moves: &[(FilePath, FilePath)]) -> Vec<FileEdits> {
    let mend_file = |&file: &SourceFile| {
        let links = file.language(db).includes(db, file);
        let edits: Vec<_> = links
            .iter()
            .filter_map(|link| mend_link(db, file, link, moves))
            .collect();
        (!edits.is_empty()).then_some(FileEdits { file, edits })
    };
    files(db).iter().filter_map(mend_file).collect()
}

fn mend_link(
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
