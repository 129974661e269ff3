//! FIPA SL, and the ACL messages that carry it: two languages over one grammar.
//!
//! `items` splits a file into messages or top-level forms. `syntax` reads each into S-expressions,
//! contents included, and `repair` mends one whose brackets or quotes do not pair up. `check` finds
//! the mistakes and the meaning of each token, with the help of an `ontology`. `editor` serves the editor from those, and `engine`
//! runs the file.

mod check;
mod editor;
mod engine;
mod format;
mod items;
mod message;
mod ontology;
mod repair;
mod scope;
mod suggest;
mod syntax;
mod vocabulary;

use std::sync::Arc;

use simlens_base::layout::Layout;
use simlens_base::syntax::Lexicon;
use simlens_base::text::{Decoded, NewFile, decode};
use simlens_base::{
    Code, CompileOptions, Completions, Db, Diagnostic, FileIndex, Hint, Hover, Language, Link,
    Refusal, Runnable, Signature, SourceFile, Symbol, TextEdit, TextRange, TextSize, source_text,
};
use simlens_sim::Program;

use check::codes;
use engine::{Document, Queries, Script};
use items::outline;
use syntax::Dialect;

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

    fn recovers_alone(&self) -> bool {
        true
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

    fn library(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Sl => ontology::LIBRARY,
            Self::Acl => &[],
        }
    }

    fn decode(&self, bytes: &[u8]) -> Result<Decoded, Box<Diagnostic>> {
        match self {
            Self::Sl => decode(bytes).map_err(|not_text| not_text.diagnostic().into()),
            Self::Acl => syntax::decode_log(bytes),
        }
    }

    fn includes(&self, db: &dyn Db, file: SourceFile) -> Vec<Link> {
        ontology::links(db, file)
    }

    /// A message names its ontology, and not a file.
    fn respell_link(&self, _: &dyn Db, _: SourceFile, _: &Link, _: &str) -> Option<TextEdit> {
        None
    }

    fn new_files(&self, db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<NewFile> {
        ontology::drafts(db, file, range)
    }

    /// A log records what happened, so a run can show it with its violations and without what was cut.
    fn runs_despite(&self, db: &dyn Db, file: SourceFile, error: &Diagnostic) -> bool {
        let is_cut = || {
            let flaw = items::item_at(db, file, error.range.start()).and_then(|item| item.flaw(db));
            let has_others = outline(db, file).split.items.len() > 1;
            *self == Self::Acl && has_others && flaw.is_some_and(|flaw| flaw.is_cut)
        };
        error.code == &codes::PROTOCOL_VIOLATION || is_cut()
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
        editor::runnables(db, file)
    }

    fn completions(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
        editor::completions(db, file, offset)
    }

    fn signature(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
        editor::signature(db, file, offset)
    }

    fn hints(&self, db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
        editor::hints(db, file, range)
    }

    fn check_name(&self, symbol: &Symbol, name: &str) -> Result<(), String> {
        editor::check_name(symbol, name)
    }

    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout> {
        let breaks_grammar = |found: &Diagnostic| {
            [
                &codes::SYNTAX,
                &codes::ARGUMENT_COUNT,
                &codes::NO_MESSAGE,
                &Code::LIMIT,
            ]
            .contains(&found.code)
        };
        let is_fit = !check::diagnostics(db, file).iter().any(breaks_grammar);
        let forms = items::items(db, file)
            .iter()
            .flat_map(|item| item.placed_forms(db));
        is_fit.then(|| format::file(outline(db, file), forms))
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
        let document = Document::new(db, file);
        let queries = queries(&document, options)?;
        Ok(Arc::new(Script::new(
            source_text(db, file),
            document,
            queries,
        )))
    }
}

fn queries(document: &Document, options: &CompileOptions) -> Result<Queries, Refusal> {
    if !options.queries.is_empty() {
        return options
            .queries
            .iter()
            // A faulty query is the caller's mistake, and not the file's.
            .map(|text| check::query(text).map_err(Refusal::usage))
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
