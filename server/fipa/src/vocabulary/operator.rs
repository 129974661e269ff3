//! The operators of SL.

use std::ops::RangeInclusive;

use super::Profile;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operator {
    Not,
    And,
    Or,
    Implies,
    Equiv,
    Forall,
    Exists,
    Believes,
    Uncertain,
    PersistentGoal,
    Intends,
    Feasible,
    Done,
    Equals,
    Result,
    Iota,
    Any,
    All,
    Action,
    Either,
    Then,
    Set,
    Sequence,
}

/// What the grammar takes at some place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// An item of a content: a formula, an action or an identifying expression.
    Expression,
    Formula,
    Term,
    Action,
    /// The variable of a quantifier.
    Binder,
}

pub(crate) struct Description {
    pub name: &'static str,
    pub category: &'static str,
    pub operands: &'static [(&'static str, Place)],
    pub reading: &'static str,
    /// The smallest that has it.
    pub profile: Profile,
}

const FORMULA: (&str, Place) = ("formula", Place::Formula);
const ACTION: (&str, Place) = ("action", Place::Action);
const AGENT: (&str, Place) = ("agent", Place::Term);
const TERM: (&str, Place) = ("term", Place::Term);
const VARIABLE: (&str, Place) = ("variable", Place::Binder);

impl Operator {
    pub const ALL: [Self; 23] = [
        Self::Not,
        Self::And,
        Self::Or,
        Self::Implies,
        Self::Equiv,
        Self::Forall,
        Self::Exists,
        Self::Believes,
        Self::Uncertain,
        Self::PersistentGoal,
        Self::Intends,
        Self::Feasible,
        Self::Done,
        Self::Equals,
        Self::Result,
        Self::Iota,
        Self::Any,
        Self::All,
        Self::Action,
        Self::Either,
        Self::Then,
        Self::Set,
        Self::Sequence,
    ];

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|operator| operator.name().eq_ignore_ascii_case(word))
    }

    pub fn name(self) -> &'static str {
        self.description().name
    }

    pub fn description(self) -> &'static Description {
        &DESCRIPTIONS[self as usize]
    }

    pub fn arity(self) -> RangeInclusive<usize> {
        let count = self.description().operands.len();
        match self {
            Self::Set | Self::Sequence => 0..=usize::MAX,
            Self::Feasible | Self::Done => 1..=count,
            _ => count..=count,
        }
    }

    /// The place of an operand. Surplus ones are taken to be like the last.
    pub fn place(self, operand: usize) -> Place {
        let operands = self.description().operands;
        operands[operand.min(operands.len() - 1)].1
    }

    /// How it is written, as in `(B agent formula)`.
    pub fn signature(self) -> String {
        format!("({} {})", self.name(), self.operand_labels().join(" "))
    }

    pub fn operand_labels(self) -> Vec<String> {
        let label = |(position, (name, _)): (usize, &(&str, Place))| match self.arity() {
            arity if *arity.end() == usize::MAX => format!("{name}…"),
            arity if position >= *arity.start() => format!("[{name}]"),
            _ => name.to_string(),
        };
        self.description()
            .operands
            .iter()
            .enumerate()
            .map(label)
            .collect()
    }

    /// Whether a list with this head may stand at the place, as this operator.
    pub fn fits(self, place: Place) -> bool {
        match place {
            Place::Expression => self.is_formula() || self.is_action() || self.is_referential(),
            Place::Formula => self.is_formula(),
            Place::Term => !self.is_formula(),
            Place::Action => self.is_action(),
            Place::Binder => false,
        }
    }

    pub fn is_formula(self) -> bool {
        self <= Self::Result
    }

    pub fn is_quantifier(self) -> bool {
        matches!(self, Self::Forall | Self::Exists)
    }

    pub fn is_modal(self) -> bool {
        matches!(
            self,
            Self::Believes | Self::Uncertain | Self::PersistentGoal | Self::Intends
        )
    }

    pub fn is_referential(self) -> bool {
        matches!(self, Self::Iota | Self::Any | Self::All)
    }

    pub fn is_action(self) -> bool {
        matches!(self, Self::Action | Self::Either | Self::Then)
    }

    /// Whether it is an ordinary function symbol where a term stands.
    pub fn is_plain_in_terms(self) -> bool {
        matches!(self, Self::Equals | Self::Result)
    }
}

/// In the order of [`Operator`].
const DESCRIPTIONS: [Description; 23] = [
    Description {
        name: "not",
        category: "connective",
        operands: &[FORMULA],
        profile: Profile::Sl1,
        reading: "the formula does not hold",
    },
    Description {
        name: "and",
        category: "connective",
        operands: &[FORMULA, FORMULA],
        profile: Profile::Sl1,
        reading: "both formulas hold",
    },
    Description {
        name: "or",
        category: "connective",
        operands: &[FORMULA, FORMULA],
        profile: Profile::Sl1,
        reading: "at least one of the formulas holds",
    },
    Description {
        name: "implies",
        category: "connective",
        profile: Profile::Sl2,
        operands: &[
            ("condition", Place::Formula),
            ("conclusion", Place::Formula),
        ],
        reading: "if the condition holds, so does the conclusion",
    },
    Description {
        name: "equiv",
        category: "connective",
        operands: &[FORMULA, FORMULA],
        profile: Profile::Sl2,
        reading: "each formula holds if the other does",
    },
    Description {
        name: "forall",
        category: "quantifier",
        operands: &[VARIABLE, FORMULA],
        profile: Profile::Sl2,
        reading: "the formula holds for every value of the variable",
    },
    Description {
        name: "exists",
        category: "quantifier",
        operands: &[VARIABLE, FORMULA],
        profile: Profile::Sl2,
        reading: "the formula holds for some value of the variable",
    },
    Description {
        name: "B",
        category: "modal operator",
        operands: &[AGENT, FORMULA],
        profile: Profile::Sl2,
        reading: "the agent believes that the formula holds",
    },
    Description {
        name: "U",
        category: "modal operator",
        operands: &[AGENT, FORMULA],
        profile: Profile::Sl2,
        reading: "the agent is uncertain of the formula, but thinks it likelier than not",
    },
    Description {
        name: "PG",
        category: "modal operator",
        operands: &[AGENT, FORMULA],
        profile: Profile::Sl2,
        reading: "the agent has the persistent goal that the formula holds, but may have no plan",
    },
    Description {
        name: "I",
        category: "modal operator",
        operands: &[AGENT, FORMULA],
        profile: Profile::Sl2,
        reading: "the agent intends that the formula holds, and will plan for it",
    },
    Description {
        name: "feasible",
        category: "action operator",
        operands: &[ACTION, FORMULA],
        profile: Profile::Sl2,
        reading: "the action is possible, and the formula would hold after it",
    },
    Description {
        name: "done",
        category: "action operator",
        operands: &[ACTION, FORMULA],
        profile: Profile::Sl0,
        reading: "the action has just happened, and the formula held before it",
    },
    Description {
        name: "=",
        category: "built-in predicate",
        operands: &[TERM, TERM],
        profile: Profile::Sl2,
        reading: "both terms stand for one thing",
    },
    Description {
        name: "result",
        category: "built-in predicate",
        operands: &[TERM, ("value", Place::Term)],
        profile: Profile::Sl0,
        reading: "performing or evaluating the term gives the value",
    },
    Description {
        name: "iota",
        category: "referential operator",
        operands: &[TERM, FORMULA],
        profile: Profile::Sl2,
        reading: "the one value of the term for which the formula holds",
    },
    Description {
        name: "any",
        category: "referential operator",
        operands: &[TERM, FORMULA],
        profile: Profile::Sl2,
        reading: "some value of the term for which the formula holds",
    },
    Description {
        name: "all",
        category: "referential operator",
        operands: &[TERM, FORMULA],
        profile: Profile::Sl2,
        reading: "the set of all values of the term for which the formula holds",
    },
    Description {
        name: "action",
        category: "action operator",
        operands: &[AGENT, ("act", Place::Term)],
        profile: Profile::Sl0,
        reading: "the agent performs the act",
    },
    Description {
        name: "|",
        category: "action operator",
        operands: &[ACTION, ACTION],
        profile: Profile::Sl2,
        reading: "one of the two actions, but not both",
    },
    Description {
        name: ";",
        category: "action operator",
        operands: &[ACTION, ACTION],
        profile: Profile::Sl2,
        reading: "the first action, and then the second",
    },
    Description {
        name: "set",
        category: "collection",
        operands: &[TERM],
        profile: Profile::Sl0,
        reading: "these terms, where order and repeats do not count",
    },
    Description {
        name: "sequence",
        category: "collection",
        operands: &[TERM],
        profile: Profile::Sl0,
        reading: "these terms, in this order",
    },
];
