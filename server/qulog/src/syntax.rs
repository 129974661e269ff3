//! Turns text into items. This layer knows no types and no declarations.
//!
//! Every position in an item counts from the item's own start, so an item stays the same value for
//! as long as its text does, wherever it moves in its file.

pub mod ast;
pub mod comments;
pub mod lexer;
pub mod literal;
mod lower;
mod recovery;
pub mod tree;

use simlens_base::syntax::recovery::{Effort, Frame, parse_or_repair};
use simlens_base::syntax::{ItemSyntax, Items, ParsedItem, Piece, Placed};
use simlens_base::{Diagnostic, TextRange};
use tree_sitter::Node;

use crate::codes::SYNTAX;
use ast::{Item, Query};
use lexer::{Kind, tokens};
pub use lower::{Classify, QueryKind};
pub use tree::grammar;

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

/// The grammar takes a query after this mark.
const QUERY_FRAME: Frame<'static> = Frame {
    before: "?? ",
    after: "",
};

pub type Lowered<T> = Result<T, Box<Diagnostic>>;

pub struct QulogSyntax;

/// The items of one file.
pub type FileItems = Items<QulogSyntax>;
pub type PlacedItem = Placed<QulogSyntax>;

impl ItemSyntax for QulogSyntax {
    type Item = Item;
    type Role = ();
    type Findings = ();

    fn pieces_of_tree<'tree>(&self, root: Node<'tree>) -> Vec<Piece<'tree, ()>> {
        let mut cursor = root.walk();
        let items = root.children(&mut cursor).filter(|node| !node.is_extra());
        items.map(|node| Piece::of_node(node, ())).collect()
    }

    fn pieces_of_text(&self, text: &str) -> (Vec<Piece<'static, ()>>, Vec<Diagnostic>) {
        let pieces = recovery::pieces(text).into_iter();
        (
            pieces.map(|range| Piece::new(range, ())).collect(),
            Vec::new(),
        )
    }

    fn lower(&self, (): (), parsed: ParsedItem<'_>) -> Item {
        let written = parsed.written;
        let error = recovery::main_error(written, parsed.errors);
        let tree =
            (parsed.nodes.first()).map(|node| tree::flatten_item(parsed.text, *node, parsed.map));
        lower::item(written, tree.as_ref(), error)
    }

    fn runs_on(&self, window: &str, rest: &str) -> bool {
        lexer::runs_on(window, rest)
    }
}

/// Reads `text` as a query. With nothing to classify its calls, it is read as a value.
pub fn parse_query(text: &str, classify: Option<Classify<'_>>) -> Lowered<Query> {
    // A query is one item however its lines start, so nothing but its tokens is kept.
    let mut line = String::new();
    for token in tokens(text).filter(|token| token.kind != Kind::Comment) {
        line.extend(std::iter::repeat_n(
            ' ',
            usize::from(token.range.start()) - line.len(),
        ));
        line.push_str(&text[token.range]);
    }
    if line.is_empty() {
        return Err(Diagnostic::new(&SYNTAX, TextRange::default(), "the query is empty").into());
    }
    // The error in a value that a program reads is never shown.
    let effort = if classify.is_some() {
        Effort::Full
    } else {
        Effort::Low
    };
    let repair = parse_or_repair(&QulogSyntax, &line, QUERY_FRAME, effort);
    if let Some(error) = recovery::main_error(line.trim_start(), repair.errors) {
        return Err(error.into());
    }
    let (tree, draft) = repair.parsed.expect("a text without errors has a tree");
    let query = tree.root_node().child(0).expect("the frame starts a query");
    lower::query(
        &tree::flatten_item(&draft.text, query, &draft.map),
        classify,
    )
}
