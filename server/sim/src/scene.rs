//! What the run view draws. The y axis points down.

use serde::Serialize;

use crate::{Site, Value};

/// Red, green and blue, as `0xRRGGBB`.
pub type Color = u32;

/// The state at one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    /// The edges of the map, if it has any.
    pub bounds: Option<Bounds>,
    /// Whether objects stand in the middle of unit cells, whose lines should be drawn.
    pub grid: bool,
    pub cells: Vec<Cell>,
    /// The names of the classes that `Object::class` counts into.
    pub classes: Vec<String>,
    pub objects: Vec<Object>,
    /// For each of [`crate::Program::state_charts`], how many objects are in each of its states.
    pub occupancy: Vec<Vec<u32>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Bounds {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

/// A painted unit square, with its top left corner at (`column`, `row`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub column: i64,
    pub row: i64,
    pub color: Color,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// The same at every step, and never used for another object.
    pub id: u64,
    pub class: u32,
    /// `None` stands for `class#id`.
    pub name: Option<String>,
    /// The middle of the shape.
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub round: bool,
    pub filled: bool,
    /// `None` leaves the colour to the view, which picks one for each class.
    pub color: Option<Color>,
    /// Names and values, for the first `detailed` objects.
    pub variables: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateChart {
    pub class: String,
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub name: String,
    pub kind: StateKind,
    pub site: Option<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum StateKind {
    Entry,
    Activity,
    Exit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    /// As written, with single spaces.
    pub condition: Option<String>,
    pub site: Site,
}

/// A plot of named lines against the number of steps, from 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Curve {
    pub title: String,
    pub lines: Vec<(String, Vec<f64>)>,
}

/// The probabilities of one target against the number of steps, and the target's own result.
#[derive(Clone, Debug, PartialEq)]
pub struct TargetCurve {
    /// It may end before `bound` if more would cost too much, and may have no points at all.
    pub curve: Curve,
    /// The number of steps that the target allows; `None` if it is unbounded.
    pub bound: Option<u64>,
    /// For each line of the curve, the value that `verify` gives. It is empty if that would cost
    /// too much, and the view then says that the result is not shown.
    pub results: Vec<f64>,
}

/// What the map shows beside the objects and the painted cells of a [`Scene`].
///
/// Build it with `..Layers::default()`, since more may be added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layers {
    /// They are drawn under the objects, the first lowest.
    pub fields: Vec<Field>,
    pub networks: Vec<Network>,
    /// The [`Object::id`] and the heading of each object that uses one, in radians from the x axis
    /// towards the y axis.
    pub headings: Vec<(u64, f64)>,
}

/// A value for each cell. The view shades it from clear at its lowest value to `color` at its
/// highest, and leaves NaN clear.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field {
    /// For the legend.
    pub name: String,
    pub color: Color,
    pub width: usize,
    pub height: usize,
    /// Row by row. The cell of column `i` and row `j` is the unit square at (`i`, `j`).
    pub values: Vec<f64>,
    /// For booleans and enumerations, the names of the values 0, 1 and so on; otherwise empty.
    pub labels: Vec<String>,
}

/// Links between objects. If all objects stand at one place, the view lays them out itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Network {
    /// For the legend.
    pub name: String,
    pub directed: bool,
    /// The [`Object::id`] of both ends, once for each link, in an order that depends on the run alone.
    pub links: Vec<(u64, u64)>,
}

/// An observed list of numbers, which the view shows as a histogram.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Distribution {
    pub name: String,
    pub values: Vec<f64>,
}

/// A list of objects with attributes. The view plots each numeric attribute for each member, and
/// its mean for each value of a text attribute.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MemberList {
    pub name: String,
    pub attributes: Vec<String>,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Member {
    /// The same at every step, however the list is sorted, and different for each member.
    pub id: u64,
    /// Several members may have the same.
    pub name: String,
    /// One for each of [`MemberList::attributes`]; [`Value::Missing`] where the member lacks it.
    pub values: Vec<Value>,
}
