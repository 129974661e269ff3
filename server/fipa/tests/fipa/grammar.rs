//! The tokens, grammar, scopes and profiles of SL.

use crate::{SL, expect_fixes, expect_marks, sl};

#[test]
fn tokens_are_classified_whole() {
    expect_marks(
        SL,
        &[
            ("(p x:1/y a;b <= + +x . /* é -0x1f +.5e-3 7. ٣)", ""),
            (r#"(p "a \\" b" #0" #2"é #3"a"b)"#, ""),
            (r#"(forall ?"a b" (p (f :"c d" ?#3"a b)))"#, ""),
            (
                "(p 9a -x - #x 1.2.3 12F)",
                "syntax at 9a, syntax at -x, syntax at -, syntax at #x, syntax at 1.2.3, syntax at 12F",
            ),
            (
                "(p ?1 ??x ?+1 ? :)",
                "syntax at ?1, syntax at ??x, syntax at ?+1, syntax at ?, syntax at :",
            ),
            (
                "(p 7L 0.5f 0xFF (- 1))",
                "non-standard at 7L, non-standard at 0.5f, non-standard at -",
            ),
            ("(p 1e999)", "syntax at 1e999"),
            (r#"(p \"a\")"#, r#"syntax at \"a\""#),
        ],
    );
}

#[test]
fn a_date_must_exist_unless_it_is_a_duration() {
    for date in [
        "21000229T000000000",
        "20311301T000000000",
        "20310431T000000000Z",
        "20310100T000000000",
        "20310101T240000000",
        "20310101T000060000",
    ] {
        expect_marks(
            SL,
            &[
                (&format!("(p {date})"), &format!("syntax at {date}")),
                (&format!("(p -{date})"), ""),
            ],
        );
    }
    expect_marks(SL, &[("(p 20000229T235959999a)", "")]);
}

#[test]
fn keywords_are_reserved_only_after_a_bracket_and_unquoted() {
    expect_marks(
        SL,
        &[
            (
                r#"(p not I set true) ("and" a) (q (= 1) (RESULT) ("forall")) and"#,
                "",
            ),
            ("(u x)", "argument-count at u"),
            ("(p (true a))", "syntax at true"),
            ("(true (p a) FALSE)", "no-inference at FALSE"),
        ],
    );
}

#[test]
fn each_place_takes_its_own_kind() {
    expect_marks(
        SL,
        &[
            ("(not (action a b))", "syntax at action"),
            ("(not (iota ?x (p ?x)))", "syntax at iota"),
            ("(set a)", "syntax at set"),
            ("(p (B a (q ?x)))", "syntax at B"),
            ("(forall ?x (not ?x))", "syntax at ?x"),
            ("(forall x (p ?x))", "syntax at x"),
            ("(forall ?a (feasible ?a))", "syntax at feasible"),
            ("(| (action a b) (c))", "syntax at (c)"),
            ("(p (f :a 1 2 3))", "syntax at 2"),
            ("(p (f :a :b 1))", "syntax at :a"),
            ("(p (set :a 1))", "syntax at :a"),
            (
                "(p ((f) a) () (1 2))",
                "syntax at (f), syntax at (), syntax at 1",
            ),
            ("7 () )", "syntax at 7, syntax at (), syntax at )"),
            ("(done (action a b) p q)", "argument-count at done"),
        ],
    );
}

#[test]
fn variables_have_scopes() {
    expect_marks(
        SL,
        &[
            (
                "((p ?x) (q ?x ?x ?X))",
                "free-variable at ?x, free-variable at ?x, free-variable at ?X",
            ),
            ("(and (forall ?x (p ?x)) (p ?x))", "free-variable at ?x"),
            ("(forall ?x (forall ?x (p ?x)))", "unused-variable at ?x"),
            ("(p a b) (all (f ?x ?y) (p ?x ?z))", "unused-variable at ?y"),
            ("(p a b) (any x (p x ?y))", "constant-term at any"),
            (
                "(action a (f (iota ?x (p ?x ?y)) ?y))",
                "free-variable at ?y",
            ),
        ],
    );
    assert_eq!(
        sl("(forall ?ship (sails ?ship ?shp))").messages(),
        ["1: free-variable: `?shp` is a free variable (did you mean `?ship`?)"]
    );
}

#[test]
fn a_profile_reports_the_first_operator_that_it_lacks() {
    let cases = [
        (
            "sl0",
            "((done (action a (f (set) (= 1 2)))) (result a b))",
            "",
        ),
        (
            "sl0",
            "((and (not p) q) (not p))",
            "outside-profile at and, outside-profile at not",
        ),
        (
            "FIPA-SL1",
            "(done (action a b) p)",
            "outside-profile at done",
        ),
        (
            "sl1",
            "(; (action a b) (action a c))",
            "outside-profile at ;",
        ),
        ("sl1", "(not (= a b))", "non-standard at ="),
        ("sl2", "(forall ?a (B ?a (forall ?x (p ?x))))", ""),
        ("sl2", "(done (action a b) (exists ?x (p ?x)))", ""),
        (
            "sl2",
            "(p a a) (iota ?x (exists ?y (p ?x ?y)))",
            "outside-profile at exists",
        ),
        (
            "sl2",
            "(forall ?x (U a (not (exists ?y (p ?x ?y)))))",
            "outside-profile at U",
        ),
        ("sl3", "(not p)", "unknown-profile at sl3"),
    ];
    for (profile, text, expected) in cases {
        expect_marks(
            SL,
            &[(
                &format!("; Notes.\n;; Language : {profile}\n{text}"),
                expected,
            )],
        );
    }
    expect_marks(SL, &[("p\n; language: sl0\n(not q)", "")]);
}

#[test]
fn likely_slips_are_warnings() {
    expect_marks(
        SL,
        &[
            ("(p a) (P a b) p (q (p))", "inconsistent-arity at P"),
            ("(p (f :a 1 :A 2))", "repeated-parameter at :A"),
            (
                "(all ?x (and (q ?x) (p ?x))) (B a (p b))",
                "unknown-predicate at q",
            ),
        ],
    );
}

#[test]
fn a_hint_marks_each_piece_that_takes_no_part() {
    expect_marks(
        SL,
        &[
            ("(not (or p (implies q (exists ?x (r ?x)))))", ""),
            (
                "(implies (or p (not (forall ?x (r ?x)))) (and q (equiv s (B a t))))",
                "",
            ),
            (
                "(= (all ?x (r ?x)) (set a)) (I a (or p (r (any ?x (r ?x)))))",
                "",
            ),
            ("(and p (B a (or q s)))", "no-inference at or"),
            ("(not (and p q))", "no-inference at and"),
            ("(implies (forall ?x (r ?x)) p)", "no-inference at implies"),
            ("(implies p (and q (= a b)))", "no-inference at implies"),
            ("(forall ?x (= (f ?x) a))", "no-inference at ="),
            ("(= (iota ?x (r ?x ?y)) a)", "no-inference at ="),
            ("(r (iota ?x (r ?x)))", "no-inference at r"),
        ],
    );
}

#[test]
fn what_is_left_open_is_one_error_and_the_next_form_is_checked() {
    let cases = [
        (
            "(p (f a) b",
            "2: syntax: the `(` before `p` is never closed",
        ),
        (
            "(p (f a)\n  b",
            "3: syntax: expected `)` after this, to close the `(` before `p`",
        ),
        (
            "(p \"a)\n(p \"b\")",
            "2: syntax: the string that this `\"` opens is never closed",
        ),
        (
            "(r \"a\n  \"b\")",
            "2: syntax: the string that this `\"` opens is never closed",
        ),
        (
            "/* note\n more",
            "2: syntax: the comment that `/*` opens is never closed",
        ),
        (
            "(p #99\"a)",
            "2: syntax: `#99\"` counts bytes that run past",
        ),
        (
            "(p a ; note)",
            "2: syntax: `;` starts no comment inside a form",
        ),
    ];
    for (broken, expected) in cases {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("(q a)\n{broken}\n; a (comment \"\" here\n(\n(q b)\n)\n(q ?x)\n");
            let messages = sl(&text.replace('\n', line_end)).messages();
            assert!(messages[0].starts_with(expected), "{messages:#?}");
            assert!(
                messages[1].contains("`?x` is a free variable"),
                "{messages:#?}"
            );
            assert_eq!(messages.len(), 2, "{messages:#?}");
        }
    }
}

#[test]
fn fixes_repair_what_they_name() {
    expect_fixes(
        SL,
        &[
            ("(p 10.0.0.1)", "(p \"10.0.0.1\")"),
            ("(AND p q r s)", "(AND p (AND q (AND r s)))"),
            ("(not ( foggy ))", "(not foggy)"),
            ("(p ?x)", "(forall ?x (p ?x))"),
            (
                "(docked a) (all ?x (dcoked ?x))",
                "(docked a) (all ?x (docked ?x))",
            ),
            (
                "(name a “Sea Queen” “Two”)",
                "(name a \"Sea Queen\" \"Two\")",
            ),
            ("(tide –2)", "(tide -2)"),
        ],
    );
}

#[test]
fn invisible_characters_are_white_space() {
    let fixture = sl("\u{feff}(p\u{a0}a\u{200b} #1\"b\u{3000}c)\u{1a}");
    assert_eq!(fixture.answer(&["(p a b\u{a0}c)"]), "true\n");
}
