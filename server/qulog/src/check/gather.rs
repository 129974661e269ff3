//! Finds which rules belong to which declaration.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::declare::{Declaring, HOOKS};
use super::{Environment, Meaning, Sort, Unit};
use crate::codes;
use crate::syntax::ast::{Body, Constant, Expr, ExprKind, ItemKind, Rule, Word};

impl Declaring<'_> {
    pub fn gather_rules(&mut self, unit: &Unit) {
        // A broken item may be anything, so the rules around it are not apart.
        let mut previous: Option<&Word> = None;
        for (position, item) in unit.module.items.iter().enumerate() {
            match &item.kind {
                ItemKind::Rule(rule) => {
                    self.gather_rule(rule, position, previous == Some(&rule.name.text));
                    previous = Some(&rule.name.text);
                }
                ItemKind::Broken {
                    head: Some(name), ..
                } => {
                    if let Some(rules) = self.rules_of(&name.text) {
                        rules.push((usize::MAX, 0));
                        previous = Some(&name.text);
                    }
                }
                ItemKind::Broken { .. } => {}
                _ => previous = None,
            }
        }
    }

    fn rules_of(&mut self, name: &str) -> Option<&mut Vec<(usize, usize)>> {
        let id = self.environment.find(name)?;
        match &mut self.environment.definitions[id].meaning {
            Meaning::Code(code) => Some(&mut code.rules),
            Meaning::Type { .. } => None,
        }
    }

    fn gather_rule(&mut self, rule: &Rule, position: usize, follows_its_own: bool) {
        let name = &rule.name;
        if self.environment.doubtful.contains(&name.text) {
            return;
        }
        if let Some(error) = self.misfit(rule) {
            self.environment.doubtful.insert(name.text.clone());
            return self.report(error);
        }
        let unit = self.unit;
        let Some(rules) = self.rules_of(&name.text) else {
            return;
        };
        let earlier = rules
            .iter()
            .rev()
            .find(|(unit, _)| *unit != usize::MAX)
            .copied();
        rules.push((unit, position));
        if let Some(earlier) =
            earlier.filter(|_| !follows_its_own && self.scattered.insert(name.text.clone()))
        {
            let message = format!("this rule for `{}` stands apart from the others", name.text);
            let error = Diagnostic::new(&codes::SCATTERED, name.range, message)
                .with_help("the rules or facts of one name must stand together");
            let range = self.environment.item(earlier).range;
            self.report(self.with_place(error, earlier.0, range, "the rule before it"));
        }
    }

    /// Why the name in a rule's head cannot have that rule.
    fn misfit(&self, rule: &Rule) -> Option<Diagnostic> {
        let (text, range) = (&*rule.name.text, rule.name.range);
        let definition = self.environment.definition(text);
        if definition.map_or_else(
            || Environment::is_taken_by_language(text),
            |found| found.is_builtin() && self.unit > 0 && !HOOKS.contains(&text),
        ) {
            let message = format!("`{text}` is the name of a built-in, and cannot have rules");
            return Some(
                Diagnostic::new(&codes::DUPLICATE, range, message).with_help("choose another name"),
            );
        }
        let Some(definition) = definition else {
            return Some(self.undeclared(rule));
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
            definition.unit,
            definition.name_range,
            "declared here",
        ))
    }

    fn undeclared(&self, rule: &Rule) -> Diagnostic {
        let (name, text) = (&rule.name, &self.environment.units[self.unit].text);
        let declaration = guess_declaration(rule, &text[name.range]);
        let line_end = simlens_base::text::line_end(text);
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
        let searches = self.environment.diagnostics.len() < 100;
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

    pub fn warn_of_missing_rules(&mut self) {
        let environment = &mut self.environment;
        for definition in &mut environment.definitions {
            let Meaning::Code(code) = &mut definition.meaning else {
                continue;
            };
            let needs_rules = matches!(
                code.sort,
                Sort::Function | Sort::Relation | Sort::Action | Sort::Procedure
            );
            if needs_rules
                && code.rules.is_empty()
                && definition.unit > 0
                && !environment.doubtful.contains(&definition.name)
            {
                let warning = Diagnostic::new(
                    &codes::NO_RULES,
                    definition.name_range,
                    format!("`{}` is declared but has no rules", definition.name),
                );
                environment.diagnostics.push((
                    definition.unit,
                    warning.with_help("calling it is a run-time error"),
                ));
            }
            code.rules.retain(|(unit, _)| *unit != usize::MAX);
        }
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
