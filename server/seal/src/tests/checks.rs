use super::fixture;
use crate::codes;

/// Checks a subject with `members`, beside a module `Other` and before `rest`.
#[track_caller]
fn check(members: &str, rest: &str, expected: &[&str]) {
    let text = format!(
        "subject module M {{ bool b = true; {members} }} module Other {{ bool on = true; }} {rest}"
    );
    let messages = fixture(&text).messages();
    let matches = messages.len() == expected.len()
        && messages
            .iter()
            .zip(expected)
            .all(|(message, piece)| message.contains(piece));
    assert!(matches, "{text}\n{messages:#?}");
}

#[test]
fn each_code_has_a_wrong_and_a_right_example() {
    for code in codes::ALL.iter().filter(|code| !code.wrong.is_empty()) {
        let found: Vec<_> = fixture(code.wrong)
            .diagnostics()
            .iter()
            .map(|one| one.code.name)
            .collect();
        assert_eq!(found, [code.name]);
        assert_eq!(fixture(code.right).messages(), [""; 0], "{}", code.name);
    }
}

#[test]
fn things_are_declared_once() {
    check("", "subject module N {}", &["`N` is a second subject"]);
    check("", "module Other {}", &["module `Other` is declared twice"]);
    check(
        "true [a] => <1> noaction;",
        "actions { a, a }",
        &["action `a` is declared twice"],
    );
    check(
        "",
        "environment Other environment is empty",
        &["only one `environment`"],
    );
    check(
        "int n = 0;",
        "ranges { M.n in [0, 1] M.n in [0, 2] }",
        &["range of `M.n` is declared twice"],
    );
}

#[test]
fn binders_take_three_forms_and_end_with_their_body() {
    check(
        "target reach E o:Other . o.on target reach ∀ Other o : o.on target reach ∃ Other : o . o.on",
        "",
        &[],
    );
    check(
        "target reach exists o:Other . (o.on) == b and o.on",
        "",
        &[],
    );
    check(
        "target reach exists o:Other . (o.on) and o.on",
        "",
        &["unknown bound name `o`"],
    );
    check(
        "target reach exists o:Other . o",
        "",
        &["`o` is an instance"],
    );
    check(
        "target reach Other.on",
        "environment Other || Other",
        &["exists v:Other such that (v.on)"],
    );
    check(
        "true [a] => <1> env.remove o:Other . (o.on) and b;",
        "",
        &["ends at the bracket"],
    );
}

#[test]
fn spellings_of_a_name_are_the_same_name() {
    let text = "subject module Caf\u{e9} { bool mu\u{308}de = true; int o\u{fb00} = 0;
        true [\u{e9}] => <1> off = 1;
        target reach m\u{fc}de and o\u{fb00} == 1 }
        actions { e\u{301} } ranges { Cafe\u{301}.off in [0, 1] }";
    assert_eq!(fixture(text).messages(), [""; 0]);
    let twice = "subject module M { bool \u{e9} = true; bool e\u{301} = true; }";
    assert!(fixture(twice).messages()[0].starts_with("1: duplicate-definition"));
}

#[test]
fn types_must_fit() {
    check(
        "float f = 1; int n = 4 / 2;",
        "ranges { M.f in (0, 1, 1), M.n in (0, 2) }",
        &["`n` is an int, but `4 / 2` is a float"],
    );
    check(
        "int n = 1e1;",
        "ranges { M.n in (0, 20) }",
        &["`1e1` is a float"],
    );
    check(
        "true [a] => <b> noaction;",
        "",
        &["a weight must be a number"],
    );
    check(
        "target reach b == 1",
        "",
        &["cannot compare the bool `b` with the int `1`"],
    );
    check("target reach b < 1", "", &["must be a number"]);
    check("", "environment Other(1)", &["`on` is a bool"]);
}

#[test]
fn initial_values_are_constant_and_in_range() {
    check(
        "bool c = exists o:Other . o.on;",
        "",
        &["initial value of `c`"],
    );
    check("", "environment Other(b)", &["must be constant"]);
    check(
        "int n = 9; int m = n;",
        "ranges { M.n in [0, 3], M.m in [0, 3] }",
        &["`M.n` would be 9"],
    );
    check(
        "float f = 0.95;",
        "ranges { M.f in [0, 1] delta = 0.3 }",
        &["`M.f` would be 1.2"],
    );
    check(
        "float f = 1 / 0;",
        "ranges { M.f in [0, 1] delta = 1 }",
        &["division by zero in the value of `f`"],
    );
    let ranges = "ranges { M.n in [0, 3], M.m in [0, 3] } environment Other || ";
    check(
        "int n = 0; int m = n + 1;",
        &format!("{ranges} M(true, 3) || M(true, 3)"),
        &["`M.m` would be 4"],
    );
    check(
        "int n = 0; int m = n + 1;",
        &format!("{ranges} M(true, 7)"),
        &["`M.n` would be 7"],
    );
}

#[test]
fn ranges_must_suit_their_variables() {
    check("", "ranges { M.b in [0, 1] }", &["takes no range"]);
    check("int n = 0;", "ranges { M.n in [0, 1.5] }", &["whole ends"]);
    check(
        "int n = 0;",
        "ranges { M.n in (0, 4, 2) }",
        &["can only be 1"],
    );
    check("float f = 0;", "ranges { M.f in (0, 4, -1) }", &["above 0"]);
    check("float f = 0;", "", &["float `f` of `M` has no range"]);
    check(
        "float f = 0;",
        "ranges { N.f in (0, 1, 1) }",
        &["unknown module `N`"],
    );
    check(
        "float fuel = 0;",
        "ranges { M.feul in (0, 1, 1) }",
        &["did you mean `fuel`?"],
    );
}

#[test]
fn fixes_leave_a_clean_file() {
    let texts = [
        "module M {}",
        "subject module M { float f = 3; }",
        "subject module M { int n = 0; int m = 0; } ranges { M.m in [0, 1] }",
        "subject module M { float f = 0; } ranges { M.f in (0, 1) }",
        "subject module M { int n = 0; } ranges { M.n in [1, -1] }",
        "subject module M { target reach won }",
        "subject module M { bool b = true; target reach M.b } environment M",
        "subject module M { target reach 1 + 1 }",
        "actions { go, idle } subject module M { true [go] => <1> noaction; }",
        "actions { go } subject module M { true [go] => <1> noaction; true [stop] => <1> noaction; }",
        "subject module M { bool b = true; target reach exists m:M . m.b and b or m.b } environment M",
    ];
    for text in texts {
        let fixed = fixture(text).fixed().unwrap();
        assert_eq!(fixture(&fixed).messages(), [""; 0], "{fixed}");
    }
}
