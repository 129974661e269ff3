//! Checks how the activities and transitions of a class fit together. That needs no name from
//! outside the class, so it is done only when the class has been edited.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use simlens_base::Diagnostic;
use simlens_base::syntax::range;

use super::PlacedItem;
use super::ast::{Header, Item, Name};
use crate::codes;
use crate::finding::{Elsewhere, Finding, unknown};
use crate::graph::Graph;
use crate::scope::nearest_of_few;

/// Checks a top-level item with its members. Each finding has the position of its item.
pub fn check(items: &[PlacedItem]) -> Vec<(usize, Finding)> {
    let Header::Owner { name, kind } = &*items[0].item.header else {
        return misplaced(&items[0].item, "outside any class")
            .map(|finding| (0, finding))
            .into_iter()
            .collect();
    };
    let mut activities = IndexMap::default();
    for (position, placed) in items.iter().enumerate() {
        if let Header::Activity(name) = &*placed.item.header {
            activities.entry(&*name.text).or_insert((position, name));
        }
    }
    if kind.may_have_activities() {
        let has_junk = items
            .iter()
            .any(|placed| *placed.item.header == Header::Junk);
        let mut chart = Chart {
            items,
            activities,
            has_junk,
            findings: Vec::new(),
        };
        chart.check(name);
        return chart.findings;
    }
    // Transitions go without saying once the activities are refused.
    let is_at_fault =
        |placed: &PlacedItem| activities.is_empty() || placed.item.header.name().is_some();
    let outside = format!("in the {} `{}`", kind.keyword(), name.text);
    let members = items
        .iter()
        .enumerate()
        .filter(|(_, placed)| is_at_fault(placed));
    members
        .filter_map(|(position, placed)| Some((position, misplaced(&placed.item, &outside)?)))
        .collect()
}

fn misplaced(item: &Item, outside: &str) -> Option<Finding> {
    let (what, place) = match &*item.header {
        _ if item.broken => return None,
        Header::Activity(name) => (format!("the activity `{}`", name.text), name.range),
        Header::Transition => ("this transition".into(), range(0, item.text.len())),
        _ => return None,
    };
    let error = Diagnostic::new(
        &codes::MISPLACED_ACTIVITY,
        place,
        format!("{what} stands {outside}"),
    );
    Some(
        error
            .with_help("only an agent or a world takes turns, and so has activities")
            .into(),
    )
}

struct Chart<'a> {
    items: &'a [PlacedItem],
    /// Each with the position of its item. As nodes they count from 1; 0 is `entry` and `exit`.
    activities: IndexMap<&'a str, (usize, &'a Name), FxBuildHasher>,
    /// Whether a syntax error may have cost an activity its name.
    has_junk: bool,
    findings: Vec<(usize, Finding)>,
}

impl Chart<'_> {
    fn check(&mut self, class: &Name) {
        let mut edges = Vec::new();
        let mut is_certain = true;
        for (position, PlacedItem { item, .. }) in self.items.iter().enumerate() {
            is_certain &= !item.broken || item.header.definition().is_some();
            for transition in &item.code.transitions {
                let from = self.node(position, &transition.from, "entry");
                let to = self.node(position, &transition.to, "exit");
                edges.extend(from.zip(to));
                is_certain &= from.is_some() && to.is_some();
            }
        }
        edges.sort_unstable();
        match (self.activities.first(), edges.first()) {
            _ if !is_certain => {}
            (None, _) => {}
            (_, Some((0, _))) => self.warn_of_unreachable(&edges),
            (Some((first, _)), _) => self.findings.push((0, missing_entry(class, first))),
        }
    }

    /// `special` is the word that is no activity at this end of a transition.
    fn node(&mut self, position: usize, name: &Name, special: &str) -> Option<u32> {
        if *name.text == *special {
            return Some(0);
        }
        let found = self.activities.get_index_of(&*name.text);
        if found.is_none() && !self.items[position].item.broken && !self.has_junk {
            self.findings
                .push((position, self.unknown_activity(name, special)));
        }
        found.map(|index| index as u32 + 1)
    }

    fn unknown_activity(&self, name: &Name, special: &str) -> Finding {
        let help = match &*name.text {
            "entry" => "a transition can leave `entry`, but not lead back to it",
            "exit" => "a transition can lead to `exit`, but not leave it",
            _ => {
                let names = [special].into_iter().chain(self.activities.keys().copied());
                let error = unknown("activity", name, nearest_of_few(&name.text, names));
                let text = format!("activity {} = [ ]; end;", name.text);
                return Finding::from(error).and(Elsewhere::Define {
                    name: name.text.clone(),
                    text,
                });
            }
        };
        unknown("activity", name, None).with_help(help).into()
    }

    /// `edges` are sorted.
    fn warn_of_unreachable(&mut self, mut edges: &[(u32, u32)]) {
        let mut graph = Graph::default();
        for node in 0..=self.activities.len() as u32 {
            let (leaving, rest) = edges.split_at(edges.partition_point(|(from, _)| *from == node));
            graph.add_node(leaving.iter().map(|(_, to)| *to));
            edges = rest;
        }
        let mut reached = FxHashSet::default();
        graph.for_each_component(0..1, |component| reached.extend(component.iter().copied()));
        for (&(position, name), node) in self.activities.values().zip(1..) {
            if !reached.contains(&node) {
                let message = format!(
                    "no transition reaches the activity `{}` from `entry`",
                    name.text
                );
                self.findings.push((
                    position,
                    Finding::new(&codes::UNREACHABLE_ACTIVITY, name.range, message),
                ));
            }
        }
    }
}

fn missing_entry(class: &Name, first_activity: &str) -> Finding {
    let transition = format!("transition(entry, {first_activity});");
    let message = format!(
        "`{}` has activities, but no transition from `entry`",
        class.text
    );
    let error = Diagnostic::new(&codes::MISSING_ENTRY, class.range, message)
        .with_help(format!("say where it starts, as in `{transition}`"));
    Finding::from(error).and(Elsewhere::AddMember(transition))
}
