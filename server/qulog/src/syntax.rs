//! From text to items. Syntax knows no types and no declarations.

pub mod ast;
mod errors;
pub mod lexer;
pub mod literal;
mod lower;
mod recovery;
mod repair;
pub mod tree;

use simlens_base::syntax::{Parser, range};
use simlens_base::{Diagnostic, TextRange};

use ast::{Item, Query};
use lexer::{Kind, tokens};
pub use lower::Classify;
use tree::{Tree, flatten};

pub const RESERVED: &[&str] = &[
    "act",
    "atomic_action",
    "case",
    "commit_while",
    "def",
    "default",
    "dyn",
    "except",
    "exists",
    "forall",
    "from",
    "from_thread",
    "fun",
    "mfun",
    "min_time",
    "mrel",
    "or_while",
    "query_at",
    "receive",
    "rel",
    "repeat",
    "tel",
    "tel_action",
    "tel_atomic",
    "tel_percept",
    "tel_start",
    "timeout",
    "to",
    "to_thread",
    "try",
    "until",
    "wait",
    "wait_case",
];

/// What the grammar wants before a query.
const QUERY_MARK: &str = "?? ";

pub type Lowered<T> = Result<T, Box<Diagnostic>>;

/// The items of one file.
#[derive(Debug, Default)]
pub struct Module {
    pub items: Vec<Item>,
    /// The query of each `% ?? QUERY` line.
    pub queries: Vec<TextRange>,
    pub errors: Vec<Diagnostic>,
}

pub fn grammar() -> tree_sitter::Language {
    tree_sitter_sem::QULOG.language.into()
}

fn parser() -> Parser {
    Parser::new(&grammar())
}

impl Module {
    /// For a text that is no file.
    pub fn parse(text: &str) -> Self {
        Self::new(text, parser().accept(text).as_ref())
    }

    /// The tree may have errors, or be missing because of them.
    pub fn new(text: &str, tree: Option<&tree_sitter::Tree>) -> Self {
        let mut module = Self::default();
        match tree.map(tree_sitter::Tree::root_node) {
            Some(root) if !root.has_error() => {
                let mut cursor = root.walk();
                for node in root.children(&mut cursor).filter(|node| !node.is_extra()) {
                    module.add(&flatten(text, node, 0));
                }
            }
            root => recovery::read_items(&mut module, text, root),
        }
        if text.contains("??") {
            module.queries = commented_queries(text);
        }
        module
    }

    fn add(&mut self, tree: &Tree<'_>) {
        match lower::item(tree) {
            Ok(item) => self.items.push(item),
            Err(error) => {
                self.errors.push(*error);
                self.items
                    .push(recovery::salvage(tree.text, tree.root().range()));
            }
        }
    }
}

fn commented_queries(text: &str) -> Vec<TextRange> {
    let query = |comment: TextRange| {
        let line = text[comment]
            .strip_prefix('%')?
            .trim_start()
            .strip_prefix("??")?
            .trim_start();
        let start = usize::from(comment.end()) - line.len();
        (!line.is_empty()).then(|| range(start, start + line.trim_end().len()))
    };
    let comments = tokens(text).filter(|token| token.kind == Kind::Comment && token.starts_line);
    comments.filter_map(|token| query(token.range)).collect()
}

/// Reads `text[within]` as a query. Its ranges count into `text`. With nothing to classify its
/// calls, it is read as a value.
pub fn parse_query(
    text: &str,
    within: TextRange,
    classify: Option<Classify<'_>>,
) -> Lowered<Query> {
    let written = &text[within];
    // A query is one item however its lines start, so nothing but its tokens is kept.
    let mut marked = QUERY_MARK.to_string();
    for token in tokens(written).filter(|token| token.kind != Kind::Comment) {
        let gap = QUERY_MARK.len() + usize::from(token.range.start()) - marked.len();
        marked.extend(std::iter::repeat_n(' ', gap));
        marked.push_str(&written[token.range]);
    }
    let shift = i64::from(u32::from(within.start())) - QUERY_MARK.len() as i64;
    let tree = parser().accept(&marked);
    match tree.as_ref().and_then(|tree| tree.root_node().child(0)) {
        Some(query) => lower::query(&flatten(text, query, shift), classify),
        None => Err(Box::new(errors::explain(
            &marked,
            shift,
            within.start(),
            true,
        ))),
    }
}
