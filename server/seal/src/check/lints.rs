//! What can be judged only beside the whole model: how many instances a module has, and what can
//! never take part in a run.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use super::Checker;
use super::findings::Fact;
use super::outline::select;
use crate::codes;
use crate::model::ActionId;
use crate::syntax::PlacedItem;
use crate::syntax::ast::{Name, Part};

/// The actions that the rules of one side of an operator have; `None` if a module is unknown.
type Mentions = Option<FxHashSet<ActionId>>;

impl Checker<'_> {
    pub(super) fn lint(&mut self) {
        self.warn_of_unused_actions();
        self.warn_of_unused_modules();
        for written in select!(self.syntax.items, Environment) {
            self.warn_of_blocked_actions(&written.parts, written.placed);
        }
        for written in select!(self.syntax.items, Rule) {
            for system in written.systems() {
                self.warn_of_blocked_actions(system, written.placed);
            }
        }
    }

    /// Refuses `Module.x` where the module has not exactly one instance, and warns of quantifiers
    /// that have none to range over.
    pub(super) fn check_instance_counts(&mut self) {
        if !self.knows_instances || self.model.subject.is_none() {
            return;
        }
        let modules = &self.model.modules;
        let (mut counts, mut is_added) = (vec![0usize; modules.len()], vec![false; modules.len()]);
        self.model
            .initial_modules()
            .for_each(|module| counts[module] += 1);
        for (fact, asker) in &self.deferred {
            if let (Fact::Creates(module), Some(_)) = (fact, asker) {
                is_added[*module] = true;
            }
        }
        // A formula is looked at for each module that uses it, and may suit some of them.
        let mut seen = FxHashSet::default();
        for (fact, asker) in &self.deferred {
            let found = match (fact, *asker) {
                (Fact::NamesSoleInstance(sole), _)
                    if counts[sole.module] != 1 || modules[sole.module].is_dynamic =>
                {
                    sole.error(&self.declarations, *asker)
                }
                (&Fact::Quantifies(range, module), Some(asker))
                    if counts[module] == usize::from(asker == module)
                        && !is_added[module]
                        && (counts[asker] > 0 || is_added[asker])
                        && !self.may_be_used(&modules[module].name) =>
                {
                    no_instance(range, &modules[module].name, asker == module)
                }
                _ => continue,
            };
            self.findings
                .diagnostics
                .extend(seen.insert(found.range).then_some(found));
        }
    }

    fn may_be_used(&self, name: &str) -> bool {
        self.outline.lost.uses.contains(name)
    }

    fn warn_of_unused_actions(&mut self) {
        let modules = self.model.modules.iter();
        let used: FxHashSet<_> = modules
            .flat_map(|module| module.mentions.iter().copied())
            .collect();
        for list in select!(self.syntax.items, Actions) {
            for name in list.names.iter().map(|name| list.placed_name(name)) {
                let Some((action, _, first)) = self.model.actions.get_full(&name.text) else {
                    continue;
                };
                if *first == name.range && !used.contains(&action) && !self.may_be_used(&name.text)
                {
                    let message = format!("no rule uses the action `{}`", name.text);
                    let warning = Diagnostic::new(&codes::UNUSED_ACTION, name.range, message);
                    self.findings
                        .diagnostics
                        .push(warning.with_fix(self.removal(&name)));
                }
            }
        }
    }

    /// Takes a name out of a list, with the comma after it.
    fn removal(&self, name: &Name) -> Fix {
        let text = &*self.syntax.text;
        let rest = &text[usize::from(name.range.end())..];
        let after = rest.trim_start_matches(' ');
        let after = after
            .strip_prefix(',')
            .unwrap_or(after)
            .trim_start_matches(' ');
        let end = TextSize::of(text) - TextSize::of(after);
        Fix::new(
            format!("Remove `{}`", name.text),
            [TextEdit::delete(TextRange::new(name.range.start(), end))],
        )
    }

    fn warn_of_unused_modules(&mut self) {
        let has_environment = select!(self.syntax.items, Environment).next().is_some();
        if !has_environment || self.model.subject.is_none() || self.outline.lost.module {
            return;
        }
        let created = self.deferred.iter().filter_map(|(fact, _)| match fact {
            Fact::Creates(module) => Some(*module),
            _ => None,
        });
        let created: FxHashSet<_> = created.collect();
        for group in self
            .outline
            .modules
            .iter()
            .filter(|group| !group.head.is_subject)
        {
            let name = group.name();
            if !created.contains(&self.model.module_ids[name]) && !self.may_be_used(name) {
                let message = format!("the module `{name}` is never instantiated");
                self.findings
                    .report(&codes::UNUSED_MODULE, group.name_range(), message);
            }
        }
    }

    /// Gives the actions that the whole system mentions.
    fn warn_of_blocked_actions(&mut self, system: &[Part], placed: &PlacedItem) -> Mentions {
        let mut sides: Vec<Mentions> = Vec::new();
        for part in system {
            let warn = |this: &mut Self,
                        actions: &Option<Vec<Name>>,
                        left: &FxHashSet<_>,
                        right: &FxHashSet<_>| {
                for name in actions.iter().flatten() {
                    let range = name.range + placed.range.start();
                    this.warn_if_blocked(
                        &Name {
                            range,
                            ..name.clone()
                        },
                        left,
                        right,
                    );
                }
            };
            let mentions = match part {
                Part::Instance(name, _) => (self.model.module_ids.get(&name.text)).map(|module| {
                    self.model.modules[*module]
                        .mentions
                        .iter()
                        .copied()
                        .collect()
                }),
                Part::Copies(copies) => (self.warn_of_blocked_actions(&copies.body, placed))
                    .inspect(|each| warn(self, &copies.actions, each, each)),
                Part::Join(actions) => {
                    let (right, left) = (sides.pop().flatten(), sides.pop().flatten());
                    left.zip(right).map(|(left, right)| {
                        warn(self, actions, &left, &right);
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
        sides.pop().flatten()
    }

    fn warn_if_blocked(
        &mut self,
        name: &Name,
        left: &FxHashSet<ActionId>,
        right: &FxHashSet<ActionId>,
    ) {
        let Some(action) = self.model.actions.get_index_of(&name.text) else {
            return;
        };
        let problem = match (left.contains(&action), right.contains(&action)) {
            _ if self.may_be_used(&name.text) => return,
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

/// `is_own` says that the one instance of the module is the one that asks.
fn no_instance(range: TextRange, module: &str, is_own: bool) -> Diagnostic {
    let (other, help) = if is_own {
        (
            " other",
            "a quantifier leaves out the instance that asks; name its own variables directly",
        )
    } else {
        (
            "",
            "over no instance, `exists` is false, `forall` is true, and a count or a sum is 0",
        )
    };
    let message =
        format!("this ranges over nothing: there is never any{other} instance of `{module}`");
    Diagnostic::new(&codes::NO_INSTANCE, range, message).with_help(help)
}
