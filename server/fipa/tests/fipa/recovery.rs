//! A lost bracket or quote is one error at its place, and the item around it is still understood.

use simlens_base::testing::Fixture;
use simlens_base::{Language, TextSize};

use crate::{ACL, SL, acl, expect_fixes, sl, with_agents};

const RULE: [&str; 4] = [
    "(forall\n  ?x\n  (implies\n    (and (ship ?x) (flag ?x \"Sea Queen\"))\n    (or (berth ?x north) (berth ?x south))))\n",
    "(forall ?x (implies (and (ship ?x)\n                         (flag ?x \"Sea Queen\"))\n                    (or (berth ?x north)\n                        (berth ?x south))))\n",
    "(forall ?x\n\t(implies\n\t\t(and\n\t\t\t(ship ?x)\n\t\t\t(flag ?x \"Sea Queen\")\n\t\t)\n\t\t(or (berth ?x north) (berth ?x south))\n\t)\n)\n",
    "  (forall ?x (implies (and (ship ?x) (flag ?x \"Sea Queen\")) (berth ?x north)))\n",
];

const MESSAGE: [&str; 3] = [
    "(inform\n  :sender @a\n  :receiver (set\n    @b\n    @c)\n  :content \"((forall ?x (implies (ship ?x) (flag ?x \\\"Sea Queen\\\"))))\"\n  :language fipa-sl)\n",
    "(INFORM\n :sender  ( agent-identifier :name a  :addresses (sequence http://lab:7778/acc ))\n :receiver  (set ( agent-identifier :name b ) )\n :content  \"((not (ship dawn)))\" \n :language  fipa-sl )\n",
    "12:00 sent (inform :sender @a :receiver @{b} :content \"((not (ship dawn)))\" :language fipa-sl)\n",
];

fn line_of(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count()
}

/// Deletes each bracket and quote from the second of three copies of an item.
fn delete_each_mark(language: &'static dyn Language, item: &str) {
    let whole = item.repeat(3);
    for (offset, _) in item.match_indices(['(', ')', '"']) {
        let (mut text, at) = (whole.clone(), item.len() + offset);
        text.remove(at);
        let fixture = Fixture::new(language, &text);
        let mut errors = fixture.diagnostics();
        errors.retain(|found| found.is_error());
        let is_near =
            |start: TextSize| line_of(&text, start.into()).abs_diff(line_of(&text, at)) <= 1;
        let is_one = matches!(&errors[..], [only] if is_near(only.range.start()));
        assert!(is_one, "{:#?} at {offset} in\n{text}", fixture.messages());
        let name = item.len() + text[item.len()..].find("ship").unwrap();
        let hover = language.describe(&fixture.db, fixture.file, TextSize::new(name as u32));
        assert!(hover.is_some(), "no hover after {offset} in\n{text}");
    }
}

#[test]
fn each_lost_mark_of_a_rule_is_one_error_in_any_layout() {
    RULE.iter().for_each(|rule| delete_each_mark(SL, rule));
}

#[test]
fn each_lost_mark_of_a_message_is_one_error_in_any_layout() {
    (MESSAGE.iter()).for_each(|message| delete_each_mark(ACL, &with_agents(message)));
}

#[test]
fn the_fix_puts_back_what_was_lost() {
    expect_fixes(
        SL,
        &[
            ("(and (p a (q b))", "(and (p a) (q b))"),
            ("((p a (p b) (p c))", "((p a) (p b) (p c))"),
            ("((p a\n (q b))", "((p a)\n (q b))"),
            ("(implies p 1) (q b))", "(implies (p 1) (q b))"),
            ("p a b)", "(p a b)"),
            ("(p a))", "(p a)"),
            (
                "(implies\n  (p a))\n  (q b))",
                "(implies\n  (p a)\n  (q b))",
            ),
            (
                "(p \"Sea Queen)\n(p \"Dawn\")",
                "(p \"Sea Queen\")\n(p \"Dawn\")",
            ),
        ],
    );
    let right = r#"(inform :sender @a :content "((not (p \"x\")))" :language sl)"#;
    for (old, new) in [
        ("(agent", "agent"),
        ("\"((", "(("),
        ("))\"", "))"),
        ("(p", "p"),
        ("x\\\"", "x"),
    ] {
        expect_fixes(ACL, &[(&with_agents(right).replacen(old, new, 1), right)]);
    }
}

#[test]
fn a_content_is_understood_before_its_language_is_typed() {
    let fixture = acl("(query-ref\n  :content \"((iota ?fee (fee piano ‸?fee\n\n(inform)");
    let hover = ACL
        .describe(&fixture.db, fixture.file, fixture.cursor)
        .unwrap();
    assert_eq!(hover.documentation, "A variable, bound by `iota`.");
    assert_eq!(fixture.diagnostics().len(), 1);
}

#[test]
fn valid_text_may_ignore_all_indentation() {
    let text = "(and\n(p \"a\n(b\"c)\n\n(p\n/* ;x\n)) # (\n    (all ?x\n(p ?x c))";
    assert_eq!(sl(text).output(), "(set \"a\n(b\")\n");
}

#[test]
fn a_value_is_understood_without_the_word_before_it() {
    let message = with_agents(
        "(inform :sender @ann :content \"((ship dawn))\" :language sl :conversation-id trip)",
    );
    let cases = [
        ("agent-identifier", "ann", "An agent"),
        (":name", "ann", "An agent"),
        (":content", "ship", "A predicate"),
        (":conversation-id", "trip", "A conversation"),
    ];
    for (lost, name, meaning) in cases {
        let fixture = acl(&message.replace(lost, "").replace(name, &format!("‸{name}")));
        assert_eq!(fixture.diagnostics().len(), 1, "{lost}");
        let hover = ACL
            .describe(&fixture.db, fixture.file, fixture.cursor)
            .unwrap();
        assert!(hover.documentation.starts_with(meaning), "{lost}");
    }
}
