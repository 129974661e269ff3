//! What follows from a knowledge base, and how it is printed.

use simlens_base::{CompileOptions, Refusal};
use simlens_sim::{RunSettings, Stop};

use crate::{acl, sl};

/// Each line of `cases` is `QUERY => ANSWER`.
#[track_caller]
fn expect(knowledge: &str, cases: &str) {
    let fixture = sl(knowledge);
    for (query, answer) in cases
        .trim()
        .lines()
        .map(|line| line.trim().split_once(" => ").unwrap())
    {
        assert_eq!(fixture.answer(&[query]).trim_end(), answer, "{query}");
    }
}

#[test]
fn terms_compare_by_value() {
    expect(
        "(n 0x10) (n 9007199254740993) (s (set b a b)) (c (Car :size 1 :hue red))
         (a (agent-identifier :name Ann :addresses (sequence u))) (done (action x y))",
        r#"(n 1.6e1) => true
        (n 9007199254740992) => unknown
        (s (set a "b")) => true
        (c (car :HUE red :size 1.0)) => true
        (c (car :hue Red :size 1)) => unknown
        (a (agent-identifier :name "ANN")) => true
        (iota ?n (a (agent-identifier :name ?n))) => Ann
        (all ?x (s (set a ?x))) => (set b)
        (all (sequence ?x ?y) (s (set ?x ?y))) => (set (sequence a b) (sequence b a))
        (done (action x y) true) => true"#,
    );
}

#[test]
fn values_print_in_term_order() {
    expect(
        r#"(v (G 1)) (v (f b a)) (v (f 2)) (v (g 0)) (v "é") (v "1") (v "") (v 1e21) (v -0.0) (v -10) (v -9.5) (v 0.1e-2)
           (v 20310101T000000000Z) (v +00000001T000000000) (v -00000001T000000000) (w #2"a\) (w ("set" (- 1) (= 2)))
           (w (Box :B 1 :a 2)) (w (box :a 1 :b 2)) (w "+1") (w "?x") (w "a\\"b")"#,
        r#"(all ?x (v ?x)) => (set -10 -9.5 0 0.001 1000000000000000000000 -00000001T000000000 +00000001T000000000 20310101T000000000Z "" "1" "é" (f 2) (f b a) (G 0) (G 1))
        (all ?x (w ?x)) => (set "+1" "?x" a\ "a\\"b" (Box :B 1 :a 2) (Box :B 2 :a 1) ("set" (- 1) (= 2)))"#,
    );
}

#[test]
fn assertions_are_split_and_rules_run_forwards_only() {
    expect(
        "(not (or a (implies b c))) (equiv b d) (implies e a) (or f g) (implies f h) (implies g h)
         (implies b (implies d (and i (not j)))) (implies (or f g) k) (implies b (and l (or f g)))",
        "(and (not a) (and b (not c))) => true
        (and d (and i (not j))) => true
        (e) => unknown
        (or h (or k l)) => unknown
        (or f g) => true
        (and (not f) (not g)) => false
        (equiv a c) => true",
    );
}

#[test]
fn an_asserted_formula_is_true_up_to_the_names_of_variables() {
    expect(
        "(exists ?x (owns ann ?x)) (not (exists ?x (lost ?x))) (forall ?x (or (p ?x) (q ?x))) (I ann (exists ?y (p ?y)))",
        "(exists ?z (owns ann ?z)) => true
        (forall ?z (not (owns ann ?z))) => false
        (all ?who (exists ?z (owns ?who ?z))) => (set ann)
        (all ?thing (owns ann ?thing)) => (set)
        (exists ?z (lost ?z)) => false
        (lost key) => false
        (or (p ann) (q ann)) => unknown
        (I ann (exists ?z (p ?z))) => true
        (all ?v (I ann (exists ?z (p ?v)))) => (set)",
    );
}

#[test]
fn unbound_variables_range_over_the_written_terms_of_file_and_query() {
    expect(
        "(forall ?x (thing ?x)) (boxed (box a)) (forall ?x (forall ?y (implies (boxed ?x) (near ?x ?y))))",
        "(all ?x (thing ?x)) => (set a (box a))
        (near (box a) (new 1)) => true
        (all ?x (and (thing ?x) (not (= ?x b)))) => (set a)
        (forall ?x (= ?x b)) => false
        (all ?y (near (box a) ?y)) => (set a (box a))",
    );
}

#[test]
fn equal_terms_stand_for_each_other_outside_modal_formulas() {
    expect(
        "(= b a) (= (f a) c) (= (g (f b)) (h d)) (p (g c)) (not (= (k 1) (k 2))) (= (pair) (set a c)) (= (loop a) a)
         (I b (q b)) (B ann (q b)) (B bob (= x y)) (B bob (q x)) (done (action b go) (q b))
         (forall ?x (implies (= (f ?x) c) (B cy (r ?x))))",
        "(p (h d)) => true
        (iota ?x (p ?x)) => (g c)
        (iota ?x (p (h ?x))) => d
        (= (loop (loop (loop b))) a) => true
        (= (k 2) (k 1)) => false
        (= (k 1) a) => unknown
        (= (pair) (set b (f a))) => true
        (= (pair) (sequence a)) => false
        (done (action a go) (q a)) => true
        (I a (q b)) => true
        (or (I a (q a)) (B ann (q a))) => unknown
        (and (B bob (q y)) (not (= x y))) => true
        (all ?v (B bob (q ?v))) => (set x y)
        (exists ?v (and (= ?v a) (B ann (q ?v)))) => true
        (and (B cy (r a)) (B cy (r b))) => true",
    );
}

#[test]
fn a_description_asserts_its_formula_and_no_more() {
    expect(
        "(= (all (sequence ?x ?y) (and (p ?x) (q ?y))) (set (sequence 1 2) (sequence 3 4))) (p 5)
         (= 7 (any ?x (r ?x))) (= (iota ?x (s ?x ?y)) 8)",
        "(all ?x (or (p ?x) (r ?x))) => (set 1 3 5 7)
        (all ?x (s ?x ?y)) => (set)",
    );
}

#[test]
fn rules_carry_things_in_and_out_of_beliefs() {
    expect(
        "(trusts ann bob) (B bob (B cy (p 1))) (B bob (not (p 2))) (not (B ann (p 3)))
         (forall ?a (forall ?b (forall ?x (implies (and (trusts ?a ?b) (B ?b (B cy (p ?x)))) (B ?a (p ?x))))))
         (forall ?a (implies (trusts ?a bob) (B ?a (forall ?x (implies (p ?x) (q ?x))))))
         (forall ?a (forall ?x (implies (not (B ?a (p ?x))) (doubts ?a ?x))))",
        "(all (sequence ?a ?x) (B ?a (q ?x))) => (set (sequence ann 1))
        (or (p 1) (B bob (p 1))) => unknown
        (all ?x (doubts ?a ?x)) => (set 2 3)
        (B ann (not (p 3))) => unknown
        (B ann (q (iota ?x (p ?x)))) => true",
    );
}

#[test]
fn identifying_expressions_nest() {
    expect(
        "(age ann 30) (age bob 40) (adult ann) (adult bob) (adult cy) (tall ann) (tall (any ?x (tall ?x)))",
        "(all (sequence ?p ?n) (and (adult ?p) (= ?n (iota ?y (age ?p ?y))))) => (set (sequence ann 30) (sequence bob 40))
        (all (sequence ?p (all ?y (age ?p ?y))) (tall ?p)) => (set (sequence ann (set 30)))
        (iota ?p (= (iota ?y (age ?p ?y)) 40)) => bob
        (iota ?s (= ?s (all ?p (tall ?p)))) => (set ann)
        (tall (any ?p (adult ?p))) => undefined
        (or (adult cy) (tall (any ?p (adult ?p)))) => true
        (all ?p (age ?p (iota ?y (age cy ?y)))) => undefined
        (or true (B ann (tall (iota ?p (tall ?p))))) => undefined
        (all ?p (equiv (tall ?p) (adult ?p))) => (set ann)",
    );
}

#[test]
fn what_is_cut_short_is_unknown_and_never_guessed() {
    let deep = format!("(n {}z{}) => true", "(s ".repeat(30), ")".repeat(30));
    let cases = "(any ?x (n ?x)) => z
        (all ?x (m ?x)) => unknown
        (any ?x (and (m ?x) (other ?x))) => unknown
        (iota ?x (and (m ?x) (= ?x z))) => unknown
        (= (all ?x (n ?x)) (all ?x (m ?x))) => unknown
        (or (other a) (other (all ?x (n ?x)))) => true
        (all ?x (wrapped ?x)) => (set (w a))";
    let knowledge = "(n z) (forall ?x (implies (n ?x) (and (m ?x) (n (s ?x)))))
        (other a) (forall ?x (implies (other ?x) (wrapped (w ?x))))";
    expect(knowledge, &format!("{cases}\n{deep}"));
}

#[test]
fn rules_that_build_too_many_terms_stop() {
    let fixture =
        sl("(t z) (forall ?x (forall ?y (implies (and (t ?x) (t ?y)) (t (pair ?x ?y)))))");
    assert_eq!(
        fixture.answer(&["(t (pair z (pair z z)))", "(all ?x (and (t ?x) false))"]),
        "true\nunknown\n"
    );
}

#[test]
fn a_contradiction_names_both_sides() {
    let cases = [
        (
            "(p a) (= a b) (not (p b))",
            "both `(p a)` and `(not (p b))` hold",
        ),
        (
            "(B x (and q (implies q (not q))))",
            "both `(B x q)` and `(B x (not q))` hold",
        ),
        (
            "(B x q) (not (B x q))",
            "both `(B x q)` and `(not (B x q))` hold",
        ),
        ("(= a b) (not (= b a))", "`(not (= b a))` hold"),
        (
            "(= (f a) 1) (= (f b) 2.5) (= a b)",
            "the numbers `1` and `2.5` are made equal",
        ),
    ];
    for (knowledge, expected) in cases {
        let output = sl(knowledge).output();
        assert!(
            output.starts_with("error: contradiction") && output.ends_with(expected),
            "{output}"
        );
    }
    let (_, outcome) = sl("q\n(implies q p)\n(not p)")
        .run_with(&CompileOptions::default(), &RunSettings::default());
    let Err(Stop::Fault(fault)) = outcome.ending else {
        panic!("{outcome:?}")
    };
    assert_eq!(
        fault.notes,
        [
            "`p` follows from the rule on line 2",
            "`(not p)` is asserted on line 3"
        ]
    );
}

#[test]
fn a_faulty_query_or_setting_is_the_callers_mistake() {
    let asking = |query: &str| CompileOptions {
        queries: vec![query.into()],
        ..CompileOptions::default()
    };
    let is_usage = |refusal| {
        matches!(
            refusal,
            Some(Refusal::Stop {
                stop: Stop::Usage(_),
                ..
            })
        )
    };
    for query in [
        "",
        "(p",
        "(p ?x)",
        "((p a) (p b))",
        "p q",
        "(action a b)",
        "(())",
        "(not)",
        "; p\n#q",
    ] {
        assert!(is_usage(sl("p").compile(&asking(query)).err()), "{query}");
    }
    assert!(is_usage(acl("(inform)").compile(&asking("p")).err()));
    let settings = RunSettings {
        steps: Some(1),
        ..RunSettings::default()
    };
    let (_, outcome) = sl("p (not p)").run_with(&CompileOptions::default(), &settings);
    assert!(matches!(outcome.ending, Err(Stop::Usage(_))));
}

#[test]
fn facts_are_joined_by_the_parts_of_their_terms() {
    expect(
        "(tag 1) (tag 3) (owns ann (car :id 1 :hue red)) (owns bob (car :id 2 :hue red)) (owns cy 1) (owns dee (van 1 1))
         (owns eve (car :hue blue :id 3)) (B ann (= 1 one)) (B ann (owns fay (car :id one :hue red)))",
        "(all ?p (and (tag ?i) (owns ?p (car :id ?i :hue ?h)))) => (set ann eve)
        (all ?p (and (tag ?i) (B ?a (owns ?p (car :id ?i :hue ?h))))) => (set fay)",
    );
    expect(
        "(tag 1) (owns ann (car :id 1 :hue red)) (owns bob (car :id 2 :hue red)) (owns cy 1) (owns dee (van 1 1))",
        "(all ?p (and (tag ?i) (owns ?p (car :id ?i :hue ?h)))) => (set ann)
        (all ?i (owns ?p (car :id ?i :hue red))) => (set 1 2)",
    );
}

#[test]
fn an_answer_is_true_of_its_own_modal_formula() {
    expect(
        "(= clark superman) (B lois (flies superman)) (I lois (meets superman)) (tall superman)
         (B jim (flies superman)) (B jim (flies clark))",
        "(iota ?x (B lois (flies ?x))) => superman
        (any ?x (and (tall ?x) (I lois (meets ?x)))) => superman
        (all (pair ?x ?y) (and (tall ?y) (B lois (flies ?x)))) => (set (pair superman clark))
        (iota ?x (B jim (flies ?x))) => clark
        (= clark (iota ?x (B lois (flies ?x)))) => true
        (iota ?x (tall ?x)) => clark",
    );
}

#[test]
fn words_that_look_alike_are_the_same() {
    for hidden in ["\u{ad}", "\u{200b}", "\u{200d}\u{2060}"] {
        let text = "(pri|ce te|a 1|000)\nrai|n|ing\n(al|l ?|x (and raining (price tea ?x)))\n"
            .replace('|', hidden);
        let fixture = sl(&text);
        assert_eq!(fixture.messages(), [""; 0]);
        assert_eq!(fixture.output(), "(set 1000)\n");
        assert_eq!(fixture.formatted(), Some(text));
    }
    expect(
        "(likes cafe\u{301} \"the\u{301}\") (likes ann ﬁsh)",
        "(iota ?é (likes café ?e\u{301})) => \"thé\"
        (likes ann fish) => true",
    );
}
