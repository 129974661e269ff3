//! What a token means, in words.

use simlens_base::markdown::code;
use simlens_base::text::{Text, Unit};
use simlens_base::{Db, Hover, SourceFile, TextRange, TextSize};
use simlens_sim::words::{counted, shortened};

use crate::check::{Giving, Meaning, Meanings, Mention, meanings};
use crate::message::{Message, identifier};
use crate::syntax::date::Date;
use crate::syntax::token::fold;
use crate::syntax::{Document, Expr, document};
use crate::vocabulary::{Operator, Parameter, Performative, Profile, Protocol};

/// The longest list in a hover.
const MAX_LISTED: usize = 10;

struct Describer<'a> {
    document: &'a Document,
    meanings: &'a Meanings,
    text: &'a Text,
}

/// Code, and Markdown about it.
type Description = (String, String);

pub(crate) fn describe(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    let describer = Describer {
        document: document(db, file),
        meanings: meanings(db, file),
        text: file.text(db),
    };
    let mentions = &describer.meanings.mentions;
    let before = &mentions[..mentions.partition_point(|mention| mention.range.start() <= offset)];
    let mention = before
        .last()
        .filter(|mention| mention.range.contains_inclusive(offset))?;
    let (signature, documentation) = describer.describe(mention)?;
    Some(Hover {
        range: mention.range,
        signature,
        documentation,
    })
}

pub(super) fn operator_documentation(operator: Operator) -> String {
    let description = operator.description();
    format!("*{}*: {}.", description.category, description.reading)
}

pub(super) fn performative_documentation(performative: &Performative) -> String {
    format!(
        "{}\n\nContent: {}.",
        performative.meaning,
        performative.content_in_words()
    )
}

pub(super) fn parameter_documentation(parameter: &Parameter) -> String {
    format!(
        "{}\n\nIt takes {}.",
        parameter.meaning,
        parameter.form.in_words()
    )
}

impl Describer<'_> {
    fn describe(&self, mention: &Mention) -> Option<Description> {
        let name = shortened(&mention.text, 100).into_owned();
        Some(match mention.meaning {
            Meaning::Operator(operator) => (operator.signature(), operator_documentation(operator)),
            Meaning::Truth => (
                name.to_lowercase(),
                format!("The proposition that is always {}.", name.to_lowercase()),
            ),
            Meaning::Variable {
                operator: Some(operator),
                ..
            } => (
                format!("?{name}"),
                format!("A variable, bound by `{}`.", operator.name()),
            ),
            Meaning::Variable { operator: None, .. } => (
                format!("?{name}"),
                "An existential variable: the identifying expression holds for some value of it."
                    .into(),
            ),
            Meaning::Predicate { arguments, .. } => (
                format!("{name}/{arguments}"),
                self.predicate(&mention.text, arguments),
            ),
            Meaning::Date => (
                name,
                Date::read(&mention.text)
                    .map(|date| date.flaw().unwrap_or_else(|| date.in_words()))?,
            ),
            Meaning::Performative(act) => (
                act.name.into(),
                performative_documentation(act) + &self.next_moves(mention.range),
            ),
            Meaning::Parameter(parameter) => {
                (format!(":{name}"), parameter_documentation(parameter))
            }
            Meaning::Agent => (name, self.agent(&mention.text)),
            Meaning::Conversation => (
                name,
                self.messages("A conversation", "conversation-id", &mention.text),
            ),
            Meaning::ReplyWith => (
                name,
                self.messages("What replies refer to", "in-reply-to", &mention.text),
            ),
            Meaning::InReplyTo => self.answered_message(mention)?,
            Meaning::Language => Profile::named(&name)
                .map(|profile| (profile.name().into(), profile.summary().into()))?,
            Meaning::Protocol => Protocol::named(&name)
                .map(|protocol| (protocol.name.into(), protocol.summary.into()))?,
            Meaning::Constant if self.is_agent(&mention.text) => (name, self.agent(&mention.text)),
            Meaning::Function | Meaning::Constant | Meaning::Plain(_) => return None,
        })
    }

    fn is_agent(&self, name: &str) -> bool {
        self.meanings
            .mentions
            .iter()
            .any(|mention| mention.meaning == Meaning::Agent && &*mention.text == name)
    }

    fn predicate(&self, name: &str, arity: usize) -> String {
        let name = fold(name);
        let count = |wanted| {
            let gives = |mention: &&Mention| match mention.meaning {
                Meaning::Predicate {
                    arguments, giving, ..
                } => (arguments, giving) == (arity, Some(wanted)),
                _ => false,
            };
            self.meanings
                .mentions
                .iter()
                .filter(gives)
                .filter(|mention| fold(&mention.text) == name)
                .count()
        };
        let kind = if arity == 0 {
            "proposition symbol"
        } else {
            "predicate"
        };
        let (facts, rules) = (
            counted(count(Giving::Fact), "fact"),
            counted(count(Giving::Rule), "rule"),
        );
        format!("A {kind}, given by {facts} and {rules}.")
    }

    fn next_moves(&self, performative: TextRange) -> String {
        let turns = self
            .meanings
            .turns
            .iter()
            .filter(|turn| turn.performative == performative);
        let moves = turns.map(|turn| {
            turn.protocol
                .moves_in_words(turn.state, &turn.initiator, &turn.participant)
        });
        match list(moves.collect()) {
            moves if moves.is_empty() => moves,
            moves => format!("\n\nAllowed next:\n{moves}"),
        }
    }

    fn agent(&self, name: &str) -> String {
        let name = fold(name);
        self.listing("An agent", |message| {
            let mut agents = message.sender().into_iter().chain(message.receivers());
            agents.any(|agent| fold(&agent.text) == name)
        })
    }

    fn messages(&self, what: &str, parameter: &str, value: &str) -> String {
        self.listing(what, |message| {
            message
                .0
                .parameter(parameter)
                .is_some_and(|found| identifier(found) == value)
        })
    }

    fn listing(&self, what: &str, has_part: impl Fn(Message<'_>) -> bool) -> String {
        let found: Vec<_> = self
            .document
            .forms
            .iter()
            .filter(|form| has_part(Message(form)))
            .collect();
        if found.is_empty() {
            return format!("{what}.");
        }
        let lines = found.iter().map(|form| {
            format!(
                "line {}: {}",
                self.line(form),
                code(&Message(form).summary())
            )
        });
        format!(
            "{what}, in {}:\n{}",
            counted(found.len(), "message"),
            list(lines.collect())
        )
    }

    fn answered_message(&self, reply: &Mention) -> Option<Description> {
        let earlier = self
            .document
            .forms
            .iter()
            .take_while(|form| form.range.end() <= reply.range.start());
        let asks = |form: &&Expr| {
            form.parameter("reply-with")
                .is_some_and(|id| identifier(id) == *reply.text)
        };
        let message = earlier.filter(asks).last()?;
        let lines = self.document.text[message.range]
            .split(['\n', '\r'])
            .filter(|line| !line.is_empty());
        let shown: Vec<_> = lines
            .take(2 * MAX_LISTED)
            .map(|line| shortened(line, 200))
            .collect();
        Some((
            shown.join("\n"),
            format!(
                "The message that this one answers, on line {}.",
                self.line(message)
            ),
        ))
    }

    fn line(&self, expr: &Expr) -> u32 {
        self.text.position(expr.range.start(), Unit::Utf8).line + 1
    }
}

/// A list in Markdown, each item after a line end.
fn list(mut items: Vec<String>) -> String {
    if items.len() > MAX_LISTED {
        let more = items.drain(MAX_LISTED..).count();
        items.push(format!("and {more} more"));
    }
    items.iter().flat_map(|item| ["\n- ", item]).collect()
}
