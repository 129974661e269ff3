//! From a file's text to its lowered items, with a message for each syntax error. This knows no types.

pub mod ast;
mod expression;
mod lower;
mod pieces;
mod recovery;
pub mod tokens;
pub mod tree;

use std::sync::{Arc, LazyLock};

use simlens_base::syntax::recovery::{Effort, Frame};
use simlens_base::syntax::{
    ItemSyntax, Items, ParsedItem, Piece, Placed, lower_text, range, read_items,
};
use simlens_base::{Db, Diagnostic, SourceFile};
use tree_sitter::Node;

use ast::{Block, Definition, Expression, Item};
use tree::{Kind, kind_of};

pub static GRAMMAR: LazyLock<tree_sitter::Language> =
    LazyLock::new(|| tree_sitter_sem::SEAL.language.into());

/// The items of a file, in the order of its text. The members of a block follow its head.
pub type FileSyntax = Items<SealSyntax>;
pub type PlacedItem = Placed<SealSyntax>;

pub struct SealSyntax;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// What can stand in a file by itself. A target is one, even in a module.
    Section,
    /// The start of a block, up to its `{`.
    Head(Block),
    Member(Block),
}

/// Lowers a file. An item whose text is as it was the last time is not lowered again.
#[salsa::tracked(no_eq)]
pub fn file_syntax(db: &dyn Db, file: SourceFile) -> Arc<FileSyntax> {
    read_items(db, file, &SealSyntax)
}

/// Reads a text that should be one expression.
pub fn read_expression(text: &str) -> Result<Expression, String> {
    let frame = Frame {
        before: "formula f = ",
        after: "\n;",
    };
    let (item, _) = lower_text(&SealSyntax, text, Role::Section, frame, Effort::Low);
    let is_whole = item.errors.is_empty() && item.definitions.len() == 1;
    match item.definitions.into_iter().next() {
        Some(Definition::Formula(formula)) if is_whole => Ok(formula.value),
        _ => Err(format!("`{text}` is not an expression")),
    }
}

impl ItemSyntax for SealSyntax {
    type Item = Item;
    type Role = Role;
    type Findings = ();

    fn pieces_of_tree<'tree>(&self, root: Node<'tree>) -> Vec<Piece<'tree, Role>> {
        let mut pieces = Vec::with_capacity(root.named_child_count());
        let (mut outer, mut inner) = (root.walk(), root.walk());
        for node in root.children(&mut outer).filter(|node| !node.is_extra()) {
            let block = match kind_of(node) {
                Kind::Module => Block::Module,
                Kind::Ranges => Block::Ranges,
                Kind::Reward => Block::Reward,
                Kind::View => Block::View,
                _ => {
                    pieces.push(Piece::of_node(node, Role::Section));
                    continue;
                }
            };
            let parent = Some(pieces.len() as u32);
            let mut children = node.children(&mut inner);
            let brace = children.find(|child| child.kind() == "{");
            pieces.push(Piece {
                own_range: range(node.start_byte(), brace.unwrap_or(node).end_byte()),
                ..Piece::of_node(node, Role::Head(block))
            });
            for member in children.filter(|child| child.is_named() && !child.is_extra()) {
                let role = match kind_of(member) {
                    Kind::Target => Role::Section,
                    _ => Role::Member(block),
                };
                pieces.push(Piece {
                    parent,
                    ..Piece::of_node(member, role)
                });
            }
        }
        pieces
    }

    fn pieces_of_text(&self, text: &str) -> (Vec<Piece<'static, Role>>, Vec<Diagnostic>) {
        pieces::split(text)
    }

    fn frame(&self, role: Role) -> Frame<'static> {
        let before = match role {
            Role::Section => return Frame::default(),
            Role::Head(_) => "",
            Role::Member(Block::Module) => "module m {\n",
            Role::Member(Block::Ranges) => "ranges {\n",
            Role::Member(Block::Reward) => "reward r {\n",
            Role::Member(Block::View) => "view \"\" {\n",
        };
        Frame {
            before,
            after: "\n}",
        }
    }

    fn lower(&self, role: Role, parsed: ParsedItem<'_>) -> Item {
        lower::item(role, parsed)
    }
}
