//! What tables, the run view and the editor show of a state.

use simlens_base::site;
use simlens_sim::scene::{Bounds, Object, Scene};
use simlens_sim::{AgentColumn, AgentColumnKind, AgentValue, Annotation, Column, Value};

use super::world::World;
use crate::model::{ActionId, Model, Module, Named, Type, Variable, exact};

/// The instances that are there for the whole run.
fn lasting(world: &World) -> impl Iterator<Item = usize> {
    world
        .positions()
        .filter(|position| *position == 0 || !world.module(*position).is_dynamic)
}

pub fn columns(world: &World) -> Vec<Column> {
    let mut names = vec!["action".to_owned()];
    for position in lasting(world) {
        names.extend(
            world
                .variables(position)
                .map(|(name, ..)| format!("{}.{name}", world.name(position))),
        );
    }
    let dynamic = world
        .model
        .modules
        .iter()
        .filter(|module| module.is_dynamic);
    names.extend(dynamic.map(|module| format!("count({})", module.name)));
    names.into_iter().map(Column::new).collect()
}

pub fn values(world: &World, action: Option<ActionId>) -> Vec<Value> {
    let mut values = vec![action.map_or(Value::Missing, |action| {
        Value::Text(world.model.action_name(action).into())
    })];
    for (_, variable, stored) in lasting(world).flat_map(|position| world.variables(position)) {
        values.push(Value::Number {
            value: variable.to_double(stored),
            text: variable.show(stored),
        });
    }
    for (module, members) in world.model.modules.iter().zip(&world.state.system.members) {
        if module.is_dynamic {
            values.push(Value::integer(
                members.iter().filter(|member| member.position != 0).count() as i64,
            ));
        }
    }
    values
}

/// The names of all modules' variables, each once, with their type unless modules disagree on it.
fn variable_columns(model: &Model) -> Named<Option<Type>> {
    let mut columns = Named::<Option<Type>>::default();
    for (name, variable) in model.modules.iter().flat_map(|module| &module.variables) {
        let kind = columns.entry(name.clone()).or_insert(Some(variable.kind));
        *kind = kind.filter(|kind| *kind == variable.kind);
    }
    columns
}

pub fn agent_columns(model: &Model) -> Vec<AgentColumn> {
    const LEADING: [&str; 2] = ["module", "instance"];
    let leading = LEADING.map(|name| AgentColumn {
        name: name.into(),
        kind: Some(AgentColumnKind::Text),
    });
    let column = |(name, kind): (String, Option<Type>)| AgentColumn {
        // No variable's name has a dot, so this one clashes with nothing.
        name: match name.as_str() {
            "run" | "seed" | "step" | "instance" => format!("this.{name}"),
            _ => name,
        },
        kind: kind.map(|kind| match kind {
            Type::Bool => AgentColumnKind::Boolean,
            Type::Int => AgentColumnKind::Integer,
            Type::Float => AgentColumnKind::Real,
        }),
    };
    let variables = variable_columns(model).into_iter().map(column);
    leading.into_iter().chain(variables).collect()
}

pub fn agents(world: &World, take: &mut dyn FnMut(&[AgentValue<'_>])) {
    let columns = variable_columns(&world.model);
    let mut row = Vec::new();
    for position in world.positions() {
        row.clear();
        row.push(AgentValue::Text(&world.module(position).name));
        row.push(AgentValue::Text(world.name(position)));
        row.resize(2 + columns.len(), AgentValue::Missing);
        for (name, variable, stored) in world.variables(position) {
            if let Some(column) = columns.get_index_of(name) {
                row[2 + column] = match variable.kind {
                    Type::Bool => AgentValue::Boolean(stored != 0),
                    Type::Int => AgentValue::Integer(stored),
                    Type::Float => AgentValue::Real(variable.to_double(stored)),
                };
            }
        }
        take(&row);
    }
}

/// The value of each variable, in the first few instances of its module.
pub fn annotations(world: &World) -> Vec<Annotation> {
    const SHOWN: usize = 5;
    let mut annotations = Vec::new();
    let modules = world.model.modules.iter().zip(&world.state.system.members);
    for (module, members) in modules.filter(|(_, members)| !members.is_empty()) {
        for (index, variable) in module.variables.values().enumerate() {
            let shown = members
                .iter()
                .take(SHOWN)
                .map(|member| variable.show(world.state.values[member.start + index]));
            let values: Vec<_> = shown
                .chain((members.len() > SHOWN).then(|| "…".into()))
                .collect();
            annotations.push(Annotation {
                site: site(0, variable.declaration),
                text: format!("= {}", values.join(", ")),
            });
        }
    }
    annotations
}

/// The positions and declarations of a module's numbers `x` and `y`.
fn coordinates(module: &Module) -> Option<[(usize, &Variable); 2]> {
    let [x, y] = ["x", "y"].map(|name| {
        let (index, _, variable) = module.variables.get_full(name)?;
        (variable.kind != Type::Bool).then_some((index, variable))
    });
    Some([x?, y?])
}

/// The least and the greatest value along an axis, if all its variables have ranges.
fn extent(placed: &[[(usize, &Variable); 2]], axis: usize) -> Option<(f64, f64)> {
    placed
        .iter()
        .try_fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), axes| {
            let range = axes[axis].1.range?;
            Some((
                low.min(exact::to_double(range.low)),
                high.max(exact::to_double(range.high)),
            ))
        })
}

pub fn scene(world: &World, detailed: usize) -> Option<Scene> {
    let modules = world.model.modules.iter().enumerate();
    let (classes, placed): (Vec<_>, Vec<_>) = modules
        .filter_map(|(id, module)| Some((id, coordinates(module)?)))
        .unzip();
    let deltas = placed
        .iter()
        .flatten()
        .map(|(_, variable)| exact::to_double(variable.grid().delta));
    let finest = deltas.reduce(f64::min)?;
    let extents = extent(&placed, 0).zip(extent(&placed, 1));
    let grid = placed
        .iter()
        .flatten()
        .all(|(_, variable)| variable.kind == Type::Int);
    let longest = extents.map_or(0.0, |(across, down)| {
        (across.1 - across.0).max(down.1 - down.0)
    });
    let cell = if grid {
        1.0
    } else {
        finest.max(longest / 40.0)
    };
    // An int counts cells, and stands in the middle of its own.
    let shift = if grid { 0.5 } else { 0.0 };
    let bounds = extents.map(|((left, right), (top, bottom))| {
        let (before, after) = (shift - cell / 2.0, shift + cell / 2.0);
        Bounds {
            left: left + before,
            top: top + before,
            right: right + after,
            bottom: bottom + after,
        }
    });

    let mut objects = Vec::new();
    for position in world.positions() {
        let Ok(class) = classes.binary_search(&world.state.system.modules[position]) else {
            continue;
        };
        let [x, y] = placed[class].map(|(index, variable)| {
            variable.to_double(world.state.values_of(position)[index]) + shift
        });
        // The subject is larger, so that it shows from under an instance in the same place.
        let size = cell * if position == 0 { 0.85 } else { 0.6 };
        let shown = world
            .variables(position)
            .filter(|_| objects.len() < detailed);
        let variables = shown
            .map(|(name, variable, stored)| (name.to_owned(), variable.show(stored)))
            .collect();
        objects.push(Object {
            id: world.identities[position].id,
            class: class as u32,
            name: Some(world.name(position).to_owned()),
            x,
            y,
            width: size,
            height: size,
            round: position != 0,
            filled: true,
            color: None,
            variables,
        });
    }
    let classes = classes
        .iter()
        .map(|module| world.model.modules[*module].name.clone());
    Some(Scene {
        bounds,
        grid,
        classes: classes.collect(),
        objects,
        ..Scene::default()
    })
}
