//! Checks how the activities and transitions of a class fit together.

use rustc_hash::FxHashSet;
use simlens_base::syntax::range;
use simlens_base::{Diagnostic, Fix, TextEdit};

use super::Report;
use crate::codes;
use crate::finding::{Elsewhere, Finding, unknown};
use crate::graph::Graph;
use crate::scope::{ItemId, Owner, nearest_of_few};
use crate::syntax::ast::{Header, Name};

impl Report<'_> {
    pub(super) fn chart(&mut self, class: ItemId) {
        let analysis = self.analysis;
        let owner = analysis.scope.owner(class);
        let is_part = |id: &ItemId| {
            matches!(
                *analysis.scope[*id].header,
                Header::Activity(_) | Header::Transition
            )
        };
        if !owner.kind.may_have_activities() {
            // Transitions go without saying once the activities are refused.
            let parts = owner.items.iter().copied().filter(is_part);
            let at_fault = parts.filter(|id| {
                owner.activities.is_empty() || analysis.scope[*id].header.name().is_some()
            });
            return at_fault.for_each(|id| self.misplaced(id));
        }

        // Node 0 is `entry`, and the activities follow it.
        let mut edges = Vec::new();
        let mut is_certain = owner
            .items
            .iter()
            .all(|id| !analysis.item(*id).broken || analysis.scope.definition(*id).is_some());
        for id in owner.items.iter().copied().filter(is_part) {
            for transition in &analysis.item(id).code.transitions {
                let from = self.endpoint(id, owner, &transition.from, "entry");
                let to = self.endpoint(id, owner, &transition.to, "exit");
                edges.extend(from.zip(to));
                is_certain &= from.is_some() && to.is_some();
            }
        }
        if !is_certain || owner.activities.is_empty() {
            return;
        }
        edges.sort_unstable();
        if edges.first().is_none_or(|(from, _)| *from != 0) {
            return self.missing_entry(class, owner);
        }
        self.unreachable_activities(owner, &edges);
    }

    /// `special` is the word that is no activity at this end. It has the number 0.
    fn endpoint(&mut self, id: ItemId, owner: &Owner, name: &Name, special: &str) -> Option<u32> {
        if *name.text == *special {
            return Some(0);
        }
        let found = owner.activities.get_index_of(&name.text);
        let junk_nearby = || {
            owner
                .items
                .iter()
                .take(200)
                .any(|id| matches!(*self.analysis.scope[*id].header, Header::Junk))
        };
        if found.is_none() && !self.analysis.item(id).broken && !junk_nearby() {
            self.add(id, unknown_activity(owner, name, special));
        }
        found.map(|position| position as u32 + 1)
    }

    fn missing_entry(&mut self, class: ItemId, owner: &Owner) {
        let analysis = self.analysis;
        let (Some(name), Some((first, _)), Some(&last)) = (
            analysis.scope[class].header.name(),
            owner.activities.first(),
            owner.items.last(),
        ) else {
            return;
        };
        let new = format!("transition(entry, {first});");
        let end = analysis.placed(last).range.end() - analysis.start(class);
        let fix = Fix::new(
            format!("Add `{new}`"),
            [TextEdit::insert(end, self.gap_before(last) + &new)],
        );
        let message = format!(
            "`{}` has activities, but no transition from `entry`",
            name.text
        );
        let error = Diagnostic::new(&codes::MISSING_ENTRY, name.range, message)
            .with_help(format!("say where it starts, as in `{new}`"));
        self.add(
            class,
            error
                .with_fix(Fix {
                    safe: owner.activities.len() == 1,
                    ..fix
                })
                .into(),
        );
    }

    /// `edges` are sorted.
    fn unreachable_activities(&mut self, owner: &Owner, mut edges: &[(u32, u32)]) {
        let mut graph = Graph::default();
        for node in 0..=owner.activities.len() as u32 {
            let (leaving, rest) = edges.split_at(edges.partition_point(|(from, _)| *from == node));
            graph.add_node(leaving.iter().map(|(_, to)| *to));
            edges = rest;
        }
        let mut reached = FxHashSet::default();
        graph.for_each_component(0..1, |component| reached.extend(component.iter().copied()));
        for (&id, node) in owner.activities.values().zip(1..) {
            if let Some(name) = self.analysis.scope[id]
                .header
                .name()
                .filter(|_| !reached.contains(&node))
            {
                let message = format!(
                    "no transition reaches the activity `{}` from `entry`",
                    name.text
                );
                self.add(
                    id,
                    Finding::new(&codes::UNREACHABLE_ACTIVITY, name.range, message),
                );
            }
        }
    }

    pub(super) fn misplaced(&mut self, id: ItemId) {
        let (scope, item) = (&self.analysis.scope, self.analysis.item(id));
        let (what, place) = match item.header.name() {
            _ if item.broken => return,
            Some(name) => (format!("the activity `{}`", name.text), name.range),
            None => ("this transition".into(), range(0, item.text.len())),
        };
        let outside = match scope[id].place.owner {
            Some(owner) => format!(
                "in the {} `{}`",
                scope.owner(owner).kind.keyword(),
                scope.name(owner)
            ),
            None => "outside any class".into(),
        };
        let error = Diagnostic::new(
            &codes::MISPLACED_ACTIVITY,
            place,
            format!("{what} stands {outside}"),
        );
        self.add(
            id,
            error
                .with_help("only an agent or a world takes turns, and so has activities")
                .into(),
        );
    }
}

fn unknown_activity(owner: &Owner, name: &Name, special: &str) -> Finding {
    match &*name.text {
        "entry" => unknown("activity", name, None)
            .with_help("a transition can leave `entry`, but not lead back to it")
            .into(),
        "exit" => unknown("activity", name, None)
            .with_help("a transition can lead to `exit`, but not leave it")
            .into(),
        _ => {
            let names = [special]
                .into_iter()
                .chain(owner.activities.keys().map(|name| &**name));
            let error = unknown("activity", name, nearest_of_few(&name.text, names));
            let text = format!("activity {} = [ ]; end;", name.text);
            Finding::from(error).and(Elsewhere::Define {
                name: name.text.clone(),
                text,
            })
        }
    }
}
