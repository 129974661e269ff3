//! Checks a message outside its content: its performative, and the forms of its parameters.

use rustc_hash::FxHashMap;
use simlens_base::{Diagnostic, Fix, SymbolKind, TextEdit, TextSize, nearest};
use simlens_sim::deeper;

use super::{Checker, Meaning, codes, surround};
use crate::ontology::MANAGEMENT;
use crate::suggest::{near_identifier, near_standard_name};
use crate::syntax::token::{fold, is_word};
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Form, Parameter, Performative, Profile, Protocol};

impl<'a> Checker<'a> {
    pub(super) fn message(&mut self, message: &'a Expr) {
        let Some(head) = message.head().filter(|head| head.kind == Kind::Word) else {
            let found = message.head().unwrap_or(message);
            let error = format!("expected a performative, found {}", self.name(found));
            self.error(found.range, error);
            return self.muted_unless(false, |checker| {
                checker.parameters(message, &message.items, Parameter::OF_MESSAGE)
            });
        };
        match Performative::named(&head.text) {
            Some(performative) => self.mention(head, Meaning::Performative(performative)),
            None => {
                let near = nearest(&head.text, Performative::ALL.iter().map(|known| known.name));
                self.unknown_name(head, "performative", near);
            }
        }
        self.parameters(message, message.operands(), Parameter::OF_MESSAGE);
    }

    fn unknown_name(&mut self, token: &Expr, what: &str, near: Option<&str>) {
        let foreign = token.text.chars().find(|next| !next.is_ascii());
        let character = foreign.map_or(String::new(), |next| {
            format!(", which holds `{next}` (U+{:04X})", u32::from(next))
        });
        let message = format!("unknown {what} {}{character}", self.name(token));
        let mut error =
            Diagnostic::new(&codes::UNKNOWN_NAME, token.range, message).with_suggestion(near);
        if token.kind == Kind::ParameterName && near.is_none() {
            let edit = TextEdit::insert(token.range.start() + TextSize::new(1), "X-");
            error = error
                .with_help("a parameter of your own begins with `:X-`")
                .with_fix(Fix::new("Make it a parameter of your own", [edit]));
        }
        self.report(error);
    }

    /// The parameters of a message or of an agent identifier.
    fn parameters(&mut self, list: &'a Expr, mut items: &'a [Expr], known: &'static [Parameter]) {
        let mut given =
            FxHashMap::with_capacity_and_hasher(list.items.len() / 2, Default::default());
        let mut follows_mistake = false;
        while let Some(name) = items.split_off_first() {
            if name.kind != Kind::ParameterName {
                if !std::mem::replace(&mut follows_mistake, true) {
                    self.error(
                        name.range,
                        format!("expected a parameter name, found {}", self.name(name)),
                    );
                }
                self.skim_stray(list, name);
                continue;
            }
            let first = *given.entry(fold(&name.text)).or_insert(name.range);
            if first != name.range {
                let error = self.about(&codes::DUPLICATE_PARAMETER, name, "is given twice");
                self.report(self.with_related(error, first, "first given here"));
            }
            let count = items
                .iter()
                .take_while(|item| item.kind != Kind::ParameterName)
                .count();
            let values = &items[..count];
            items = &items[count.min(1)..];
            follows_mistake = !self.without_errors(|checker| {
                let cut = values
                    .split_first()
                    .and_then(|(first, rest)| checker.inner_quotes(first, rest));
                checker.muted_unless(cut.is_none(), |checker| {
                    checker.parameter(list, known, name, values.first())
                });
                cut.into_iter().for_each(|error| checker.report(error));
            });
        }
    }

    fn parameter(
        &mut self,
        list: &'a Expr,
        known: &'static [Parameter],
        name: &'a Expr,
        value: Option<&'a Expr>,
    ) {
        let Some(parameter) = Parameter::named(known, &name.text) else {
            let near = nearest(&self.text[name.range], known.iter().map(|known| known.name));
            return self.unknown_name(name, "parameter", near);
        };
        self.mention(name, Meaning::Parameter(parameter));
        let Some(value) = value else {
            return self.report(self.about(&codes::SYNTAX, name, "has no value"));
        };
        if let Some(meaning) = Meaning::of_value(parameter, value) {
            self.mention(value, meaning);
            self.near_miss(value, meaning);
        }
        if !self.has_form(value, parameter.form) {
            self.wrong_form(parameter, name, value);
        } else if value.profile.is_some() {
            self.content(list, name, value);
        }
    }

    /// Reports what is wrong within a value of the right form, and tells whether it has that form.
    fn has_form(&mut self, value: &'a Expr, form: Form) -> bool {
        let is_bracketed_text = form == Form::Text && value.kind == Kind::List;
        if let Some(error) = self.list_left_open(value).filter(|_| !is_bracketed_text) {
            self.report(error);
            self.muted_unless(false, |checker| {
                checker.parameters(value, value.operands(), Parameter::OF_MESSAGE)
            });
            return true;
        }
        match form {
            Form::Agent => self.is_agent(value),
            Form::AgentSet => self.is_collection(value, "set", Form::Agent),
            Form::AgentSequence => self.is_collection(value, "sequence", Form::Agent),
            Form::Addresses => self.is_collection(value, "sequence", Form::Word),
            Form::Date if value.kind != Kind::Date => false,
            Form::Word if value.is_string() => false,
            Form::Word | Form::Text => self.is_word_or_string(value, form == Form::Text),
            Form::Date | Form::Value => self.is_value(value),
        }
    }

    fn is_agent(&mut self, value: &'a Expr) -> bool {
        if !value.has_head("agent-identifier") {
            return false;
        }
        self.mention(&value.items[0], Meaning::Plain(SymbolKind::Type));
        let is_sound = self.without_errors(|checker| {
            deeper(|| checker.parameters(value, value.operands(), Parameter::OF_AGENT))
        });
        !is_sound || value.parameter("name").is_some()
    }

    fn is_collection(&mut self, value: &'a Expr, head: &str, member: Form) -> bool {
        value.has_head(head)
            && value
                .operands()
                .iter()
                .all(|item| self.has_form(item, member))
    }

    fn is_value(&mut self, value: &'a Expr) -> bool {
        match value.kind {
            Kind::List => return deeper(|| value.items.iter().all(|item| self.is_value(item))),
            Kind::Number => self.number(value),
            Kind::Date => self.date(value),
            _ => return self.is_word_or_string(value, true),
        }
        true
    }

    fn is_word_or_string(&mut self, value: &Expr, may_be_quoted: bool) -> bool {
        if value.is_text() {
            self.message_word(value, may_be_quoted);
            return true;
        }
        self.is_broken(value, may_be_quoted)
    }

    fn wrong_form(&mut self, parameter: &Parameter, name: &Expr, value: &'a Expr) {
        let rest = format!(
            "takes {}, not {}",
            parameter.form.in_words(),
            self.name(value)
        );
        let mut error = self.about(&codes::WRONG_FORM, name, &rest);
        error.fixes.extend(self.repair(parameter, value));
        // In a set of several lines, the member at fault says more than the parameter's name.
        let is_odd = |member: &&Expr| !member.has_head("agent-identifier");
        if let Some(member) = value
            .operands()
            .iter()
            .find(is_odd)
            .filter(|_| parameter.form == Form::AgentSet && value.has_head("set"))
            && self.text[name.range.cover_offset(member.range.start())].contains(['\n', '\r'])
        {
            error.range = member.range;
        }
        self.report(error);
        self.skim_value(value);
    }

    /// Notes the agents in a value that has had its error, and finds no more.
    fn skim_value(&mut self, value: &'a Expr) {
        self.muted_unless(false, |checker| {
            match value.parameter("name").filter(|name| name.is_text()) {
                _ if checker.is_agent(value) => {}
                Some(name) => checker.mention(name, Meaning::Agent),
                None => deeper(|| {
                    value
                        .list()
                        .iter()
                        .for_each(|item| checker.skim_value(item))
                }),
            }
        });
    }

    /// Guesses what a value is whose parameter's name is missing, for the editor's sake.
    fn skim_stray(&mut self, list: &'a Expr, value: &'a Expr) {
        if value.profile.is_some() {
            return self.muted_unless(false, |checker| checker.content(list, value, value));
        }
        let guesses: &[_] = match list.has_head("agent-identifier") {
            true => &[("name", Meaning::Agent)],
            false => &[
                ("conversation-id", Meaning::Conversation),
                ("in-reply-to", Meaning::InReplyTo),
            ],
        };
        match guesses
            .iter()
            .find(|(name, _)| list.parameter(name).is_none())
        {
            Some(&(_, meaning)) if value.is_text() => self.mention(value, meaning),
            _ => self.skim_value(value),
        }
    }

    /// Warns of a protocol, a language or an ontology that is almost a known one, since that turns checks off.
    pub(super) fn near_miss(&mut self, value: &Expr, meaning: Meaning) {
        let (near, rest) = match meaning {
            Meaning::Protocol => (
                Protocol::near_miss(&value.text),
                "is no known protocol, so its moves are not checked",
            ),
            Meaning::Language if Profile::named(&value.text).is_none() => (
                near_standard_name(&value.text, Profile::ALL.map(Profile::name)),
                "is no profile of SL, so the content is not checked",
            ),
            Meaning::Ontology
                if !self
                    .ontologies
                    .iter()
                    .any(|known| known.is_named(&value.text)) =>
            {
                let own = self.ontologies.iter().filter(|known| !known.is_built_in());
                let near = near_identifier(&value.text, own.map(|known| &*known.name));
                let built_in = near_standard_name(&value.text, [MANAGEMENT]);
                (
                    near.or(built_in),
                    "is no known ontology, so the content is not checked against it",
                )
            }
            _ => return,
        };
        if near.is_some_and(|near| !near.eq_ignore_ascii_case(&value.text)) {
            self.report(
                self.about(&codes::MISSPELT_NAME, value, rest)
                    .with_suggestion(near),
            );
        }
    }

    /// The error for a value that holds a parameter of the message around it.
    pub(super) fn list_left_open(&self, list: &Expr) -> Option<Diagnostic> {
        let head = ["set", "sequence", "agent-identifier"]
            .into_iter()
            .find(|head| list.has_head(head))?;
        let is_misplaced =
            |item: &Expr| item.kind == Kind::ParameterName && Parameter::is_of_message(&item.text);
        let position = list.items.iter().position(is_misplaced)?;
        let parameter = self.name(&list.items[position]);
        let message =
            format!("the `(` of this `{head}` is not closed: expected `)` before {parameter}");
        let edit = TextEdit::insert(list.items[position - 1].range.end(), ")");
        let error = Diagnostic::new(&codes::SYNTAX, list.opening(), message);
        Some(error.with_fix(Fix::new(format!("Close it before {parameter}"), [edit])))
    }

    fn repair(&self, parameter: &Parameter, value: &Expr) -> Option<Fix> {
        let wrap = |before, after| surround(value.range, before, after);
        Some(match parameter.form {
            Form::AgentSet if value.has_head("agent-identifier") => {
                Fix::safe("Put the agent in a `set`", wrap("(set ", ")"))
            }
            Form::AgentSet if value.is_text() => Fix::safe(
                "Name the agent in full",
                wrap("(set (agent-identifier :name ", "))"),
            ),
            Form::AgentSet
                if value.has_head("set") && value.operands().iter().all(Expr::is_text) =>
            {
                let in_full = |name: &Expr| surround(name.range, "(agent-identifier :name ", ")");
                Fix::safe(
                    "Name the agents in full",
                    value.operands().iter().flat_map(in_full),
                )
            }
            Form::Agent if value.is_text() => Fix::safe(
                "Name the agent in full",
                wrap("(agent-identifier :name ", ")"),
            ),
            Form::Word if value.is_string() && is_word(&value.text) => Fix::safe(
                "Remove the quotes",
                [TextEdit::replace(value.range, &*value.text)],
            ),
            Form::Text if parameter.name == ":content" || value.kind != Kind::List => {
                let quotes = self.text[value.range].match_indices('"');
                let escapes = quotes.map(|(offset, _)| {
                    TextEdit::insert(value.range.start() + TextSize::new(offset as u32), "\\")
                });
                Fix::safe(
                    "Put it in quotes",
                    wrap("\"", "\"").into_iter().chain(escapes),
                )
            }
            _ => return None,
        })
    }
}
