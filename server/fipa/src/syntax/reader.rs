//! Turns the parser's tree of one item into expressions.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::syntax::{MAX_NESTING, Parser, range};
use simlens_base::text::{is_blank, plain_name};
use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;
use tree_sitter::TreeCursor;

use super::{Expr, Kind, Mode, token, word};

/// Tokens up to this length share their text with equal ones. Longer ones seldom come twice.
const LONGEST_SHARED: usize = 64;
/// The table of shared texts is emptied at this size, since it lives as long as its thread.
const MOST_SHARED: usize = 4096;

thread_local! {
    /// Setting up a parser costs more than reading a short item.
    static READER: RefCell<Reader> = RefCell::new(Reader::new());
}

struct Reader {
    parser: Parser,
    /// What each kind of node of the grammar is read as.
    shapes: Vec<Shape>,
    texts: FxHashSet<Arc<str>>,
    no_text: Arc<str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    List,
    Parameter,
    Open,
    Close,
    Comment,
    Token(Kind),
    Unclosed(Kind),
}

/// The top-level form that is being read.
struct Form<'a> {
    text: &'a str,
    mode: Mode,
    /// The items of all open lists, the innermost last.
    items: Vec<Expr>,
    comments: Vec<Expr>,
    too_deep: Option<TextRange>,
    /// The end of the last token, which may have taken in the nodes after it.
    read_up_to: TextSize,
}

/// The forms of a text that stands within `depth` brackets. Contents are left as strings.
pub(super) fn forms(text: &str, mode: Mode, depth: usize) -> Vec<Expr> {
    READER.with_borrow_mut(|reader| reader.forms(text, mode, depth))
}

impl Reader {
    fn new() -> Self {
        let grammar: tree_sitter::Language = tree_sitter_sem::FIPA.language.into();
        let names = (0..grammar.node_kind_count()).map(|id| grammar.node_kind_for_id(id as u16));
        let shapes = names
            .map(|name| Shape::of(name.unwrap_or_default()))
            .collect();
        Self {
            parser: Parser::new(&grammar),
            shapes,
            texts: FxHashSet::default(),
            no_text: Arc::default(),
        }
    }

    fn forms(&mut self, text: &str, mode: Mode, depth: usize) -> Vec<Expr> {
        // The parser takes NUL for the end, and in a content a semicolon starts no comment. It is
        // shown a plain character for those, while the tokens are taken from the true text.
        let is_masked = |byte: &u8| *byte == 0 || (*byte == b';' && mode == Mode::Content);
        let mask = |byte: &u8| if is_masked(byte) { b'_' } else { *byte };
        let tree = (self.parser).parse(text.as_bytes().iter().map(mask).collect::<Vec<_>>());
        let mut forms: Vec<Expr> = Vec::new();
        let mut cursor = tree.walk();
        let mut more = cursor.goto_first_child();
        while more {
            let mut form = Form {
                text,
                mode,
                items: Vec::new(),
                comments: Vec::new(),
                too_deep: None,
                read_up_to: (forms.last()).map_or_else(TextSize::default, |last| last.range.end()),
            };
            self.read_node(&mut cursor, depth, &mut form);
            if form.items.iter().any(|item| !item.closed) {
                // The others may well stand where the form was meant to have ended.
                form.comments.retain(|comment| hides_bracket(comment, text));
            }
            match form.too_deep {
                Some(bracket) => forms.push(self.expr(Kind::TooDeep, bracket)),
                None => forms.extend(form.items.into_iter().chain(form.comments)),
            }
            more = cursor.goto_next_sibling();
        }
        forms.shrink_to_fit();
        forms
    }

    fn read_node(&mut self, cursor: &mut TreeCursor<'_>, depth: usize, form: &mut Form<'_>) {
        let (node, text) = (cursor.node(), form.text);
        let place = || range(node.start_byte(), node.end_byte());
        match self.shape(node.kind_id()) {
            Shape::List if depth >= MAX_NESTING => {
                let start = node.start_byte();
                form.too_deep.get_or_insert(range(start, start + 1));
            }
            Shape::List => {
                let first = form.items.len();
                let closed = deeper(|| self.read_children(cursor, depth + 1, form));
                let items = form.items.drain(first..).collect();
                form.items.push(Expr {
                    items,
                    closed,
                    ..self.expr(Kind::List, place())
                });
            }
            Shape::Parameter => _ = self.read_children(cursor, depth, form),
            Shape::Comment if form.mode != Mode::Content => {}
            Shape::Comment | Shape::Token(Kind::Comment) => {
                form.comments.push(self.token(Kind::Comment, place(), text));
            }
            Shape::Token(_) if place().end() <= form.read_up_to => {}
            Shape::Token(kind) if kind != Kind::StrayBracket && !text[place()].contains('"') => {
                let token = self.bare_token(kind, place(), form);
                form.read_up_to = token.range.end();
                form.items.push(token);
            }
            // Outside its content a message has no variables, and a word may begin with `?`.
            Shape::Token(Kind::Variable | Kind::Malformed)
                if form.mode == Mode::Message && text[place()].starts_with('?') =>
            {
                form.items.push(self.token(Kind::Word, place(), text));
            }
            Shape::Token(kind) => form.items.push(self.token(kind, place(), text)),
            Shape::Unclosed(kind) => form.items.push(Expr {
                closed: false,
                ..self.token(kind, place(), text)
            }),
            Shape::Open | Shape::Close => {}
        }
    }

    /// Tells whether the last child is a `)`.
    fn read_children(
        &mut self,
        cursor: &mut TreeCursor<'_>,
        depth: usize,
        form: &mut Form<'_>,
    ) -> bool {
        if !cursor.goto_first_child() {
            return false;
        }
        self.read_node(cursor, depth, form);
        while cursor.goto_next_sibling() {
            self.read_node(cursor, depth, form);
        }
        let closed = self.shape(cursor.node().kind_id()) == Shape::Close;
        cursor.goto_parent();
        closed
    }

    fn shape(&self, kind_id: u16) -> Shape {
        self.shapes
            .get(usize::from(kind_id))
            .copied()
            .unwrap_or(Shape::Token(Kind::Malformed))
    }

    /// A token without quotes is read in its plain form.
    fn bare_token(&mut self, kind: Kind, start: TextRange, form: &Form<'_>) -> Expr {
        let range = word::extent(form.text, start);
        let written = &form.text[range];
        let plain = plain_name(written);
        let is_as_parsed = plain == written && !written.starts_with('?');
        let kind = if is_as_parsed {
            kind
        } else {
            word::kind(&plain, form.mode != Mode::Message)
        };
        self.token_spelt(kind, range, &plain)
    }

    fn token(&mut self, kind: Kind, range: TextRange, text: &str) -> Expr {
        self.token_spelt(kind, range, &text[range])
    }

    fn token_spelt(&mut self, kind: Kind, range: TextRange, written: &str) -> Expr {
        let body = match kind {
            Kind::Variable | Kind::ParameterName => &written[1..],
            _ => written,
        };
        let (value, closed) = match kind {
            Kind::String | Kind::ByteString | Kind::Variable | Kind::ParameterName => {
                token::value(body)
            }
            _ => (written.into(), true),
        };
        // In `?+1`, what follows the `?` is a number, and no word.
        let is_name = matches!(kind, Kind::Variable | Kind::ParameterName);
        let (kind, value) = match is_name && token::is_number_or_date(body) {
            true => (Kind::Malformed, written.into()),
            false => (kind, value),
        };
        Expr {
            kind,
            range,
            text: self.share(&word::plain_if_word(&value)),
            items: Box::default(),
            closed,
            profile: None,
        }
    }

    fn expr(&self, kind: Kind, range: TextRange) -> Expr {
        Expr {
            kind,
            range,
            text: self.no_text.clone(),
            items: Box::default(),
            closed: true,
            profile: None,
        }
    }

    fn share(&mut self, text: &str) -> Arc<str> {
        if text.len() > LONGEST_SHARED {
            return text.into();
        }
        if let Some(shared) = self.texts.get(text) {
            return shared.clone();
        }
        if self.texts.len() == MOST_SHARED {
            self.texts.clear();
        }
        let shared: Arc<str> = text.into();
        self.texts.insert(shared.clone());
        shared
    }
}

impl Shape {
    fn of(node_kind: &str) -> Self {
        match node_kind {
            "list" | "message" => Self::List,
            "parameter" => Self::Parameter,
            "(" => Self::Open,
            ")" => Self::Close,
            "comment" => Self::Comment,
            "misplaced_comment" => Self::Token(Kind::Comment),
            "unclosed_comment" => Self::Unclosed(Kind::Comment),
            "unclosed_string" => Self::Unclosed(Kind::String),
            "stray_bracket" => Self::Token(Kind::StrayBracket),
            "word" => Self::Token(Kind::Word),
            "string" => Self::Token(Kind::String),
            "byte_string" => Self::Token(Kind::ByteString),
            "number" => Self::Token(Kind::Number),
            "date" => Self::Token(Kind::Date),
            "variable" => Self::Token(Kind::Variable),
            "parameter_name" => Self::Token(Kind::ParameterName),
            _ => Self::Token(Kind::Malformed),
        }
    }
}

/// Whether a comment follows code on its line, and takes in a `)` of that code.
fn hides_bracket(comment: &Expr, text: &str) -> bool {
    let mut before = text[..comment.range.start().into()].chars().rev();
    let previous = before.find(|next| matches!(next, '\n' | '\r') || !is_blank(*next));
    let count = |bracket| comment.text.matches(bracket).count();
    previous.is_some_and(|previous| !is_blank(previous)) && count(')') > count('(')
}
