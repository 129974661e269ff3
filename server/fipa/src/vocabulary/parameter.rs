//! The parameters of messages and of agent identifiers.

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Parameter {
    /// With its colon.
    pub name: &'static str,
    pub form: Form,
    pub meaning: &'static str,
}

/// What a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Agent,
    AgentSet,
    AgentSequence,
    Addresses,
    Text,
    Word,
    Date,
    Value,
}

impl Parameter {
    pub const OF_MESSAGE: &[Self] = &[
        Self {
            name: ":sender",
            form: Form::Agent,
            meaning: "The agent that sends the message.",
        },
        Self {
            name: ":receiver",
            form: Form::AgentSet,
            meaning: "The agents that the message is for.",
        },
        Self {
            name: ":content",
            form: Form::Text,
            meaning: "What the message is about.",
        },
        Self {
            name: ":language",
            form: Form::Value,
            meaning: "The language in which the content is written.",
        },
        Self {
            name: ":ontology",
            form: Form::Value,
            meaning: "The vocabulary that gives the symbols of the content their meaning.",
        },
        Self {
            name: ":protocol",
            form: Form::Word,
            meaning: "The interaction protocol that the conversation follows.",
        },
        Self {
            name: ":conversation-id",
            form: Form::Value,
            meaning: "The name that all messages of one conversation share.",
        },
        Self {
            name: ":reply-with",
            form: Form::Value,
            meaning: "The name by which a reply refers to this message.",
        },
        Self {
            name: ":in-reply-to",
            form: Form::Value,
            meaning: "The `:reply-with` of the message that this one answers.",
        },
        Self {
            name: ":reply-to",
            form: Form::AgentSet,
            meaning: "The agents that get the replies, in place of the sender.",
        },
        Self {
            name: ":reply-by",
            form: Form::Date,
            meaning: "The time by which the sender wants a reply.",
        },
        Self {
            name: ":encoding",
            form: Form::Value,
            meaning: "How the content is encoded.",
        },
    ];

    pub const OF_AGENT: &[Self] = &[
        Self {
            name: ":name",
            form: Form::Text,
            meaning: "The name of the agent. Identifiers are compared by it alone, in any letter case.",
        },
        Self {
            name: ":addresses",
            form: Form::Addresses,
            meaning: "Where messages for the agent can be delivered, the best first.",
        },
        Self {
            name: ":resolvers",
            form: Form::AgentSequence,
            meaning: "The agents that can tell this agent's addresses.",
        },
    ];

    pub const USER_DEFINED: Self = Self {
        name: ":X-",
        form: Form::Value,
        meaning: "A parameter of the sender's own, to which the standard gives no meaning.",
    };

    /// `name` has no colon.
    pub fn named(known: &'static [Self], name: &str) -> Option<&'static Self> {
        if name
            .get(..2)
            .is_some_and(|start| start.eq_ignore_ascii_case("x-"))
        {
            return Some(&Self::USER_DEFINED);
        }
        known
            .iter()
            .find(|parameter| parameter.name[1..].eq_ignore_ascii_case(name))
    }

    /// Whether it is one of the standard's parameters of a message.
    pub fn is_of_message(name: &str) -> bool {
        Self::named(Self::OF_MESSAGE, name).is_some_and(|found| *found != Self::USER_DEFINED)
    }
}

impl Form {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Agent => "`(agent-identifier :name …)`",
            Self::AgentSet => "`(set (agent-identifier :name …) …)`",
            Self::AgentSequence => "`(sequence (agent-identifier :name …) …)`",
            Self::Addresses => "`(sequence …)` of words",
            Self::Text => "a string or a word",
            Self::Word => "a word",
            Self::Date => "a date such as `20310704T093000000Z`",
            Self::Value => "a word, a string, a number, a date or a list of these",
        }
    }

    /// A value to fill in, in LSP's snippet syntax.
    pub fn snippet(self) -> &'static str {
        match self {
            Self::Agent => "(agent-identifier :name $1)",
            Self::AgentSet => "(set (agent-identifier :name $1))",
            Self::AgentSequence => "(sequence (agent-identifier :name $1))",
            Self::Addresses => "(sequence $1)",
            Self::Text | Self::Word | Self::Date | Self::Value => "$1",
        }
    }
}
