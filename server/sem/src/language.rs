use std::sync::Arc;

use simlens_base::layout::Layout;
use simlens_base::syntax::Lexicon;
use simlens_base::{
    Code, CompileOptions, Completions, DataLink, Db, Diagnostic, FileIndex, Hint, Hover, Language,
    Link, Refusal, Runnable, Signature, SourceFile, Swatch, Symbol, SymbolKind, TextRange,
    TextSize,
};
use simlens_sim::Program;

use crate::syntax::tokens::tokens;
use crate::{LIBRARY, codes, compile, data, diagnostics, editor, format, model, syntax};

pub struct Sem;

impl Language for Sem {
    fn id(&self) -> &'static str {
        "sem"
    }

    fn name(&self) -> &'static str {
        "SEM"
    }

    fn extension(&self) -> &'static str {
        "sem"
    }

    fn grammar(&self) -> tree_sitter::Language {
        syntax::GRAMMAR.clone()
    }

    fn recovers_alone(&self) -> bool {
        true
    }

    fn lexicon(&self) -> &'static Lexicon {
        &Lexicon {
            line_comments: &["--"],
            has_block_comments: false,
            quotes: b"\"",
            strings_span_lines: false,
            strings_hold_code: false,
            brackets: [b"([{", b")]}"],
        }
    }

    fn folds_query(&self) -> &'static str {
        tree_sitter_sem::SEM.folds
    }

    fn template(&self) -> &'static str {
        include_str!("template.sem")
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn library(&self) -> &'static [(&'static str, &'static str)] {
        LIBRARY
    }

    fn merges_includes(&self) -> bool {
        true
    }

    fn includes(&self, db: &dyn Db, file: SourceFile) -> Vec<Link> {
        model::links(db, file)
    }

    fn data_links(&self, db: &dyn Db, file: SourceFile) -> Vec<DataLink> {
        data::links(db, file)
    }

    fn diagnostics(&self, db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
        diagnostics::diagnostics(db, file)
    }

    fn index<'db>(&self, db: &'db dyn Db, file: SourceFile) -> &'db FileIndex {
        editor::file_index(db, file)
    }

    fn describe(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
        editor::hover(db, file, offset)
    }

    fn runnables(&self, db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
        editor::runnables(db, file)
    }

    fn tests(&self, db: &dyn Db, file: SourceFile) -> Option<Vec<simlens_base::TestItem>> {
        Some(editor::test_items(db, file))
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

    fn swatches(&self, db: &dyn Db, file: SourceFile) -> Vec<Swatch> {
        editor::swatches(db, file)
    }

    fn spell_color(&self, color: [u8; 3]) -> Vec<String> {
        editor::spell_color(color)
    }

    fn check_name(&self, symbol: &Symbol, name: &str) -> Result<(), String> {
        let reason = match tokens(name)[..] {
            [word] if word.is_reserved() => "is a reserved word",
            [_] if symbol.kind == SymbolKind::Event && matches!(name, "entry" | "exit") => {
                "has its own meaning in a transition"
            }
            [word] if word.is_name() && word.text == name => return Ok(()),
            _ => "is no name, which is a letter or `_`, and then letters, digits and `_`",
        };
        Err(format!("`{name}` {reason}"))
    }

    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout> {
        format::layout(db, file)
    }

    fn compile(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
    ) -> Result<Arc<dyn Program>, Refusal> {
        compile::compile(db, file, options)
    }
}
