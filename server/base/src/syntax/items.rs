//! Reads a file as a list of items, so that a keystroke parses only the items around it.
//!
//! An item is a definition, a rule or a statement that can be parsed alone. It is lowered with
//! positions that count from its own start, so its lowered form depends on its text alone and is
//! kept for as long as that text stays. A correct text is cut into items by its tree. A broken one
//! is cut by the language, from its tokens, and each piece is parsed and repaired by itself.
//!
//! Even with an edited tree, tree-sitter takes a step for each item of a file, which in a large
//! file would be most of what a keystroke costs. So only a *window* is read again: the top-level
//! items that hold the edit and all syntax errors, with one more on each side. The rest of the
//! file is whole and correct items, which cannot change how the window is read.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use text_size::{TextRange, TextSize};
use tree_sitter::{Node, Tree};

use super::recovery::{Effort, Frame, Recovery, SourceMap, parse_or_repair};
use super::{Parser, file_text, parse, range_of};
use crate::text::{changed_range, range};
use crate::{Db, Diagnostic, SourceFile};

/// A tree is much larger than its items, and most files of a workspace are never edited. So a text
/// below this size is parsed afresh and keeps no tree.
const SMALL_TEXT: usize = 64 << 10;

/// Later broken items of a file are repaired with [`Effort::Low`].
const MAX_FULL_REPAIRS: usize = 100;

/// Later broken items of a file are not repaired at all.
const MAX_REPAIRS: usize = 2500;

/// How a language's text falls into items, and how one is lowered.
pub trait ItemSyntax: Recovery + Sized + 'static {
    /// The lowered form, with positions that count from the item's start.
    type Item: Send + Sync;
    /// Tells apart items that need different frames, such as the head of a class and a member.
    type Role: Copy + Eq + Send + Sync;
    /// What [`Self::check_siblings`] attaches to an item; `()` if nothing.
    type Findings: Clone + Default + Send + Sync;

    /// The items of a tree without errors, each with its node. See [`Piece::of_node`].
    fn pieces_of_tree<'tree>(&self, root: Node<'tree>) -> Vec<Piece<'tree, Self::Role>>;

    /// The items of a text with errors, and the errors that lie in no item. Where one top-level
    /// item ends must not depend on the correct items that lie beyond the next one.
    fn pieces_of_text(&self, text: &str) -> (Vec<Piece<'static, Self::Role>>, Vec<Diagnostic>);

    /// The text that makes a whole file of such an item.
    fn frame(&self, _role: Self::Role) -> Frame<'static> {
        Frame::default()
    }

    fn lower(&self, role: Self::Role, parsed: ParsedItem<'_>) -> Self::Item;

    /// Looks at a top-level item together with its members, each time that they have been read.
    fn check_siblings(&self, _items: &mut [Placed<Self>]) {}

    /// Whether a comment or a string that `window` leaves open may take in some of `rest`.
    fn runs_on(&self, window: &str, _rest: &str) -> bool {
        (window.rfind("/*")).is_some_and(|start| !window[start + 2..].contains("*/"))
    }

    /// Whether a tree without errors is that of a correct text. A grammar may accept a comment that
    /// is never closed.
    fn is_correct(&self, _tree: &Tree) -> bool {
        true
    }
}

/// The text of an item, before it is lowered.
pub struct Piece<'tree, Role> {
    /// For an item with members, only its head.
    pub own_range: TextRange,
    /// The end of the item with its members.
    pub end: TextSize,
    /// The position of the piece that holds it. Members follow their parent directly.
    pub parent: Option<u32>,
    pub role: Role,
    pub node: Option<Node<'tree>>,
}

/// What an item is lowered from.
pub struct ParsedItem<'a> {
    /// The item as the user wrote it.
    pub written: &'a str,
    /// Its node, which has no errors. A repair may make several items of a text, or none.
    pub nodes: &'a [Node<'a>],
    /// The text that the nodes count into.
    pub text: &'a str,
    /// Maps ranges of `text` to ranges of `written`.
    pub map: &'a SourceMap,
    /// The syntax errors, with ranges in `written`. The first is the surest.
    pub errors: Vec<Diagnostic>,
    /// The lines of `written` that a repair changed or dropped.
    pub damage: Vec<TextRange>,
}

/// The items of a file, in the order of its text.
pub struct Items<S: ItemSyntax> {
    pub text: Arc<str>,
    pub items: Vec<Placed<S>>,
    /// The syntax errors that lie in no item, with ranges in the file.
    pub errors: Vec<Diagnostic>,
    /// Covers all syntax errors.
    damage: Option<TextRange>,
}

/// An item at its place in a file.
pub struct Placed<S: ItemSyntax> {
    /// The same allocation for as long as the item's text stays, wherever it moves.
    pub item: Arc<S::Item>,
    /// With its members.
    pub range: TextRange,
    /// The position of the item that holds it.
    pub parent: Option<u32>,
    pub role: S::Role,
    pub findings: S::Findings,
    own_length: TextSize,
    /// Set if the item has a syntax error.
    repaired_with: Option<Effort>,
}

/// Reads a file, and lowers only the items whose text is new since the last call. A language calls
/// this from one query, `#[salsa::tracked(no_eq)]`.
pub fn read_items<S: ItemSyntax>(db: &dyn Db, file: SourceFile, syntax: &S) -> Arc<Items<S>> {
    let text = file_text(db, file).clone();
    let source = file.source(db);
    let last: Option<Arc<Items<S>>> = source.last_items();

    let patched = last
        .as_ref()
        .and_then(|last| last.patched(db, syntax, &text));
    let items = Arc::new(patched.unwrap_or_else(|| {
        let tree = if text.len() < SMALL_TEXT {
            Parser::new(syntax.grammar()).accept(&text)
        } else {
            parse(db, file).sound_tree().cloned()
        };
        let known = last.as_ref().map_or(Known::NONE, |last| Known {
            text: &last.text,
            items: &last.items,
        });
        Items::new(Some(db), syntax, text, tree, known)
    }));
    source.keep_items(items.clone());
    items
}

impl<'tree, Role> Piece<'tree, Role> {
    /// A top-level item without members.
    pub fn new(range: TextRange, role: Role) -> Self {
        Self {
            own_range: range,
            end: range.end(),
            parent: None,
            role,
            node: None,
        }
    }

    pub fn of_node(node: Node<'tree>, role: Role) -> Self {
        Self {
            node: Some(node),
            ..Self::new(range_of(node), role)
        }
    }
}

impl<S: ItemSyntax> Items<S> {
    /// Reads a text that is no file.
    pub fn of_text(syntax: &S, text: &str) -> Self {
        let tree = Parser::new(syntax.grammar()).accept(text);
        Self::new(None, syntax, text.into(), tree, Known::NONE)
    }

    /// The position of the last item that starts at or before `offset`.
    pub fn item_before(&self, offset: TextSize) -> Option<usize> {
        self.items
            .partition_point(|placed| placed.range.start() <= offset)
            .checked_sub(1)
    }

    /// Whether the grammar refuses the text.
    pub fn is_broken(&self) -> bool {
        self.damage.is_some()
    }

    /// `tree` is that of `text`, if the grammar accepts it.
    fn new(
        db: Option<&dyn Db>,
        syntax: &S,
        text: Arc<str>,
        tree: Option<Tree>,
        known: Known<'_, S>,
    ) -> Self {
        let tree = tree.filter(|tree| syntax.is_correct(tree));
        let (pieces, errors) = match &tree {
            Some(tree) => (syntax.pieces_of_tree(tree.root_node()), Vec::new()),
            None => syntax.pieces_of_text(&text),
        };
        let mut items = Vec::with_capacity(pieces.len());
        let mut repairs = 0;
        for (index, piece) in pieces.iter().enumerate() {
            let effort = match repairs {
                ..MAX_FULL_REPAIRS => Effort::Full,
                MAX_REPAIRS.. => Effort::Locate,
                _ => Effort::Low,
            };
            let is_same = |old: &&Placed<S>| {
                known.text[TextRange::at(old.range.start(), old.own_length)]
                    == text[piece.own_range]
                    && old.role == piece.role
                    && (old.repaired_with).is_none_or(|old| old == effort && tree.is_none())
            };
            // Items before an edit keep their distance from the start, those after it from the end.
            let from_end = (index + known.items.len()).checked_sub(pieces.len());
            let candidates = [Some(index), from_end].into_iter();
            let old = (candidates.filter_map(|index| known.items.get(index?))).find(is_same);
            let (item, repaired_with) = match old {
                Some(old) => (old.item.clone(), old.repaired_with),
                None => {
                    db.inspect(|db| db.unwind_if_revision_cancelled());
                    let (item, is_broken) = lower_piece(syntax, &text, piece, effort);
                    (Arc::new(item), is_broken.then_some(effort))
                }
            };
            repairs += usize::from(repaired_with.is_some());
            items.push(Placed {
                item,
                range: TextRange::new(piece.own_range.start(), piece.end),
                parent: piece.parent,
                role: piece.role,
                findings: S::Findings::default(),
                own_length: piece.own_range.len(),
                repaired_with,
            });
        }
        for siblings in items.chunk_by_mut(|_, next| next.parent.is_some()) {
            syntax.check_siblings(siblings);
        }
        let broken = items.iter().filter(|placed| placed.repaired_with.is_some());
        let damage = (broken.map(|placed| placed.range))
            .chain(errors.iter().map(|error| error.range))
            .reduce(TextRange::cover);
        Self {
            // If every piece parses alone, the fault lies in how they stand together.
            damage: damage.or(tree.is_none().then(|| range(0, text.len()))),
            text,
            items,
            errors,
        }
    }

    /// The items of `text`, if reading a window of it is enough.
    fn patched(&self, db: &dyn Db, syntax: &S, text: &Arc<str>) -> Option<Self> {
        let edited = changed_range(&self.text, text);
        let (window, old) = self.window(self.damage.map_or(edited, |damage| damage.cover(edited)));
        let new_end = TextSize::of(&**text) - (TextSize::of(&*self.text) - old.end());
        let new_text = &text[TextRange::new(old.start(), new_end)];
        // The edited tree is quicker for a large window, unless the parser soon fails in it.
        if new_text.len() >= SMALL_TEXT && self.damage.is_none() {
            return None;
        }
        let known = Known {
            text: &self.text,
            items: &self.items[window.clone()],
        };
        let tree = Parser::new(syntax.grammar()).accept(new_text);
        let part = Self::new(Some(db), syntax, new_text.into(), tree, known);

        // The edit may have changed how the last item of the window is read, and so the next.
        let from_end = |placed: &Placed<S>, end: TextSize| end - placed.range.start();
        let ends_as_before = match (part.items.last(), known.items.last()) {
            (Some(new), Some(before)) => {
                Arc::ptr_eq(&new.item, &before.item)
                    && new.parent.is_some() == before.parent.is_some()
                    && from_end(new, TextSize::of(new_text)) == from_end(before, old.end())
            }
            _ => false,
        };
        let rest = &text[new_end.into()..];
        let is_sealed = ends_as_before && !(part.is_broken() && syntax.runs_on(new_text, rest));
        if !rest.is_empty() && !is_sealed {
            return None;
        }

        let (first, added) = (window.start as u32, part.items.len() as u32);
        let within = part.items.into_iter().map(|placed| Placed {
            range: placed.range + old.start(),
            parent: placed.parent.map(|parent| parent + first),
            ..placed
        });
        let after = self.items[window.end..].iter().map(|placed| Placed {
            range: placed.range - old.end() + new_end,
            parent: (placed.parent).map(|parent| parent - window.len() as u32 + added),
            ..placed.clone()
        });
        let before = self.items[..window.start].iter().cloned();
        let errors = part.errors.into_iter();
        Some(Self {
            text: text.clone(),
            items: before.chain(within).chain(after).collect(),
            errors: errors.map(|error| error.moved(old.start())).collect(),
            damage: part.damage.map(|damage| damage + old.start()),
        })
    }

    /// The items around a range, and their text. Both ends are where a top-level item starts in
    /// the first column, and there is an untouched item on each side, for a stray word may join it.
    fn window(&self, around: TextRange) -> (Range<usize>, TextRange) {
        let items = &self.items;
        let start_of = |position: usize| items[position].range.start();
        let is_edge = |position: &usize| {
            items[*position].parent.is_none()
                && self.text[..start_of(*position).into()].ends_with(['\n', '\r'])
        };
        let before = items.partition_point(|placed| placed.range.start() < around.start());
        let after = items.partition_point(|placed| placed.range.start() <= around.end());
        let first = (0..before).rev().filter(is_edge).nth(1);
        let next = (after..items.len()).filter(is_edge).nth(1);
        (
            first.unwrap_or(0)..next.unwrap_or(items.len()),
            TextRange::new(
                first.map(start_of).unwrap_or_default(),
                next.map_or(TextSize::of(&*self.text), start_of),
            ),
        )
    }
}

/// Items of an earlier version of a file, and the text that they count into.
struct Known<'a, S: ItemSyntax> {
    text: &'a str,
    items: &'a [Placed<S>],
}

impl<S: ItemSyntax> Known<'_, S> {
    const NONE: Self = Self {
        text: "",
        items: &[],
    };
}

/// Gives the item, and whether it has a syntax error.
fn lower_piece<S: ItemSyntax>(
    syntax: &S,
    text: &str,
    piece: &Piece<'_, S::Role>,
    effort: Effort,
) -> (S::Item, bool) {
    let written = &text[piece.own_range];
    let Some(node) = piece.node else {
        return lower_text(
            syntax,
            written,
            piece.role,
            syntax.frame(piece.role),
            effort,
        );
    };
    let parsed = ParsedItem {
        written,
        nodes: &[node],
        text,
        map: &SourceMap::at(piece.own_range.start().into()),
        errors: Vec::new(),
        damage: Vec::new(),
    };
    (syntax.lower(piece.role, parsed), false)
}

/// Parses, repairs and lowers a text by itself, such as a query. Gives the item, and whether the
/// text has a syntax error.
pub fn lower_text<S: ItemSyntax>(
    syntax: &S,
    written: &str,
    role: S::Role,
    frame: Frame<'_>,
    effort: Effort,
) -> (S::Item, bool) {
    let repair = parse_or_repair(syntax, written, frame, effort);
    let (pieces, text, map) = match &repair.parsed {
        Some((tree, draft)) => (
            syntax.pieces_of_tree(tree.root_node()),
            draft.text.as_str(),
            &draft.map,
        ),
        None => (Vec::new(), written, &SourceMap::default()),
    };
    let own = pieces.into_iter().filter(|piece| piece.role == role);
    let is_broken = !repair.errors.is_empty();
    let parsed = ParsedItem {
        written,
        nodes: &own.filter_map(|piece| piece.node).collect::<Vec<_>>(),
        text,
        map,
        errors: repair.errors,
        damage: repair.damage,
    };
    (syntax.lower(role, parsed), is_broken)
}

// Deriving these would ask the same of `S`.
impl<S: ItemSyntax> fmt::Debug for Items<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranges = self.items.iter().map(|placed| placed.range);
        formatter.debug_list().entries(ranges).finish()
    }
}

impl<S: ItemSyntax> Clone for Placed<S> {
    fn clone(&self) -> Self {
        Self {
            item: self.item.clone(),
            findings: self.findings.clone(),
            ..*self
        }
    }
}

impl<S: ItemSyntax> Clone for Known<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: ItemSyntax> Copy for Known<'_, S> {}
