//! From a file's tree to its lowered items. Nothing here knows another file, or a type.

pub mod ast;
mod chart;
mod lower;
pub mod nesting;
mod patch;
mod recovery;
pub mod tokens;

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use simlens_base::syntax::{range, range_of, refusal};
use simlens_base::{Db, Diagnostic, Parsed, SourceFile, TextRange, TextSize, parse};
use tree_sitter::Node;

use crate::finding::Finding;
use ast::{Header, Item};
pub use recovery::lower_expression;

pub static GRAMMAR: LazyLock<tree_sitter::Language> =
    LazyLock::new(|| tree_sitter_sem::SEM.language.into());

/// A tree is much larger than its items, and most files of a workspace are never edited. So until
/// it is, a file below this size keeps no tree: it is quick to parse again.
const SMALL_FILE: usize = 64 << 10;

/// What a repair writes for a missing name or expression.
const HOLE: &str = "_";

/// The items of a file, in the order of its text. Members follow their class or feature.
#[derive(Debug)]
pub struct FileSyntax {
    pub text: Arc<str>,
    pub items: Vec<PlacedItem>,
    /// The syntax errors that lie in no item: a class's `end` that is missing, or one too many.
    pub errors: Vec<Diagnostic>,
    /// Covers all syntax errors.
    damage: Option<TextRange>,
    outline: Outline,
}

/// The header and the parent of each item.
type Outline = Arc<Vec<(Arc<Header>, Option<u32>)>>;

#[derive(Clone, Debug)]
pub struct PlacedItem {
    pub item: Arc<Item>,
    /// For a class or feature, with its members and its `end;`.
    pub range: TextRange,
    /// The position of the class or feature that holds it.
    pub parent: Option<u32>,
    /// What is wrong with it, as far as its own text and that of its class tell. Most have nothing.
    pub findings: Option<Arc<Vec<Finding>>>,
}

/// The text of an item, before it is lowered.
struct Piece<'tree> {
    /// Only the head, for a class or feature.
    own_range: TextRange,
    end: TextSize,
    parent: Option<u32>,
    is_owner: bool,
    /// Given only if the whole tree is free of errors.
    node: Option<Node<'tree>>,
}

/// Lowers a file. An item whose text is as it was the last time is not lowered again.
#[salsa::tracked(no_eq)]
pub fn file_syntax(db: &dyn Db, file: SourceFile) -> Arc<FileSyntax> {
    // Read before the tree, so that salsa sees the change without parsing the file to find out.
    let text = file.text(db);
    let is_refused = refusal(db, file).is_some();
    let memory = last_syntax(db, file);
    let last = memory
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone();
    let syntax = Arc::new(match last {
        _ if is_refused => FileSyntax::new(db, parse(db, file), &[]),
        Some(last) => patch::patched(db, &last, text)
            .unwrap_or_else(|| FileSyntax::new(db, parse(db, file), &last.items)),
        None if text.len() < SMALL_FILE => {
            FileSyntax::new(db, &Parsed::new(db, &GRAMMAR, &text.to_string()), &[])
        }
        None => FileSyntax::new(db, parse(db, file), &[]),
    });
    *memory.lock().unwrap_or_else(PoisonError::into_inner) = Some(syntax.clone());
    syntax
}

/// Depends on nothing, and so outlives edits. It is only a cache: no result depends on it.
#[salsa::tracked(no_eq)]
fn last_syntax(_db: &dyn Db, _file: SourceFile) -> Mutex<Option<Arc<FileSyntax>>> {
    Mutex::default()
}

/// An edit within a body leaves this as it is.
#[salsa::tracked]
pub fn outline(db: &dyn Db, file: SourceFile) -> Outline {
    file_syntax(db, file).outline.clone()
}

fn outline_of(items: &[PlacedItem]) -> Outline {
    Arc::new(
        items
            .iter()
            .map(|placed| (placed.item.header.clone(), placed.parent))
            .collect(),
    )
}

fn lower_piece(db: &dyn Db, text: &str, piece: &Piece<'_>) -> Item {
    db.unwind_if_revision_cancelled();
    let own_text = &text[piece.own_range];
    match piece.node {
        Some(node) => lower::item(node, text, own_text, &lower::Origin::at(node.start_byte())),
        None => recovery::lower_alone(own_text, piece.is_owner),
    }
}

fn pieces_of_tree(root: Node<'_>) -> Vec<Piece<'_>> {
    let mut pieces = Vec::with_capacity(root.named_child_count());
    let (mut outer, mut inner) = (root.walk(), root.walk());
    for node in root.children(&mut outer).filter(|node| !node.is_extra()) {
        if !matches!(kind_of(node), "class" | "feature") {
            pieces.push(Piece::whole(node, None));
            continue;
        }
        let parent = Some(pieces.len() as u32);
        let mut children = node.children(&mut inner);
        let equals = children
            .find(|child| kind_of(*child) == "=")
            .unwrap_or(node);
        let own_range = range(node.start_byte(), equals.end_byte());
        pieces.push(Piece {
            own_range,
            is_owner: true,
            ..Piece::whole(node, None)
        });
        let members = children.filter(|child| child.is_named() && !child.is_extra());
        pieces.extend(members.map(|member| Piece::whole(member, parent)));
    }
    pieces
}

impl<'tree> Piece<'tree> {
    fn whole(node: Node<'tree>, parent: Option<u32>) -> Self {
        let own_range = range_of(node);
        Self {
            own_range,
            end: own_range.end(),
            parent,
            is_owner: false,
            node: Some(node),
        }
    }
}

impl FileSyntax {
    /// `known` are the items of an earlier version of the text.
    fn new(db: &dyn Db, parsed: &Parsed, known: &[PlacedItem]) -> Self {
        let text = &parsed.text;
        let (pieces, errors) = match parsed.sound_tree() {
            Some(tree) => (pieces_of_tree(tree.root_node()), Vec::new()),
            None => recovery::pieces_of_text(text),
        };
        let place = |(index, piece): (usize, &Piece<'_>)| {
            // Items before an edit keep their distance from the start, those after it from the end.
            let candidates = [Some(index), (index + known.len()).checked_sub(pieces.len())];
            let mut candidates = candidates.into_iter().filter_map(|index| known.get(index?));
            let is_same = |old: &Item| {
                *old.text == text[piece.own_range] && old.header.is_owner() == piece.is_owner
            };
            let item = match candidates.find(|old| is_same(&old.item)) {
                Some(old) => old.item.clone(),
                None => Arc::new(lower_piece(db, text, piece)),
            };
            let range = TextRange::new(piece.own_range.start(), piece.end);
            let errors = item.errors.iter().cloned().map(Finding::from);
            let findings = (!item.errors.is_empty()).then(|| Arc::new(errors.collect()));
            PlacedItem {
                item,
                range,
                parent: piece.parent,
                findings,
            }
        };
        let mut items: Vec<_> = pieces.iter().enumerate().map(place).collect();
        for class in items.chunk_by_mut(|_, next| next.parent.is_some()) {
            for (position, finding) in chart::check(class) {
                Arc::make_mut(class[position].findings.get_or_insert_default()).push(finding);
            }
        }
        let broken = items
            .iter()
            .filter(|placed| placed.item.broken)
            .map(|placed| placed.range);
        let damage = broken
            .chain(errors.iter().map(|error| error.range))
            .reduce(TextRange::cover);
        Self {
            text: text.clone(),
            outline: outline_of(&items),
            items,
            errors,
            damage,
        }
    }

    /// The position of the last item that starts at or before `offset`.
    pub fn item_before(&self, offset: TextSize) -> Option<usize> {
        self.items
            .partition_point(|placed| placed.range.start() <= offset)
            .checked_sub(1)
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
