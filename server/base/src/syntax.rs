//! Parsing, and what all languages need to read a tree.
//!
//! A language reads a file through [`read_items`], which parses only what a keystroke has changed
//! and repairs what is broken. [`parse`] gives the tree of a whole file, for the formatter and for
//! folding. No other module of this crate depends on this one.

mod flat;
mod items;
mod limits;
mod parser;
mod pasted;
pub mod recovery;
mod tokens;

use std::sync::Arc;

use simlens_sim::SourceText;
use text_size::TextRange;
use tree_sitter::{Node, Tree};

pub use flat::{FlatNode, FlatTree, Vocabulary};
pub use items::{ItemSyntax, Items, ParsedItem, Piece, Placed, lower_text, read_items};
pub use limits::{MAX_NESTING, nesting_error, refusal, size_error};
pub use parser::{Objection, ParseError, Parser};
pub use pasted::{plain_form, stray_character};
pub use tokens::{Lexer, Measure, Token, TokenKind};

pub use crate::db::Source;
pub use crate::text::{Lexicon, MAX_FILE_BYTES, range};
use crate::{Db, Diagnostic, SourceFile};

/// A text and its tree. Use byte offsets only: the tree's rows do not count a lone CR.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub text: Arc<str>,
    /// Empty if the text has so many errors that the parser gave up.
    pub tree: Tree,
    is_whole: bool,
}

/// A file's text in one piece, without parsing it. One that is past a limit is read as empty.
#[salsa::tracked(no_eq)]
pub fn file_text(db: &dyn Db, file: SourceFile) -> Arc<str> {
    let text = file.text(db);
    match refusal(db, file) {
        Some(_) => Arc::default(),
        None => text.to_string().into(),
    }
}

/// The file as a program keeps it.
pub fn source_text(db: &dyn Db, file: SourceFile) -> SourceText {
    SourceText {
        path: file.path(db).as_str().into(),
        text: file_text(db, file).clone(),
    }
}

/// The diagnostics of one file, in the order of its text: those of its language, and those that
/// any text can have.
pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    if let Some(refusal) = refusal(db, file) {
        return vec![refusal.clone()];
    }
    let language = file.language(db);
    let mut diagnostics = language.diagnostics(db, file);
    diagnostics.extend(pasted::separators_in_comments(
        language.lexicon(),
        file.text(db),
    ));
    diagnostics.sort_by_key(|diagnostic| (diagnostic.range.start(), diagnostic.code.severity));
    diagnostics.dedup();
    diagnostics
}

/// Parses a file. One that is past a limit is read as empty, and [`refusal`] says so.
#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, file: SourceFile) -> Parsed {
    let source = file.source(db);
    let grammar = file.language(db).grammar();
    if refusal(db, file).is_some() {
        return Parsed::new(db, &grammar, "");
    }
    let text = file_text(db, file).clone();
    let (mut parser, reusable) = (Parser::new(&grammar), source.last_tree());
    let mut tree = parser.recover(db, &text, reusable.as_ref());
    let depends_on_reuse = match &tree {
        Some(tree) => tree.root_node().has_error() && !file.language(db).recovers_alone(),
        None => true,
    };
    if reusable.is_some() && depends_on_reuse {
        // How tree-sitter recovers depends on what it reuses, and diagnostics must not.
        tree = parser.recover(db, &text, None);
    }
    source.keep_tree(tree.clone());
    Parsed::of(text, tree, &mut parser)
}

impl Parsed {
    /// Parses a text that is no file: a query, or a part of a file on its own.
    pub fn new(db: &dyn Db, grammar: &tree_sitter::Language, text: &str) -> Self {
        let mut parser = Parser::new(grammar);
        let tree = parser.recover(db, text, None);
        Self::of(text.into(), tree, &mut parser)
    }

    fn of(text: Arc<str>, tree: Option<Tree>, parser: &mut Parser) -> Self {
        Self {
            text,
            is_whole: tree.is_some(),
            tree: tree.unwrap_or_else(|| parser.parse("")),
        }
    }

    /// The tree, unless the parser gave up.
    pub fn whole_tree(&self) -> Option<&Tree> {
        self.is_whole.then_some(&self.tree)
    }

    /// The tree, if the text has no error.
    pub fn sound_tree(&self) -> Option<&Tree> {
        self.whole_tree()
            .filter(|tree| !tree.root_node().has_error())
    }

    pub fn root(&self) -> Node<'_> {
        self.tree.root_node()
    }

    pub fn text_of(&self, node: Node<'_>) -> &str {
        self.text.get(node.byte_range()).unwrap_or_default()
    }
}

pub fn range_of(node: Node<'_>) -> TextRange {
    range(node.start_byte(), node.end_byte())
}

/// Visits `node` and what is under it in the order of the text, without recursion. Where `enter`
/// gives false, that node's children are skipped.
pub fn walk<'tree>(node: Node<'tree>, mut enter: impl FnMut(Node<'tree>) -> bool) {
    let mut cursor = node.walk();
    loop {
        if enter(cursor.node()) && cursor.goto_first_child() {
            continue;
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return;
            }
        }
    }
}
