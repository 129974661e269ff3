//! Makes sense of text with syntax errors.
//!
//! How tree-sitter recovers depends on the edits that led to a text, and one slip can cost it the
//! rest of a file. So a file with an error is cut into its items by their keywords and indentation,
//! and each is parsed on its own. One that does not parse is repaired, by trying small changes
//! until the grammar accepts it. The first change tells the user what is wrong, and the repaired
//! tree serves the editor.

mod changes;
mod habits;
mod keyword;
mod pieces;
mod repair;
mod spans;
mod stray;
mod wording;

use std::sync::Arc;

use simlens_base::syntax::{MAX_NESTING, Parser, nesting_error, range};
use simlens_base::text::plain_name;
use simlens_base::{Diagnostic, TextRange};
use simlens_sem_engine::ir::ClassKind;
use tree_sitter::{Node, Tree};

use super::GRAMMAR;
use super::ast::{Code, Definition, Header, Item, Name, OwnerKind};
use super::lower::{self, Origin};
use super::nesting::Nesting;
use super::tokens::{Token, tokens};
use crate::codes;
pub(super) use pieces::pieces_of_text;

/// A text on its way to being accepted.
#[derive(Clone)]
struct Draft {
    text: String,
    origin: Origin,
}

impl Draft {
    fn replace(&mut self, place: TextRange, new: &str) {
        self.origin
            .record(place.start().into(), place.len().into(), new.len());
        self.text
            .replace_range(std::ops::Range::<usize>::from(place), new);
    }

    fn with(&self, place: TextRange, new: &str) -> Self {
        let mut changed = self.clone();
        changed.replace(place, new);
        changed
    }

    /// Where a range of this text lies in what the user wrote.
    fn written(&self, place: TextRange) -> TextRange {
        self.origin.range(place.start().into(), place.end().into())
    }
}

/// Lowers the text of one item, or the head of a class or feature.
pub(super) fn lower_alone(text: &str, is_owner: bool) -> Item {
    let mut item = lower_between("", text, if is_owner { "\nend;" } else { "" });
    // Whatever a repair has made of the text, the members that follow need their owner.
    if item.header.is_owner() != is_owner {
        let name = Name {
            text: "".into(),
            range: TextRange::default(),
        };
        let nameless = Header::Owner {
            name,
            kind: OwnerKind::Class(ClassKind::Agent),
        };
        item.header = Arc::new(if is_owner { nameless } else { Header::Junk });
        item.code = Code::default();
    }
    item
}

/// Lowers a query or a watch, as the body of a nameless function.
pub fn lower_expression(text: &str, parameters: &[&str]) -> Item {
    let parameters = if parameters.is_empty() {
        "()".into()
    } else {
        parameters.join(", ")
    };
    lower_between(&format!("def _ = fun {parameters} -> "), text, "\nend;")
}

fn lower_between(prefix: &str, text: &str, suffix: &str) -> Item {
    let mut draft = Draft {
        text: text.into(),
        origin: Origin::default(),
    };
    draft.replace(range(text.len(), text.len()), suffix);
    draft.replace(range(0, 0), prefix);
    let mut parser = Parser::new(&GRAMMAR);
    if let Some(tree) = parser.accept(&draft.text) {
        return lower_tree(&tree, &draft, text);
    }

    let written = tokens(text);
    let unreadable = |error| Item::unreadable(text, Arc::new(header_of_tokens(&written)), error);
    if let Some(place) = too_deep(&written) {
        return unreadable(nesting_error(place));
    }
    match repair::repair(&mut parser, draft, text) {
        (error, Some((tree, draft))) if first_item(&tree).is_some() => Item {
            errors: vec![error],
            broken: true,
            ..lower_tree(&tree, &draft, text)
        },
        (error, _) => unreadable(error),
    }
}

fn first_item(tree: &Tree) -> Option<Node<'_>> {
    items(tree).into_iter().next()
}

fn items(tree: &Tree) -> Vec<Node<'_>> {
    let root = tree.root_node();
    root.children(&mut root.walk())
        .filter(|node| !node.is_extra())
        .collect()
}

fn lower_tree(tree: &Tree, draft: &Draft, text: &str) -> Item {
    let items = items(tree);
    let first = items.first().copied().unwrap_or(tree.root_node());
    let mut item = lower::item(first, &draft.text, text, &draft.origin);
    if let Some(second) = items.get(1) {
        let place = draft.origin.range(second.start_byte(), second.end_byte());
        item.errors = vec![Diagnostic::new(
            &codes::SYNTAX,
            place,
            "expected nothing more here",
        )];
        item.broken = true;
    }
    item
}

fn too_deep(tokens: &[Token<'_>]) -> Option<TextRange> {
    let mut nesting = Nesting::default();
    // Whether each level counts toward the limit, and how many do.
    let (mut levels, mut depth) = (Vec::new(), 0);
    for (position, token) in tokens.iter().enumerate().skip(1) {
        nesting.step(position, token.text);
        if levels.len() < nesting.open.len() {
            let counts = !matches!(token.text, "if" | "case" | "fun");
            levels.push(counts);
            depth += usize::from(counts);
        }
        depth -= levels
            .drain(nesting.open.len()..)
            .filter(|counts| *counts)
            .count();
        if depth > MAX_NESTING {
            return Some(token.range);
        }
    }
    None
}

/// What the first words of an item say, so that other items can still name it.
fn header_of_tokens(tokens: &[Token<'_>]) -> Header {
    let name_of = |token: &Token<'_>| Name {
        text: plain_name(token.text).into(),
        range: token.range,
    };
    let head = &tokens[..tokens.len().min(4)];
    let Some(name) = head
        .iter()
        .skip(1)
        .find(|token| token.is_name())
        .map(name_of)
    else {
        return Header::Junk;
    };
    match head[0].text {
        "def" => {
            let mutable = head.iter().any(|token| token.text == "mutable");
            Header::Definition(Definition {
                name,
                private: None,
                mutable,
                annotation: None,
            })
        }
        "activity" => Header::Activity(name),
        "type" if head.iter().any(|token| token.text == "{") => {
            let symbols = tokens[3..]
                .iter()
                .filter(|token| token.is_name())
                .map(name_of)
                .collect();
            Header::Enumeration { name, symbols }
        }
        "type" => Header::Record {
            name,
            fields: Vec::new(),
        },
        keyword => OwnerKind::from_keyword(keyword)
            .map_or(Header::Junk, |kind| Header::Owner { name, kind }),
    }
}
