//! The queries of the database: a file's items, the program that it belongs to, and its diagnostics.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::{
    Db, Diagnostic, FilePath, Link, SourceFile, TextRange, TextSize, files, lookup, parse,
};

use crate::check::{BUILTINS, Environment, Session, Unit};
use crate::syntax::ast::{ItemKind, Name, Query};
use crate::syntax::{Lowered, Module, parse_query};
use crate::{LIBRARY, codes};

#[salsa::tracked(no_eq)]
pub fn module(db: &dyn Db, file: SourceFile) -> Arc<Module> {
    let parsed = parse(db, file);
    Arc::new(Module::new(&parsed.text, parsed.whole_tree()))
}

fn included_names(module: &Module, of_prolog: bool) -> impl Iterator<Item = &Name> {
    module.items.iter().flat_map(move |item| match &item.kind {
        ItemKind::Include { files, prolog } if *prolog == of_prolog => &files[..],
        _ => &[],
    })
}

#[salsa::tracked(returns(deref))]
pub fn links(db: &dyn Db, file: SourceFile) -> Vec<Link> {
    let text = &parse(db, file).text;
    if !text.contains("?-") {
        return Vec::new();
    }
    let link = |name: &Name| {
        let extension = if name.text.to_lowercase().ends_with(".qlg") {
            ""
        } else {
            ".qlg"
        };
        let quotes = TextSize::new(text[name.range].starts_with(['\'', '"']).into());
        let range = TextRange::new(name.range.start() + quotes, name.range.end() - quotes);
        Link {
            range,
            path: file.path(db).sibling(&format!("{}{extension}", name.text)),
        }
    };
    included_names(module(db, file), false).map(link).collect()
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

#[salsa::tracked(no_eq)]
pub fn environment(db: &dyn Db, root: SourceFile) -> Arc<Environment> {
    let library = lookup(db, &FilePath::library(LIBRARY));
    let unit = |file: &SourceFile| Unit {
        file: Some(*file),
        text: parse(db, *file).text.clone(),
        module: module(db, *file).clone(),
    };
    let own = program_files(db, root)
        .iter()
        .filter(|file| Some(**file) != library)
        .map(unit);
    Arc::new(Environment::new(&Vec::from_iter(
        [Unit::builtins(library)].into_iter().chain(own),
    )))
}

/// A file, within the program that gives its names their meanings.
#[derive(Clone, Copy)]
pub struct Context<'db> {
    pub environment: &'db Environment,
    pub position: usize,
    pub unit: &'db Unit,
}

/// The file itself, unless it uses names that only a file which includes it can give.
#[salsa::tracked(returns(copy))]
fn root_of(db: &dyn Db, file: SourceFile) -> SourceFile {
    let is_enough = |root| environment(db, root).knows_all_names(module(db, file));
    if is_enough(file) {
        return file;
    }
    let siblings = files(db)
        .iter()
        .copied()
        .filter(|other| *other != file && other.language(db) == file.language(db));
    let mut includers = siblings
        .filter(|other| program_files(db, *other).contains(&file))
        .peekable();
    let first = includers.peek().copied();
    includers
        .find(|root| is_enough(*root))
        .or(first)
        .unwrap_or(file)
}

pub fn context(db: &dyn Db, file: SourceFile) -> Context<'_> {
    let environment = environment(db, root_of(db, file));
    let position = environment
        .units
        .iter()
        .rposition(|unit| unit.file == Some(file))
        .unwrap_or(0);
    Context {
        environment,
        position,
        unit: &environment.units[position],
    }
}

impl<'db> Context<'db> {
    pub fn session(self) -> Session<'db> {
        Session::new(self.environment, &self.unit.text)
    }

    /// The queries of the file's `% ??` lines.
    pub fn queries(self) -> impl Iterator<Item = Lowered<Query>> {
        let classify = move |name: &str, lists| self.environment.classify(name, lists);
        self.unit
            .module
            .queries
            .iter()
            .map(move |range| parse_query(&self.unit.text, *range, Some(&classify)))
    }
}

pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let context = context(db, file);
    let Context {
        environment,
        position,
        unit,
    } = context;
    // A copy of the built-ins, such as their source, would clash with them at every name.
    if position == 0 || *unit.text == *BUILTINS {
        return Vec::new();
    }
    let session = context.session();
    let mut diagnostics = unit.module.errors.clone();
    diagnostics.extend(
        environment
            .diagnostics
            .iter()
            .filter(|(unit, _)| *unit == position)
            .map(|(_, found)| found.clone()),
    );
    for item in &unit.module.items {
        db.unwind_if_revision_cancelled();
        diagnostics.extend(session.item(item).diagnostics);
    }
    for query in context.queries() {
        let found = query.map_or_else(
            |error| vec![*error],
            |query| session.query(&query, &[]).diagnostics,
        );
        diagnostics.extend(found.into_iter().filter(Diagnostic::is_error).map(|error| {
            Diagnostic {
                code: &codes::BAD_QUERY,
                ..error
            }
        }));
    }
    for name in included_names(&unit.module, true) {
        diagnostics.push(Diagnostic::new(
            &codes::PROLOG_FILE,
            name.range,
            format!("`{}` would be loaded as Prolog, and is skipped", name.text),
        ));
    }
    let missing: Vec<_> = links(db, file)
        .iter()
        .filter(|link| included(db, file, link).is_none())
        .map(|link| missing_file(db, file, link))
        .collect();
    if !missing.is_empty() {
        // Any name may be in the file that is missing.
        diagnostics.retain(|found| {
            ![&codes::UNKNOWN_NAME, &codes::UNDECLARED, &codes::BAD_QUERY]
                .iter()
                .any(|code| code.name == found.code.name)
        });
    }
    diagnostics.extend(missing);
    diagnostics.extend(clashes_of_includes(db, file, context));
    diagnostics
}

fn missing_file(db: &dyn Db, file: SourceFile, link: &Link) -> Diagnostic {
    let stem = |path: &'_ FilePath| path.file_name().trim_end_matches(".qlg").to_string();
    let siblings = files(db)
        .iter()
        .map(|other| other.path(db))
        .filter(|path| link.path.sibling(path.file_name()) == **path && *path != file.path(db));
    let stems: Vec<_> = siblings.map(stem).collect();
    let near = simlens_base::nearest(&stem(&link.path), stems.iter().map(String::as_str));
    Diagnostic::new(
        &codes::MISSING_FILE,
        link.range,
        format!("cannot find the included file `{}`", link.path.file_name()),
    )
    .with_suggestion(near)
}

/// Errors that included files have only together, shown at the include that brings them.
fn clashes_of_includes(db: &dyn Db, file: SourceFile, context: Context<'_>) -> Vec<Diagnostic> {
    let environment = context.environment;
    let clash = |(unit, error): &(usize, Diagnostic)| {
        let other = environment.units[*unit]
            .file
            .filter(|other| *other != file && error.is_error())?;
        let link = links(db, file).iter().find(|link| {
            included(db, file, link).is_some_and(|first| program_files(db, first).contains(&other))
        })?;
        let alone = self::context(db, other);
        let is_its_own = alone
            .environment
            .diagnostics
            .iter()
            .any(|(unit, own)| *unit == alone.position && own.range == error.range);
        let place = simlens_base::FileRange {
            file: other,
            range: error.range,
        };
        (!is_its_own).then(|| {
            Diagnostic {
                range: link.range,
                fixes: Vec::new(),
                ..error.clone()
            }
            .with_related(place, "in the included file")
        })
    };
    environment.diagnostics.iter().filter_map(clash).collect()
}
