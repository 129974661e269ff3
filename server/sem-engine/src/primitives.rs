//! The functions and colours that every model knows. A primitive's name, type, documentation and
//! implementation stand together, and feed the checker, the editor, the engines and the reference.

mod chance;
mod data;
mod dictionaries;
mod fields;
mod headings;
mod library;
mod lists;
mod networks;
mod numbers;
mod objects;
mod pattern;
mod space;
mod statistics;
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
    ("black", 0x00_00_00),
    ("white", 0xFF_FF_FF),
];

/// Those that `Print` writes by name, which are the ones of SEM's manual. Models could make black
/// and white before those had names, and their output must stay as it is.
pub(crate) const PRINTED_COLORS: &[(&str, u32)] = COLORS.split_at(7).0;

pub(crate) const GREY: u32 = 0x80_80_80;

/// The primitives that models can name, under the headings of the reference.
pub static GROUPS: &[(&str, &[Primitive])] = &[
    ("Objects and time", objects::PRIMITIVES),
    ("Space", space::PRIMITIVES),
    ("Headings", headings::PRIMITIVES),
    ("Data", data::PRIMITIVES),
    ("Fields", fields::PRIMITIVES),
    ("Networks", networks::PRIMITIVES),
    ("Lists", lists::PRIMITIVES),
    ("Dictionaries", dictionaries::PRIMITIVES),
    ("Numbers", numbers::PRIMITIVES),
    ("Statistics", statistics::PRIMITIVES),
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
    is_constant: bool,
    draws_random: bool,
    uses_current_object: bool,
    changed_argument: Option<usize>,
    /// Gives the size of the result without making it.
    pub(crate) count: Option<Expansion>,
    /// Gives what `RandomElement` would make of the result, without making it.
    pub(crate) pick: Option<Expansion>,
}

type Expansion = fn(&mut Builder, &PrimitiveCall) -> Register;

#[derive(Clone, Copy)]
pub(crate) enum Implementation {
    Operation(Operation),
    /// The number of items in a container, which may not need to be made for that.
    Length,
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
    /// Prints, draws a random number or builds an index, but changes nothing that the model holds.
    Internal,
    ChangesList,
    ChangesState,
    /// Keeps the function that it is given, to call it later.
    Schedules,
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

    /// Whether it is a value, such as `Pi`, and no function. It then has no parameters.
    pub fn is_constant(&self) -> bool {
        self.is_constant
    }

    /// Whether a call may draw from the run's random stream.
    pub fn draws_random(&self) -> bool {
        self.draws_random
    }

    /// Whether a call may change something that the model held before it. What a function that it
    /// is given does is not counted.
    pub fn changes_model(&self) -> bool {
        !matches!(self.effect, Effect::None | Effect::Internal)
    }

    /// The position of the list, field, network or dictionary that it changes, if that is all that
    /// it changes.
    pub fn changes_argument(&self) -> Option<usize> {
        self.changed_argument
    }

    /// Whether it acts on the current object, or looks around from there.
    pub fn uses_current_object(&self) -> bool {
        self.uses_current_object
    }

    pub(crate) fn keeps_function(&self) -> bool {
        self.effect == Effect::Schedules
    }

    /// Whether it is done with an argument of this kind by the time that it returns.
    pub(crate) fn borrows(&self, parameter: &Pattern) -> bool {
        match parameter {
            Pattern::Sequence(_) | Pattern::Collection(_) | Pattern::Container(_) => true,
            Pattern::Function(..) => !self.keeps_function(),
            _ => false,
        }
    }

    /// Whether its result is a list that nothing else refers to.
    pub(crate) fn makes_list(&self) -> bool {
        use Pattern::{Array, Container, Iterator, List, Sequence};
        matches!(
            self.result,
            List(_) | Iterator(_) | Array(_) | Sequence(_) | Container(_)
        )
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
            is_constant: false,
            draws_random: false,
            uses_current_object: false,
            changed_argument: None,
            count,
            pick: None,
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

    /// Marks it as drawing random numbers, beside the effect that it has been given so far.
    const fn drawing(self) -> Self {
        Self {
            draws_random: true,
            effect: match self.effect {
                Effect::None => Effect::Internal,
                effect => effect,
            },
            ..self
        }
    }

    const fn changing(self, argument: usize) -> Self {
        Self {
            changed_argument: Some(argument),
            ..self
        }
    }

    const fn on_current_object(self) -> Self {
        Self {
            uses_current_object: true,
            ..self
        }
    }

    const fn constant(self) -> Self {
        Self {
            is_constant: true,
            ..self
        }
    }

    const fn picked_by(self, pick: Expansion) -> Self {
        Self {
            pick: Some(pick),
            ..self
        }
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
        if self.is_constant {
            return write!(formatter, "{}: {}", self.name, self.result);
        }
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
