//! What agents do with the messages that they receive.

use simlens_base::CompileOptions;
use simlens_sim::RunSettings;

use crate::{acl, with_agents};

/// Each line is `act sender receivers content`, with commas between the receivers, and perhaps
/// more parameters after a ` | `.
pub fn log(lines: &str) -> String {
    let message = |line: &str| {
        let (line, more) = line.trim().split_once(" | ").unwrap_or((line.trim(), ""));
        let [act, sender, receivers, content] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (receivers, content) = (receivers.replace(',', " "), content.replace('"', "\\\""));
        format!(
            "({act} :sender @{sender} :receiver @{{{receivers}}} :content \"{content}\" :language sl {more})\n"
        )
    };
    lines.lines().map(message).collect()
}

/// The content of each reply, with a failure cut down to its reason; and then any error.
fn replies(lines: &str) -> Vec<String> {
    let output = acl(&log(lines)).output();
    let replies = output
        .lines()
        .filter_map(|line| match line.strip_prefix("  :content \"") {
            Some(content) => content
                .rsplit(":language fipa-sl)) ")
                .next()?
                .strip_suffix('"'),
            None => line.starts_with("error").then_some(line),
        });
    replies.map(String::from).collect()
}

#[test]
fn a_reply_copies_what_the_query_has_and_is_itself_clean() {
    let text = log(r#"inform x Shop ((Title 0x7 "Salt \"and\" Light"))
        query-ref ann SHOP (( IOTA ?t (title 7.0 ?t))) | :reply-to @{bob cy ann} :reply-with (ask 007) :ontology "two words" :X-a 1"#);
    let expected = r#"(inform
  :sender @Shop
  :receiver (set
    @bob
    @cy
    @ann)
  :content "((= (iota ?t (Title 7 ?t)) \"Salt \\"and\\" Light\"))"
  :language fipa-sl
  :ontology "two words"
  :in-reply-to (ask 007))
"#;
    let output = acl(&text).output();
    assert_eq!(output, with_agents(expected));
    assert_eq!(acl(&output).messages(), [""; 0]);
    assert_eq!(acl(&output).formatted(), Some(output));
}

#[test]
fn a_failure_is_clean_whatever_the_query_is_called() {
    for id in ["?x", "(1 2)", "(not a)", "\"é\"", "#2\" \\", "-7"] {
        let output = acl(&log(&format!(
            "query-if ann bob ((p \"a b\")) | :reply-with {id}"
        )))
        .output();
        assert!(output.contains("(unknown-predicate p)"), "{output}");
        assert_eq!(acl(&output).messages(), [""; 0], "{output}");
    }
}

#[test]
fn a_failure_gives_the_first_reason_that_applies() {
    let lines = "inform x a ((p 1) (p 2) (or q r))
        query-ref b a ((iota ?x (or (p ?x) (new ?x))))
        query-if b a ((p (iota ?x (p ?x))))
        query-if b a ((and q (or (new 1) newer)))
        query-if b a (q)
        query-if b a (q r)
        subscribe b a ((p 1))
        query-ref b a hello";
    let not_understood = "((unrecognised-value content))";
    let reasons = [
        "more-than-one-answer)",
        "more-than-one-answer)",
        "(unknown-predicate new))",
        "no-answer)",
    ];
    assert_eq!(
        replies(lines),
        [&reasons[..], &[not_understood; 3]].concat()
    );
}

#[test]
fn other_messages_get_no_reply() {
    let text = r#"(query-if :receiver @{a} :reply-to @{b} :content "(p)" :language sl)
        (query-if :sender @b :receiver @{a} :content "(p)" :language prolog)
        (query-if :sender @b :receiver @{a} :language sl)
        (request :sender @b :receiver @{a} :content "((action a b))" :language sl)"#;
    assert_eq!(acl(text).output(), "");
}

#[test]
fn new_beliefs_replace_old_ones() {
    let lines =
        "inform x a ((= (fee) 1) (= (iota ?x (price ?x)) 3) (= k j) (open j) (B b (and p q)))
        confirm x a ((= (fee) 2) (= (iota ?y (price ?y)) 4) (not (open k)))
        disconfirm x a ((B b p))
        query-ref b a ((all ?n (or (= (fee) ?n) (price ?n))))
        query-if b a ((open j))
        query-if b a ((and (not (B b p)) (B b q)))";
    let expected = [
        "((= (all ?n (or (= (fee) ?n) (price ?n))) (set 2 4)))",
        "((not (open j)))",
        "((and (not (B b p)) (B b q)))",
    ];
    assert_eq!(replies(lines), expected);
}

#[test]
fn a_subscriber_learns_each_change_and_can_pass_it_on() {
    let lines = "subscribe b a ((iota ?x (level ?x))) | :conversation-id one
        subscribe c b ((all ?x (level ?x))) | :conversation-id two
        inform x a ((level 1))
        cancel b a (p) | :conversation-id two
        cancel x a (p) | :conversation-id one
        inform x a ((not (level 1)) (level 2))
        cancel B a (p) | :conversation-id one
        inform x a ((not (level 2)) (level 3))";
    let value = |operator, value| format!("((= ({operator} ?x (level ?x)) {value}))");
    let expected = [
        value("all", "(set)"),
        value("iota", "1"),
        value("all", "(set 1)"),
        value("iota", "2"),
        value("all", "(set 2)"),
    ];
    assert_eq!(replies(lines), expected);
}

#[test]
fn a_contradiction_is_found_even_if_no_one_asks() {
    let lines = "inform x a (true (implies p q) p)\ndisconfirm x a (q)";
    assert_eq!(
        replies(lines),
        ["error: contradiction: both `q` and `(not q)` hold"]
    );
}

#[test]
fn the_diagram_has_an_arrow_for_each_delivery() {
    let text = r#"(inform :receiver @{a b} :content "( (p   1) )" :language sl)
        (query-if :sender @c :receiver @{A} :content "((p 1))" :language sl)"#;
    let settings = RunSettings {
        record: true,
        ..RunSettings::default()
    };
    let (capture, _) = acl(text).run_with(&CompileOptions::default(), &settings);
    let arrows: Vec<_> = capture
        .messages
        .iter()
        .map(|arrow| format!("{} > {}: {}", arrow.from, arrow.to, arrow.label))
        .collect();
    let expected = [
        "(no sender) > a: inform (p 1)",
        "(no sender) > b: inform (p 1)",
        "c > a: query-if (p 1)",
        "a > c: inform (p 1)",
    ];
    assert_eq!(arrows, expected);
    assert_eq!(capture.messages[3].detail, capture.output.trim_end());
}

#[test]
fn a_formula_replaces_its_opposite() {
    let formulas = [
        "(and p q)",
        "(or p q)",
        "(implies p q)",
        "(implies (implies (implies p q) r) s)",
        "(equiv p q)",
        "(exists ?x (and (m ?x) (w ?x)))",
        "(forall ?x (implies (m ?x) (w ?x)))",
        "(and p (forall ?x (implies (m ?x) (w ?x))))",
        "(B ann (and p q))",
        "(B ann (forall ?x (implies (m ?x) (w ?x))))",
    ];
    for formula in formulas {
        let (yes, no) = (format!("({formula})"), format!("((not {formula}))"));
        let step = |(act, asker)| format!("{act} x a {yes}\nquery-if {asker} a {yes}\n");
        let steps = [
            ("inform", "b"),
            ("disconfirm", "c"),
            ("inform", "d"),
            ("disconfirm", "e"),
        ];
        assert_eq!(replies(&steps.map(step).concat()), [&*yes, &no, &yes, &no]);
    }
}

#[test]
fn a_denial_takes_back_only_what_it_contradicts() {
    let rule = "(forall ?x (implies (m ?x) (w ?x)))";
    let lines = format!(
        "inform x a ({rule} (m 1) p)
        disconfirm x a ({rule} (and p q))
        query-if b a ((w 1))
        query-if b a ((and (m 1) p))"
    );
    assert_eq!(replies(&lines), ["no-answer)", "((and (m 1) p))"]);
}
