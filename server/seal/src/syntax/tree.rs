//! The kinds of node in SEAL's trees.

use std::sync::LazyLock;

use simlens_base::syntax::{self, FlatNode, Vocabulary};

use super::GRAMMAR;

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
    Aggregate = "aggregate",
    Arguments = "arguments",
    Assignment = "assignment",
    Binder = "binder",
    Boolean = "boolean",
    Branch = "branch",
    Call = "call",
    Comparison = "comparison",
    Composition = "composition",
    Conditional = "conditional",
    Conjunction = "conjunction",
    Constant = "constant",
    Copies = "copies",
    Disjunction = "disjunction",
    Environment = "environment",
    Formula = "formula",
    Group = "group",
    Identifier = "identifier",
    Instance = "instance",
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
    Requirement = "requirement",
    Reward = "reward",
    RewardItem = "reward_item",
    Rule = "rule",
    Sum = "sum",
    Target = "target",
    This = "this",
    Type = "type",
    Variable = "variable",
    View = "view",
    ViewSetting = "view_setting",
}

pub type FlatTree<'a> = syntax::FlatTree<'a, Kind>;
pub type Node<'tree, 'a> = FlatNode<'tree, 'a, Kind>;

static KINDS: LazyLock<Vocabulary<Kind>> = LazyLock::new(|| Vocabulary::new(&GRAMMAR, kind_named));

/// `node` has no errors, and its offsets count into `text`.
pub fn flatten<'a>(node: tree_sitter::Node<'_>, text: &'a str) -> FlatTree<'a> {
    FlatTree::new(&KINDS, text, node, |offset| offset)
}

pub fn kind_of(node: tree_sitter::Node<'_>) -> Kind {
    kind_named(node.kind(), node.is_named())
}
