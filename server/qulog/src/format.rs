//! The formatter. It keeps every line break, and sets the spaces and the indentation.

use simlens_base::layout::{Gap, Layout};
use simlens_base::text::is_blank;
use simlens_base::{Parsed, TextRange, TextSize};

use crate::syntax::lexer::is_symbol_character;
use crate::syntax::tree::{Node, flatten};

const INDENT: u8 = 4;

/// Their further lines are indented, as are the lines within brackets.
const HANGING: &[&str] = &["alternative", "handler", "reception", "timeout", "reaction"];

struct Formatter<'a> {
    text: &'a str,
    layout: Layout,
    /// The nodes around the next token, each with the indentation of the lines that start in it.
    open: Vec<(Node<'a>, u8)>,
    /// The last token, with the kind of its parent.
    previous: Option<(Node<'a>, &'static str)>,
    line_indent: u8,
}

pub fn layout(parsed: &Parsed) -> Option<Layout> {
    let (root, mut layout) = (parsed.root(), Layout::new());
    if root.has_error() {
        return None;
    }
    for item in root
        .children(&mut root.walk())
        .filter(|item| !item.is_extra())
    {
        let tree = flatten(&parsed.text, item);
        layout.gap(Gap::NewLine);
        let mut formatter = Formatter {
            text: &parsed.text,
            layout,
            open: Vec::new(),
            previous: None,
            line_indent: 0,
        };
        tree.nodes().for_each(|node| formatter.visit(node));
        layout = formatter.layout;
    }
    Some(layout)
}

impl<'a> Formatter<'a> {
    fn visit(&mut self, node: Node<'a>) {
        while self
            .open
            .pop_if(|(around, _)| !around.holds(node))
            .is_some()
        {}
        let (parent, indent) = self
            .open
            .last()
            .map_or(("", INDENT), |(parent, indent)| (parent.kind(), *indent));
        if !node.is_token() {
            return self.open.push((node, indent));
        }
        match self.previous {
            Some(previous) => self.token(node, parent, previous, indent),
            None => self.layout.token(self.with_own_indentation(node.range())),
        }
        self.previous = Some((node, parent));
        let deeper = self.line_indent.saturating_add(INDENT);
        let starts = |around: &Node<'_>| around.range().start() == node.range().start();
        let opened = self
            .open
            .iter()
            .rev()
            .take_while(|(around, _)| starts(around))
            .count();
        let first_opened = self.open.len() - opened;
        let hanging = self.open[first_opened..]
            .iter()
            .position(|(around, _)| HANGING.contains(&around.kind()));
        let is_bracket = matches!(node.kind(), "(" | "[" | "{");
        let from = hanging
            .map(|at| first_opened + at)
            .or(is_bracket.then(|| self.open.len() - 1));
        for (_, indent) in &mut self.open[from.unwrap_or(usize::MAX).min(first_opened + opened)..] {
            *indent = deeper;
        }
        // `except` belongs to its `try`, not to the braces before it.
        if node.kind() == "}"
            && let [.., (_, outer), (_, own)] = &mut self.open[..]
        {
            *own = *outer;
        }
    }

    /// Only a file's first item can be indented, and then it stays so.
    fn with_own_indentation(&self, token: TextRange) -> TextRange {
        let before = &self.text[..token.start().into()];
        let line_start = before.trim_end_matches([' ', '\t']);
        let starts_line = line_start.is_empty() || line_start.ends_with(['\n', '\r']);
        TextRange::new(
            if starts_line {
                TextSize::of(line_start)
            } else {
                token.start()
            },
            token.end(),
        )
    }

    fn token(
        &mut self,
        node: Node<'a>,
        parent: &'static str,
        previous: (Node<'a>, &'static str),
        indent: u8,
    ) {
        let between = &self.text[TextRange::new(previous.0.range().end(), node.range().start())];
        let indentation = between
            .rfind(['\n', '\r'])
            .map(|line_end| &between[line_end + 1..]);
        let in_first_column = indentation.is_some_and(str::is_empty);
        if indentation.is_some() {
            self.line_indent = if in_first_column { 0 } else { indent };
        }
        let touches = touches(previous, (node, parent)) && between.chars().all(is_blank);
        self.layout.indent(if in_first_column { 0 } else { indent });
        self.layout.gap(if touches {
            Gap::KeptOrNothing
        } else {
            Gap::KeptOrSpace
        });
        self.layout.token(node.range());
        self.layout.outdent();
    }
}

/// Whether no space belongs between two tokens, each of which comes with the kind of its parent.
fn touches((left, left_parent): (Node<'_>, &str), (right, right_parent): (Node<'_>, &str)) -> bool {
    let would_merge =
        left.text().ends_with(is_symbol_character) && right.text().starts_with(is_symbol_character);
    match (left.kind(), right.kind()) {
        (",", "..") => true,
        ("(" | "[" | "{", _) | (_, ")" | "]" | "}" | "," | ";" | ".") => true,
        _ if would_merge && left.kind() != ".." => false,
        (_, "(")
            if matches!(
                right_parent,
                "arguments" | "parameters" | "type_test" | "query_action" | "wait"
            ) =>
        {
            true
        }
        ("..", _) | (_, ".." | "@") | ("@", _) => true,
        ("|", _) => left_parent == "tail",
        (_, "|") => right_parent == "tail",
        (_, ":") => true,
        (":", _) => left_parent != "parameter",
        ("/", "string") => true,
        (_, "/") if is_regex_mark(right) => true,
        _ => {
            matches!(left_parent, "unary_expression" | "negative" | "moded_type")
                && matches!(left.kind(), "-" | "#" | "$" | "!" | "?" | "??")
        }
    }
}

/// The `/` of `Part/"regex"`.
fn is_regex_mark(token: Node<'_>) -> bool {
    token
        .following()
        .is_some_and(|next| next.kind() == "string")
}
