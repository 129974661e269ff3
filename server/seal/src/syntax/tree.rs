//! The kinds of node in SEAL's trees.

use std::sync::LazyLock;

use simlens_base::TextRange;
use simlens_base::syntax::{self, FlatNode, Vocabulary};
use tree_sitter::Tree;

macro_rules! kinds {
    ($($kind:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            /// A keyword or a sign.
            Token,
            $($kind,)*
        }

        fn kind_named(name: &str, is_rule: bool) -> Kind {
            match name {
                $($name if is_rule => Kind::$kind,)*
                _ => Kind::Token,
            }
        }
    };
}

kinds! {
    Actions = "actions",
    Addition = "addition",
    Arguments = "arguments",
    Assignment = "assignment",
    Binder = "binder",
    Boolean = "boolean",
    Branch = "branch",
    Comparison = "comparison",
    Composition = "composition",
    Conjunction = "conjunction",
    Disjunction = "disjunction",
    Environment = "environment",
    Group = "group",
    Identifier = "identifier",
    Instance = "instance",
    Limit = "limit",
    Member = "member",
    Module = "module",
    Negation = "negation",
    Negative = "negative",
    Noaction = "noaction",
    Number = "number",
    Parallel = "parallel",
    Parenthesized = "parenthesized",
    ParenthesizedSystem = "parenthesized_system",
    Product = "product",
    Quantifier = "quantifier",
    Range = "range",
    Ranges = "ranges",
    Removal = "removal",
    Rule = "rule",
    Sum = "sum",
    Target = "target",
    This = "this",
    Type = "type",
    Variable = "variable",
}

pub type FlatTree<'a> = syntax::FlatTree<'a, Kind>;
pub type Node<'tree, 'a> = FlatNode<'tree, 'a, Kind>;

static GRAMMAR: LazyLock<tree_sitter::Language> = LazyLock::new(super::grammar);
static KINDS: LazyLock<Vocabulary<Kind>> = LazyLock::new(|| Vocabulary::new(&GRAMMAR, kind_named));

pub fn flatten<'a>(tree: &Tree, text: &'a str) -> FlatTree<'a> {
    FlatTree::new(&KINDS, text, tree.root_node(), |offset| offset)
}

/// For the tree of a `piece` of `text`, which was parsed after `lead` other bytes.
pub fn flatten_piece<'a>(
    tree: &Tree,
    text: &'a str,
    lead: usize,
    piece: TextRange,
) -> FlatTree<'a> {
    let place = |offset: usize| {
        usize::from(piece.start()) + offset.saturating_sub(lead).min(piece.len().into())
    };
    FlatTree::new(&KINDS, text, tree.root_node(), place)
}
