//! The layout of SEM for the formatter. A construct stays on one line if it was on one and fits.

mod expression;

use simlens_base::layout::{Gap, Layout};
use simlens_base::syntax::range_of;
use simlens_base::{Db, SourceFile, parse};
use simlens_sim::deeper;
use tree_sitter::Node;

use crate::codes;
use crate::syntax::{file_syntax, kind_of};

const INDENT: u8 = 2;

pub fn layout(db: &dyn Db, file: SourceFile) -> Option<Layout> {
    let parsed = parse(db, file);
    let mut items = file_syntax(db, file)
        .items
        .iter()
        .map(|placed| &placed.item);
    if parsed.sound_tree().is_none()
        || items
            .any(|item| item.broken || item.errors.iter().any(|error| *error.code == codes::SYNTAX))
    {
        return None;
    }
    let mut formatter = Formatter {
        text: &parsed.text,
        layout: Layout::new(),
    };
    let items = children(parsed.root());
    for (position, item) in items.iter().enumerate() {
        let neighbours = &items[position.saturating_sub(1)..=position];
        let stands_apart = position > 0 && neighbours.iter().any(|item| has_members(*item));
        formatter.layout.gap(if stands_apart {
            Gap::EmptyLine
        } else {
            Gap::NewLine
        });
        formatter.node(*item);
    }
    Some(formatter.layout)
}

/// Without comments, which the printer finds by itself.
fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.children(&mut node.walk())
        .filter(|child| !child.is_extra())
        .collect()
}

fn has_members(node: Node<'_>) -> bool {
    let is_member =
        |child: &Node<'_>| child.is_named() && !matches!(kind_of(*child), "name" | "shape");
    matches!(kind_of(node), "class" | "feature") && children(node).iter().any(is_member)
}

struct Formatter<'a> {
    text: &'a str,
    layout: Layout,
}

impl Formatter<'_> {
    fn node(&mut self, node: Node<'_>) {
        if node.child_count() == 0 {
            return self.layout.token(range_of(node));
        }
        let parts = children(node);
        deeper(|| match kind_of(node) {
            "class" | "feature" => self.owner(&parts),
            "activity" => self.activity(&parts),
            "definition" | "observation" | "test" => {
                self.definition(&parts[..parts.len() - 1]);
                self.node(parts[parts.len() - 1]);
            }
            "local_definition" => self.definition(&parts),
            "transition" => {
                self.node(parts[0]);
                self.bracketed(&parts[1..parts.len() - 1], Gap::Fill);
                self.node(parts[parts.len() - 1]);
            }
            "enumeration" | "shape" => self.bracketed(&parts, Gap::Fill),
            "record" => self.bracketed(&parts, Gap::Line),
            "include" | "import" | "declaration" | "type_definition" | "record_field"
            | "action" | "sequence_type" | "dict_type" | "function_type" | "range" => {
                self.spaced(&parts)
            }
            _ => self.expression(node, &parts),
        });
    }

    fn tight(&mut self, nodes: &[Node<'_>]) {
        nodes.iter().for_each(|node| self.node(*node));
    }

    /// With a space between the nodes, but for where punctuation wants none.
    fn spaced(&mut self, nodes: &[Node<'_>]) {
        for (position, node) in nodes.iter().enumerate() {
            let touches = position == 0
                || kind_of(nodes[position - 1]) == "("
                || matches!(kind_of(*node), ";" | "," | ")" | "shape");
            if !touches {
                self.layout.gap(Gap::Space);
            }
            self.node(*node);
        }
    }

    fn indented(&mut self, lay_out: impl FnOnce(&mut Self)) {
        self.layout.indent(INDENT);
        lay_out(self);
        self.layout.outdent();
    }

    fn grouped(&mut self, lay_out: impl FnOnce(&mut Self)) {
        self.layout.open_group();
        lay_out(self);
        self.layout.close_group();
    }

    /// Whether the source has a line break between two neighbours.
    fn breaks(&self, before: Node<'_>, after: Node<'_>) -> bool {
        self.text[before.end_byte()..after.start_byte()].contains(['\n', '\r'])
    }

    /// A new line if the source has one between any of the nodes, and otherwise `usual`.
    fn gap_among(&self, nodes: &[Node<'_>], usual: Gap) -> Gap {
        if nodes.windows(2).any(|pair| self.breaks(pair[0], pair[1])) {
            Gap::NewLine
        } else {
            usual
        }
    }

    fn owner(&mut self, parts: &[Node<'_>]) {
        let equals = parts
            .iter()
            .position(|part| kind_of(*part) == "=")
            .unwrap_or_default();
        self.spaced(&parts[..=equals]);
        self.members(&parts[equals + 1..]);
    }

    /// Each on its own line, and then `end;`.
    fn members(&mut self, parts: &[Node<'_>]) {
        let (members, end) = parts.split_at(parts.len() - 2);
        self.indented(|formatter| {
            for member in members {
                formatter.layout.gap(Gap::NewLine);
                formatter.node(*member);
            }
            formatter.layout.gap(Gap::Space);
        });
        if !members.is_empty() {
            self.layout.gap(Gap::NewLine);
        }
        self.tight(end);
    }

    fn activity(&mut self, parts: &[Node<'_>]) {
        match parts {
            [_, _, equals, only, end, _]
                if kind_of(*only) == "action"
                    && !self.has_comment(*equals, *only)
                    && !self.has_comment(*only, *end) =>
            {
                self.spaced(parts);
            }
            _ => self.owner(parts),
        }
    }

    fn has_comment(&self, before: Node<'_>, after: Node<'_>) -> bool {
        self.text[before.end_byte()..after.start_byte()].contains("--")
    }

    /// From `def`, `observe` or `test` to `end`. The head of a function stays on the line of the name.
    fn definition(&mut self, parts: &[Node<'_>]) {
        let (head, equals, body, range, end) = match parts {
            [head @ .., equals, body, range, end] if kind_of(*range) == "range" => {
                (head, equals, body, Some(*range), end)
            }
            [head @ .., equals, body, end] => (head, equals, body, None, end),
            _ => return,
        };
        let annotation = head
            .iter()
            .position(|part| kind_of(*part) == ":")
            .unwrap_or(head.len());
        self.spaced(&head[..annotation]);
        self.tight(&head[annotation..]);
        self.layout.gap(Gap::Space);
        self.node(*equals);
        let mut statements = children(*body);
        statements.extend(range);
        match statements[..] {
            [function]
                if kind_of(function) == "function" && !self.has_comment(*equals, function) =>
            {
                self.layout.gap(Gap::Space);
                self.function(&children(function), Some(*end));
            }
            _ => self.statements(*equals, &statements, Some(*end)),
        }
    }

    /// The statements after `opener`, which has been laid out, and then `closer`.
    fn body(&mut self, opener: Node<'_>, body: Node<'_>, closer: Option<Node<'_>>) {
        self.statements(opener, &children(body), closer);
    }

    /// The last of `statements` may be a range, which stays on the line of the one before it.
    fn statements(&mut self, opener: Node<'_>, statements: &[Node<'_>], closer: Option<Node<'_>>) {
        let all: Vec<_> = [opener]
            .into_iter()
            .chain(statements.iter().copied())
            .chain(closer)
            .collect();
        let gap = self.gap_among(&all, Gap::Line);
        let is_alone = statements[1..].iter().all(|rest| kind_of(*rest) == ";");
        let has_own_brackets =
            matches!(kind_of(statements[0]), "block" | "list" | "array") && kind_of(opener) != "[";
        if is_alone && has_own_brackets && gap == Gap::Line {
            self.layout.gap(Gap::Space);
            return self.spaced(&all[1..]);
        }
        self.grouped(|formatter| {
            formatter.indented(|formatter| {
                for (statement, with_previous) in statements.iter().zip(all.windows(2)) {
                    if kind_of(*statement) == "range" {
                        let gap = formatter.gap_among(with_previous, Gap::Fill);
                        formatter.layout.gap(gap);
                    } else if statement.is_named() {
                        formatter.layout.gap(gap);
                    }
                    formatter.node(*statement);
                }
                if closer.is_some() {
                    formatter.layout.gap(gap);
                }
            });
            formatter.tight(closer.as_slice());
        });
    }

    /// Elements with commas between brackets. The source's own line breaks stay, for they may show
    /// the rows of a table.
    fn bracketed(&mut self, parts: &[Node<'_>], between: Gap) {
        let [open, elements @ .., close] = parts else {
            return;
        };
        if elements.is_empty() {
            return self.tight(parts);
        }
        let edge = self.gap_among(parts, Gap::SoftLine);
        self.node(*open);
        self.grouped(|formatter| {
            formatter.indented(|formatter| {
                formatter.layout.gap(edge);
                formatter.node(elements[0]);
                for step in elements.windows(3).step_by(2) {
                    formatter.node(step[1]);
                    formatter.layout.gap(formatter.gap_among(step, between));
                    formatter.node(step[2]);
                }
                formatter.layout.gap(edge);
            });
            formatter.node(*close);
        });
    }
}
