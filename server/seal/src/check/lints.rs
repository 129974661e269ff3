//! Warns of what can never take part in a run.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use super::Checker;
use super::declarations::systems;
use crate::codes;
use crate::model::ActionId;
use crate::syntax::ast::{Name, Part};

/// The actions that the rules of one side of an operator have; `None` if a module is unknown.
type Mentions = Option<FxHashSet<ActionId>>;

impl Checker<'_> {
    pub(super) fn lint(&mut self) {
        self.warn_of_unused_actions();
        self.warn_of_unused_modules();
        for system in systems(self.syntax) {
            self.warn_of_blocked_actions(system);
        }
    }

    fn may_be_used(&self, name: &str) -> bool {
        self.syntax.lost.uses.contains(name)
    }

    fn warn_of_unused_actions(&mut self) {
        let used: FxHashSet<_> = self
            .model
            .modules
            .iter()
            .flat_map(|module| &module.mentions)
            .collect();
        let mut warnings = Vec::new();
        for name in self
            .syntax
            .actions
            .iter()
            .flat_map(|section| &section.names)
        {
            let Some((action, _, first)) = self.model.actions.get_full(name.text) else {
                continue;
            };
            if *first == name.range && !used.contains(&action) && !self.may_be_used(name.text) {
                let warning = Diagnostic::new(
                    &codes::UNUSED_ACTION,
                    name.range,
                    format!("no rule uses the action `{}`", name.text),
                );
                warnings.push(warning.with_fix(self.removal(*name)));
            }
        }
        self.findings.diagnostics.extend(warnings);
    }

    /// Takes a name out of a list, with the comma after it.
    fn removal(&self, name: Name) -> Fix {
        let rest = &self.text[usize::from(name.range.end())..];
        let after = rest.trim_start_matches(' ');
        let after = after
            .strip_prefix(',')
            .unwrap_or(after)
            .trim_start_matches(' ');
        let end = TextSize::of(self.text) - TextSize::of(after);
        Fix::new(
            format!("Remove `{}`", name.text),
            [TextEdit::delete(TextRange::new(name.range.start(), end))],
        )
    }

    fn warn_of_unused_modules(&mut self) {
        if self.syntax.environments.is_empty() || self.model.subject.is_none() {
            return;
        }
        let created = systems(self.syntax)
            .flatten()
            .filter_map(|part| match part {
                Part::Instance(name, _) => Some(name.text),
                Part::Join(_) => None,
            });
        let created: FxHashSet<_> = created.collect();
        for module in self
            .syntax
            .modules
            .iter()
            .filter(|module| !module.is_subject)
        {
            let Name { text: name, range } = module.name;
            if !created.contains(name) && !self.may_be_used(name) && !self.syntax.lost.module {
                self.findings.report(
                    &codes::UNUSED_MODULE,
                    range,
                    format!("the module `{name}` is never instantiated"),
                );
            }
        }
    }

    fn warn_of_blocked_actions(&mut self, system: &[Part]) {
        let mut sides: Vec<Mentions> = Vec::new();
        for part in system {
            let mentions = match part {
                Part::Instance(name, _) => {
                    let module = self
                        .model
                        .module_ids
                        .get(name.text)
                        .map(|module| &self.model.modules[*module]);
                    module.map(|module| module.mentions.iter().copied().collect())
                }
                Part::Join(actions) => {
                    let (right, left) = (sides.pop().flatten(), sides.pop().flatten());
                    left.zip(right).map(|(left, right)| {
                        actions
                            .iter()
                            .flatten()
                            .for_each(|name| self.warn_if_blocked(*name, &left, &right));
                        let (mut larger, smaller) = if left.len() < right.len() {
                            (right, left)
                        } else {
                            (left, right)
                        };
                        larger.extend(smaller);
                        larger
                    })
                }
            };
            sides.push(mentions);
        }
    }

    fn warn_if_blocked(
        &mut self,
        name: Name,
        left: &FxHashSet<ActionId>,
        right: &FxHashSet<ActionId>,
    ) {
        let Some(action) = self.model.actions.get_index_of(name.text) else {
            return;
        };
        let problem = match (left.contains(&action), right.contains(&action)) {
            _ if self.may_be_used(name.text) => return,
            (true, true) => return,
            (true, false) => "the right side never uses it",
            (false, true) => "the left side never uses it",
            (false, false) => "neither side uses it",
        };
        let warning = Diagnostic::new(
            &codes::BLOCKED_ACTION,
            name.range,
            format!("the action `{}` is blocked here: {problem}", name.text),
        );
        self.findings
            .diagnostics
            .push(warning.with_fix(self.removal(name)));
    }
}
