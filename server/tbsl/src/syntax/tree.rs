//! The kinds of node in tree-sitter's trees.

use std::sync::LazyLock;

use smallvec::SmallVec;
use tree_sitter::{Node, Tree, TreeCursor};

use super::ast::{Comparison, Operator};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    Block,
    Init,
    List,
    SetAttribute,
    MethodStatement,
    If,
    While,
    For,
    Relation,
    Turns,
    CallStatement,
    Pair,
    Range,
    Number,
    String,
    Identifier,
    Attribute,
    Call,
    Method,
    Parenthesized,
    Unary,
    Binary,
    /// Parameters, pairs or arguments, with their parentheses.
    Sequence,
    Operator(Operator),
    Not,
    Comma,
    Keyword,
    Punctuation,
    Comment,
    Other,
}

pub type Children<'tree> = SmallVec<[Node<'tree>; 6]>;

pub static GRAMMAR: LazyLock<tree_sitter::Language> =
    LazyLock::new(|| tree_sitter_sem::TBSL.language.into());

static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    let ids = 0..GRAMMAR.node_kind_count() as u16;
    ids.map(|id| GRAMMAR.node_kind_for_id(id).map_or(Kind::Other, kind_named))
        .collect()
});

pub fn kind(node: Node<'_>) -> Kind {
    KINDS
        .get(usize::from(node.kind_id()))
        .copied()
        .unwrap_or(Kind::Other)
}

/// Whether the text ends in a comment that is never closed, which the grammar accepts.
pub fn ends_in_open_comment(tree: &Tree) -> bool {
    let root = tree.root_node();
    let last = root.descendant_for_byte_range(root.end_byte().saturating_sub(1), root.end_byte());
    last.is_some_and(|last| last.kind() == "unclosed_comment")
}

/// The children of `node` whose kind is `wanted`.
pub fn children<'tree>(
    cursor: &mut TreeCursor<'tree>,
    node: Node<'tree>,
    wanted: impl Fn(Kind) -> bool,
) -> Children<'tree> {
    let mut children = Children::new();
    cursor.reset(node);
    let mut more = cursor.goto_first_child();
    while more {
        let child = cursor.node();
        if wanted(kind(child)) {
            children.push(child);
        }
        more = cursor.goto_next_sibling();
    }
    children
}

fn kind_named(name: &str) -> Kind {
    let compare = |comparison| Kind::Operator(Operator::Compare(comparison));
    match name {
        "function_definition" => Kind::Function,
        "block" => Kind::Block,
        "init_statement" => Kind::Init,
        "list_statement" => Kind::List,
        "attribute_statement" => Kind::SetAttribute,
        "method_statement" => Kind::MethodStatement,
        "if_statement" => Kind::If,
        "while_statement" => Kind::While,
        "for_statement" => Kind::For,
        "relation_statement" => Kind::Relation,
        "turns_statement" => Kind::Turns,
        "call_statement" => Kind::CallStatement,
        "pair" => Kind::Pair,
        "range" => Kind::Range,
        "number" => Kind::Number,
        "string" => Kind::String,
        "identifier" => Kind::Identifier,
        "attribute_expression" => Kind::Attribute,
        "call_expression" => Kind::Call,
        "method_expression" => Kind::Method,
        "parenthesized_expression" => Kind::Parenthesized,
        "unary_expression" => Kind::Unary,
        "binary_expression" => Kind::Binary,
        "parameters" | "pairs" | "arguments" => Kind::Sequence,
        "|" => Kind::Operator(Operator::Or),
        "&" => Kind::Operator(Operator::And),
        "==" | "=" => compare(Comparison::Equal),
        "!=" | "<>" => compare(Comparison::Unequal),
        "<" => compare(Comparison::Less),
        "<=" => compare(Comparison::AtMost),
        ">" => compare(Comparison::Greater),
        ">=" => compare(Comparison::AtLeast),
        "+" => Kind::Operator(Operator::Add),
        "-" | "–" | "—" | "−" => Kind::Operator(Operator::Subtract),
        "*" => Kind::Operator(Operator::Multiply),
        "/" => Kind::Operator(Operator::Divide),
        "%" => Kind::Operator(Operator::Remainder),
        "!" => Kind::Not,
        "," => Kind::Comma,
        "(" | ")" | "{" | "}" | ";" | "." | ".." | "->" => Kind::Punctuation,
        "comment" | "unclosed_comment" => Kind::Comment,
        "then" | "in" => Kind::Keyword,
        _ if crate::words::is_keyword(name) => Kind::Keyword,
        _ => Kind::Other,
    }
}
