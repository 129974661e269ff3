//! Checks a `view`. Its expressions belong to this file, and the names before them to another.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::{Db, Diagnostic, FileRange, Link, SourceFile, TextRange, lookup, nearest};
use simlens_sim::words::counted;

use super::names::Context;
use super::outline::select;
use super::{Checker, analyse};
use crate::codes;
use crate::model::{Model, ModuleId, Term, Type, View, ViewSetting};
use crate::syntax::ast::{Block, Name};
use crate::syntax::file_syntax;

/// A view as far as this file alone tells.
pub struct Draft {
    pub path: Name,
    settings: Vec<DraftSetting>,
}

struct DraftSetting {
    range: TextRange,
    module: Name,
    /// The number in brackets, if there is one, and where it stands.
    number: Option<(i64, TextRange)>,
    variable: Name,
    /// It is `None` if the setting has an error.
    value: Option<(Arc<Term>, TextRange)>,
}

/// A draft beside the model that it names.
pub struct Resolved {
    pub view: View,
    pub diagnostics: Vec<Diagnostic>,
    /// Each name that was found, with where the view's file defines it.
    pub references: Vec<(TextRange, TextRange)>,
}

/// What the editor knows of a file's view, beside the file that it names.
#[derive(Default)]
pub struct Checked {
    pub diagnostics: Vec<Diagnostic>,
    /// Each name that the other file defines, with its definition.
    pub references: Vec<(TextRange, FileRange)>,
}

/// The file that the view names.
pub fn link(db: &dyn Db, file: SourceFile) -> Option<Link> {
    let head = select!(file_syntax(db, file).items, Head).find(|head| head.block == Block::View)?;
    let path = head.name.as_ref()?;
    Some(Link {
        range: head.place(path.range),
        path: file.path(db).sibling(&path.text),
    })
}

pub fn file(db: &dyn Db, file: SourceFile) -> Option<SourceFile> {
    lookup(db, &link(db, file)?.path).filter(|view| view.language(db) == file.language(db))
}

/// The view's own `view` plays no part, so files that name each other make no cycle.
#[salsa::tracked(no_eq)]
pub fn check(db: &dyn Db, main: SourceFile) -> Checked {
    let Some(draft) = &analyse(db, main).view else {
        return Checked::default();
    };
    let Some(file) = file(db, main) else {
        let message = format!("cannot find the SEAL file `{}`", draft.path.text);
        return Checked {
            diagnostics: vec![Diagnostic::new(
                &codes::MISSING_FILE,
                draft.path.range,
                message,
            )],
            references: Vec::new(),
        };
    };
    let view = analyse(db, file);
    let mut resolved = draft.resolve(&view.model);
    // What is missing from a view with errors may only be hidden by them.
    if view.findings.diagnostics.iter().any(Diagnostic::is_error) {
        resolved.diagnostics.clear();
    }
    let references = resolved.references.into_iter();
    Checked {
        diagnostics: resolved.diagnostics,
        references: references
            .map(|(used, range)| (used, FileRange { file, range }))
            .collect(),
    }
}

impl Checker<'_> {
    pub(super) fn check_view(&mut self) -> Option<Draft> {
        let group = self.outline.views.first()?;
        let mut settings = Vec::new();
        for written in select!(group.members, ViewSetting) {
            let context = Context::Target(self.model.subject);
            let (number, value) = self.typed(written.placed, context, |typing| {
                let number = written.number.as_ref();
                let number = number.map(|number| {
                    (
                        typing.int_constant(number, "the number of an instance"),
                        number.range,
                    )
                });
                (number, typing.term(&written.value))
            });
            let is_sound = !written.is_broken() && !matches!(number, Some((None, _)));
            let value = value.filter(|_| is_sound);
            settings.push(DraftSetting {
                range: written.place(written.range),
                module: written.placed_name(&written.module),
                number: number.and_then(|(number, range)| Some((number?, written.place(range)))),
                variable: written.placed_name(&written.variable),
                value: value.map(|term| (Arc::new(term), written.place(written.value.range))),
            });
        }
        let path = group.head.placed_name(group.head.name.as_ref()?);
        Some(Draft { path, settings })
    }
}

impl Draft {
    pub fn resolve(&self, model: &Arc<Model>) -> Resolved {
        let mut resolved = Resolved {
            view: View {
                model: model.clone(),
                settings: Vec::new(),
            },
            diagnostics: Vec::new(),
            references: Vec::new(),
        };
        if model.targets.is_empty() {
            let message = format!(
                "the view `{}` has no target, so no action is better than another",
                self.path.text
            );
            resolved
                .diagnostics
                .push(Diagnostic::new(&codes::VIEW, self.path.range, message));
        }
        let mut positions = vec![Vec::new(); model.modules.len()];
        for (position, module) in model.initial_modules().enumerate() {
            positions[module].push(position);
        }
        let mut given = FxHashSet::default();
        for setting in &self.settings {
            match setting.resolve(model, &positions, &mut resolved.references) {
                Ok(Some(found)) if !given.insert((found.position, found.variable)) => {
                    let message = format!(
                        "`{}` of this instance is given a value twice",
                        setting.variable.text
                    );
                    resolved.diagnostics.push(Diagnostic::new(
                        &codes::DUPLICATE,
                        setting.range,
                        message,
                    ));
                }
                Ok(found) => resolved.view.settings.extend(found),
                Err(error) => resolved
                    .diagnostics
                    .extend(setting.value.is_some().then_some(*error)),
            }
        }
        resolved
    }
}

impl DraftSetting {
    /// `positions` are those of each module's instances.
    fn resolve(
        &self,
        model: &Model,
        positions: &[Vec<usize>],
        references: &mut Vec<(TextRange, TextRange)>,
    ) -> Result<Option<ViewSetting>, Box<Diagnostic>> {
        let unknown = |name: &Name, message, known: &mut dyn Iterator<Item = &String>| {
            let error = Diagnostic::new(&codes::UNKNOWN_NAME, name.range, message);
            Box::new(error.with_suggestion(nearest(&name.text, known.map(String::as_str))))
        };
        let (module_name, name) = (&self.module.text, &self.variable.text);
        let Some(&id) = model.module_ids.get(module_name) else {
            let message = format!("the view has no module `{module_name}`");
            return Err(unknown(
                &self.module,
                message,
                &mut model.modules.iter().map(|module| &module.name),
            ));
        };
        let module = &model.modules[id];
        references.push((self.module.range, module.name_range));
        let Some((index, _, variable)) = module.variables.get_full(name) else {
            let message =
                format!("the module `{module_name}` of the view has no variable `{name}`");
            return Err(unknown(
                &self.variable,
                message,
                &mut module.variables.keys(),
            ));
        };
        references.push((self.variable.range, variable.name_range));
        let position = self.instance(model, id, &positions[id])?;
        let Some((value, range)) = &self.value else {
            return Ok(None);
        };
        let (found, wanted) = (value.kind(), variable.kind);
        if found != wanted && (found, wanted) != (Type::Int, Type::Float) {
            let message = format!(
                "`{name}` is {}, but this is {}",
                wanted.with_article(),
                found.with_article()
            );
            return Err(Box::new(Diagnostic::new(
                &codes::TYPE_MISMATCH,
                *range,
                message,
            )));
        }
        Ok(Some(ViewSetting {
            position,
            variable: index,
            value: value.clone(),
            range: self.range,
        }))
    }

    /// The position of the instance, which is named as in a trace.
    fn instance(
        &self,
        model: &Model,
        module: ModuleId,
        positions: &[usize],
    ) -> Result<usize, Box<Diagnostic>> {
        let is_subject = model.subject == Some(module);
        let numbered = &positions[usize::from(is_subject)..];
        let (found, range) = match self.number {
            None => (
                positions
                    .first()
                    .filter(|_| is_subject || positions.len() == 1),
                self.module.range,
            ),
            Some((number, range)) => {
                let index = usize::try_from(number)
                    .ok()
                    .and_then(|number| number.checked_sub(1));
                (index.and_then(|index| numbered.get(index)), range)
            }
        };
        found.copied().ok_or_else(|| {
            let (name, count) = (&self.module.text, numbered.len());
            let number = self
                .number
                .map_or(String::new(), |(number, _)| format!("[{number}]"));
            let message = format!("the view has no instance `{name}{number}`");
            let help = match count {
                0 => format!("its environment has no `{name}`"),
                _ => format!(
                    "its environment has {} of `{name}`, numbered from 1",
                    counted(count, "instance")
                ),
            };
            Box::new(Diagnostic::new(&codes::VIEW, range, message).with_help(help))
        })
    }
}
