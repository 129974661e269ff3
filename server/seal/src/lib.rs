//! SEAL, a language of agents that choose under uncertainty.
//!
//! [`syntax`] and [`check`] make a [`model`] of a file. [`engine`] says what a model means and runs
//! it; [`verify`] and [`export`] stand on that. Only [`check`] and [`editor`] know the database.

mod check;
mod codes;
mod editor;
mod engine;
mod export;
mod format;
mod model;
mod program;
mod syntax;
#[cfg(test)]
mod tests;
mod verify;
mod words;

use std::sync::Arc;

use simlens_base::layout::Layout;
use simlens_base::syntax::{Lexicon, file_text};
use simlens_base::{
    Code, CompileOptions, Completions, Db, Diagnostic, FileIndex, Hint, Hover, Language, Link,
    Refusal, Runnable, Signature, SourceFile, Symbol, TextRange, TextSize, parse, source_text,
};
use simlens_sim::Program;

use check::{ConstantValues, analyse, view};
use program::{Mode, SealProgram, Variants};
use syntax::file_syntax;

pub const LANGUAGES: &[&dyn Language] = &[&Seal];

pub struct Seal;

impl Language for Seal {
    fn id(&self) -> &'static str {
        "seal"
    }

    fn name(&self) -> &'static str {
        "SEAL"
    }

    fn extension(&self) -> &'static str {
        "seal"
    }

    fn grammar(&self) -> tree_sitter::Language {
        syntax::GRAMMAR.clone()
    }

    fn recovers_alone(&self) -> bool {
        true
    }

    fn lexicon(&self) -> &'static Lexicon {
        &Lexicon {
            line_comments: &["//"],
            has_block_comments: true,
            quotes: b"\"",
            strings_span_lines: false,
            strings_hold_code: false,
            brackets: [b"([{", b")]}"],
        }
    }

    fn folds_query(&self) -> &'static str {
        tree_sitter_sem::SEAL.folds
    }

    fn template(&self) -> &'static str {
        include_str!("template.seal")
    }

    fn codes(&self) -> &'static [&'static Code] {
        codes::ALL
    }

    fn includes(&self, db: &dyn Db, file: SourceFile) -> Vec<Link> {
        view::link(db, file).into_iter().collect()
    }

    fn diagnostics(&self, db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
        let own = &analyse(db, file).findings.diagnostics;
        [own.as_slice(), &view::check(db, file).diagnostics].concat()
    }

    fn index<'db>(&self, db: &'db dyn Db, file: SourceFile) -> &'db FileIndex {
        editor::file_index(db, file)
    }

    fn describe(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
        editor::describe(analyse(db, file), file_syntax(db, file), offset)
    }

    fn runnables(&self, db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
        editor::runnables(analyse(db, file))
    }

    fn lens_words(&self, target: &str) -> Option<&'static str> {
        editor::lens_words(target)
    }

    fn tests(&self, db: &dyn Db, file: SourceFile) -> Option<Vec<simlens_base::TestItem>> {
        let targets = analyse(db, file).model.targets.iter();
        let required = targets.filter_map(|target| {
            let wanted = &target.requirement.as_ref()?.text;
            Some(simlens_base::TestItem {
                name: format!("{} require {wanted}", target.title()),
                range: target.range,
                world: None,
                is_requirement: true,
            })
        });
        Some(required.collect())
    }

    fn completions(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
        let view = view::file(db, file).map(|view| &*analyse(db, view).model);
        editor::completions(analyse(db, file), view, file_syntax(db, file), offset)
    }

    fn signature(&self, db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
        editor::signature(&analyse(db, file).model, file_syntax(db, file), offset)
    }

    fn hints(&self, db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
        editor::hints(analyse(db, file), file_text(db, file), range)
    }

    fn check_name(&self, _symbol: &Symbol, name: &str) -> Result<(), String> {
        editor::check_name(name)
    }

    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout> {
        let parsed = parse(db, file);
        let is_whole = parsed.sound_tree().is_some() && !analyse(db, file).has_syntax_error;
        is_whole.then(|| format::layout(&parsed.tree, &parsed.text))
    }

    fn compile(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
    ) -> Result<Arc<dyn Program>, Refusal> {
        options.refuse_queries(self)?;
        options.refuse_world(self)?;
        let targets = analyse(db, file).model.targets.len();
        let mode = match &options.target {
            Some(lens) => Mode::of_lens(lens, targets)
                .ok_or_else(|| Refusal::usage(format!("the model has no target {lens}")))?,
            None => Mode::Uniform,
        };
        let view = view::file(db, file);
        let compile =
            |view| check::compile(file_syntax(db, view), &ConstantValues::default()).model;
        let variants = Variants::new(file_syntax(db, file).clone(), view.map(compile));
        let sources = std::iter::once(file)
            .chain(view)
            .map(|file| source_text(db, file));
        Ok(Arc::new(SealProgram::new(
            variants,
            sources.collect(),
            mode,
        )))
    }
}
