//! What stands between the tokens of a formatted file.

use simlens_base::layout::{Gap, Layout};
use simlens_base::syntax::range_of;
use simlens_sim::deeper;
use tree_sitter::{Node, Tree, TreeCursor};

use crate::syntax::tree::{Children, Kind, children, kind};

const INDENT: u8 = 2;

struct Formatter<'tree> {
    cursor: TreeCursor<'tree>,
    layout: Layout,
}

/// `tree` must have no error.
pub fn layout(tree: &Tree) -> Layout {
    let mut formatter = Formatter {
        cursor: tree.walk(),
        layout: Layout::new(),
    };
    let statements = formatter.children(tree.root_node());
    formatter.statements(&statements);
    formatter.layout
}

impl<'tree> Formatter<'tree> {
    fn children(&mut self, node: Node<'tree>) -> Children<'tree> {
        children(&mut self.cursor, node, |kind| kind != Kind::Comment)
    }

    fn statements(&mut self, statements: &[Node<'tree>]) {
        let mut previous = None;
        for &statement in statements {
            if let Some(previous) = previous.replace(kind(statement)) {
                let apart = previous == Kind::Function || kind(statement) == Kind::Function;
                self.layout
                    .gap(if apart { Gap::EmptyLine } else { Gap::NewLine });
            }
            self.node(statement);
        }
    }

    fn node(&mut self, node: Node<'tree>) {
        if node.child_count() == 0 {
            return self.layout.token(range_of(node));
        }
        let parts = self.children(node);
        deeper(|| match kind(node) {
            Kind::Block => self.block(&parts),
            Kind::If | Kind::While | Kind::For => self.control(&parts),
            Kind::Sequence => self.sequence(&parts),
            Kind::Pair => self.spaced(&parts, &[3]),
            Kind::Range => self.spaced(&parts, &[1, 2]),
            Kind::Binary => self.chain(node),
            Kind::Init => self.spaced(&parts, &[1, 2]),
            Kind::Function => self.spaced(&parts, &[1, 3]),
            Kind::List | Kind::Relation => self.spaced(&parts, &[1]),
            Kind::SetAttribute => self.spaced(&parts, &[4]),
            _ => self.spaced(&parts, &[]),
        });
    }

    /// The parts touch, but for a space before those at `positions`.
    fn spaced(&mut self, parts: &[Node<'tree>], positions: &[usize]) {
        for (position, part) in parts.iter().enumerate() {
            if positions.contains(&position) {
                self.layout.gap(Gap::Space);
            }
            self.node(*part);
        }
    }

    fn block(&mut self, parts: &[Node<'tree>]) {
        let [open, ref statements @ .., close] = *parts else {
            return;
        };
        let gap = if statements.is_empty() {
            Gap::KeptOrNothing
        } else {
            Gap::NewLine
        };
        self.node(open);
        self.layout.indent(INDENT);
        self.layout.gap(gap);
        self.statements(statements);
        self.layout.gap(gap);
        self.layout.outdent();
        self.node(close);
    }

    /// An `If`, a `While` or a `For`.
    fn control(&mut self, parts: &[Node<'tree>]) {
        let (first, otherwise) = match *parts {
            [ref first @ .., keyword, otherwise] if keyword.kind() == "Else" => {
                (first, Some((keyword, otherwise)))
            }
            _ => (parts, None),
        };
        let [ref head @ .., body] = *first else {
            return;
        };
        let is_for = head.iter().any(|part| part.kind() == "in");
        self.spaced(head, if is_for { &[1, 3, 4] } else { &[1, 4] });
        self.body(body, otherwise.is_some());

        let Some((keyword, otherwise)) = otherwise else {
            return;
        };
        self.layout.gap(if kind(body) == Kind::Block {
            Gap::Space
        } else {
            Gap::NewLine
        });
        self.node(keyword);
        if kind(otherwise) == Kind::If {
            self.layout.gap(Gap::Space);
            self.node(otherwise);
        } else {
            self.body(otherwise, false);
        }
    }

    /// Without braces, a body stays beside its head if it stood there and fits.
    fn body(&mut self, body: Node<'tree>, before_else: bool) {
        if kind(body) == Kind::Block {
            self.layout.gap(Gap::Space);
            return self.node(body);
        }
        let has_body = matches!(kind(body), Kind::If | Kind::While | Kind::For);
        self.layout.open_group();
        self.layout.indent(INDENT);
        self.layout.gap(if has_body && before_else {
            Gap::NewLine
        } else {
            Gap::KeptOrSpace
        });
        self.layout.gap(Gap::Line);
        self.node(body);
        self.layout.outdent();
        self.layout.close_group();
    }

    /// All on one line, or one item a line.
    fn sequence(&mut self, parts: &[Node<'tree>]) {
        let [open, ref items @ .., close] = *parts else {
            return;
        };
        if items.is_empty() {
            return self.spaced(parts, &[]);
        }
        self.layout.open_group();
        self.node(open);
        self.layout.indent(INDENT);
        for (position, item) in items.iter().enumerate() {
            if kind(*item) != Kind::Comma {
                self.layout.gap(if position == 0 {
                    Gap::SoftLine
                } else {
                    Gap::Line
                });
            }
            self.node(*item);
        }
        self.layout.gap(Gap::SoftLine);
        self.layout.outdent();
        self.node(close);
        self.layout.close_group();
    }

    /// Operators are spaced, and a line that is too long is broken before one.
    fn chain(&mut self, mut node: Node<'tree>) {
        let mut links = Vec::new();
        while kind(node) == Kind::Binary {
            let [left, operator, right] = self.children(node)[..] else {
                return;
            };
            links.push((operator, right));
            node = left;
        }
        self.layout.open_group();
        self.node(node);
        self.layout.indent(INDENT);
        for (operator, right) in links.into_iter().rev() {
            self.layout.gap(Gap::Fill);
            self.node(operator);
            self.layout.gap(Gap::Space);
            self.node(right);
        }
        self.layout.outdent();
        self.layout.close_group();
    }
}
