//! The interaction protocols, as the moves between an initiator and one participant.

use simlens_sim::words::listed;

use Party::{Initiator, Participant};
use Stage::{Active, Agreed, End, Offered, Start};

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
    End,
}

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

const PROPOSE: &[Move] = &[(
    Start,
    Participant,
    &["accept-proposal", "reject-proposal"],
    End,
)];

const CONTRACT_NET: &[Move] = &[
    (Start, Participant, &["propose"], Offered),
    (Start, Participant, &["refuse"], End),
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
    ];

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL
            .iter()
            .find(|protocol| protocol.name.eq_ignore_ascii_case(name))
    }

    pub fn after(&self, state: State, party: Party, act: &str) -> Option<State> {
        let found = self
            .moves_from(state)
            .find(|(by, allowed, _)| (*by, *allowed) == (party, act));
        found.map(|(.., next)| next)
    }

    /// The moves that are open, as in "`bob` may send `agree` or `refuse`; …".
    pub fn moves_in_words(&self, state: State, initiator: &str, participant: &str) -> String {
        let of_party = |(party, name): (Party, &str)| {
            let moves = self.moves_from(state).filter(|(by, ..)| *by == party);
            let acts: Vec<_> = moves.map(|(_, act, _)| format!("`{act}`")).collect();
            format!(
                "{} may send {}",
                simlens_base::markdown::code(name),
                listed(&acts, "or")
            )
        };
        [(Participant, participant), (Initiator, initiator)]
            .map(of_party)
            .join("; ")
    }

    fn moves_from(&self, state: State) -> impl Iterator<Item = (Party, &'static str, State)> {
        let stage = state.stage;
        let listed = self.moves.iter().copied().flatten().copied();
        let own = listed
            .chain([(End, Initiator, self.opening_acts, Start)])
            .filter(move |_| !state.cancelled);
        let answers: [Move; 2] = [
            (stage, Participant, &["inform"], End),
            (stage, Participant, &["failure"], stage),
        ];
        let ordinary = own
            .chain(answers.into_iter().filter(move |_| state.cancelled))
            .filter(move |(from, ..)| *from == stage)
            .flat_map(|(_, party, acts, to)| {
                acts.iter().map(move |act| (party, *act, State::at(to)))
            });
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
        ordinary.chain(cancel).chain(confusion)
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

    pub fn in_words(self) -> &'static str {
        match self.stage {
            _ if self.cancelled => "after a `cancel`",
            Start => "after the opening act",
            Agreed => "once the action is agreed",
            Active => "while the subscription is active",
            Offered => "while an offer is open",
            End => "after the conversation has ended",
        }
    }
}
