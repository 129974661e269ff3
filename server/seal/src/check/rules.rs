//! Checks rules.

use simlens_base::{Access, Diagnostic};

use super::findings::Fact;
use super::typing::Typing;
use crate::codes;
use crate::model::big::{self, Big, Scaled};
use crate::model::{Branch, Condition, Effect, Group, ModuleId, Number, Rule, Update, exact};
use crate::syntax::ast::{self, Definition, Expression, Item, Owner, Path};

impl Typing<'_> {
    /// The rules of an item of `module`. `groups` counts the module's groups so far.
    pub fn rules(&mut self, module: ModuleId, item: &Item, groups: &mut usize) -> Vec<Rule> {
        let rules = item
            .definitions
            .iter()
            .filter_map(|definition| match definition {
                Definition::Rule(rule) => self.rule(module, rule, groups),
                _ => None,
            });
        rules.collect()
    }

    fn rule(&mut self, module: ModuleId, rule: &ast::Rule, count: &mut usize) -> Option<Rule> {
        let condition = self.condition_or_stand_in(&rule.condition);
        let action = self.action(&rule.action);
        self.findings.facts.extend(action.map(Fact::Mentions));
        let group = |written: &Vec<ast::Branch>| {
            *count += 1;
            let branches: Vec<_> = written.iter().map(|one| self.branch(module, one)).collect();
            self.note_probabilities(written, &branches);
            Group {
                number: *count,
                branches,
            }
        };
        let groups = rule.groups.iter().map(group).collect();
        Some(Rule {
            range: self.site(rule.range),
            condition,
            action: action?,
            groups,
        })
    }

    /// For hovers, if the weights are constant and there are no guards.
    fn note_probabilities(&mut self, written: &[ast::Branch], branches: &[Branch]) {
        let weight = |branch: &Branch| match (&branch.guard, &branch.weight) {
            (None, Number::Int(value)) => Some(*value as f64),
            (None, Number::Float(value)) => Some(exact::to_double(*value)),
            (None, Number::Long(long)) => Some(Scaled::to_double(long.scaled)),
            _ => None,
        };
        let sum = branches.iter().map(weight).sum::<Option<f64>>();
        let Some(sum) = sum.filter(|sum| sum.is_finite()) else {
            return;
        };
        for (written, own) in written.iter().zip(branches.iter().filter_map(weight)) {
            let share = if sum > 0.0 { own / sum } else { 0.0 };
            self.findings.weights.push((written.weight.range, share));
        }
    }

    pub fn condition_or_stand_in(&mut self, expression: &Expression) -> Condition {
        self.condition(expression)
            .unwrap_or(Condition::Constant(false))
    }

    /// A weight or a reward. `Err` has the text of its value if that is a constant below 0.
    pub fn amount(
        &mut self,
        expression: &Expression,
        role: &str,
    ) -> Option<Result<Number, String>> {
        let number = self.in_real(|typing| typing.number(expression, role))?;
        if matches!(number, Number::Int(0..)) {
            return Some(Ok(number));
        }
        let negative = number.literal().filter(|value| *value < Big::default());
        Some(negative.map_or(Ok(number), |value| Err(big::show(&value))))
    }

    fn branch(&mut self, module: ModuleId, branch: &ast::Branch) -> Branch {
        let weight = self.amount(&branch.weight, "a weight");
        if let Some(Err(value)) = &weight {
            let name = &self.declarations.modules[module].name;
            let message =
                format!("a weight cannot be below 0, but this one in `{name}` is {value}");
            self.findings
                .report(&codes::NEGATIVE_WEIGHT, branch.weight.range, message);
        }
        let guard = (branch.guard.as_ref()).map(|guard| self.condition_or_stand_in(guard));
        let updates = branch
            .updates
            .iter()
            .filter_map(|update| self.update(module, update));
        let updates = updates.collect();
        let (weight, guard) = match weight {
            Some(Ok(weight)) => (weight, guard),
            // With a guard, no hover claims to know the probabilities of the group.
            _ => (Number::Int(0), Some(Condition::Constant(false))),
        };
        Branch {
            weight,
            weight_range: self.site(branch.weight.range),
            guard,
            updates,
        }
    }

    fn update(&mut self, module: ModuleId, update: &ast::Update) -> Option<Update> {
        let (range, effect) = match update {
            ast::Update::Assign(range, path, value) => {
                (range, self.assignment(module, path, value)?)
            }
            ast::Update::Add(range, parts) => (range, Effect::Add(self.system(parts))),
            ast::Update::Remove(range, selection) => {
                let (module, condition) =
                    self.selection(selection, |typing| typing.condition(&selection.body))?;
                self.findings.facts.push(Fact::Removes(module));
                (range, Effect::Remove(module, condition))
            }
        };
        Some(Update {
            range: self.site(*range),
            effect,
        })
    }

    fn assignment(&mut self, module: ModuleId, path: &Path, value: &Expression) -> Option<Effect> {
        let (name, declarations) = (&path.variable, self.declarations);
        let variable = declarations.modules[module].variables.get(&name.text);
        let term = match variable
            .filter(|variable| !variable.is_guessed && !matches!(path.owner, Owner::Named(_)))
        {
            Some(variable) => self.value(value, &name.text, variable.kind),
            None => self.term(value).inspect(|term| self.wanted = term.kind()),
        };
        let is_value = declarations.constants.contains_key(&name.text)
            || declarations.formulas.contains_key(&name.text);
        let (range, written) = match &path.owner {
            Owner::Named(owner) => (
                owner.range.cover(name.range),
                format!("{}.{}", owner.text, name.text),
            ),
            _ if is_value && variable.is_none() => (name.range, name.text.clone()),
            _ => {
                return Some(Effect::Assign(
                    self.variable(module, name, Access::Write)?,
                    term?,
                ));
            }
        };
        let message =
            format!("cannot assign to `{written}`: an instance changes only its own variables");
        let error = Diagnostic::new(&codes::FOREIGN_ASSIGNMENT, range, message);
        self.findings.diagnostics.push(match path.owner {
            Owner::Named(_) => error.with_help(format!(
                "its own are written `{0}` or `this.{0}`",
                name.text
            )),
            _ => error.with_help("a constant or a formula is no part of the state"),
        });
        None
    }
}
