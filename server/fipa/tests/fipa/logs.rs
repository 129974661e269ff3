//! Logs as consoles and JADE's tools save them.

use simlens_base::testing::Fixture;

use crate::protocols::log;
use crate::{ACL, acl, expect_marks, marks, with_agents};

/// A message laid out as JADE prints it, with a content in SL.
fn printed(act: &str, sender: &str, receivers: &[&str], content: &str, more: &str) -> String {
    let agent = |name: &str| {
        format!(
            "( agent-identifier :name {name}@quay  :addresses (sequence http://quay:7778/acc ))"
        )
    };
    let receivers: Vec<_> = receivers.iter().map(|name| agent(name)).collect();
    format!(
        "({act}\n :sender  {}\n :receiver  (set {} )\n :content  \"{content}\" \n :language  fipa-sl {more})",
        agent(sender),
        receivers.join(" ")
    )
}

fn told_and_asked() -> [String; 2] {
    [
        printed("INFORM", "pilot", &["office"], "((berth dawn 4))", ""),
        printed(
            "QUERY-REF",
            "pilot",
            &["office"],
            "((iota ?n (berth dawn ?n)))",
            "",
        ),
    ]
}

fn answers(fixture: &Fixture) -> usize {
    fixture.output().matches("(berth dawn ?n)) 4))").count()
}

#[test]
fn any_text_may_stand_between_messages() {
    let [told, asked] = told_and_asked();
    let texts = [
        "INFO: ---- \"a quote left open\n    at quay.Pilot.run(Pilot.java:12)\n",
        "round #3; 1) \"pilot\" sends :( ",
        "( agent-identifier :name pilot@quay ) got (INFORM) and (done)\n[main] ",
        "content: ((action a (inform :content b)))\n",
        "— größe\0\n",
    ];
    for text in texts {
        let log = format!("{text}{told}\n{text}{asked}\n{text}");
        let fixture = Fixture::new(ACL, &log);
        let hint = "1: skipped-text: text that is no message is skipped, here and in 2 more places";
        assert_eq!(fixture.messages(), [hint], "{log}");
        assert_eq!(answers(&fixture), 1);
        let formatted = fixture.formatted().unwrap();
        assert!(
            formatted.starts_with(&format!("{text}(INFORM\n  :sender (agent-")),
            "{formatted}"
        );
        assert!(formatted.contains(&format!("fipa-sl)\n{text}(QUERY-REF\n")));
        assert!(formatted.ends_with(&format!("fipa-sl)\n{text}")));
        assert_eq!(Fixture::new(ACL, &formatted).formatted(), Some(formatted));
    }
}

#[test]
fn a_faulty_message_is_not_taken_for_text() {
    expect_marks(
        ACL,
        &[
            (
                "sent: inform :sender @a)",
                "skipped-text at sent:, syntax at inform",
            ),
            (
                "sent: (infrom :sender @a)",
                "skipped-text at sent:, unknown-name at infrom",
            ),
            ("; (infrom :sender @a)\n", ""),
            ("", ""),
            (
                "The agents started.\n(no message)",
                "no-message at The agents started.",
            ),
        ],
    );
}

#[test]
fn a_cut_costs_one_message() {
    let [told, asked] = told_and_asked();
    let talk = ":protocol fipa-contract-net :conversation-id c ";
    let call = printed("CFP", "office", &["tug"], "((action tug (tow)))", talk);
    let offer = printed("PROPOSE", "tug", &["office"], "((action tug (tow)))", talk);
    let choice = printed(
        "REJECT-PROPOSAL",
        "office",
        &["tug"],
        "((action tug (tow)))",
        talk,
    );
    for length in ("(PROPOSE".len()..offer.len()).step_by(2) {
        for label in ["\n", "\nrestarted (again)\nlog: "] {
            let log = [&told, &call, &offer[..length], &choice, &asked].join(label);
            let fixture = Fixture::new(ACL, &log);
            let mut found = marks(&fixture);
            found.retain(|mark| !mark.starts_with("skipped-text"));
            assert!(
                matches!(&found[..], [only] if only.starts_with("syntax")),
                "{found:?} in\n{log}"
            );
            let error = fixture
                .diagnostics()
                .into_iter()
                .find(|found| found.is_error());
            assert!(
                ACL.runs_despite(&fixture.db, fixture.file, &error.unwrap()),
                "{log}"
            );
            let symbols = &ACL.index(&fixture.db, fixture.file).symbols;
            assert_eq!(
                symbols.iter().filter(|symbol| symbol.listed).count(),
                5,
                "{log}"
            );
        }
    }
}

#[test]
fn the_sniffers_copies_are_one_message() {
    let told = printed("INFORM", "pilot", &["a", "b"], "((berth dawn 4))", "");
    let asked = printed(
        "QUERY-REF",
        "pilot",
        &["a", "b"],
        "((iota ?n (berth dawn ?n)))",
        "",
    );
    for (copies, replies) in [(1, 2), (2, 2), (3, 4), (4, 4)] {
        let log = format!("{told}\n{told}\n{}", format!("{asked}\n").repeat(copies));
        assert_eq!(answers(&Fixture::new(ACL, &log)), replies);
    }
    let twice = |content| {
        with_agents(&format!("(inform :receiver @{{a b}} :content {content})\n").repeat(2))
    };
    let fixture = Fixture::new(ACL, &twice("3rd"));
    assert_eq!(fixture.diagnostics().len(), 1);
    assert_eq!(fixture.fixed(), Some(twice("\"3rd\"")));
}

#[test]
fn a_capture_may_begin_in_the_middle_of_conversations() {
    let start = "(INFORM :reply-with r0)\n(AGREE :sender @p :receiver @{i} :in-reply-to r1 :conversation-id free)\n";
    let rest = log("fipa-request", "p>i:AGREE p>i:INFORM")
        .replace(":protocol", ":in-reply-to r2 :protocol");
    let hint = "partial-conversation-in-capture at AGREE";
    assert_eq!(marks(&acl(&format!("{start}{rest}"))), [hint, hint]);
}

#[test]
fn a_queue_runs_oldest_first_and_keeps_its_lengths() {
    let [told, asked] = told_and_asked();
    let fixable = "(INFORM :content 3rd)".to_string();
    for date in ["3/14/31, 9:05\u{202f}AM", "14.03.31 09:05"] {
        let entry = |message: &String| format!("{date}\n1\n{}\n{message}\n", message.len());
        let queue = format!("2\n{}{}", entry(&asked), entry(&told));
        let fixture = Fixture::new(ACL, &queue);
        assert_eq!(fixture.messages(), [""; 0]);
        assert_eq!(answers(&fixture), 1);
        assert_eq!(fixture.formatted(), Some(queue));
        let found = Fixture::new(ACL, &format!("1\n{}", entry(&fixable))).diagnostics();
        assert!(!found[0].fixes[0].safe);
    }
}

#[test]
fn the_message_of_an_http_request_is_checked() {
    let request = |content| {
        let message = printed("INFORM", "pilot", &["office"], content, "");
        format!(
            "POST http://quay:7778/acc HTTP/1.1\r\nContent-Type: multipart/mixed ; boundary=\"b1\"\r\n\r\n--b1\r\n\
             Content-Type: application/xml\r\n\r\n<envelope><params index=\"1\"></params></envelope>\r\n--b1\r\n\r\n{message}\r\n--b1--\r\n\r\n"
        )
    };
    assert_eq!(
        marks(&Fixture::new(ACL, &request("((late ?who))"))),
        ["free-variable at ?who"]
    );
    let sound = request("((late dawn))");
    assert_eq!(Fixture::new(ACL, &sound).formatted(), Some(sound));
}

#[test]
fn a_binary_content_is_opaque() {
    let message = printed(
        "INFORM",
        "pilot",
        &["office"],
        "(\0\u{1}\n(\\\"\u{fffd}",
        "",
    );
    assert_eq!(Fixture::new(ACL, &message).messages(), [""; 0]);
}

#[test]
fn the_summary_of_a_run_tells_what_was_left_undone() {
    let [told, _] = told_and_asked();
    let text = with_agents(&log("fipa-request", "i>p:request p>i:agree")) + &told;
    let program = Fixture::new(ACL, &text)
        .compile(&Default::default())
        .unwrap();
    let mut run = program.start(&Default::default()).unwrap();
    simlens_sim::run(run.as_mut(), &mut simlens_sim::Silent);
    let owed = "the conversation `c` is unfinished: `p` owes `i` the result, `inform` or `failure`";
    assert_eq!(run.remarks()[1..], ["no agent acted on 2 messages", owed]);
}

#[test]
fn raw_bytes_are_read_and_can_be_saved_again() {
    let utf16: Vec<u8> = "\u{feff}(inform :content \"a\0b\")"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let zeros = format!("(inform :content \"é{}\")", "\0".repeat(400));
    for bytes in [
        &b"(inform :content \"\xac\xed\0\x05\x81\")"[..],
        &utf16,
        zeros.as_bytes(),
    ] {
        let decoded = ACL.decode(bytes).unwrap();
        assert_eq!(Fixture::new(ACL, &decoded.text).messages(), [""; 0]);
        assert_eq!(
            decoded.encoding.encode(&decoded.text).as_deref(),
            Some(bytes)
        );
    }
    assert!(ACL.decode(b"\x7fELF\x02\0\0\0\0\0\0").is_err());
    let snapshot = ACL.decode(b"\xac\xed\0\x05sr :content").unwrap_err();
    assert!(snapshot.help.unwrap().contains("Write Message List File"));
}

#[test]
fn the_example_log_has_the_mistakes_that_it_says() {
    let fixture = acl(&include_str!("../../../../examples/fipa/market.log").replace("@", "."));
    let expected = [
        "undeclared-name at :service",
        "protocol-violation at AGREE",
        "unfinished-conversation at AGREE",
        "misspelt-name at fipa-requst",
    ];
    assert_eq!(marks(&fixture)[1..], expected);
}
