//! Syntax errors, the layout rule and the formatter.

use crate::{assert_answers, assert_diagnostics, fixture};

const DECLARED: &str = "dyn q(int)";

#[test]
fn an_error_says_what_was_expected() {
    assert_diagnostics(
        DECLARED,
        &[
            (
                "fun f(int) -> int\nf(N) -> N + * 1",
                "2: syntax: expected an expression, found `*`",
            ),
            (
                "fun f(int) -> int\nf(N) ->\n    abs(N,\n    [1, 2)",
                "4: syntax: expected `]`, found `)`",
            ),
            (
                "rel p(int)\np(N) :- q(N)",
                "2: syntax: expected `{`, `->`, `<=`, `~>`, `(` or the end of the item, found `:-` (the conditions of a relation follow `<=`)",
            ),
            (
                "rel p(int)\np(N) <= q(N), q(N)",
                "2: syntax: expected `&`, an operator or the end of the item, found `,` (conditions are joined by `&`)",
            ),
            (
                "rel p(int)\np(N) <= N <= 3",
                "2: syntax: expected `&`, an operator or the end of the item, found `<=` (\"at most\" is written `=<`)",
            ),
            (
                "rel p(int)\np(N) <= q (N)",
                "2: syntax: expected `&`, an operator or the end of the item, found `(` (no space may stand between a name and its `(`)",
            ),
            (
                "rel p(int)\np(N) <= q(N) &",
                "2: syntax: expected a condition after `&`",
            ),
            ("rel p()\np <= true", "2: syntax: expected `(`, found `<=`"),
            (
                "act a()\na() ~> a() a()",
                "2: syntax: expected `;`, found `a`",
            ),
            (
                "act a()\na() ~> a",
                "2: syntax: expected an action, found `a` (a call always has its brackets: `a()`)",
            ),
            (
                "act a()\na() ~> try a()",
                "2: syntax: expected `except` after `)`",
            ),
            (
                "act a()\na() ~> case {true a()}",
                "2: syntax: expected `~>`, found `a`",
            ),
            (
                "rel p(int, )\nrel r()\nr() <= p(1)",
                "1: syntax: expected a type, found `)`",
            ),
            (
                "def t ::= a | b(int)",
                "1: syntax: expected an atom, like the first member, found `b(int)`",
            ),
            (
                "fun f(int)",
                "1: syntax: expected `->` and the type of the function's result",
            ),
            (
                "fun f() -> term\nf() -> [to]",
                "2: syntax: expected a name, found the reserved word `to` (as an atom it needs quotes: `'to'`)",
            ),
            (
                "fun f() -> int\nf() -> 2 ** 3 ** 4",
                "2: syntax: expected brackets, since `**` does not chain",
            ),
            (
                "fun f() -> int\nf() -> 9223372036854775808",
                "2: syntax: `9223372036854775808` does not fit in a 64-bit integer",
            ),
            (
                "fun f() -> string\nf() -> \"a\\d\"",
                "2: syntax: unknown escape `\\d`; write `\\\\` for a backslash",
            ),
            (
                "fun f() -> string\nf() -> \"open",
                "2: syntax: this string is not closed; expected `\"`",
            ),
            (
                "fun f() -> string\nf() -> “a”",
                "2: syntax: unexpected character `“` (U+201C) (word processors put it in place of `\"`; write that instead)",
            ),
            (
                "fun f() -> int\nf() -> 2 – 1",
                "2: syntax: unexpected character `–` (U+2013) (word processors put it in place of `-`; write that instead)",
            ),
        ],
    );
}

#[test]
fn a_line_in_the_first_column_is_one_error_with_a_fix() {
    let whole = "dyn q(int)\nrel p(?int)\np(N) <=\n    q(N) &\n    N > 0\n    & true\np(0)\n";
    for broken in [
        whole.replace("    ", ""),
        whole.replace("    q", "q"),
        whole.replace("    &", "&"),
    ] {
        let fixture = fixture(&broken);
        assert_eq!(fixture.messages().len(), 1, "{:?}", fixture.messages());
        assert_eq!(fixture.fixed().as_deref(), Some(whole));
    }
}

#[test]
fn line_ends_and_invisible_characters_change_nothing() {
    let clean = "% é\nact main()\n\"Says\nit.\"\nmain() ~>\n    write_list([\"a\nb\", été\n])\nact other()\nother() ~> {}";
    let variants = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', "\u{a0}"),
        clean.replace("\nact", "\n\u{200b}act"),
    ];
    for text in variants {
        assert_eq!(fixture(&text).output(), "a\nbété");
        assert_eq!(fixture(&(text + "\rdyn q(int")).messages().len(), 1);
    }
}

#[test]
fn formatting_sets_spaces_and_indentation() {
    let messy = "def  t::=a|b\ndef r ::= -1 .. 9\nrel p( X : ! list( ?? int ),int default - 1 ).\n\"Doc.\"\n\n\n\
        p([ H | T ],_)::H>- 1<=\n % why\n  \"a\"=?A / \"a\"++?_&T=[ 1 , .. _ ]&not(A= t : a @ h\n)\n\
        act a()\na()~>\n try{\n a();? (true)}\n except{\n _~>\n n+:= # \"a\"\n };\n forall X{X in[1]~>\n { }}";
    let tidy = "def t ::= a | b\ndef r ::= -1..9\nrel p(X: !list(??int), int default -1).\n\"Doc.\"\n\n\
        p([H|T], _) :: H > -1 <=\n    % why\n    \"a\" =? A/\"a\" ++? _ & T = [1,.._] & not (A = t:a@h\n)\n\
        act a()\na() ~>\n    try {\n        a(); ?(true)}\n    except {\n        _ ~>\n            n +:= #\"a\"\n        };\n    forall X {X in [1] ~>\n        {}}\n";
    assert_eq!(fixture(messy).formatted().as_deref(), Some(tidy));
    assert_eq!(fixture(tidy).formatted().as_deref(), Some(tidy));
    assert_eq!(fixture("p(").formatted(), None);
}

#[test]
fn a_missing_quote_is_one_error_at_its_string() {
    let error = "3: syntax: this string is not closed; expected `\"`";
    let later = ["\"two\"", "\", \"", "\"\"", "\"two\nlines\""];
    for string in later {
        let text = format!(
            "act a()\na() ~>\n  put_line(\"one);\n  b()\nact b()\nb() ~> put_line({string})\nact c()\nc() ~> b()"
        );
        assert_eq!(fixture(&text).messages(), [error], "{string}");
    }
    let meant = "act a()\na() ~> put_line(\"one\ntwo\") a()";
    assert!(fixture(meant).messages()[0].ends_with("found `a`"));
}

#[test]
fn an_error_away_from_its_cause_has_a_fix() {
    let separator = "expected no `;` before the next alternative";
    let cases = [
        (
            "case {1 > 2 ~> a(); true ~> a()}",
            separator,
            "case {1 > 2 ~> a() true ~> a()}",
        ),
        (
            "receive {1 from _ ~> a(); a(); timeout 1 ~> {}}",
            separator,
            "receive {1 from _ ~> a(); a() timeout 1 ~> {}}",
        ),
        (
            "case {false ~> a()\n -1 < 0 ~> a()}",
            "`-1` is read as a subtraction",
            "case {false ~> a()\n (-1) < 0 ~> a()}",
        ),
        (
            "case {false ~> a()\n -abs(1) - 1 < 0 ~> a()}",
            "`-abs(1)` is read as",
            "case {false ~> a()\n (-abs(1)) - 1 < 0 ~> a()}",
        ),
        (
            "receive {0 from A ~> 1 to A\n -1 from _ ~> {}}",
            "`-1` is read as",
            "receive {0 from A ~> 1 to A\n (-1) from _ ~> {}}",
        ),
        (
            "receive {\n go from _ ~> {}",
            "expected `}` to close `{`",
            "receive {\n go from _ ~> {}}",
        ),
        (
            "write_list([“it's 5%”, ‘a b’])",
            "U+201C",
            "write_list([\"it's 5%\", 'a b'])",
        ),
        ("write\u{200b}_list([])", "U+200B", "write_list([])"),
    ];
    let program = |body| format!("act a()\na() ~> {body}\n");
    for (body, message, fixed) in cases {
        let broken = fixture(&program(body));
        let messages = broken.messages();
        assert!(
            matches!(&messages[..], [only] if only.contains(message)),
            "{body}: {messages:?}"
        );
        assert_eq!(broken.fixed(), Some(program(fixed)));
        assert_eq!(fixture(&program(fixed)).messages(), [""; 0]);
    }
    assert!(fixture(&program("put_line(“a”)")).diagnostics()[0].fixes[0].safe);
}

#[test]
fn names_that_look_alike_are_one_name() {
    assert_answers(
        "dyn ﬁnds(atom)\nfinds(cafe\u{301})\nfinds(fish)\nfun f(int) -> int\nf(É) -> E\u{301}",
        &[
            ("finds(café)", "yes"),
            ("ﬁnds(ﬁsh)", "yes"),
            ("f(1)", "1"),
            ("[ﬁsh, 'ﬁsh']", "[fish, 'ﬁsh']"),
        ],
    );
}

#[test]
fn a_declaration_without_its_name_is_one_error() {
    let whole = "def side ::= left | right\ndef move ::= go(side) | stay(int)\nint steps := 0\n\
        rel far(move), near(side)\nfar(go(S)) <= near(S) & $steps > 3\nfar(stay(_))\nnear(left)\n";
    assert_eq!(fixture(whole).messages(), [""; 0]);
    for name in ["side", "move", "go", "stay", "steps", "far", "near"] {
        let messages = fixture(&whole.replacen(name, "", 1)).messages();
        assert_eq!(messages.len(), 1, "{name}: {messages:?}");
    }
    let messages = fixture(&whole.replacen("far", "", 1)).messages();
    assert!(
        messages[0].contains("expected a name, found `(`"),
        "{messages:?}"
    );
}
