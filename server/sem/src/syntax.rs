//! From a file's text to its lowered items. Nothing here knows another file, or a type.

pub mod ast;
mod chart;
mod lower;
pub mod nesting;
mod recovery;
pub mod tokens;

use std::sync::{Arc, LazyLock};

use simlens_base::syntax::recovery::{Effort, Frame};
use simlens_base::syntax::{
    ItemSyntax, Items, ParsedItem, Piece, Placed, lower_text, range, read_items,
};
use simlens_base::{Db, Diagnostic, SourceFile, TextRange};
use simlens_sem_engine::ir::ClassKind;
use tree_sitter::Node;

use crate::codes;
use crate::finding::Finding;
use ast::{Code, Header, Item, Name, OwnerKind};

pub static GRAMMAR: LazyLock<tree_sitter::Language> =
    LazyLock::new(|| tree_sitter_sem::SEM.language.into());

/// What a repair writes for a missing name or expression.
const HOLE: &str = "_";

/// The items of a file, in the order of its text. Members follow their class or feature.
pub type FileSyntax = Items<SemSyntax>;
pub type PlacedItem = Placed<SemSyntax>;

/// The header and the parent of each item.
type Outline = Arc<Vec<(Arc<Header>, Option<u32>)>>;

pub struct SemSyntax;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The head of a class or feature, up to its `=`.
    Owner,
    Item,
}

/// Lowers a file. An item whose text is as it was the last time is not lowered again.
#[salsa::tracked(no_eq)]
pub fn file_syntax(db: &dyn Db, file: SourceFile) -> Arc<FileSyntax> {
    read_items(db, file, &SemSyntax)
}

/// An edit within a body leaves this as it is, and so leaves all that depends only on names.
#[salsa::tracked]
pub fn outline(db: &dyn Db, file: SourceFile) -> Outline {
    let items = file_syntax(db, file).items.iter();
    let entries = items.map(|placed| (placed.item.header.clone(), placed.parent));
    Arc::new(entries.collect())
}

/// Lowers a query or a watch, as the body of a nameless function.
pub fn lower_expression(text: &str, parameters: &[&str]) -> Item {
    let parameters = if parameters.is_empty() {
        "()".into()
    } else {
        parameters.join(", ")
    };
    let frame = Frame {
        before: &format!("def _ = fun {parameters} -> "),
        after: "\nend;",
    };
    lower_text(&SemSyntax, text, Role::Item, frame, Effort::Full).0
}

impl ItemSyntax for SemSyntax {
    type Item = Item;
    type Role = Role;
    /// What is wrong with an item, as far as its own text and that of its class tell.
    type Findings = Option<Arc<Vec<Finding>>>;

    fn pieces_of_tree<'tree>(&self, root: Node<'tree>) -> Vec<Piece<'tree, Role>> {
        let mut pieces = Vec::with_capacity(root.named_child_count());
        let (mut outer, mut inner) = (root.walk(), root.walk());
        for node in root.children(&mut outer).filter(|node| !node.is_extra()) {
            if !matches!(kind_of(node), "class" | "feature") {
                pieces.push(Piece::of_node(node, Role::Item));
                continue;
            }
            let parent = Some(pieces.len() as u32);
            let mut children = node.children(&mut inner);
            let equals = children.find(|child| kind_of(*child) == "=");
            pieces.push(Piece {
                own_range: range(node.start_byte(), equals.unwrap_or(node).end_byte()),
                ..Piece::of_node(node, Role::Owner)
            });
            let members = children.filter(|child| child.is_named() && !child.is_extra());
            pieces.extend(members.map(|member| Piece {
                parent,
                ..Piece::of_node(member, Role::Item)
            }));
        }
        pieces
    }

    fn pieces_of_text(&self, text: &str) -> (Vec<Piece<'static, Role>>, Vec<Diagnostic>) {
        recovery::pieces_of_text(text)
    }

    fn frame(&self, role: Role) -> Frame<'static> {
        let after = if role == Role::Owner { "\nend;" } else { "" };
        Frame { before: "", after }
    }

    fn lower(&self, role: Role, parsed: ParsedItem<'_>) -> Item {
        let ParsedItem {
            written, text, map, ..
        } = parsed;
        // All that follows the first error of an item is a guess.
        let surplus = parsed.nodes.get(1).map(|second| {
            let place = map.range(second.start_byte(), second.end_byte());
            Diagnostic::new(&codes::SYNTAX, place, "expected nothing more here")
        });
        let error = parsed.errors.into_iter().next().or(surplus);
        let mut item = match (parsed.nodes.first(), error) {
            (Some(node), None) => lower::item(*node, text, written, map),
            (Some(node), Some(error)) => Item {
                errors: vec![error],
                broken: true,
                ..lower::item(*node, text, written, map)
            },
            (None, error) => {
                let all = range(0, written.len());
                let unexplained = || Diagnostic::new(&codes::SYNTAX, all, "expected a definition");
                let header = recovery::header_of_tokens(&tokens::tokens(written));
                Item::unreadable(written, Arc::new(header), error.unwrap_or_else(unexplained))
            }
        };
        // Whatever a repair has made of the text, the members that follow need their owner.
        if item.header.is_owner() != (role == Role::Owner) {
            item.header = Arc::new(match role {
                Role::Item => Header::Junk,
                Role::Owner => Header::Owner {
                    name: Name {
                        text: "".into(),
                        range: TextRange::default(),
                    },
                    kind: OwnerKind::Class(ClassKind::Agent),
                },
            });
            item.code = Code::default();
        }
        item
    }

    fn check_siblings(&self, class: &mut [PlacedItem]) {
        for placed in class
            .iter_mut()
            .filter(|placed| !placed.item.errors.is_empty())
        {
            let errors = placed.item.errors.iter().cloned().map(Finding::from);
            placed.findings = Some(Arc::new(errors.collect()));
        }
        for (position, finding) in chart::check(class) {
            Arc::make_mut(class[position].findings.get_or_insert_default()).push(finding);
        }
    }
}

/// As `Node::kind`, which measures and checks a C string at each call.
pub fn kind_of(node: Node<'_>) -> &'static str {
    static KINDS: LazyLock<Vec<&str>> = LazyLock::new(|| {
        let ids = 0..GRAMMAR.node_kind_count() as u16;
        ids.map(|id| GRAMMAR.node_kind_for_id(id).unwrap_or_default())
            .collect()
    });
    KINDS
        .get(usize::from(node.kind_id()))
        .copied()
        .unwrap_or_default()
}
