//! How messages relate: replies, and the moves that a protocol allows.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use simlens_base::{Fix, TextEdit, TextRange, nearest};
use simlens_sim::words::listed;

use super::{Checker, codes};
use crate::message::{Message, identifier, written};
use crate::syntax::token::fold;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Parameter, Party, Protocol, State};

/// A stray `:in-reply-to` is compared with this many of the latest `:reply-with` values.
const RECENT_REQUESTS: usize = 20;

/// Where a conversation stands with one participant, after a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    pub performative: TextRange,
    pub protocol: &'static Protocol,
    pub state: State,
    pub initiator: String,
    pub participant: String,
}

#[derive(Default)]
pub(super) struct Conversations<'a> {
    /// `None` for one that is not checked.
    by_id: FxHashMap<Cow<'a, str>, Option<Conversation<'a>>>,
    awaited_replies: IndexSet<Cow<'a, str>, FxBuildHasher>,
    /// The values that may have been meant for a `:reply-with`.
    doubtful_replies: FxHashSet<Cow<'a, str>>,
}

struct Conversation<'a> {
    protocol: &'static Protocol,
    initiator: &'a Expr,
    /// `None` for one that has broken the protocol.
    participants: FxHashMap<Cow<'a, str>, Option<State>>,
}

/// A message that counts for its conversation.
struct Move<'a> {
    head: &'a Expr,
    act: &'static str,
    sender: &'a Expr,
    receivers: Vec<&'a Expr>,
}

impl<'a> Checker<'a> {
    pub(super) fn converse(
        &mut self,
        conversations: &mut Conversations<'a>,
        message: &'a Expr,
        is_sound: bool,
    ) {
        if message.closed {
            self.reply(conversations, message);
        }
        conversations
            .awaited_replies
            .extend(find_value(message, "reply-with").map(identifier));
        let strays = || stray_values(message).filter(|_| !is_sound).map(identifier);
        conversations.doubtful_replies.extend(strays());
        let Some(id) = find_value(message, "conversation-id") else {
            // The name of that parameter may be misspelt.
            conversations.by_id.extend(strays().map(|id| (id, None)));
            return self.muted_unless(is_sound, |checker| {
                checker.protocol_without_conversation(message)
            });
        };
        let Some(next) = Move::of(message) else {
            // What a faulty message was meant to do is not known, and so nor is what may follow.
            if !is_sound {
                conversations.by_id.insert(identifier(id), None);
            }
            return;
        };
        let conversation = conversations
            .by_id
            .entry(identifier(id))
            .or_insert_with(|| self.open(message, &next));
        if let Some(conversation) = conversation {
            self.make_move(conversation, &next);
        }
    }

    fn reply(&mut self, conversations: &Conversations<'a>, message: &'a Expr) {
        let awaited = &conversations.awaited_replies;
        let Some(value) = message.parameter("in-reply-to") else {
            return;
        };
        let id = identifier(value);
        if awaited.is_empty()
            || awaited.contains(&id)
            || conversations.doubtful_replies.contains(&id)
        {
            return;
        }
        let mut warning = self.about(
            &codes::UNKNOWN_REPLY,
            value,
            "is the `:reply-with` of no earlier message",
        );
        let recent = awaited
            .iter()
            .rev()
            .take(RECENT_REQUESTS)
            .map(|value| &**value);
        if let Some(near) = nearest(&value.text, recent).filter(|_| value.is_text()) {
            let near = written(&Expr {
                text: near.into(),
                ..value.clone()
            })
            .into_owned();
            let fix = Fix::new(
                format!("Change to `{near}`"),
                [TextEdit::replace(value.range, &*near)],
            );
            warning = warning
                .with_help(format!("did you mean `{near}`?"))
                .with_fix(fix);
        }
        self.report(warning);
    }

    fn protocol_without_conversation(&mut self, message: &Expr) {
        if let Some(name) = message.items.iter().find(|item| item.is_name("protocol")) {
            let warning = self.about(
                &codes::MISSING_CONVERSATION_ID,
                name,
                "needs a `:conversation-id` beside it",
            );
            self.report(warning.with_help("without one, nothing ties the replies to this message"));
        }
    }

    fn open(&mut self, message: &Expr, first: &Move<'a>) -> Option<Conversation<'a>> {
        let protocol = Protocol::named(&message.parameter("protocol")?.text)?;
        if protocol.opening_acts.contains(&first.act) {
            return Some(Conversation {
                protocol,
                initiator: first.sender,
                participants: FxHashMap::default(),
            });
        }
        let acts: Vec<_> = protocol
            .opening_acts
            .iter()
            .map(|act| format!("`{act}`"))
            .collect();
        let rest = format!(
            "cannot open a conversation in {}, which begins with {}",
            protocol.name,
            listed(&acts, "or")
        );
        let warning = self.about(&codes::PARTIAL_CONVERSATION, first.head, &rest);
        self.report(
            warning.with_help(
                "if the log was cut short, all is well; this conversation is not checked",
            ),
        );
        None
    }

    fn make_move(&mut self, conversation: &mut Conversation<'a>, next: &Move<'a>) {
        let is_from_initiator = conversation.is_initiator(next.sender);
        if !is_from_initiator && !conversation.has(next.sender) {
            return self.outsider(next, next.sender, "comes from");
        }
        let opens = is_from_initiator && conversation.protocol.opening_acts.contains(&next.act);
        let (members, outsiders): (Vec<_>, Vec<_>) = next
            .receivers
            .iter()
            .copied()
            .partition(|receiver| opens || conversation.has(receiver));
        if let Some(outsider) = outsiders.first() {
            self.outsider(next, outsider, "goes to");
        }
        let moved = if is_from_initiator || members.is_empty() {
            members
        } else {
            vec![next.sender]
        };
        let mut is_reported = false;
        for participant in moved {
            match conversation.advance(next, participant, is_from_initiator) {
                Ok(Some(state)) => self.note_turn(conversation, next, participant, state),
                Err(state) if !std::mem::replace(&mut is_reported, true) => {
                    self.violation(conversation, next, participant, state);
                }
                _ => {}
            }
        }
    }

    fn outsider(&mut self, next: &Move<'_>, agent: &Expr, direction: &str) {
        // That is how the platform returns mail that it cannot deliver.
        if next.act != "failure" {
            let rest = format!(
                "{direction} {}, who has no part in this conversation",
                self.name(agent)
            );
            self.report(self.about(&codes::OUTSIDER, next.head, &rest));
        }
    }

    fn violation(
        &mut self,
        conversation: &Conversation<'_>,
        next: &Move<'_>,
        participant: &Expr,
        state: State,
    ) {
        let protocol = conversation.protocol;
        let rest = format!(
            "from {} is not allowed in {} {}",
            self.name(next.sender),
            protocol.name,
            state.in_words()
        );
        let allowed =
            protocol.moves_in_words(state, &conversation.initiator.text, &participant.text);
        self.report(
            self.about(&codes::PROTOCOL_VIOLATION, next.head, &rest)
                .with_help(allowed),
        );
    }

    fn note_turn(
        &mut self,
        conversation: &Conversation<'_>,
        next: &Move<'_>,
        participant: &Expr,
        state: State,
    ) {
        if let Some(meanings) = &mut self.meanings {
            meanings.turns.push(Turn {
                performative: next.head.range,
                protocol: conversation.protocol,
                state,
                initiator: conversation.initiator.text.to_string(),
                participant: participant.text.to_string(),
            });
        }
    }
}

impl<'a> Conversation<'a> {
    fn is_initiator(&self, agent: &Expr) -> bool {
        fold(&self.initiator.text) == fold(&agent.text)
    }

    fn has(&self, agent: &Expr) -> bool {
        self.is_initiator(agent) || self.participants.contains_key(&*fold(&agent.text))
    }

    /// The participant's new state, if it is still checked; or the state that forbids the move.
    fn advance(
        &mut self,
        next: &Move<'_>,
        participant: &'a Expr,
        from_initiator: bool,
    ) -> Result<Option<State>, State> {
        let is_own_participant = from_initiator && self.is_initiator(participant);
        let Some(state) = self.participants.get_mut(&*fold(&participant.text)) else {
            let joins = self
                .protocol
                .opening_acts
                .contains(&next.act)
                .then_some(State::START);
            self.participants
                .extend(joins.map(|state| (fold(&participant.text), Some(state))));
            return Ok(joins);
        };
        let Some(before) = *state else {
            return Ok(None);
        };
        let by = |party| self.protocol.after(before, party, next.act);
        *state = match from_initiator {
            true => by(Party::Initiator)
                .or_else(|| by(Party::Participant).filter(|_| is_own_participant)),
            false => by(Party::Participant),
        };
        state.map(Some).ok_or(before)
    }
}

impl<'a> Move<'a> {
    fn of(message: &'a Expr) -> Option<Self> {
        let next = Self {
            head: message.head()?,
            act: Message(message).performative()?.name,
            sender: Message(message).sender()?,
            receivers: Message(message).receivers(),
        };
        (message.closed && !next.receivers.is_empty()).then_some(next)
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

/// The value of a parameter, even where a bracket that was left open has taken it in.
fn find_value<'a>(message: &'a Expr, name: &str) -> Option<&'a Expr> {
    if message.closed {
        return message.parameter(name);
    }
    message
        .descendants()
        .filter(|list| list.kind == Kind::List)
        .find_map(|list| list.parameter(name))
}
