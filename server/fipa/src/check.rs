//! Finds the mistakes in a file and, when asked, what each of its tokens means.

pub(crate) mod codes;
mod content;
mod conversation;
mod envelope;
mod expression;
mod mention;
mod pieces;
mod predicates;
mod profile;
mod tokens;
mod unclosed;
mod variables;

use simlens_base::{
    Code, Db, Diagnostic, FileRange, Fix, SourceFile, TextEdit, TextRange, TextSize, nearest,
};
use simlens_sim::words::shortened;

use crate::syntax::token::escaped;
use crate::syntax::{Dialect, Document, Expr, Kind, document};
use crate::vocabulary::{Profile, Sort};
pub(crate) use conversation::Turn;
pub(crate) use mention::{Giving, Meaning, Mention};

/// What the editor needs to know of a file.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Meanings {
    /// In the order of the text.
    pub mentions: Vec<Mention>,
    /// In the order of the text.
    pub turns: Vec<Turn>,
}

#[salsa::tracked(returns(deref))]
pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let document = document(db, file);
    let mut checker = Checker::new(&document.text, Some(file));
    checker.document(db, document);
    checker.diagnostics
}

#[salsa::tracked]
pub(crate) fn meanings(db: &dyn Db, file: SourceFile) -> Meanings {
    let document = document(db, file);
    let mut checker = Checker::new(&document.text, Some(file));
    checker.meanings = Some(Meanings::default());
    checker.document(db, document);
    let mut meanings = checker.meanings.unwrap_or_default();
    meanings
        .mentions
        .sort_by_key(|mention| mention.range.start());
    meanings
}

/// The one proposition or identifying expression in the forms of `text`, or its first error.
pub(crate) fn query<'a>(text: &'a str, forms: &'a [Expr]) -> Result<&'a Expr, String> {
    let mut checker = Checker::new(text, None);
    let found = checker.query(forms);
    let errors = checker.diagnostics.into_iter().filter(Diagnostic::is_error);
    let Some(error) = errors.min_by_key(|error| error.range.start()) else {
        return found.ok_or_else(|| "the query is empty".into());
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
    diagnostics: Vec<Diagnostic>,
    meanings: Option<Meanings>,
    /// Set within what has had its one error, where only meanings are still wanted.
    muted: bool,
    /// Set while trying a reading of a content, to which the contents within it do not matter.
    is_trial: bool,
    /// The strings around the place, the outermost first.
    strings: Vec<&'a Expr>,
    expression: expression::State<'a>,
    predicates: predicates::Predicates<'a>,
}

impl<'a> Checker<'a> {
    fn new(text: &'a str, file: Option<SourceFile>) -> Self {
        Self {
            text,
            file,
            diagnostics: Vec::new(),
            meanings: None,
            muted: false,
            is_trial: false,
            strings: Vec::new(),
            expression: expression::State::new(Profile::Full),
            predicates: predicates::Predicates::default(),
        }
    }

    fn document(&mut self, db: &dyn Db, document: &'a Document) {
        match document.dialect {
            Dialect::Sl => self.knowledge_base(db, document),
            Dialect::Acl => self.messages(db, &document.forms),
        }
    }

    fn knowledge_base(&mut self, db: &dyn Db, document: &'a Document) {
        self.stated_language(document.stated_language);
        let profile = document.profile();
        for (position, form) in document.forms.iter().enumerate() {
            db.unwind_if_revision_cancelled();
            let is_whole = self.is_whole(form, document.forms.get(position + 1));
            self.muted_unless(is_whole, |checker| {
                for expression in form.expressions() {
                    checker.statement(expression, profile);
                }
            });
        }
        self.report_unknown_predicates();
    }

    fn stated_language(&mut self, name: Option<TextRange>) {
        let Some(name) = name.filter(|name| Profile::named(&self.text[*name]).is_none()) else {
            return;
        };
        let written = &self.text[name];
        let message = format!(
            "`{}` is no profile of SL, so all of SL is allowed",
            shortened(written, 60)
        );
        let near = nearest(written, Profile::ALL.map(Profile::name));
        self.report(Diagnostic::new(&codes::UNKNOWN_PROFILE, name, message).with_suggestion(near));
    }

    /// An expression of an SL file.
    fn statement(&mut self, expression: &'a Expr, profile: Profile) {
        let sort = Sort::of(expression);
        let is_sound = self.without_errors(|checker| {
            checker.predicates.sort = Some(sort);
            checker.content_expression(expression, profile);
        });
        if sort == Sort::Proposition {
            self.muted_unless(is_sound, |checker| checker.assertion(expression, true));
        }
    }

    fn query(&mut self, forms: &'a [Expr]) -> Option<&'a Expr> {
        let expected = "expected one proposition or identifying expression";
        let form = forms.first()?;
        if !self.is_whole(form, forms.get(1)) {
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
        let visible = |next: char| match next.is_control() && next != '\t' {
            true => format!("<U+{:04X}>", u32::from(next)),
            false => next.to_string(),
        };
        let written = shortened(&self.text[expr.range], 60);
        format!("`{}`", written.chars().map(visible).collect::<String>())
    }
}

/// The edits that put `before` and `after` around a range.
fn surround(range: TextRange, before: &str, after: &str) -> [TextEdit; 2] {
    [
        TextEdit::insert(range.start(), before),
        TextEdit::insert(range.end(), after),
    ]
}
