//! The interaction protocols, as the moves between an initiator and one participant.

use indexmap::IndexSet;
use simlens_base::markdown::code;
use simlens_sim::words::listed;

use crate::suggest::near_standard_name;
use Party::{Initiator, Participant};
use Stage::{Accepted, Active, Agreed, End, Forwarding, Offered, Start};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Protocol {
    pub name: &'static str,
    pub summary: &'static str,
    pub opening_acts: &'static [&'static str],
    moves: &'static [&'static [Move]],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Party {
    Initiator,
    Participant,
}

/// How far a conversation has come with one participant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    stage: Stage,
    /// Whether a `cancel` waits for its answer.
    cancelled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Start,
    Agreed,
    Active,
    Offered,
    /// A proposal is accepted, and the proposer may report the outcome.
    Accepted,
    /// A broker has passed the act on, and relays the replies.
    Forwarding,
    End,
}

/// What is still owed in a conversation that stops where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Debt {
    /// The participant has not answered the opening act.
    Answer,
    /// The initiator has neither accepted nor rejected an offer.
    Decision,
    /// The participant has not told the result of what was agreed.
    Result,
}

/// Protocols that FIPA or JADE name, but whose moves are not checked.
const UNCHECKED: [&str; 3] = [
    "fipa-auction-english",
    "fipa-auction-dutch",
    "iterated-fipa-request",
];

type Move = (Stage, Party, &'static [&'static str], Stage);

const AFTER_AGREEING: Move = (Agreed, Participant, &["inform", "failure"], End);

const REQUEST: &[Move] = &[
    (Start, Participant, &["agree"], Agreed),
    (Start, Participant, &["refuse", "inform", "failure"], End),
    AFTER_AGREEING,
];

const REQUEST_WHEN: &[Move] = &[
    (Start, Participant, &["agree"], Agreed),
    (Start, Participant, &["refuse"], End),
    AFTER_AGREEING,
];

const SUBSCRIBE: &[Move] = &[
    (Start, Participant, &["agree", "inform"], Active),
    (Start, Participant, &["refuse", "failure"], End),
    (Active, Participant, &["inform"], Active),
    (Active, Participant, &["failure"], End),
];

const PROPOSE: &[Move] = &[
    (Start, Participant, &["accept-proposal"], Accepted),
    (Start, Participant, &["reject-proposal"], End),
    (Accepted, Initiator, &["inform", "failure"], End),
    (Accepted, Initiator, &["propose"], Start),
];

const RELAYED: &[&str] = &[
    "inform",
    "failure",
    "agree",
    "refuse",
    "propose",
    "confirm",
    "disconfirm",
];

const MEDIATION: &[Move] = &[
    (Start, Participant, &["agree"], Agreed),
    (Start, Participant, &["refuse"], End),
    (Agreed, Participant, &["inform"], Forwarding),
    (Agreed, Participant, &["failure"], End),
    (Forwarding, Participant, RELAYED, Forwarding),
    (
        Forwarding,
        Initiator,
        &["accept-proposal", "reject-proposal"],
        Forwarding,
    ),
    (Forwarding, Initiator, &["proxy"], Start),
];

const CONTRACT_NET: &[Move] = &[
    (Start, Participant, &["propose"], Offered),
    (Start, Participant, &["refuse", "failure"], End),
    (Offered, Initiator, &["accept-proposal"], Agreed),
    (Offered, Initiator, &["reject-proposal"], End),
    AFTER_AGREEING,
];

const NEXT_ROUND: &[Move] = &[(Offered, Initiator, &["cfp"], Start)];

impl Protocol {
    pub const ALL: &[Self] = &[
        Self {
            name: "fipa-request",
            opening_acts: &["request"],
            moves: &[REQUEST],
            summary: "One agent asks another to perform an action.",
        },
        Self {
            name: "fipa-query",
            opening_acts: &["query-if", "query-ref"],
            moves: &[REQUEST],
            summary: "One agent asks another a question.",
        },
        Self {
            name: "fipa-request-when",
            opening_acts: &["request-when"],
            moves: &[REQUEST_WHEN],
            summary: "One agent asks another to act once a proposition is true.",
        },
        Self {
            name: "fipa-subscribe",
            opening_acts: &["subscribe"],
            moves: &[SUBSCRIBE],
            summary: "One agent keeps another informed of a value, until that one cancels.",
        },
        Self {
            name: "fipa-propose",
            opening_acts: &["propose"],
            moves: &[PROPOSE],
            summary: "One agent makes an offer, which another accepts or rejects.",
        },
        Self {
            name: "fipa-contract-net",
            opening_acts: &["cfp"],
            moves: &[CONTRACT_NET],
            summary: "One agent calls for offers, and chooses among them.",
        },
        Self {
            name: "fipa-iterated-contract-net",
            opening_acts: &["cfp"],
            moves: &[CONTRACT_NET, NEXT_ROUND],
            summary: "A contract net in which the initiator may call for better offers.",
        },
        Self {
            name: "fipa-brokering",
            opening_acts: &["proxy"],
            moves: &[MEDIATION],
            summary: "A broker passes an act on to suitable agents, and relays their replies.",
        },
        Self {
            name: "fipa-recruiting",
            opening_acts: &["proxy"],
            moves: &[MEDIATION],
            summary: "A recruiter passes an act on to suitable agents, who reply directly.",
        },
    ];

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL
            .iter()
            .find(|protocol| protocol.name.eq_ignore_ascii_case(name))
    }

    /// The protocol that an unknown name was most likely meant to be.
    pub fn near_miss(name: &str) -> Option<&'static str> {
        let is_unchecked = UNCHECKED
            .iter()
            .any(|known| known.eq_ignore_ascii_case(name));
        if is_unchecked || Self::named(name).is_some() {
            return None;
        }
        near_standard_name(name, Self::ALL.iter().map(|protocol| protocol.name))
    }

    /// Whether the participant is a broker, which draws other agents into the conversation.
    pub fn is_mediated(&self) -> bool {
        self.opening_acts == ["proxy"]
    }

    /// After a `cancel`, an `inform` may be its answer, or a notice that was already under way.
    /// `is_acknowledgement` is asked only to tell those apart.
    pub fn after(
        &self,
        state: State,
        party: Party,
        act: &str,
        is_acknowledgement: impl Fn() -> bool,
    ) -> Option<State> {
        let moves = self.moves_from(state);
        let mut moves = moves.filter(|(by, allowed, _)| (*by, *allowed) == (party, act));
        let (.., first) = moves.next()?;
        let is_answer = || act == "failure" || (first.stage != End && is_acknowledgement());
        let answer = moves.last().filter(|_| is_answer());
        Some(answer.map_or(first, |(.., next)| next))
    }

    /// The moves that are open, as in "`bob` may send `agree` or `refuse`; …".
    pub fn moves_in_words(&self, state: State, initiator: &str, participant: &str) -> String {
        let of_party = |(party, name): (Party, &str)| {
            let moves = self.moves_from(state).filter(|(by, ..)| *by == party);
            let acts: IndexSet<_> = moves.map(|(_, act, _)| format!("`{act}`")).collect();
            format!("{} may send {}", code(name), listed(&acts, "or"))
        };
        [(Participant, participant), (Initiator, initiator)]
            .map(of_party)
            .join("; ")
    }

    /// The protocol's own moves come before the answers to a `cancel`.
    fn moves_from(&self, state: State) -> impl Iterator<Item = (Party, &'static str, State)> {
        let State { stage, cancelled } = state;
        let own = self.moves.iter().copied().flatten().copied();
        // JADE never answers a `cancel`, so the initiator need not wait for that to open again.
        let again = (
            if cancelled { stage } else { End },
            Initiator,
            self.opening_acts,
            Start,
        );
        let ordinary = (own.chain([again]).filter(move |(from, ..)| *from == stage)).flat_map(
            move |(_, party, acts, stage)| {
                let cancelled = cancelled && stage != Start;
                acts.iter()
                    .map(move |act| (party, *act, State { stage, cancelled }))
            },
        );
        let answers = [("inform", End), ("failure", stage)].into_iter();
        let answers = (answers.filter(move |_| cancelled))
            .map(|(act, next)| (Participant, act, State::at(next)));
        let cancel = (stage != End).then_some((
            Initiator,
            "cancel",
            State {
                stage,
                cancelled: true,
            },
        ));
        let confusion =
            [Participant, Initiator].map(|party| (party, "not-understood", State::at(End)));
        ordinary.chain(answers).chain(cancel).chain(confusion)
    }
}

impl State {
    pub const START: Self = Self::at(Start);

    const fn at(stage: Stage) -> Self {
        Self {
            stage,
            cancelled: false,
        }
    }

    pub fn is_at_stage_of(self, other: Self) -> bool {
        self.stage == other.stage
    }

    pub fn debt(self) -> Option<Debt> {
        match self.stage {
            _ if self.cancelled => None,
            Start => Some(Debt::Answer),
            Offered => Some(Debt::Decision),
            Agreed => Some(Debt::Result),
            Active | Accepted | Forwarding | End => None,
        }
    }

    pub fn in_words(self) -> &'static str {
        match self.stage {
            _ if self.cancelled => "after a `cancel`",
            Start => "after the opening act",
            Agreed => "once the action is agreed",
            Active => "while the subscription is active",
            Offered => "while an offer is open",
            Accepted => "once the proposal is accepted",
            Forwarding => "once the act is passed on",
            End => "after the conversation has ended",
        }
    }
}
