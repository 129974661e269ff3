//! Names, types and ranges: from a syntax tree to a [`Model`].

mod declarations;
mod guess;
mod initial;
mod lints;
mod names;
mod ranges;
mod rules;
mod typing;

use std::sync::Arc;

use simlens_base::{
    Access, Code, Db, Diagnostic, FileRange, SourceFile, TextRange, nearest, parse,
};

use crate::codes;
use crate::model::{ActionId, Model, ModuleId, Term};
use crate::syntax::ast::{self, Lost};
use crate::syntax::{Spellings, read, read_expression};
use names::Context;
use typing::Typing;

/// Looking for a near name takes time in proportion to the file, so only the first errors get one.
const SUGGESTIONS: usize = 200;

/// All that is known of a file.
pub struct Analysis {
    pub model: Arc<Model>,
    pub findings: Findings,
    pub has_syntax_error: bool,
}

/// What the checker notes on its way.
#[derive(Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub uses: Vec<Use>,
    pub binders: Vec<Binder>,
    /// Each with the module and the variable that it stands for.
    pub arguments: Vec<(TextRange, ModuleId, usize)>,
}

pub struct Use {
    pub range: TextRange,
    pub referent: Referent,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub enum Referent {
    Action(ActionId),
    Module(ModuleId),
    Variable(ModuleId, usize),
    /// A position in [`Findings::binders`].
    Bound(usize),
}

pub struct Binder {
    pub name_range: TextRange,
    /// With its body.
    pub range: TextRange,
    pub module: Option<ModuleId>,
}

struct Checker<'a> {
    file: SourceFile,
    text: &'a str,
    syntax: &'a ast::File<'a>,
    model: Model,
    findings: Findings,
}

#[salsa::tracked(no_eq)]
pub fn analyse(db: &dyn Db, file: SourceFile) -> Analysis {
    let parsed = parse(db, file);
    let spellings = Spellings::of(&parsed.text);
    let (syntax, syntax_errors) = read(parsed, &spellings);
    let mut checker = Checker {
        file,
        text: &parsed.text,
        syntax: &syntax,
        model: Model::default(),
        findings: Findings::default(),
    };
    checker.declare_modules();
    checker.declare_actions();
    checker.declare_ranges();
    let initials = checker.check_initial_values();
    checker.check_environment(&initials);
    for module in 0..syntax.modules.len() {
        db.unwind_if_revision_cancelled();
        checker.check_rules(module);
    }
    checker.check_targets();
    checker.mark_dynamic_modules();
    checker.lint();
    checker.guess_uses();

    let Checker {
        model,
        mut findings,
        ..
    } = checker;
    if syntax.lost.rest {
        findings.diagnostics.clear();
    }
    let has_syntax_error = !syntax_errors.is_empty();
    findings.diagnostics.extend(syntax_errors);
    Analysis {
        model: Arc::new(model),
        findings,
        has_syntax_error,
    }
}

/// Checks an expression that an instance of `module` asks, with names already bound to instances.
pub fn check_expression(
    model: &Model,
    module: ModuleId,
    bound: &[(&str, ModuleId)],
    text: &str,
) -> Result<Term, String> {
    let spellings = Spellings::of(text);
    let expression = read_expression(text, &spellings)?;
    let (mut findings, lost) = (Findings::default(), Lost::default());
    let mut typing = Typing::new(model, text, &lost, &mut findings, Context::Watch(module));
    for (name, module) in bound {
        typing.bind(
            ast::Name {
                text: name,
                range: TextRange::default(),
            },
            TextRange::default(),
            Some(*module),
        );
    }
    let term = typing.term(&expression);
    match (
        findings.diagnostics.into_iter().find(Diagnostic::is_error),
        term,
    ) {
        (
            Some(Diagnostic {
                message,
                help: Some(help),
                ..
            }),
            _,
        ) => Err(format!("{message}; {help}")),
        (Some(error), _) => Err(error.message),
        (None, term) => term.ok_or_else(|| format!("`{text}` is not an expression")),
    }
}

impl Findings {
    fn report(&mut self, code: &'static Code, range: TextRange, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::new(code, range, message));
    }

    fn refer(&mut self, range: TextRange, referent: Referent, access: Access) {
        self.uses.push(Use {
            range,
            referent,
            access,
        });
    }

    /// The error for an unknown name, with the nearest of the known ones.
    fn unknown<'n>(
        &self,
        name: ast::Name,
        message: String,
        known: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        let near = self.nearest(name.text, known);
        Diagnostic::new(&codes::UNKNOWN_NAME, name.range, message).with_suggestion(near)
    }

    fn nearest<'n>(&self, name: &str, known: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
        (self.diagnostics.len() < SUGGESTIONS).then(|| nearest(name, known))?
    }
}

impl<'a> Checker<'a> {
    fn typing(&mut self, context: Context) -> Typing<'_> {
        let mut typing = Typing::new(
            &self.model,
            self.text,
            &self.syntax.lost,
            &mut self.findings,
            context,
        );
        typing.syntax = Some(self.syntax);
        typing
    }

    /// Reports the second of two things that should be one.
    fn report_again(
        &mut self,
        code: &'static Code,
        second: TextRange,
        first: TextRange,
        message: String,
    ) {
        let first = FileRange {
            file: self.file,
            range: first,
        };
        self.findings
            .diagnostics
            .push(Diagnostic::new(code, second, message).with_related(first, "the first is here"));
    }

    fn is_lost(&self, name: &str) -> bool {
        self.syntax.lost.declarations.contains(name)
    }
}
