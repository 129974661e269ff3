//! The names and variables of objects, as text.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use simlens_sim::Simulation;
use simlens_sim::scene::{Object, Scene};

use super::budget::{self, shorten, size_in_page};
use super::pack::Packer;

#[derive(Serialize)]
pub struct Details {
    /// The lists of names that objects' variables have.
    layouts: Vec<Vec<String>>,
    /// A line for each object that fits: its name, its layout and its values, parted by tabs.
    details: String,
}

/// The details of a scene that has more objects than its frame describes. They take much more room
/// than positions, so they are thinned by themselves.
#[derive(Serialize)]
pub struct Variables {
    /// The change in the id, for each line of the details.
    ids: String,
    #[serde(flatten)]
    details: Details,
}

/// One object, with nothing rounded.
#[derive(Serialize)]
pub struct ExactObject {
    name: String,
    x: f64,
    y: f64,
    variables: Vec<(String, String)>,
}

impl Details {
    /// Also gives the number of objects that fit.
    pub fn new<'a>(objects: impl Iterator<Item = &'a Object>, most_bytes: usize) -> (Self, usize) {
        let mut layouts: IndexSet<Vec<&str>, FxBuildHasher> = IndexSet::default();
        let (mut lines, mut names) = (String::new(), Vec::new());
        let (mut bytes, mut count) = (0, 0);
        for object in objects {
            names.clear();
            names.extend(object.variables.iter().map(|(name, _)| name.as_str()));
            let known = layouts.get_index_of(&names);
            let start = lines.len();
            push_cell(&mut lines, object.name.as_deref().unwrap_or_default());
            lines.push('\t');
            lines += &known.unwrap_or(layouts.len()).to_string();
            for (_, value) in &object.variables {
                lines.push('\t');
                push_cell(&mut lines, value);
            }
            bytes +=
                size_in_page(&&lines[start..]) + known.map_or_else(|| size_in_page(&names), |_| 0);
            if bytes > most_bytes {
                lines.truncate(start);
                break;
            }
            if known.is_none() {
                layouts.insert(names.clone());
            }
            lines.push('\n');
            count += 1;
        }
        let short = |names: &Vec<&str>| {
            names
                .iter()
                .map(|name| shorten(name, budget::NAME))
                .collect()
        };
        let details = Self {
            layouts: layouts.iter().map(short).collect(),
            details: lines,
        };
        (details, count)
    }
}

fn push_cell(line: &mut String, text: &str) {
    if text.len() <= budget::NAME && !text.contains(['\t', '\n']) {
        line.push_str(text);
    } else {
        line.push_str(&shorten(text, budget::NAME).replace(['\t', '\n'], " "));
    }
}

impl Variables {
    /// The scene must have been made with the variables of [`budget::OBJECTS`] objects.
    pub fn of(scene: &Scene) -> Option<Self> {
        if scene.objects.len() <= budget::DESCRIBED_IN_A_FRAME.count {
            return None;
        }
        let objects = scene.objects.iter().take(budget::OBJECTS);
        let (details, count) = Details::new(objects, budget::VARIABLES_OF_A_STEP);
        let (mut ids, mut last) = (Packer::default(), 0);
        for object in &scene.objects[..count] {
            ids.signed(object.id.wrapping_sub(last) as i64);
            last = object.id;
        }
        let ids = ids.finish();
        Some(Self { ids, details })
    }
}

impl ExactObject {
    /// `scene` is the simulation's present one, with the variables of any number of objects.
    pub fn find(simulation: &dyn Simulation, scene: &Scene, id: u64) -> Option<Self> {
        let index = scene.objects.iter().position(|object| object.id == id)?;
        let object = simulation
            .scene(index + 1)?
            .objects
            .into_iter()
            .nth(index)?;
        let class = scene.classes.get(object.class as usize)?;
        let name = object.name.unwrap_or_else(|| format!("{class}#{id}"));
        let short = |(name, value): &(String, String)| {
            (
                shorten(name, budget::NAME),
                shorten(value, budget::SENTENCE),
            )
        };
        Some(Self {
            name: shorten(&name, budget::NAME),
            x: object.x,
            y: object.y,
            variables: object.variables.iter().map(short).collect(),
        })
    }
}
