//! The parameters of messages, and the SL in their contents.

use crate::{ACL, SL, acl, expect_fixes, expect_marks};

#[test]
fn parameters_take_their_forms() {
    expect_marks(
        ACL,
        &[
            (
                "(inform) (Agree :x-a (1 (b \"c\") () ;) :X-b ?1 :encoding ; :reply-with ??x :content ?y)",
                "",
            ),
            (
                "(inform :sender (Agent-Identifier :NAME \"a b\" :addresses (sequence u) :resolvers (sequence @r) :X-a 1))",
                "",
            ),
            (
                "(inform :sender (agent-identifier :addresses (sequence)))",
                "wrong-form at :sender",
            ),
            (
                "(inform :sender (agent-identifier :name 7))",
                "wrong-form at :name",
            ),
            (
                "(inform :sender (agent-identifier :nmae a))",
                "unknown-name at :nmae",
            ),
            (
                "(inform :sender (agent-identifier :name a :addresses u))",
                "wrong-form at :addresses",
            ),
            ("(inform :reply-to (set a b))", "wrong-form at :reply-to"),
            (
                "(inform :protocol 7 :conversation-id c)",
                "wrong-form at :protocol",
            ),
            (
                "(inform :reply-by 20310230T000000000)",
                "syntax at 20310230T000000000",
            ),
            ("(inform :X-a (b :c d))", "wrong-form at :X-a"),
            ("(inform :X-a 1 :x-A 2)", "duplicate-parameter at :x-A"),
            (
                "(inform :ontology :language a b c)",
                "syntax at :ontology, syntax at b",
            ),
            (
                "INFO: agent started (inform) 7",
                "no-message at INFO: agent started (inform) 7",
            ),
            ("(inform :ontology a ; note\n :language b)", "syntax at ;"),
            ("(:language a)", "syntax at :language"),
        ],
    );
}

#[test]
fn a_message_parameter_shows_which_bracket_was_left_open() {
    let cases = [
        (
            "(inform\n :receiver (set @b\n :language a)",
            "2: syntax: the `(` before `set` is never closed",
        ),
        (
            "(inform\n :receiver (set @b\n :language a))",
            "2: syntax: the `(` of this `set`",
        ),
        (
            "(inform\n :sender (agent-identifier :name a\n :language a)",
            "2: syntax: the `(` before `agent-identifier` is never closed",
        ),
        (
            "(inform :language sl :content \"((p (inform\n :receiver (set @b\n :language a)))\")",
            "2: syntax: the `(` before `set`",
        ),
    ];
    for (text, expected) in cases {
        let messages = acl(text).messages();
        assert!(
            messages.len() == 1 && messages[0].starts_with(expected),
            "{messages:#?}"
        );
    }
}

#[test]
fn contents_are_checked_at_their_places_to_any_depth() {
    let nested = r#"(request :language SL :content "((action a (inform :language \"sl\"
        :content \"((p \\"q \\\"r\\\"\\" (confirm :content \\"((s ?deep))\\" :language sl) ?mid))\")))")"#;
    expect_marks(
        ACL,
        &[
            (nested, "free-variable at ?deep, free-variable at ?mid"),
            (
                &nested.replace('\n', "\r\n"),
                "free-variable at ?deep, free-variable at ?mid",
            ),
            (
                "(inform :content #15\"((p \"é\"\r\n ?x)) :language sl)",
                "free-variable at ?x",
            ),
            (r#"(inform :content "((p ; ;;))" :language sl)"#, ""),
            (
                r#"(inform :content "((p \"a))" :language sl)"#,
                r#"syntax at \""#,
            ),
            (r#"(inform :content "((p a)" :language sl)"#, "syntax at ("),
            (r#"(inform :content "()" :language sl)"#, "syntax at ()"),
            (
                r#"(inform :content "((p a)) more" :language sl)"#,
                "syntax at more",
            ),
            (
                r#"(inform :content "((p a)))" :language sl)"#,
                "non-standard at )",
            ),
            (
                r#"(inform :content "p ?x" :language sl) (inform :content w :language sl)"#,
                "content-shape at :content, content-shape at :content",
            ),
        ],
    );
    expect_marks(
        SL,
        &[(
            r#"(p (request :content "((not q))" :language sl0))"#,
            "outside-profile at not",
        )],
    );
}

#[test]
fn forgotten_brackets_get_one_diagnostic() {
    let cases = [
        ("(foggy)", ""),
        ("(true false)", ""),
        ("(docked ferry)", "suspicious-brackets at docked"),
        ("(not foggy)", "missing-brackets at not"),
        ("(depth bay 12)", "missing-brackets at depth"),
        ("(docked ferry) (docked tug)", "missing-brackets at docked"),
        ("(forall ?x (p ?y ?x))", "free-variable at ?y"),
    ];
    for (content, expected) in cases {
        expect_marks(
            ACL,
            &[(
                &format!("(inform :language sl :content \"{content}\")"),
                expected,
            )],
        );
    }
}

#[test]
fn each_performative_accepts_its_shapes_and_no_others() {
    let accepted = [
        ("inform confirm disconfirm", "P PP PPP"),
        ("query-if inform-if", "P"),
        ("query-ref inform-ref subscribe", "R"),
        ("request cancel", "A"),
        ("request-when request-whenever", "AP"),
        ("agree propose accept-proposal", "A AP"),
        ("reject-proposal", "A AP APP"),
        ("cfp", "A AP AR"),
        ("refuse failure not-understood", "A AP APP P PP PPP"),
        ("proxy propagate", "RAP"),
    ];
    for (acts, shapes) in accepted {
        for (act, shape) in acts.split(' ').flat_map(|act| {
            "A P R AA AP AR PA PP APP PPP RAP"
                .split(' ')
                .map(move |shape| (act, shape))
        }) {
            let content = shape
                .replace('A', "(action a b)")
                .replace('P', "(p a)")
                .replace('R', "(any ?x (p ?x))");
            let expected = if shapes.split(' ').any(|fit| fit == shape) {
                ""
            } else {
                "content-shape at :content"
            };
            expect_marks(
                ACL,
                &[(
                    &format!("({act} :language sl :content \"({content})\")"),
                    expected,
                )],
            );
        }
    }
}

#[test]
fn fixes_suit_the_strings_around_them() {
    expect_fixes(
        ACL,
        &[
            ("(inform :reply-to @a)", "(inform :reply-to @{a})"),
            ("(inform :sender a)", "(inform :sender @a)"),
            ("(confrim)", "(confirm)"),
            ("(inform :urgency 1)", "(inform :X-urgency 1)"),
            ("(inform :ontology färja)", "(inform :ontology \"färja\")"),
            (
                "(inform :receiver (set @a :ontology b)",
                "(inform :receiver @{a} :ontology b)",
            ),
            (
                r#"(inform :content ((p "a")) :language sl)"#,
                r#"(inform :content "((p \"a\"))" :language sl)"#,
            ),
            (
                r#"(inform :content “((p a))” :language sl)"#,
                r#"(inform :content "((p a))" :language sl)"#,
            ),
            (
                r#"(inform :content "((p 3rd))" :language sl)"#,
                r#"(inform :content "((p \"3rd\"))" :language sl)"#,
            ),
            (
                r#"(inform :content #9"((p 3rd)) :language sl)"#,
                r#"(inform :content #11"((p "3rd")) :language sl)"#,
            ),
            (
                r#"(inform :language sl :content "((p (inform :language sl :content \"((q -x))\")))")"#,
                r#"(inform :language sl :content "((p (inform :language sl :content \"((q \\"-x\\"))\")))")"#,
            ),
        ],
    );
}

#[test]
fn replies_and_protocols_need_their_identifiers() {
    expect_marks(
        ACL,
        &[
            (
                "(inform :in-reply-to a :reply-with b) (inform :in-reply-to \"b\")",
                "",
            ),
            (
                "(inform :reply-with (a 1)) (inform :in-reply-to ( a  1 )) (inform :in-reply-to (A 1))",
                "unknown-reply at (A 1)",
            ),
            (
                "(inform :protocol any)",
                "missing-conversation-id at :protocol",
            ),
        ],
    );
}

#[test]
fn a_slip_is_one_error_at_its_cause() {
    let early = "(inform :sender @a)\n  :receiver @{b}\n  :content \"((p a))\" :language sl)";
    let quotes = r#"(inform :content "((p "green tea" "x"))" :language sl)"#;
    let escaped = r#"(inform :content "((p \"green tea\" \"x\"))" :language sl)"#;
    let typo = "(cfp :sender @i :receiver @{p} :protocol fipa-contract-net :conversation-id c :reply-with q)
        (propose :sender @p :receiver @{i} :conversaton-id c :reply-wiht r)
        (accept-proposal :sender @i :receiver @{p} :conversation-id c :in-reply-to r)";
    expect_marks(
        ACL,
        &[
            (early, "syntax at )"),
            ("(inform :sender @a) :ontology o\n(inform)", "syntax at )"),
            ("(inform :sender @a)) :ontology o)", "syntax at )"),
            ("(inform :sender @a))", "syntax at )"),
            (quotes, "syntax at \""),
            (
                typo,
                "unknown-name at :conversaton-id, unknown-name at :reply-wiht",
            ),
            ("(inform :ontology te\u{200b}a)", "non-standard at \u{200b}"),
            (
                "(inform :content \"((p \u{ad} a))\" :language sl)",
                "syntax at \u{ad}",
            ),
        ],
    );
    expect_fixes(
        ACL,
        &[
            (early, &early.replace("@a)", "@a")),
            (quotes, escaped),
            ("(inform :ontology te\u{200b}a)", "(inform :ontology tea)"),
        ],
    );
}
