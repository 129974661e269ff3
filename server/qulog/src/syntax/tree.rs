//! A flat copy of a tree-sitter tree, made in one walk. Its nodes are cheap to ask about.

use std::sync::LazyLock;

use simlens_base::TextRange;
use simlens_base::syntax::range;

use super::grammar;

static KINDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let grammar = grammar();
    let name = |id| {
        grammar
            .node_kind_for_id(id as u16)
            .unwrap_or_default()
            .to_string()
    };
    (0..grammar.node_kind_count()).map(name).collect()
});

static FIELDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let grammar = grammar();
    let name = |id| {
        grammar
            .field_name_for_id(id as u16)
            .unwrap_or_default()
            .to_string()
    };
    (0..=grammar.field_count()).map(name).collect()
});

/// A part of a tree that has no errors, without its comments.
pub struct Tree<'text> {
    pub text: &'text str,
    /// Each node comes before its children.
    entries: Vec<Entry>,
}

struct Entry {
    kind: &'static str,
    field: &'static str,
    named: bool,
    range: TextRange,
    /// The position after its last descendant.
    end: usize,
}

#[derive(Clone, Copy)]
pub struct Node<'tree> {
    tree: &'tree Tree<'tree>,
    index: usize,
}

impl<'text> Tree<'text> {
    /// Adding `shift` to an offset of `root` gives an offset in `text`.
    pub fn new(text: &'text str, root: tree_sitter::Node<'_>, shift: i64) -> Self {
        let (kinds, fields) = (&*KINDS, &*FIELDS);
        let place = |offset: usize| (offset as i64 + shift).max(0) as usize;
        let mut entries = Vec::with_capacity(root.descendant_count());
        let mut open = Vec::new();
        let mut cursor = root.walk();
        loop {
            let node = cursor.node();
            if !node.is_extra() {
                entries.push(Entry {
                    kind: kinds
                        .get(usize::from(node.kind_id()))
                        .map_or("", String::as_str),
                    field: cursor
                        .field_id()
                        .map_or("", |id| &fields[usize::from(id.get())]),
                    named: node.is_named(),
                    range: range(place(node.start_byte()), place(node.end_byte())),
                    end: entries.len() + 1,
                });
                if cursor.goto_first_child() {
                    open.push(entries.len() - 1);
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else {
                    return Self { text, entries };
                };
                cursor.goto_parent();
                entries[parent].end = entries.len();
            }
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node {
            tree: self,
            index: 0,
        }
    }

    /// In the order of the text, each before its children.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| Node { tree: self, index })
    }
}

impl<'tree> Node<'tree> {
    fn entry(self) -> &'tree Entry {
        &self.tree.entries[self.index]
    }

    pub fn kind(self) -> &'static str {
        self.entry().kind
    }

    pub fn field_name(self) -> &'static str {
        self.entry().field
    }

    pub fn range(self) -> TextRange {
        self.entry().range
    }

    pub fn text(self) -> &'tree str {
        &self.tree.text[self.range()]
    }

    pub fn is_token(self) -> bool {
        self.entry().end == self.index + 1
    }

    pub fn holds(self, other: Self) -> bool {
        (self.index..self.entry().end).contains(&other.index)
    }

    /// The next node in the order of the text.
    pub fn following(self) -> Option<Self> {
        (self.entry().end < self.tree.entries.len()).then(|| Self {
            index: self.entry().end,
            ..self
        })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let child = move |index| (index < self.entry().end).then_some(Self { index, ..self });
        std::iter::successors(child(self.index + 1), move |last| child(last.entry().end))
    }

    /// The children that are not keywords or punctuation.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.entry().named)
    }

    pub fn optional(self, field: &str) -> Option<Self> {
        self.children().find(|child| child.field_name() == field)
    }

    /// A field that the grammar requires.
    pub fn field(self, field: &str) -> Self {
        self.optional(field)
            .expect("a tree without errors has its required fields")
    }
}
