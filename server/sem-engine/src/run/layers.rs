//! The fields, links and headings that the run view draws beside the objects.

use simlens_sim::scene::{Field, Layers, Network};

use crate::ir::{ClassId, Type};
use crate::runtime::fields::ShownField;
use crate::runtime::word::double;
use crate::runtime::{Object, State, Word};

pub(crate) fn layers(state: &State) -> Layers {
    let fields = (1..).zip(&state.shown_fields);
    let networks = (1..).zip(&state.shown_networks);
    Layers {
        fields: fields
            .map(|(number, shown)| field(state, number, shown))
            .collect(),
        networks: networks
            .map(|(number, &shown)| network(state, number, shown))
            .collect(),
        headings: headings(state),
    }
}

/// The name of the first top-level or world variable that holds a field or a network.
fn name_of(state: &State, value: Word) -> Option<String> {
    let model = &state.schema.model;
    let globals = (model.globals.iter().enumerate()).map(|(id, global)| (global, state.global(id)));
    let world = model.classes.get(state.world.class().index());
    let members = (world.into_iter().flat_map(|world| &world.members)).map(|&member| {
        (
            &model.members[member.index()],
            state.member(state.world, member),
        )
    });
    let mut variables = globals.chain(members);
    let (holder, _) =
        variables.find(|(variable, word)| variable.ty.is_reference() && *word == Some(value))?;
    Some(holder.name.clone())
}

fn field(state: &State, number: usize, shown: &ShownField) -> Field {
    let ([width, height], cells) = (
        state.heap.field_extent(shown.field),
        state.heap.field_cells(shown.field),
    );
    let (labels, first) = match shown.cell_type {
        Type::Boolean => (vec!["false".into(), "true".into()], 0),
        Type::Enumeration(id) => {
            let symbols = &state.schema.model.enumerations[id.index()].symbols;
            (symbols.clone(), state.schema.symbol(id, 0))
        }
        _ => (Vec::new(), 0),
    };
    Field {
        name: name_of(state, shown.field).unwrap_or_else(|| format!("field {number}")),
        color: shown.color,
        width,
        height,
        values: match shown.cell_type {
            Type::Double => cells.iter().map(|&cell| double(cell)).collect(),
            _ => cells
                .iter()
                .map(|&cell| (cell - first) as i64 as f64)
                .collect(),
        },
        labels,
    }
}

fn network(state: &State, number: usize, network: Word) -> Network {
    let id = |object| state.objects.id(object);
    let links = state.ordered_links(network).into_iter();
    Network {
        name: name_of(state, network).unwrap_or_else(|| format!("network {number}")),
        directed: state.networks.is_directed(network),
        links: links.map(|link| (id(link.from), id(link.to))).collect(),
    }
}

fn headings(state: &State) -> Vec<(u64, f64)> {
    let objects = &state.objects;
    let classes = (0..objects.tables.len()).map(ClassId::new);
    let living = (classes.filter(|&class| objects.uses_headings(class)))
        .flat_map(|class| objects.living(class));
    let heading = |object: Object| Some((objects.id(object), objects.heading(object)?));
    living
        .filter(|&object| object != state.world)
        .filter_map(heading)
        .collect()
}
