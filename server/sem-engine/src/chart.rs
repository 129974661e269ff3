//! The state charts of classes, for the run view and as Graphviz text.

use simlens_sim::Site;
use simlens_sim::scene::{State, StateChart, StateKind, Transition};

use crate::ir::{Class, ClassId, Model};

/// The classes that have a chart, in the order of the charts.
pub(crate) fn charted(model: &Model) -> impl Iterator<Item = (ClassId, &Class)> {
    let classes = (0..).map(ClassId).zip(&model.classes);
    classes.filter(|(_, class)| !class.activities.is_empty())
}

pub(crate) fn has_exit(class: &Class) -> bool {
    class
        .transitions
        .iter()
        .any(|transition| transition.to.is_none())
}

/// The states of each are `entry`, the activities, and `exit` if a transition leads there.
pub(crate) fn state_charts(model: &Model) -> Vec<StateChart> {
    charted(model)
        .map(|(_, class)| state_chart(model, class))
        .collect()
}

fn state_chart(model: &Model, class: &Class) -> StateChart {
    let end = |name: &str, kind| State {
        name: name.into(),
        kind,
        site: None,
    };
    let mut states = vec![end("entry", StateKind::Entry)];
    states.extend(class.activities.iter().map(|activity| State {
        name: model.activity_names[activity.name.index()].clone(),
        kind: StateKind::Activity,
        site: Some(activity.site),
    }));
    states.extend(has_exit(class).then(|| end("exit", StateKind::Exit)));
    let transitions = class.transitions.iter().map(|transition| Transition {
        from: transition.from.map_or(0, |activity| activity + 1),
        to: transition.to.unwrap_or(class.activities.len()) + 1,
        condition: transition
            .condition
            .as_ref()
            .map(|condition| one_line(model, condition.site)),
        site: transition.site,
    });
    StateChart {
        class: class.name.clone(),
        states,
        transitions: transitions.collect(),
    }
}

/// The text at a site, without its comments and with single spaces.
fn one_line(model: &Model, site: Site) -> String {
    let mut characters = model.sources[site.source as usize].text[site.range()]
        .chars()
        .peekable();
    let (mut line, mut is_in_string) = (String::new(), false);
    while let Some(character) = characters.next() {
        if is_in_string {
            line.push(character);
            line.extend((character == '\\').then(|| characters.next()).flatten());
            is_in_string = character != '"';
        } else if character == '-' && characters.peek() == Some(&'-') {
            while characters
                .next_if(|next| !matches!(next, '\n' | '\r'))
                .is_some()
            {}
        } else if !character.is_whitespace() {
            line.push(character);
            is_in_string = character == '"';
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line
}

pub(crate) fn dot(charts: &[StateChart]) -> String {
    let mut lines = vec![
        "digraph model {".to_owned(),
        "  node [shape=box, style=rounded];".into(),
    ];
    for chart in charts {
        let node = |state: usize| quoted(&format!("{}.{}", chart.class, chart.states[state].name));
        lines.push(format!(
            "  subgraph {} {{",
            quoted(&format!("cluster_{}", chart.class))
        ));
        lines.push(format!("    label={};", quoted(&chart.class)));
        for (position, state) in chart.states.iter().enumerate() {
            let shape = match state.kind {
                StateKind::Entry => ", shape=circle",
                StateKind::Activity => "",
                StateKind::Exit => ", shape=doublecircle",
            };
            lines.push(format!(
                "    {} [label={}{shape}];",
                node(position),
                quoted(&state.name)
            ));
        }
        for transition in &chart.transitions {
            let condition = transition.condition.as_deref();
            let label =
                condition.map_or(String::new(), |text| format!(" [label={}]", quoted(text)));
            lines.push(format!(
                "    {} -> {}{label};",
                node(transition.from),
                node(transition.to)
            ));
        }
        lines.push("  }".into());
    }
    lines.join("\n") + "\n}\n"
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
