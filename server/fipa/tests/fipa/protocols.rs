//! The moves that the interaction protocols allow.

use simlens_base::testing::Fixture;

use crate::{ACL, acl, expect_fixes, expect_marks};

/// A move is `sender>receivers:act`, with commas between the receivers. `+` after the act gives it
/// a content, and `^name` a `:reply-to`.
pub fn log(protocol: &str, moves: &str) -> String {
    let message = |next: &str| {
        let (sender, rest) = next.split_once('>').unwrap();
        let (receivers, act) = rest.split_once(':').unwrap();
        let receivers = receivers.replace(',', " ");
        let act = match act.split_once('^') {
            Some((act, delegate)) => format!("{act} :reply-to @{{{delegate}}}"),
            None => act.replace('+', " :content news"),
        };
        format!(
            "({act} :sender @{sender} :receiver @{{{receivers}}} :protocol {protocol} :conversation-id c)\n"
        )
    };
    moves.split(' ').map(message).collect()
}

/// The marks of a log, but for the hint that it stops early.
fn marks(fixture: &Fixture) -> Vec<String> {
    let mut marks = crate::marks(fixture);
    marks.retain(|mark| !mark.starts_with("unfinished-conversation"));
    marks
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
        (
            "fipa-propose",
            "i>p:propose p>i:accept-proposal i>p:failure i>p:propose p>i:accept-proposal i>p:propose",
        ),
        ("fipa-contract-net", "i>p,q:cfp p>i:failure q>i:propose"),
        (
            "fipa-subscribe",
            "i>p:subscribe p>i:agree i>p:cancel i>p:subscribe p>i:agree",
        ),
        (
            "fipa-subscribe",
            "i>p:subscribe i>p:cancel p>i:agree p>i:inform+ p>i:inform+ p>i:inform",
        ),
        (
            "fipa-request",
            "i>p:request p>i:agree i>p:cancel p>i:inform p>i:failure",
        ),
        ("fipa-request", "i>p:request^c p>c:agree p>c,i:inform"),
        (
            "fipa-contract-net",
            "i>p:cfp^c p>c:propose^d c>d:accept-proposal d>i:inform",
        ),
        (
            "fipa-brokering",
            "i>b:proxy b>i:agree b>x:request b>i:inform x>b:agree b>i:agree b>i:inform",
        ),
        (
            "fipa-recruiting",
            "i>b:proxy b>i:agree b>x:cfp x>i:propose b>i:inform i>x:accept-proposal",
        ),
        ("fipa-auction-dutch", "i>p:agree"),
        ("acme-contract-net", "i>p:agree"),
        ("our-own", "i>p:agree p>q:cfp"),
    ];
    for (protocol, moves) in conversations {
        assert_eq!(marks(&acl(&log(protocol, moves))), [""; 0], "{moves}");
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
            "i>p:request p>i:agree i>p:cancel p>i:agree",
            "protocol-violation at agree",
        ),
        (
            "fipa-subscribe",
            "i>p:subscribe i>p:cancel p>i:inform p>i:inform+",
            "protocol-violation at inform",
        ),
        (
            "fipa-propose",
            "i>p:propose p>i:accept-proposal i>p:inform i>p:inform",
            "protocol-violation at inform",
        ),
        (
            "fipa-contract-net",
            "i>p:cfp p>i:failure p>i:propose",
            "protocol-violation at propose",
        ),
        (
            "fipa-request",
            "i>p:request^c p>c:refuse p>c:inform",
            "protocol-violation at inform",
        ),
        (
            "fipa-brokering",
            "i>b:proxy b>i:inform",
            "broker-protocol-violation at inform",
        ),
        (
            "fipa-recruiting",
            "i>b:proxy b>i:agree b>i:failure b>i:inform",
            "broker-protocol-violation at inform",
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
        (`p` may send `propose`, `refuse`, `failure` or `not-understood`; `i` may send `cancel` or `not-understood`)";
    assert_eq!(
        acl(&log("fipa-contract-net", "i>p:cfp p>i:agree")).messages(),
        [expected]
    );
}

#[test]
fn the_last_message_says_who_still_owes_what() {
    let cases = [
        (
            "fipa-request",
            "i>p:request",
            "1: `p` owes `i` an answer to its `request`",
        ),
        (
            "fipa-query",
            "i>p:query-if p>i:agree",
            "2: `p` owes `i` the result, `inform` or `failure`",
        ),
        (
            "fipa-contract-net",
            "i>p,q,r:cfp p>i:propose q>i:propose i>p:accept-proposal p>i:inform",
            "5: `i` owes `q` an answer to its `propose`; `r` owes `i` an answer to its `cfp`",
        ),
        ("fipa-request", "i>p:request p>i:refuse", ""),
        ("fipa-request", "i>p:request i>p:cancel", ""),
        ("fipa-request", "i>p:request ams>i:failure", ""),
        ("fipa-subscribe", "i>p:subscribe p>i:agree", ""),
        ("fipa-propose", "i>p:propose p>i:accept-proposal", ""),
    ];
    for (protocol, moves, expected) in cases {
        let found = acl(&log(protocol, moves)).messages().concat();
        assert_eq!(
            found.replace("unfinished-conversation: `c` is unfinished: ", ""),
            expected
        );
    }
}

#[test]
fn a_name_that_just_misses_a_known_one_gets_it_as_a_fix() {
    let protocol = |name| format!("(inform :protocol {name} :conversation-id c)");
    for (wrong, right) in [
        ("fipa-requst", "fipa-request"),
        ("fipa-contractnet", "fipa-contract-net"),
        ("FIPA_Query", "fipa-query"),
        ("fpia-subscribe", "fipa-subscribe"),
    ] {
        expect_fixes(ACL, &[(&protocol(wrong), &protocol(right))]);
    }
    expect_fixes(
        ACL,
        &[("(inform :language fipa_sl)", "(inform :language fipa-sl)")],
    );
    for language in [
        "fipa-kif",
        "fipa-ccl",
        "fipa-rdf0",
        "sql",
        "LEAP",
        "\"fipé\"",
    ] {
        expect_marks(ACL, &[(&format!("(inform :language {language})"), "")]);
    }
}

#[test]
fn a_reply_keeps_to_its_conversation_and_its_protocol() {
    let talk = |more: &str| {
        let request =
            log("fipa-request", "i>p:request").replace(":protocol", ":reply-with r :protocol");
        format!("{request}(inform :sender @p :receiver @{{i}} :in-reply-to r{more})")
    };
    let (id, other) = (
        " :conversation-id c",
        " :protocol fipa-query :conversation-id c",
    );
    expect_marks(
        ACL,
        &[(&talk(""), "missing-conversation-id at :in-reply-to")],
    );
    expect_fixes(
        ACL,
        &[
            (&talk(""), &talk(id)),
            (&talk(other), &talk(&other.replace("query", "request"))),
        ],
    );
}

#[test]
fn a_generated_identifier_is_near_no_other() {
    let fix = |asked: &str, answered: &str| {
        let fixture = acl(&format!(
            "(cfp :reply-with {asked}) (refuse :in-reply-to {answered})"
        ));
        assert_eq!(fixture.diagnostics().len(), 1);
        fixture.fixed().is_some()
    };
    assert!(fix("order-1", "ordre-1"));
    assert!(!fix("order-1", "order-2"));
    assert!(!fix("R1931140723070_0", "Q1931140723070_0"));
}

#[test]
fn the_actor_of_a_carried_act_may_be_open() {
    let carried =
        r#"(action b (request :language sl :content \"((action ?who (ship ?who ?what)))\"))"#;
    let message =
        |act| format!("({act} :language sl :content \"((all ?x (p ?x)) {carried} true)\")");
    expect_marks(
        ACL,
        &[
            (&message("proxy"), "free-variable at ?what"),
            (&message("propagate"), "free-variable at ?what"),
            (
                &message("request"),
                "free-variable at ?who, free-variable at ?what",
            ),
        ],
    );
}
