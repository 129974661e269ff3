//! Follows what sources name: first their includes, round after round, and then their data files.
//!
//! A language only says which files it needs. A [`Store`] finds them, on disk or elsewhere, and puts
//! them in its database. The command line does this once, and the language server after each edit.

use std::panic::{AssertUnwindSafe, catch_unwind};

use indexmap::IndexSet;
use rayon::ThreadPool;
use rayon::prelude::*;
use simlens_base::{Database, FilePath, Language, SourceFile};

use crate::bundle::surroundings::language_of_body;
use crate::limits;

/// A database that can be given the files that its sources name.
pub trait Store {
    fn database(&self) -> &Database;

    /// The sources that are new or have changed since the last call.
    fn take_unvisited(&mut self) -> Vec<SourceFile>;

    /// Adds the source of this name, unless it is known. One that cannot be read is left out, for
    /// the file that names it to report.
    fn load_source(&mut self, name: &FilePath, language: &'static dyn Language);

    /// Hears all that a source includes, whether or not it could be loaded.
    fn note_includes(&mut self, _file: SourceFile, _names: Vec<FilePath>) {}

    /// Adds the data files that a source names, unless they are known.
    fn load_data(&mut self, file: SourceFile, names: Vec<FilePath>);
}

/// Loads all that the store's unvisited sources name, directly or not.
pub fn follow_links(store: &mut impl Store, pool: Option<&ThreadPool>) {
    let mut visited = Vec::new();
    loop {
        let files = store.take_unvisited();
        if files.is_empty() {
            break;
        }
        let included = in_parallel(store.database(), &files, pool, included_names);
        for (&file, (mut names, body)) in files.iter().zip(included) {
            let language = file.language(store.database());
            for name in &names {
                store.load_source(name, language_of_include(language, name));
            }
            if let Some(body) = body {
                store.load_source(&body, language_of_body(&body, language));
                names.push(body);
            }
            store.note_includes(file, names);
        }
        visited.extend(files);
    }
    if visited.is_empty() {
        return;
    }
    // A data file's path can be a constant of another file of the same model.
    let graph = simlens_ide::include_graph(store.database()).clone();
    let related: IndexSet<_> = visited
        .iter()
        .flat_map(|&file| graph.related(file))
        .collect();
    let related = Vec::from_iter(related);
    let data = in_parallel(store.database(), &related, pool, data_names);
    for (file, names) in related.into_iter().zip(data) {
        store.load_data(file, names);
    }
}

/// An included file is read in its includer's language whatever its extension, unless that stands
/// for another dialect of the same grammar.
fn language_of_include(includer: &'static dyn Language, name: &FilePath) -> &'static dyn Language {
    simlens_ide::language_of_path(name.as_str())
        .filter(|language| language.grammar() == includer.grammar())
        .unwrap_or(includer)
}

/// The sources that a file names in its own language, and the body that it names in another.
fn included_names(db: &Database, file: SourceFile) -> (Vec<FilePath>, Option<FilePath>) {
    let links = unless_panic(|| file.language(db).includes(db, file));
    let named = unless_panic(|| file.language(db).surroundings(db, file)).unwrap_or_default();
    let agents = named.agents.into_iter().map(|agent| agent.path);
    (
        links
            .into_iter()
            .map(|link| link.path)
            .chain(agents)
            .collect(),
        named.body,
    )
}

fn data_names(db: &Database, file: SourceFile) -> Vec<FilePath> {
    let links = unless_panic(|| file.language(db).data_links(db, file));
    let named = unless_panic(|| file.language(db).surroundings(db, file)).unwrap_or_default();
    links
        .into_iter()
        .map(|data| data.link.path)
        .chain(named.percepts)
        .collect()
}

/// A server must outlive a fault in a language. Checking the file meets it again, and reports it.
fn unless_panic<T: Default>(work: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_default()
}

/// Works on each file, on all cores if there are several files. Without a pool, it makes one.
pub(crate) fn in_parallel<T: Send>(
    db: &Database,
    files: &[SourceFile],
    pool: Option<&ThreadPool>,
    work: impl Fn(&Database, SourceFile) -> T + Sync,
) -> Vec<T> {
    let is_worthwhile = files.len() > 1;
    let builder = rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_BYTES);
    let own = (is_worthwhile && pool.is_none()).then(|| builder.build().ok());
    let own = own.flatten();
    let Some(pool) = pool.or(own.as_ref()).filter(|_| is_worthwhile) else {
        return files.iter().map(|&file| work(db, file)).collect();
    };
    let (db, work) = (db.clone(), &work);
    pool.install(move || {
        let files = files.par_iter();
        files.map_with(db, |db, &file| work(db, file)).collect()
    })
}
