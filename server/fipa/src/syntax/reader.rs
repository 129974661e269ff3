//! From the parser's tree to expressions, going on after a form that never closes.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::syntax::{MAX_NESTING, Parser, range};
use simlens_base::text::{is_blank, plain_name};
use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;
use tree_sitter::{Tree, TreeCursor};

use super::{Dialect, Expr, Kind, cut, token, word};

/// Longer texts seldom come twice.
const LONGEST_SHARED: usize = 64;

pub(crate) struct Reader {
    parser: Parser,
    /// For each kind of node of the grammar.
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

/// A tree of a part of a text.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub text: &'a str,
    /// Where in the text the tree begins.
    pub start: usize,
    /// The number of brackets around the text.
    pub depth: usize,
    pub is_content: bool,
    /// Outside its content a message has no variables, and a word may begin with `?`.
    pub has_variables: bool,
}

/// The form that is being read.
#[derive(Default)]
struct Form {
    /// The items of all open lists, the innermost last.
    items: Vec<Expr>,
    comments: Vec<Expr>,
    too_deep: Option<TextRange>,
    unclosed: bool,
    /// The end of the last token, which may have taken in the nodes after it.
    read_up_to: TextSize,
}

impl Reader {
    pub fn new() -> Self {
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

    /// The forms of a file. One that never closes ends before the next `(` in the first column.
    pub fn read_file(
        &mut self,
        dialect: Dialect,
        text: &str,
        tree: &Tree,
        check_cancelled: &dyn Fn(),
    ) -> Vec<Expr> {
        let part = |start| Part {
            text,
            start,
            depth: 0,
            is_content: false,
            has_variables: dialect == Dialect::Sl,
        };
        let mut forms = Vec::new();
        let mut unclosed = self.read_closed(tree, part(0), &mut forms, check_cancelled);
        let mut end = text.len();
        // Parsing all the rest after each mistake would be quadratic. Once this is spent, every
        // `(` in the first column starts a form.
        let mut allowance = 2 * text.len() + (1 << 16);
        loop {
            if let Some(start) = unclosed {
                end = next_form(text, start);
                let tree = self.parse(&text.as_bytes()[start..end]);
                forms.extend(self.read_all(&tree, part(start)));
            }
            if end == text.len() {
                break;
            }
            let start = end;
            end = match allowance.checked_sub(text.len() - start) {
                Some(left) => {
                    allowance = left;
                    text.len()
                }
                None => next_form(text, start),
            };
            let tree = self.parse(&text.as_bytes()[start..end]);
            unclosed = self.read_closed(&tree, part(start), &mut forms, check_cancelled);
        }
        if dialect == Dialect::Acl {
            forms = cut::rejoin_messages(forms);
        }
        for form in &mut forms {
            check_cancelled();
            match dialect {
                Dialect::Sl => self.read_contents_within(form, text, 0),
                Dialect::Acl => self.read_content_of_message(form, text),
            }
        }
        forms
    }

    /// As [`Self::read_file`], for a text that has no tree yet.
    pub fn read_text(&mut self, dialect: Dialect, text: &str) -> Vec<Expr> {
        let tree = self.parse(text.as_bytes());
        self.read_file(dialect, text, &tree, &|| {})
    }

    /// The forms of a content or a query, where nothing is a comment.
    pub fn read_content(&mut self, text: &str, depth: usize) -> Vec<Expr> {
        // Semicolons are plain words here. Tokens are taken from the true text.
        let tree = match text.contains(';') {
            true => self.parse(text.replace(';', "_").as_bytes()),
            false => self.parse(text.as_bytes()),
        };
        let mut forms = self.read_all(
            &tree,
            Part {
                text,
                start: 0,
                depth,
                is_content: true,
                has_variables: true,
            },
        );
        for form in &mut forms {
            self.read_contents_within(form, text, depth);
        }
        forms
    }

    pub(super) fn parse(&mut self, text: &[u8]) -> Tree {
        self.parser.parse(text)
    }

    fn read_all(&mut self, tree: &Tree, part: Part<'_>) -> Vec<Expr> {
        let mut forms = Vec::new();
        let mut cursor = tree.walk();
        let mut more = cursor.goto_first_child();
        while more {
            self.read_form(&mut cursor, part, &mut forms);
            more = cursor.goto_next_sibling();
        }
        forms
    }

    /// Reads up to a form that never closes, and gives its start.
    fn read_closed(
        &mut self,
        tree: &Tree,
        part: Part<'_>,
        forms: &mut Vec<Expr>,
        check_cancelled: &dyn Fn(),
    ) -> Option<usize> {
        let mut cursor = tree.walk();
        let mut more = cursor.goto_first_child();
        while more {
            check_cancelled();
            let count = forms.len();
            if !self.read_form(&mut cursor, part, forms) {
                forms.truncate(count);
                return Some(part.start + cursor.node().start_byte());
            }
            more = cursor.goto_next_sibling();
        }
        None
    }

    /// Adds the form at the cursor, and tells whether it closes.
    fn read_form(
        &mut self,
        cursor: &mut TreeCursor<'_>,
        part: Part<'_>,
        forms: &mut Vec<Expr>,
    ) -> bool {
        let mut form = Form {
            read_up_to: forms
                .last()
                .map_or_else(TextSize::default, |last| last.range.end()),
            ..Form::default()
        };
        self.read_node(cursor, part, part.depth, &mut form);
        if form.unclosed {
            // The others may well stand where the form was meant to have ended.
            form.comments
                .retain(|comment| hides_bracket(comment, part.text));
        }
        match form.too_deep {
            Some(bracket) => forms.push(self.expr(Kind::TooDeep, bracket)),
            None => forms.extend(form.items.into_iter().chain(form.comments)),
        }
        !form.unclosed
    }

    fn read_node(
        &mut self,
        cursor: &mut TreeCursor<'_>,
        part: Part<'_>,
        depth: usize,
        form: &mut Form,
    ) {
        let node = cursor.node();
        let place = || range(part.start + node.start_byte(), part.start + node.end_byte());
        match self.shape(node.kind_id()) {
            Shape::List if depth >= MAX_NESTING => {
                let start = usize::from(place().start());
                form.too_deep.get_or_insert(range(start, start + 1));
            }
            Shape::List => {
                let first = form.items.len();
                let closed = deeper(|| self.read_children(cursor, part, depth + 1, form));
                let items = form.items.drain(first..).collect();
                form.unclosed |= !closed;
                form.items.push(Expr {
                    items,
                    closed,
                    ..self.expr(Kind::List, place())
                });
            }
            Shape::Parameter => _ = self.read_children(cursor, part, depth, form),
            Shape::Comment if !part.is_content => {}
            Shape::Comment | Shape::Token(Kind::Comment) => {
                form.comments
                    .push(self.token(Kind::Comment, place(), part.text));
            }
            Shape::Token(_) if place().end() <= form.read_up_to => {}
            Shape::Token(kind)
                if kind != Kind::StrayBracket && !part.text[place()].contains('"') =>
            {
                let token = self.bare_token(kind, place(), part);
                form.read_up_to = token.range.end();
                form.items.push(token);
            }
            Shape::Token(Kind::Variable | Kind::Malformed)
                if !part.has_variables && part.text[place()].starts_with('?') =>
            {
                form.items.push(self.token(Kind::Word, place(), part.text));
            }
            Shape::Token(kind) => {
                let token = self.token(kind, place(), part.text);
                form.unclosed |= !token.closed;
                form.items.push(token);
            }
            Shape::Unclosed(kind) => {
                let token = self.token(kind, place(), part.text);
                form.unclosed = true;
                form.items.push(Expr {
                    closed: false,
                    ..token
                });
            }
            Shape::Open | Shape::Close => {}
        }
    }

    /// Tells whether the last child is a `)`.
    fn read_children(
        &mut self,
        cursor: &mut TreeCursor<'_>,
        part: Part<'_>,
        depth: usize,
        form: &mut Form,
    ) -> bool {
        if !cursor.goto_first_child() {
            return false;
        }
        self.read_node(cursor, part, depth, form);
        while cursor.goto_next_sibling() {
            self.read_node(cursor, part, depth, form);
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
    fn bare_token(&mut self, kind: Kind, start: TextRange, part: Part<'_>) -> Expr {
        let range = word::extent(part.text, start);
        let written = &part.text[range];
        let plain = plain_name(written);
        let is_as_parsed = plain == written && !written.starts_with('?');
        let kind = if is_as_parsed {
            kind
        } else {
            word::kind(&plain, part.has_variables)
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

/// The first `(` in the first column after `start`, or else the end.
fn next_form(text: &str, start: usize) -> usize {
    let mut pairs = text.as_bytes()[start..].windows(2);
    let found = pairs.position(|pair| matches!(pair, [b'\n' | b'\r', b'(']));
    found.map_or(text.len(), |line_end| start + line_end + 1)
}

/// The name in a `; language: NAME` comment before the first form.
pub(super) fn stated_language(text: &str, tree: &Tree) -> Option<TextRange> {
    let mut cursor = tree.walk();
    let comments = tree.root_node().children(&mut cursor);
    comments
        .take_while(|node| node.kind() == "comment")
        .find_map(|comment| {
            let end =
                comment.start_byte() + text[comment.byte_range()].trim_end_matches(is_blank).len();
            let (label, name) = text[comment.start_byte()..end].split_once(':')?;
            let label = label
                .strip_prefix([';', '#'])?
                .trim_start_matches(';')
                .trim_matches(is_blank);
            let name = name.trim_start_matches(is_blank);
            let is_one_word = !name.is_empty() && !name.contains(is_blank);
            (label.eq_ignore_ascii_case("language") && is_one_word)
                .then(|| range(end - name.len(), end))
        })
}
