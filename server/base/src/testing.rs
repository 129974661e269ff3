//! A workspace in memory, for the tests of the languages and the editor features.

use std::sync::{Arc, PoisonError};

use simlens_sim::{Capture, Outcome, Program, Random, RunSettings, Stop};
use text_size::TextSize;

use crate::db::QueryLog;
use crate::syntax::file_text;
use crate::text::{Unit, apply_edits};
use crate::{
    CompileOptions, Database, Diagnostic, FilePath, Language, Refusal, SourceFile, TextEdit,
};

/// Marks the cursor in a fixture's text.
pub const CURSOR: char = '‸';

pub struct Fixture {
    pub db: Database,
    pub language: &'static dyn Language,
    /// `/main`, with the language's extension.
    pub file: SourceFile,
    /// Where [`CURSOR`] stood, or else 0.
    pub cursor: TextSize,
    log: QueryLog,
}

impl Fixture {
    pub fn new(language: &'static dyn Language, text: &str) -> Self {
        let log = QueryLog::default();
        let mut db = Database::with_log(&[language], log.clone());
        let path = FilePath::new(&format!("/main.{}", language.extension()));
        let file = db.set_file(&path, language, &text.replace(CURSOR, ""));
        let cursor = TextSize::new(text.find(CURSOR).unwrap_or(0) as u32);
        Self {
            db,
            language,
            file,
            cursor,
            log,
        }
    }

    /// Adds a file, at a path relative to the main one.
    pub fn with_file(mut self, name: &str, text: &str) -> Self {
        let path = self.file.path(&self.db).sibling(name);
        self.db.set_file(&path, self.language, text);
        self
    }

    pub fn text(&self) -> &str {
        file_text(&self.db, self.file)
    }

    /// Replaces the first `old` in the main file, as a keystroke would.
    pub fn edit(&mut self, old: &str, new: &str) {
        let start = self.text().find(old).expect("the text to replace is there");
        let range = crate::syntax::range(start, start + old.len());
        self.db.edit(self.file, &TextEdit::replace(range, new));
    }

    /// How often the query function `name` has run since the last call of this method.
    pub fn take_executions(&self, name: &str) -> usize {
        let log = std::mem::take(&mut *self.log.lock().unwrap_or_else(PoisonError::into_inner));
        log.iter()
            .filter(|entry| entry.split('(').next() == Some(name))
            .count()
    }

    /// In the order of the text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        crate::diagnostics(&self.db, self.file)
    }

    /// Each diagnostic as `LINE: CODE: MESSAGE`, then ` (HELP)` if it has one.
    pub fn messages(&self) -> Vec<String> {
        let describe = |diagnostic: Diagnostic| {
            let position = self
                .file
                .text(&self.db)
                .position(diagnostic.range.start(), Unit::Character);
            let help = diagnostic
                .help
                .map_or_else(String::new, |help| format!(" ({help})"));
            format!(
                "{}: {}: {}{help}",
                position.line + 1,
                diagnostic.code.name,
                diagnostic.message
            )
        };
        self.diagnostics().into_iter().map(describe).collect()
    }

    /// The text after the first fix of the first diagnostic that has one.
    pub fn fixed(&self) -> Option<String> {
        let fix = self
            .diagnostics()
            .into_iter()
            .find_map(|diagnostic| diagnostic.fixes.into_iter().next())?;
        Some(apply_edits(self.text(), &fix.edits))
    }

    pub fn formatted(&self) -> Option<String> {
        let layout = self.language.layout(&self.db, self.file)?;
        Some(apply_edits(self.text(), &layout.edits(self.text())))
    }

    /// Panics if the file has an error.
    pub fn compile(&self, options: &CompileOptions) -> Result<Arc<dyn Program>, Refusal> {
        assert!(
            !self.diagnostics().iter().any(Diagnostic::is_error),
            "{:#?}",
            self.messages()
        );
        self.language.compile(&self.db, self.file, options)
    }

    /// Panics if the file has an error or is refused.
    pub fn run_with(&self, options: &CompileOptions, settings: &RunSettings) -> (Capture, Outcome) {
        let program = self.compile(options).expect("the model compiles");
        let mut capture = Capture::default();
        let outcome = match program.start(settings) {
            Ok(mut simulation) => simlens_sim::run(simulation.as_mut(), &mut capture),
            Err(stop) => Outcome {
                steps: 0,
                ending: Err(stop),
            },
        };
        (capture, outcome)
    }

    /// What a run with the default settings prints, then `error: MESSAGE` if it fails.
    pub fn output(&self) -> String {
        self.answer(&[])
    }

    /// As [`Self::output`], with `--query` for each of `queries`.
    pub fn answer(&self, queries: &[&str]) -> String {
        let queries = queries.iter().map(|query| query.to_string()).collect();
        let options = CompileOptions {
            queries,
            ..CompileOptions::default()
        };
        let (capture, outcome) = self.run_with(&options, &RunSettings::default());
        match outcome.ending {
            Ok(_) => capture.output,
            Err(Stop::Fault(fault)) => format!("{}error: {}", capture.output, fault.message),
            Err(stop) => format!("{}error: {stop:?}", capture.output),
        }
    }
}

/// Damages a text a little, as typing and pasting do.
pub fn mutate(text: &str, random: &mut Random) -> String {
    const PIECES: &[&str] = &[
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "\"",
        "'",
        ";",
        ",",
        ".",
        ":",
        "-",
        "\\",
        "\n",
        "\r",
        " ",
        "0",
        "é",
        "🐑",
        "“",
        "\u{a0}",
        "/*",
        "->",
        "99999999999999999999",
        "1e999",
        "-1",
    ];
    let place = |random: &mut Random| text.floor_char_boundary(random.index(text.len() + 1));
    let words: Vec<_> = text
        .split(|next: char| !next.is_alphanumeric() && next != '_')
        .collect();
    let start = place(random);
    let end = text.floor_char_boundary(start + random.index(24));
    let word_start = text[..start].trim_end_matches(char::is_alphanumeric).len();
    let word_end = text.len()
        - text[start..]
            .trim_start_matches(char::is_alphanumeric)
            .len();
    let (start, end, new) = match random.index(8) {
        0 => (start, text.len(), ""),
        1 => (start, end, ""),
        2 => (start, start, PIECES[random.index(PIECES.len())]),
        3 => {
            let from = place(random);
            (
                start,
                start,
                &text[from..text.floor_char_boundary(from + random.index(60))],
            )
        }
        4 => (word_start, word_end, PIECES[random.index(PIECES.len())]),
        _ => (word_start, word_end, words[random.index(words.len())]),
    };
    [&text[..start], new, &text[end..]].concat()
}
