//! Checks targets and rewards.

use std::sync::Arc;

use simlens_base::{Access, Diagnostic, TextRange};

use super::Checker;
use super::findings::{Referent, UnknownKind};
use super::names::Context;
use super::outline::{Group, select};
use super::typing::Typing;
use crate::codes;
use crate::model::big::{Big, Scaled};
use crate::model::{
    Condition, DEFAULT_STEPS, Extreme, Requirement, Reward, RewardItem, STEPS_REWARD, Target,
    TargetKind,
};
use crate::syntax::ast::{self, Expression, ExpressionKind, Horizon, Name};
use crate::syntax::tokens::single_spaced;

impl Checker<'_> {
    pub(super) fn check_targets(&mut self) {
        let (outline, subject) = (self.outline, self.model.subject);
        let mut rewards = Vec::new();
        for group in &outline.rewards {
            let reward = Arc::new(self.check_reward(group));
            // A second one of a name has not been declared.
            let is_declared =
                self.declarations.rewards.get_index_of(group.name()) == Some(rewards.len());
            rewards.extend(is_declared.then_some(reward));
        }
        for written in select!(self.syntax.items, Target) {
            let start = written.placed.range.start();
            let module = (written.placed.parent).map(|_| {
                outline
                    .modules
                    .partition_point(|module| module.range().start() <= start)
                    - 1
            });
            let context = Context::Target(module.or(subject));
            let target = self.typed(written.placed, context, |typing| {
                typing.target(&written, &rewards)
            });
            match module.map(|module| &outline.modules[module]) {
                Some(module) if !module.head.is_subject => {
                    let message = format!(
                        "this target is ignored, because `{}` is not the subject",
                        module.name()
                    );
                    if subject.is_some() {
                        self.findings
                            .report(&codes::IGNORED_TARGET, target.range, message);
                    }
                }
                _ => self.model.targets.push(target),
            }
        }
    }

    fn check_reward(&mut self, group: &Group) -> Reward {
        let mut reward = Reward {
            name: group.name().into(),
            items: Vec::new(),
        };
        for written in select!(group.members, RewardItem) {
            let context = Context::Target(self.model.subject);
            let item = self.typed(written.placed, context, |typing| {
                typing.reward_item(&written, &reward)
            });
            reward.items.extend(item);
        }
        reward
    }
}

impl Typing<'_> {
    fn reward_item(&mut self, item: &ast::RewardItem, reward: &Reward) -> Option<RewardItem> {
        let action = item.action.as_ref().map(|action| self.action(action));
        let condition = self.condition_or_stand_in(&item.condition);
        let value = match self.amount(&item.value, "a reward")? {
            Ok(value) => value,
            Err(value) => {
                let message = reward.negative_message(&value);
                self.findings
                    .report(&codes::NEGATIVE_REWARD, item.value.range, message);
                return None;
            }
        };
        Some(RewardItem {
            action: action.map_or(Some(None), |action| action.map(Some))?,
            condition,
            value,
            value_range: self.site(item.value.range),
        })
    }

    /// `rewards` are the declared ones, in order.
    fn target(&mut self, target: &ast::Target, rewards: &[Arc<Reward>]) -> Target {
        self.check_clauses(target);
        let reward = target
            .reward
            .as_ref()
            .map(|name| self.reward(name, rewards));
        let [condition, safe] = [&target.condition, &target.safe].map(|written| {
            written
                .as_ref()
                .map(|written| self.condition_or_stand_in(written))
        });
        let condition = condition.unwrap_or(Condition::Constant(false));
        let steps = match &target.horizon {
            Horizon::Default if reward.is_none() => Some(DEFAULT_STEPS),
            Horizon::Within(steps) => Some(self.steps(steps).unwrap_or(DEFAULT_STEPS)),
            Horizon::Default | Horizon::Unbounded => None,
        };
        let conditions = target
            .condition
            .iter()
            .chain(&target.safe)
            .map(|one| one.range);
        let parts = conditions.chain(target.reward.as_ref().map(|name| name.range));
        let requirement = target.requirement.as_ref();
        Target {
            range: self.site(target.range),
            kind: target.kind,
            kind_range: self.site(target.kind_range),
            text: single_spaced(&self.text[parts.fold(target.kind_range, TextRange::cover)]),
            decided: if target.kind == TargetKind::Always {
                condition.negated()
            } else {
                condition
            },
            safe,
            steps,
            is_game: target.is_game,
            requirement: requirement
                .and_then(|written| self.requirement(written, reward.is_none())),
            reward,
        }
    }

    /// The grammar takes any clause after any kind, so that this can say what is wrong.
    fn check_clauses(&mut self, target: &ast::Target) {
        let mut report = |range, message: &str, help: &str| {
            let error = Diagnostic::new(&codes::TARGET, range, message).with_help(help);
            self.findings.diagnostics.push(error);
        };
        if let Some(safe) = target
            .safe
            .as_ref()
            .filter(|_| target.kind != TargetKind::Reach)
        {
            let help = "write `reach goal while safe`";
            report(safe.range, "only a `reach` target takes `while`", help);
        }
        let help = "write `expect cost until condition`, or `expect cost within K`";
        match (&target.reward, &target.condition, &target.horizon) {
            (Some(_), Some(_), Horizon::Within(steps)) => report(
                steps.range,
                "an expected sum ends at a condition or after a number of steps, not both",
                help,
            ),
            (Some(name), None, Horizon::Default | Horizon::Unbounded) => report(
                name.range,
                "this expected sum does not say where it ends",
                help,
            ),
            _ => {}
        }
    }

    fn reward(&mut self, name: &Name, rewards: &[Arc<Reward>]) -> Arc<Reward> {
        if let Some(index) = self.declarations.rewards.get_index_of(&name.text) {
            self.findings
                .refer(name.range, Referent::Reward(index), Access::Read);
            return rewards[index].clone();
        }
        if name.text != STEPS_REWARD {
            self.findings.unknown(name, UnknownKind::Reward);
        }
        Arc::new(Reward::steps())
    }

    fn steps(&mut self, steps: &Expression) -> Option<u64> {
        if let ExpressionKind::Number(literal) = &steps.kind
            && let Ok(count) = literal.parse()
        {
            return Some(count);
        }
        let (value, is_int) = self.constant(steps, "the number of steps")?;
        let count = u64::try_from(value.numer()).ok().filter(|_| is_int);
        if count.is_none() {
            let message = format!(
                "`within` takes a whole number of steps, from 0, that fits 64 bits, not {}",
                self.quote(steps.range)
            );
            self.findings.report(&codes::NUMBER, steps.range, message);
        }
        count
    }

    fn requirement(
        &mut self,
        written: &ast::Requirement,
        is_probability: bool,
    ) -> Option<Requirement> {
        let threshold = &written.threshold;
        let (value, _) = self.in_real(|typing| typing.constant(threshold, "a required value"))?;
        if value < Big::default() || (is_probability && value > Big::from_integer(1.into())) {
            let values = if is_probability {
                "a probability lies between 0 and 1"
            } else {
                "an expected sum is never below 0"
            };
            let message = format!(
                "{values}, so it cannot be compared with {}",
                self.quote(threshold.range)
            );
            self.findings
                .report(&codes::TARGET, threshold.range, message);
        }
        Some(Requirement {
            extreme: if written.is_max {
                Extreme::Max
            } else {
                Extreme::Min
            },
            relation: written.relation,
            threshold: Scaled::of(&value).to_double(),
            text: single_spaced(&self.text[written.range]),
        })
    }
}
