//! The fixed words of SL and ACL. Each is declared once, for the checker, the engine and the editor.

mod operator;
mod parameter;
mod performative;
mod protocol;

pub(crate) use operator::{Operator, Place};
pub(crate) use parameter::{Form, Parameter};
pub(crate) use performative::{Performative, Sort};
pub(crate) use protocol::{Debt, Party, Protocol, State};

/// A subset of SL, from the smallest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Profile {
    Sl0,
    Sl1,
    Sl2,
    Full,
}

impl Profile {
    pub const ALL: [Self; 4] = [Self::Full, Self::Sl0, Self::Sl1, Self::Sl2];

    pub fn named(language: &str) -> Option<Self> {
        let is_name = |name: &str| name.eq_ignore_ascii_case(language);
        Self::ALL.into_iter().find(|profile| {
            is_name(profile.name()) || profile.name().strip_prefix("fipa-").is_some_and(is_name)
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Sl0 => "fipa-sl0",
            Self::Sl1 => "fipa-sl1",
            Self::Sl2 => "fipa-sl2",
            Self::Full => "fipa-sl",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Sl0 => "Actions, atoms, `result` and `done`, with no variables.",
            Self::Sl1 => "SL0 with `not`, `and` and `or`.",
            Self::Sl2 => {
                "All operators, with quantifiers in front only, and closed formulas under modal operators."
            }
            Self::Full => "All of SL.",
        }
    }
}
