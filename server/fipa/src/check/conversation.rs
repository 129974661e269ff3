//! Checks how the messages of a log relate: replies, protocols, and what is left unanswered.
//!
//! The messages are followed in the order of time. Each conversation under a known protocol has a
//! [`Session`]. A message that is too damaged to be placed makes later findings doubtful, so those
//! that it could explain are not reported.

mod session;

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use simlens_base::{Code, Db, Diagnostic, Fix, SourceFile, TextEdit, TextRange, TextSize};
use simlens_sim::words::listed;

use super::{Checked, check_item, codes, quoted};
use crate::items::{Copies, in_order};
use crate::message::{Message, identifier};
use crate::suggest::near_identifier;
use crate::syntax::token::constant;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Parameter, Protocol, State};
use session::Session;

/// A stray `:in-reply-to` is compared with this many of the latest `:reply-with` values.
const RECENT_REQUESTS: usize = 20;

/// What the editor and a run show of the conversations, beyond their diagnostics.
#[derive(Debug, Default)]
pub(crate) struct Course {
    pub turns: Vec<Turn>,
    pub marks: Vec<Mark>,
    /// A sentence for each conversation in which something is still owed.
    pub unfinished: Vec<String>,
}

/// Where a conversation stands with one participant, after a message.
#[derive(Debug)]
pub(crate) struct Turn {
    pub performative: TextRange,
    pub protocol: &'static Protocol,
    pub state: State,
    pub initiator: String,
    pub participant: String,
}

/// A message that breaks its protocol, or is left without an answer.
#[derive(Debug)]
pub(crate) struct Mark {
    /// The offset of the message's bracket.
    pub message: TextSize,
    /// The one receiver that it concerns, if it does not concern them all.
    pub receiver: Option<String>,
    pub is_violation: bool,
    pub text: String,
}

/// A message of the log. Its ranges are relative to its item.
#[derive(Clone, Copy)]
struct Logged<'a> {
    /// Its position in the order of time.
    number: usize,
    copies: Copies<'a>,
    text: &'a str,
    expr: &'a Expr,
    /// Whether it has no error outside its content.
    is_sound: bool,
}

struct Conversation<'a> {
    first: Logged<'a>,
    /// Whether it began before the log did.
    is_partial: bool,
    session: Option<Session<'a>>,
}

#[derive(Default)]
struct Findings<'a> {
    diagnostics: Vec<Diagnostic>,
    course: Option<Course>,
    /// The damaged messages whose conversation is not known.
    lost: Vec<Logged<'a>>,
}

#[derive(Default)]
struct Log<'a> {
    conversations: IndexMap<Cow<'a, str>, Conversation<'a>, FxBuildHasher>,
    /// The latest message with each `:reply-with`.
    requests: IndexMap<Cow<'a, str>, Logged<'a>, FxBuildHasher>,
    /// The values that may have been meant for a `:reply-with`.
    doubtful_replies: FxHashSet<Cow<'a, str>>,
    /// Whether a message was cut, perhaps before its `:reply-with`.
    has_cut: bool,
    findings: Findings<'a>,
}

pub(super) fn diagnostics(db: &dyn Db, items: &[(Copies<'_>, &Checked)]) -> Vec<Diagnostic> {
    follow(db, items, None).diagnostics
}

pub(crate) fn course(db: &dyn Db, file: SourceFile) -> Course {
    let items = in_order(db, file).into_iter();
    let items: Vec<_> =
        (items.map(|copies| (copies, check_item(db, copies.first().item)))).collect();
    let findings = follow(db, &items, Some(Course::default()));
    findings.course.unwrap_or_default()
}

fn follow<'a>(
    db: &'a dyn Db,
    items: &[(Copies<'a>, &Checked)],
    course: Option<Course>,
) -> Findings<'a> {
    let mut log = Log::default();
    log.findings.course = course;
    for (number, &(copies, checked)) in items.iter().enumerate() {
        if let Some(expr) = copies.first().message(db) {
            log.add(Logged {
                number,
                copies,
                text: copies.first().item.text(db),
                expr,
                is_sound: checked.is_sound,
            });
        }
    }
    for conversation in log.conversations.values() {
        if let Some(session) = &conversation.session {
            session.report_debts(conversation.first, &mut log.findings);
        }
    }
    log.findings
}

impl<'a> Log<'a> {
    fn add(&mut self, message: Logged<'a>) {
        let own_id = message.expr.parameter("conversation-id");
        let reply = message.expr.parameter("in-reply-to");
        let request = reply.and_then(|reply| self.requests.get(&identifier(reply)).copied());
        let id = own_id.or_else(|| request?.expr.parameter("conversation-id"));
        if own_id.is_none() && message.is_sound {
            self.missing_id(message, request);
        }
        let is_unexplained = reply.is_some() && request.is_none();
        let mut is_partial = false;
        match id {
            // Without its own identifier a reply is only thought to be a move, so it is no violation.
            Some(id) => {
                let is_sound = message.is_sound && own_id.is_some();
                is_partial = self.converse(
                    id,
                    Logged {
                        is_sound,
                        ..message
                    },
                    is_unexplained,
                );
            }
            None if !message.is_sound => self.findings.lost.push(message),
            None => {}
        }
        if let Some(reply) = reply.filter(|_| is_unexplained && message.expr.closed)
            && !(is_partial && message.is_captured())
        {
            self.unknown_reply(message, reply);
        }
        match message.expr.parameter("reply-with") {
            Some(name) => _ = self.requests.insert(identifier(name), message),
            None => self.has_cut |= !message.expr.closed,
        }
        if !message.is_sound {
            self.doubt(message, own_id.is_none());
        }
    }

    /// A value whose parameter's name is lost or misspelt may be either kind of identifier.
    fn doubt(&mut self, message: Logged<'a>, lacks_id: bool) {
        for value in stray_values(message.expr).map(identifier) {
            if lacks_id {
                let unchecked = || Conversation::unchecked(message);
                self.conversations
                    .entry(value.clone())
                    .or_insert_with(unchecked)
                    .session = None;
            }
            self.doubtful_replies.insert(value);
        }
    }

    /// Tells whether the conversation began before the log did.
    fn converse(&mut self, id: &'a Expr, message: Logged<'a>, is_unexplained: bool) -> bool {
        let (findings, id) = (&mut self.findings, identifier(id));
        let Some(next) = session::Move::of(message) else {
            // What a faulty message was meant to do is not known, and so nor is what may follow.
            if !message.is_sound {
                let unchecked = || Conversation::unchecked(message);
                self.conversations
                    .entry(id)
                    .or_insert_with(unchecked)
                    .session = None;
            }
            return false;
        };
        let conversation = (self.conversations.entry(id))
            .or_insert_with(|| Conversation::open(&next, is_unexplained, findings));
        conversation.compare_protocols(message, findings);
        if let Some(session) = &mut conversation.session {
            session.make_move(&next, findings);
        }
        conversation.is_partial
    }

    fn missing_id(&mut self, message: Logged<'a>, request: Option<Logged<'a>>) {
        let name = |wanted| message.expr.items.iter().find(|item| item.is_name(wanted));
        let id = request.and_then(|request| {
            Some(&request.text[request.expr.parameter("conversation-id")?.range])
        });
        let code = &codes::MISSING_CONVERSATION_ID;
        let warning = match (
            id,
            name("in-reply-to"),
            message.expr.parameter("in-reply-to"),
        ) {
            (Some(id), Some(name), Some(value)) => {
                let rest = format!(
                    "answers a message of the conversation {}, but the `:conversation-id` is missing",
                    quoted(id)
                );
                let edit = TextEdit::insert(value.range.end(), format!(" :conversation-id {id}"));
                (message.about(code, name, &rest))
                    .with_help("an agent that waits for that conversation never sees this reply")
                    .with_fix(Fix::new("Add the `:conversation-id`", [edit]))
            }
            _ => {
                let Some(name) = name("protocol") else { return };
                (message.about(code, name, "needs a `:conversation-id` beside it"))
                    .with_help("without one, nothing ties the replies to this message")
            }
        };
        self.findings.report(message, warning);
    }

    fn unknown_reply(&mut self, message: Logged<'a>, value: &Expr) {
        if self.requests.is_empty()
            || self.has_cut
            || self.doubtful_replies.contains(&*identifier(value))
        {
            return;
        }
        let rest = "is the `:reply-with` of no earlier message";
        let recent = self.requests.keys().rev().take(RECENT_REQUESTS);
        let near = near_identifier(&value.text, recent.map(|name| &**name));
        let near = near.filter(|_| value.is_text()).map(constant);
        let warning = message.about(&codes::UNKNOWN_REPLY, value, rest);
        self.findings
            .report(message, warning.with_suggestion(near.as_deref()));
    }
}

impl<'a> Conversation<'a> {
    fn unchecked(first: Logged<'a>) -> Self {
        Self {
            first,
            is_partial: false,
            session: None,
        }
    }

    /// `is_unexplained` says that the first message replies to one that is not in the log.
    fn open(first: &session::Move<'a>, is_unexplained: bool, findings: &mut Findings<'a>) -> Self {
        let (message, unchecked) = (first.message, Self::unchecked(first.message));
        let protocol = message
            .protocol()
            .and_then(|name| Protocol::named(&name.text));
        let rest = match protocol {
            Some(protocol) if protocol.opening_acts.contains(&first.act) => {
                return Self {
                    session: Some(Session::new(protocol, first)),
                    ..unchecked
                };
            }
            Some(protocol) => {
                let acts = protocol.opening_acts.iter().map(|act| format!("`{act}`"));
                let (name, acts) = (protocol.name, listed(acts, "or"));
                format!("cannot open a conversation in {name}, which begins with {acts}")
            }
            None if is_unexplained && message.is_captured() => String::new(),
            None => return unchecked,
        };
        let opens = |act| protocol.is_none_or(|protocol| protocol.opening_acts.contains(&act));
        let may_have_opened = |lost: &Logged<'_>| lost.act().is_none_or(opens);
        let finding = if message.is_captured() {
            let rest = "belongs to a conversation that began before the log, and is not checked";
            message.about(&codes::PARTIAL_CAPTURE, first.head, rest)
        } else {
            (message.about(&codes::PARTIAL_CONVERSATION, first.head, &rest)).with_help(
                "if the log was cut short, all is well; this conversation is not checked",
            )
        };
        if message.is_sound && !findings.recently_lost(0).any(may_have_opened) {
            findings.report(message, finding);
        }
        Self {
            is_partial: true,
            ..unchecked
        }
    }

    fn compare_protocols(&self, message: Logged<'a>, findings: &mut Findings<'a>) {
        let (Some(first), Some(own)) = (self.first.protocol(), message.protocol()) else {
            return;
        };
        if own.text.eq_ignore_ascii_case(&first.text) || !message.is_sound {
            return;
        }
        // A broker passes on the messages of another protocol, and a misspelling has its own warning.
        let is_mediated = Protocol::named(&first.text).is_some_and(Protocol::is_mediated);
        let is_misspelt = |name: &Expr| Protocol::near_miss(&name.text).is_some();
        let is_reply = self.session.is_some() || message.expr.parameter("in-reply-to").is_some();
        if is_reply && !is_mediated && !is_misspelt(first) && !is_misspelt(own) {
            let name = &self.first.text[first.range];
            let rest = format!(
                "is not the protocol of this conversation, which is {}",
                quoted(name)
            );
            let fix = Fix::new(
                format!("Change to `{name}`"),
                [TextEdit::replace(own.range, name)],
            );
            let warning = message.about(&codes::OTHER_PROTOCOL, own, &rest);
            findings.report(message, warning.with_fix(fix));
        }
    }
}

impl<'a> Findings<'a> {
    fn report(&mut self, message: Logged<'_>, diagnostic: Diagnostic) {
        self.diagnostics.push(message.copies.place(diagnostic));
    }

    fn mark(
        &mut self,
        message: Logged<'_>,
        receiver: Option<&Expr>,
        is_violation: bool,
        text: &str,
    ) {
        if let Some(course) = &mut self.course {
            course.marks.push(Mark {
                message: message.copies.first().start() + message.expr.range.start(),
                receiver: receiver.map(|name| name.text.to_string()),
                is_violation,
                text: text.into(),
            });
        }
    }

    /// The last few lost messages, as far as their number is at least `first`.
    fn recently_lost(&self, first: usize) -> impl Iterator<Item = &Logged<'a>> {
        const MOST: usize = 8;
        let latest = self.lost.iter().rev().take(MOST);
        latest.filter(move |lost| lost.number >= first)
    }
}

impl<'a> Logged<'a> {
    fn act(self) -> Option<&'static str> {
        Message(self.expr).performative().map(|act| act.name)
    }

    fn protocol(self) -> Option<&'a Expr> {
        self.expr
            .parameter("protocol")
            .filter(|name| name.is_text())
    }

    /// Whether JADE wrote it, which shows in its capitals. Such a log begins whenever it was started.
    fn is_captured(self) -> bool {
        (self.expr.head()).is_some_and(|head| !head.text.contains(char::is_lowercase))
    }

    fn name(self, token: &Expr) -> String {
        quoted(&self.text[token.range])
    }

    /// A diagnostic that stands at `token`, and whose message begins with it.
    fn about(self, code: &'static Code, token: &Expr, rest: &str) -> Diagnostic {
        Diagnostic::new(code, token.range, format!("{} {rest}", self.name(token)))
    }
}

/// The items of a message that are not the value of any parameter that it may have.
fn stray_values(message: &Expr) -> impl Iterator<Item = &Expr> {
    let is_known = |name: &Expr| {
        name.kind == Kind::ParameterName
            && Parameter::named(Parameter::OF_MESSAGE, &name.text).is_some()
    };
    let pairs = message.list().windows(2);
    pairs
        .filter(move |pair| !is_known(&pair[0]) && pair[1].kind != Kind::ParameterName)
        .map(|pair| &pair[1])
}
