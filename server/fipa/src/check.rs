//! Finds the mistakes in one item and, when asked, what each of its tokens means.
//!
//! An item is checked without a look at any other, so that the result outlives edits elsewhere.
//! What compares items, in `file`, works from these results.

pub(crate) mod codes;
mod conformance;
mod content;
mod conversation;
mod envelope;
mod expression;
mod file;
mod mention;
mod pieces;
mod predicates;
mod profile;
mod tokens;
mod variables;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{
    Code, Db, Diagnostic, FileRange, Fix, SourceFile, TextEdit, TextRange, TextSize,
};
use simlens_sim::words::shortened;

use crate::items::{Item, syntax};
use crate::ontology::{Ontology, is_declaration, ontologies};
use crate::repair;
use crate::syntax::token::escaped;
use crate::syntax::{Expr, Kind, Mode};
use crate::vocabulary::{Profile, Sort};
pub(crate) use conversation::{Course, course};
pub(crate) use file::diagnostics;
pub(crate) use mention::{Giving, Meaning, Mention, mentions};
use predicates::PredicateUse;
pub(crate) use tokens::misplaced_comment;

/// The result of checking an item, with ranges relative to its start.
#[derive(Debug, PartialEq, Eq)]
struct Checked {
    diagnostics: Vec<Diagnostic>,
    predicates: Vec<PredicateUse>,
    /// Whether it has no error, apart from any in a message's content.
    is_sound: bool,
}

#[salsa::tracked]
fn check_item<'db>(db: &'db dyn Db, item: Item<'db>) -> Checked {
    let syntax = syntax(db, item);
    let mut checker = Checker::of_item(db, item);
    checker.forms(&syntax.forms, item.mode(db));
    let (mut diagnostics, mut predicates) = (checker.diagnostics, checker.predicates);
    if let Some(flaw) = &syntax.flaw {
        let is_damaged = |range: TextRange| flaw.damaged.contains_inclusive(range.start());
        diagnostics.retain(|found| !is_damaged(found.range));
        diagnostics.push(flaw.error.clone());
        for used in predicates.iter_mut().filter(|used| is_damaged(used.range)) {
            used.arguments = 0;
        }
    }
    let content = (syntax.forms.first()).and_then(|message| message.parameter("content"));
    let is_in_content = |range| content.is_some_and(|content| content.range.contains_range(range));
    let errors = diagnostics.iter().filter(|found| found.is_error());
    let damaged = syntax.flaw.iter().map(|flaw| flaw.damaged);
    let is_sound = (errors.map(|error| error.range).chain(damaged)).all(is_in_content);
    Checked {
        is_sound,
        diagnostics,
        predicates,
    }
}

pub(crate) fn is_sound<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    check_item(db, item).is_sound
}

/// Judges one reading of a damaged text. Gives its diagnostics, and the number of times that a name
/// is used unlike before, as a predicate is that a lost bracket has made an argument of another.
pub(crate) fn trial(text: &str, forms: &[Expr], mode: Mode) -> (Vec<Diagnostic>, usize) {
    let mut checker = Checker::new(text);
    checker.mentions = Some(Vec::new());
    checker.forms(forms, mode);
    let mut first_uses = FxHashMap::default();
    let mentions = checker.mentions.iter().flatten();
    let oddities = mentions.filter(|mention| {
        let arity = match mention.meaning {
            Meaning::Predicate { arguments, .. } => Some(arguments),
            Meaning::Function => None,
            _ => return false,
        };
        *first_uses.entry(&mention.text).or_insert(arity) != arity
    });
    let oddities = oddities.count();
    (checker.diagnostics, oddities)
}

/// The one proposition or identifying expression in `text`, or its first error.
pub(crate) fn query(text: &str) -> Result<Expr, String> {
    let (forms, flaw) = repair::read(text, Mode::Content);
    let mut checker = Checker::new(text);
    let found = checker.query(&forms);
    let errors = checker.diagnostics.into_iter().filter(Diagnostic::is_error);
    let first = errors.min_by_key(|error| error.range.start());
    let Some(error) = flaw.map(|flaw| flaw.error).or(first) else {
        return found.cloned().ok_or_else(|| "the query is empty".into());
    };
    let position = text[..error.range.start().into()].chars().count() + 1;
    let help = error
        .help
        .map_or_else(String::new, |help| format!("; {help}"));
    Err(format!(
        "in the query `{}`, at character {position}: {}{help}",
        shortened(text, 60),
        error.message
    ))
}

struct Checker<'a> {
    text: &'a str,
    file: Option<SourceFile>,
    /// Those that the messages of a log can name.
    ontologies: &'a [Arc<Ontology>],
    diagnostics: Vec<Diagnostic>,
    /// Collected only for the editor.
    mentions: Option<Vec<Mention>>,
    predicates: Vec<PredicateUse>,
    /// Set within what has had its one error, where only meanings are still wanted.
    muted: bool,
    /// Set while trying a reading of a content, to which the contents within it do not matter.
    skips_contents: bool,
    /// Set within the act that a `proxy` or a `propagate` carries.
    is_in_carried_act: bool,
    /// The strings around the place, the outermost first.
    strings: Vec<&'a Expr>,
    /// The sort of the expression of an SL file that is being checked.
    statement_sort: Option<Sort>,
    expression: expression::State<'a>,
}

impl<'a> Checker<'a> {
    fn of_item(db: &'a dyn Db, item: Item<'a>) -> Self {
        let file = item.file(db);
        Self {
            file: Some(file),
            ontologies: match item.mode(db) {
                Mode::Message => ontologies(db, file),
                _ => &[],
            },
            ..Self::new(item.text(db))
        }
    }

    fn new(text: &'a str) -> Self {
        Self {
            text,
            file: None,
            ontologies: &[],
            diagnostics: Vec::new(),
            mentions: None,
            predicates: Vec::new(),
            muted: false,
            skips_contents: false,
            is_in_carried_act: false,
            strings: Vec::new(),
            statement_sort: None,
            expression: expression::State::new(Profile::Full),
        }
    }

    fn forms(&mut self, forms: &'a [Expr], mode: Mode) {
        if mode == Mode::Content {
            self.query(forms);
            return;
        }
        for form in forms {
            let is_readable = self.has_straight_quotes(form);
            self.muted_unless(is_readable, |checker| match mode {
                Mode::KnowledgeBase(profile) => (form.expressions().iter())
                    .for_each(|expression| checker.statement(expression, profile)),
                Mode::Ontology => (form.expressions().iter())
                    .for_each(|expression| checker.declaration(expression)),
                _ if form.kind == Kind::List => checker.message(form),
                _ => _ = checker.is_broken(form, false),
            });
        }
    }

    /// A declaration must be valid SL, but its words are no predicates and constants.
    fn declaration(&mut self, expression: &'a Expr) {
        if !is_declaration(expression) {
            return self.statement(expression, Profile::Full);
        }
        let (mentions, predicates) = (self.mentions.take(), self.predicates.len());
        self.content_expression(expression, Profile::Full);
        self.mentions = mentions;
        self.predicates.truncate(predicates);
    }

    /// An expression of an SL file.
    fn statement(&mut self, expression: &'a Expr, profile: Profile) {
        let sort = Sort::of(expression);
        let is_sound = self.without_errors(|checker| {
            checker.statement_sort = Some(sort);
            checker.content_expression(expression, profile);
        });
        if sort == Sort::Proposition {
            self.muted_unless(is_sound, |checker| checker.assertion(expression, true));
        }
    }

    fn query(&mut self, forms: &'a [Expr]) -> Option<&'a Expr> {
        let expected = "expected one proposition or identifying expression";
        let form = forms.first()?;
        if !self.has_straight_quotes(form) {
            return None;
        }
        let is_wrapped = form.is_content() || (form.list().len() == 1 && form.operator().is_none());
        let expressions = if is_wrapped {
            form.list()
        } else {
            std::slice::from_ref(form)
        };
        let query = expressions.first()?;
        self.content_expression(query, Profile::Full);
        if let Some(surplus) = expressions.get(1).or(forms.get(1)) {
            self.error(
                surplus.range,
                format!("{expected}, but {} follows it", self.name(surplus)),
            );
        } else if Sort::of(query) == Sort::Action {
            self.error(
                query.range,
                format!("{expected}, found the action {}", self.name(query)),
            );
        }
        Some(query)
    }

    fn report(&mut self, mut diagnostic: Diagnostic) {
        if self.muted {
            return;
        }
        for fix in &mut diagnostic.fixes {
            self.fit_into_strings(fix);
        }
        self.diagnostics.push(diagnostic);
    }

    /// Reports a mistake of grammar.
    fn error(&mut self, range: TextRange, message: String) {
        self.report(Diagnostic::new(&codes::SYNTAX, range, message));
    }

    /// Escapes the new text of a fix, and mends the counts of the byte-length strings around it.
    fn fit_into_strings(&self, fix: &mut Fix) {
        for string in self.strings.iter().rev() {
            if string.kind == Kind::String {
                fix.edits
                    .iter_mut()
                    .for_each(|edit| edit.text = escaped(&edit.text));
                continue;
            }
            let added: usize = fix.edits.iter().map(|edit| edit.text.len()).sum();
            let removed: usize = fix
                .edits
                .iter()
                .map(|edit| usize::from(edit.range.len()))
                .sum();
            let digits = self.text[string.range]
                .bytes()
                .skip(1)
                .take_while(u8::is_ascii_digit)
                .count();
            let count = TextRange::at(
                string.range.start() + TextSize::new(1),
                TextSize::new(digits as u32),
            );
            let new_count = (string.text.len() + added).saturating_sub(removed);
            fix.edits
                .insert(0, TextEdit::replace(count, new_count.to_string()));
        }
    }

    fn muted_unless(&mut self, audible: bool, check: impl FnOnce(&mut Self)) {
        let was_muted = self.muted;
        self.muted |= !audible;
        check(self);
        self.muted = was_muted;
    }

    /// Runs a check, and tells whether it reported no error.
    fn without_errors(&mut self, check: impl FnOnce(&mut Self)) -> bool {
        let before = self.diagnostics.len();
        check(self);
        !self.diagnostics[before..].iter().any(Diagnostic::is_error)
    }

    /// A diagnostic that stands at `token`, and whose message begins with it.
    fn about(&self, code: &'static Code, token: &Expr, rest: &str) -> Diagnostic {
        Diagnostic::new(code, token.range, format!("{} {rest}", self.name(token)))
    }

    fn with_related(&self, diagnostic: Diagnostic, range: TextRange, message: &str) -> Diagnostic {
        match self.file {
            Some(file) => diagnostic.with_related(FileRange { file, range }, message),
            None => diagnostic,
        }
    }

    /// As the user wrote it, in backquotes.
    fn name(&self, expr: &Expr) -> String {
        quoted(&self.text[expr.range])
    }
}

/// The start of a piece of the user's text in backquotes, with control characters made visible.
pub(crate) fn quoted(written: &str) -> String {
    let mut quoted = String::from("`");
    for next in shortened(written, 60).chars() {
        match next.is_control() && next != '\t' {
            true => quoted += &format!("<U+{:04X}>", u32::from(next)),
            false => quoted.push(next),
        }
    }
    quoted + "`"
}

/// The edits that put `before` and `after` around a range.
fn surround(range: TextRange, before: &str, after: &str) -> [TextEdit; 2] {
    [
        TextEdit::insert(range.start(), before),
        TextEdit::insert(range.end(), after),
    ]
}
