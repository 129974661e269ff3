//! The layout of a formatted file.

use simlens_base::layout::{Gap, Layout};
use simlens_sim::deeper;
use tree_sitter::Tree;

use crate::syntax::tree::{Kind, Node, flatten};

const INDENT: u8 = 4;

struct Formatter(Layout);

pub fn layout(tree: &Tree, text: &str) -> Layout {
    let tree = flatten(tree.root_node(), text);
    let mut formatter = Formatter(Layout::new());
    let mut previous = None;
    for section in tree.root().children() {
        match previous.replace(section.kind()) {
            Some(kind @ (Kind::Target | Kind::Constant | Kind::Formula))
                if section.kind() == kind =>
            {
                formatter.0.gap(Gap::NewLine)
            }
            Some(_) => formatter.0.gap(Gap::EmptyLine),
            None => {}
        }
        formatter.node(section);
    }
    formatter.0
}

impl Formatter {
    fn node(&mut self, node: Node) {
        deeper(|| match node.kind() {
            Kind::Module | Kind::Actions | Kind::Ranges | Kind::Reward | Kind::View => {
                self.block(node)
            }
            Kind::Conditional => self.conditional(node),
            Kind::Target => self.target(node),
            Kind::Rule => self.rule(node),
            Kind::Group => self.group(node),
            Kind::Branch => self.branch(node),
            Kind::Conjunction | Kind::Disjunction => self.chain(node, &[node.kind()], Gap::Line),
            Kind::Sum | Kind::Product => self.chain(node, &[Kind::Sum, Kind::Product], Gap::Fill),
            Kind::Composition => self.chain(node, &[Kind::Composition], Gap::Fill),
            _ if node.children().next().is_none() => self.0.token(node.range()),
            _ => self.inline(node),
        });
    }

    /// Children on one line, as far as they break no line themselves.
    fn inline(&mut self, node: Node) {
        let mut previous = None;
        for child in node.children() {
            if previous
                .replace(child)
                .is_some_and(|previous| is_spaced(node, previous, child))
            {
                self.0.gap(Gap::Space);
            }
            match (node.kind(), child.kind()) {
                (Kind::Quantifier | Kind::Aggregate | Kind::Removal, Kind::Parenthesized) => {
                    self.body(child)
                }
                _ => self.node(child),
            }
        }
    }

    /// Broken, its `?` and its `:` each start a line.
    fn conditional(&mut self, node: Node) {
        let [condition] = node.parts();
        self.0.open_group();
        self.node(condition);
        self.0.indent(INDENT);
        for child in node.children().skip(1) {
            let is_sign = child.kind() == Kind::Token;
            self.0.gap(if is_sign { Gap::Line } else { Gap::Space });
            self.node(child);
        }
        self.0.outdent();
        self.0.close_group();
    }

    /// A clause after the bound keeps a line of its own, if it was given one.
    fn target(&mut self, node: Node) {
        for (index, child) in node.children().enumerate() {
            let is_keyword = |word: &str| child.kind() == Kind::Token && child.text() == word;
            if child.kind() == Kind::Requirement || is_keyword("against") || is_keyword("while") {
                self.0.indent(INDENT);
                self.0.gap(Gap::KeptOrSpace);
                self.node(child);
                self.0.outdent();
                continue;
            }
            if index > 0 && !is_keyword(";") {
                self.0.gap(Gap::Space);
            }
            self.node(child);
        }
    }

    /// The bracket after a binder, whose content moves to lines of its own if it is long.
    fn body(&mut self, node: Node) {
        let [open, content, close] = node.parts();
        self.0.open_group();
        self.node(open);
        self.0.indent(INDENT);
        self.0.gap(Gap::SoftLine);
        self.node(content);
        self.0.outdent();
        self.0.gap(Gap::SoftLine);
        self.node(close);
        self.0.close_group();
    }

    fn block(&mut self, node: Node) {
        let mut children = node.children();
        self.0.open_group();
        for child in children.by_ref() {
            self.node(child);
            if child.text() == "{" {
                break;
            }
            self.0.gap(Gap::Space);
        }
        let mut items: Vec<_> = children.collect();
        let close = items.pop();
        // A list that starts on a line of its own keeps the lines that it was given.
        let opening = node
            .token("{")
            .map_or(node.range().start(), |brace| brace.range().end());
        let head = items.first().map_or("", |first| {
            &node.text()[(opening - node.range().start()).into()
                ..(first.range().start() - node.range().start()).into()]
        });
        let (edge, between) = match node.kind() {
            _ if items.is_empty() => (Gap::KeptOrNothing, Gap::Space),
            Kind::Module => (Gap::NewLine, Gap::NewLine),
            _ if head.contains(['\n', '\r']) => (Gap::NewLine, Gap::KeptOrSpace),
            Kind::Actions => (Gap::Line, Gap::Fill),
            _ => (Gap::Line, Gap::Line),
        };
        self.0.indent(INDENT);
        self.0.gap(edge);
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 && item.kind() != Kind::Token {
                self.0.gap(between);
            }
            self.node(item);
        }
        self.0.gap(edge);
        self.0.outdent();
        close.into_iter().for_each(|brace| self.node(brace));
        self.0.close_group();
    }

    /// Each of several choices gets a line of its own.
    fn rule(&mut self, node: Node) {
        let has_choices = node.named().nth(3).is_some();
        self.0.open_group();
        for child in node.children() {
            match child.kind() {
                Kind::Group => {
                    self.0.indent(INDENT);
                    self.0
                        .gap(if has_choices { Gap::NewLine } else { Gap::Line });
                    self.node(child);
                    self.0.outdent();
                    continue;
                }
                Kind::Token if child.text() == "[" => self.0.gap(Gap::Space),
                _ => {}
            }
            self.node(child);
        }
        self.0.close_group();
    }

    /// Broken, the weights of its branches stand under each other.
    fn group(&mut self, node: Node) {
        let [arrow] = node.parts();
        self.0.open_group();
        self.node(arrow);
        self.0.indent(arrow.text().chars().count() as u8 - 1);
        for child in node.children().skip(1) {
            self.0.gap(if child.kind() == Kind::Token {
                Gap::Line
            } else {
                Gap::Space
            });
            self.node(child);
        }
        self.0.outdent();
        self.0.close_group();
    }

    fn branch(&mut self, node: Node) {
        let mut previous = "";
        let mut is_weighed = false;
        self.0.open_group();
        self.0.indent(2);
        for child in node.children() {
            match previous {
                _ if child.kind() == Kind::Token => {}
                "<" => {}
                "," if !is_weighed => self.0.gap(Gap::Space),
                ">" if node
                    .named()
                    .nth(1)
                    .is_some_and(|second| second.range() == child.range()) =>
                {
                    self.0.gap(Gap::Space)
                }
                _ => self.0.gap(Gap::Fill),
            }
            self.node(child);
            previous = child.text();
            is_weighed |= previous == ">";
        }
        self.0.outdent();
        self.0.close_group();
    }

    fn chain(&mut self, node: Node, kinds: &[Kind], before_operator: Gap) {
        let (first, links) = node.chain(kinds);
        self.0.open_group();
        self.node(first);
        self.0.indent(INDENT);
        for (operator, operand) in links {
            self.0.gap(before_operator);
            self.node(operator);
            self.0.gap(Gap::Space);
            self.node(operand);
        }
        self.0.outdent();
        self.0.close_group();
    }
}

fn is_spaced(parent: Node, left: Node, right: Node) -> bool {
    let sign = |node: Node<'_, '_>, signs: &[&str]| {
        node.kind() == Kind::Token && signs.contains(&node.text())
    };
    match parent.kind() {
        Kind::Instance | Kind::Negative | Kind::Call => false,
        Kind::Copies => !sign(left, &[".."]) && !sign(right, &[".."]),
        Kind::ViewSetting if sign(right, &["["]) => false,
        Kind::Negation => left.text() == "not",
        Kind::Parallel => {
            right.kind() == Kind::Identifier
                && (left.kind() == Kind::Identifier || left.text() == ",")
        }
        Kind::Binder => {
            let [_, second] = parent.parts();
            !(sign(left, &[":"]) || (sign(right, &[":"]) && second.kind() == Kind::Token))
        }
        _ => !sign(left, &["(", "[", "."]) && !sign(right, &[")", "]", ".", ",", ";"]),
    }
}
