//! TBSL, a language of turn-based simulations.

mod arena;
mod check;
mod codes;
mod editor;
mod engine;
mod format;
mod primitive;
mod syntax;
mod words;

use std::sync::Arc;

use simlens_base::layout::Layout;
use simlens_base::syntax::Lexicon;
use simlens_base::{
    Code, CompileOptions, Completions, Db, Diagnostic, FileIndex, Hint, Hover, Language, Refusal,
    Runnable, RunnableKind, Signature, SourceFile, Symbol, TextRange, TextSize, parse, source_text,
};
use simlens_sim::Program;

use crate::check::analyse;

pub const LANGUAGES: &[&dyn Language] = &[&Tbsl];

pub struct Tbsl;

impl Language for Tbsl {
    fn id(&self) -> &'static str {
        "tbsl"
    }

    fn name(&self) -> &'static str {
        "TBSL"
    }

    fn extension(&self) -> &'static str {
        "tbsl"
    }

    fn grammar(&self) -> tree_sitter::Language {
        syntax::tree::GRAMMAR.clone()
    }

    fn recovers_alone(&self) -> bool {
        true
    }

    fn lexicon(&self) -> &'static Lexicon {
        &Lexicon {
            line_comments: &[],
            has_block_comments: true,
            quotes: b"\"",
            strings_span_lines: false,
            strings_hold_code: false,
            brackets: [b"([{", b")]}"],
        }
    }

    fn folds_query(&self) -> &'static str {
        tree_sitter_sem::TBSL.folds
    }

    fn template(&self) -> &'static str {
        include_str!("template.tbsl")
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn diagnostics(&self, db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
        check::diagnostics(db, file).clone()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: SourceFile) -> &'db FileIndex {
        editor::file_index(db, file)
    }

    fn describe(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
        editor::hover(analyse(db, file), offset)
    }

    fn runnables(&self, db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
        let ast = &analyse(db, file).ast;
        let first = ast
            .top_level
            .first()
            .map(|first| ast.statements[*first].range);
        first
            .map(|range| Runnable {
                range,
                kind: RunnableKind::Run,
                target: None,
            })
            .into_iter()
            .collect()
    }

    fn completions(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
        editor::completions(analyse(db, file), offset)
    }

    fn signature(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
        editor::signature(analyse(db, file), offset)
    }

    fn hints(&self, db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
        editor::hints(analyse(db, file), range)
    }

    fn check_name(&self, symbol: &Symbol, name: &str) -> Result<(), String> {
        editor::check_name(symbol.kind, name)
    }

    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout> {
        let unreadable = |error: &Diagnostic| [&codes::SYNTAX, &Code::LIMIT].contains(&error.code);
        let tree = parse(db, file).sound_tree()?;
        let sound = !check::diagnostics(db, file).iter().any(unreadable);
        sound.then(|| format::layout(tree))
    }

    fn compile(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
    ) -> Result<Arc<dyn Program>, Refusal> {
        options.refuse_queries(self)?;
        options.refuse_world(self)?;
        let analysis = analyse(db, file);
        Ok(Arc::new(engine::Executable::new(
            analysis.ast.clone(),
            analysis.flow.clone(),
            source_text(db, file),
            options.debug,
        )))
    }
}
