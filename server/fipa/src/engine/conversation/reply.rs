//! Writes the message with which an agent answers a query.

use simlens_base::layout::WIDTH;
use simlens_base::site;
use simlens_sim::Stop;

use super::agents::{AgentId, Agents};
use crate::engine::term::{Name, Space, Term};
use crate::message::{Message, written};
use crate::syntax::token::{constant, is_keyword, quoted};
use crate::syntax::{Expr, Kind, Mode};
use crate::vocabulary::Place;

#[derive(Clone, Copy)]
pub(super) enum Reply {
    Value(Term),
    Truth(bool),
    MoreThanOneAnswer,
    UnknownPredicate(Name),
    NoAnswer,
    NotUnderstood,
}

pub(super) struct Written {
    /// The whole message, with its last line end.
    pub text: String,
    pub content: String,
}

/// The parameters of a reply, each with that of the query which gives its value.
const COPIED: [(&str, &str); 4] = [
    ("ontology", "ontology"),
    ("protocol", "protocol"),
    ("conversation-id", "conversation-id"),
    ("in-reply-to", "reply-with"),
];

impl Reply {
    pub fn performative(self) -> &'static str {
        match self {
            Self::Value(_) | Self::Truth(_) => "inform",
            Self::MoreThanOneAnswer | Self::UnknownPredicate(_) | Self::NoAnswer => "failure",
            Self::NotUnderstood => "not-understood",
        }
    }

    pub fn write(
        self,
        agents: &mut Agents,
        query: Message<'_>,
        sender: AgentId,
        receivers: &[AgentId],
    ) -> Result<Written, Stop> {
        let identifier =
            |agent: &AgentId| format!("(agent-identifier :name {})", constant(agents.name(*agent)));
        let sender = identifier(&sender);
        let receivers = format!(
            "(set {})",
            receivers
                .iter()
                .map(identifier)
                .collect::<Vec<_>>()
                .join(" ")
        );
        let content = self.content(agents, query, &sender, &receivers)?;
        let mut parameters = envelope(&sender, &receivers, &content).to_vec();
        for (name, source) in COPIED {
            // A protocol is a word in any alphabet, and cannot be quoted.
            let copy = |value: &Expr| {
                if name == "protocol" && value.kind == Kind::Word {
                    value.text.to_string()
                } else {
                    written(value).into()
                }
            };
            parameters.extend(
                query
                    .0
                    .parameter(source)
                    .map(|value| format!(":{name} {}", copy(value))),
            );
        }
        Ok(Written {
            text: laid_out(self.performative(), &parameters),
            content,
        })
    }

    fn content(
        self,
        agents: &mut Agents,
        query: Message<'_>,
        sender: &str,
        receivers: &str,
    ) -> Result<String, Stop> {
        let asked = query
            .expressions()
            .and_then(<[Expr]>::first)
            .filter(|_| !matches!(self, Self::NotUnderstood));
        let asked = asked.map_or_else(String::new, |asked| {
            agents.terms.print_expr(asked, Place::Expression)
        });
        let reason = match self {
            Self::Value(value) => {
                return Ok(format!(
                    "((= {asked} {}))",
                    agents.print(value, site(0, query.0.range))?
                ));
            }
            Self::Truth(true) => return Ok(format!("({asked})")),
            Self::Truth(false) => return Ok(format!("((not {asked}))")),
            Self::NotUnderstood => return Ok("((unrecognised-value content))".into()),
            Self::MoreThanOneAnswer => "more-than-one-answer".into(),
            Self::UnknownPredicate(name) => format!(
                "(unknown-predicate {})",
                constant(agents.terms.spelling(Space::Symbol, name))
            ),
            Self::NoAnswer => "no-answer".into(),
        };
        let mut parameters = envelope(sender, receivers, &format!("({asked})")).to_vec();
        parameters.extend(
            query
                .0
                .parameter("reply-with")
                .map(|id| format!(":in-reply-to {}", as_term(id))),
        );
        let act = if query.0.has_head("query-if") {
            "inform-if"
        } else {
            "inform-ref"
        };
        Ok(format!(
            "((action {sender} ({act} {})) {reason})",
            parameters.join(" ")
        ))
    }
}

fn envelope(sender: &str, receivers: &str, content: &str) -> [String; 4] {
    [
        format!(":sender {sender}"),
        format!(":receiver {receivers}"),
        format!(":content {}", quoted(content)),
        ":language fipa-sl".into(),
    ]
}

/// The value of a parameter as a term of SL. One that would be no term is quoted.
fn as_term(value: &Expr) -> String {
    let is_symbol = |head: &Expr| head.is_text() && !is_keyword(&head.text);
    let mut lists = value.descendants().filter(|part| part.kind == Kind::List);
    let is_term = lists.all(|list| list.head().is_some_and(is_symbol));
    if is_term {
        written(value).into()
    } else {
        quoted(&written(value))
    }
}

/// As the formatter lays it out. That is needed only where a list is too long for its line.
fn laid_out(performative: &str, parameters: &[String]) -> String {
    let text = format!("({performative}\n  {})\n", parameters.join("\n  "));
    let is_long_list = |parameter: &String| {
        parameter.ends_with(')')
            && (parameter.len() + "  )".len() > WIDTH || parameter.contains('\n'))
    };
    if !parameters.iter().any(is_long_list) {
        return text;
    }
    crate::format::formatted(&text, Mode::Message)
}
