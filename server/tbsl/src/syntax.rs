//! From a file's text to an [`Ast`].
//!
//! Each top-level statement or function is an *item*, which is parsed and lowered by itself and
//! kept while its text stays. [`link`] then joins the items into one program, and binds the
//! top-level names. Only trees without errors are lowered: a broken item is repaired first.

pub mod ast;
pub mod lexer;
mod link;
mod lower;
mod names;
mod recovery;
mod scopes;
pub mod tree;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::syntax::{ItemSyntax, Items, ParsedItem, Piece, range, read_items};
use simlens_base::{Db, Diagnostic, SourceFile, TextRange};
use tree_sitter::{Node, Tree};

use self::ast::Ast;
pub use self::link::link;
pub use self::names::Name;

pub struct TbslSyntax;

pub type FileItems = Items<TbslSyntax>;

/// A top-level statement or function. Its ranges count from its own start.
pub struct Item {
    /// The top-level names of other items are not bound in it.
    ast: Ast,
    diagnostics: Vec<Diagnostic>,
    /// The lines that a repair changed or dropped.
    damage: Vec<TextRange>,
}

/// The lines with syntax errors, of which the program is only a guess.
#[derive(Default)]
pub struct Damage {
    /// In the order of the text, and without overlaps.
    ranges: Vec<TextRange>,
    words: FxHashSet<String>,
}

#[salsa::tracked(no_eq)]
pub fn file_items(db: &dyn Db, file: SourceFile) -> Arc<FileItems> {
    read_items(db, file, &TbslSyntax)
}

/// What is wrong with the items, as far as each tells by itself.
pub fn diagnostics(file: &FileItems) -> impl Iterator<Item = Diagnostic> {
    file.items.iter().flat_map(|placed| {
        let own = placed.item.diagnostics.iter().cloned();
        own.map(|diagnostic| diagnostic.moved(placed.range.start()))
    })
}

/// Whether two versions of a file differ only in blanks, comments and the values of literals. Their
/// programs then have the same shape, with the same positions in the arenas.
pub fn have_same_shape(one: &FileItems, other: &FileItems) -> bool {
    one.items.len() == other.items.len()
        && one.items.iter().zip(&other.items).all(|(old, new)| {
            let has_error = |item: &Item| item.diagnostics.iter().any(Diagnostic::is_error);
            Arc::ptr_eq(&old.item, &new.item)
                || !has_error(&old.item)
                    && !has_error(&new.item)
                    && lexer::shape(&one.text[old.range]) == lexer::shape(&other.text[new.range])
        })
}

impl ItemSyntax for TbslSyntax {
    type Item = Item;
    type Role = ();
    type Findings = ();

    fn pieces_of_tree<'tree>(&self, root: Node<'tree>) -> Vec<Piece<'tree, ()>> {
        let mut cursor = root.walk();
        let statements = root.children(&mut cursor).filter(|node| !node.is_extra());
        statements.map(|node| Piece::of_node(node, ())).collect()
    }

    fn pieces_of_text(&self, text: &str) -> (Vec<Piece<'static, ()>>, Vec<Diagnostic>) {
        let ranges = recovery::split(text).into_iter();
        (
            ranges.map(|range| Piece::new(range, ())).collect(),
            Vec::new(),
        )
    }

    fn lower(&self, (): (), parsed: ParsedItem<'_>) -> Item {
        let lowered = lower::lower(&parsed);
        let (mut errors, mut damage) = (parsed.errors, parsed.damage);
        let (ast, mut diagnostics) = lowered.unwrap_or_else(|too_deep| {
            (errors, damage) = (vec![*too_deep], vec![range(0, parsed.written.len())]);
            Default::default()
        });
        diagnostics.retain(|diagnostic| {
            let start = diagnostic.range.start();
            !damage.iter().any(|lines| lines.contains_inclusive(start))
        });
        diagnostics.append(&mut errors);
        damage.sort_by_key(|lines| lines.start());
        Item {
            ast,
            diagnostics,
            damage,
        }
    }

    fn is_correct(&self, tree: &Tree) -> bool {
        !tree::ends_in_open_comment(tree)
    }
}

impl Damage {
    pub fn of(file: &FileItems) -> Self {
        let mut damage = Self::default();
        for placed in &file.items {
            for lines in &placed.item.damage {
                damage.add(&file.text, *lines + placed.range.start());
            }
        }
        damage
    }

    fn add(&mut self, text: &str, range: TextRange) {
        match self.ranges.last_mut() {
            Some(last) if last.end() >= range.start() => *last = last.cover(range),
            _ => self.ranges.push(range),
        }
        let words = text[range].split(|next| !lexer::is_word_character(next));
        self.words.extend(words.map(str::to_owned));
    }

    /// Whether `range` starts in a broken line, which has its one error already.
    pub fn covers(&self, range: TextRange) -> bool {
        let later = self
            .ranges
            .partition_point(|broken| broken.start() <= range.start());
        later > 0 && range.start() < self.ranges[later - 1].end()
    }

    /// Whether a broken line may have been meant to define or set `word`.
    pub fn mentions(&self, word: &str) -> bool {
        self.words.contains(word)
    }
}

#[cfg(test)]
mod tests {
    use simlens_base::testing::Fixture;

    use super::*;

    #[test]
    fn a_keystroke_lowers_only_its_own_item() {
        let text: String = (0..9)
            .map(|n| format!("Func F{n}() {{\n  Print({n});\n}}\n"))
            .collect();
        let mut fixture = Fixture::new(&crate::Tbsl, &text);
        for (old, new) in [
            ("(4)", "(4 + 1)"),
            ("(1);", "(1"),
            ("(7)", "(8)"),
            ("(1\n", "(1);\n"),
        ] {
            let before = file_items(&fixture.db, fixture.file).clone();
            fixture.edit(old, new);
            let pairs = before
                .items
                .iter()
                .zip(&file_items(&fixture.db, fixture.file).items);
            let lowered = pairs.filter(|(old, new)| !Arc::ptr_eq(&old.item, &new.item));
            assert_eq!(lowered.count(), 1, "{new}");
        }
    }
}
