//! Hover: says in words what the token under the cursor means.

use simlens_base::markdown::code;
use simlens_base::text::Unit;
use simlens_base::{Db, Hover, SourceFile, TextRange, TextSize};
use simlens_sim::words::{counted, listed, shortened};

use crate::check::{Giving, Meaning, Mention, course, mentions};
use crate::items::{Placed, in_order, outline};
use crate::message::{Message, identifier};
use crate::ontology::{KEYWORDS, Type, Usage, declarations, ontologies};
use crate::syntax::Expr;
use crate::syntax::date::Date;
use crate::syntax::token::fold;
use crate::vocabulary::{Operator, Parameter, Performative, Profile, Protocol};

/// The longest list in a hover.
const MAX_LISTED: usize = 10;

struct Describer<'a> {
    db: &'a dyn Db,
    file: SourceFile,
    mentions: &'a [Mention],
}

/// Code, and Markdown about it.
type Description = (String, String);

pub(crate) fn describe(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    if let Some(hover) = declaration_keyword(db, file, offset) {
        return Some(hover);
    }
    let mentions = mentions(db, file);
    let describer = Describer { db, file, mentions };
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

/// The hover for a keyword or a basic type in the declarations of an ontology.
fn declaration_keyword(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    let mut tokens = declarations(db, file).as_ref()?.index.tokens.iter();
    let range = tokens
        .find(|token| token.range.contains_inclusive(offset))?
        .range;
    let types = Type::BASIC.map(|(_, name, meaning)| (name, name, meaning));
    let written = &outline(db, file).text[range];
    let mut known = KEYWORDS.into_iter().chain(types);
    let (_, form, meaning) = known.find(|(word, ..)| word.eq_ignore_ascii_case(written))?;
    Some(Hover {
        range,
        signature: form.into(),
        documentation: meaning.into(),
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

impl<'a> Describer<'a> {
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
            Meaning::Declared(place) => {
                let mut symbols = declarations(self.db, place.file)
                    .as_ref()?
                    .index
                    .symbols
                    .iter();
                let symbol = symbols.find(|symbol| symbol.name_range == place.range)?;
                (
                    symbol.signature.to_string(),
                    symbol.documentation.to_string(),
                )
            }
            Meaning::Ontology => (name, self.ontology(&mention.text)),
            Meaning::Function => (name, "A function symbol.".into()),
            Meaning::Constant => (name, "A constant.".into()),
            Meaning::Plain(_) => return None,
        })
    }

    fn ontology(&self, name: &str) -> String {
        let mut known = ontologies(self.db, self.file).iter();
        let Some(ontology) = known.find(|known| known.is_named(name)) else {
            return "An ontology without a file, so contents are not checked against it.".into();
        };
        let count = |usage: Usage| {
            let schemas = ontology.schemas(usage).values();
            counted(
                schemas.filter(|schema| schema.usage == usage).count(),
                usage.noun(),
            )
        };
        format!("An ontology of {}.", listed(Usage::ALL.map(count), "and"))
    }

    fn is_agent(&self, name: &str) -> bool {
        self.mentions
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
            self.mentions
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
        let course = course(self.db, self.file);
        let turns = course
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
            .logged()
            .filter(|(_, form)| has_part(Message(form)))
            .collect();
        if found.is_empty() {
            return format!("{what}.");
        }
        let lines = found.iter().map(|(item, form)| {
            format!(
                "line {}: {}",
                self.line(*item),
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
        let holds_reply = |(item, form): &(Placed<'_>, &Expr)| {
            (form.range + item.start()).contains_range(reply.range)
        };
        let earlier = self.logged().take_while(|message| !holds_reply(message));
        let asks = |(_, form): &(Placed<'_>, &Expr)| {
            form.parameter("reply-with")
                .is_some_and(|id| identifier(id) == *reply.text)
        };
        let (item, message) = earlier.filter(asks).last()?;
        let lines = item.item.text(self.db)[message.range]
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
                self.line(item)
            ),
        ))
    }

    /// The messages in the order of time, each once.
    fn logged(&self) -> impl Iterator<Item = (Placed<'a>, &'a Expr)> {
        let items = in_order(self.db, self.file)
            .into_iter()
            .map(|copies| copies.first());
        items.filter_map(|item| Some((item, item.message(self.db)?)))
    }

    fn line(&self, item: Placed<'_>) -> u32 {
        self.file
            .text(self.db)
            .position(item.start(), Unit::Utf8)
            .line
            + 1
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
