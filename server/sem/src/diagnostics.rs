//! Gathers the diagnostics of a file, and gives them their places in it.

mod chart;

use rustc_hash::FxHashSet;
use simlens_base::syntax::range;
use simlens_base::{Db, Diagnostic, Fix, Label, SourceFile, TextEdit, TextRange, TextSize};

use crate::analysis::{Analysis, model_analysis};
use crate::finding::{Elsewhere, Finding, moved};
use crate::model::{included_files, main_files};
use crate::scope::{ItemId, nearest_of_few};
use crate::syntax::ast::{Header, Name};
use crate::{codes, comment};

/// A file that several models include has the errors of each, and the warnings of the first.
pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let mut models = main_files(db, file)
        .iter()
        .map(|main| in_model(db, *main, file));
    let mut all = models.next().unwrap_or_default().to_vec();
    let mut seen = FxHashSet::default();
    for (position, diagnostic) in models
        .flatten()
        .filter(|diagnostic| diagnostic.is_error())
        .enumerate()
    {
        if position == 0 {
            seen.extend(all.iter().map(|known| known.range));
        }
        all.extend(seen.insert(diagnostic.range).then(|| diagnostic.clone()));
    }
    all
}

/// The diagnostics that `file` has as a part of the model whose main file is `main`.
#[salsa::tracked(returns(deref), no_eq)]
pub fn in_model(db: &dyn Db, main: SourceFile, file: SourceFile) -> Vec<Diagnostic> {
    let analysis = model_analysis(db, main);
    let (ids, syntax) = analysis.file(file);
    let mut report = Report {
        analysis,
        file,
        diagnostics: syntax.errors.clone(),
    };
    let mut includes = included_files(db, file).iter();
    for &id in ids {
        report.item(id);
        if let Header::Include { path } = &*analysis.scope[id].header
            && includes.next().is_some_and(Option::is_none)
            && !analysis.item(id).broken
        {
            report.add(id, missing_file(db, file, path).into());
        }
    }
    for (id, finding) in &analysis.scope.findings {
        if analysis.scope.file(*id) == file && !analysis.item(*id).broken {
            report.add(*id, finding.clone());
        }
    }
    report.diagnostics
}

fn missing_file(db: &dyn Db, file: SourceFile, path: &Name) -> Diagnostic {
    let known = simlens_base::files(db)
        .iter()
        .filter(|other| **other != file && other.path(db).library_name().is_none());
    let routes: Vec<_> = known
        .take(200)
        .map(|other| file.path(db).route_to(other.path(db)))
        .collect();
    let nearest = nearest_of_few(&path.text, routes.iter().map(String::as_str));
    let message = format!("cannot find the SEM file `{}`", path.text);
    let error = Diagnostic::new(&codes::MISSING_FILE, path.range, message);
    error
        .with_help("the path is relative to the file that includes it")
        .with_suggestion(nearest)
}

struct Report<'a> {
    analysis: &'a Analysis,
    file: SourceFile,
    diagnostics: Vec<Diagnostic>,
}

impl Report<'_> {
    fn item(&mut self, id: ItemId) {
        let item = self.analysis.item(id);
        for error in &item.errors {
            self.add(id, error.clone().into());
        }
        for finding in self
            .analysis
            .typed(id)
            .into_iter()
            .flat_map(|(_, typed)| &typed.findings)
        {
            self.add(id, finding.clone());
        }
        match &*item.header {
            Header::Owner { .. } => {
                self.chart(id);
                self.unused_members(id);
            }
            Header::Activity(_) | Header::Transition
                if self.analysis.scope[id].place.owner.is_none() =>
            {
                self.misplaced(id)
            }
            _ => {}
        }
    }

    fn unused_members(&mut self, owner: ItemId) {
        let (analysis, members) = (self.analysis, self.analysis.scope.owner(owner));
        let is_broken = || members.items.iter().any(|id| analysis.item(*id).broken);
        let mut unused = members
            .members
            .iter()
            .filter(|(name, id)| !analysis.is_named(**id) && !name.starts_with('_'))
            .peekable();
        if unused.peek().is_none() || is_broken() {
            return;
        }
        for (name, &id) in unused {
            let Some(definition) = analysis.scope.definition(id) else {
                continue;
            };
            if definition.private.is_some() {
                let warning = Diagnostic::new(
                    &codes::UNUSED_VARIABLE,
                    definition.name.range,
                    format!("`{name}` is private, and never used"),
                );
                let fix = Fix::new(
                    format!("Remove `{name}`"),
                    [TextEdit::delete(range(0, analysis.item(id).text.len()))],
                );
                self.add(
                    id,
                    warning
                        .with_help("remove it, or start its name with `_`")
                        .with_fix(fix)
                        .into(),
                );
            }
        }
    }

    fn add(
        &mut self,
        id: ItemId,
        Finding {
            diagnostic,
            elsewhere,
        }: Finding,
    ) {
        let mut diagnostic = moved(diagnostic, self.analysis.start(id));
        for elsewhere in elsewhere {
            diagnostic.related.extend(self.note(&elsewhere));
            diagnostic.fixes.extend(self.fix(id, elsewhere));
        }
        self.diagnostics.push(diagnostic);
    }

    fn note(&self, elsewhere: &Elsewhere) -> Option<Label> {
        let (id, range, message) = match *elsewhere {
            Elsewhere::FirstDefinition(id, range) => (id, range, "first defined here"),
            Elsewhere::MakeMutable(id) | Elsewhere::MakePublic(id) => (
                id,
                self.analysis.scope[id].header.name()?.range,
                "defined here",
            ),
            _ => return None,
        };
        Some(Label {
            place: self.analysis.locate(id, range),
            message: message.into(),
        })
    }

    fn fix(&self, id: ItemId, elsewhere: Elsewhere) -> Option<Fix> {
        let (analysis, scope) = (self.analysis, &self.analysis.scope);
        let in_this_file = |id, range| {
            Some(analysis.locate(id, range))
                .filter(|place| place.file == self.file)
                .map(|place| place.range)
        };
        Some(match elsewhere {
            Elsewhere::MakeMutable(other) => {
                let name = in_this_file(other, scope.definition(other)?.name.range)?;
                Fix::new(
                    format!("Make `{}` mutable", scope.name(other)),
                    [TextEdit::insert(name.start(), "mutable ")],
                )
            }
            Elsewhere::MakePublic(other) => {
                let word = in_this_file(other, scope.definition(other)?.private?)?;
                let space = analysis.file_text(other)[word.end().into()..].starts_with(' ');
                let edit = TextEdit::delete(TextRange::at(
                    word.start(),
                    word.len() + TextSize::new(space.into()),
                ));
                Fix::new(format!("Make `{}` public", scope.name(other)), [edit])
            }
            Elsewhere::Import(feature) => {
                let first_member = *scope.owner(scope[id].place.owner?).items.first()?;
                Fix::new(
                    format!("Add `use {feature};`"),
                    [self.insert_before(first_member, &format!("use {feature};"))],
                )
            }
            Elsewhere::Define { name, text } => {
                Fix::new(format!("Define `{name}`"), [self.insert_before(id, &text)])
            }
            Elsewhere::FirstDefinition(..) => return None,
        })
    }

    /// Puts an item before another one and its comment, on a line of its own if that has one.
    fn insert_before(&self, id: ItemId, new: &str) -> TextEdit {
        let text = self.analysis.file_text(id);
        let start = comment::start_with_comment(text, self.analysis.start(id));
        TextEdit::insert(start, format!("{new}{}", self.gap_before(id)))
    }

    /// A line end and the item's indentation if it starts a line, and otherwise a space.
    fn gap_before(&self, id: ItemId) -> String {
        let indent =
            comment::indentation(self.analysis.file_text(id), self.analysis.start(id).into());
        indent.map_or(" ".into(), |indent| format!("\n{indent}"))
    }
}
