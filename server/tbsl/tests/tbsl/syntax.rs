use crate::{check, fixture, prints};

#[test]
fn an_error_says_what_was_expected_on_its_line() {
    for (text, expected) in [
        (
            "List a\nList b;\nPrint(a);",
            "1: syntax: expected `;` after `a`",
        ),
        (
            "Print(1) Print(2);",
            "1: syntax: expected `;`, found `Print`",
        ),
        (
            "Print(1 +\nPrint(2);",
            "1: syntax: expected a value after `+`",
        ),
        (
            "Init a ((\"n\", 1);\nPrint(a->n);",
            "1: syntax: expected `)`, found `;`",
        ),
        (
            "Init a (\"n\", 1);\nPrint(a->n);",
            "1: syntax: expected a pair",
        ),
        (
            "Init a (\n  (\"n\" 1),\n  (\"m\", 2)\n);\nPrint(a->m);",
            "2: syntax: expected `,`, found `1`",
        ),
        (
            "Init a ((n, 1));\nPrint(a->n);",
            "1: syntax: expected the name of an attribute, in double",
        ),
        (
            "Init a ((\"n, 1), (\"m\", 2));\nPrint(a->m);",
            "1: syntax: this string is not closed",
        ),
        (
            "Init a {(\"n\", 1)};\nPrint(a->n);",
            "1: syntax: expected `(`, found `{`",
        ),
        (
            "Init a ((\"n\", 1));\na->n = 2;",
            "2: syntax: expected a statement",
        ),
        (
            "Init a ((\"n\", 1));\nPrint(a.n);",
            "2: syntax: expected `(`, found `)` (a method takes",
        ),
        (
            "Init a ((\"n\", 1));\nPrint(a->\nPrint(a);",
            "2: syntax: expected the name of an attribute after",
        ),
        ("Print(1e9);", "1: syntax: `1e9` is not a number"),
        (
            "Print(1 ^ 2);",
            "1: syntax: unexpected character `^` (a power",
        ),
        (
            "If (1 > ) then Print(1);\nElse Print(2);",
            "1: syntax: expected a value, found `)`",
        ),
        (
            "If 1 > 0 then {\n  Print(1);\n} Else {\n  Print(2);\n}",
            "1: syntax: expected `(`, found `1`",
        ),
        (
            "If (1) Print(1); Print(2);\nElse Print(3);",
            "2: syntax: this `Else` has no `If`",
        ),
        (
            "For (i = 0; i < 3; i = i + 1) {\n  Print(i);\n}",
            "1: syntax: expected `in`, found `=`",
        ),
        (
            "While (1);\n{ Print(1); }",
            "1: syntax: expected a statement, found `;`",
        ),
        (
            "Func F() { };\nF();",
            "1: syntax: expected a statement, found `;`",
        ),
        (
            "Func F(a b) { Print(a, b); }\nF(1, 2);",
            "1: syntax: expected `,`, found `b`",
        ),
        (
            "function F(a) { Print(a); }\nF(1);",
            "1: syntax: expected `Func`, found `function`",
        ),
        (
            "{\n  Func F() {}\n}\nF();",
            "2: syntax: the function `F` is defined inside a block",
        ),
        ("List Turns;", "1: syntax: `Turns` is a keyword"),
        (
            "Func F() {\n  Print(1);\n  /* open\n}",
            "3: syntax: this comment is never closed",
        ),
    ] {
        check(text, &[expected]);
    }
}

#[test]
fn a_missing_brace_is_blamed_on_its_own_block() {
    let unclosed = "Func F(x) {\n  If (x) {\n    Print(x);\n  Print(x);\n}\nF(1);";
    check(unclosed, &["3: syntax: expected `}` to close `{`"]);
    check(
        "Func F() {\n  Print(1);\nFunc G() {}\nF(); G();",
        &["2: syntax: expected `}` to close `{`"],
    );
    check(
        "Func F(x)\n  Print(x);\n}\nF(1);",
        &["1: syntax: expected `{`"],
    );
    check(
        "Func F(x) {\n  If (x)\n    Print(x);\n  }\n  Print(x);\n}",
        &["2: syntax: expected `{` after `)`"],
    );
    check(
        "Print(1);\n}\nPrint(2);",
        &["2: syntax: this `}` closes no block"],
    );
}

#[test]
fn the_rest_of_a_broken_file_is_checked() {
    let text = "Init a ((\"n\", 1));\nFunc F(x) {\n  Print(1 +);\n  Print(y);\n}\nPrint(a->m);";
    check(
        text,
        &["3: syntax", "4: unknown-name", "6: unknown-attribute"],
    );
}

#[test]
fn a_keyword_in_the_wrong_case_is_named() {
    check(
        "if (1) then Print(1);",
        &["1: unknown-name: unknown name `if` (did you mean `If`?)"],
    );
    check(
        "If (1) Then Print(1);\nelse Print(2);",
        &["1: unknown-name", "2: unknown-name"],
    );
    check(
        "init a ((\"n\", 1));\nattribute(a, (\"m\", 2));\nPrint(a->m);",
        &["1: unknown-name", "2: unknown-name"],
    );
    check(
        "turns(2);",
        &["1: unknown-name: unknown function `turns` (did you mean `Turns`?)"],
    );
}

#[test]
fn evident_slips_have_fixes() {
    for (wrong, right) in [
        ("List a\nList b;", "List a;\nList b;"),
        ("Print((1 + 2);", "Print((1 + 2));"),
        ("Print(1 && 2);", "Print(1 & 2);"),
        ("Print(1 ≤ 2);", "Print(1 <= 2);"),
        ("Print(1, 2,);", "Print(1, 2);"),
        ("List fl\u{200b}ock;", "List flock;"),
        ("List fl\u{ad}ock;", "List flock;"),
        ("Print(.5);", "Print(0.5);"),
        ("Print('a');", "Print(\"a\");"),
        ("Print(\"a”);", "Print(\"a\");"),
        ("Turns; // play", "Turns; /* play */"),
        ("Init a ((n, 1));", "Init a ((\"n\", 1));"),
        (
            "Init a ((\"n\", 1)); Print(a–>n);",
            "Init a ((\"n\", 1)); Print(a->n);",
        ),
        ("Print(”a\");", "Print(\"a\");"),
        ("Print(2 — 1);", "Print(2 - 1);"),
        (
            "Init a ((\"n\", 1) (\"m\", 2));",
            "Init a ((\"n\", 1), (\"m\", 2));",
        ),
    ] {
        assert_eq!(fixture(wrong).fixed().as_deref(), Some(right));
    }
}

#[test]
fn pasted_text_runs() {
    prints(
        "Init\u{a0}a ((“x“, −1)(”y”, 5 – 2));\u{200b}Print(a);",
        "a: x=-1, y=3",
    );
    prints("Print(\"say “so”\");", "say “so”");
    prints("Init ﬁrm ((\"pro\u{ad}ﬁt\", 2)); Print(firm->profit);", "2");
}

#[test]
fn names_are_words_of_any_script() {
    prints(
        "Init Größe ((\"If\", 1), (\"2nd\", 2)); Print(Größe->If + Größe->2nd);",
        "3",
    );
    prints(
        "Init Turn ((\"in\", 4)); List then; then.Append(Turn); Print(Turn->in, Turn());",
        "40",
    );
}

#[test]
fn else_if_is_two_words() {
    for word in ["ElseIf", "elif", "Elsif"] {
        let with =
            |word| format!("If (0) then\nPrint(1);\n{word} (1) then\nPrint(2);\nElse\nPrint(3);");
        let expected = format!("3: unknown-name: unknown name `{word}` (did you mean `Else If`?)");
        check(&with(word), &[&expected]);
        assert_eq!(fixture(&with(word)).fixed(), Some(with("Else If")));
    }
    check(
        "Print(1);\nElseIf (1) Print(2);\nElse Print(3);",
        &["2: syntax: this `Else` has no `If`"],
    );
    prints("Func Elif(n) { Print(n); } If (0) Print(1); Elif(2);", "2");
}

#[test]
fn a_loop_has_no_word_before_its_body() {
    for (word, help) in [("then", "`then` follows only"), ("do", "there is no `do`")] {
        let text = format!("List a;\nFor (b in a) {word} {{\n  Print(b);\n}}");
        let expected = format!("2: syntax: expected a statement, found `{word}` ({help}");
        check(&text, &[&expected]);
        let fixed = "List a;\nFor (b in a) {\n  Print(b);\n}";
        assert_eq!(fixture(&text).fixed().as_deref(), Some(fixed));
    }
}

#[test]
fn what_only_gives_a_value_is_no_function() {
    check(
        "Turn();",
        &["1: unknown-name: `Turn` only gives a value, and cannot be a statement (`Turns;` plays"],
    );
    check(
        "Relation Random(1, 2);",
        &["1: unknown-name: `Random` only gives a value, and cannot be a relation"],
    );
}

#[test]
fn any_invisible_character_in_a_name_is_named() {
    for character in ['\u{ad}', '\u{200b}', '\u{200c}', '\u{200d}'] {
        let text = format!("List shops;\nPrint(sh{character}ops);");
        let number = u32::from(character);
        check(
            &text,
            &[&format!(
                "2: syntax: unexpected character U+{number:04X} (it cannot be seen"
            )],
        );
        assert_eq!(fixture(&text).diagnostics()[0].fixes.len(), 1);
    }
}
