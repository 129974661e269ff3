//! A file's text, with what the next parse can reuse from the last.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use text_size::TextSize;
use tree_sitter::{InputEdit, Point, Tree};

use crate::text::{MAX_FILE_BYTES, Position, Text, TextEdit, Unit};

/// The tree and the items are only caches: no result depends on them. They live in the input, and
/// not in a query, because a query cannot see its own last result.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) text: Text,
    /// Edited along with the text.
    tree: Arc<Mutex<Option<Tree>>>,
    /// The items of some earlier version of the text, in the language's own type.
    items: Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>,
}

fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

fn point(text: &Text, offset: TextSize) -> Point {
    let Position { line, column } = text.position(offset, Unit::Utf8);
    Point::new(line as usize, column as usize)
}

impl Source {
    pub(crate) fn new(text: Text) -> Self {
        Self {
            text,
            tree: Arc::default(),
            items: Arc::default(),
        }
    }

    pub(crate) fn edited(&self, edit: &TextEdit) -> Self {
        let mut text = self.text.clone();
        let range = text.replace(edit.range, &edit.text);
        let mut tree = self.last_tree().filter(|_| text.len() <= MAX_FILE_BYTES);
        if let Some(tree) = &mut tree {
            let new_end = range.start() + TextSize::of(&edit.text);
            tree.edit(&InputEdit {
                start_byte: range.start().into(),
                old_end_byte: range.end().into(),
                new_end_byte: new_end.into(),
                start_position: point(&self.text, range.start()),
                old_end_position: point(&self.text, range.end()),
                new_end_position: point(&text, new_end),
            });
        }
        Self {
            text,
            tree: Arc::new(Mutex::new(tree)),
            items: self.items.clone(),
        }
    }

    pub(crate) fn last_tree(&self) -> Option<Tree> {
        // Edits give the rope's lines as rows, which are tree-sitter's unless a lone CR ends one.
        let tree = lock(&self.tree).clone();
        tree.filter(|tree| tree.root_node().end_position().row + 1 == self.text.line_count())
    }

    pub(crate) fn keep_tree(&self, tree: Option<Tree>) {
        *lock(&self.tree) = tree;
    }

    pub(crate) fn last_items<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        lock(&self.items).clone()?.downcast().ok()
    }

    pub(crate) fn keep_items<T: Any + Send + Sync>(&self, items: Arc<T>) {
        *lock(&self.items) = Some(items);
    }
}
