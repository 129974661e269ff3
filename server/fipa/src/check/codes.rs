//! The kinds of diagnostic. The SL in a content gives those of SL, which are listed only there.

use simlens_base::{Code, Severity};

pub(crate) const OF_SL: &[&Code] = &[
    &SYNTAX,
    &ARGUMENT_COUNT,
    &FREE_VARIABLE,
    &OUTSIDE_PROFILE,
    &NON_STANDARD,
    &PASTED_CHARACTER,
    &UNUSED_VARIABLE,
    &CONSTANT_TERM,
    &INCONSISTENT_ARITY,
    &REPEATED_PARAMETER,
    &UNKNOWN_PREDICATE,
    &UNKNOWN_PROFILE,
    &NO_INFERENCE,
    &FAULTY_ONTOLOGY,
];

pub(crate) const OF_ACL: &[&Code] = &[
    &MISSING_BRACKETS,
    &SUSPICIOUS_BRACKETS,
    &CONTENT_SHAPE,
    &UNKNOWN_NAME,
    &DUPLICATE_PARAMETER,
    &WRONG_FORM,
    &MISSPELT_NAME,
    &SKIPPED_TEXT,
    &NO_MESSAGE,
    &PROTOCOL_VIOLATION,
    &BROKER_VIOLATION,
    &OTHER_PROTOCOL,
    &UNFINISHED_CONVERSATION,
    &PARTIAL_CONVERSATION,
    &PARTIAL_CAPTURE,
    &OUTSIDER,
    &MISSING_CONVERSATION_ID,
    &UNKNOWN_REPLY,
    &UNDECLARED_NAME,
    &MISSING_SLOT,
    &WRONG_TYPE,
];

pub(crate) const SYNTAX: Code = Code {
    name: "syntax",
    severity: Severity::Error,
    explanation: "The text breaks the grammar of SL or of ACL: a bracket or a string is left open, \
        a token is of no class, or something stands where it cannot, such as a formula \
        in place of a term. The message says what was expected.",
    wrong: "(berth ferry 2b)\n",
    right: "(berth ferry \"2b\")\n",
};

pub(crate) const ARGUMENT_COUNT: Code = Code {
    name: "argument-count",
    severity: Severity::Error,
    explanation: "Each operator takes a fixed number of operands. `and` and `or` take two, so \
        longer chains are nested. `B`, `U`, `I` and `PG` are operators in any letter \
        case, and cannot be predicates unless they are quoted.",
    wrong: "(and calm clear warm)\n",
    right: "(and calm (and clear warm))\n",
};

pub(crate) const FREE_VARIABLE: Code = Code {
    name: "free-variable",
    severity: Severity::Error,
    explanation: "Every variable needs a binder: `forall`, `exists`, or an identifying expression \
        around it.",
    wrong: "(implies (ship ?s) (floats ?s))\n",
    right: "(forall ?s (implies (ship ?s) (floats ?s)))\n",
};

pub(crate) const OUTSIDE_PROFILE: Code = Code {
    name: "outside-profile",
    severity: Severity::Error,
    explanation: "The profile leaves this operator out, or forbids it here. SL0 has actions and \
        atoms, and SL1 adds `not`, `and` and `or`. SL2 has all operators, but \
        quantifiers stand in front, and a modal operator takes a closed formula.",
    wrong: "; language: fipa-sl0\n(not foggy)\n",
    right: "; language: fipa-sl1\n(not foggy)\n",
};

pub(crate) const MISSING_BRACKETS: Code = Code {
    name: "missing-brackets",
    severity: Severity::Error,
    explanation: "A content is a list of expressions, so a content of one expression has two pairs \
        of brackets.",
    wrong: "(inform\n  :content \"(depth harbour 12)\"\n  :language fipa-sl)\n",
    right: "(inform\n  :content \"((depth harbour 12))\"\n  :language fipa-sl)\n",
};

pub(crate) const SUSPICIOUS_BRACKETS: Code = Code {
    name: "suspicious-brackets",
    severity: Severity::Warning,
    explanation: "The content is a valid list of several propositions, but it looks like one atom \
        that lacks the content's own brackets. JADE reads it as several, and says \
        nothing.",
    wrong: "(inform\n  :content \"(docked ferry)\"\n  :language fipa-sl)\n",
    right: "(inform\n  :content \"((docked ferry))\"\n  :language fipa-sl)\n",
};

pub(crate) const CONTENT_SHAPE: Code = Code {
    name: "content-shape",
    severity: Severity::Warning,
    explanation: "Each performative takes certain expressions: `request` an action, `query-ref` an \
        identifying expression, `refuse` an action and a reason. A content in SL also \
        begins with `(`.",
    wrong: "(request\n  :content \"((docked ferry))\"\n  :language fipa-sl)\n",
    right: "(request\n  :content \"((action ferry (dock)))\"\n  :language fipa-sl)\n",
};

pub(crate) const NON_STANDARD: Code = Code {
    name: "non-standard",
    severity: Severity::Warning,
    explanation: "JADE writes or accepts this, but other platforms may not read it: a number such \
        as `12L`, `-` as a function symbol, \
        `=` in SL0 and SL1, or a `)` after the end of a content. JADE itself cannot \
        read back a word of a message that is not ASCII.",
    wrong: "(depth harbour 12L)\n",
    right: "(depth harbour 12)\n",
};

pub(crate) const PASTED_CHARACTER: Code = Code {
    name: "pasted-character",
    severity: Severity::Warning,
    explanation: "A word holds a character that word processors put in place of a plain one, such \
        as a dash for a minus sign. It is read as a word like any other, which is seldom \
        what was meant.",
    wrong: "(tide low −2)\n",
    right: "(tide low -2)\n",
};

pub(crate) const UNUSED_VARIABLE: Code = Code {
    name: "unused-variable",
    severity: Severity::Warning,
    explanation: "A quantifier or an identifying expression binds a variable that its formula \
        never uses.",
    wrong: "(forall ?s (floats ferry))\n",
    right: "(forall ?s (floats ?s))\n",
};

pub(crate) const CONSTANT_TERM: Code = Code {
    name: "constant-term",
    severity: Severity::Warning,
    explanation: "The term of an identifying expression has no variable, so there is nothing to \
        find. Most often a `?` is missing.",
    wrong: "(docked ferry)\n(iota s (docked s))\n",
    right: "(docked ferry)\n(iota ?s (docked ?s))\n",
};

pub(crate) const INCONSISTENT_ARITY: Code = Code {
    name: "inconsistent-arity",
    severity: Severity::Warning,
    explanation: "A predicate has another number of arguments than at its first use. The two uses \
        never match each other.",
    wrong: "(docked ferry north)\n(docked tug)\n",
    right: "(docked ferry north)\n(docked tug south)\n",
};

pub(crate) const REPEATED_PARAMETER: Code = Code {
    name: "repeated-parameter",
    severity: Severity::Warning,
    explanation: "A term gives one named parameter twice. Both values are kept, but JADE keeps \
        only one.",
    wrong: "(docked (ship :name ferry :name tug))\n",
    right: "(docked (ship :name ferry :kind tug))\n",
};

pub(crate) const UNKNOWN_PREDICATE: Code = Code {
    name: "unknown-predicate",
    severity: Severity::Warning,
    explanation: "A query uses a predicate that no proposition of the file has, so nothing can be \
        derived for it.",
    wrong: "(docked ferry)\n(all ?s (dokced ?s))\n",
    right: "(docked ferry)\n(all ?s (docked ?s))\n",
};

pub(crate) const UNKNOWN_PROFILE: Code = Code {
    name: "unknown-profile",
    severity: Severity::Warning,
    explanation: "A `; language:` comment before the first form names the profile: `fipa-sl`, \
        `fipa-sl0`, `fipa-sl1` or `fipa-sl2`.",
    wrong: "; language: fipa-s11\nfoggy\n",
    right: "; language: fipa-sl1\nfoggy\n",
};

pub(crate) const NO_INFERENCE: Code = Code {
    name: "no-inference",
    severity: Severity::Hint,
    explanation: "The reasoner uses facts, rules, equalities and beliefs. Anything else, such as \
        an `or` or an `exists`, is true when it is asked for as it stands, but nothing \
        is concluded from it.",
    wrong: "(or (not foggy) (closed harbour))\n",
    right: "(implies foggy (closed harbour))\n",
};

pub(crate) const UNKNOWN_NAME: Code = Code {
    name: "unknown-name",
    severity: Severity::Error,
    explanation: "ACL has 22 performatives and a fixed set of parameters. A parameter of your own \
        begins with `:X-`.",
    wrong: "(inform :urgency high)\n",
    right: "(inform :X-urgency high)\n",
};

pub(crate) const DUPLICATE_PARAMETER: Code = Code {
    name: "duplicate-parameter",
    severity: Severity::Error,
    explanation: "A message or an agent identifier gives each parameter at most once, in whatever \
        letter case.",
    wrong: "(inform :ontology harbour :ontology tides)\n",
    right: "(inform :ontology harbour)\n",
};

pub(crate) const WRONG_FORM: Code = Code {
    name: "wrong-form",
    severity: Severity::Error,
    explanation: "Each parameter of a message takes a value of one form: `:sender` an agent \
        identifier, `:receiver` a set of them, `:content` a string, `:reply-by` a date.",
    wrong: "(inform :receiver (agent-identifier :name bob))\n",
    right: "(inform :receiver (set (agent-identifier :name bob)))\n",
};

pub(crate) const MISSPELT_NAME: Code = Code {
    name: "misspelt-name",
    severity: Severity::Warning,
    explanation: "A protocol, a language or an ontology is almost one that is known. Any name is \
        allowed there, but an unknown one turns its checks off, and no agent that waits for the \
        right name takes the message.",
    wrong: "(inform :content \"((docked ferry))\" :language fipa_sl)\n",
    right: "(inform :content \"((docked ferry))\" :language fipa-sl)\n",
};

pub(crate) const SKIPPED_TEXT: Code = Code {
    name: "skipped-text",
    severity: Severity::Hint,
    explanation: "The log holds text that is no message, as a console's output does. It is \
        neither checked nor run, and `fmt` leaves it alone. A file gets this hint once.",
    wrong: "pilot sends: (inform :content ready)\n",
    right: "(inform :content ready)\n",
};

pub(crate) const NO_MESSAGE: Code = Code {
    name: "no-message",
    severity: Severity::Error,
    explanation: "The file holds text, but no message among it. A message is a performative and \
        its parameters in brackets, as JADE prints it.",
    wrong: "pilot sends an inform\n",
    right: "(inform :content ready)\n",
};

/// Messages of one conversation, each as its performative, sender, receiver and protocol.
macro_rules! conversation {
    ($($act:literal $sender:literal $receiver:literal $protocol:literal),+) => {
        concat!($(
            "(", $act, "\n  :sender (agent-identifier :name ", $sender,
            ")\n  :receiver (set (agent-identifier :name ", $receiver,
            "))\n  :protocol ", $protocol, " :conversation-id order-1)\n"
        ),+)
    };
}

const ANSWERED_REQUEST: &str =
    conversation!("request" "ann" "bob" "fipa-request", "inform" "bob" "ann" "fipa-request");

pub(crate) const PROTOCOL_VIOLATION: Code = Code {
    name: "protocol-violation",
    severity: Severity::Error,
    explanation: "The conversation's protocol does not allow this act from this agent now. The \
        help lists the moves that were open, and the participant is not checked again.",
    wrong: conversation!("request" "ann" "bob" "fipa-request", "propose" "bob" "ann" "fipa-request"),
    right: ANSWERED_REQUEST,
};

pub(crate) const BROKER_VIOLATION: Code = Code {
    name: "broker-protocol-violation",
    severity: Severity::Warning,
    explanation: "In `fipa-brokering` and `fipa-recruiting`, the broker answers a `proxy` with \
        `refuse`, or with `agree` and then `inform` or `failure`. Only then does it relay replies.",
    wrong: conversation!("proxy" "ann" "bob" "fipa-brokering", "inform" "bob" "ann" "fipa-brokering"),
    right: conversation!("proxy" "ann" "bob" "fipa-brokering", "refuse" "bob" "ann" "fipa-brokering"),
};

pub(crate) const OTHER_PROTOCOL: Code = Code {
    name: "other-protocol",
    severity: Severity::Warning,
    explanation: "A reply names another protocol than the first message of its conversation. It \
        is checked under the first one.",
    wrong: conversation!("request" "ann" "bob" "fipa-request", "inform" "bob" "ann" "fipa-query"),
    right: ANSWERED_REQUEST,
};

pub(crate) const UNFINISHED_CONVERSATION: Code = Code {
    name: "unfinished-conversation",
    severity: Severity::Hint,
    explanation: "The log ends while an agent still owes something under the protocol: the answer \
        to an opening act, the result of what it agreed to, or its decision on an offer. The hint \
        stands on the conversation's last message.",
    wrong: conversation!("request" "ann" "bob" "fipa-request", "agree" "bob" "ann" "fipa-request"),
    right: ANSWERED_REQUEST,
};

pub(crate) const PARTIAL_CONVERSATION: Code = Code {
    name: "partial-conversation",
    severity: Severity::Warning,
    explanation: "The first message of a conversation is not its protocol's opening act. The \
        conversation is not checked. In a log that JADE wrote, this is only a hint.",
    wrong: conversation!("inform" "bob" "ann" "fipa-request"),
    right: ANSWERED_REQUEST,
};

pub(crate) const PARTIAL_CAPTURE: Code = Code {
    name: "partial-conversation-in-capture",
    severity: Severity::Hint,
    explanation: "A conversation was under way when the Sniffer or the logger was started, so it \
        is not checked. A message counts as captured if its performative is in capitals, as JADE \
        writes it.",
    wrong: conversation!("INFORM" "bob" "ann" "fipa-request"),
    right: conversation!("REQUEST" "ann" "bob" "fipa-request", "INFORM" "bob" "ann" "fipa-request"),
};

pub(crate) const OUTSIDER: Code = Code {
    name: "outsider",
    severity: Severity::Warning,
    explanation: "A message of a conversation comes from, or goes to, an agent that neither began \
        it, nor received its opening act, nor was named in a `:reply-to`. It moves nothing. A \
        `failure` gets no warning, since platforms return undeliverable mail that way.",
    wrong: conversation!(
        "request" "ann" "bob" "fipa-request",
        "agree" "cy" "ann" "fipa-request",
        "inform" "bob" "ann" "fipa-request"
    ),
    right: ANSWERED_REQUEST,
};

pub(crate) const MISSING_CONVERSATION_ID: Code = Code {
    name: "missing-conversation-id",
    severity: Severity::Warning,
    explanation: "A message that names a protocol should name its conversation too, or its replies \
        cannot be told from others. A reply to a message of a conversation should name that one.",
    wrong: "(request :protocol fipa-request)\n",
    right: "(request :protocol fipa-request :conversation-id order-1)\n",
};

pub(crate) const UNKNOWN_REPLY: Code = Code {
    name: "unknown-reply",
    severity: Severity::Warning,
    explanation: "An `:in-reply-to` repeats the `:reply-with` of an earlier message, and none has \
        this value.",
    wrong: "(query-if :reply-with tide)\n(inform :in-reply-to time)\n",
    right: "(query-if :reply-with tide)\n(inform :in-reply-to tide)\n",
};

pub(crate) const FAULTY_ONTOLOGY: Code = Code {
    name: "faulty-ontology",
    severity: Severity::Warning,
    explanation: "A declaration of an ontology has the wrong form, names a type that does not \
        exist, repeats a name, or makes a concept extend itself. What it leaves unclear is not \
        checked in the logs.",
    wrong: "; ontology: quay\n(concept ship (slots :tons numbr))\n",
    right: "; ontology: quay\n(concept ship (slots :tons number))\n",
};

/// A request to the directory, to search for or to register a description with these slots.
macro_rules! directory {
    ($action:literal $slots:literal $more:literal) => {
        concat!(
            "(request\n  :content \"((action df (",
            $action,
            " (df-agent-description ",
            $slots,
            ")",
            $more,
            ")))\"\n  :language fipa-sl0\n  :ontology fipa-agent-management)\n"
        )
    };
}

const SEARCH: &str = directory!("search" ":languages (set fipa-sl)" " (search-constraints)");

pub(crate) const UNDECLARED_NAME: Code = Code {
    name: "undeclared-name",
    severity: Severity::Warning,
    explanation: "The message's ontology has no such action, predicate, concept or slot. JADE \
        drops an unknown slot in silence, and answers the others with `not-understood`.",
    wrong: directory!("search" ":langauges (set fipa-sl)" " (search-constraints)"),
    right: SEARCH,
};

pub(crate) const MISSING_SLOT: Code = Code {
    name: "missing-slot",
    severity: Severity::Warning,
    explanation: "A concept or an action lacks a slot that its ontology does not declare as \
        `optional`, or that the directory needs for a registration.",
    wrong: directory!("search" ":languages (set fipa-sl)" ""),
    right: SEARCH,
};

pub(crate) const WRONG_TYPE: Code = Code {
    name: "wrong-type",
    severity: Severity::Warning,
    explanation: "A value is not of the type that the ontology declares, or the number of \
        arguments is wrong. A slot for a `set` takes one even if it has a single member.",
    wrong: directory!("search" ":languages fipa-sl" " (search-constraints)"),
    right: SEARCH,
};
