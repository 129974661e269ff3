//! A parse tree in one array, made in a single walk, and cheap to look around in.

use std::sync::LazyLock;

use simlens_base::{TextRange, syntax};
use tree_sitter::Tree;

macro_rules! kinds {
    ($($kind:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            /// A keyword or a sign.
            Token,
            $($kind,)*
        }

        fn kind_named(name: &str) -> Kind {
            match name {
                $($name => Kind::$kind,)*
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
    Comment = "comment",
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

static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    let grammar = super::grammar();
    let kind = |id| match grammar.node_kind_for_id(id) {
        Some(name) if grammar.node_kind_is_named(id) => kind_named(name),
        _ => Kind::Token,
    };
    (0..grammar.node_kind_count() as u16).map(kind).collect()
});

/// The nodes of a tree without errors, in the order of the text and without comments.
pub struct FlatTree<'a> {
    text: &'a str,
    entries: Vec<Entry>,
}

struct Entry {
    kind: Kind,
    range: TextRange,
    /// The position of the first entry that is not under this one.
    end: u32,
}

#[derive(Clone, Copy)]
pub struct Node<'tree, 'a> {
    tree: &'tree FlatTree<'a>,
    index: usize,
}

impl<'a> FlatTree<'a> {
    pub fn new(tree: &Tree, text: &'a str) -> Self {
        Self::of_piece(tree, text, 0, syntax::range(0, text.len()))
    }

    /// For the tree of a `piece` of `text`, which was parsed after `lead` other bytes.
    pub fn of_piece(tree: &Tree, text: &'a str, lead: usize, piece: TextRange) -> Self {
        let place = |offset: usize| {
            usize::from(piece.start()) + offset.saturating_sub(lead).min(piece.len().into())
        };
        let kinds = &*KINDS;
        let mut entries: Vec<Entry> = Vec::new();
        let mut open = Vec::new();
        let mut cursor = tree.walk();
        loop {
            let node = cursor.node();
            let kind = kinds
                .get(usize::from(node.kind_id()))
                .copied()
                .unwrap_or(Kind::Token);
            if kind != Kind::Comment {
                let range = syntax::range(place(node.start_byte()), place(node.end_byte()));
                entries.push(Entry {
                    kind,
                    range,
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

    pub fn root(&self) -> Node<'_, 'a> {
        Node {
            tree: self,
            index: 0,
        }
    }
}

impl<'tree, 'a> Node<'tree, 'a> {
    pub fn kind(self) -> Kind {
        self.tree.entries[self.index].kind
    }

    pub fn range(self) -> TextRange {
        self.tree.entries[self.index].range
    }

    pub fn text(self) -> &'a str {
        &self.tree.text[self.range()]
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let end = self.tree.entries[self.index].end as usize;
        let mut next = self.index + 1;
        std::iter::from_fn(move || {
            let child = (next < end).then_some(Self {
                index: next,
                ..self
            })?;
            next = self.tree.entries[next].end as usize;
            Some(child)
        })
    }

    /// The children that are not keywords or signs.
    pub fn named(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.kind() != Kind::Token)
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
            .find(|child| child.kind() == Kind::Token && child.text() == text)
    }

    /// Unrolls a chain of binary nodes of the given kinds, which leans to the left, into its first
    /// operand and the operators with their right operands.
    pub fn chain(self, kinds: &[Kind]) -> (Self, Vec<(Self, Self)>) {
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
