//! A scene, packed small. `editors/view/src/frame.ts` unpacks it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use simlens_sim::Simulation;
use simlens_sim::scene::{Bounds, Cell, Object, Scene};

use super::budget::{self, KIB, MIB, shorten, size_in_page};

/// Positions are rounded to this many places across the objects' extent, which takes two bytes.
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
    /// For each object: the change in its id, its place on the lattice, and its style. A style is
    /// a number, followed at its first use by its class, shape, colour, width and height.
    objects: String,
    /// For each run of cells: the change in its row and column, its length, and its colour. A
    /// colour is a number, followed at its first use by its value.
    cells: String,
    cells_left_out: usize,
    /// The lists of names that objects' variables have.
    layouts: Vec<Vec<String>>,
    /// A line for each of the first objects: its name, its layout and its values, parted by tabs.
    details: String,
}

/// Positions are `left + x * unit` and `top + y * unit`, for whole `x` and `y`. The unit is a
/// power of two, so the middles of cells stay exact.
#[derive(Clone, Copy, Serialize)]
struct Lattice {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
    unit: f64,
}

/// How many objects have their variables recorded, and in how many bytes.
#[derive(Clone, Copy)]
pub struct Detail {
    pub objects: usize,
    bytes: usize,
}

impl Detail {
    pub const USUAL: Self = Self {
        objects: 1_000,
        bytes: 64 * KIB,
    };
    pub const LAST: Self = Self {
        objects: budget::OBJECTS,
        bytes: MIB,
    };
}

impl Frame {
    pub fn of(simulation: &dyn Simulation, detail: Detail) -> Option<Self> {
        simulation
            .scene(detail.objects)
            .map(|scene| Self::new(scene, detail))
    }

    pub fn new(mut scene: Scene, detail: Detail) -> Self {
        let mut counts = vec![0; scene.classes.len()];
        for object in &scene.objects {
            if let Some(count) = counts.get_mut(object.class as usize) {
                *count += 1;
            }
        }
        let detailed = scene.objects.len().min(detail.objects);
        let first = drawn(&scene.objects[..detailed], scene.objects.len()).count();
        let objects: Vec<_> = drawn(&scene.objects, scene.objects.len()).collect();
        let lattice = Lattice::around(&objects);
        let (layouts, details) = details(&objects[..first.min(objects.len())], detail.bytes);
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
            objects: pack_objects(&objects, lattice),
            cells: pack_cells(&scene.cells[..painted]),
            cells_left_out: scene.cells.len() - painted,
            layouts,
            details,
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

impl Lattice {
    fn around(objects: &[&Object]) -> Self {
        let extent = |coordinate: fn(&Object) -> f64| {
            let values = || objects.iter().map(|object| coordinate(object));
            let low = values().reduce(f64::min).unwrap_or(0.0);
            (low, values().fold(low, f64::max) - low)
        };
        let (left, width) = extent(|object| object.x);
        let (top, height) = extent(|object| object.y);
        let finest = (width.max(height) / PLACES_ACROSS).max(1e-12);
        let unit = libm::exp2(libm::log2(finest).ceil());
        let snap = |edge: f64| (edge / unit).floor() * unit;
        Self {
            left: snap(left),
            top: snap(top),
            right: left + width,
            bottom: top + height,
            unit,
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

fn details(objects: &[&Object], most_bytes: usize) -> (Vec<Vec<String>>, String) {
    let field = |text: &str| shorten(text, budget::NAME).replace(['\t', '\n'], " ");
    let mut layouts = IndexSet::with_hasher(FxBuildHasher);
    let mut lines = String::new();
    let mut bytes = 0;
    for object in objects {
        let names: Vec<_> = object
            .variables
            .iter()
            .map(|(name, _)| name.as_str())
            .collect();
        let known = layouts.get_index_of(&names);
        let name = field(object.name.as_deref().unwrap_or_default());
        let mut line = format!("{name}\t{}", known.unwrap_or(layouts.len()));
        for (_, value) in &object.variables {
            line.push('\t');
            line += &field(value);
        }
        bytes += size_in_page(&line) + known.map_or_else(|| size_in_page(&names), |_| 0);
        if bytes > most_bytes {
            break;
        }
        layouts.insert(names);
        lines += &line;
        lines.push('\n');
    }
    let layouts = layouts
        .iter()
        .map(|names| names.iter().map(|name| field(name)).collect());
    (layouts.collect(), lines)
}

/// Numbers of seven bits to a byte, the lowest first, in Base64.
#[derive(Default)]
struct Packer(Vec<u8>);

impl Packer {
    fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    /// The sign is the lowest bit.
    fn signed(&mut self, value: i64) {
        self.number(value.unsigned_abs() << 1 | u64::from(value < 0));
    }

    fn finish(self) -> String {
        STANDARD.encode(self.0)
    }
}
