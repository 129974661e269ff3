//! Reads a file that has syntax errors item by item, so that an error costs only its own item.

use rustc_hash::FxHashMap;
use simlens_base::syntax::{Parser, range_of};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::ast::{Item, ItemKind, Name, Scope};
use super::lexer::{Kind, tokens};
use super::tree::flatten;
use super::{Module, RESERVED, errors, literal, parser, repair};
use crate::codes::SYNTAX;

/// How many lines in column 1 are tried as the rest of one item.
const MOST_JOINED: usize = 20;

/// Finding what was expected costs many parses, so only a file's first errors say it.
const MOST_PROBED: usize = 200;

const RUNAWAY_STRING: &str = "this string runs on to the start of a later one; expected `\"`";

/// Words that can only go on with an item.
const CONTINUING: &[&str] = &[
    "except",
    "until",
    "timeout",
    "to",
    "to_thread",
    "from",
    "from_thread",
    "query_at",
];

pub fn read_items(module: &mut Module, text: &str, root: Option<tree_sitter::Node<'_>>) {
    let mut sound = FxHashMap::default();
    if let Some(root) = root.filter(|root| !root.is_error()) {
        let mut cursor = root.walk();
        let items = root.children(&mut cursor);
        let items = items.filter(|node| !node.has_error() && node.child_count() > 0);
        sound.extend(items.map(|node| (range_of(node), node)));
    }
    let mut pieces = pieces_after(text, None);
    let mut parser = parser();
    let mut next = 0;
    while let Some(&piece) = pieces.get(next) {
        let alone = (!sound.contains_key(&piece)).then(|| parser.accept(&text[piece]));
        let tree = match &alone {
            None => Some(flatten(text, sound[&piece], 0)),
            Some(tree) => tree
                .as_ref()
                .and_then(only_item)
                .map(|item| flatten(text, item, shift(piece))),
        };
        let continued = pieces
            .get(next + 1)
            .is_some_and(|following| cannot_start(&text[*following]));
        let probes = module.errors.len() < MOST_PROBED;
        if probes
            && tree.is_none()
            && let Some(line) = repair::runaway_string(&text[piece])
        {
            // What follows has been read with its strings and its code swapped.
            let line = line + piece.start();
            pieces.truncate(next);
            pieces.extend(pieces_after(
                text,
                Some(TextRange::new(piece.start(), line.end())),
            ));
            module
                .errors
                .push(Diagnostic::new(&SYNTAX, line, RUNAWAY_STRING));
            module.items.push(salvage(text, pieces[next]));
            next += 1;
            continue;
        }
        let joined = (probes && (tree.is_none() || continued))
            .then(|| joined_count(&mut parser, text, &pieces[next..]));
        let count = joined.flatten().unwrap_or(1);
        match tree {
            Some(tree) if count == 1 => module.add(&tree),
            _ => {
                let parts = &pieces[next..next + count];
                module.errors.push(error(text, parts, continued, probes));
                module
                    .items
                    .push(salvage(text, piece.cover(parts[count - 1])));
            }
        }
        next += count;
    }
}

fn shift(piece: TextRange) -> i64 {
    u32::from(piece.start()).into()
}

/// From the first token of each item to its last, starting with one that is `begun`.
fn pieces_after(text: &str, begun: Option<TextRange>) -> Vec<TextRange> {
    let mut pieces = Vec::from_iter(begun);
    let from = begun.unwrap_or_default().end();
    for token in tokens(&text[from.into()..]).filter(|token| token.kind != Kind::Comment) {
        match pieces.last_mut() {
            Some(piece) if !token.starts_item() => *piece = piece.cover(token.range + from),
            _ => pieces.push(token.range + from),
        }
    }
    pieces
}

fn only_item(tree: &tree_sitter::Tree) -> Option<tree_sitter::Node<'_>> {
    tree.root_node().child(0).filter(|item| !item.is_extra())
}

fn cannot_start(piece: &str) -> bool {
    let first_word = piece
        .split(|next: char| !next.is_ascii_lowercase() && next != '_')
        .next();
    CONTINUING.contains(&first_word.unwrap_or_default())
        || (!piece.starts_with(|first: char| first.is_lowercase() || first == '\'')
            && !piece.starts_with("?-"))
}

/// How many of `pieces`, if more than one, would make one item if they were indented.
fn joined_count(parser: &mut Parser, text: &str, pieces: &[TextRange]) -> Option<usize> {
    let mut joined = text[pieces[0]].to_string();
    let mut longest = None;
    for (count, piece) in (2..MOST_JOINED).zip(&pieces[1..]) {
        let is_complete = longest == Some(count - 1);
        if (is_complete && !cannot_start(&text[*piece]))
            || errors::offending_token(&joined).is_some()
        {
            break;
        }
        joined.push(' ');
        joined.push_str(&text[*piece]);
        if parser.accept(&joined).is_some() {
            longest = Some(count);
        }
    }
    longest
}

fn error(text: &str, pieces: &[TextRange], continued: bool, probes: bool) -> Diagnostic {
    let first = pieces[0];
    let explained = || errors::explain(&text[first], shift(first), first.start(), probes);
    let Some(second) = pieces.get(1) else {
        return explained();
    };
    let error = match tokens(&text[*second]).next().filter(|_| continued) {
        Some(token) => {
            let found = token.range + second.start();
            let message = format!(
                "expected a declaration or a rule in column 1, found `{}`",
                crate::excerpt(&text[found])
            );
            Diagnostic::new(&SYNTAX, found, message)
        }
        None => explained(),
    };
    let indents = pieces[1..]
        .iter()
        .map(|piece| TextEdit::replace(TextRange::empty(piece.start()), "    "));
    error
        .with_help("a token in column 1 starts a new item, so the further lines of an item must be indented")
        .with_fix(Fix::new("Indent the rest of the item", indents))
}

/// What can be told of a broken item, so that the rest of the file gets no errors from it.
pub fn salvage(text: &str, range: TextRange) -> Item {
    let mut depth = 0usize;
    let mut names = Vec::new();
    let mut words = tokens(&text[range]).peekable();
    let first = words
        .peek()
        .map_or("", |token| &text[token.range + range.start()]);
    for token in words {
        let range = token.range + range.start();
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            // After a bracket that is not closed, depth says nothing; a `(` shows a declared name.
            Kind::Name if depth == 0 || text[range.end().into()..].starts_with('(') => {
                names.push(Name {
                    text: literal::name_of(&text[range]).into(),
                    range,
                });
            }
            _ => {}
        }
    }
    let kind = if RESERVED.contains(&first) || matches!(first, "int" | "num") {
        ItemKind::Broken {
            declares: names.split_off(1),
            head: None,
        }
    } else {
        ItemKind::Broken {
            declares: Vec::new(),
            head: names.into_iter().next(),
        }
    };
    Item {
        range,
        kind,
        scope: Scope::default(),
    }
}
