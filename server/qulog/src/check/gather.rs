//! Finds which rules belong to which declaration, and reports those that fit none or stand apart.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::declare::HOOKS;
use super::model::ItemId;
use super::{DefinitionId, Environment, Located, Model, Sort};
use crate::codes;
use crate::syntax::ast::{Body, Constant, Expr, ExprKind, ItemKind, Rule};

/// After so many errors, near names are no longer looked for.
const MOST_SUGGESTIONS: usize = 100;

#[derive(Default)]
struct Gathering {
    /// The definition that the item before this one is a rule of.
    previous: Option<DefinitionId>,
    /// The definitions whose rules have been found to stand apart.
    scattered: FxHashSet<DefinitionId>,
    /// The definitions that have a rule with a syntax error.
    with_broken_rule: FxHashSet<DefinitionId>,
}

impl Model {
    pub(super) fn gather_rules(&mut self) {
        let mut gathering = Gathering::default();
        for (unit, syntax) in self
            .units
            .clone()
            .into_iter()
            .map(|unit| unit.syntax)
            .enumerate()
        {
            gathering.previous = None;
            for (position, placed) in syntax.items.iter().enumerate() {
                match (&placed.item.damage, &placed.item.kind) {
                    // A broken item may be anything, so the rules around it are not apart.
                    (Some(damage), _) => {
                        let head = damage
                            .head
                            .as_ref()
                            .and_then(|head| self.environment.find(head));
                        gathering.with_broken_rule.extend(head);
                    }
                    (None, ItemKind::Rule(rule)) => {
                        self.gather_rule(rule, (unit, position), &mut gathering)
                    }
                    (None, _) => gathering.previous = None,
                }
            }
        }
        self.warn_of_missing_rules(&gathering);
    }

    fn gather_rule(&mut self, rule: &Rule, id: ItemId, gathering: &mut Gathering) {
        let name = &rule.name;
        let own = self.environment.find(&name.text);
        // A rule with no fitting declaration may be a misspelt one of those around it.
        if self.environment.doubtful.contains(&name.text) || self.notes.misfits.contains(&name.text)
        {
            return;
        }
        if let Some(error) = self.misfit(rule, own, self.item(id)) {
            self.notes.misfits.insert(name.text.clone());
            return self.diagnostics.push((id.0, error));
        }
        let Some(own) = own else { return };
        let follows_its_own = gathering.previous.replace(own) == Some(own);
        let earlier = self.rules[own].last().copied();
        self.rules[own].push(id);
        match earlier {
            None if rule.lists.len() > 1 => {
                _ = self.notes.lists.insert(name.text.clone(), rule.lists.len())
            }
            Some(earlier) if !follows_its_own && gathering.scattered.insert(own) => {
                let message = format!("this rule for `{}` stands apart from the others", name.text);
                let error =
                    Diagnostic::new(&codes::SCATTERED, name.range + self.item(id).start, message)
                        .with_help("the rules or facts of one name must stand together");
                let earlier = self.item(earlier);
                let error =
                    self.with_place(error, earlier, earlier.item.range(), "the rule before it");
                self.diagnostics.push((id.0, error));
            }
            _ => {}
        }
    }

    /// Why the name in a rule's head cannot have that rule.
    fn misfit(
        &self,
        rule: &Rule,
        id: Option<DefinitionId>,
        item: Located<'_>,
    ) -> Option<Diagnostic> {
        let (text, range) = (&*rule.name.text, rule.name.range + item.start);
        let definition = id.map(|id| &self.environment.definitions[id]);
        if definition.map_or_else(
            || Environment::is_taken_by_language(text),
            |found| found.is_builtin() && item.unit > 0 && !HOOKS.contains(&text),
        ) {
            let message = format!("`{text}` is the name of a built-in, and cannot have rules");
            return Some(
                Diagnostic::new(&codes::DUPLICATE, range, message).with_help("choose another name"),
            );
        }
        let Some(definition) = definition else {
            return Some(self.undeclared(rule, item).moved(item.start));
        };
        let sort = definition.code().map(|code| code.sort);
        let is_fact = rule.guard.is_none() && matches!(rule.body, Body::Relation(None));
        let (message, help) = match sort {
            Some(sort) if sort.is_belief() && is_fact => return None,
            Some(sort) if sort.is_belief() => (
                format!("`{text}` is a belief, which has facts but no rules"),
                "declare it with `rel` to give it rules",
            ),
            Some(Sort::Function) if rule.lists.len() > 1 => return None,
            Some(sort) if sort == rule_sort(rule) => return None,
            _ => (
                format!(
                    "`{text}` is {}, but this is a rule of {}",
                    definition.noun(),
                    rule_sort(rule).noun()
                ),
                "a relation's rules have `<=`, a function's `->`, and an action's `~>`",
            ),
        };
        let error = Diagnostic::new(&codes::WRONG_KIND, range, message).with_help(help);
        Some(self.with_place(
            error,
            self.home(definition),
            definition.name_range,
            "declared here",
        ))
    }

    fn undeclared(&self, rule: &Rule, item: Located<'_>) -> Diagnostic {
        let name = &rule.name;
        let declaration = guess_declaration(rule, &item.item.text[name.range]);
        let line_end = simlens_base::text::line_end(&self.units[item.unit].syntax.text);
        let insertion = TextEdit::replace(
            TextRange::empty(name.range.start()),
            format!("{declaration}{line_end}"),
        );
        let error = Diagnostic::new(
            &codes::UNDECLARED,
            name.range,
            format!("`{}` has rules but no declaration", name.text),
        );
        let declared = self
            .environment
            .visible()
            .filter(|definition| !definition.is_builtin() && definition.code().is_some());
        let searches = self.diagnostics.len() < MOST_SUGGESTIONS;
        let near = searches.then(|| {
            simlens_base::nearest(&name.text, declared.map(|definition| &*definition.name))
        });
        error
            .with_help(format!(
                "declare it, as in `{}`",
                crate::excerpt(&declaration)
            ))
            .with_suggestion(near.flatten())
            .with_fix(Fix::new(format!("Declare `{}`", name.text), [insertion]))
    }

    fn warn_of_missing_rules(&mut self, gathering: &Gathering) {
        let environment = self.environment.clone();
        for (id, definition) in environment.definitions.iter().enumerate() {
            let needs_rules = definition.code().is_some_and(|code| {
                matches!(
                    code.sort,
                    Sort::Function | Sort::Relation | Sort::Action | Sort::Procedure
                )
            });
            let name = &definition.name;
            let may_have_rules = || {
                self.has_rules(id)
                    || gathering.with_broken_rule.contains(&id)
                    || environment.doubtful.contains(name)
                    || self.notes.misfits.contains(name)
            };
            if needs_rules && !definition.is_builtin() && !may_have_rules() {
                let range = definition.name_range + self.home(definition).start;
                let warning =
                    Diagnostic::new(&codes::NO_RULES, range, environment.lack_of_rules(name));
                self.diagnostics.push((
                    definition.unit,
                    warning.with_help("calling it is a run-time error"),
                ));
            }
        }
    }
}

impl Environment {
    /// What is said of code without rules, before the run and when it is called.
    pub fn lack_of_rules(&self, name: &str) -> String {
        let reason = if self.skips_prolog {
            "; they may be in the Prolog file of `pconsult`, which is skipped"
        } else {
            ""
        };
        format!("`{name}` is declared but has no rules{reason}")
    }
}

pub(super) fn rule_sort(rule: &Rule) -> Sort {
    match rule.body {
        Body::Relation(_) => Sort::Relation,
        Body::Function(_) => Sort::Function,
        Body::Action(_) => Sort::Action,
        Body::Procedure(_) => Sort::Procedure,
    }
}

fn guess_declaration(rule: &Rule, name: &str) -> String {
    let is_fact = matches!(rule.body, Body::Relation(None));
    let mut declaration = String::new();
    for (position, list) in rule.lists.iter().enumerate() {
        let is_last = position + 1 == rule.lists.len();
        let keyword = if is_last {
            rule_sort(rule).keyword()
        } else {
            "fun"
        };
        let guess = |argument: &Expr| {
            let is_output = is_last && is_fact && matches!(argument.kind, ExprKind::Constant(_));
            format!(
                "{}{}",
                if is_output { "?" } else { "" },
                guess_type(argument)
            )
        };
        let types = list.iter().map(guess).collect::<Vec<_>>().join(", ");
        declaration += &if position == 0 {
            format!("{keyword} {name}({types})")
        } else {
            format!(" -> {keyword}({types})")
        };
    }
    match &rule.body {
        Body::Function(result) => format!("{declaration} -> {}", guess_type(result)),
        _ => declaration,
    }
}

fn guess_type(value: &Expr) -> &'static str {
    match &value.kind {
        ExprKind::Constant(Constant::Atom(_)) => "atom",
        ExprKind::Constant(Constant::String(_)) => "string",
        ExprKind::Constant(Constant::Integer(_)) => "int",
        ExprKind::Constant(Constant::Float(_)) => "num",
        ExprKind::List(..) => "list(term)",
        _ => "term",
    }
}
