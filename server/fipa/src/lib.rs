//! FIPA SL, and the ACL messages that carry it: two languages over one grammar.
//!
//! `syntax` reads a file into S-expressions, contents included. `check` finds its mistakes and
//! the meaning of each token, `editor` serves the editor from those, and `engine` runs it.

mod check;
mod editor;
mod engine;
mod format;
mod message;
mod scope;
mod syntax;
mod vocabulary;

use std::sync::Arc;

use simlens_base::layout::Layout;
use simlens_base::syntax::Lexicon;
use simlens_base::{
    Code, CompileOptions, Completions, Db, Diagnostic, FileIndex, Hint, Hover, Language, Refusal,
    Runnable, Signature, SourceFile, Symbol, TextRange, TextSize, source_text,
};
use simlens_sim::Program;

use check::codes;
use engine::{Queries, Script};
use syntax::{Dialect, Document, Expr, Reader, document};

pub const SL: &dyn Language = &Dialect::Sl;
pub const ACL: &dyn Language = &Dialect::Acl;

pub const LANGUAGES: &[&dyn Language] = &[SL, ACL];

fn dialect_of(language: &dyn Language) -> Dialect {
    if language.id() == ACL.id() {
        Dialect::Acl
    } else {
        Dialect::Sl
    }
}

impl Language for Dialect {
    fn id(&self) -> &'static str {
        match self {
            Self::Sl => "fipa-sl",
            Self::Acl => "fipa-acl",
        }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Sl => "FIPA SL",
            Self::Acl => "FIPA ACL",
        }
    }

    fn extension(&self) -> &'static str {
        match self {
            Self::Sl => "sl",
            Self::Acl => "acl",
        }
    }

    fn grammar(&self) -> tree_sitter::Language {
        tree_sitter_sem::FIPA.language.into()
    }

    fn lexicon(&self) -> &'static Lexicon {
        &Lexicon {
            line_comments: &[";"],
            has_block_comments: true,
            quotes: b"\"",
            strings_span_lines: true,
            strings_hold_code: true,
            brackets: [b"(", b")"],
        }
    }

    fn folds_query(&self) -> &'static str {
        tree_sitter_sem::FIPA.folds
    }

    fn template(&self) -> &'static str {
        match self {
            Self::Sl => include_str!("template.sl"),
            Self::Acl => include_str!("template.acl"),
        }
    }

    fn codes(&self) -> &'static [&'static Code] {
        match self {
            Self::Sl => codes::OF_SL,
            Self::Acl => codes::OF_ACL,
        }
    }

    fn diagnostics(&self, db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
        check::diagnostics(db, file).to_vec()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: SourceFile) -> &'db FileIndex {
        editor::index(db, file)
    }

    fn describe(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
        editor::describe(db, file, offset)
    }

    fn runnables(&self, db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
        editor::runnables(document(db, file))
    }

    fn completions(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
        editor::completions(db, file, offset)
    }

    fn signature(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
        editor::signature(db, file, offset)
    }

    fn hints(&self, db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
        editor::hints(document(db, file), range)
    }

    fn check_name(&self, symbol: &Symbol, name: &str) -> Result<(), String> {
        editor::check_name(symbol, name)
    }

    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout> {
        let breaks_grammar = |found: &Diagnostic| {
            [&codes::SYNTAX, &codes::ARGUMENT_COUNT, &Code::LIMIT].contains(&found.code)
        };
        let is_fit = !check::diagnostics(db, file).iter().any(breaks_grammar);
        is_fit.then(|| format::layout(*self, &document(db, file).forms))
    }

    fn compile(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
    ) -> Result<Arc<dyn Program>, Refusal> {
        options.refuse_world(self)?;
        if *self == Self::Acl {
            options.refuse_queries(self)?;
        }
        let document = document(db, file);
        Ok(Arc::new(Script::new(
            source_text(db, file),
            document.clone(),
            queries(document, options)?,
        )))
    }
}

fn queries(document: &Document, options: &CompileOptions) -> Result<Queries, Refusal> {
    if !options.queries.is_empty() {
        return options
            .queries
            .iter()
            .map(|text| read_query(text))
            .collect::<Result<_, _>>()
            .map(Queries::Given);
    }
    let Some(target) = &options.target else {
        return Ok(Queries::OfFile);
    };
    let position = target
        .parse()
        .ok()
        .filter(|position| document.queries().nth(*position).is_some());
    position
        .map(Queries::Chosen)
        .ok_or_else(|| Refusal::usage("that query is no longer in the file"))
}

/// A faulty query is the caller's mistake, and not the file's.
fn read_query(text: &str) -> Result<Expr, Refusal> {
    let forms = Reader::new().read_content(text, 0);
    check::query(text, &forms).cloned().map_err(Refusal::usage)
}
