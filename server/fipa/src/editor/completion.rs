//! Completion: offers what the grammar and the profile allow at the cursor, and the file's names.

mod declared;

use rustc_hash::FxHashSet;
use simlens_base::text::is_blank;
use simlens_base::{Completion, Completions, Db, SourceFile, SymbolKind, TextRange, TextSize};

use super::hover::{operator_documentation, parameter_documentation, performative_documentation};
use super::surroundings::{Level, Nearby, Role, Surroundings};
use super::symbols::{AGENT, CONVERSATION, FUNCTION, MESSAGE, PREDICATE, REPLY};
use crate::check::{Meaning, Mention, mentions};
use crate::items::{Outline, outline};
use crate::message::written;
use crate::syntax::Kind;
use crate::syntax::token::{self, fold};
use crate::vocabulary::{Form, Operator, Parameter, Performative, Place, Profile, Protocol};

const NEAR: u8 = 0;
const USUAL: u8 = 1;
const FAR: u8 = 2;

struct Completer<'a> {
    nearby: &'a Nearby,
    surroundings: Surroundings<'a>,
    text: &'a str,
    mentions: &'a [Mention],
    /// What has been typed so far, which is not offered back.
    range: TextRange,
    items: Vec<Completion>,
}

pub(crate) fn completions(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Completions> {
    let outline = outline(db, file);
    if let Some(comment) = comment_before(outline, offset) {
        return stated_language(comment, offset);
    }
    let nearby = Nearby::new(db, file, offset);
    let surroundings = Surroundings::at(&nearby, offset);
    let range = match surroundings.token {
        Some(token)
            if token.is_string()
                || matches!(
                    token.kind,
                    Kind::Comment | Kind::TooDeep | Kind::StrayBracket
                ) =>
        {
            return None;
        }
        Some(token) if outline.text[token.range].contains('"') => return None,
        token => token.map_or(TextRange::empty(offset), |token| token.range),
    };
    let mut completer = Completer {
        nearby: &nearby,
        surroundings,
        text: &outline.text,
        mentions: mentions(db, file),
        range,
        items: Vec::new(),
    };
    completer.complete(outline.text.get(std::ops::Range::<usize>::from(range))?);
    Some(Completions {
        range,
        items: completer.items,
    })
}

/// The part before the cursor of the comment that it is in.
fn comment_before(outline: &Outline, offset: TextSize) -> Option<&str> {
    let comments = &outline.split.comments;
    let comment =
        comments[..comments.partition_point(|comment| comment.start() < offset)].last()?;
    let before = outline.text.get(comment.start().into()..offset.into())?;
    (offset <= comment.end() && !before.ends_with("*/")).then_some(before)
}

fn stated_language(comment: &str, offset: TextSize) -> Option<Completions> {
    let (label, typed) = comment.split_once(':')?;
    let typed = typed.trim_start_matches(is_blank);
    let is_language = label
        .trim_start_matches([';', '#'])
        .trim_matches(is_blank)
        .eq_ignore_ascii_case("language");
    is_language.then(|| Completions {
        range: TextRange::new(offset - TextSize::of(typed), offset),
        items: languages().collect(),
    })
}

fn languages() -> impl Iterator<Item = Completion> {
    let language = |profile: Profile| {
        Completion::new(profile.name(), SymbolKind::Constant, USUAL)
            .with_documentation(profile.summary())
    };
    Profile::ALL.into_iter().map(language)
}

impl Completer<'_> {
    fn complete(&mut self, typed: &str) {
        if self.complete_declaration() || self.complete_slot(typed) {
            return;
        }
        self.declared_names();
        let role = self.surroundings.role;
        let Some(level) = self.surroundings.levels.pop() else {
            return self.atom(role);
        };
        if level.position == 0 && !matches!(level.role, Role::Content(_)) {
            return self.head(level.role);
        }
        let wants_name = level.open_name().is_none() || typed.starts_with(':');
        match (level.known_parameters(), level.open_parameter()) {
            (Some(known), _) if wants_name => self.parameters(&level, known),
            (None, _)
                if wants_name
                    && matches!(role, Role::Sl(Place::Term))
                    && level.operator().is_none() =>
            {
                self.term_parameters(&level, typed);
            }
            (_, Some(parameter)) => self.value(parameter),
            _ => self.atom(role),
        }
    }

    /// Straight after `(`.
    fn head(&mut self, role: Role) {
        let keyword = |word| Completion::new(word, SymbolKind::Keyword, USUAL);
        let identifier = || keyword("agent-identifier").with_snippet("agent-identifier :name $1");
        match role {
            Role::Message => self.performatives(USUAL),
            Role::Value(Form::Agent) => self.items.push(identifier()),
            Role::Value(Form::AgentSet) => self.items.push(keyword("set")),
            Role::Value(Form::AgentSequence | Form::Addresses) => {
                self.items.push(keyword("sequence"))
            }
            Role::Sl(Place::Term) => {
                self.operators(Place::Term);
                self.items.push(identifier());
                self.names(FUNCTION, NEAR, |meaning| meaning == Meaning::Function);
                self.performatives(FAR);
            }
            Role::Sl(place @ (Place::Formula | Place::Expression)) => {
                self.operators(place);
                self.names(PREDICATE, NEAR, |meaning| {
                    matches!(meaning, Meaning::Predicate { arguments: 1.., .. })
                });
            }
            Role::Sl(place) => self.operators(place),
            Role::Value(_) | Role::Content(_) => {}
        }
    }

    /// What can stand at a place without a bracket of its own.
    fn atom(&mut self, role: Role) {
        match role {
            Role::Sl(Place::Term) => {
                self.variables();
                self.names(SymbolKind::Constant, USUAL, |meaning| {
                    meaning == Meaning::Constant
                });
                self.names(AGENT, USUAL, |meaning| meaning == Meaning::Agent);
            }
            Role::Sl(Place::Formula | Place::Expression) => {
                self.names(PREDICATE, NEAR, |meaning| {
                    matches!(meaning, Meaning::Predicate { arguments: 0, .. })
                });
                self.items.extend(
                    ["true", "false"]
                        .map(|truth| Completion::new(truth, SymbolKind::Keyword, USUAL)),
                );
            }
            Role::Value(Form::Agent) => self.agents("(agent-identifier :name ", ")"),
            _ => {}
        }
    }

    fn value(&mut self, parameter: &Parameter) {
        match (parameter.name, parameter.form) {
            (":language", _) => self.items.extend(languages()),
            (":protocol", _) => self.items.extend(Protocol::ALL.iter().map(|protocol| {
                Completion::new(protocol.name, SymbolKind::Constant, USUAL)
                    .with_documentation(protocol.summary)
            })),
            (":ontology", _) => {
                let known = self.nearby.ontologies.iter();
                self.items.extend(
                    known.map(|known| Completion::new(&*known.name, SymbolKind::Constant, USUAL)),
                );
                self.names(SymbolKind::Constant, USUAL, |meaning| {
                    meaning == Meaning::Ontology
                });
            }
            (":name", _) => self.agents("", ""),
            (":conversation-id", _) => self.names(CONVERSATION, USUAL, |meaning| {
                meaning == Meaning::Conversation
            }),
            (":in-reply-to", _) => {
                self.names(REPLY, USUAL, |meaning| meaning == Meaning::ReplyWith)
            }
            (_, Form::Agent) => self.agents("(agent-identifier :name ", ")"),
            (_, Form::AgentSet) => self.agents("(set (agent-identifier :name ", "))"),
            _ => {}
        }
        if matches!(self.surroundings.role, Role::Sl(_)) {
            self.variables();
        }
    }

    fn operators(&mut self, place: Place) {
        let profile = self.surroundings.profile;
        for operator in Operator::ALL {
            if !operator.fits(place) || operator.description().profile > profile {
                continue;
            }
            let operands = operator
                .description()
                .operands
                .iter()
                .take((*operator.arity().start()).max(1))
                .enumerate();
            let holes = operands.map(|(position, (name, place))| {
                format!(
                    " ${{{}:{}}}",
                    position + 1,
                    if *place == Place::Binder { "?x" } else { name }
                )
            });
            let item = Completion::new(operator.name(), SymbolKind::Keyword, USUAL)
                .with_detail(operator.signature())
                .with_documentation(operator_documentation(operator));
            self.items
                .push(item.with_snippet(operator.name().to_string() + &holes.collect::<String>()));
        }
    }

    fn performatives(&mut self, rank: u8) {
        self.items
            .extend(Performative::ALL.iter().map(|performative| {
                Completion::new(performative.name, MESSAGE, rank)
                    .with_documentation(performative_documentation(performative))
            }));
    }

    fn parameters(&mut self, level: &Level<'_>, known: &[Parameter]) {
        let others = || {
            level
                .list
                .items
                .iter()
                .filter(|item| item.range != self.range)
        };
        let missing = known
            .iter()
            .filter(|parameter| !others().any(|item| item.is_name(&parameter.name[1..])));
        self.items.extend(missing.map(|parameter| {
            Completion::new(parameter.name, SymbolKind::Field, USUAL)
                .with_documentation(parameter_documentation(parameter))
                .with_snippet(format!("{} {}", parameter.name, parameter.form.snippet()))
        }));
    }

    /// Within an atom or a term of the user's own.
    fn term_parameters(&mut self, level: &Level<'_>, typed: &str) {
        let given = level
            .list
            .items
            .iter()
            .filter(|item| item.kind == Kind::ParameterName && item.range != self.range);
        let given: FxHashSet<_> = given.map(|name| fold(&name.text)).collect();
        if given.is_empty() && !typed.starts_with(':') {
            return self.atom(Role::Sl(Place::Term));
        }
        self.names(SymbolKind::Field, USUAL, |meaning| {
            meaning == Meaning::Plain(SymbolKind::Field)
        });
        let is_missing = |name: &Completion| {
            name.label
                .strip_prefix(':')
                .is_some_and(|name| !given.contains(&fold(name)))
        };
        self.items.retain(is_missing);
    }

    fn variables(&mut self) {
        let in_scope = self
            .surroundings
            .variables
            .values()
            .filter(|variable| variable.range != self.range);
        self.items.extend(
            in_scope.map(|variable| Completion::new(written(variable), SymbolKind::Variable, NEAR)),
        );
    }

    fn agents(&mut self, before: &str, after: &str) {
        let first = self.items.len();
        self.names(AGENT, USUAL, |meaning| meaning == Meaning::Agent);
        self.items[first..]
            .iter_mut()
            .for_each(|agent| agent.label = format!("{before}{}{after}", agent.label));
    }

    /// Names of the file, each once: those before the cursor first, from the nearest.
    fn names(&mut self, kind: SymbolKind, rank: u8, is_wanted: impl Fn(Meaning) -> bool) {
        let cursor = self
            .mentions
            .partition_point(|mention| mention.range.start() < self.range.start());
        let (before, after) = self.mentions.split_at(cursor);
        let after = after
            .iter()
            .filter(|mention| kind != REPLY && mention.range != self.range);
        let mut seen = FxHashSet::default();
        for mention in before
            .iter()
            .rev()
            .chain(after)
            .filter(|mention| is_wanted(mention.meaning))
        {
            let ignores_case = matches!(kind, PREDICATE | FUNCTION | AGENT | SymbolKind::Field);
            if !seen.insert(if ignores_case {
                fold(&mention.text)
            } else {
                (*mention.text).into()
            }) {
                continue;
            }
            let item = Completion::new(self.spelling(mention), kind, rank);
            self.items.push(match mention.meaning {
                Meaning::Predicate { arguments, .. } => {
                    item.with_detail(format!("{}/{arguments}", mention.text))
                }
                _ => item,
            });
        }
    }

    /// A name as it is written where it is mentioned, but with quotes that suit the cursor's place.
    fn spelling(&self, mention: &Mention) -> String {
        let written = &self.text[mention.range];
        let is_quoted =
            self.text[..mention.range.start().into()].ends_with('"') || written.contains('"');
        if !is_quoted {
            return written.into();
        }
        let bare = match mention.meaning {
            Meaning::Predicate { .. } | Meaning::Function => token::predicate(&mention.text),
            _ => token::constant(&mention.text),
        };
        (0..self.surroundings.strings).fold(bare.into_owned(), |text, _| token::escaped(&text))
    }
}
