//! The flat trees of QuLog's items, whose kinds are their names in the grammar.

use std::sync::LazyLock;

use simlens_base::syntax::recovery::SourceMap;
use simlens_base::syntax::{FlatNode, FlatTree, Vocabulary};

pub type Tree<'text> = FlatTree<'text, &'static str>;
pub type Node<'tree> = FlatNode<'tree, 'tree, &'static str>;

static GRAMMAR: LazyLock<tree_sitter::Language> =
    LazyLock::new(|| tree_sitter_sem::QULOG.language.into());
static NAMES: LazyLock<Vocabulary<&str>> =
    LazyLock::new(|| Vocabulary::new(&GRAMMAR, |name, _| name).with_fields(&GRAMMAR));

pub fn grammar() -> &'static tree_sitter::Language {
    &GRAMMAR
}

/// Gives a tree whose ranges count into `text`.
pub fn flatten<'text>(text: &'text str, root: tree_sitter::Node<'_>) -> Tree<'text> {
    FlatTree::new(&NAMES, text, root, |offset| offset)
}

/// Gives a tree whose ranges count into the item as the user wrote it, before any repair.
pub fn flatten_item<'text>(
    text: &'text str,
    root: tree_sitter::Node<'_>,
    map: &SourceMap,
) -> Tree<'text> {
    flatten(text, root).mapped(map)
}
