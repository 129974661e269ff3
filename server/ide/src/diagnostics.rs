use simlens_base::{Db, Diagnostic, SourceFile, syntax};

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
