//! The layout of expressions and statements.

use simlens_base::layout::Gap;
use simlens_sim::deeper;
use tree_sitter::Node;

use super::{Formatter, children};
use crate::syntax::kind_of;
use crate::types::Basic;

impl Formatter<'_> {
    pub(super) fn expression(&mut self, node: Node<'_>, parts: &[Node<'_>]) {
        match (kind_of(node), parts) {
            ("block", [open, body, close]) => {
                self.node(*open);
                self.body(*open, *body, Some(*close));
            }
            ("block", [open, close]) => {
                self.node(*open);
                self.indented(|formatter| formatter.layout.gap(Gap::Space));
                self.node(*close);
            }
            ("assignment", _) => self.spaced(parts),
            ("index", [_, _, _, _, _, _]) => {
                self.tight(&parts[..4]);
                self.layout.gap(Gap::Space);
                self.tight(&parts[4..]);
            }
            ("list" | "array", _) => self.bracketed(parts, Gap::Fill),
            ("arguments", _) => self.bracketed(
                parts,
                if parts.iter().any(|part| is_function(*part)) {
                    Gap::Line
                } else {
                    Gap::Fill
                },
            ),
            ("parenthesized", [open, inner, close]) if self.is_cast(*inner) => {
                self.node(*open);
                self.tight(&children(*inner));
                self.node(*close);
            }
            // Two touching minus signs would start a comment.
            ("unary", [operator, operand])
                if kind_of(*operator) == "not"
                    || self.text[operand.byte_range()].starts_with('-') =>
            {
                self.spaced(parts);
            }
            ("binary", _) => self.grouped(|formatter| formatter.chain(parts)),
            ("for" | "for_in" | "while", [head @ .., body, done]) => {
                self.spaced(head);
                self.body(head[head.len() - 1], *body, Some(*done));
            }
            ("if", _) => self.grouped(|formatter| formatter.conditional(parts)),
            ("case", _) => self.case(parts),
            ("arm", [head @ .., body]) => self.branch(head, *body),
            ("function", _) => self.function(parts, None),
            _ => self.tight(parts),
        }
    }

    fn is_cast(&self, inner: Node<'_>) -> bool {
        kind_of(inner) == "binary"
            && matches!(children(inner)[..], [_, operator, right]
                if kind_of(operator) == "::" && Basic::named(&self.text[right.byte_range()]).is_some())
    }

    /// Operators of one precedence form one chain, which breaks before its operators.
    fn chain(&mut self, parts: &[Node<'_>]) {
        let [left, operator, right] = *parts else {
            return;
        };
        match same_chain(left, operator) {
            Some(parts) => deeper(|| self.chain(&parts)),
            None => self.node(left),
        }
        let rest = same_chain(right, operator);
        self.indented(|formatter| {
            formatter.layout.gap(Gap::Fill);
            formatter.node(operator);
            formatter.layout.gap(Gap::Space);
            if rest.is_none() {
                formatter.node(right);
            }
        });
        if let Some(parts) = rest {
            deeper(|| self.chain(&parts));
        }
    }

    /// An `else if` goes on at the same depth, and in the same group.
    fn conditional(&mut self, parts: &[Node<'_>]) {
        self.branch(&parts[..3], parts[3]);
        let [then, word, otherwise] = parts[3..] else {
            return;
        };
        let hugs = kind_of(then) == "block" && !self.breaks(parts[2], then);
        self.layout.gap(if hugs {
            Gap::Space
        } else {
            self.gap_among(&[then, word], Gap::Line)
        });
        if kind_of(otherwise) != "if" {
            return self.branch(&[word], otherwise);
        }
        self.node(word);
        self.layout.gap(Gap::Space);
        deeper(|| self.conditional(&children(otherwise)));
    }

    /// A statement after `then`, `else` or `=>`.
    fn branch(&mut self, head: &[Node<'_>], statement: Node<'_>) {
        self.spaced(head);
        let gap = self.gap_among(&[head[head.len() - 1], statement], Gap::Line);
        if kind_of(statement) == "block" && gap == Gap::Line {
            self.layout.gap(Gap::Space);
            return self.node(statement);
        }
        self.grouped(|formatter| {
            formatter.indented(|formatter| {
                formatter.layout.gap(gap);
                formatter.node(statement);
            });
        });
    }

    fn case(&mut self, parts: &[Node<'_>]) {
        let end = parts.last().copied().filter(|last| kind_of(*last) == "end");
        let gap = if end.is_some() {
            Gap::NewLine
        } else {
            self.gap_among(&parts[2..], Gap::Line)
        };
        self.spaced(&parts[..3]);
        self.grouped(|formatter| {
            formatter.indented(|formatter| {
                for part in &parts[3..parts.len() - usize::from(end.is_some())] {
                    if part.is_named() {
                        formatter.layout.gap(gap);
                    }
                    formatter.node(*part);
                }
                if end.is_some() {
                    formatter.layout.gap(gap);
                }
            });
            formatter.tight(end.as_slice());
        });
    }

    /// `end` is that of the definition whose value the function is.
    pub(super) fn function(&mut self, parts: &[Node<'_>], end: Option<Node<'_>>) {
        let [word, parameters @ .., arrow, body] = parts else {
            return;
        };
        self.node(*word);
        self.layout.gap(Gap::Space);
        self.grouped(|formatter| {
            formatter.layout.align();
            for parameter in parameters {
                formatter.node(*parameter);
                if kind_of(*parameter) == "," {
                    formatter.layout.gap(Gap::Fill);
                }
            }
            formatter.layout.outdent();
        });
        self.layout.gap(Gap::Space);
        self.node(*arrow);
        self.body(*arrow, *body, end);
    }
}

fn is_function(node: Node<'_>) -> bool {
    match kind_of(node) {
        "parenthesized" => kind_of(children(node)[1]) == "function",
        kind => kind == "function",
    }
}

/// The parts of an operand whose operator has the precedence of `operator`.
fn same_chain<'tree>(operand: Node<'tree>, operator: Node<'_>) -> Option<Vec<Node<'tree>>> {
    let parts = (kind_of(operand) == "binary").then(|| children(operand));
    parts.filter(|parts| precedence(parts[1]) == precedence(operator))
}

fn precedence(operator: Node<'_>) -> u8 {
    match kind_of(operator) {
        "or" => 0,
        "and" => 1,
        "::" | "@" => 3,
        "+" | "-" => 4,
        "*" | "/" | "%" => 5,
        _ => 2,
    }
}
