//! Draws the reachable states and their choices, for Graphviz.

use std::fmt::Write;

use simlens_sim::{Silent, Stop};

use crate::engine::setup::Setup;
use crate::engine::world::World;
use crate::verify::graph::Graph;
use crate::verify::{Limits, Threads, explore};
use crate::words::probability;

const LIMITS: Limits = Limits {
    states: 10_000,
    uses_symmetry: false,
    advice: "for a drawing",
    ..Limits::NONE
};

/// A state is a box, which is bold if it is the initial one and grey if it is a deadlock. A choice
/// with several successors forks at a point. Names hold no character that a label must escape.
pub fn dot(setup: &Setup) -> Result<String, Stop> {
    setup.require_ranges("exported")?;
    let initial = setup.initial_state()?;
    let graph = explore(
        setup,
        initial,
        &[],
        &LIMITS,
        &Threads::new(None),
        &mut Silent,
    )?;
    let mut text = "digraph model {\n    node [shape=box, style=rounded];\n".to_owned();
    for state in 0..graph.state_count() {
        draw_state(&graph, state, &mut text);
        graph.reserve(2 * text.len())?;
    }
    Ok(text + "}\n")
}

fn draw_state(graph: &Graph, state: usize, text: &mut String) {
    let model = &graph.setup.model;
    let world = World::new(model, graph.decode(graph.key(state)));
    let line = |position| {
        let values = world
            .variables(position)
            .map(|(name, variable, stored)| format!(" {name}={}", variable.show(stored)));
        format!("{}{}\\l", world.name(position), values.collect::<String>())
    };
    let label: String = world.positions().map(line).collect();
    let bold = if state == 0 { ", penwidth=3" } else { "" };
    let grey = if graph.row(state).is_empty() {
        ", style=\"rounded,filled\""
    } else {
        ""
    };
    _ = writeln!(text, "    s{state} [label=\"{label}\"{bold}{grey}];");

    for (choice, (edges, successors)) in graph.choices(state, &mut Vec::new()).enumerate() {
        let action = model.action_name(graph.row(state)[choice].action as usize);
        if let [only] = successors {
            _ = writeln!(text, "    s{state} -> s{only} [label=\"{action}\"];");
            continue;
        }
        let fork = format!("c{state}_{choice}");
        _ = writeln!(text, "    {fork} [shape=point];");
        _ = writeln!(
            text,
            "    s{state} -> {fork} [label=\"{action}\", arrowhead=none];"
        );
        for (edge, successor) in edges.iter().zip(successors) {
            let share = probability(edge.probability());
            _ = writeln!(
                text,
                "    {fork} -> s{successor} [label=\"{share}\", style=dashed];"
            );
        }
    }
}
