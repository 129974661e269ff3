use indexmap::IndexSet;
use simlens_base::{Db, Diagnostic, SourceFile, lookup, syntax};

/// The diagnostics of one file, in the order of its text.
pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    if let Some(too_large) = syntax::size_error(file.text(db).len()) {
        return vec![too_large];
    }
    let mut diagnostics = file.language(db).diagnostics(db, file);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.range.start(), diagnostic.code.severity));
    diagnostics.dedup();
    diagnostics
}

/// A file and all that it includes, directly or not, as far as they are loaded.
pub fn model_files(db: &dyn Db, file: SourceFile) -> Vec<SourceFile> {
    let mut files = IndexSet::from([file]);
    let mut next = 0;
    while let Some(&file) = files.get_index(next) {
        let links = file.language(db).includes(db, file);
        files.extend(links.iter().filter_map(|link| lookup(db, &link.path)));
        next += 1;
    }
    files.into_iter().collect()
}
