//! Hovers that are worked out when they are asked for: actions, weights and kinds of targets.

use indexmap::IndexSet;
use simlens_base::{Hover, TextRange, TextSize};
use simlens_sim::words::{counted, listed};

use crate::check::{Analysis, Referent};
use crate::engine::setup::modules_of;
use crate::engine::state::System;
use crate::model::{ActionId, Group, Model, TargetKind, exact};
use crate::syntax::tokens::{quoted, single_spaced};
use crate::words::probability;

/// So many sets of instances are looked at, and so many are named.
const MOST_TEAMS: u64 = 1000;
const SHOWN_TEAMS: usize = 8;

pub fn describe(analysis: &Analysis, text: &str, offset: TextSize) -> Option<Hover> {
    let model = &analysis.model;
    action(analysis, offset)
        .or_else(|| weight(model, text, offset))
        .or_else(|| target(model, text, offset))
}

fn action(analysis: &Analysis, offset: TextSize) -> Option<Hover> {
    let model = &analysis.model;
    let uses = analysis
        .findings
        .uses
        .iter()
        .filter_map(|used| match used.referent {
            Referent::Action(action) => Some((action, used.range)),
            _ => None,
        });
    let (action, range) = model
        .actions
        .values()
        .copied()
        .enumerate()
        .chain(uses)
        .find(|(_, range)| range.contains_inclusive(offset))?;
    let documentation = [
        users(model, action),
        teams(model, action).unwrap_or_default(),
    ]
    .join("\n\n");
    Some(Hover {
        range,
        signature: format!("action {}", model.action_name(action)),
        documentation: documentation.trim_end().into(),
    })
}

pub fn users(model: &Model, action: ActionId) -> String {
    let users = model
        .modules
        .iter()
        .filter(|module| module.mentions.binary_search(&action).is_ok());
    match listed(users.map(|module| format!("`{}`", module.name)), "and") {
        names if names.is_empty() => "No rule uses it.".into(),
        names => format!("Used by {names}."),
    }
}

/// Which instances of the initial state take an action together.
fn teams(model: &Model, action: ActionId) -> Option<String> {
    let system = System::new(model, model.subject?, modules_of(&model.environment));
    let (teams, members) = system.plan(model).teams(|other| other == action);
    let describe = |team: u64| {
        let modules: Vec<_> = teams
            .nth(team)
            .iter()
            .map(|member| system.modules[members[*member].0])
            .collect();
        let names = modules.chunk_by(|one, other| one == other).map(|same| {
            match (same.len(), &model.modules[same[0]].name) {
                (1, name) => format!("`{name}`"),
                (count, name) => format!("{count} × `{name}`"),
            }
        });
        format!(
            "- {} {}",
            listed(names, "and"),
            if modules.len() == 1 {
                "alone"
            } else {
                "together"
            }
        )
    };
    let lines: IndexSet<_> = (0..teams.count()?.min(MOST_TEAMS)).map(describe).collect();
    let when = if model.is_dynamic() {
        "At the start, it is"
    } else {
        "It is"
    };
    if lines.is_empty() {
        return (!members.is_empty()).then(|| format!("{when} blocked: it lacks a partner."));
    }
    let more = (lines.len() > SHOWN_TEAMS).then(|| "- others".into());
    Some(format!(
        "{when} taken by:\n{}",
        lines
            .into_iter()
            .take(SHOWN_TEAMS)
            .chain(more)
            .collect::<Vec<_>>()
            .join("\n")
    ))
}

fn weight(model: &Model, text: &str, offset: TextSize) -> Option<Hover> {
    let rules = model.modules.iter().flat_map(|module| &module.rules);
    let mut groups = rules
        .filter(|rule| rule.range.contains(offset))
        .flat_map(|rule| &rule.groups);
    let at_offset = |group: &Group| {
        group
            .branches
            .iter()
            .position(|branch| branch.weight_range.contains_inclusive(offset))
    };
    let (group, index) = groups.find_map(|group| Some((group, at_offset(group)?)))?;
    let constants = group.branches.iter().map(|branch| {
        branch
            .weight
            .constant()
            .filter(|_| branch.guard.is_none())
            .map(exact::to_double)
    });
    let weights: Vec<_> = constants.collect::<Option<_>>()?;
    let sum: f64 = weights.iter().sum();
    let range = group.branches[index].weight_range;
    let share = if sum > 0.0 { weights[index] / sum } else { 0.0 };
    Some(Hover {
        range,
        signature: format!("<{}>", single_spaced(&text[range])),
        documentation: format!("This branch has probability {}.", probability(share)),
    })
}

fn target(model: &Model, text: &str, offset: TextSize) -> Option<Hover> {
    let target = model
        .targets
        .iter()
        .find(|target| target.kind_range.contains_inclusive(offset))?;
    let keyword: TextRange = target.kind_range;
    let condition = quoted(&target.text[text[keyword].len()..]);
    let how_many = match target.kind {
        TargetKind::Never => "none",
        TargetKind::Always => "all",
        TargetKind::Reach => "at least one",
    };
    let states = match target.steps {
        Some(steps) => format!(
            "the states 0 to {steps}: the initial one and those after the next {}",
            counted(steps, "step")
        ),
        None => "the states of the whole path, however long".into(),
    };
    let documentation =
        format!("Holds on a path if {condition} is true in {how_many} of {states}.");
    Some(Hover {
        range: keyword,
        signature: format!("target {}", target.title()),
        documentation,
    })
}
