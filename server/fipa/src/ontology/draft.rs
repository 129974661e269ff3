//! Drafts an ontology from the messages of a log.
//!
//! Each slot and argument gets the narrowest type that takes all of its values, and a slot that
//! is sometimes left out is optional. So the log fits its own draft, mistakes included, and the
//! user's part is to strike those out.

use indexmap::IndexMap;
use simlens_base::text::NewFile;
use simlens_base::{Db, SourceFile, TextRange, lookup};
use simlens_sim::deeper;

use super::lookup::{can_be_file, paths};
use super::{Type, Usage, each_use, named_in, ontologies, symbol};
use crate::items::{item_at, items};
use crate::message::Message;
use crate::syntax::token::{constant, fold};
use crate::syntax::{Expr, Kind, Mode};
use crate::vocabulary::{Operator, Performative, Place, Profile};

#[derive(Default)]
struct Draft<'a> {
    /// By whether it is a predicate, and its name in lower case.
    schemas: IndexMap<(bool, String), Sketch<'a>>,
}

struct Sketch<'a> {
    name: &'a str,
    usage: Usage,
    uses: usize,
    /// By their names in lower case, each with its spelling, its values, and how often it is given.
    slots: IndexMap<String, (String, Guess, usize)>,
}

#[derive(Default, PartialEq)]
enum Guess {
    /// Only variables have been seen.
    #[default]
    Open,
    Basic(Type),
    Concept(String),
    Collection(Operator, Box<Guess>),
}

/// A draft of the ontology that the message at `range` names, if that has no file.
pub(crate) fn drafts(db: &dyn Db, log: SourceFile, range: TextRange) -> Vec<NewFile> {
    let message = item_at(db, log, range.start()).and_then(|placed| placed.message(db));
    let named = message.map(named_in).unwrap_or_default();
    let draft = |&(_, name): &(&Expr, &Expr)| {
        let name = &*name.text;
        let is_taken = paths(db, log, name).any(|path| lookup(db, &path).is_some());
        let path = paths(db, log, name).next()?;
        (can_be_file(name) && !is_taken && path.is_absolute()).then(|| NewFile {
            title: format!("Draft `{}` from the messages", path.file_name()),
            text: text(db, log, name),
            path,
        })
    };
    named.first().and_then(draft).into_iter().collect()
}

fn text(db: &dyn Db, log: SourceFile, name: &str) -> String {
    let mut draft = Draft::default();
    let whole = items(db, log)
        .iter()
        .filter(|placed| placed.flaw(db).is_none());
    let messages = whole
        .filter_map(|placed| placed.message(db))
        .flat_map(named_in);
    let built_in = ontologies(db, log)
        .iter()
        .find(|ontology| ontology.is_built_in());
    for (message, _) in messages.filter(|(_, own)| fold(&own.text) == fold(name)) {
        let message = Message(message);
        let is_standard =
            |expr: &&Expr| built_in.is_some_and(|known| message.is_standard_reason(expr, known));
        let expressions = message
            .expressions()
            .filter(|_| !message.is_returned_mail());
        for expr in expressions
            .unwrap_or_default()
            .iter()
            .filter(|expr| !is_standard(expr))
        {
            draft.uses(expr, Place::Expression);
        }
    }
    let mut text = format!("; ontology: {name}\n");
    for usage in Usage::ALL {
        let sketches = draft
            .schemas
            .values()
            .filter(|sketch| sketch.usage == usage);
        text += "\n";
        text.extend(sketches.map(|sketch| draft.declaration(sketch) + "\n"));
    }
    crate::format::formatted(&text, Mode::KnowledgeBase(Profile::Full))
}

impl<'a> Draft<'a> {
    fn uses(&mut self, expr: &'a Expr, place: Place) {
        each_use(expr, place, &mut |usage, used| _ = self.add(usage, used));
    }

    /// Notes one use of a schema, and gives its key, unless it is one of SL's own.
    fn add(&mut self, usage: Usage, expr: &'a Expr) -> Option<String> {
        let (name, is_predicate) = (symbol(expr)?, usage == Usage::Predicate);
        if !is_predicate
            && (Type::of(expr) == Some(Type::Agent) || Performative::of_term(expr).is_some())
        {
            return None;
        }
        let key = (is_predicate, fold(&name.text).into_owned());
        let named: Vec<_> = expr
            .parameters()
            .map(|(name, value)| (Some(name), value))
            .collect();
        let unnamed = expr.operands().iter().filter(|_| named.is_empty());
        let values = unnamed
            .map(|value| (None, value))
            .chain(named.iter().copied());
        let guesses: Vec<_> = values
            .map(|(name, value)| (name, deeper(|| self.guess(value))))
            .collect();
        let sketch = self.schemas.entry(key.clone()).or_insert_with(|| Sketch {
            name: &name.text,
            usage,
            uses: 0,
            slots: IndexMap::new(),
        });
        sketch.uses += 1;
        if usage == Usage::Action {
            sketch.usage = usage;
        }
        for (position, (name, guess)) in guesses.into_iter().enumerate() {
            let name = match (name, sketch.slots.get_index(position)) {
                (Some(name), _) => name.text.to_string(),
                (None, Some((key, _))) => key.clone(),
                (None, None) => format!("arg{}", position + 1),
            };
            let slot = sketch.slots.entry(fold(&name).into_owned());
            let (_, known, count) = slot.or_insert_with(|| (name, Guess::Open, 0));
            (*known, *count) = (std::mem::take(known).join(guess), *count + 1);
        }
        Some(key.1)
    }

    fn guess(&mut self, value: &'a Expr) -> Guess {
        match (Type::of(value), value.operator()) {
            (Some(basic), _) => Guess::Basic(basic),
            (_, Some(operator @ (Operator::Set | Operator::Sequence))) => {
                let members = value
                    .operands()
                    .iter()
                    .map(|member| deeper(|| self.guess(member)));
                Guess::Collection(operator, members.fold(Guess::Open, Guess::join).into())
            }
            _ if value.kind == Kind::Variable || value.is_query() => {
                self.uses(value, Place::Term);
                Guess::Open
            }
            (_, Some(_)) => {
                self.uses(value, Place::Term);
                Guess::Basic(Type::Term)
            }
            // A concept that is named like a basic type cannot be written as a type.
            _ => match self.add(Usage::Concept, value) {
                Some(name) if Type::named(&name).is_none() => Guess::Concept(name),
                _ => Guess::Basic(Type::Term),
            },
        }
    }

    fn declaration(&self, sketch: &Sketch<'_>) -> String {
        let slot = |(name, guess, count): &(String, Guess, usize)| {
            let (name, value) = (constant(name), self.spell(guess));
            match sketch.usage {
                Usage::Predicate => format!(" {value}"),
                _ if *count < sketch.uses => format!(" :{name} (optional {value})"),
                _ => format!(" :{name} {value}"),
            }
        };
        let slots: String = sketch.slots.values().map(slot).collect();
        let (keyword, name) = (sketch.usage.keyword(), constant(sketch.name));
        match sketch.usage == Usage::Predicate || slots.is_empty() {
            true => format!("({keyword} {name}{slots})"),
            false => format!("({keyword} {name} (slots{slots}))"),
        }
    }

    fn spell(&self, guess: &Guess) -> String {
        match guess {
            Guess::Open => Type::Term.name().into(),
            Guess::Basic(basic) => basic.name().into(),
            Guess::Concept(key) => constant(self.schemas[&(false, key.clone())].name).into(),
            Guess::Collection(operator, member) => {
                format!("({} {})", operator.name(), deeper(|| self.spell(member)))
            }
        }
    }
}

impl Guess {
    /// The narrowest guess that takes the values of both.
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Open, guess) | (guess, Self::Open) => guess,
            (Self::Basic(one), Self::Basic(other)) if one.includes(&other) => Self::Basic(one),
            (Self::Basic(one), Self::Basic(other)) if other.includes(&one) => Self::Basic(other),
            (Self::Collection(kind, one), Self::Collection(same, other)) if kind == same => {
                Self::Collection(kind, deeper(|| one.join(*other)).into())
            }
            (one, other) if one == other => one,
            _ => Self::Basic(Type::Term),
        }
    }
}
