//! Gathers the diagnostics of a file, and gives them their places in it.

mod caller;
mod charts;
mod data;
mod dropped;
mod effects;
mod lost;
mod timers;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;
use simlens_base::syntax::range;
use simlens_base::{Db, Diagnostic, Fix, Label, SourceFile, TextEdit, TextRange, TextSize};

use crate::analysis::{Analysis, model_analysis};
use crate::check::DoubleStart;
use crate::finding::{Elsewhere, Finding};
use crate::model::{included_files, main_files};
use crate::scope::{ItemId, nearest_of_few};
use crate::syntax::ast::{Header, Name};
use crate::{codes, comment};
use lost::Lost;

/// A file that several models include has the errors of each, and the warnings of the first.
pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let mut models = main_files(db, file)
        .iter()
        .map(|main| in_model(db, *main, file));
    let mut all = models.next().unwrap_or_default().to_vec();
    let mut seen: FxHashSet<_> = all.iter().map(|known| known.range).collect();
    let errors = models.flatten().filter(|diagnostic| diagnostic.is_error());
    all.extend(errors.filter(|error| seen.insert(error.range)).cloned());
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
        lost: OnceCell::new(),
    };
    for (&id, placed) in ids.iter().zip(&syntax.items) {
        let of_syntax = placed.findings.as_deref().into_iter().flatten();
        of_syntax
            .chain(analysis.findings(id))
            .for_each(|finding| report.add(id, finding.clone()));
    }
    report.missing_files(db, ids);
    report.unused_members();
    report.lost_assignments();
    report.traps(ids);
    report.effects_of_observations();
    for (id, finding) in &analysis.scope.findings {
        if analysis.scope.file(*id) == file && !analysis.item(*id).broken {
            report.add(*id, finding.clone());
        }
    }
    report.data(db, main);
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
    lost: OnceCell<Lost>,
}

impl Report<'_> {
    fn is_lost(&self, name: &str) -> bool {
        let lost = self.lost.get_or_init(|| Lost::new(self.analysis));
        lost.contains(name)
    }

    /// Whether a finding may be no more than the consequence of a syntax error in another item.
    fn is_consequence(&self, id: ItemId, finding: &Finding) -> bool {
        let Diagnostic { code, range, .. } = finding.diagnostic;
        *code == codes::UNKNOWN_NAME && self.is_lost(&self.analysis.item(id).text[range])
            || lost::rests_on_guess(self.analysis, id, finding)
    }

    fn lost_assignments(&mut self) {
        for id in dropped::procedures(self.analysis, self.file) {
            if !self.is_lost(self.analysis.scope.name(id)) {
                for warning in dropped::lost_assignments(self.analysis, id) {
                    self.add(id, warning.into());
                }
            }
        }
    }

    /// The warnings that rest on the code of more than one item.
    fn traps(&mut self, ids: &[ItemId]) {
        let analysis = self.analysis;
        let mut callers = caller::Search::new(analysis);
        // This runs after each keystroke, so it looks at no item that the checker has not marked.
        let mut classes_with_chances = Vec::new();
        for &id in ids {
            let Some((_, typed)) = analysis.typed(id) else {
                continue;
            };
            if typed.has_chance {
                classes_with_chances.extend(analysis.scope[id].place.owner);
            }
            if typed.foreign_calls.is_empty() {
                continue;
            }
            let Some(checked) = analysis.checked(id) else {
                continue;
            };
            for &call in &checked.typed.foreign_calls {
                let warning = (callers.warning(checked, call))
                    .or_else(|| timers::warning(analysis, checked, call));
                warning
                    .into_iter()
                    .for_each(|warning| self.add(id, warning.into()));
            }
        }
        classes_with_chances.dedup();
        for class in classes_with_chances {
            let warnings = charts::competing_chances(analysis, class);
            self.diagnostics.extend(warnings);
        }
        for world in analysis.scope.worlds() {
            if analysis.scope.file(world) == self.file {
                let warnings = charts::repeated_setups(analysis, world);
                self.diagnostics.extend(warnings);
            }
        }
    }

    fn effects_of_observations(&mut self) {
        let scope = &self.analysis.scope;
        for &id in &scope.observations {
            if scope.file(id) == self.file {
                self.diagnostics.extend(effects::error(self.analysis, id));
            }
        }
    }

    fn missing_files(&mut self, db: &dyn Db, ids: &[ItemId]) {
        let analysis = self.analysis;
        let includes = ids
            .iter()
            .filter_map(|id| match &*analysis.scope[*id].header {
                Header::Include { path } => Some((*id, path)),
                _ => None,
            });
        for (found, (id, path)) in included_files(db, self.file).iter().zip(includes) {
            if found.is_none() && !analysis.item(id).broken {
                self.add(id, missing_file(db, self.file, path).into());
            }
        }
    }

    /// A use may have been lost to a syntax error in the class.
    fn unused_members(&mut self) {
        let (analysis, scope, file) = (self.analysis, &self.analysis.scope, self.file);
        let is_unused = |id: &ItemId| {
            !analysis.is_named(*id) && !scope.name(*id).starts_with('_') && scope.file(*id) == file
        };
        let unused: Vec<_> = scope
            .private_members
            .iter()
            .copied()
            .filter(is_unused)
            .collect();
        for members in
            unused.chunk_by(|one, other| scope[*one].place.owner == scope[*other].place.owner)
        {
            let mut siblings = scope[members[0]]
                .place
                .owner
                .into_iter()
                .flat_map(|owner| &scope.owner(owner).items);
            if !siblings.any(|id| analysis.item(*id).broken) {
                members.iter().for_each(|id| self.unused_member(*id));
            }
        }
    }

    fn unused_member(&mut self, id: ItemId) {
        let item = self.analysis.item(id);
        let Some(Name {
            text: name,
            range: place,
        }) = item.header.name()
        else {
            return;
        };
        let fix = Fix::new(
            format!("Remove `{name}`"),
            [TextEdit::delete(range(0, item.text.len()))],
        );
        let warning = Diagnostic::new(
            &codes::UNUSED_VARIABLE,
            *place,
            format!("`{name}` is private, and never used"),
        );
        self.add(
            id,
            warning
                .with_help("remove it, or start its name with `_`")
                .with_fix(fix)
                .into(),
        );
    }

    fn add(&mut self, id: ItemId, finding: Finding) {
        if self.is_consequence(id, &finding) {
            return;
        }
        let mut diagnostic = finding.diagnostic.moved(self.analysis.start(id));
        for elsewhere in finding.elsewhere {
            if let Elsewhere::MakeDouble(variable) = elsewhere {
                self.advise_double(&mut diagnostic, variable);
            }
            diagnostic.related.extend(self.note(&elsewhere));
            diagnostic.fixes.extend(self.fix(id, elsewhere));
        }
        self.diagnostics.push(diagnostic);
    }

    fn advise_double(&self, error: &mut Diagnostic, variable: ItemId) {
        let (scope, item) = (&self.analysis.scope, self.analysis.item(variable));
        let is_inferred = scope[variable].declared.is_none() && !scope[variable].place.in_library;
        let value = item.code.value.filter(|_| is_inferred);
        if let Some(start) =
            value.and_then(|value| DoubleStart::new(item, scope.name(variable), value))
        {
            let place = self.analysis.locate(variable, start.range);
            start.advise(error, (place.file == self.file).then(|| place.range.end()));
        }
    }

    fn note(&self, elsewhere: &Elsewhere) -> Option<Label> {
        let (id, range, message) = match *elsewhere {
            Elsewhere::FirstDefinition(id, range) => (id, range, "first defined here"),
            Elsewhere::MakeMutable(id) | Elsewhere::MakePublic(id) | Elsewhere::MakeDouble(id) => (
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
                in_this_file(first_member, TextRange::default())?;
                Fix::new(
                    format!("Add `use {feature};`"),
                    [self.insert_before(first_member, &format!("use {feature};"))],
                )
            }
            Elsewhere::Define { name, text } => {
                Fix::new(format!("Define `{name}`"), [self.insert_before(id, &text)])
            }
            Elsewhere::AddMember(text) => {
                let last = *scope.owner(id).items.last()?;
                let edit = TextEdit::insert(
                    analysis.placed(last).range.end(),
                    self.gap_before(last) + &text,
                );
                Fix::new(format!("Add `{text}`"), [edit])
            }
            Elsewhere::FirstDefinition(..) | Elsewhere::MakeDouble(_) => return None,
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
