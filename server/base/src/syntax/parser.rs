//! Wraps tree-sitter's parser, to bound its work on text that is no model, and to find where it
//! first fails. tree-sitter has no interface for the latter, so it is read from the parser's log.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tree_sitter::{LogType, ParseOptions, ParseState, Tree};

use crate::Db;

/// The parser is given its text in chunks of this size, so that we can count how much it reads.
const CHUNK: usize = 4096;
/// Parsing stops once the text has been read this many times. That happens when a token never
/// ends, for its end is searched for again from each place that opens one.
const MAX_READINGS: usize = 16;
/// Parsing stops after this many progress reports during error recovery, which is slow. The
/// parser reports after each 100 steps.
const MAX_RECOVERING_REPORTS: usize = 500;

pub struct Parser(tree_sitter::Parser);

/// The first place at which a text cannot go on.
#[derive(Clone, Debug, Default)]
pub struct ParseError {
    /// The end of the last token or comment that was accepted.
    pub offset: usize,
    /// The state of the parser there.
    pub state: u16,
    /// Where the parser stood each time that it read a token of the watched kind, which is that
    /// of names.
    pub watched: Vec<usize>,
}

/// An older name of [`ParseError`], which programs may still use.
pub type Objection = ParseError;

impl Parser {
    pub fn new(grammar: &tree_sitter::Language) -> Self {
        let mut parser = tree_sitter::Parser::new();
        parser
            .set_language(grammar)
            .expect("the grammars are generated for this tree-sitter");
        Self(parser)
    }

    /// Parses with no bound on the work, for a text that cannot have many errors. FIPA's grammar
    /// accepts any text.
    pub fn parse(&mut self, text: impl AsRef<[u8]>) -> Tree {
        let tree = self.0.parse(text, None);
        tree.expect("a parse that is not cancelled gives a tree")
    }

    /// The tree of a text that has no error.
    pub fn accept(&mut self, text: &str) -> Option<Tree> {
        self.run(text, None, ParseState::has_error)
            .filter(|tree| !tree.root_node().has_error())
    }

    /// A tree that may have errors; `None` if recovering from them is too much work.
    pub(crate) fn recover(&mut self, db: &dyn Db, text: &str, old: Option<&Tree>) -> Option<Tree> {
        // Unwinding must not cross the C parser, so it is caught here and resumed outside.
        let (mut cancelled, mut recovering) = (None, 0);
        let tree = self.run(text, old, |state| {
            cancelled = catch_unwind(AssertUnwindSafe(|| db.unwind_if_revision_cancelled())).err();
            recovering += usize::from(state.has_error());
            cancelled.is_some() || recovering > MAX_RECOVERING_REPORTS
        });
        match cancelled {
            Some(payload) => resume_unwind(payload),
            None => tree,
        }
    }

    /// As [`Self::accept`] but slower, and tells where the first error is.
    pub fn probe(&mut self, text: &str) -> Result<Tree, ParseError> {
        self.probe_watching(text, None)
    }

    /// As [`Self::probe`], and also notes each token of one kind.
    pub fn probe_watching(&mut self, text: &str, kind: Option<&str>) -> Result<Tree, ParseError> {
        let (tree, log) = self.run_logged(text, kind);
        tree.ok_or_else(|| log.error(text))
    }

    /// As [`Self::probe`], but a token of one kind is an error if it `is_refused` at its offset.
    pub(super) fn probe_refusing(
        &mut self,
        text: &str,
        kind: &str,
        is_refused: impl Fn(usize) -> bool,
    ) -> Result<Tree, ParseError> {
        let (tree, log) = self.run_logged(text, Some(kind));
        let error = log.error(text);
        match error.watched.iter().position(|offset| is_refused(*offset)) {
            Some(first) => Err(ParseError {
                offset: error.watched[first],
                state: log.watched[first].state,
                ..error
            }),
            None => tree.ok_or(error),
        }
    }

    /// A tree with errors shows what recovery made of them, which is often far from the mistake.
    /// The log tells where the parser stood; no grammar has conflicts, so that is one place.
    fn run_logged(&mut self, text: &str, watched_kind: Option<&str>) -> (Option<Tree>, Log) {
        let log = Arc::new(Mutex::new(Log {
            watched_line: watched_kind.map(|kind| format!("lexed_lookahead sym:{kind},")),
            ..Log::default()
        }));
        let writer = log.clone();
        self.0.set_logger(Some(Box::new(move |kind, line| {
            if kind == LogType::Parse {
                lock(&writer).read(line);
            }
        })));
        let tree = self.run(text, None, |_| lock(&log).has_failed);
        self.0.set_logger(None);
        let log = std::mem::take(&mut *lock(&log));
        (tree.filter(|tree| !tree.root_node().has_error()), log)
    }

    fn run(
        &mut self,
        text: &str,
        old: Option<&Tree>,
        mut gives_up: impl FnMut(&ParseState) -> bool,
    ) -> Option<Tree> {
        let chunks_left = Cell::new(MAX_READINGS * (text.len() / CHUNK + 64));
        let mut read = |offset: usize, _| {
            let rest = text.as_bytes().get(offset..).unwrap_or_default();
            if text.len() <= CHUNK || rest.is_empty() {
                return rest;
            }
            chunks_left.set(chunks_left.get().saturating_sub(1));
            let length = if chunks_left.get() > 0 { CHUNK } else { 0 };
            &rest[..text.ceil_char_boundary(offset + length) - offset]
        };
        let mut on_progress = |state: &ParseState| {
            if chunks_left.get() == 0 || gives_up(state) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let options = ParseOptions::new().progress_callback(&mut on_progress);
        let tree = self.0.parse_with_options(&mut read, old, Some(options));
        self.0.reset();
        tree.filter(|_| chunks_left.get() > 0)
    }
}

/// What the parser's log has said up to the first error. Its wording is no part of
/// tree-sitter's interface, so the version is pinned exactly, and the tests below read a real log.
#[derive(Default)]
struct Log {
    watched_line: Option<String>,
    step: Step,
    watched: Vec<Step>,
    has_failed: bool,
}

#[derive(Clone, Copy, Default)]
struct Step {
    state: u16,
    row: usize,
    column: usize,
}

fn lock(log: &Mutex<Log>) -> MutexGuard<'_, Log> {
    log.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Log {
    fn read(&mut self, line: &str) {
        self.has_failed |= line.starts_with("detect_error");
        if self.has_failed {
            return;
        }
        if let Some(step) = Step::of(line) {
            self.step = step;
        } else if (self.watched_line.as_ref()).is_some_and(|start| line.starts_with(start))
            // The parser may take a keyword for a name only after it has looked at it.
            || self.watched_line.is_some() && line.starts_with("switch from_keyword")
        {
            self.watched.push(self.step);
        }
    }

    fn error(&self, text: &str) -> ParseError {
        let later_rows = text.match_indices('\n').map(|(at, _)| at + 1);
        let row_starts: Vec<_> = [0].into_iter().chain(later_rows).collect();
        let offset = |step: &Step| row_starts.get(step.row).unwrap_or(&0) + step.column;
        ParseError {
            offset: offset(&self.step),
            state: self.step.state,
            watched: self.watched.iter().map(offset).collect(),
        }
    }
}

impl Step {
    /// From a line such as `process version:0, version_count:1, state:12, row:3, col:7`.
    fn of(line: &str) -> Option<Self> {
        let (_, rest) = line.strip_prefix("process ")?.split_once("state:")?;
        let (state, rest) = rest.split_once(", row:")?;
        let (row, column) = rest.split_once(", col:")?;
        Some(Self {
            state: state.parse().ok()?,
            row: row.parse().ok()?,
            column: column.parse().ok()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grammar() -> tree_sitter::Language {
        tree_sitter_sem::TBSL.language.into()
    }

    fn expected(state: u16) -> Vec<String> {
        let grammar = grammar();
        let symbols = grammar.lookahead_iterator(state).unwrap();
        let kinds = symbols.filter_map(|symbol| grammar.node_kind_for_id(symbol));
        kinds.map(String::from).collect()
    }

    #[test]
    fn the_log_gives_the_place_and_the_state_of_the_first_error() {
        let text = "List é;\r\nList größe /* a\nb */ 1; List ;";
        let error = Parser::new(&grammar()).probe(text).unwrap_err();
        assert_eq!(&text[error.offset..], " 1; List ;");
        let kinds = expected(error.state);
        assert!(kinds.contains(&";".into()) && !kinds.contains(&"number".into()));
    }

    #[test]
    fn a_text_that_breaks_off_fails_at_its_last_token() {
        let mut parser = Parser::new(&grammar());
        let long = "List a;\n".repeat(2000) + "Print(1 \n";
        assert_eq!(parser.probe(&long).unwrap_err().offset, long.len() - 2);
        assert!(parser.probe("Print(1);").is_ok());
    }

    #[test]
    fn the_log_gives_the_tokens_of_a_watched_kind() {
        let mut parser = Parser::new(&grammar());
        let text = "List a;\nList If; )";
        let error = parser.probe_watching(text, Some("identifier")).unwrap_err();
        assert_eq!(error.watched, [4, 12]);
        let error = parser.probe_refusing(text, "identifier", |offset| offset > 4);
        assert_eq!(error.unwrap_err().offset, 12);
        let late = parser.probe_watching("If (1) Turns; Turns; Else x", Some("identifier"));
        assert_eq!(late.unwrap_err().watched, [20, 25]);
    }
}
