//! QuLog, a typed logic language with communicating agents, and its extension TeleoR.
//!
//! The modules are layers, and each imports only those before it in this list. `syntax` reads
//! items. `check` gives them names, types and modes. `engine` defines the instructions and runs
//! them. `compile` turns checked items into those instructions. Only `analysis`, `editor` and
//! `run`, at the top, know the database.

mod analysis;
mod check;
mod codes;
mod compile;
mod editor;
mod engine;
mod format;
mod regex;
mod run;
mod syntax;

use std::sync::Arc;

use simlens_base::layout::Layout;
use simlens_base::syntax::Lexicon;
use simlens_base::{
    Code, CompileOptions, Completions, Db, Diagnostic, FileIndex, Hint, Hover, Language, Link,
    NamedSurroundings, Refusal, Runnable, Signature, SourceFile, Surroundings, Symbol, TextEdit,
    TextRange, TextSize,
};
use simlens_sim::Program;

pub const LANGUAGES: &[&dyn Language] = &[&Qulog];

/// The name of the file that declares the built-ins.
const LIBRARY: &str = "builtins.qlg";

pub struct Qulog;

impl Language for Qulog {
    fn id(&self) -> &'static str {
        "qulog"
    }

    fn name(&self) -> &'static str {
        "QuLog"
    }

    fn extension(&self) -> &'static str {
        "qlg"
    }

    fn grammar(&self) -> tree_sitter::Language {
        syntax::grammar().clone()
    }

    fn recovers_alone(&self) -> bool {
        true
    }

    fn lexicon(&self) -> &'static Lexicon {
        &Lexicon {
            line_comments: &["%"],
            has_block_comments: true,
            quotes: b"\"'",
            strings_span_lines: true,
            strings_hold_code: false,
            brackets: [b"([{", b")]}"],
        }
    }

    fn folds_query(&self) -> &'static str {
        tree_sitter_sem::QULOG.folds
    }

    fn template(&self) -> &'static str {
        include_str!("template.qlg")
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn library(&self) -> &'static [(&'static str, &'static str)] {
        &[(LIBRARY, check::BUILTINS)]
    }

    fn merges_includes(&self) -> bool {
        true
    }

    fn includes(&self, db: &dyn Db, file: SourceFile) -> Vec<Link> {
        analysis::links(db, file).to_vec()
    }

    fn respell_link(
        &self,
        db: &dyn Db,
        file: SourceFile,
        link: &Link,
        route: &str,
    ) -> Option<TextEdit> {
        editor::respell_link(db, file, link, route)
    }

    fn diagnostics(&self, db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
        analysis::diagnostics(db, file).to_vec()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: SourceFile) -> &'db FileIndex {
        editor::file_index(db, file)
    }

    fn describe(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
        editor::describe(analysis::context(db, file), offset)
    }

    fn runnables(&self, db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
        editor::runnables(analysis::context(db, file))
    }

    fn completions(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
        editor::completions(analysis::context(db, file), offset)
    }

    fn signature(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
        editor::signature(analysis::context(db, file), offset)
    }

    fn hints(&self, db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
        editor::hints(analysis::context(db, file), range)
    }

    fn check_name(&self, symbol: &Symbol, name: &str) -> Result<(), String> {
        editor::check_name(symbol, name)
    }

    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout> {
        let mut items = analysis::file_items(db, file).items.iter();
        let is_sound = items.all(|placed| placed.item.damage.is_none());
        is_sound.then(|| format::layout(simlens_base::parse(db, file)))?
    }

    fn surroundings(&self, db: &dyn Db, file: SourceFile) -> Option<NamedSurroundings> {
        Some(analysis::named_surroundings(db, file))
    }

    fn compile(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
    ) -> Result<Arc<dyn Program>, Refusal> {
        self.compile_among(db, file, options, &Surroundings::default())
    }

    fn compile_among(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
        surroundings: &Surroundings,
    ) -> Result<Arc<dyn Program>, Refusal> {
        options.refuse_world(self)?;
        run::program(db, file, options, surroundings)
    }
}

/// Source text on one line, cut after about `limit` bytes.
fn shorten(text: &str, limit: usize) -> String {
    let start = &text[..text.floor_char_boundary(4 * limit)];
    let mut line = start
        .lines()
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(" ")
        .replace('\r', " ");
    if line.len() > limit || start.len() < text.len() {
        line.truncate(line.floor_char_boundary(limit));
        line.push('…');
    }
    line
}

/// Source text, short enough for a message.
fn excerpt(text: &str) -> String {
    shorten(text, 60)
}
