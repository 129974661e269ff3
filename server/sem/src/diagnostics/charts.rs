//! Warnings about how the transitions of a class fit its activities and each other. Their ranges
//! count from the start of the file.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use simlens_base::{Diagnostic, Fix, Label, TextEdit, TextRange};
use simlens_sem_engine::ir::{BinaryOp, UnaryOp};

use crate::analysis::{Analysis, Checked};
use crate::codes;
use crate::scope::{ItemId, Target};
use crate::syntax::ast::{ExprId, ExprKind, Literal, Time, Transition};

/// Only this many of the transitions on `Chance` from one activity are compared with each other.
const MAX_COMPARED: usize = 32;

fn transitions(analysis: &Analysis, class: ItemId) -> impl Iterator<Item = (ItemId, &Transition)> {
    let items = analysis.scope.owner(class).items.iter();
    items.flat_map(|&id| (analysis.item(id).code.transitions.iter()).map(move |way| (id, way)))
}

/// A transition whose condition has a `Chance` among the operands of its `and`.
struct ChanceTransition<'a> {
    checked: Checked<'a>,
    conjuncts: Vec<ExprId>,
    /// The call of `Chance`.
    chance: ExprId,
}

pub fn competing_chances(analysis: &Analysis, class: ItemId) -> Vec<Diagnostic> {
    let mut by_activity = IndexMap::<&str, Vec<_>, FxBuildHasher>::default();
    for (id, transition) in transitions(analysis, class) {
        if let Some(found) = ChanceTransition::new(analysis, id, transition) {
            by_activity
                .entry(&transition.from.text)
                .or_default()
                .push(found);
        }
    }
    let warning = |(activity, all): (&&str, &Vec<ChanceTransition<'_>>)| {
        let compared = &all[..all.len().min(MAX_COMPARED)];
        let (first, second) = compared.iter().enumerate().find_map(|(position, second)| {
            let first = compared[..position]
                .iter()
                .find(|first| !first.excludes(second))?;
            Some((first, second))
        })?;
        let place = |way: &ChanceTransition<'_>| {
            analysis.locate(way.checked.id, way.checked.item.code[way.chance].range)
        };
        let message = format!(
            "two transitions leave `{activity}` on `Chance`, so each is taken less often than it says"
        );
        let mut warning = Diagnostic::new(&codes::COMPETING_CHANCES, place(second).range, message)
            .with_help("when both hold, one is picked at random; with `Rate` they compete fairly");
        warning.related.push(Label {
            place: place(first),
            message: "the other one".into(),
        });
        let edits: Option<Vec<_>> = all.iter().map(|way| way.as_rate(analysis)).collect();
        warning
            .fixes
            .extend(edits.map(|edits| Fix::new("Change each to `Rate`", edits)));
        Some(warning)
    };
    by_activity.iter().filter_map(warning).collect()
}

impl<'a> ChanceTransition<'a> {
    fn new(analysis: &'a Analysis, id: ItemId, transition: &Transition) -> Option<Self> {
        let (condition, checked) = (transition.condition?, analysis.checked(id)?);
        let (code, typed) = (&checked.item.code, checked.typed);
        let conjuncts = code.conjuncts(condition);
        let chance =
            *(conjuncts.iter()).rfind(|id| typed.call_of(code, **id, "Chance").is_some())?;
        Some(Self {
            checked,
            conjuncts,
            chance,
        })
    }

    /// `Rate` can stand only last.
    fn as_rate(&self, analysis: &Analysis) -> Option<TextEdit> {
        let code = &self.checked.item.code;
        let (callee, _) = code.call(self.chance)?;
        let place = analysis.locate(self.checked.id, code[callee].range);
        (self.conjuncts.last() == Some(&self.chance))
            .then(|| TextEdit::replace(place.range, "Rate"))
    }

    /// Whether the other operands evidently keep the two conditions from holding together.
    fn excludes(&self, other: &Self) -> bool {
        let theirs: Vec<_> = other.guards().collect();
        self.guards()
            .any(|ours| theirs.iter().any(|theirs| ours.contradicts(theirs)))
    }

    fn guards(&self) -> impl Iterator<Item = Guard<'a>> {
        let others = self.conjuncts.iter().filter(|id| **id != self.chance);
        others
            .take(MAX_COMPARED)
            .map(|id| Guard::new(self.checked, *id))
    }
}

/// A comparison, as the orders of its operands in which it holds. Any other condition counts as
/// one with `true`.
struct Guard<'a> {
    left: &'a str,
    right: &'a str,
    is_right_constant: bool,
    orders: u8,
}

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;

impl<'a> Guard<'a> {
    fn new(checked: Checked<'a>, mut id: ExprId) -> Self {
        let (item, code) = (checked.item, &checked.item.code);
        let mut negation = 0;
        while let ExprKind::Unary(UnaryOp::Not, operand) = code[id].kind {
            (id, negation) = (code.unwrapped(operand), negation ^ (LESS | EQUAL | GREATER));
        }
        let whole = Self {
            left: item.text_of(id),
            right: "true",
            is_right_constant: true,
            orders: EQUAL ^ negation,
        };
        let ExprKind::Binary {
            operator,
            left,
            right,
            ..
        } = code[id].kind
        else {
            return whole;
        };
        let orders = match operator {
            BinaryOp::Less => LESS,
            BinaryOp::LessOrEqual => LESS | EQUAL,
            BinaryOp::Equal => EQUAL,
            BinaryOp::NotEqual => LESS | GREATER,
            BinaryOp::GreaterOrEqual => EQUAL | GREATER,
            BinaryOp::Greater => GREATER,
            _ => return whole,
        };
        Self {
            left: item.text_of(left),
            right: item.text_of(right),
            is_right_constant: matches!(code[right].kind, ExprKind::Literal(_))
                || matches!(checked.typed.target(right), Some(Target::Symbol(..))),
            orders: orders ^ negation,
        }
    }

    fn contradicts(&self, other: &Self) -> bool {
        let is_one_value = |guard: &Self| guard.is_right_constant && guard.orders == EQUAL;
        self.left == other.left
            && match self.right == other.right {
                true => self.orders & other.orders == 0,
                false => is_one_value(self) && is_one_value(other),
            }
    }
}

pub fn repeated_setups(analysis: &Analysis, world: ItemId) -> Vec<Diagnostic> {
    let owner = analysis.scope.owner(world);
    if owner.items.iter().any(|id| analysis.item(*id).broken) {
        return Vec::new();
    }
    let is_sure = |(id, way): &(ItemId, &Transition)| {
        let code = &analysis.item(*id).code;
        let is_true = |id| {
            matches!(
                code[code.unwrapped(id)].kind,
                ExprKind::Literal(Literal::Boolean(true))
            )
        };
        way.from.text != way.to.text && way.condition.is_none_or(is_true)
    };
    let sure = transitions(analysis, world).filter(is_sure);
    let left: FxHashSet<_> = sure.map(|(_, way)| &way.from.text).collect();
    let staying = (owner.activities.iter()).filter(|(name, _)| !left.contains(name));
    staying
        .filter_map(|(_, id)| repeated_setup(analysis, analysis.checked(*id)?))
        .collect()
}

fn repeated_setup(analysis: &Analysis, activity: Checked<'_>) -> Option<Diagnostic> {
    let code = &activity.item.code;
    let blocks = |wanted: fn(Time) -> bool| {
        let actions = code.actions.iter().filter(move |(time, _)| wanted(*time));
        actions.map(|(_, block)| *block)
    };
    let call_in = |block, name| sure_call(analysis, activity, block, name);
    let (block, call) = blocks(|time| time == Time::Main)
        .find_map(|block| Some((block, call_in(block, "SetMap")?)))?;
    if blocks(|time| time != Time::After).any(|block| call_in(block, "StopSimulation").is_some()) {
        return None;
    }
    let name = analysis.scope.name(activity.id);
    let message = format!(
        "this sets the map up again in each round, for no transition is sure to leave `{name}`"
    );
    let place = |range: TextRange| analysis.locate(activity.id, range).range;
    let edit = TextEdit::insert(place(code[block].range).end(), " before");
    let warning = Diagnostic::new(&codes::REPEATED_SETUP, place(code[call].range), message)
        .with_help("a `before` block runs once, when the activity is entered");
    Some(warning.with_fix(Fix::new("Make it a `before` block", [edit])))
}

/// The statement of a block that is sure to call a primitive, itself or through named functions.
fn sure_call<'a>(
    analysis: &'a Analysis,
    activity: Checked<'a>,
    block: ExprId,
    primitive: &str,
) -> Option<ExprId> {
    let mut visited = FxHashSet::default();
    // Each has the call in the block that leads to it.
    let mut pending = vec![(activity, block, None)];
    while let Some((checked, id, origin)) = pending.pop() {
        let code = &checked.item.code;
        match &code[code.unwrapped(id)].kind {
            ExprKind::Block(parts) => {
                pending.extend(parts.iter().rev().map(|part| (checked, *part, origin)));
            }
            ExprKind::Call { callee, .. } => {
                let origin = origin.or(Some(id));
                if (checked.typed.primitive(*callee)).is_some_and(|called| called.name == primitive)
                {
                    return origin;
                }
                if let Some(function) = analysis.named_function(checked, *callee)
                    && visited.insert(function.id)
                {
                    pending.push((function, function.item.function()?.1, origin));
                }
            }
            _ => {}
        }
    }
    None
}
