//! Asks the grammar whether it accepts a text, and where it first objects.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tree_sitter::{LogType, ParseOptions, Parser, Tree};

use crate::syntax::GRAMMAR;

/// The first place at which a text cannot go on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Objection {
    /// The end of the last token that was accepted.
    pub offset: usize,
    state: u16,
}

impl Objection {
    /// The kinds of token that the parser would look at here. It may still refuse some of them.
    pub fn expected(self) -> Vec<&'static str> {
        let symbols = GRAMMAR.lookahead_iterator(self.state).into_iter().flatten();
        // Symbol 0 is the end of the text, which has the name of the keyword `end`.
        symbols
            .filter(|symbol| *symbol != 0)
            .filter_map(|symbol| GRAMMAR.node_kind_for_id(symbol))
            .collect()
    }
}

/// The tree of a text that has no error.
pub fn parse(text: &str) -> Option<Tree> {
    let mut stop_at_error = |state: &tree_sitter::ParseState| {
        if state.has_error() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    run(&mut parser(), text, &mut stop_at_error)
}

/// A recovered tree does not say where its first error was noticed, but the parser's log does.
pub fn probe(text: &str) -> Result<Tree, Objection> {
    let log = Arc::new(Mutex::new(Log::default()));
    let mut parser = parser();
    let writer = log.clone();
    parser.set_logger(Some(Box::new(move |kind, line| {
        if kind == LogType::Parse {
            lock(&writer).read(line);
        }
    })));
    let mut stop_at_error = |_: &_| {
        if lock(&log).failed {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    run(&mut parser, text, &mut stop_at_error)
        .ok_or_else(|| lock(&log).objection(text).unwrap_or_default())
}

fn parser() -> Parser {
    let mut parser = Parser::new();
    parser
        .set_language(&GRAMMAR)
        .expect("the grammar is generated for this tree-sitter");
    parser
}

fn run(
    parser: &mut Parser,
    text: &str,
    on_progress: &mut impl FnMut(&tree_sitter::ParseState) -> ControlFlow<()>,
) -> Option<Tree> {
    let mut read = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
    let options = ParseOptions::new().progress_callback(on_progress);
    let tree = parser.parse_with_options(&mut read, None, Some(options));
    tree.filter(|tree| !tree.root_node().has_error())
}

fn lock(log: &Mutex<Log>) -> MutexGuard<'_, Log> {
    log.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Log {
    /// Such as `process version:0, version_count:1, state:12, row:3, col:7`.
    last_step: String,
    failed: bool,
}

impl Log {
    fn read(&mut self, line: &str) {
        self.failed |= line.starts_with("detect_error");
        if !self.failed && line.starts_with("process") {
            line.clone_into(&mut self.last_step);
        }
    }

    fn objection(&self, text: &str) -> Option<Objection> {
        let number = |label| {
            self.last_step
                .split(label)
                .nth(1)?
                .split(',')
                .next()?
                .parse::<usize>()
                .ok()
        };
        let row_start: usize = text
            .split_inclusive('\n')
            .take(number("row:")?)
            .map(str::len)
            .sum();
        Some(Objection {
            offset: row_start + number("col:")?,
            state: number("state:")?.try_into().ok()?,
        })
    }
}
