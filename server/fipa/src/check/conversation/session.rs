//! Follows one conversation through its protocol, with a state for each participant.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::Diagnostic;

use super::{Findings, Logged, Turn, codes, quoted};
use crate::message::Message;
use crate::syntax::Expr;
use crate::syntax::token::fold;
use crate::vocabulary::{Debt, Operator, Party, Protocol, State};

/// The hint on an unfinished conversation names no more debts than this.
const MAX_DEBTS: usize = 5;

pub(super) struct Session<'a> {
    protocol: &'static Protocol,
    initiator: &'a Expr,
    participants: IndexMap<Cow<'a, str>, Participant<'a>, FxBuildHasher>,
    /// The agents that a `:reply-to` has named, with the role in which each stands in.
    delegates: FxHashMap<Cow<'a, str>, Role>,
    last: Logged<'a>,
}

struct Participant<'a> {
    name: &'a Expr,
    /// `None` once the protocol has been broken.
    state: Option<State>,
    /// The latest message that moved it.
    last: usize,
    /// The message since which its debt, if any, is owed.
    since: Logged<'a>,
    /// Whether the platform returned that message as undeliverable.
    is_excused: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Initiator,
    Participant(usize),
}

/// A message that counts for its conversation.
pub(super) struct Move<'a> {
    pub message: Logged<'a>,
    pub head: &'a Expr,
    pub act: &'static str,
    sender: &'a Expr,
    receivers: Vec<&'a Expr>,
}

impl<'a> Session<'a> {
    pub fn new(protocol: &'static Protocol, first: &Move<'a>) -> Self {
        Self {
            protocol,
            initiator: first.sender,
            participants: IndexMap::default(),
            delegates: FxHashMap::default(),
            last: first.message,
        }
    }

    pub fn make_move(&mut self, next: &Move<'a>, findings: &mut Findings<'a>) {
        self.last = next.message;
        let role = match self.is_initiator(next.sender) {
            true => Some(Role::Initiator),
            false => self.role(next.sender),
        };
        let Some(role) = role else {
            self.excuse_undelivered(next);
            return self.outsider(next, next.sender, "comes from", findings);
        };
        let opens = role == Role::Initiator && self.protocol.opening_acts.contains(&next.act);
        let (mut outsider, mut is_reported) = (None, false);
        for &receiver in &next.receivers {
            let (participant, receiver) = match (role, self.role(receiver)) {
                (Role::Initiator, Some(Role::Participant(other))) => (other, Some(receiver)),
                _ if opens => {
                    self.join(next, receiver, findings);
                    continue;
                }
                (_, None) => {
                    outsider.get_or_insert(receiver);
                    continue;
                }
                (Role::Initiator, Some(Role::Initiator)) => continue,
                (Role::Participant(own), Some(_)) => (own, None),
            };
            let Err(state) = self.advance(next, role, participant, findings) else {
                continue;
            };
            let violation = self.violation(next, participant, state);
            findings.mark(next.message, receiver, true, &violation.message);
            if !std::mem::replace(&mut is_reported, true) {
                findings.report(next.message, violation);
            }
        }
        if let Some(outsider) = outsider {
            self.outsider(next, outsider, "goes to", findings);
        }
        for delegate in Message(next.message.expr).agents("reply-to") {
            self.delegates.insert(fold(&delegate.text), role);
        }
    }

    fn is_initiator(&self, agent: &Expr) -> bool {
        fold(&self.initiator.text) == fold(&agent.text)
    }

    /// An initiator that has called on itself counts as a participant here.
    fn role(&self, agent: &Expr) -> Option<Role> {
        let name = fold(&agent.text);
        let participant = self.participants.get_index_of(&*name);
        (participant.map(Role::Participant))
            .or_else(|| self.is_initiator(agent).then_some(Role::Initiator))
            .or_else(|| self.delegates.get(&*name).copied())
    }

    fn join(&mut self, next: &Move<'a>, name: &'a Expr, findings: &mut Findings<'a>) {
        let participant = Participant {
            name,
            state: Some(State::START),
            last: next.message.number,
            since: next.message,
            is_excused: false,
        };
        let (position, _) = self.participants.insert_full(fold(&name.text), participant);
        self.note_turn(next, position, findings);
    }

    /// Fails with the state that forbids the move.
    fn advance(
        &mut self,
        next: &Move<'a>,
        role: Role,
        position: usize,
        findings: &mut Findings<'a>,
    ) -> Result<(), State> {
        let (protocol, participant) = (self.protocol, &self.participants[position]);
        let is_moved = participant.last == next.message.number;
        let Some(before) = participant.state.filter(|_| !is_moved) else {
            return Ok(());
        };
        let parties: &[_] = match role {
            Role::Participant(_) => &[Party::Participant],
            _ if self.is_initiator(participant.name) => &[Party::Initiator, Party::Participant],
            Role::Initiator => &[Party::Initiator],
        };
        let after = |state| {
            let by = |&party| protocol.after(state, party, next.act, || next.is_acknowledgement());
            parties.iter().find_map(by)
        };
        let state =
            after(before).or_else(|| self.after_lost(participant, findings).find_map(after));
        let participant = &mut self.participants[position];
        (participant.state, participant.last) = (state, next.message.number);
        match state {
            None if next.message.is_sound => return Err(before),
            Some(state)
                if !state.is_at_stage_of(before) || protocol.opening_acts.contains(&next.act) =>
            {
                (participant.since, participant.is_excused) = (next.message, false);
            }
            _ => {}
        }
        self.note_turn(next, position, findings);
        Ok(())
    }

    /// The states to which a damaged message since the participant's last move could have led.
    fn after_lost(
        &self,
        participant: &Participant<'a>,
        findings: &Findings<'a>,
    ) -> impl Iterator<Item = State> {
        let parties = [
            (Party::Initiator, self.initiator),
            (Party::Participant, participant.name),
        ];
        findings
            .recently_lost(participant.last)
            .flat_map(move |&lost| {
                // The cut may have gone through the sender's name.
                let sender = Message(lost.expr).sender();
                let may_have_sent = move |(_, name): &(Party, &Expr)| {
                    sender.is_none_or(|sender| fold(&name.text).starts_with(&*fold(&sender.text)))
                };
                (parties.into_iter().filter(may_have_sent)).filter_map(move |(party, _)| {
                    (self.protocol).after(participant.state?, party, lost.act()?, || false)
                })
            })
    }

    /// The platform returns mail as a `failure` of its own, whose content names the receiver.
    fn excuse_undelivered(&mut self, next: &Move<'a>) {
        if next.act != "failure" {
            return;
        }
        let content = next.message.expr.parameter("content");
        let words = content
            .map_or("", |content| &content.text)
            .split([' ', '(', ')', '"']);
        let named = words.filter_map(|word| self.participants.get_index_of(&*fold(word)));
        let only = (self.participants.len() == 1).then_some(0);
        for position in named.chain(only).collect::<Vec<_>>() {
            self.participants[position].is_excused = true;
        }
    }

    fn outsider(
        &self,
        next: &Move<'a>,
        agent: &Expr,
        direction: &str,
        findings: &mut Findings<'a>,
    ) {
        // A `failure` is how mail is returned, and a broker's work is to involve other agents.
        if next.act != "failure" && !self.protocol.is_mediated() && next.message.is_sound {
            let name = next.message.name(agent);
            let rest = format!("{direction} {name}, who has no part in this conversation");
            let warning = next.message.about(&codes::OUTSIDER, next.head, &rest);
            findings.report(next.message, warning);
        }
    }

    fn violation(&self, next: &Move<'_>, position: usize, state: State) -> Diagnostic {
        let (protocol, participant) = (self.protocol, self.participants[position].name);
        let rest = format!(
            "from {} is not allowed in {} {}",
            next.message.name(next.sender),
            protocol.name,
            state.in_words()
        );
        let code = match protocol.is_mediated() {
            true => &codes::BROKER_VIOLATION,
            false => &codes::PROTOCOL_VIOLATION,
        };
        let allowed = protocol.moves_in_words(state, &self.initiator.text, &participant.text);
        next.message
            .about(code, next.head, &rest)
            .with_help(allowed)
    }

    fn note_turn(&self, next: &Move<'_>, position: usize, findings: &mut Findings<'_>) {
        let participant = &self.participants[position];
        if let (Some(course), Some(state)) = (&mut findings.course, participant.state) {
            course.turns.push(Turn {
                performative: next.head.range + next.message.copies.first().start(),
                protocol: self.protocol,
                state,
                initiator: self.initiator.text.to_string(),
                participant: participant.name.text.to_string(),
            });
        }
    }

    /// Says, on the last message, who still owes what.
    pub fn report_debts(&self, first: Logged<'a>, findings: &mut Findings<'a>) {
        let mut debts = Vec::new();
        for participant in self.participants.values() {
            let Some(debt) = participant.state.and_then(State::debt) else {
                continue;
            };
            if participant.is_excused || self.after_lost(participant, findings).next().is_some() {
                continue;
            }
            let (own, other) = (quoted(&participant.name.text), quoted(&self.initiator.text));
            let act = participant.since.act().unwrap_or_default();
            let words = match debt {
                Debt::Answer => format!("{own} owes {other} an answer to its `{act}`"),
                Debt::Decision => format!("{other} owes {own} an answer to its `{act}`"),
                Debt::Result => format!("{own} owes {other} the result, `inform` or `failure`"),
            };
            let receivers = Message(participant.since.expr).receivers();
            let is_own = |receiver: &&Expr| fold(&receiver.text) == fold(&participant.name.text);
            findings.mark(
                participant.since,
                receivers.into_iter().find(is_own),
                false,
                &words,
            );
            debts.push(words);
        }
        let (Some(head), Some(id), false) = (
            self.last.expr.head(),
            first.expr.parameter("conversation-id"),
            debts.is_empty(),
        ) else {
            return;
        };
        if debts.len() > MAX_DEBTS {
            let more = debts.drain(MAX_DEBTS..).count();
            debts.push(format!("and {more} more"));
        }
        let message = format!("{} is unfinished: {}", first.name(id), debts.join("; "));
        if let Some(course) = &mut findings.course {
            course.unfinished.push(message.clone());
        }
        let hint = Diagnostic::new(&codes::UNFINISHED_CONVERSATION, head.range, message);
        findings.report(self.last, hint);
    }
}

impl<'a> Move<'a> {
    pub fn of(message: Logged<'a>) -> Option<Self> {
        let next = Self {
            message,
            head: message.expr.head()?,
            act: message.act()?,
            sender: Message(message.expr).sender()?,
            receivers: Message(message.expr).receivers(),
        };
        (!next.receivers.is_empty()).then_some(next)
    }

    /// Whether it tells nothing but that something is done, as the answer to a `cancel` does.
    fn is_acknowledgement(&self) -> bool {
        let message = Message(self.message.expr);
        match (message.0.parameter("content"), message.expressions()) {
            (_, Some([only])) => only.operator() == Some(Operator::Done),
            (content, _) => content.is_none_or(|content| content.text.trim().is_empty()),
        }
    }
}
