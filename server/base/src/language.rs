//! The [`Language`] trait, which is all that the front ends know of a language.

use std::fmt;
use std::sync::Arc;

use simlens_sim::{Program, Site, Stop};
use text_size::{TextRange, TextSize};

use crate::layout::Layout;
use crate::text::{Decoded, Lexicon, NewFile, decode};
use crate::{
    Code, Completions, DataLink, Db, Diagnostic, FileIndex, Hint, Hover, Link, Runnable, Signature,
    SourceFile, Swatch, Symbol, TextEdit,
};

/// All that the rest of simlens knows of a language.
///
/// Every method gives an answer for broken text too, and offsets are bytes.
pub trait Language: Send + Sync + 'static {
    /// The name for `--language` and LSP's `languageId`: `fipa-sl`.
    fn id(&self) -> &'static str;

    /// The name in prose: `FIPA SL`.
    fn name(&self) -> &'static str;

    /// In lower case, without the dot.
    fn extension(&self) -> &'static str;

    fn grammar(&self) -> tree_sitter::Language;

    fn lexicon(&self) -> &'static Lexicon;

    /// Whether the language parses broken parts again by themselves, so that its results do not
    /// depend on how tree-sitter recovered. Otherwise an edited tree with errors is parsed afresh.
    fn recovers_alone(&self) -> bool {
        false
    }

    /// A tree-sitter query whose `@fold` captures can be folded.
    fn folds_query(&self) -> &'static str;

    /// The small working model that `simlens new` writes.
    fn template(&self) -> &'static str;

    /// Every diagnostic that the language can give, but for those in [`Code::COMMON`].
    fn codes(&self) -> &'static [&'static Code];

    /// File names and texts that ship with simlens, found at [`crate::FilePath::library`].
    fn library(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// Reads the bytes of a file. A language whose files can hold more than text has its own way.
    fn decode(&self, bytes: &[u8]) -> Result<Decoded, Box<Diagnostic>> {
        decode(bytes).map_err(|not_text| not_text.diagnostic().into())
    }

    /// The files that this one names. The host loads them, and [`crate::lookup`] then finds them.
    fn includes(&self, _db: &dyn Db, _file: SourceFile) -> Vec<Link> {
        Vec::new()
    }

    /// Whether an included file becomes a part of the model that includes it. Otherwise it is a model
    /// of its own that the other only refers to, and it runs and is tested by itself.
    fn merges_includes(&self) -> bool {
        false
    }

    /// The data files that this file reads. The host asks once it has loaded the includes, and
    /// [`crate::data_file`] then finds them. It asks again after each edit, so this must be cheap.
    fn data_links(&self, _db: &dyn Db, _file: SourceFile) -> Vec<DataLink> {
        Vec::new()
    }

    /// The edit that makes a link name the file at `route`, after a file was renamed; `None` if
    /// the language cannot say that.
    fn respell_link(
        &self,
        _db: &dyn Db,
        _file: SourceFile,
        link: &Link,
        route: &str,
    ) -> Option<TextEdit> {
        Some(TextEdit::replace(link.range, route))
    }

    /// The diagnostics that lie in this file, in any order.
    fn diagnostics(&self, db: &dyn Db, file: SourceFile) -> Vec<Diagnostic>;

    /// Whether the file can be run although it has this error, because a run helps to see it.
    fn runs_despite(&self, _db: &dyn Db, _file: SourceFile, _error: &Diagnostic) -> bool {
        false
    }

    /// The missing files that a code action at `range` can write.
    fn new_files(&self, _db: &dyn Db, _file: SourceFile, _range: TextRange) -> Vec<NewFile> {
        Vec::new()
    }

    /// What the file defines and refers to.
    fn index<'db>(&self, db: &'db dyn Db, file: SourceFile) -> &'db FileIndex;

    /// A hover that the index cannot give: for a keyword, a built-in, a literal. It is asked first.
    fn describe(&self, _db: &dyn Db, _file: SourceFile, _offset: TextSize) -> Option<Hover> {
        None
    }

    /// The code lenses, in the order of the text.
    fn runnables(&self, db: &dyn Db, file: SourceFile) -> Vec<Runnable>;

    /// The words after "Run" and "Debug" in the lenses of a [`Runnable::target`] that does not simply
    /// run what it stands on, as in `with adaptation`.
    fn lens_words(&self, _target: &str) -> Option<&'static str> {
        None
    }

    /// The tests in the file, in source order, even if it has errors. `None` if the language has no
    /// tests at all. Each must contain the site of one of [`Program::tests`].
    fn tests(&self, _db: &dyn Db, _file: SourceFile) -> Option<Vec<TestItem>> {
        None
    }

    /// All that fits the place. The caller filters by what has been typed.
    fn completions(
        &self,
        _db: &dyn Db,
        _file: SourceFile,
        _offset: TextSize,
    ) -> Option<Completions> {
        None
    }

    /// The call whose arguments surround the offset.
    fn signature(&self, _db: &dyn Db, _file: SourceFile, _offset: TextSize) -> Option<Signature> {
        None
    }

    /// At least the inlay hints within `range`.
    fn hints(&self, _db: &dyn Db, _file: SourceFile, _range: TextRange) -> Vec<Hint> {
        Vec::new()
    }

    fn swatches(&self, _db: &dyn Db, _file: SourceFile) -> Vec<Swatch> {
        Vec::new()
    }

    /// The ways to write a colour, the best first.
    fn spell_color(&self, _color: [u8; 3]) -> Vec<String> {
        Vec::new()
    }

    /// Refuses, with the reason, a new name that is a keyword or has the wrong form for the
    /// symbol. Clashes and captures are found by the caller, which tries the rename.
    fn check_name(&self, symbol: &Symbol, name: &str) -> Result<(), String>;

    /// How to format the file; `None` if it has a syntax error.
    fn layout(&self, db: &dyn Db, file: SourceFile) -> Option<Layout>;

    /// Makes the program of a file in which, with its includes, the caller has found no error.
    fn compile(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
    ) -> Result<Arc<dyn Program>, Refusal>;

    /// What the file's own comments say that it runs among; `None` if programs of the language
    /// have no surroundings. The host loads the files as it does includes.
    fn surroundings(&self, _db: &dyn Db, _file: SourceFile) -> Option<crate::NamedSurroundings> {
        None
    }

    /// As [`Self::compile`], for a program that runs among other things.
    fn compile_among(
        &self,
        db: &dyn Db,
        file: SourceFile,
        options: &CompileOptions,
        _surroundings: &crate::Surroundings,
    ) -> Result<Arc<dyn Program>, Refusal> {
        self.compile(db, file, options)
    }
}

/// A test as it is written in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TestItem {
    pub name: String,
    /// The whole item.
    pub range: TextRange,
    /// The world that it runs, if it stands in one.
    pub world: Option<String>,
    /// Whether verification decides it, and not runs.
    pub is_requirement: bool,
}

impl PartialEq for dyn Language {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for dyn Language {}

impl fmt::Debug for dyn Language {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.id())
    }
}

/// What to make of a file. A language refuses, as [`Stop::Usage`], queries or a world if it has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CompileOptions {
    pub queries: Vec<String>,
    pub world: Option<String>,
    /// The [`Runnable::target`] of the lens that was clicked.
    pub target: Option<String>,
    /// A language with one engine ignores this.
    pub engine: Option<Engine>,
    /// Whether the program must pass the debugger's probe at its points.
    pub debug: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Interpreter,
    Native,
}

/// Why there is no program.
#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// Errors in a text that is no file: a query.
    Query {
        text: String,
        diagnostics: Vec<Diagnostic>,
    },
    /// A site in a fault counts into `sources`.
    Stop {
        stop: Stop,
        sources: Vec<simlens_sim::SourceText>,
    },
}

impl Refusal {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Stop {
            stop: Stop::Usage(message.into()),
            sources: Vec::new(),
        }
    }
}

impl CompileOptions {
    /// Refuses `--query`, for a language that has no queries.
    pub fn refuse_queries(&self, language: &dyn Language) -> Result<(), Refusal> {
        if self.queries.is_empty() {
            return Ok(());
        }
        Err(Refusal::usage(format!(
            "{} has no queries, so `--query` does not apply",
            language.name()
        )))
    }

    /// Refuses `--world`, for a language that has no worlds.
    pub fn refuse_world(&self, language: &dyn Language) -> Result<(), Refusal> {
        if self.world.is_none() {
            return Ok(());
        }
        Err(Refusal::usage(format!(
            "{} has no worlds, so `--world` does not apply",
            language.name()
        )))
    }
}

/// A range in the program's source number `source`.
pub fn site(source: u32, range: TextRange) -> Site {
    Site {
        source,
        start: range.start().into(),
        end: range.end().into(),
    }
}
