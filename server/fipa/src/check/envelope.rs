//! The messages of an ACL file, and the forms of their parameters.

use rustc_hash::FxHashMap;
use simlens_base::{Db, Diagnostic, Fix, SymbolKind, TextEdit, TextSize, nearest};
use simlens_sim::deeper;

use super::conversation::Conversations;
use super::{Checker, Meaning, codes, surround};
use crate::syntax::token::{fold, is_word};
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Form, Parameter, Performative};

impl<'a> Checker<'a> {
    pub(super) fn messages(&mut self, db: &dyn Db, forms: &'a [Expr]) {
        let mut conversations = Conversations::default();
        let mut is_between_messages = false;
        for (position, form) in forms.iter().enumerate() {
            db.unwind_if_revision_cancelled();
            let is_whole = self.is_whole(form, forms.get(position + 1));
            if form.kind == Kind::List {
                let before = self.diagnostics.len();
                self.muted_unless(is_whole, |checker| checker.message(form));
                let is_sound = is_whole && !has_faulty_envelope(form, &self.diagnostics[before..]);
                self.converse(&mut conversations, form, is_sound);
                is_between_messages = false;
            } else if is_whole {
                self.text_between_messages(form, &mut is_between_messages);
            }
        }
    }

    /// A run of stray tokens, such as a line of a log, is one mistake.
    fn text_between_messages(&mut self, token: &Expr, is_reported: &mut bool) {
        if matches!(
            token.kind,
            Kind::Comment | Kind::TooDeep | Kind::StrayBracket | Kind::EarlyBracket
        ) {
            self.muted_unless(
                !(*is_reported && token.kind == Kind::StrayBracket),
                |checker| {
                    checker.is_broken(token, false);
                },
            );
        } else if !std::mem::replace(is_reported, true) {
            let message = format!(
                "expected a message such as `(inform …)`, found {}",
                self.name(token)
            );
            self.error(token.range, message);
        }
    }

    fn message(&mut self, message: &'a Expr) {
        let Some(head) = message.head().filter(|head| head.kind == Kind::Word) else {
            let found = message.head().unwrap_or(message);
            return self.error(
                found.range,
                format!("expected a performative, found {}", self.name(found)),
            );
        };
        match Performative::named(&head.text) {
            Some(performative) => self.mention(head, Meaning::Performative(performative)),
            None => {
                let near = nearest(&head.text, Performative::ALL.iter().map(|known| known.name));
                self.unknown_name(head, "performative", near);
            }
        }
        self.parameters(message, Parameter::OF_MESSAGE);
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
    fn parameters(&mut self, list: &'a Expr, known: &'static [Parameter]) {
        let mut given =
            FxHashMap::with_capacity_and_hasher(list.items.len() / 2, Default::default());
        let mut items = list.operands();
        let mut follows_mistake = false;
        while let Some(name) = items.split_off_first() {
            if name.kind != Kind::ParameterName {
                if !std::mem::replace(&mut follows_mistake, true) {
                    self.error(
                        name.range,
                        format!("expected a parameter name, found {}", self.name(name)),
                    );
                }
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
                checker.parameters(value, Parameter::OF_MESSAGE)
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
        let is_sound = self
            .without_errors(|checker| deeper(|| checker.parameters(value, Parameter::OF_AGENT)));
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
        self.report(error);
        self.muted_unless(false, |checker| _ = checker.is_agent(value));
    }

    fn repair(&self, parameter: &Parameter, value: &Expr) -> Option<Fix> {
        let wrap = |before, after| surround(value.range, before, after);
        Some(match parameter.form {
            Form::AgentSet if value.has_head("agent-identifier") => {
                Fix::safe("Put the agent in a `set`", wrap("(set ", ")"))
            }
            Form::AgentSet if value.is_text() => Fix::new(
                "Name the agent in full",
                wrap("(set (agent-identifier :name ", "))"),
            ),
            Form::Agent if value.is_text() => Fix::new(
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

fn has_faulty_envelope(message: &Expr, diagnostics: &[Diagnostic]) -> bool {
    let is_in_content = |error: &Diagnostic| {
        message
            .parameter("content")
            .is_some_and(|content| content.range.contains_range(error.range))
    };
    diagnostics
        .iter()
        .any(|found| found.is_error() && !is_in_content(found))
}
