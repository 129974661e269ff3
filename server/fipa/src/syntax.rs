//! Reads a text into S-expressions. Nothing here knows what a list means, except that a
//! `:content` in SL is read too, so that all later passes see one tree.

mod content;
pub(crate) mod date;
mod log;
mod reader;
mod scan;
mod split;
pub(crate) mod token;
mod word;

use std::sync::Arc;

use simlens_base::{TextRange, TextSize};
use simlens_sim::deeper;

use crate::vocabulary::{Operator, Profile};
pub(crate) use content::read;
pub(crate) use log::{Framing, decode_log};
pub(crate) use scan::{indentation, line_end};
pub(crate) use split::Split;

/// A token or a list. Comments between forms are left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub range: TextRange,
    /// What a token stands for: a string without its quotes and escapes, a name without `?` or `:`.
    pub text: Arc<str>,
    /// The items of a list, or the forms in a string that holds SL.
    pub items: Box<[Expr]>,
    /// False for a list, string or comment whose end is missing.
    pub closed: bool,
    /// Set on the value of a `:content` whose language is SL.
    pub profile: Option<Profile>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    List,
    Word,
    String,
    ByteString,
    Number,
    Date,
    Variable,
    ParameterName,
    /// A token of no class, such as `3rd`.
    Malformed,
    StrayBracket,
    /// A comment that never ends, or that stands where none may. One inside a form follows it.
    Comment,
    /// Stands for a whole form, at the bracket that goes past the limit of nesting.
    TooDeep,
}

/// Which of the two languages a file is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Sl,
    Acl,
}

/// What a text is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// Top-level forms of an SL file.
    KnowledgeBase(Profile),
    /// Those of an SL file that declares an ontology.
    Ontology,
    Message,
    /// A content or a query, where nothing is a comment.
    Content,
}

impl Expr {
    /// A word or a string: what can be a symbol or a constant.
    pub fn is_text(&self) -> bool {
        self.kind == Kind::Word || self.is_string()
    }

    pub fn is_string(&self) -> bool {
        matches!(self.kind, Kind::String | Kind::ByteString)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_name(&self, name: &str) -> bool {
        self.kind == Kind::ParameterName && self.text.eq_ignore_ascii_case(name)
    }

    pub fn truth(&self) -> Option<bool> {
        [true, false]
            .into_iter()
            .find(|&truth| self.is_word(if truth { "true" } else { "false" }))
    }

    /// Whether it is a word that is reserved straight after `(`.
    pub fn is_keyword(&self) -> bool {
        self.kind == Kind::Word && token::is_keyword(&self.text)
    }

    /// The items of a list; none for a token.
    pub fn list(&self) -> &[Self] {
        if self.kind == Kind::List {
            &self.items
        } else {
            &[]
        }
    }

    pub fn head(&self) -> Option<&Self> {
        self.list().first()
    }

    pub fn operands(&self) -> &[Self] {
        self.list().get(1..).unwrap_or_default()
    }

    /// Whether it is a list that begins with this symbol, quoted or not.
    pub fn has_head(&self, symbol: &str) -> bool {
        self.head()
            .is_some_and(|head| head.is_text() && head.text.eq_ignore_ascii_case(symbol))
    }

    pub fn operator(&self) -> Option<Operator> {
        Operator::named(&self.head().filter(|head| head.kind == Kind::Word)?.text)
    }

    pub fn is_query(&self) -> bool {
        self.operator().is_some_and(Operator::is_referential)
    }

    /// The name and the value of each parameter that has one.
    pub fn parameters(&self) -> impl Iterator<Item = (&Self, &Self)> {
        let pairs = self.list().windows(2).map(|pair| (&pair[0], &pair[1]));
        pairs.filter(|(name, value)| {
            name.kind == Kind::ParameterName && value.kind != Kind::ParameterName
        })
    }

    pub fn parameter(&self, wanted: &str) -> Option<&Self> {
        self.parameters()
            .find(|(name, _)| name.is_name(wanted))
            .map(|(_, value)| value)
    }

    /// The `:name` of an agent identifier.
    pub fn agent_name(&self) -> Option<&Self> {
        self.parameter("name")
            .filter(|name| name.is_text() && self.has_head("agent-identifier"))
    }

    /// Whether a top-level form of an SL file is a content rather than a bare expression.
    pub fn is_content(&self) -> bool {
        self.head()
            .is_some_and(|head| head.kind == Kind::List || head.truth().is_some())
    }

    /// The expressions that a top-level form of an SL file consists of.
    pub fn expressions(&self) -> &[Self] {
        if self.is_content() {
            &self.items
        } else {
            std::slice::from_ref(self)
        }
    }

    /// This and all within it, in the order of the text, but not what is inside strings.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.list().iter().rev());
            Some(next)
        })
    }

    /// Moves this and all within it, contents included, to other offsets.
    pub fn map_offsets(&mut self, moved: &impl Fn(TextSize) -> TextSize) {
        self.range = TextRange::new(moved(self.range.start()), moved(self.range.end()));
        for item in &mut self.items {
            deeper(|| item.map_offsets(moved));
        }
    }

    /// The first character, which for a list is its bracket.
    pub fn opening(&self) -> TextRange {
        TextRange::at(self.range.start(), TextSize::new(1))
    }

    /// The name of a parameter without its colon.
    pub fn slot_range(&self) -> TextRange {
        TextRange::new(self.opening().end(), self.range.end())
    }

    /// The part of a name that a rename replaces: of a string, what is between its quotes.
    pub fn name_range(&self, source: &str) -> TextRange {
        if self.kind != Kind::String || !self.closed {
            return self.range;
        }
        let quote = source[self.range]
            .find('"')
            .map_or(0, |escapes| escapes as u32 + 1);
        let quote = TextSize::new(quote).min(TextSize::new(u32::from(self.range.len()) / 2));
        TextRange::new(self.range.start() + quote, self.range.end() - quote)
    }
}
