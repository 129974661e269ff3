//! The flat trees of QuLog's items, whose kinds are their names in the grammar.

use std::sync::LazyLock;

use simlens_base::syntax::{FlatNode, FlatTree, Vocabulary};

pub type Tree<'text> = FlatTree<'text, &'static str>;
pub type Node<'tree> = FlatNode<'tree, 'tree, &'static str>;

static GRAMMAR: LazyLock<tree_sitter::Language> = LazyLock::new(super::grammar);
static NAMES: LazyLock<Vocabulary<&str>> =
    LazyLock::new(|| Vocabulary::new(&GRAMMAR, |name, _| name).with_fields(&GRAMMAR));

/// Adding `shift` to an offset of `root` gives an offset in `text`.
pub fn flatten<'text>(text: &'text str, root: tree_sitter::Node<'_>, shift: i64) -> Tree<'text> {
    let place = |offset: usize| (offset as i64 + shift).max(0) as usize;
    FlatTree::new(&NAMES, text, root, place)
}
