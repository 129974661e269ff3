//! A scene, packed small. `editors/view/src/map/frame.ts` unpacks it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use simlens_sim::scene::{self, Bounds, Cell, Object, Scene};

use super::budget::{self, shorten};
use super::layers::Layers;
use super::pack::Packer;
use super::variables::Details;

/// Positions are rounded to this many places across the objects' core, which takes two bytes.
const PLACES_ACROSS: f64 = 16_380.0;

/// What lies further out is not drawn, so that all sums and differences of positions are exact.
const FARTHEST: f64 = 1e15;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Frame {
    bounds: Option<Bounds>,
    grid: bool,
    classes: Vec<String>,
    /// The number of objects of each class, drawn or not.
    counts: Vec<usize>,
    occupancy: Vec<Vec<u32>>,
    lattice: Lattice,
    /// The area of the objects but those that lie far from the rest, if any do.
    #[serde(skip_serializing_if = "Option::is_none")]
    core: Option<Bounds>,
    /// For each object: the change in its id, its place on the lattice, and its style. A style is
    /// a number, followed at its first use by its class, shape, colour, width and height.
    objects: String,
    /// For each run of cells: the change in its row and column, its length, and its colour. A
    /// colour is a number, followed at its first use by its value.
    cells: String,
    cells_left_out: usize,
    #[serde(flatten)]
    details: Details,
    #[serde(flatten)]
    pub layers: Layers,
}

/// Positions are `left + x * unit` and `top + y * unit`, for whole `x` and `y`. The unit is a
/// power of two, so the middles of cells stay exact.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
struct Lattice {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
    unit: f64,
    /// Whether every object stands on it, so that no position is rounded.
    is_exact: bool,
}

impl Frame {
    pub fn new(mut scene: Scene, layers: &scene::Layers) -> Self {
        let mut counts = vec![0; scene.classes.len()];
        for object in &scene.objects {
            if let Some(count) = counts.get_mut(object.class as usize) {
                *count += 1;
            }
        }
        let (population, described) = (scene.objects.len(), budget::DESCRIBED_IN_A_FRAME);
        let oldest = &scene.objects[..population.min(described.count)];
        let (details, _) = Details::new(drawn(oldest, population), described.bytes);
        let objects: Vec<_> = drawn(&scene.objects, population).collect();
        let whole = area_of(objects.iter().copied());
        let core = core_of(&objects).filter(|core| *core != whole);
        let lattice = Lattice::new(whole, core.unwrap_or(whole), &objects);
        scene.cells.sort_by_key(|cell| (cell.row, cell.column));
        let painted = scene.cells.len().min(budget::CELLS);
        Self {
            bounds: scene.bounds,
            grid: scene.grid,
            classes: scene
                .classes
                .iter()
                .map(|name| shorten(name, budget::NAME))
                .collect(),
            counts,
            occupancy: scene.occupancy,
            lattice,
            core,
            objects: pack_objects(&objects, lattice),
            cells: pack_cells(&scene.cells[..painted]),
            cells_left_out: scene.cells.len() - painted,
            details,
            layers: Layers::new(layers, &objects, objects.len() < population),
        }
    }
}

/// Of a `population` that is too large, a sample that stays the same from step to step.
fn drawn(objects: &[Object], population: usize) -> impl Iterator<Item = &Object> {
    let one_in = population.div_ceil(budget::OBJECTS).next_power_of_two() as u64;
    // Scattered ids, since models often create their classes in turn.
    let scatter = |id: u64| id.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    objects
        .iter()
        .filter(move |object| scatter(object.id) <= u64::MAX / one_in)
        .filter(|object| object.x.abs() < FARTHEST && object.y.abs() < FARTHEST)
        .take(budget::OBJECTS)
}

fn area_of<'a>(objects: impl Iterator<Item = &'a Object>) -> Bounds {
    let point = |x, y| Bounds {
        left: x,
        top: y,
        right: x,
        bottom: y,
    };
    let around = |one: Bounds, other: Bounds| Bounds {
        left: one.left.min(other.left),
        top: one.top.min(other.top),
        right: one.right.max(other.right),
        bottom: one.bottom.max(other.bottom),
    };
    let points = objects.map(|object| point(object.x, object.y));
    points.reduce(around).unwrap_or(point(0.0, 0.0))
}

/// The area of the objects that lie near the middle four fifths of them, as with Tukey's fences.
/// Without it, one stray object would shrink all others to a dot, and round them to one position.
fn core_of(objects: &[&Object]) -> Option<Bounds> {
    const SAMPLE: usize = 200;
    const FENCE: f64 = 8.0;
    if objects.len() < 4 {
        return None;
    }
    let middle = |coordinate: fn(&Object) -> f64| {
        let sample = objects.iter().step_by(objects.len().div_ceil(SAMPLE));
        let mut values: Vec<_> = sample.map(|object| coordinate(object)).collect();
        values.sort_unstable_by(f64::total_cmp);
        let tail = (values.len() / 10).max(1);
        (values[tail], values[values.len() - 1 - tail])
    };
    let ((left, right), (top, bottom)) = (middle(|object| object.x), middle(|object| object.y));
    let size = objects
        .iter()
        .map(|object| object.width.abs())
        .reduce(f64::min)?;
    let reach = FENCE * (right - left).max(bottom - top).max(size);
    let is_near = |object: &&Object| {
        (left - reach..=right + reach).contains(&object.x)
            && (top - reach..=bottom + reach).contains(&object.y)
    };
    // Objects that set out from one spot, as ants from a nest, are not strays.
    (left < right || top < bottom).then(|| area_of(objects.iter().copied().filter(is_near)))
}

impl Lattice {
    fn new(whole: Bounds, core: Bounds, objects: &[&Object]) -> Self {
        let side = |area: Bounds| (area.right - area.left).max(area.bottom - area.top);
        // The page counts places in doubles, which hold 53 bits.
        let finest = (side(core) / PLACES_ACROSS)
            .max(side(whole) / 1e15)
            .max(1e-12);
        let unit = libm::exp2(libm::log2(finest).ceil());
        let snap = |edge: f64| (edge / unit).floor() * unit;
        Self {
            left: snap(whole.left),
            top: snap(whole.top),
            right: whole.right,
            bottom: whole.bottom,
            unit,
            is_exact: (objects.iter()).all(|one| snap(one.x) == one.x && snap(one.y) == one.y),
        }
    }
}

fn pack_objects(objects: &[&Object], lattice: Lattice) -> String {
    let mut packer = Packer::default();
    let mut styles = IndexSet::with_hasher(FxBuildHasher);
    let mut last_id = 0;
    for object in objects {
        packer.signed(object.id.wrapping_sub(last_id) as i64);
        last_id = object.id;
        packer.number(((object.x - lattice.left) / lattice.unit).round() as u64);
        packer.number(((object.y - lattice.top) / lattice.unit).round() as u64);
        let style = [
            object.class,
            u32::from(object.round) | u32::from(object.filled) << 1,
            object.color.map_or(0, |color| color.saturating_add(1)),
            (object.width as f32).to_bits(),
            (object.height as f32).to_bits(),
        ];
        let (index, is_new) = styles.insert_full(style);
        packer.number(index as u64);
        if is_new {
            style
                .into_iter()
                .for_each(|part| packer.number(part.into()));
        }
    }
    packer.finish()
}

/// The cells come row by row.
fn pack_cells(cells: &[Cell]) -> String {
    let mut packer = Packer::default();
    let mut colors = IndexSet::with_hasher(FxBuildHasher);
    let (mut row, mut column) = (0_i64, 0_i64);
    let continues = |one: &Cell, next: &Cell| {
        (next.row, next.column, next.color) == (one.row, one.column.wrapping_add(1), one.color)
    };
    for run in cells.chunk_by(continues) {
        let first = run[0];
        if (first.row as f64).abs().max((first.column as f64).abs()) >= FARTHEST {
            continue;
        }
        packer.signed(first.row - row);
        packer.signed(first.column - column);
        (row, column) = (first.row, first.column);
        packer.number(run.len() as u64);
        let (index, is_new) = colors.insert_full(first.color);
        packer.number(index as u64);
        if is_new {
            packer.number(first.color.into());
        }
    }
    packer.finish()
}
