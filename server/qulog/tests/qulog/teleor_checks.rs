//! What is checked of TeleoR programs before they run, and the forms that only QuLog 1.0 had.

use simlens_base::text::apply_edits;

use crate::{assert_answers, fixture};

/// Each diagnostic as `LINE: CODE`.
fn codes(text: &str) -> Vec<String> {
    let brief = |message: &String| Vec::from_iter(message.split(": ").take(2)).join(": ");
    fixture(text).messages().iter().map(brief).collect()
}

fn with_all_fixes(text: &str) -> String {
    let diagnostics = fixture(text).diagnostics();
    let edits = diagnostics
        .iter()
        .flat_map(|found| found.fixes[0].edits.clone());
    apply_edits(text, &edits.collect::<Vec<_>>())
}

#[test]
fn each_old_spelling_is_one_error_with_a_fix() {
    let old = "percept cold(), gap(int)\ndef durative ::= heat() | move(int)\ndef discrete ::= (ring())\ntel warm()
warm() {\n  cold() while gap(_) ~> heat()\n  gap(N) while min_time 2 ~> move(N), ring()\n  }
act main()\nmain() ~> start_task(stove, warm())\n";
    let wanted = [1, 2, 3, 6, 7, 10].map(|line| format!("{line}: old-spelling"));
    assert_eq!(codes(old), wanted);
    let mended = with_all_fixes(old);
    assert!(
        mended.contains("tel_action heat(), move(int)\ntel_action ring()\n")
            && mended.ends_with("start_named_task(warm(), stove)\n")
    );
    assert_eq!(codes(&mended), [""; 0]);
    assert_eq!(
        codes(&old.replace("move(N)", "move([N])"))[4..6],
        ["7: old-spelling", "7: type-mismatch"]
    );
}

#[test]
fn the_old_words_are_still_names() {
    assert_answers(
        "def discrete ::= dot()\ndyn percept(atom), while(discrete)\npercept(while)\nwhile(dot())",
        &[("percept(X) & while(Y)", "X = while | Y = dot()")],
    );
}

#[test]
fn missing_rules_may_be_in_the_prolog_file() {
    let messages = fixture("?- pconsult(arm)\nact lift()").messages();
    assert!(
        messages[1]
            .contains("no rules; they may be in the Prolog file of `pconsult`, which is skipped")
    );
}

#[test]
fn a_value_that_never_refires_is_a_warning_with_a_fix() {
    let program = |rule: &str| {
        format!(
            "tel_percept gap(num)\ntel_action move(num, num)\nnum speed := 1\ntel go(num)\ngo(_Top) {{{rule}}}"
        )
    };
    for stale in [
        "gap(D) ~> move(D * 2, 0)",
        "true ~> move($speed, 0)",
        "gap(D) ~> [move(0, 0):D + 1, ()]",
    ] {
        assert_eq!(codes(&program(stale)), ["5: never-refires"], "{stale}");
        assert_eq!(codes(&with_all_fixes(&program(stale))), [""; 0]);
    }
    for fresh in [
        "gap(D) ~> move(D * 2, D)",
        "true ~> move(_Top * 2, -1)",
        "gap(D) or_while D > 1 ~> move(D * 2, 0)",
    ] {
        assert_eq!(codes(&program(fresh)), [""; 0], "{fresh}");
    }
}

#[test]
fn tasks_that_share_resources_act_only_with_those_that_they_hold() {
    let program = |outer: &str, goal: &str, inner: &str| {
        format!("def resource ::= left | right\ntel_percept done()\ntel_action wipe(resource), beep()
tel_start job()\njob() {{{outer}}}\ntel_atomic scrub(resource)\nscrub(Arm) {{{goal}\n true ~> rub(Arm)}}
tel rub(resource)\nrub(_Arm) {{true ~> {inner}}}")
    };
    let (outer, goal, inner) = (
        "done() ~> () ++ {}  true ~> scrub(left)",
        "done() ~> ()",
        "[wipe(_Arm):1, beep()]",
    );
    assert_eq!(codes(&program(outer, goal, inner)), [""; 0]);
    for wrong in [
        "true ~> beep()",
        "true or_while min_time 1 ~> scrub(left)",
        "true ~> [scrub(left):1]",
        "true ~> scrub(left) ++ {}",
    ] {
        assert_eq!(
            codes(&program(wrong, goal, inner)),
            ["5: resource-use"],
            "{wrong}"
        );
    }
    assert_eq!(
        codes(&program(outer, "done() ~> beep()", inner)),
        ["7: resource-use"]
    );
    assert_eq!(
        codes(&program(outer, goal, "wipe(right)")),
        ["10: resource-use"]
    );
    assert_eq!(
        codes(&program(outer, goal, inner).replace("tel_start", "tel")),
        ["6: resource-use"]
    );
}

#[test]
fn a_constructor_may_belong_to_a_type_and_to_its_subset() {
    let types = "def all ::= a(int) | b() | c()\ndef some ::= a(int) | b()\n";
    assert_answers(
        &format!("{types}fun widen(some) -> all\nwiden(X) -> X"),
        &[(
            "X = widen(a(1)) & type(X, all) & type(X, some) & not type(c(), some)",
            "X = a(1)",
        )],
    );
    assert_eq!(
        codes(&format!("{types}fun f() -> some\nf() -> c()")),
        ["4: type-mismatch"]
    );
    for wrong in [
        "def t ::= a(atom)",
        "def t ::= b() | c()",
        "def t(T) ::= b()",
    ] {
        assert_eq!(
            codes(&format!("{types}{wrong}")),
            ["3: duplicate-definition"],
            "{wrong}"
        );
    }
}

#[test]
fn a_run_of_signs_is_an_atom_unless_it_had_a_meaning() {
    assert_answers(
        "def way ::= -->(int, int) | <-(int)\ndef mark ::= +++ | ^\nint n := 2\nfun far(way) -> int\nfar(-->(A, B)) -> A+B\nfar(<-(A))->-A",
        &[
            ("[+|T] = [+, ^] & T = [^]", "T = ['^']"),
            ("far(-->(1, 2)) * far(<-(2))", "-6"),
            ("[X :: isa(X, mark)] = ['+++', ^]", "yes"),
            (
                "X=-1 & X<-(-3) & Y = 2*-$n & Z = -#[a|[]]/* a comment */",
                "X = -1 | Y = -4 | Z = -1",
            ),
            ("case {1<-(2) ~> {} true~>?(X=--(1))}", "X = 1 | success"),
        ],
    );
}
