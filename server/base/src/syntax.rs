//! Parsing, and what all languages need to read a tree.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use text_size::{TextRange, TextSize};
use tree_sitter::{InputEdit, Node, ParseOptions, Parser, Tree};

use crate::text::Text;
use crate::{Code, Db, Diagnostic, SourceFile, TextEdit};

pub const MAX_FILE_BYTES: usize = 64 << 20;
pub const MAX_NESTING: usize = 1000;

/// A text and its tree. Use byte offsets only: the tree's rows do not count a lone CR.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub text: Arc<str>,
    pub tree: Tree,
}

/// A file's text, with a tree that the next parse can reuse.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) text: Text,
    /// Only a cache: the result of parsing does not depend on it.
    reusable: Arc<Mutex<Option<Tree>>>,
}

/// Parses a file. One that is too large is read as empty, and [`size_error`] says so.
#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, file: SourceFile) -> Parsed {
    let source = file.source(db);
    let grammar = file.language(db).grammar();
    if source.text.len() > MAX_FILE_BYTES {
        return Parsed::new(db, &grammar, "");
    }
    let text: Arc<str> = source.text.to_string().into();
    let reusable = source.reusable();
    let mut tree = parse_text(db, &grammar, &text, reusable.as_ref());
    if reusable.is_some() && tree.root_node().has_error() && !file.language(db).recovers_alone() {
        // How tree-sitter recovers depends on what it reuses, and diagnostics must not.
        tree = parse_text(db, &grammar, &text, None);
    }
    *source
        .reusable
        .lock()
        .unwrap_or_else(PoisonError::into_inner) = Some(tree.clone());
    Parsed { text, tree }
}

fn parse_text(
    db: &dyn Db,
    grammar: &tree_sitter::Language,
    text: &str,
    old: Option<&Tree>,
) -> Tree {
    let mut parser = Parser::new();
    parser
        .set_language(grammar)
        .expect("the grammars are generated for this tree-sitter");
    // Unwinding must not cross the C parser, so it is caught here and resumed outside.
    let mut cancelled = None;
    let mut on_progress = |_: &_| {
        let check = std::panic::AssertUnwindSafe(|| db.unwind_if_revision_cancelled());
        cancelled = std::panic::catch_unwind(check).err();
        if cancelled.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let options = ParseOptions::new().progress_callback(&mut on_progress);
    let mut read = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
    let tree = parser.parse_with_options(&mut read, old, Some(options));
    if let Some(payload) = cancelled {
        std::panic::resume_unwind(payload);
    }
    tree.expect("a parse that is not cancelled gives a tree")
}

impl Parsed {
    /// Parses a text that is no file: a query, or a part of a file on its own.
    pub fn new(db: &dyn Db, grammar: &tree_sitter::Language, text: &str) -> Self {
        Self {
            text: text.into(),
            tree: parse_text(db, grammar, text, None),
        }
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

pub fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// The error for a file of `bytes` bytes, if that is too many.
pub fn size_error(bytes: usize) -> Option<Diagnostic> {
    let message = "the file is larger than the limit of 64 MiB";
    (bytes > MAX_FILE_BYTES).then(|| Diagnostic::new(&Code::LIMIT, TextRange::default(), message))
}

/// The error for the bracket or block that goes past [`MAX_NESTING`].
pub fn nesting_error(range: TextRange) -> Diagnostic {
    Diagnostic::new(
        &Code::LIMIT,
        range,
        "brackets and blocks nest deeper than the limit of 1,000",
    )
    .with_help("give the inner parts names of their own")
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

/// The diagnostic for a character that no token of the language takes, with the repair if it is
/// what a word processor makes of a plain one. `code` is the language's `syntax`.
pub fn stray_character(code: &'static Code, offset: TextSize, character: char) -> Diagnostic {
    let range = TextRange::at(offset, TextSize::of(character));
    let number = format!("U+{:04X}", u32::from(character));
    let name = match character {
        _ if character.is_ascii_graphic() => format!("`{character}`"),
        _ if character.is_control() || character.escape_debug().len() > 1 => number,
        _ => format!("`{character}` ({number})"),
    };
    let diagnostic = Diagnostic::new(code, range, format!("unexpected character {name}"));
    let Some(plain) = plain_form(character) else {
        return diagnostic;
    };
    diagnostic
        .with_help(format!(
            "word processors put it in place of `{plain}`; write that instead"
        ))
        .with_fix(crate::Fix::new(
            format!("Change to `{plain}`"),
            [TextEdit::replace(range, plain)],
        ))
}

/// What was typed before a word processor or a PDF made `character` of it.
pub fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '‘' | '’' | '‚' | '′' => "'",
        '‐' | '‑' | '‒' | '–' | '—' | '−' => "-",
        '…' => "...",
        '×' | '∗' => "*",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        _ => return None,
    })
}
