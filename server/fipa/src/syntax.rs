//! Reads a text into S-expressions. Nothing here knows what a list means, except that a
//! `:content` in SL is read too, so that all later passes see one tree with places in the file.

mod content;
mod cut;
pub(crate) mod date;
mod reader;
pub(crate) mod token;
mod word;

use std::sync::Arc;

use simlens_base::{Db, SourceFile, TextRange, TextSize, parse};

use crate::vocabulary::{Operator, Profile};
pub(crate) use reader::Reader;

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
    /// A `)` before more parameters of its message, which it follows. It counts as closed if
    /// another `)` ends that message.
    EarlyBracket,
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

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Document {
    pub dialect: Dialect,
    pub text: Arc<str>,
    pub forms: Vec<Expr>,
    /// The name in a `; language:` comment before the first form.
    pub stated_language: Option<TextRange>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn document(db: &dyn Db, file: SourceFile) -> Arc<Document> {
    let dialect = crate::dialect_of(file.language(db));
    let parsed = parse(db, file);
    let check_cancelled = || db.unwind_if_revision_cancelled();
    let mut reader = Reader::new();
    let tree =
        (parsed.whole_tree().cloned()).unwrap_or_else(|| reader.parse(parsed.text.as_bytes()));
    Arc::new(Document {
        dialect,
        text: parsed.text.clone(),
        forms: reader.read_file(dialect, &parsed.text, &tree, &check_cancelled),
        stated_language: reader::stated_language(&parsed.text, &tree),
    })
}

impl Document {
    /// The profile of the forms of an SL file.
    pub fn profile(&self) -> Profile {
        let stated = self
            .stated_language
            .and_then(|name| Profile::named(&self.text[name]));
        stated.unwrap_or(Profile::Full)
    }

    /// The expressions of an SL file, whether bare or in a content.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.forms.iter().flat_map(Expr::expressions)
    }

    pub fn queries(&self) -> impl Iterator<Item = &Expr> {
        self.expressions()
            .filter(|expression| expression.is_query())
    }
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

    /// The first character, which for a list is its bracket.
    pub fn opening(&self) -> TextRange {
        TextRange::at(self.range.start(), TextSize::new(1))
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
