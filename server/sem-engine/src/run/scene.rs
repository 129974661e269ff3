//! The state as a picture, for the run view.

use simlens_sim::scene::{self, Bounds, Cell, Scene};

use super::shown_members;
use crate::chart;
use crate::ir::{ClassId, ClassKind, Outline, Type};
use crate::program::Compiled;
use crate::runtime::{Object, State, show};

const LONGEST_VALUE: usize = 80;

/// Resources come first, so that agents are drawn over them.
pub(crate) fn scene(compiled: &Compiled, state: &State, detailed: usize) -> Option<Scene> {
    if state.world == Object::NULL {
        return None;
    }
    let model = &compiled.model;
    let of_kind = |kind| {
        (0..)
            .map(ClassId)
            .zip(&model.classes)
            .filter(move |(_, class)| class.kind == kind)
    };
    let (mut classes, mut objects) = (Vec::new(), Vec::new());
    for (id, class) in of_kind(ClassKind::Resource).chain(of_kind(ClassKind::Agent)) {
        objects.extend(
            state
                .objects
                .living(id)
                .map(|object| (classes.len() as u32, object)),
        );
        classes.push(class.name.clone());
    }
    let draw = |(position, (class, object))| drawn(state, class, object, position < detailed);
    let mut cells: Vec<_> = (state.space.painted.iter())
        .map(|(&[column, row], &color)| Cell { column, row, color })
        .collect();
    cells.sort_unstable_by_key(|cell| (cell.row, cell.column));
    let map = &state.space.map;
    let [right, bottom] = map.axes.map(|axis| axis.length);
    Some(Scene {
        bounds: map.is_bounded.then_some(Bounds {
            left: 0.0,
            top: 0.0,
            right,
            bottom,
        }),
        grid: compiled.observed.uses_grid,
        cells,
        classes,
        objects: objects.into_iter().enumerate().map(draw).collect(),
        occupancy: occupancy(state),
    })
}

fn drawn(state: &State, class: u32, object: Object, is_detailed: bool) -> scene::Object {
    let appearance = &state.appearances[object.class().index()];
    let (position, shift, [width, height]) = (
        state.objects.position(object),
        appearance.shift(),
        appearance.extent(),
    );
    scene::Object {
        id: state.objects.id(object),
        class,
        name: None,
        x: position[0] + shift[0],
        y: position[1] + shift[1],
        width,
        height,
        round: matches!(appearance.outline, Outline::Circle | Outline::Ellipse),
        filled: appearance.filled,
        color: Some(state.objects.table(object.class()).colors[object.slot()]),
        variables: if is_detailed {
            variables(state, object)
        } else {
            Vec::new()
        },
    }
}

fn variables(state: &State, object: Object) -> Vec<(String, String)> {
    let (model, class) = (&state.schema.model, object.class());
    let brief = |ty, word| show::brief(state, ty, word, LONGEST_VALUE);
    let has_activities = !model.classes[class.index()].activities.is_empty();
    let activity = has_activities.then(|| {
        (
            "activity".into(),
            brief(&Type::Activity, state.activity_of(object)),
        )
    });
    let members = shown_members(model, class)
        .into_iter()
        .filter(|(_, variable)| !model.library_sources.contains(&variable.site.source))
        .filter_map(|(member, variable)| {
            Some((
                variable.name.clone(),
                brief(&variable.ty, state.member(object, member)?),
            ))
        });
    activity.into_iter().chain(members).collect()
}

/// For each state chart, the number of objects in each of its states.
pub(super) fn occupancy(state: &State) -> Vec<Vec<u32>> {
    let counts = chart::charted(&state.schema.model).map(|(id, class)| {
        let states = [None]
            .into_iter()
            .chain((0..class.activities.len()).map(Some));
        let counts = states.map(|activity| state.objects.table(id).count_in(activity) as u32);
        counts.chain(chart::has_exit(class).then_some(0)).collect()
    });
    counts.collect()
}
