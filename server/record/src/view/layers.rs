//! The fields, links and headings of a frame, packed small.

use std::borrow::Cow;
use std::f64::consts::TAU;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use simlens_sim::scene::{self, Object};

use super::budget::{self, shorten};
use super::pack::{Packer, Shared};

/// A cell is one byte: 0 for NaN, and else from 1 for the lowest value up to this for the highest.
const TOP_LEVEL: f64 = 254.0;

/// This byte and a number stand for so many more of the byte before.
const REPEAT: u8 = 255;

/// Adding this to a small number leaves it, rounded, in the lowest bits. Unlike a cast or `round`,
/// that can be done for several cells at once.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// A heading is one byte: 0 for none, and else 1 and the number of so many parts of a turn.
const PARTS_OF_A_TURN: f64 = 240.0;

#[derive(Serialize)]
pub struct Layers {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fields: Vec<Field>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    networks: Vec<Network>,
    #[serde(skip_serializing_if = "String::is_empty")]
    headings: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Field {
    name: String,
    color: u32,
    width: usize,
    height: usize,
    /// One cell in so many is kept, across and down.
    stride: usize,
    low: f64,
    high: f64,
    /// Whether a level is a whole number, so that nothing is rounded.
    is_exact: bool,
    labels: Vec<String>,
    data: Shared,
}

#[derive(Serialize)]
struct Network {
    name: String,
    directed: bool,
    count: usize,
    /// For each link that is drawn: the change in the id of its first end, and from that to the second.
    data: Shared,
}

impl Layers {
    /// `is_sample` says that the scene has more objects than those that are `drawn`.
    pub fn new(layers: &scene::Layers, drawn: &[&Object], is_sample: bool) -> Self {
        let (fields, networks) = (&layers.fields, &layers.networks);
        let sample: Option<FxHashSet<_>> = (is_sample && !networks.is_empty())
            .then(|| drawn.iter().map(|object| object.id).collect());
        Self {
            fields: (fields.iter().take(budget::LAYERS))
                .map(|field| {
                    Field::new(
                        field,
                        budget::FIELD_CELLS / fields.len().min(budget::LAYERS),
                    )
                })
                .collect(),
            networks: (networks.iter().take(budget::LAYERS))
                .map(|network| Network::new(network, sample.as_ref()))
                .collect(),
            headings: pack_headings(&layers.headings, drawn),
        }
    }

    pub fn inherit_from(&mut self, parent: &Self) {
        for (field, earlier) in self.fields.iter_mut().zip(&parent.fields) {
            field.data.inherit_from(&earlier.data);
        }
        for (network, earlier) in self.networks.iter_mut().zip(&parent.networks) {
            network.data.inherit_from(&earlier.data);
        }
    }
}

impl Field {
    fn new(field: &scene::Field, most_cells: usize) -> Self {
        let scene::Field { width, height, .. } = *field;
        let fits =
            |stride: &usize| width.div_ceil(*stride) * height.div_ceil(*stride) <= most_cells;
        let stride = (1..).find(fits).unwrap_or(1);
        let kept: Cow<'_, [f64]> = match stride {
            1 => field.values.as_slice().into(),
            _ => (field.values.chunks(width).step_by(stride))
                .flat_map(|row| row.iter().step_by(stride).copied())
                .collect(),
        };
        let (low, high) = match field.labels.len() {
            0 => finite_span(&field.values),
            labels => (0.0, (labels - 1) as f64),
        };
        let is_whole = |value: &f64| (value + ROUNDER) - ROUNDER == *value || value.is_nan();
        let is_exact = high - low < TOP_LEVEL && is_whole(&low) && kept.iter().all(is_whole);
        let scale = match is_exact || high == low {
            true => 1.0,
            false => (TOP_LEVEL - 1.0) / 2.0 / (high / 2.0 - low / 2.0),
        };
        let level = |value: &f64| {
            let level = ((value - low) * scale + 1.0).clamp(1.0, TOP_LEVEL);
            let level = if level.is_nan() { 0.0 } else { level };
            (level + ROUNDER).to_bits() as u8
        };
        let labels = field.labels.iter().take(TOP_LEVEL as usize);
        Self {
            name: shorten(&field.name, budget::NAME),
            color: field.color,
            width,
            height,
            stride,
            low,
            high,
            is_exact,
            labels: labels.map(|label| shorten(label, budget::NAME)).collect(),
            data: pack_levels(&Vec::from_iter(kept.iter().map(level))).into(),
        }
    }
}

/// The least and the greatest finite value, or zeros. It keeps several of each, so that the
/// processor can compare several values at once.
fn finite_span(values: &[f64]) -> (f64, f64) {
    const LANES: usize = 8;
    let (mut lows, mut highs) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    let (whole, rest) = values.as_chunks::<LANES>();
    let last = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(f64::NAN));
    for chunks in [whole, &[last]] {
        for chunk in chunks {
            for lane in 0..LANES {
                // Infinity times 0 is NaN, which is neither less nor greater.
                let value = chunk[lane] + chunk[lane] * 0.0;
                lows[lane] = if value < lows[lane] {
                    value
                } else {
                    lows[lane]
                };
                highs[lane] = if value > highs[lane] {
                    value
                } else {
                    highs[lane]
                };
            }
        }
    }
    let low = lows.into_iter().fold(f64::INFINITY, f64::min);
    let high = highs.into_iter().fold(f64::NEG_INFINITY, f64::max);
    if low <= high { (low, high) } else { (0.0, 0.0) }
}

/// Runs of one level are looked for eight cells at a time, which costs next to nothing.
fn pack_levels(levels: &[u8]) -> Packer {
    let mut packer = Packer(Vec::with_capacity(levels.len()));
    let (words, rest) = levels.as_chunks::<8>();
    let (mut last, mut repeats) = (None, 0);
    let end_run = |packer: &mut Packer, repeats: &mut u64| {
        if *repeats > 0 {
            packer.0.push(REPEAT);
            packer.number(std::mem::take(repeats));
        }
    };
    for word in words {
        if last == Some(*word) {
            repeats += 8;
        } else {
            end_run(&mut packer, &mut repeats);
            packer.0.extend(word);
            last = Some([word[7]; 8]);
        }
    }
    end_run(&mut packer, &mut repeats);
    packer.0.extend(rest);
    packer
}

impl Network {
    fn new(network: &scene::Network, sample: Option<&FxHashSet<u64>>) -> Self {
        let is_drawn = |id| sample.is_none_or(|sample| sample.contains(id));
        let links = network.links.iter();
        let links: Vec<_> = links
            .filter(|(from, to)| is_drawn(from) && is_drawn(to))
            .collect();
        let (mut packer, mut last) = (Packer::default(), 0);
        for &&(from, to) in links
            .iter()
            .step_by(links.len().div_ceil(budget::LINKS).max(1))
        {
            packer.signed(from.wrapping_sub(last) as i64);
            packer.signed(to.wrapping_sub(from) as i64);
            last = from;
        }
        Self {
            name: shorten(&network.name, budget::NAME),
            directed: network.directed,
            count: network.links.len(),
            data: packer.into(),
        }
    }
}

fn pack_headings(headings: &[(u64, f64)], drawn: &[&Object]) -> String {
    if headings.is_empty() {
        return String::new();
    }
    let headings: FxHashMap<_, _> = headings.iter().copied().collect();
    let byte = |object: &&Object| match headings.get(&object.id) {
        Some(angle) if angle.is_finite() => {
            1 + (angle / TAU * PARTS_OF_A_TURN)
                .round()
                .rem_euclid(PARTS_OF_A_TURN) as u8
        }
        _ => 0,
    };
    Packer(drawn.iter().map(byte).collect()).finish()
}
