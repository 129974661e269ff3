//! Targets, and the rewards whose expected sums they can ask for.

use std::cmp::Ordering;
use std::sync::Arc;

use simlens_base::TextRange;
use simlens_sim::Stop;

use super::{ActionId, Condition, Number, Relation, Scope, TargetKind, fault};

/// A target looks this far ahead unless it says otherwise.
pub const DEFAULT_STEPS: u64 = 10;

/// The name of the reward that every model has.
pub const STEPS_REWARD: &str = "steps";

pub struct Target {
    pub range: TextRange,
    pub kind: TargetKind,
    pub kind_range: TextRange,
    /// From its kind to the end of its last condition, with single spaces.
    pub text: String,
    /// True in the states that settle it: those that `reach` and `until` look for, and those in
    /// which `never` and `always` fail.
    pub decided: Condition,
    /// The condition after `while`.
    pub safe: Option<Condition>,
    /// What `expect` sums.
    pub reward: Option<Arc<Reward>>,
    /// `None` is unbounded.
    pub steps: Option<u64>,
    /// Whether it is asked `against environment`.
    pub is_game: bool,
    pub requirement: Option<Requirement>,
}

/// Where a path that has been open so far stands in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Open,
    Decided,
    /// The condition after `while` has failed, so the target can no longer be decided.
    Unsafe,
}

/// One of the two values of a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    Max = 0,
    Min = 1,
}

pub struct Requirement {
    pub extreme: Extreme,
    pub relation: Relation,
    pub threshold: f64,
    /// As in `min >= 0.99`.
    pub text: String,
}

pub struct Reward {
    pub name: String,
    pub items: Vec<RewardItem>,
}

pub struct RewardItem {
    pub action: Option<ActionId>,
    pub condition: Condition,
    pub value: Number,
    pub value_range: TextRange,
}

impl Target {
    /// Whether it holds on a path that is decided, or that never is.
    pub fn holds(&self, decided: bool) -> bool {
        decided == matches!(self.kind, TargetKind::Reach | TargetKind::Expect)
    }

    pub fn is_probability(&self) -> bool {
        self.reward.is_none()
    }

    /// `scope` is the subject's.
    #[inline]
    pub fn status(&self, scope: &mut Scope) -> Result<Status, Stop> {
        if scope.truth(&self.decided)? {
            return Ok(Status::Decided);
        }
        Ok(match &self.safe {
            Some(safe) if !scope.truth(safe)? => Status::Unsafe,
            _ => Status::Open,
        })
    }

    /// Its text with its number of steps, and without its requirement.
    pub fn title(&self) -> String {
        let bound = match self.steps {
            Some(steps) => format!(" within {steps}"),
            None if self.is_probability() => " unbounded".into(),
            None => String::new(),
        };
        format!("{}{bound}{}", self.text, self.opponent())
    }

    pub fn opponent(&self) -> &'static str {
        if self.is_game {
            " against environment"
        } else {
            ""
        }
    }

    /// Whether the requirement holds, if there is one. A value that differs from the threshold by
    /// no more than rounding counts as equal to it, so that `0.1 + 0.2` meets `<= 0.3`.
    pub fn meets_requirement(&self, extremes: [f64; 2]) -> Option<bool> {
        let requirement = self.requirement.as_ref()?;
        let (value, threshold) = (
            extremes[requirement.extreme as usize],
            requirement.threshold,
        );
        let noise = match threshold {
            _ if !self.is_probability() => 1e-10 * threshold,
            // The solvers give 0 and 1 only where they are exact.
            _ if threshold <= 0.0 || threshold >= 1.0 => 0.0,
            _ => 1e-10 * threshold.min(1.0 - threshold) + 4.0 * f64::EPSILON * threshold,
        };
        let order = if (value - threshold).abs() <= noise {
            Ordering::Equal
        } else {
            value.total_cmp(&threshold)
        };
        Some(requirement.relation.holds(order))
    }

    /// The extreme that is worst for the requirement. Without one, a high probability and a low
    /// expected sum count as good.
    pub fn worst(&self) -> Extreme {
        match self.requirement.as_ref().map(|wanted| wanted.relation) {
            Some(Relation::Less | Relation::AtMost) => Extreme::Max,
            None if !self.is_probability() => Extreme::Max,
            _ => Extreme::Min,
        }
    }
}

impl Extreme {
    pub const BOTH: [Self; 2] = [Self::Max, Self::Min];

    pub fn name(self) -> &'static str {
        match self {
            Self::Max => "max",
            Self::Min => "min",
        }
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Max => Self::Min,
            Self::Min => Self::Max,
        }
    }

    /// Whether `one` is strictly nearer to this extreme than `other`.
    #[inline]
    pub fn prefers(self, one: f64, other: f64) -> bool {
        match self {
            Self::Max => one > other,
            Self::Min => one < other,
        }
    }
}

impl Reward {
    /// The predefined reward, which counts steps.
    pub fn steps() -> Self {
        let item = RewardItem {
            action: None,
            condition: Condition::Constant(true),
            value: Number::Int(1),
            value_range: TextRange::default(),
        };
        Self {
            name: STEPS_REWARD.into(),
            items: vec![item],
        }
    }

    /// The sum of the items that name exactly this action, or no action. `scope` is the subject's.
    pub fn earned(&self, action: Option<ActionId>, scope: &mut Scope) -> Result<f64, Stop> {
        let mut sum = 0.0;
        for item in self.items.iter().filter(|item| item.action == action) {
            if !scope.truth(&item.condition)? {
                continue;
            }
            let value = scope.scaled(&item.value)?;
            if value.digits < 0.0 {
                let value = super::big::show(&scope.rational(&item.value)?);
                return Err(fault(item.value_range, self.negative_message(&value)).into());
            }
            sum += value.to_double();
            if sum > 1e280 {
                let message = format!("a reward cannot be above 1e280, but `{}` is", self.name);
                return Err(fault(item.value_range, message).into());
            }
        }
        Ok(sum)
    }

    pub fn negative_message(&self, value: &str) -> String {
        let name = &self.name;
        format!("a reward cannot be below 0, but this one in `{name}` is {value}")
    }

    /// The actions that its items name, sorted, each once.
    pub fn actions(&self) -> Vec<ActionId> {
        let mut actions: Vec<_> = self.items.iter().filter_map(|item| item.action).collect();
        actions.sort_unstable();
        actions.dedup();
        actions
    }

    /// Whether every state earns the same.
    pub fn is_uniform(&self) -> bool {
        self.items
            .iter()
            .all(|item| matches!(item.condition, Condition::Constant(_)) && item.value.is_literal())
    }
}
