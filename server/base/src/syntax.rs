//! Parsing, and what all languages need to read a tree.

mod flat;
mod items;
mod lexicon;
mod limits;
mod parser;
mod pasted;
pub mod recovery;
mod tokens;

use std::sync::{Arc, Mutex, PoisonError};

use text_size::{TextRange, TextSize};
use tree_sitter::{InputEdit, Node, Tree};

pub use flat::{FlatNode, FlatTree, Vocabulary};
pub use items::{ItemSyntax, Items, ParsedItem, Piece, Placed, lower_text, read_items};
pub use lexicon::Lexicon;
pub use limits::{MAX_FILE_BYTES, MAX_NESTING, nesting_error, refusal, size_error};
pub use parser::{Objection, ParseError, Parser};
pub(crate) use pasted::separators_in_comments;
pub use pasted::{plain_form, stray_character};
pub use tokens::{Lexer, Measure, Token, TokenKind};

pub use crate::text::range;

use crate::text::Text;
use crate::{Db, SourceFile, TextEdit};

/// A text and its tree. Use byte offsets only: the tree's rows do not count a lone CR.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub text: Arc<str>,
    /// Empty if the text has so many errors that the parser gave up.
    pub tree: Tree,
    is_whole: bool,
}

/// A file's text, with a tree that the next parse can reuse.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) text: Text,
    /// Only a cache: the result of parsing does not depend on it.
    reusable: Arc<Mutex<Option<Tree>>>,
    last_items: items::LastItems,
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

/// Parses a file. One that is past a limit is read as empty, and [`refusal`] says so.
#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, file: SourceFile) -> Parsed {
    let source = file.source(db);
    let grammar = file.language(db).grammar();
    if refusal(db, file).is_some() {
        return Parsed::new(db, &grammar, "");
    }
    let text = file_text(db, file).clone();
    let (mut parser, reusable) = (Parser::new(&grammar), source.reusable());
    let mut tree = parser.recover(db, &text, reusable.as_ref());
    let depends_on_reuse = match &tree {
        Some(tree) => tree.root_node().has_error() && !file.language(db).recovers_alone(),
        None => true,
    };
    if reusable.is_some() && depends_on_reuse {
        // How tree-sitter recovers depends on what it reuses, and diagnostics must not.
        tree = parser.recover(db, &text, None);
    }
    *source
        .reusable
        .lock()
        .unwrap_or_else(PoisonError::into_inner) = tree.clone();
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

impl Source {
    pub(crate) fn new(text: Text) -> Self {
        Self {
            text,
            reusable: Arc::default(),
            last_items: Arc::default(),
        }
    }

    pub(crate) fn edited(&self, edit: &TextEdit) -> Self {
        let mut text = self.text.clone();
        let range = text.replace(edit.range, &edit.text);
        let mut tree = self.reusable().filter(|_| text.len() <= MAX_FILE_BYTES);
        if let Some(tree) = &mut tree {
            let new_end = range.start() + TextSize::of(&edit.text);
            tree.edit(&InputEdit {
                start_byte: range.start().into(),
                old_end_byte: range.end().into(),
                new_end_byte: new_end.into(),
                start_position: self.text.point(range.start()),
                old_end_position: self.text.point(range.end()),
                new_end_position: text.point(new_end),
            });
        }
        Self {
            text,
            reusable: Arc::new(Mutex::new(tree)),
            last_items: self.last_items.clone(),
        }
    }

    fn reusable(&self) -> Option<Tree> {
        // Rows are the rope's lines, which are tree-sitter's unless a lone CR ends one.
        let tree = self
            .reusable
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        tree.filter(|tree| tree.root_node().end_position().row + 1 == self.text.line_count())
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
