//! The communicative acts, and the contents that they take.

use simlens_sim::words::listed;

use crate::syntax::{Expr, Kind};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Performative {
    pub name: &'static str,
    pub meaning: &'static str,
    /// The expressions of its content, each with its role.
    pub content: &'static [(Sort, &'static str)],
    leeway: Leeway,
}

/// The kinds of content expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Action,
    Proposition,
    Reference,
}

/// What a content may be beside the full shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Leeway {
    None,
    SeveralPropositions,
    /// Any start of the shape.
    Shorter,
    /// The action alone, or with a proposition.
    Condition,
    /// The action or not, then any number of propositions.
    Reasons,
}

const ACTION: (Sort, &str) = (Sort::Action, "action");
const PROPOSITION: (Sort, &str) = (Sort::Proposition, "proposition");
const REFERENCE: (Sort, &str) = (Sort::Reference, "reference");
const CONDITION: (Sort, &str) = (Sort::Proposition, "condition");
const REASON: (Sort, &str) = (Sort::Proposition, "reason");
const TRIGGER: (Sort, &str) = (Sort::Proposition, "trigger");
const PASSED_ON: &[(Sort, &str)] = &[
    (Sort::Reference, "targets"),
    (Sort::Action, "act"),
    (Sort::Proposition, "limit"),
];

impl Performative {
    pub const ALL: &[Self] = &[
        Self {
            name: "inform",
            content: &[PROPOSITION],
            leeway: Leeway::SeveralPropositions,
            meaning: "Tells the receiver that a proposition is true.",
        },
        Self {
            name: "request",
            content: &[ACTION],
            leeway: Leeway::None,
            meaning: "Asks the receiver to perform an action.",
        },
        Self {
            name: "query-if",
            content: &[PROPOSITION],
            leeway: Leeway::None,
            meaning: "Asks the receiver whether a proposition is true.",
        },
        Self {
            name: "query-ref",
            content: &[REFERENCE],
            leeway: Leeway::None,
            meaning: "Asks the receiver for the value of an identifying expression.",
        },
        Self {
            name: "agree",
            content: &[ACTION, CONDITION],
            leeway: Leeway::Shorter,
            meaning: "Agrees to perform an action, once a condition holds.",
        },
        Self {
            name: "refuse",
            content: &[ACTION, REASON],
            leeway: Leeway::Reasons,
            meaning: "Declines to perform an action, and says why.",
        },
        Self {
            name: "failure",
            content: &[ACTION, REASON],
            leeway: Leeway::Reasons,
            meaning: "Reports that an action was tried and failed, and says why.",
        },
        Self {
            name: "not-understood",
            content: &[ACTION, REASON],
            leeway: Leeway::Reasons,
            meaning: "Reports that the sender could make no sense of an act, and says why.",
        },
        Self {
            name: "confirm",
            content: &[PROPOSITION],
            leeway: Leeway::SeveralPropositions,
            meaning: "Tells a receiver that is unsure of a proposition that it is true.",
        },
        Self {
            name: "disconfirm",
            content: &[PROPOSITION],
            leeway: Leeway::SeveralPropositions,
            meaning: "Tells a receiver that tends to believe a proposition that it is false.",
        },
        Self {
            name: "subscribe",
            content: &[REFERENCE],
            leeway: Leeway::None,
            meaning: "Asks for the value of an identifying expression, now and whenever it changes.",
        },
        Self {
            name: "cancel",
            content: &[ACTION],
            leeway: Leeway::None,
            meaning: "Says that the sender no longer wants the receiver to perform an action.",
        },
        Self {
            name: "cfp",
            content: &[ACTION, (Sort::Reference, "terms")],
            leeway: Leeway::Condition,
            meaning: "Calls for proposals to perform an action, and says what an offer must fill in.",
        },
        Self {
            name: "propose",
            content: &[ACTION, CONDITION],
            leeway: Leeway::Shorter,
            meaning: "Offers to perform an action, on a condition.",
        },
        Self {
            name: "accept-proposal",
            content: &[ACTION, CONDITION],
            leeway: Leeway::Shorter,
            meaning: "Accepts an offer to perform an action.",
        },
        Self {
            name: "reject-proposal",
            content: &[ACTION, CONDITION, REASON],
            leeway: Leeway::Shorter,
            meaning: "Turns down an offer to perform an action, and says why.",
        },
        Self {
            name: "request-when",
            content: &[ACTION, TRIGGER],
            leeway: Leeway::None,
            meaning: "Asks the receiver to perform an action as soon as a proposition is true.",
        },
        Self {
            name: "request-whenever",
            content: &[ACTION, TRIGGER],
            leeway: Leeway::None,
            meaning: "Asks the receiver to perform an action each time that a proposition becomes true.",
        },
        Self {
            name: "inform-if",
            content: &[PROPOSITION],
            leeway: Leeway::None,
            meaning: "Stands for telling the receiver whether a proposition is true.",
        },
        Self {
            name: "inform-ref",
            content: &[REFERENCE],
            leeway: Leeway::None,
            meaning: "Stands for telling the receiver the value of an identifying expression.",
        },
        Self {
            name: "proxy",
            content: PASSED_ON,
            leeway: Leeway::None,
            meaning: "Asks the receiver to send an act on to the agents described.",
        },
        Self {
            name: "propagate",
            content: PASSED_ON,
            leeway: Leeway::None,
            meaning: "Gives the receiver an act, and asks it to spread this message to the agents described.",
        },
    ];

    pub fn named(word: &str) -> Option<&'static Self> {
        Self::ALL
            .iter()
            .find(|performative| performative.name.eq_ignore_ascii_case(word))
    }

    pub fn of_message(message: &Expr) -> Option<&'static Self> {
        Self::named(&message.head().filter(|head| head.is_text())?.text)
    }

    /// The act that an SL term describes, if it is named after one and has parameters.
    pub fn of_term(term: &Expr) -> Option<&'static Self> {
        let has_parameters = term.operands().first()?.kind == Kind::ParameterName;
        has_parameters.then(|| Self::of_message(term))?
    }

    pub fn accepts(&self, sorts: &[Sort]) -> bool {
        let full = || self.content.iter().map(|(sort, _)| sort);
        let all_propositions = |sorts: &[Sort]| sorts.iter().all(|sort| *sort == Sort::Proposition);
        full().eq(sorts)
            || match self.leeway {
                Leeway::None => false,
                Leeway::SeveralPropositions => all_propositions(sorts),
                Leeway::Shorter => full().take(sorts.len()).eq(sorts),
                Leeway::Condition => {
                    matches!(sorts, [Sort::Action] | [Sort::Action, Sort::Proposition])
                }
                Leeway::Reasons => {
                    all_propositions(sorts.strip_prefix(&[Sort::Action]).unwrap_or(sorts))
                }
            }
    }

    /// As in `an action and a proposition (the reason)`.
    pub fn content_in_words(&self) -> String {
        let part = |&(sort, role): &(Sort, &str)| match [ACTION, PROPOSITION, REFERENCE]
            .contains(&(sort, role))
        {
            true => sort.in_words().to_string(),
            false => format!("{} (the {role})", sort.in_words()),
        };
        listed(self.content.iter().map(part), "and")
    }
}

impl Sort {
    pub fn of(expression: &Expr) -> Self {
        match expression.operator() {
            Some(operator) if operator.is_action() => Self::Action,
            Some(operator) if operator.is_referential() => Self::Reference,
            _ => Self::Proposition,
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Action => "an action",
            Self::Proposition => "a proposition",
            Self::Reference => "an identifying expression",
        }
    }
}
