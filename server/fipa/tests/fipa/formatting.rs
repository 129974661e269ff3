//! The layout of files.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::text::is_blank;
use simlens_sim::Random;

use crate::{ACL, SL, acl, sl};

#[test]
fn a_list_is_on_one_line_if_it_fits() {
    let (fits, long) = ("a".repeat(96), "a".repeat(90));
    let cases = [
        (
            "( p(f  a)\n\"b  c\" )(q 1)x".to_string(),
            "(p (f a) \"b  c\")\n(q 1)\nx\n".to_string(),
        ),
        (
            "\n\n; one\n\n\n\np  # two\n/* three */  q".into(),
            "; one\n\np # two\n/* three */\nq\n".into(),
        ),
        (format!("(p\n{fits})"), format!("(p {fits})\n")),
        (format!("(p {fits}a)"), format!("(p\n  {fits}a)\n")),
        (
            format!("((p (f :x {long} :y (g 1))) q)"),
            format!("((p\n    (f\n      :x {long}\n      :y (g 1)))\n  q)\n"),
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(sl(&text).formatted(), Some(expected));
    }
}

#[test]
fn a_message_has_one_parameter_a_line() {
    let formatted =
        acl("( cancel )(inform :receiver ( set ) :content #2\"a  :X-a\r\n1)").formatted();
    assert_eq!(
        formatted.unwrap(),
        "(cancel)\r\n(inform\r\n  :receiver (set)\r\n  :content #2\"a \r\n  :X-a 1)\r\n"
    );
}

#[test]
fn a_syntax_error_leaves_the_file_alone() {
    for text in [
        "(p  a",
        "(p  a))",
        "(p  3rd)",
        "(p  a ; b\n)",
        "(not  p q)",
        "p  /* q",
    ] {
        assert_eq!(sl(text).formatted(), None, "{text}");
    }
    assert_eq!(sl("(p  ?x)").formatted().unwrap(), "(p ?x)\n");
}

#[test]
fn formatting_settles_and_changes_white_space_only() {
    let samples = [
        (SL, include_str!("../../../../examples/fipa/family.sl")),
        (ACL, include_str!("../../../../examples/fipa/tender.acl")),
    ];
    let codes = |fixture: &Fixture| {
        fixture
            .diagnostics()
            .iter()
            .map(|found| found.code.name)
            .collect::<Vec<_>>()
    };
    let mut formatted = 0;
    for seed in 0..600 {
        let (language, sample) = samples[seed % 2];
        let before = Fixture::new(language, &mutate(sample, &mut Random::new(seed as u64)));
        let Some(text) = before.formatted() else {
            continue;
        };
        let after = Fixture::new(language, &text);
        assert_eq!(
            text.replace(is_blank, ""),
            before.text().replace(is_blank, "")
        );
        assert_eq!(codes(&after), codes(&before), "{text}");
        assert_eq!(after.formatted(), Some(text));
        formatted += 1;
    }
    assert!(formatted > 200, "{formatted}");
}
