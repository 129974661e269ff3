//! The functions and colours that every model knows. A primitive's name, type, documentation and
//! implementation stand together, and feed the checker, the editor, the engines and the reference.

mod chance;
mod library;
mod lists;
mod numbers;
mod objects;
mod pattern;
mod space;
mod text;

use std::fmt;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use pattern::Pattern;

use crate::code::{Operation, Register};
use crate::compile::{Builder, PrimitiveCall};
use crate::runtime::Helper;

/// The named colours, as `0xRRGGBB`.
pub const COLORS: &[(&str, u32)] = &[
    ("grey", GREY),
    ("lightgrey", 0xD3_D3_D3),
    ("yellow", 0xFF_FF_00),
    ("green", 0x00_FF_00),
    ("blue", 0x00_00_FF),
    ("red", 0xFF_00_00),
    ("orange", 0xFF_A5_00),
];

pub(crate) const GREY: u32 = 0x80_80_80;

/// The primitives that models can name, under the headings of the reference.
pub static GROUPS: &[(&str, &[Primitive])] = &[
    ("Objects and time", objects::PRIMITIVES),
    ("Space", space::PRIMITIVES),
    ("Lists", lists::PRIMITIVES),
    ("Numbers", numbers::PRIMITIVES),
    ("Chance", chance::PRIMITIVES),
    ("Text", text::PRIMITIVES),
];

pub struct Primitive {
    pub name: &'static str,
    pub parameters: &'static [(&'static str, Pattern)],
    pub result: Pattern,
    /// Markdown, on one line.
    pub documentation: &'static str,
    /// Whether SEM's manual lacks it.
    pub is_addition: bool,
    pub(crate) implementation: Implementation,
    pub(crate) effect: Effect,
    /// Gives the size of the result without making it.
    pub(crate) count: Option<Expansion>,
}

type Expansion = fn(&mut Builder, &PrimitiveCall) -> Register;

#[derive(Clone, Copy)]
pub(crate) enum Implementation {
    Operation(Operation),
    Helper(&'static Helper),
    /// A helper that is given, before the arguments, a list to put its result in.
    Filler(&'static Helper),
    /// A filler whose result is living objects, of the class that is its first argument.
    Finder(&'static Helper),
    /// Writes the code of each call.
    Expansion(Expansion),
}

/// What a primitive does besides giving its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    None,
    ChangesList,
    /// Drawing a random number counts, and so does a question that may build a spatial index.
    ChangesState,
    Removes,
    /// Runs initialisers too.
    Creates,
}

/// Every primitive that a model can name.
pub fn all() -> impl Iterator<Item = &'static Primitive> {
    GROUPS.iter().flat_map(|(_, primitives)| *primitives)
}

pub fn find(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> =
        LazyLock::new(|| all().map(|primitive| (primitive.name, primitive)).collect());
    BY_NAME.get(name).copied()
}

/// A primitive that only the library features can name.
pub fn find_hidden(name: &str) -> Option<&'static Primitive> {
    library::PRIMITIVES
        .iter()
        .find(|primitive| primitive.name == name)
}

pub fn color(name: &str) -> Option<u32> {
    COLORS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, color)| color)
}

impl Primitive {
    /// Whether it takes any number of arguments, of any types, in place of its one parameter.
    pub fn is_variadic(&self) -> bool {
        matches!(self.parameters, [(_, Pattern::Anything)])
    }

    /// Whether its result is a list that nothing else refers to.
    pub(crate) fn makes_list(&self) -> bool {
        use Pattern::{Array, Iterator, List, Sequence};
        matches!(self.result, List(_) | Iterator(_) | Array(_) | Sequence(_))
    }

    const fn manual(
        name: &'static str,
        parameters: &'static [(&'static str, Pattern)],
        result: Pattern,
        documentation: &'static str,
        implementation: Implementation,
    ) -> Self {
        let (is_addition, effect, count) = (false, Effect::None, None);
        Self {
            name,
            parameters,
            result,
            documentation,
            is_addition,
            implementation,
            effect,
            count,
        }
    }

    const fn added(
        name: &'static str,
        parameters: &'static [(&'static str, Pattern)],
        result: Pattern,
        documentation: &'static str,
        implementation: Implementation,
    ) -> Self {
        Self {
            is_addition: true,
            ..Self::manual(name, parameters, result, documentation, implementation)
        }
    }

    const fn with(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    const fn counted_by(self, count: Expansion) -> Self {
        Self {
            count: Some(count),
            ..self
        }
    }
}

/// As in `GetX(obj: simobject) -> double`.
impl fmt::Display for Primitive {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self
            .parameters
            .iter()
            .map(|(name, pattern)| format!("{name}: {pattern}"))
            .collect();
        write!(
            formatter,
            "{}({}) -> {}",
            self.name,
            parameters.join(", "),
            self.result
        )
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

impl PartialEq for Primitive {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Primitive {}
