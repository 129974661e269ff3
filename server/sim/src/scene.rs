//! What the run view draws. The y axis points down.

use serde::Serialize;

use crate::Site;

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
