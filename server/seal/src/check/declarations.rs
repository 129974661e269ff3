//! Declares modules, variables and actions.

use indexmap::map::Entry;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::Checker;
use crate::codes;
use crate::model::{Module, Named, Number, Term, Variable};
use crate::syntax::ast::{self, Name, Part, Update};

impl Checker<'_> {
    pub(super) fn declare_modules(&mut self) {
        for (id, module) in self.syntax.modules.iter().enumerate() {
            let Name {
                text: name,
                range: name_range,
            } = module.name;
            let first = *self.model.module_ids.entry(name.to_owned()).or_insert(id);
            if first != id && !self.is_lost(name) {
                let message = format!("the module `{name}` is declared twice");
                self.report_again(
                    &codes::DUPLICATE,
                    name_range,
                    self.model.modules[first].name_range,
                    message,
                );
            } else if module.is_subject {
                self.declare_subject(id);
            }
            let variables = self.declare_variables(module);
            self.model.modules.push(Module {
                name: name.to_owned(),
                name_range,
                range: module.range,
                variables,
                rules: Vec::new(),
                mentions: Vec::new(),
                reads: Vec::new(),
                is_dynamic: false,
            });
        }
        if !self.syntax.lost.section && !self.syntax.modules.iter().any(|module| module.is_subject)
        {
            self.findings
                .diagnostics
                .push(no_subject(self.syntax.modules.first()));
        }
        let syntax = self.syntax;
        self.refuse_repeats(
            "actions",
            syntax.actions.iter().map(|section| section.keyword),
        );
        self.refuse_repeats(
            "environment",
            syntax.environments.iter().map(|section| section.keyword),
        );
        self.refuse_repeats(
            "ranges",
            syntax.ranges.iter().map(|section| section.keyword),
        );
    }

    fn declare_subject(&mut self, id: usize) {
        let first = *self.model.subject.get_or_insert(id);
        if first != id {
            let [first, second] = [first, id].map(|id| self.syntax.modules[id].name);
            let message = format!(
                "`{}` is a second subject, after `{}`",
                second.text, first.text
            );
            self.report_again(&codes::SUBJECT, second.range, first.range, message);
        }
    }

    fn declare_variables(&mut self, module: &ast::Module) -> Named<Variable> {
        let mut variables = Named::<Variable>::default();
        for variable in &module.variables {
            match variables.entry(variable.name.text.to_owned()) {
                Entry::Occupied(first) => {
                    let message = format!(
                        "the variable `{}` is declared twice in `{}`",
                        first.key(),
                        module.name.text
                    );
                    self.report_again(
                        &codes::DUPLICATE,
                        variable.name.range,
                        first.get().name_range,
                        message,
                    );
                }
                Entry::Vacant(entry) => {
                    entry.insert(Variable {
                        kind: variable.kind,
                        name_range: variable.name.range,
                        declaration: variable.range,
                        range: None,
                        initial: Term::Number(Number::Int(0)),
                        initial_range: variable.value.range,
                    });
                }
            }
        }
        variables
    }

    fn refuse_repeats(&mut self, section: &str, mut keywords: impl Iterator<Item = TextRange>) {
        let Some(first) = keywords.next() else { return };
        for keyword in keywords {
            self.report_again(
                &codes::DUPLICATE,
                keyword,
                first,
                format!("a model has only one `{section}` section"),
            );
        }
    }

    pub(super) fn declare_actions(&mut self) {
        let syntax = self.syntax;
        for name in syntax.actions.iter().flat_map(|section| &section.names) {
            let first = *self
                .model
                .actions
                .entry(name.text.to_owned())
                .or_insert(name.range);
            if first != name.range {
                let message = format!("the action `{}` is declared twice", name.text);
                self.report_again(&codes::DUPLICATE, name.range, first, message);
            }
        }
        if syntax.actions.is_empty() {
            let mut used = used_actions(syntax);
            used.sort_by_key(|name| name.range.start());
            for name in used {
                self.model
                    .actions
                    .entry(name.text.to_owned())
                    .or_insert(name.range);
            }
        }
    }
}

fn no_subject(first: Option<&ast::Module>) -> Diagnostic {
    let Some(module) = first else {
        return Diagnostic::new(
            &codes::SUBJECT,
            TextRange::default(),
            "the model has no subject",
        )
        .with_help("start with `subject module Name { }`");
    };
    let edit = TextEdit::insert(module.range.start(), "subject ");
    Diagnostic::new(
        &codes::SUBJECT,
        module.name.range,
        "the model has no subject",
    )
    .with_help(format!(
        "write `subject` before one module, as in `subject module {}`",
        module.name.text
    ))
    .with_fix(Fix::new(
        format!("Make `{}` the subject", module.name.text),
        [edit],
    ))
}

fn used_actions<'a>(file: &ast::File<'a>) -> Vec<Name<'a>> {
    let rules = || file.modules.iter().flat_map(|module| &module.rules);
    let listed = systems(file).flatten().filter_map(|part| match part {
        Part::Join(actions) => actions.as_ref(),
        Part::Instance(..) => None,
    });
    rules()
        .map(|rule| rule.action)
        .chain(listed.flatten().copied())
        .collect()
}

/// The environments, and what each `env.add` adds.
pub fn systems<'f, 'a>(file: &'f ast::File<'a>) -> impl Iterator<Item = &'f [Part<'a>]> {
    let rules = file.modules.iter().flat_map(|module| &module.rules);
    let updates = rules
        .flat_map(|rule| rule.groups.iter().flatten())
        .flat_map(|branch| &branch.updates);
    let added = updates.filter_map(|update| match update {
        Update::Add(_, parts) => Some(parts.as_slice()),
        _ => None,
    });
    file.environments
        .iter()
        .map(|environment| environment.parts.as_slice())
        .chain(added)
}
