//! A parse tree in one array, made in a single walk, and cheap to look around in.

use text_size::TextRange;

use super::range;
use super::recovery::SourceMap;

/// What a language calls its kinds of node.
pub struct Vocabulary<K> {
    kinds: Vec<K>,
    /// Empty if they are not wanted, since finding a node's field takes time.
    fields: Vec<&'static str>,
}

/// The nodes of a tree without errors, each before its children, and without comments.
pub struct FlatTree<'text, K> {
    pub text: &'text str,
    entries: Vec<Entry<K>>,
}

struct Entry<K> {
    kind: K,
    field: &'static str,
    is_named: bool,
    range: TextRange,
    /// Where its text lies in the tree's. That is its range, unless the tree has been mapped.
    spelling: TextRange,
    /// The position after its last descendant.
    end: u32,
}

#[derive(Clone, Copy)]
pub struct FlatNode<'tree, 'text, K> {
    tree: &'tree FlatTree<'text, K>,
    index: usize,
}

impl<K> Vocabulary<K> {
    /// `kind` is given each name, and whether it is that of a rule and not of a plain token.
    pub fn new(grammar: &'static tree_sitter::Language, kind: fn(&'static str, bool) -> K) -> Self {
        let of_id = |id| {
            let name = grammar.node_kind_for_id(id).unwrap_or_default();
            kind(name, grammar.node_kind_is_named(id))
        };
        Self {
            kinds: (0..grammar.node_kind_count() as u16).map(of_id).collect(),
            fields: Vec::new(),
        }
    }

    pub fn with_fields(self, grammar: &'static tree_sitter::Language) -> Self {
        let name = |id| grammar.field_name_for_id(id).unwrap_or_default();
        let fields = (0..=grammar.field_count() as u16).map(name).collect();
        Self { fields, ..self }
    }
}

impl<'text, K: Copy> FlatTree<'text, K> {
    /// `place` turns an offset of `root` into one of `text`.
    pub fn new(
        vocabulary: &Vocabulary<K>,
        text: &'text str,
        root: tree_sitter::Node<'_>,
        place: impl Fn(usize) -> usize,
    ) -> Self {
        let Vocabulary { kinds, fields } = vocabulary;
        let mut entries = Vec::with_capacity(root.descendant_count());
        let (mut cursor, mut open) = (root.walk(), Vec::new());
        loop {
            let node = cursor.node();
            if !node.is_extra() {
                let field = (!fields.is_empty()).then(|| cursor.field_id()).flatten();
                let spelling = range(place(node.start_byte()), place(node.end_byte()));
                entries.push(Entry {
                    spelling,
                    kind: kinds[usize::from(node.kind_id())],
                    field: field.map_or("", |id| fields[usize::from(id.get())]),
                    is_named: node.is_named(),
                    range: spelling,
                    end: entries.len() as u32 + 1,
                });
                if node.child_count() > 0 && cursor.goto_first_child() {
                    open.push(entries.len() - 1);
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else {
                    return Self { text, entries };
                };
                entries[parent].end = entries.len() as u32;
                cursor.goto_parent();
            }
        }
    }

    /// Makes the ranges of a repaired text count into what the user wrote. Each node keeps its text.
    pub fn mapped(mut self, map: &SourceMap) -> Self {
        for entry in &mut self.entries {
            entry.range = map.range(entry.range.start().into(), entry.range.end().into());
        }
        self
    }

    pub fn root(&self) -> FlatNode<'_, 'text, K> {
        FlatNode {
            tree: self,
            index: 0,
        }
    }

    /// In the order of the text, each before its children.
    pub fn nodes(&self) -> impl Iterator<Item = FlatNode<'_, 'text, K>> {
        (0..self.entries.len()).map(|index| FlatNode { tree: self, index })
    }
}

impl<'tree, 'text, K: Copy + PartialEq> FlatNode<'tree, 'text, K> {
    fn entry(self) -> &'tree Entry<K> {
        &self.tree.entries[self.index]
    }

    fn end(self) -> usize {
        self.entry().end as usize
    }

    pub fn kind(self) -> K {
        self.entry().kind
    }

    pub fn field_name(self) -> &'static str {
        self.entry().field
    }

    pub fn range(self) -> TextRange {
        self.entry().range
    }

    pub fn text(self) -> &'text str {
        &self.tree.text[self.entry().spelling]
    }

    pub fn is_token(self) -> bool {
        self.end() == self.index + 1
    }

    pub fn holds(self, other: Self) -> bool {
        (self.index..self.end()).contains(&other.index)
    }

    /// The next node in the order of the text.
    pub fn following(self) -> Option<Self> {
        let index = self.end();
        (index < self.tree.entries.len()).then_some(Self { index, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let child = move |index| (index < self.end()).then_some(Self { index, ..self });
        std::iter::successors(child(self.index + 1), move |last| child(last.end()))
    }

    /// The children that are not keywords or signs.
    pub fn named(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.entry().is_named)
    }

    pub fn optional(self, field: &str) -> Option<Self> {
        self.children().find(|child| child.field_name() == field)
    }

    /// A field that the grammar requires.
    pub fn field(self, field: &str) -> Self {
        self.optional(field)
            .expect("a tree without errors has its required fields")
    }

    /// The first children, of which the grammar promises that many.
    pub fn parts<const COUNT: usize>(self) -> [Self; COUNT] {
        first_of(self.children())
    }

    /// The first named children, of which the grammar promises that many.
    pub fn named_parts<const COUNT: usize>(self) -> [Self; COUNT] {
        first_of(self.named())
    }

    pub fn token(self, text: &str) -> Option<Self> {
        self.children()
            .find(|child| !child.entry().is_named && child.text() == text)
    }

    /// Unrolls a chain of binary nodes of the given kinds, which leans to the left, into its first
    /// operand and the operators with their right operands.
    pub fn chain(self, kinds: &[K]) -> (Self, Vec<(Self, Self)>) {
        let mut first = self;
        let mut links = Vec::new();
        while kinds.contains(&first.kind()) {
            let [left, operator, right] = first.parts();
            links.push((operator, right));
            first = left;
        }
        links.reverse();
        (first, links)
    }
}

fn first_of<T, const COUNT: usize>(mut items: impl Iterator<Item = T>) -> [T; COUNT] {
    std::array::from_fn(|_| {
        items
            .next()
            .expect("a tree without errors follows the grammar")
    })
}
