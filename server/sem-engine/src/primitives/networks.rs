//! The primitives on networks.

use rustc_hash::FxHashSet;

use super::Implementation::*;
use super::Pattern::*;
use super::fields::MOST_SHOWN;
use super::{Effect, Primitive};
use crate::code::Register;
use crate::compile::{Builder, PrimitiveCall};
use crate::ir::Type;
use crate::runtime::networks::Networks;
use crate::runtime::networks::generators::Generator;
use crate::runtime::word::{NULL, double};
use crate::runtime::{self, Arguments, Outcome, State, Word, fault, helper};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::added(
        "CreateNetwork",
        &[("directed", Boolean)],
        Network,
        "A network without links. In a directed one, a link from `a` to `b` is no link from `b` to `a`.",
        Helper(helper!(|state, [directed, ..]| state.networks.create(&mut state.heap, directed != 0))),
    ),
    Primitive::added(
        "LinkCount",
        &[("net", Network)],
        Integer,
        "The number of links.",
        Helper(helper!(|state, [network, ..]| Ok(state.networks.link_count(network) as Word))),
    ),
    Primitive::added(
        "Link",
        &[("net", Network), ("a", Object), ("b", Object)],
        Void,
        "Links `a` to `b`, unless it is linked already. Linking an object to itself is an error.",
        Helper(helper!(link)),
    ).with(Effect::ChangesState).changing(0),
    Primitive::added(
        "Unlink",
        &[("net", Network), ("a", Object), ("b", Object)],
        Void,
        "Removes the link from `a` to `b`, if there is one.",
        Helper(helper!(unlink)),
    ).with(Effect::ChangesState).changing(0),
    Primitive::added(
        "AreLinked",
        &[("net", Network), ("a", Object), ("b", Object)],
        Boolean,
        "Whether there is a link from `a` to `b`.",
        Helper(helper!(are_linked)),
    ),
    Primitive::added(
        "Linked",
        &[("net", Network), ("obj", Object)],
        List(&Object),
        "The objects that an object links to, oldest link first.",
        Filler(helper!(linked::<false>)),
    ).counted_by(count_linked),
    Primitive::added(
        "LinkedFrom",
        &[("net", Network), ("obj", Object)],
        List(&Object),
        "The objects that link to an object, oldest link first. It differs from `Linked` only in a directed network.",
        Filler(helper!(linked::<true>)),
    ),
    Primitive::added(
        "Degree",
        &[("net", Network), ("obj", Object)],
        Integer,
        "The number of objects that an object links to.",
        Helper(helper!(degree)),
    ),
    Primitive::added(
        "SetWeight",
        &[("net", Network), ("a", Object), ("b", Object), ("w", Double)],
        Void,
        "Gives the link from `a` to `b` a weight. Without such a link, it is an error.",
        Helper(helper!(set_weight)),
    ).with(Effect::ChangesState).changing(0),
    Primitive::added(
        "Weight",
        &[("net", Network), ("a", Object), ("b", Object)],
        Double,
        "The weight of the link from `a` to `b`, which is 1.0 at first. Without such a link, it is an error.",
        Helper(helper!(weight)),
    ),
    Primitive::added(
        "ShortestPath",
        &[("net", Network), ("a", Object), ("b", Object)],
        List(&Object),
        "The objects along a path of the least weight, with both ends; `{}` if there is none. No weight may be negative.",
        Filler(helper!(shortest_path)),
    ),
    Primitive::added(
        "LinkRandom",
        &[("net", Network), ("nodes", Sequence(&Object)), ("p", Double)],
        Void,
        "Links each pair of `nodes` with the chance `p` (Erdős and Rényi), in time that follows the number of links. In a directed network, each way has its own chance.",
        Helper(helper!(link_random)),
    ).with(Effect::ChangesState).drawing().changing(0),
    Primitive::added(
        "LinkSmallWorld",
        &[("net", Network), ("nodes", Sequence(&Object)), ("k", Integer), ("p", Double)],
        Void,
        "Links `nodes` in a ring with `k` neighbours each, where `k` is even, and rewires each link with the chance `p` (Watts and Strogatz).",
        Helper(helper!(link_small_world)),
    ).with(Effect::ChangesState).drawing().changing(0),
    Primitive::added(
        "LinkScaleFree",
        &[("net", Network), ("nodes", Sequence(&Object)), ("m", Integer)],
        Void,
        "Starts from a star of `m + 1` nodes, and links each later node to `m` earlier ones, chosen in proportion to their links (Barabási and Albert).",
        Helper(helper!(link_scale_free)),
    ).with(Effect::ChangesState).drawing().changing(0),
    Primitive::added(
        "ShowNetwork",
        &[("net", Network)],
        Void,
        "From now on the run view draws the links, and lays the nodes out itself if they all stand at one place. It draws the 16 networks that were shown last.",
        Helper(helper!(show)),
    ).with(Effect::ChangesState),
];

/// An object to ask about. One that has been removed will do, and has no links.
#[inline]
fn node(state: &State, object: Word) -> Outcome<runtime::Object> {
    match object {
        NULL => state.usable(object),
        _ => Ok(runtime::Object(object)),
    }
}

fn link(state: &mut State, [network, from, to, _]: Arguments) -> Outcome {
    let (from, to) = (state.usable(from)?, state.usable(to)?);
    if from == to {
        return fault(format!(
            "{} cannot be linked to itself",
            state.name_of(from)
        ));
    }
    // An object that has removed itself still finishes its turn, but gets no more links.
    if state.objects.is_alive(from) && state.objects.is_alive(to) {
        state.networks.link(&mut state.heap, network, from, to)?;
    }
    Ok(0)
}

fn unlink(state: &mut State, [network, from, to, _]: Arguments) -> Outcome {
    let (from, to) = (node(state, from)?, node(state, to)?);
    state.networks.unlink(network, from, to);
    Ok(0)
}

fn are_linked(state: &mut State, [network, from, to, _]: Arguments) -> Outcome {
    let (from, to) = (node(state, from)?, node(state, to)?);
    Ok(state.networks.weight(network, from, to).is_some().into())
}

#[inline]
fn linked<const IS_INCOMING: bool>(
    state: &mut State,
    [list, network, object, _]: Arguments,
) -> Outcome {
    let node = (network, node(state, object)?);
    (state
        .networks
        .list_linked(&mut state.heap, list, node, IS_INCOMING))
    .map(|()| 0)
}

fn count_linked(builder: &mut Builder, call: &PrimitiveCall) -> Register {
    builder.help(&Type::Integer, helper!(degree), &call.registers())
}

fn degree(state: &mut State, [network, object, ..]: Arguments) -> Outcome {
    Ok(state.networks.degree(network, node(state, object)?) as Word)
}

fn set_weight(state: &mut State, [network, from, to, weight]: Arguments) -> Outcome {
    let (from, to) = (node(state, from)?, node(state, to)?);
    match state.networks.set_weight(network, from, to, double(weight)) {
        Some(()) => Ok(0),
        None => no_link(state, from, to),
    }
}

fn weight(state: &mut State, [network, from, to, _]: Arguments) -> Outcome {
    let (from, to) = (node(state, from)?, node(state, to)?);
    match state.networks.weight(network, from, to) {
        Some(weight) => Ok(weight.to_bits()),
        None => no_link(state, from, to),
    }
}

fn no_link(state: &State, from: runtime::Object, to: runtime::Object) -> Outcome {
    let (from, to) = (state.name_of(from), state.name_of(to));
    fault(format!("there is no link from {from} to {to}"))
}

fn shortest_path(state: &mut State, [list, network, from, to]: Arguments) -> Outcome {
    let ends = [node(state, from)?, node(state, to)?];
    let path = state.networks.shortest_path(network, ends, &state.budget)?;
    state.heap.refill(list, path.len())?.extend(path);
    Ok(0)
}

fn link_random(state: &mut State, [network, nodes, p, _]: Arguments) -> Outcome {
    let (p, is_directed) = (double(p), state.networks.is_directed(network));
    generate(state, network, nodes, Generator::Uniform { p, is_directed })
}

fn link_small_world(state: &mut State, [network, nodes, k, p]: Arguments) -> Outcome {
    let (neighbors, p) = (k as i64, double(p));
    generate(
        state,
        network,
        nodes,
        Generator::SmallWorld { neighbors, p },
    )
}

fn link_scale_free(state: &mut State, [network, nodes, m, _]: Arguments) -> Outcome {
    let links_per_node = m as i64;
    generate(
        state,
        network,
        nodes,
        Generator::ScaleFree { links_per_node },
    )
}

fn generate(state: &mut State, network: Word, nodes: Word, generator: Generator) -> Outcome {
    let mut seen = FxHashSet::default();
    let checked = |&object: &Word| match state.usable(object)? {
        object if !state.objects.is_alive(object) => {
            fault(format!("{} has been removed", state.name_of(object)))
        }
        object if !seen.insert(object) => fault(format!(
            "{} is among the nodes twice",
            state.name_of(object)
        )),
        object => Ok(object),
    };
    let objects: Vec<_> = (state.heap.list(nodes).iter().map(checked)).collect::<Outcome<_>>()?;
    let count = objects.len() as u32;
    Networks::admit_links(&state.heap, generator.expected_links(count)?)?;
    // The draws count only once the links have fitted, because this may be tried twice.
    let mut random = state.random.clone();
    let pairs = generator.pairs(count, &mut random, &state.budget)?;
    (state.networks).link_pairs(&mut state.heap, network, &objects, &pairs)?;
    state.random = random;
    Ok(0)
}

fn show(state: &mut State, [network, ..]: Arguments) -> Outcome {
    let shown = &mut state.shown_networks;
    if !shown.contains(&network) {
        shown.push(network);
    }
    shown.drain(..shown.len().saturating_sub(MOST_SHOWN));
    Ok(0)
}
