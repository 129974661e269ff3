//! Checks rules, systems and targets.

use simlens_base::{Access, Diagnostic, TextRange};
use simlens_sim::words::counted;

use super::Checker;
use super::names::Context;
use super::typing::{Typing, all_checked};
use crate::codes;
use crate::model::{
    Branch, Condition, Creation, DEFAULT_STEPS, Effect, Group, Join, ModuleId, Number, Part, Rule,
    Target, TargetKind, Update, exact, instances,
};
use crate::syntax::ast::{self, Expression, Horizon, Name, Owner, Path};
use crate::syntax::tokens::single_spaced;

impl Checker<'_> {
    pub(super) fn check_rules(&mut self, module: ModuleId) {
        let written = &self.syntax.modules[module].rules;
        let mut typing = self.typing(Context::Rule(module));
        let mut groups = 0;
        let rules: Vec<_> = written
            .iter()
            .filter_map(|rule| typing.rule(module, rule, &mut groups))
            .collect();
        let reads = sorted_set(typing.reads.into_iter());
        let module = &mut self.model.modules[module];
        module.reads = reads;
        module.mentions = sorted_set(rules.iter().map(|rule| rule.action));
        module.rules = rules;
    }

    pub(super) fn check_targets(&mut self) {
        let (syntax, subject) = (self.syntax, self.model.subject);
        let mut targets: Vec<_> = syntax
            .targets
            .iter()
            .map(|target| self.typing(Context::Target(subject)).target(target))
            .collect();
        for (id, module) in syntax.modules.iter().enumerate() {
            for written in &module.targets {
                let target = self.typing(Context::Target(Some(id))).target(written);
                if module.is_subject {
                    targets.push(target);
                } else if subject.is_some() {
                    let message = format!(
                        "this target is ignored, because `{}` is not the subject",
                        module.name.text
                    );
                    self.findings
                        .report(&codes::IGNORED_TARGET, written.range, message);
                }
            }
        }
        targets.sort_by_key(|target| target.range.start());
        self.model.targets = targets;
    }

    pub(super) fn mark_dynamic_modules(&mut self) {
        let mut dynamic = Vec::new();
        for update in self
            .model
            .modules
            .iter()
            .flat_map(|module| module.updates())
        {
            match &update.effect {
                Effect::Add(parts) => {
                    dynamic.extend(instances(parts).map(|creation| creation.module))
                }
                Effect::Remove(module, _) => dynamic.push(*module),
                Effect::Assign(..) => {}
            }
        }
        for module in dynamic {
            self.model.modules[module].is_dynamic = true;
        }
    }
}

impl<'a> Typing<'a> {
    fn rule(
        &mut self,
        module: ModuleId,
        rule: &'a ast::Rule<'a>,
        count: &mut usize,
    ) -> Option<Rule> {
        let condition = self.condition_or_stand_in(&rule.condition);
        let action = self.action(rule.action);
        let group = |branches: &'a Vec<ast::Branch<'a>>| {
            *count += 1;
            Group {
                number: *count,
                branches: branches
                    .iter()
                    .map(|branch| self.branch(module, branch))
                    .collect(),
            }
        };
        let groups = rule.groups.iter().map(group).collect();
        Some(Rule {
            range: rule.range,
            condition,
            action: action?,
            groups,
        })
    }

    fn condition_or_stand_in(&mut self, expression: &'a Expression<'a>) -> Condition {
        self.condition(expression)
            .unwrap_or(Condition::Constant(false))
    }

    fn branch(&mut self, module: ModuleId, branch: &'a ast::Branch<'a>) -> Branch {
        let weight_range = branch.weight.range;
        let weight = self.number(&branch.weight, "a weight");
        let negative = weight
            .as_ref()
            .and_then(Number::constant)
            .filter(|weight| *weight < 0.into());
        if let Some(weight) = negative {
            let name = &self.model.modules[module].name;
            let message = format!(
                "a weight cannot be below 0, but this one in `{name}` is {}",
                exact::show(weight)
            );
            self.findings
                .report(&codes::NEGATIVE_WEIGHT, weight_range, message);
        }
        let guard = branch
            .guard
            .as_ref()
            .map(|guard| self.condition_or_stand_in(guard));
        let updates = branch
            .updates
            .iter()
            .filter_map(|update| self.update(module, update))
            .collect();
        match weight.filter(|_| negative.is_none()) {
            Some(weight) => Branch {
                weight,
                weight_range,
                guard,
                updates,
            },
            // With a guard, no hover claims to know the probabilities of the group.
            None => Branch {
                weight: Number::Int(0),
                weight_range,
                guard: Some(Condition::Constant(false)),
                updates,
            },
        }
    }

    fn update(&mut self, module: ModuleId, update: &'a ast::Update<'a>) -> Option<Update> {
        let (range, effect) = match update {
            ast::Update::Assign(range, path, value) => {
                (range, self.assignment(module, path, value)?)
            }
            ast::Update::Add(range, parts) => (range, Effect::Add(self.system(parts))),
            ast::Update::Remove(range, selection) => {
                let (module, condition) = self.selection(selection)?;
                (range, Effect::Remove(module, condition))
            }
        };
        Some(Update {
            range: *range,
            effect,
        })
    }

    fn assignment(
        &mut self,
        module: ModuleId,
        path: &Path,
        value: &'a Expression<'a>,
    ) -> Option<Effect> {
        let name = path.variable;
        if let Owner::Named(owner) = path.owner {
            let message = format!(
                "cannot assign to `{}.{}`: an instance changes only its own variables",
                owner.text, name.text
            );
            let error = Diagnostic::new(
                &codes::FOREIGN_ASSIGNMENT,
                owner.range.cover(name.range),
                message,
            );
            self.findings.diagnostics.push(error.with_help(format!(
                "its own are written `{0}` or `this.{0}`",
                name.text
            )));
            return None;
        }
        let variables = &self.model.modules[module].variables;
        let term = match variables.get(name.text) {
            Some(variable) => self.value(value, name.text, variable.kind),
            None => self.term(value).inspect(|term| self.wanted = term.kind()),
        };
        Some(Effect::Assign(
            self.variable(module, name, Access::Write)?,
            term?,
        ))
    }

    /// An unknown module is left out, so the result of faulty text is only a list of instances.
    pub fn system(&mut self, parts: &'a [ast::Part<'a>]) -> Vec<Part<Creation>> {
        let part = |part: &'a ast::Part<'a>| match part {
            ast::Part::Instance(name, arguments) => {
                self.creation(*name, arguments).map(Part::Instance)
            }
            ast::Part::Join(None) => Some(Part::Join(Join::Shared)),
            ast::Part::Join(Some(names)) => {
                let actions = sorted_set(names.iter().filter_map(|name| self.action(*name)));
                Some(Part::Join(Join::On(actions.into())))
            }
        };
        parts.iter().filter_map(part).collect()
    }

    fn creation(&mut self, name: Name, arguments: &'a [Expression<'a>]) -> Option<Creation> {
        let module = self.module(name, Access::Call)?;
        let variables = &self.model.modules[module].variables;
        let is_whole = self.lost.declarations.is_empty();
        if let Some((extra, last)) = arguments
            .get(variables.len())
            .zip(arguments.last())
            .filter(|_| is_whole)
        {
            let (has, given) = (
                counted(variables.len(), "variable"),
                counted(arguments.len(), "argument"),
            );
            let message = format!("`{}` has {has}, but is given {given}", name.text);
            self.findings.report(
                &codes::ARGUMENT_COUNT,
                extra.range.cover(last.range),
                message,
            );
        }
        let pairs = arguments.iter().zip(variables).enumerate();
        let arguments = all_checked(pairs.map(|(index, (argument, (name, variable)))| {
            self.findings
                .arguments
                .push((argument.range, module, index));
            Some((self.value(argument, name, variable.kind)?, argument.range))
        }));
        Some(Creation {
            module,
            arguments: arguments.unwrap_or_default(),
        })
    }

    fn target(&mut self, target: &'a ast::Target<'a>) -> Target {
        let condition = self.condition_or_stand_in(&target.condition);
        let steps = match target.horizon {
            Horizon::Default => Some(DEFAULT_STEPS),
            Horizon::Within(steps) => Some(self.steps(steps)),
            Horizon::Unbounded => None,
        };
        let written: TextRange = target.kind_range.cover(target.condition.range);
        Target {
            range: target.range,
            kind: target.kind,
            kind_range: target.kind_range,
            text: single_spaced(&self.text[written]),
            decided: if target.kind == TargetKind::Always {
                condition.negated()
            } else {
                condition
            },
            steps,
        }
    }

    fn steps(&mut self, steps: Name) -> u64 {
        steps.text.parse().unwrap_or_else(|_| {
            let message = format!(
                "`within` takes a whole number of steps that fits 64 bits, not {}",
                self.quote(steps.range)
            );
            self.findings.report(&codes::NUMBER, steps.range, message);
            DEFAULT_STEPS
        })
    }
}

fn sorted_set<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
