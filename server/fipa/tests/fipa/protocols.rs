//! The moves that the interaction protocols allow.

use crate::{acl, marks};

/// A move is `sender>receivers:act`, with commas between the receivers.
fn log(protocol: &str, moves: &str) -> String {
    let message = |next: &str| {
        let (sender, rest) = next.split_once('>').unwrap();
        let (receivers, act) = rest.split_once(':').unwrap();
        let receivers = receivers.replace(',', " ");
        format!(
            "({act} :sender @{sender} :receiver @{{{receivers}}} :protocol {protocol} :conversation-id c)\n"
        )
    };
    moves.split(' ').map(message).collect()
}

#[test]
fn legal_conversations_are_clean() {
    let conversations = [
        (
            "fipa-request",
            "i>p:request p>i:inform i>p:request P>I:agree p>i:failure",
        ),
        (
            "FIPA-Query",
            "i>p:query-if i>q:query-ref p>i:refuse q>i:not-understood i>q:not-understood",
        ),
        (
            "fipa-request",
            "i>p:request p>i:agree i>p:cancel p>i:failure p>i:inform",
        ),
        ("fipa-request", "i>p:request ams>i:failure p>i:agree"),
        ("fipa-request", "i>i:request i>i:agree i>i:inform"),
        ("fipa-request-when", "i>p:request-when p>i:agree p>i:inform"),
        (
            "fipa-subscribe",
            "i>p:subscribe p>i:inform p>i:inform i>p:cancel p>i:failure p>i:inform p>i:failure",
        ),
        (
            "fipa-propose",
            "i>p,q,p:propose p>i:accept-proposal q>i:reject-proposal",
        ),
        (
            "fipa-iterated-contract-net",
            "i>p,q:cfp p>i:propose q>i:refuse i>p,q:cfp p>i:propose i>p:accept-proposal p>i:inform",
        ),
        ("our-own", "i>p:agree p>q:cfp"),
    ];
    for (protocol, moves) in conversations {
        assert_eq!(acl(&log(protocol, moves)).messages(), [""; 0], "{moves}");
    }
}

#[test]
fn each_participant_is_faulted_once() {
    let conversations = [
        (
            "fipa-request",
            "i>p:request i>p:request p>i:cfp",
            "protocol-violation at request",
        ),
        (
            "fipa-request",
            "?1>?p:request ?p>?1:cfp",
            "protocol-violation at cfp",
        ),
        (
            "fipa-request",
            "i>p:request p>i:agree p>i:refuse",
            "protocol-violation at refuse",
        ),
        (
            "fipa-request",
            "i>p:request p>i:refuse i>p:cancel",
            "protocol-violation at cancel",
        ),
        (
            "fipa-request",
            "i>p:request i>p:cancel p>i:agree",
            "protocol-violation at agree",
        ),
        (
            "fipa-request-when",
            "i>p:request-when p>i:inform",
            "protocol-violation at inform",
        ),
        (
            "fipa-contract-net",
            "i>p:cfp p>i:propose i>p:cfp",
            "protocol-violation at cfp",
        ),
        (
            "fipa-contract-net",
            "i>p,q,r:cfp i>p,q:inform r>i:agree",
            "protocol-violation at inform, protocol-violation at agree",
        ),
        (
            "fipa-request",
            "i>p:request x>i:agree p>x:refuse i>x:cancel p>i:agree",
            "outsider at agree, outsider at refuse, outsider at cancel",
        ),
        (
            "fipa-request",
            "p>i:inform i>p:cfp",
            "partial-conversation at inform",
        ),
        (
            "fipa-contract-net",
            "i>p:cfp p>i:propsoe i>p:accept-proposal",
            "unknown-name at propsoe",
        ),
    ];
    for (protocol, moves, expected) in conversations {
        assert_eq!(
            marks(&acl(&log(protocol, moves))).join(", "),
            expected,
            "{moves}"
        );
    }
}

#[test]
fn a_violation_lists_what_was_allowed() {
    let expected = "2: protocol-violation: `agree` from `p` is not allowed in fipa-contract-net after the opening act \
        (`p` may send `propose`, `refuse` or `not-understood`; `i` may send `cancel` or `not-understood`)";
    assert_eq!(
        acl(&log("fipa-contract-net", "i>p:cfp p>i:agree")).messages(),
        [expected]
    );
}
