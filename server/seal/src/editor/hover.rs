//! Hovers that are worked out when they are asked for: actions, weights, targets and keywords.

use indexmap::IndexSet;
use simlens_base::markdown::code;
use simlens_base::{Hover, TextSize};
use simlens_sim::words::{counted, listed, shortened};

use super::words::{AGAINST, AGGREGATES, REQUIRE, SECTIONS, STEPS, UNTIL, WHILE};
use crate::check::{Analysis, Referent};
use crate::engine::setup::modules_of;
use crate::engine::state::System;
use crate::model::{ActionId, Function, Model, TargetKind};
use crate::syntax::FileSyntax;
use crate::syntax::tokens::{single_spaced, tokens};
use crate::words::probability;

/// So many sets of instances are looked at, and so many are named.
const MOST_TEAMS: u64 = 1000;
const SHOWN_TEAMS: usize = 8;

pub fn describe(analysis: &Analysis, syntax: &FileSyntax, offset: TextSize) -> Option<Hover> {
    action(analysis, offset)
        .or_else(|| target(&analysis.model, &syntax.text, offset))
        .or_else(|| {
            // A name, in a weight too, is described by the index.
            let mut uses = analysis.findings.uses.iter();
            let is_name = uses.any(|used| used.range.contains_inclusive(offset));
            let other =
                || keyword(syntax, offset).or_else(|| weight(analysis, &syntax.text, offset));
            (!is_name).then(other)?
        })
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

fn weight(analysis: &Analysis, text: &str, offset: TextSize) -> Option<Hover> {
    let mut weights = analysis.findings.weights.iter();
    let &(range, share) = weights.find(|(range, _)| range.contains_inclusive(offset))?;
    Some(Hover {
        range,
        signature: format!("<{}>", single_spaced(&text[range])),
        documentation: format!("This branch has probability {}.", probability(share)),
    })
}

/// The functions, and the words that are keywords only in their place.
fn keyword(syntax: &FileSyntax, offset: TextSize) -> Option<Hover> {
    let placed = &syntax.items[syntax.item_before(offset)?];
    let start = placed.range.start();
    let all: Vec<_> = tokens(&placed.item.text).collect();
    let at = all
        .iter()
        .position(|token| token.is_name() && token.range.contains_inclusive(offset - start))?;
    let (word, next) = (all[at].text, all.get(at + 1).map_or("", |next| next.text));
    let (signature, documentation) = match Function::named(word).filter(|_| next == "(") {
        Some(function) => (
            format!("{word}({})", function.parameters().join(", ")),
            function.documentation(),
        ),
        None => {
            let words: &[_] = match all[0].text {
                _ if at == 0 && placed.parent.is_none() => SECTIONS,
                _ if all.get(at + 2).is_some_and(|later| later.text == ":")
                    && ["count", "sum"].contains(&word) =>
                {
                    AGGREGATES
                }
                "target" => &[WHILE, UNTIL, AGAINST, REQUIRE, STEPS],
                _ => &[],
            };
            let (label, meaning, _) = words
                .iter()
                .find(|(label, ..)| label.split(' ').next() == Some(word))?;
            ((*label).into(), *meaning)
        }
    };
    Some(Hover {
        range: all[at].range + start,
        signature,
        documentation: documentation.into(),
    })
}

fn target(model: &Model, text: &str, offset: TextSize) -> Option<Hover> {
    let mut targets = model.targets.iter();
    let target = targets.find(|target| {
        !target.kind_range.is_empty() && target.kind_range.contains_inclusive(offset)
    })?;
    let rest = target
        .text
        .get(text[target.kind_range].len()..)?
        .trim_start();
    let states = match target.steps {
        Some(steps) => format!(
            "the states 0 to {steps}: the initial one and those after the next {}",
            counted(steps, "step")
        ),
        None => "the states of the whole path, however long".into(),
    };
    let holds = |how_many| {
        format!(
            "Holds on a path if {} is true in {how_many} of {states}.",
            code(&shortened(rest, 60))
        )
    };
    let mut documentation = match (target.kind, target.steps) {
        (TargetKind::Never, _) => holds("none"),
        (TargetKind::Always, _) => holds("all"),
        (TargetKind::Reach, _) if target.safe.is_none() => holds("at least one"),
        (TargetKind::Reach, _) => format!(
            "Holds on a path if the goal is true in one of {states}, and the condition after `while` in all the states before that one."
        ),
        (TargetKind::Expect, Some(steps)) => format!(
            "The expected sum of the rewards of the first {}.",
            counted(steps, "step")
        ),
        (TargetKind::Expect, None) => format!("The expected sum of a reward. {}", UNTIL.1),
    };
    if target.is_game {
        documentation += &format!("\n\n{}", AGAINST.1);
    }
    Some(Hover {
        range: target.kind_range,
        signature: format!("target {}", target.title()),
        documentation,
    })
}
